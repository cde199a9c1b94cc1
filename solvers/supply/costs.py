"""Equations 1, 2 and 6 of the Tigray paper: what a system costs a year, and the choices that make it non-convex."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from math import inf
from typing import Any

import numpy as np

from ...core.components import GRID_KWH, WELL_MEASURES
from ...core.prices import Prices, PvTier, array_cost
from ...inputs.settings.equipment import Battery, Equipment, Generator, Pv
from ...inputs.settings.operation import Operation
from ...inputs.settings.study import Study
from ..finance import annuity_factor
from ..ledger import Ledger
from .problem import Load, Sizes, Storage, Vector


def storage_of(battery: Battery) -> Storage:
    return Storage(battery.one_way_efficiency, battery.depth_of_discharge, battery.inverter_kw_per_kwh)


@dataclass(frozen=True)
class Branch:
    """One PV price tier, with each technology in or out. Within it the yearly cost is `fixed + per_unit @ sizes`.

    Once its wells are chosen, `fixed` holds their cost and `class_max_kw` what they let each pump class draw.
    """

    min_sizes: Sizes
    max_sizes: Sizes
    fixed: float
    per_unit: Sizes
    class_max_kw: tuple[float, ...] = ()

    @cached_property
    def floor(self) -> float:
        """What its smallest sizes cost."""
        return self.fixed + sum(price * size for price, size in zip(self.per_unit, self.min_sizes, strict=True))

    def holds(self, sizes: Sizes) -> bool:
        return all(low <= size <= high for low, size, high in zip(self.min_sizes, sizes, self.max_sizes, strict=True))


@dataclass(frozen=True)
class Choice:
    """The sizes that a technology may have: zero if `may_omit`, and from `min` to `max`."""

    may_omit: bool
    min: float
    max: float

    @classmethod
    def of(cls, equipment: Equipment, smallest: float) -> "Choice":
        if equipment.use == "never":
            return NONE
        return cls(equipment.use == "optional" and smallest > 0, smallest, inf)

    def ranges(self) -> list[tuple[float, float]]:
        return [(0.0, 0.0), (self.min, self.max)] if self.may_omit else [(self.min, self.max)]

    def allows(self, size: float) -> bool:
        return self.min <= size <= self.max or (size == 0 and self.may_omit)


NONE, ANY = Choice(False, 0.0, 0.0), Choice(False, 0.0, inf)


@dataclass(frozen=True)
class AsBuilt:
    """What a plant as built takes from settings and prices beyond what the ideal one does."""

    pv: Pv
    battery: Battery
    generator: Generator
    pump_sizes_kw: tuple[float, ...] | None
    operation: Operation
    litre: float
    lost_load_per_kwh: float
    battery_price: float
    discount_rate: float

    @cached_property
    def pv_output_share(self) -> float:
        """An array's output over its life, as a share of its first year's."""
        years = range(round(self.pv.life_years))
        return sum((1 - (self.pv.degradation_per_year or 0.0)) ** year for year in years) / len(years)

    def generator_set_kw(self, generator_kw: float) -> float:
        """The size of each set: several of the largest that can be bought, or else one."""
        largest = self.generator.sizes_kw[-1] if self.generator.sizes_kw else inf
        count = generator_kw / largest
        return largest if count > 1 and abs(count - round(count)) < 1e-9 else float(generator_kw)

    def fuel_litres(self, generated_kwh: Any, rated_kwh: Any) -> Any:
        no_load = self.generator.no_load_litres_per_kw_hour or 0.0
        return no_load * rated_kwh + self.generator.litres_per_kwh * generated_kwh

    def battery_life_years(self, cycles_per_year: float) -> float:
        by_cycles = self.battery.cycle_life / cycles_per_year if self.battery.cycle_life and cycles_per_year else inf
        return min(self.battery.life_years, by_cycles)

    def wear(self, life_years: Any) -> Any:
        """What a kWh of battery costs a year more for lasting only so long. Of a number or of an array."""
        rate = self.discount_rate
        return self.battery_price * (annuity_factor(rate, life_years) - annuity_factor(rate, self.battery.life_years))


@dataclass(frozen=True)
class Costs:
    """All that sizing takes from prices and settings, as money a year. Equal costs give equal designs.

    `well_each` is infinite where no well can be drilled. `grid_price` is for a kWh that reaches a zone `on_grid`.
    """

    pv_tiers: tuple[PvTier, ...]
    battery_per_kwh: float
    generator_per_kw: float
    pump_per_kw: float
    well_each: float
    well_per_m: float
    fuel_per_kwh: float
    litres_per_kwh: float
    choices: tuple[Choice, ...]  # in the order of Sizes
    pump_min_kw: float
    on_grid: bool = False
    grid_price: float = 0.0
    as_built: AsBuilt | None = None

    @classmethod
    def of(cls, settings: Study, prices: Prices, on_grid: bool = False) -> "Costs":
        ledger, pv, battery, generator = Ledger.of(settings, prices), settings.pv, settings.battery, settings.generator
        choices = [
            Choice.of(pv, pv.min_kw),
            Choice.of(battery, battery.min_kwh),
            Choice.of(generator, generator.min_kw),
        ]
        tiers, as_built = ledger.array_tiers(), None
        if on_grid:  # a battery or a generator may back it up, and need not
            backup = [replace(one, may_omit=one.min > 0) if settings.grid.can_fail else NONE for one in choices[1:]]
            tiers, choices = (PvTier(0.0, inf, 0.0, 0.0),), [NONE, *backup]
        if settings.as_built:
            as_built = AsBuilt(
                pv=pv,
                battery=battery,
                generator=generator,
                pump_sizes_kw=settings.pump.sizes_kw if settings.pump else None,
                operation=settings.operation or Operation(),
                litre=ledger.yearly("fuel_litres"),
                lost_load_per_kwh=ledger.yearly("short_kwh"),
                battery_price=0.0 if battery.use == "never" else prices["battery_per_kwh"],
                discount_rate=prices.discount_rate,
            )
        can_drill = any(one.measure in WELL_MEASURES for one in ledger.components)
        return cls(
            pv_tiers=tiers,
            battery_per_kwh=ledger.yearly("battery_kwh"),
            generator_per_kw=ledger.yearly("generator_kw"),
            pump_per_kw=ledger.yearly("pump_capacity_kw"),
            well_each=ledger.yearly("new_wells") if can_drill else inf,
            well_per_m=ledger.yearly("drilled_m"),
            fuel_per_kwh=ledger.yearly("fuel_litres") * generator.litres_per_kwh,
            litres_per_kwh=generator.litres_per_kwh,
            choices=(*choices, ANY if settings.pump else NONE),
            pump_min_kw=settings.irrigation.pump_min_kw,
            on_grid=on_grid,
            grid_price=ledger.yearly(GRID_KWH) / (1 - settings.network.loss_fraction) if on_grid else 0.0,
            as_built=as_built,
        )

    def min_kw(self, load: Load) -> float:
        """The least at which its pump runs. Farms take turns at wells whose share is less, if none can be drilled."""
        if self.well_each < inf or not load.sites or (site := load.sites[0]).portion >= 1 or site.well_kw == inf:
            return self.pump_min_kw
        return min(self.pump_min_kw, site.wells * site.well_kw / site.zone_kw_per_kw * (1 - 1e-9))

    def annual_cost(self, sizes: Sizes, generated_kwh: float) -> float:
        """An ideal system's, its wells apart."""
        return (
            array_cost(self.pv_tiers, sizes.pv_kw)
            + self.battery_per_kwh * sizes.battery_kwh
            + self.generator_per_kw * sizes.generator_kw
            + self.pump_per_kw * sizes.pump_capacity_kw
            + self.fuel_per_kwh * generated_kwh
        )

    def array_costs(self, pv_kw: Vector) -> Vector:
        tiers = np.searchsorted([tier.to_kw for tier in self.pv_tiers], pv_kw)
        fixed, per_kw = np.array([(tier.fixed, tier.per_kw) for tier in self.pv_tiers])[tiers].T
        return fixed + per_kw * pv_kw

    def pumping_cost(self, pump_capacity_kw: Any, new_wells: Any, drilled_m: Any) -> Any:
        """Of numbers or of arrays."""
        well_each = self.well_each if self.well_each < inf else 0.0
        return self.pump_per_kw * pump_capacity_kw + well_each * new_wells + self.well_per_m * drilled_m

    def per_well(self, depth_m: float) -> float:
        return self.well_each + self.well_per_m * depth_m

    def choice(self, size: str) -> Choice:
        return self.choices[Sizes._fields.index(size)]

    def with_choice(self, size: str, choice: Choice) -> "Costs":
        return replace(self, choices=tuple(choice if name == size else self.choice(name) for name in Sizes._fields))

    @cached_property
    def branches(self) -> tuple[Branch, ...]:
        """Every combination of tier and choice, cheapest floor first."""
        found = []
        for tier, ranges in product(self.pv_tiers, product(*(choice.ranges() for choice in self.choices))):
            low, high = (Sizes(*ends) for ends in zip(*ranges, strict=True))
            low = low._replace(pv_kw=max(low.pv_kw, tier.from_kw))
            high = high._replace(pv_kw=min(high.pv_kw, tier.to_kw))
            if low.pv_kw <= high.pv_kw:
                per_unit = Sizes(tier.per_kw, self.battery_per_kwh, self.generator_per_kw, self.pump_per_kw)
                found.append(Branch(low, high, tier.fixed, per_unit))
        return tuple(sorted(found, key=lambda branch: branch.floor))
