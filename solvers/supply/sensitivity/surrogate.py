"""How each configuration's yearly cost answers to other prices, more land or other equipment.

Hundreds of these are asked, so a few systems stand for each configuration. The change in their least cost is
applied to the published cost, which every answer therefore meets exactly where nothing has changed.
"""

from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from math import inf
from typing import NamedTuple

import numpy as np
import polars as pl

from ....core.components import GRID_KWH, LOSSES, PLANT_MEASURES, PUMPING_MEASURES, Component, size_of
from ....core.prices import Prices
from ...ledger import TIERED, Ledger
from ...network.charges import LOSS_PRICE
from ..benders.sizer import Sizer
from ..costs import Choice, Costs
from ..design import Design
from ..problem import Load, ModelData, Record
from ..pumps import fit_all, pumps_cost
from ..region import Region, System
from .least_cost import BuiltCosts, IdealCosts

REPRESENTATIVES = 6
# The representative systems' bounds are brought this close at each set of prices that `refine` is given.
SURROGATE_GAP = 5e-3
# Where the pump minimum adds less than this to a system's cost, that share is held at other prices; where it adds
# more, the pump is planned again. Break-evens take the first limit, and the rest, which should be smooth, the second.
SMALL_PREMIUM, LARGE_PREMIUM = 0.004, 0.012
# Not rows of the prices file: a factor on every PV price, and the length of the line to the grid.
PV_FACTOR = "pv_price_factor"
DISTANCE = "grid_distance_km"

# The losses that a plant generates change in cost with it.
OF_PLANTS = ("configuration", "battery_life_years", *PLANT_MEASURES, "generated_loss_kwh", LOSS_PRICE)
FAILING = "unworkable_zones"
# By configuration, all zones' sum of each measure of the lines, and of FAILING.
Layout = Mapping[str, Mapping[str, float]]


@dataclass(frozen=True)
class Published:
    """One scenario as the results have it: each ranked configuration's plants a year, and its lines.

    `pumping` has its pumps, wells and power bought, by measure. `grid_km` is the distance that the grid's lines cover.
    """

    generation_costs: Mapping[str, float]
    pumping: Layout
    layout: Layout
    grid_km: float = 0.0

    @classmethod
    def of(cls, ledger: Ledger, quantities: pl.DataFrame, grid_km: float) -> "Published":
        plants = ledger.totalled(quantities.select(pl.selectors.by_name(*OF_PLANTS, require_all=False)))
        costs = {name: sums["annual_cost"] for name, sums in totals(plants, ["annual_cost"]).items()}
        return cls(costs, totals(quantities, (*PUMPING_MEASURES, GRID_KWH)), layout_of(ledger, quantities), grid_km)


def layout_of(ledger: Ledger, quantities: pl.DataFrame) -> Layout:
    lines = [measure for measure in ledger.line_measures if measure not in OF_PLANTS]
    return totals(quantities.with_columns((~pl.col("workable")).cast(pl.Float64).alias(FAILING)), [*lines, FAILING])


def totals(table: pl.DataFrame, columns: Sequence[str]) -> Layout:
    """Sums by ranked configuration, to 12 digits so that the order of adding cannot change a cache's key."""
    ranked = table.filter(pl.col("configuration") != "domestic_only")
    sums = ranked.group_by("configuration", maintain_order=True).agg(pl.col(columns).sum().round_sig_figs(12))
    return {name: dict(zip(columns, amounts, strict=True)) for name, *amounts in sums.rows()}


def representative_systems(
    data: ModelData | Record, systems: Sequence[System], count: int
) -> list[tuple[System, float]]:
    """At most `count` systems, each with the copies of it that would serve the demand of those most like it."""
    copies: dict[Load, tuple[System, float]] = {}
    for system in systems:
        if data.demand_kwh(system.load) > 0:
            first, so_far = copies.get(system.load, (system, 0.0))
            copies[system.load] = first, so_far + system.copies
    ranked = sorted(copies.values(), key=lambda entry: data.demand_kwh(entry[0].load))
    if len(ranked) <= count:
        return ranked
    each_kwh = np.array([data.demand_kwh(system.load) for system, _ in ranked])
    all_kwh = each_kwh * [alike for _, alike in ranked]
    # Bands of equal weight, where weight is the square root of demand: cost per kWh bends most among small systems.
    reached = np.cumsum(all_kwh / np.sqrt(each_kwh))
    bands = np.minimum((reached - np.diff(reached, prepend=0) / 2) * count // reached[-1], count - 1)
    chosen = []
    for members in (np.flatnonzero(bands == band) for band in np.unique(bands)):
        typical_kwh = np.average(each_kwh[members], weights=all_kwh[members])
        place = members[np.abs(each_kwh[members] - typical_kwh).argmin()]
        chosen.append((ranked[place][0], float(all_kwh[members].sum() / each_kwh[place])))
    return chosen


class Case(NamedTuple):
    """Other prices, a multiple of the land, or a `region` with other settings and, if its data differ, `least`.

    `floor` asks only for a quick lower bound on the cost.
    """

    prices: Prices
    land: float = 1.0
    region: Region | None = None
    least: IdealCosts | BuiltCosts | None = None
    floor: bool = False


class Surrogate:
    """One scenario. `lay_out(prices, grid_km)` designs the networks as a run would; None where none is designed."""

    def __init__(
        self,
        region: Region,
        sizer: Sizer,
        prices: Prices,
        published: Published,
        lay_out: Callable[[Prices, float | None], Layout] | None = None,
        least: IdealCosts | BuiltCosts | None = None,
    ) -> None:
        self.region, self.sizer, self.prices, self.published, self.lay_out = region, sizer, prices, published, lay_out
        self.costs, self.configurations = region.costs(prices), list(published.generation_costs)
        self.members = {
            name: representative_systems(
                region.mean_year, [s for s in region.systems if s.configuration == name], REPRESENTATIVES
            )
            for name in self.configurations
        }
        self.demand_kwh = sum(map(region.mean_year.demand_kwh, region.loads.values()))
        self.least = least_costs(region, sizer) if least is None else least
        self._known: dict[tuple, float] = {}
        self._case_costs: dict[tuple, Costs] = {}
        self._pumping: dict[tuple[Load, bool], dict[str, float]] = {}

    def value(self, item: str) -> float:
        others = {PV_FACTOR: 1.0, DISTANCE: self.published.grid_km}
        return others[item] if item in others else self.prices[item]

    def laid_out(self, item: str, value: float) -> "Surrogate":
        """The same, but with the networks that a run would design at this line price or distance."""
        assert self.lay_out is not None
        grid_km, other = value if item == DISTANCE else None, copy(self)
        layout = self.lay_out(self.at(item, value), grid_km)
        other.published = replace(
            self.published, layout=layout, grid_km=self.value(DISTANCE) if grid_km is None else grid_km
        )
        return other

    def at(self, item: str, value: float) -> Prices:
        if item == PV_FACTOR:
            return replace(self.prices, pv_curve=tuple((kw, cost * value) for kw, cost in self.prices.pv_curve))
        return self.prices.changed(**{item: value})

    def refine(self, cases: Sequence[Case], gap: float = SURROGATE_GAP) -> None:
        """Solve or search for what these cases lack. Nothing else here does."""
        for least in dict.fromkeys(case.least or self.least for case in cases):
            asked = [
                (_grown(name, system, case.land), costs, self._design(system), 1 if name == "standalone" else case.land)
                for case in cases
                for name, members in self.members.items()
                if members and (case.least or self.least) is least
                for costs in [self._costs(name, case)]
                for system, _ in members
            ]
            least.refine(list(dict.fromkeys(asked)), gap)

    def is_workable(self, name: str) -> bool:
        return not self.published.layout.get(name, {}).get(FAILING)

    def annual_cost(self, name: str, case: Case, *, exact_pump: bool = False) -> float:
        return self._supply_cost(name, case, exact_pump) + self.network_cost(name, case.prices, case.land)

    def network_cost(self, name: str, prices: Prices, land: float = 1.0) -> float:
        """The layout in hand at these prices. More land adds lines inside zones only."""
        if name == "standalone":
            return 0.0
        lines, grid_km = dict(self.published.layout[name]), self.published.grid_km
        ledger = Ledger.of(self.region.settings, prices)
        for measure, inside in self.published.layout["zone_minigrid"].items():
            lines[measure] += (land - 1) * inside
        if name == "grid_extension":
            lines[ledger.cheapest("mv_m")] += 1000 * (prices.get(DISTANCE, grid_km) - grid_km)
        return sum(amount * ledger.yearly(measure) for measure, amount in lines.items() if amount)

    def _supply_cost(self, name: str, case: Case, exact_pump: bool) -> float:
        """The published pumps, wells and power at the case's prices; and the plants, scaled as their representatives.

        What the representative systems gain by other pumps or wells counts with their plants.
        """
        costs, base, land = self._costs(name, case), self._costs(name, Case(self.prices)), case.land
        pumping, plants = dict(self.published.pumping[name]), self.published.generation_costs[name]
        if not self.members[name] and pumping[GRID_KWH]:
            pumping[GRID_KWH] = (case.region or self.region).grid_kwh
        held = land * _pumping_cost(costs, pumping, 1 - self.region.settings.network.loss_fraction)
        same = replace(costs, grid_price=base.grid_price) == base  # a tariff changes no size
        if not self.members[name] or (same and case.least is None and (land == 1 or name == "standalone")):
            return held + plants * land
        now = before = 0.0
        for system, copies in self.members[name]:
            design, load = self._design(system), _grown(name, system, land)
            premium = SMALL_PREMIUM if exact_pump else LARGE_PREMIUM
            pump = case.region is not None or design.annual_cost > design.relaxed_cost * (1 + premium)
            own = self._own_pumping(system)
            grown = 1 if name == "standalone" else land
            least = case.least or self.least
            cost = least.floor(load, costs) if case.floor and pump else self._min_cost(least, load, costs, pump)
            was = self._min_cost(self.least, system.load, base, pump)
            if pump and not (design.built or system.on_grid):  # the repair may miss what the published design found
                was = min(was, design.annual_cost)
                if load == system.load and case.least is None:
                    cost = min(cost, _repriced(design, load, costs))
            now += copies * (cost - grown * _pumping_cost(costs, own))
            before += copies * (was - _pumping_cost(base, own))
        if name == "grid_extension":  # whose plants, if any, are too slight to scale by
            return held + plants + now - before
        return held + plants * now / before * (land if name == "standalone" else 1)

    def _costs(self, name: str, case: Case) -> Costs:
        key = (name == "grid_extension", tuple(case.prices.items.items()), case.prices.pv_curve, case.region)
        if key not in self._case_costs:
            self._case_costs[key] = (case.region or self.region).costs(case.prices, name == "grid_extension")
        return self._case_costs[key]

    def _design(self, system: System) -> Design:
        costs = self._costs(system.configuration, Case(self.prices))
        return self.sizer.known(costs).get(system.load) or self.sizer.size([system.load], costs)[0]

    def _own_pumping(self, system: System) -> dict[str, float]:
        if (key := (system.load, system.on_grid)) not in self._pumping:
            design, costs = self._design(system), self._costs(system.configuration, Case(self.prices))
            fitted = fit_all(system.load, design.class_kw, costs)
            self._pumping[key] = {name: sum(one[name] for one in fitted) for name in PUMPING_MEASURES}
            self._pumping[key][GRID_KWH] = design.grid_kwh
        return self._pumping[key]

    def _min_cost(self, least: IdealCosts | BuiltCosts, load: Load, costs: Costs, pump: bool) -> float:
        if (key := (least, least.knowledge, load, costs, pump)) not in self._known:
            self._known[key] = least.cost(load, costs, pump)
        return self._known[key]


def least_costs(region: Region, sizer: Sizer) -> IdealCosts | BuiltCosts:
    return BuiltCosts(region.model_data.record) if region.model_data.record else IdealCosts(sizer)


def _pumping_cost(costs: Costs, amounts: Mapping[str, float], delivered: float = 1.0) -> float:
    bought = costs.grid_price * delivered * amounts[GRID_KWH]
    return bought + costs.pumping_cost(*(amounts[name] for name in PUMPING_MEASURES))


def _repriced(design: Design, load: Load, costs: Costs) -> float:
    """An ideal design's cost at other prices; infinite if they come with choices that rule it out."""
    if not all(map(Choice.allows, costs.choices, design.sizes)):
        return inf
    plant = design.sizes._replace(pump_capacity_kw=0.0)
    return costs.annual_cost(plant, design.generated_kwh) + pumps_cost(load, design.class_kw, costs)


def _grown(name: str, system: System, land: float) -> Load:
    """More land means more farms, not larger ones."""
    return system.load if name == "standalone" or land == 1 else system.load * land


def paid_components(surrogate: Surrogate) -> dict[str, Component]:
    """Those that some configuration may pay for, by price item; a PV curve goes by the factor on it."""
    connected, curve = surrogate.region.connected, surrogate.prices.pv_curve

    def is_paid(one: Component) -> bool:
        if size_of(one.price_item):
            return any(lines[one.measure] for lines in surrogate.published.layout.values())
        return one not in LOSSES and (connected or one.measure in (*PLANT_MEASURES, *PUMPING_MEASURES, "lv_m"))

    return {
        PV_FACTOR if one.price_item == TIERED and curve else one.price_item: one
        for one in Ledger.of(surrogate.region.settings, surrogate.prices).components
        if is_paid(one)
    }
