"""One load's plant as built: what any sizes and set-points would do, and what that would cost."""

import hashlib
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from math import inf
from operator import truediv
from typing import NamedTuple

import numpy as np

from ..costs import AsBuilt, Costs
from ..design import Built, Design, SetPoints, Steps
from ..problem import HOURS_PER_DAY, Load, Record, Schedule, Sizes, Vector
from ..pumps import fit_all, pumps_cost
from .lanes import LANES
from .simulation import POWER, WATER, Calendar, Hours, Plants, Shared, Totals, simulate

NO_HOURS = Hours._make([*np.zeros((5, 0)), np.zeros((0, 0))])
NEVER = (inf, inf)
# A shortage of this share of the demand is rounding, even where the limit is none at all.
NEGLIGIBLE = 1e-9
FAR_PAST = 4
# Scenarios, sensitivity and what-ifs try many of the same plants. Each takes about half a kilobyte.
REMEMBERED_LOADS, REMEMBERED_PLANTS = 150, 3000


class Candidate(NamedTuple):
    """Pumps are given by the power of each class, so `sizes` leaves them out."""

    sizes: Sizes
    class_kw: tuple[float, ...]
    set_points: SetPoints


class Outcome(NamedTuple):
    """A mean year, which depends on no price. `power_short` and `water_short` are shares of what the limits allow."""

    generated_kwh: float
    fuel_litres: float
    grid_kwh: float
    short_kwh: float
    battery_life_years: float
    power_short: float
    water_short: float

    @property
    def within_limits(self) -> bool:
        return self.power_short <= 1 and self.water_short <= 1


class Weather(NamedTuple):
    digest: bytes
    calendar: Calendar


@dataclass(eq=False)
class Simulator:
    """Prices are taken from the costs that a method is given, and all else from `costs`.

    `asked` has the outcomes that this simulator was asked for. `remembered` is shared, and holds whatever else this
    process has simulated, so no result may depend on what is in it.
    """

    record: Record
    load: Load
    costs: Costs

    def __post_init__(self) -> None:
        assert self.costs.as_built is not None
        self.rules: AsBuilt = self.costs.as_built
        self.classes = np.flatnonzero(self.load.kwh_per_mm).tolist()
        self.kwh_per_mm = np.array(self.load.kwh_per_mm)[self.classes]
        self.weather = _weather(self.record, tuple(self.classes))
        limits, data = self.rules.operation, self.record.data
        homes_kwh = self.load.domestic_kwh_per_day * len(data.days)
        water_kwh = self.record.least_mm[self.classes].sum(axis=1) * self.kwh_per_mm
        rounding_kwh = NEGLIGIBLE * (homes_kwh + water_kwh.sum() + 1)
        self.max_power_kwh = limits.max_power_short_fraction * homes_kwh + rounding_kwh
        self.max_water_kwh = limits.max_water_short_fraction * water_kwh + rounding_kwh
        self.give_up_kwh = (FAR_PAST * self.max_power_kwh, FAR_PAST * float(self.max_water_kwh.sum()))
        self.asked: dict[Candidate, Outcome | None] = {}
        rules, min_kw = self.rules, float(self.costs.min_kw(self.load))
        self.shared = Shared(
            kwh_per_mm=self.kwh_per_mm,
            domestic_kwh_per_day=float(self.load.domestic_kwh_per_day),
            pump_min_kw=min_kw,
            efficiency=data.storage.one_way_efficiency,
            min_load_fraction=rules.generator.min_load_fraction or 0.0,
            on_grid=self.costs.on_grid,
            give_up_kwh=NEVER,
        )
        # All that `_run` and `_outcome` read, but for the candidate.
        needs = self.load.kwh_per_mm, self.load.domestic_kwh_per_day, *self.max_water_kwh.tolist(), self.max_power_kwh
        equipment = rules.pv, rules.battery, rules.generator, data.storage, min_kw, self.costs.on_grid
        memory = _memory(self.weather.digest, needs, equipment)
        if len(memory[0]) > REMEMBERED_PLANTS:
            memory[0] = {}
        self.remembered = memory[0]

    def near_limits(self, candidate: Candidate) -> Outcome | None:
        """Its outcome, or None if it is far past a limit on shortage: the simulation stops as soon as that shows."""
        if candidate not in self.remembered:
            self.run_ahead([candidate])
        self.asked[candidate] = self.remembered[candidate]
        return self.asked[candidate]

    def run_ahead(self, wanted: Iterable[Candidate]) -> None:
        """Simulate together the first of these that are still unknown, one in each lane, for `near_limits` to find."""
        batch: dict[Candidate, None] = {}
        for candidate in wanted:
            if candidate not in self.remembered:
                batch[candidate] = None
            if len(batch) == LANES:
                break
        if not batch:
            return
        totals = self._run(list(batch), self.shared._replace(give_up_kwh=self.give_up_kwh)).sum(axis=0)
        for candidate, sums in zip(batch, totals.T.tolist(), strict=False):
            given_up = sums[POWER] > self.give_up_kwh[0] or sum(sums[WATER:]) > self.give_up_kwh[1]
            self.remembered[candidate] = None if given_up else self._outcome(candidate, sums)

    def outcome(self, candidate: Candidate) -> Outcome:
        if (known := self.remembered.get(candidate)) is not None:
            return known
        return self._outcome(candidate, self._run([candidate], self.shared).sum(axis=0)[:, 0].tolist())

    def totals(self, candidate: Candidate) -> Totals:
        by_year = self._run([candidate], self.shared)[:, :, 0]
        return Totals._make([*by_year[:, :WATER].T, by_year[:, WATER:]])

    def _run(self, candidates: Sequence[Candidate], shared: Shared, hours: Hours = NO_HOURS) -> Vector:
        """The totals, as `simulate` has them. Spare lanes repeat the first plant, so as not to outlast the others."""
        rules, (_, usable_share, inverter_kw_per_kwh) = self.rules, self.record.data.storage
        rows = [(*sizes[:3], *points, *class_kw) for sizes, class_kw, points in candidates]
        columns = np.array(rows + rows[:1] * (LANES - len(rows)), dtype=float).T.copy()
        (pv_kw, battery_kwh, generator_kw), points, class_kw = columns[:3], SetPoints._make(columns[3:7]), columns[7:]
        plants = Plants(
            pv_kw=pv_kw * rules.pv_output_share,
            usable_kwh=usable_share * battery_kwh,
            inverter_kw=inverter_kw_per_kwh * battery_kwh,
            generator_kw=generator_kw,
            set_kw=np.array([rules.generator_set_kw(kw) for kw in generator_kw.tolist()]),
            reserve_kwh=usable_share * battery_kwh * points.battery_reserve_fraction,
            charged_kwh=usable_share * battery_kwh * points.generator_charge_fraction,
            soil_reserve_fraction=np.asarray(points.soil_reserve_fraction),
            generator_lead_hours=np.asarray(points.generator_lead_hours),
            class_kw=class_kw[self.classes],
        )
        totals = np.zeros((self.record.data.years, WATER + len(self.classes), LANES))
        simulate(self.weather.calendar, shared, plants, totals, hours)
        return totals

    def _outcome(self, candidate: Candidate, sums: list[float]) -> Outcome:
        """From one lane's totals over all the years."""
        data, years, water_short = self.record.data, self.record.data.years, sums[WATER:]
        generated, rated, _, grid, drawn, power_short = (amount / years for amount in sums[:WATER])
        cycles = drawn and drawn / (data.storage.usable_share * candidate.sizes.battery_kwh)
        return Outcome(
            generated_kwh=generated,
            fuel_litres=self.rules.fuel_litres(generated, rated),
            grid_kwh=grid,
            short_kwh=power_short + sum(water_short) / years,
            battery_life_years=self.rules.battery_life_years(cycles),
            power_short=power_short * years / self.max_power_kwh,
            water_short=max(map(truediv, water_short, self.max_water_kwh.tolist()), default=0.0),
        )

    def design(self, candidate: Candidate, ideal: Design, costs: Costs, size_ranges: tuple = ()) -> Design:
        """A candidate as it is published, with the steps to its cost from that of the `ideal` plant."""
        assert costs.as_built is not None
        totals, load, any_size = self.totals(candidate), self.load, replace(costs, as_built=None)
        outcome, fitted = self.outcome(candidate), fit_all(load, candidate.class_kw, costs)
        equipment, pumps = costs.annual_cost(candidate.sizes, 0), sum(one["annual_cost"] for one in fitted)
        energy = costs.fuel_per_kwh * outcome.generated_kwh + costs.grid_price * outcome.grid_kwh
        ideal_energy = costs.fuel_per_kwh * ideal.generated_kwh + costs.grid_price * ideal.grid_kwh
        ideal_pumps = pumps_cost(load, ideal.class_kw, any_size)
        steps = Steps(
            equipment=equipment - (ideal.relaxed_cost - ideal_energy - ideal_pumps),
            pumps_and_wells=pumps - ideal_pumps,
            energy=energy - ideal_energy,
            part_load=costs.as_built.litre * outcome.fuel_litres - costs.fuel_per_kwh * outcome.generated_kwh,
            battery_wear=costs.as_built.wear(outcome.battery_life_years) * candidate.sizes.battery_kwh,
            lost_load=costs.as_built.lost_load_per_kwh * outcome.short_kwh,
        )
        water_short_kwh = np.zeros((self.record.data.years, len(load.kwh_per_mm)))
        water_short_kwh[:, self.classes] = totals.water_short_kwh
        shortages = tuple(totals.power_short_kwh.tolist()), tuple(map(tuple, water_short_kwh.tolist()))
        return Design(
            sizes=candidate.sizes._replace(pump_capacity_kw=sum(one["pump_capacity_kw"] for one in fitted)),
            generated_kwh=outcome.generated_kwh,
            annual_cost=equipment + pumps + running_cost(candidate, outcome, costs),
            relaxed_cost=ideal.relaxed_cost,
            lower_bound=ideal.lower_bound,
            class_kw=candidate.class_kw,
            fuel_litres=outcome.fuel_litres,
            generator_hours=float(totals.generator_hours.mean()),
            grid_kwh=outcome.grid_kwh,
            built=Built(candidate.set_points, outcome.battery_life_years, *shortages, steps, size_ranges),
        )

    def schedule(self, candidate: Candidate) -> Schedule:
        """Every hour of the record."""
        data = self.record.data
        hours = Hours._make([*np.zeros((5, data.hours)), np.zeros((len(self.classes), data.hours))])
        self._run([candidate], self.shared, hours)
        class_pump_kw = np.zeros((len(data.balances), data.hours))
        class_pump_kw[self.classes] = hours.class_pump_kw
        domestic_kw = data.domestic_share * self.load.domestic_kwh_per_day
        used_kw = domestic_kw - hours.short_kw + class_pump_kw.sum(axis=0) + hours.battery_kw
        from_sun_kw = used_kw - hours.generator_kw - hours.grid_kw  # the array is curtailed before anything is dumped
        return Schedule(
            pv_output_kw=np.maximum(from_sun_kw, 0),
            generator_output_kw=hours.generator_kw,
            charge_kw=np.maximum(hours.battery_kw, 0),
            discharge_kw=np.maximum(-hours.battery_kw, 0),
            stored_kwh=np.maximum(hours.charge_kwh, 0) + (1 - data.storage.usable_share) * candidate.sizes.battery_kwh,
            domestic_kw=domestic_kw,
            short_kw=hours.short_kw,
            dump_kw=np.maximum(-from_sun_kw, 0),
            grid_kw=hours.grid_kw,
            class_pump_kw=class_pump_kw,
        )


def candidate_of(design: Design) -> Candidate:
    assert design.built is not None
    return Candidate(design.sizes._replace(pump_capacity_kw=0.0), design.class_kw, design.built.set_points)


def running_cost(candidate: Candidate, outcome: Outcome, costs: Costs) -> float:
    """All that a year costs beyond the equipment's annuities at their full lives."""
    prices = costs.as_built
    assert prices is not None
    wear = prices.wear(outcome.battery_life_years) * candidate.sizes.battery_kwh
    energy = prices.litre * outcome.fuel_litres + costs.grid_price * outcome.grid_kwh
    return energy + wear + prices.lost_load_per_kwh * outcome.short_kwh


@lru_cache(REMEMBERED_LOADS)
def _memory(*all_but_the_candidate: Hashable) -> list[dict[Candidate, Outcome | None]]:
    """In a list, so that a full one can be replaced while another thread still reads it."""
    return [{}]


@lru_cache(maxsize=16)
def _weather(record: Record, classes: tuple[int, ...]) -> Weather:
    data, allowed = record.data, np.array(record.data.pump_hours)

    def by_day(series: list) -> np.ndarray:
        return np.ascontiguousarray(np.reshape(series, (len(classes), len(data.days))).T, dtype=float)

    soils = [data.balances[place] for place in classes]
    expected_mm, store_mm = by_day([record.expected_mm[c] for c in classes]), by_day([s.store_mm for s in soils])
    days_left = np.zeros_like(store_mm)  # of the season, by the calendar
    for day in range(len(data.days) - 1, -1, -1):
        days_left[day] = np.where(store_mm[day] > 0, 1 + days_left[day + 1] if day + 1 < len(data.days) else 365, 0)
    calendar = Calendar(
        pv_kw_per_kw=np.array(data.pv_kw_per_kw),
        grid_up=np.array(record.grid_up),
        domestic_share=np.array(data.domestic_share[:HOURS_PER_DAY]),
        hours_left=np.where(allowed, np.cumsum(allowed[::-1])[::-1], 0.0),
        year=np.array(record.year),
        expected_mm=expected_mm,
        room_mm=np.minimum(store_mm, days_left * expected_mm),
        net_rain_mm=by_day([soil.rain_mm - soil.need_mm for soil in soils]),
        store_mm=store_mm,
    )
    return Weather(hashlib.sha256(b"".join(series.tobytes() for series in calendar)).digest(), calendar)
