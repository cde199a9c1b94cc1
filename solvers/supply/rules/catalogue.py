"""What can be bought for one load: for each part of the plant, a ladder of sizes with what each costs a year."""

from collections.abc import Sequence
from functools import lru_cache
from math import inf
from typing import NamedTuple

import numpy as np

from ..costs import AsBuilt, Choice, Costs
from ..problem import Load, Record, Vector
from ..pumps import fit

# Where any size can be had, these are tried: every number of three figures.
THREE_FIGURES = np.concatenate([np.arange(100, 1000) / 10.0**places for places in range(4, -7, -1)]).round(4)
COUNTS = THREE_FIGURES[THREE_FIGURES % 1 == 0]
# Ladders run between these multiples of the kWh of the load's busiest day, and pumps' of that day's least power.
SIZE_SPAN, PUMP_SPAN = (0.002, 50), (0.2, 24)
# The classes of a shared plant move together, by these factors on the pumps that a search starts from.
FACTORS = 1.02 ** np.arange(-60, 161)
WITHIN_WELLS = 2.0  # up to this factor they keep its wells
SOLAR_PUMP = 3.5  # pumps that run on the sun alone are about this many times the least ones
NOTHING = np.zeros(0)


class Ladder(NamedTuple):
    """Rising sizes. The pumps' are the power that they may draw, in all and by class; then what is bought."""

    sizes: Vector
    annual_costs: Vector
    class_kw: Vector = NOTHING
    capacity_kw: Vector = NOTHING


def busiest_day_kwh(record: Record, load: Load) -> float:
    need_kwh = sum(balance.need_mm * kwh for balance, kwh in zip(record.data.balances, load.kwh_per_mm, strict=True))
    return load.domestic_kwh_per_day + float(np.max(need_kwh))


def pump_starts(record: Record, load: Load, ideal_kw: Sequence[float]) -> list[Sequence[float]]:
    """The pumps from which a search should start, each with its own ladder.

    Classes move together, and so keep the proportions of the start. The ideal plant's suit a generator, with each class
    at whatever its own wells allow. A plant as built may do better on the sun, with every class at the same pace.
    """
    several = load.sites and np.count_nonzero(load.kwh_per_mm) > 1
    return [solar_pumps(record, load), ideal_kw] if several else [ideal_kw]


def solar_pumps(record: Record, load: Load) -> tuple[float, ...]:
    return tuple((SOLAR_PUMP * _daily_kw(record, load)).tolist())


def _daily_kw(record: Record, load: Load) -> Vector:
    """For each class, the power that lifts its thirstiest day's water within that day."""
    return np.array([one.need_mm.max() for one in record.data.balances]) * load.kwh_per_mm / sum(record.data.pump_hours)


def ladders(record: Record, load: Load, costs: Costs, ideal_kw: Sequence[float]) -> dict[str, Ladder]:
    """By the name of the size."""
    rules: AsBuilt = costs.as_built  # pyright: ignore[reportAssignmentType]
    low, high = (share * (busiest_day_kwh(record, load) + costs.min_kw(load)) for share in SIZE_SPAN)
    pv_kw = _sizes(costs.choice("pv_kw"), rules.pv.unit_kw, low, high)
    battery_kwh = _sizes(costs.choice("battery_kwh"), rules.battery.unit_kwh, low, high)
    models_kw = rules.generator.sizes_kw or ()
    generator_kw = _sizes(costs.choice("generator_kw"), models_kw[-1] if models_kw else None, low, high, models_kw)
    return {
        "pv_kw": Ladder(pv_kw, costs.array_costs(pv_kw)),
        "battery_kwh": Ladder(battery_kwh, costs.battery_per_kwh * battery_kwh),
        "generator_kw": Ladder(generator_kw, costs.generator_per_kw * generator_kw),
        "pump_capacity_kw": _pumps(record, load, costs, ideal_kw),
    }


@lru_cache(256)
def _sizes(choice: Choice, unit: float | None, low: float, high: float, models: tuple[float, ...] = ()) -> Vector:
    """The allowed sizes: any of `models`, and whole numbers of `unit`."""
    if choice.min == choice.max:
        return np.array([choice.min])
    if unit:
        sizes, low = np.union1d(models, (COUNTS * unit).round(9)), 0.0
    else:
        sizes = np.union1d(THREE_FIGURES, choice.min)
    sizes = sizes[(sizes >= max(choice.min, low if choice.min == 0 else 0, 1e-9)) & (sizes <= choice.max)]
    sizes = sizes[: np.searchsorted(sizes, high) + 1]
    return np.append(0.0, sizes) if choice.allows(0) else sizes


def _pumps(record: Record, load: Load, costs: Costs, ideal_kw: Sequence[float]) -> Ladder:
    """Only rungs that give more power than every cheaper one. None is affordable if the wells are too few."""
    daily_kw, places = _daily_kw(record, load), range(len(load.kwh_per_mm))
    thirsty = record.least_mm.sum(axis=1) * load.kwh_per_mm > 0
    limit_kw = np.array([load.max_kw(c) for c in places])
    for site in load.sites:
        if costs.per_well(site.depth_m) == inf and site.well_kw < inf:
            limit_kw[site.pump_class] = min(limit_kw[site.pump_class], site.wells * site.well_kw / site.zone_kw_per_kw)
    low_kw, high_kw = (np.minimum(np.maximum(share * daily_kw, costs.min_kw(load)), limit_kw) for share in PUMP_SPAN)
    if thirsty.sum() == 1:
        each_kw = [site.well_kw / site.zone_kw_per_kw for site in load.sites if site.well_kw < inf][:1]
        wells_kw = [np.arange(1, high_kw[thirsty][0] / kw + 1) * kw for kw in each_kw]
        any_kw = np.concatenate([THREE_FIGURES, *wells_kw])
        class_kw = np.outer(np.unique(any_kw.clip(low_kw[thirsty][0], high_kw[thirsty][0])), thirsty)
    else:
        start_kw = np.array(
            [kw if 0 < kw < inf else daily for kw, daily in zip(ideal_kw or daily_kw, daily_kw, strict=True)]
        )
        wells_kw = np.full(len(start_kw), inf)
        for site in (one for one in load.sites if one.well_kw < inf):
            each_kw = site.well_kw / site.zone_kw_per_kw
            own_kw = max(site.wells, np.ceil(start_kw[site.pump_class] / each_kw - 1e-6)) * each_kw
            wells_kw[site.pump_class] = min(wells_kw[site.pump_class], own_kw)
        factors = FACTORS[:, None]
        class_kw = np.minimum(factors * start_kw, wells_kw * np.maximum(factors / WITHIN_WELLS, 1))
    class_kw = np.clip(class_kw, low_kw, high_kw) * thirsty
    class_kw = class_kw[np.append(True, np.diff(class_kw.sum(axis=1)) > 0)]
    (cost, capacity_kw), allowed_kw = np.zeros((2, len(class_kw))), np.full_like(class_kw, inf)
    for site in load.sites:
        fitted = fit(site, class_kw[:, site.pump_class], costs)
        cost += fitted.annual_cost
        capacity_kw += fitted.pump_capacity_kw
        allowed_kw[:, site.pump_class] = np.minimum(allowed_kw[:, site.pump_class], fitted.class_kw)
    class_kw = np.where(allowed_kw < inf, np.minimum(allowed_kw, limit_kw), class_kw)  # whole pumps may give more
    worth_it = cost < np.append(np.minimum.accumulate(cost[::-1])[::-1][1:], inf)
    return Ladder(class_kw[worth_it].sum(axis=1), cost[worth_it], class_kw[worth_it], capacity_kw[worth_it])
