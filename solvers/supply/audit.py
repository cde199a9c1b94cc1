"""Replays a schedule against the study's own settings and prices. It shares no arithmetic with the solver."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from math import inf
from typing import NamedTuple

import numpy as np

from ...core.prices import Prices
from ...inputs.settings.operation import Operation
from ...inputs.settings.study import Study
from ..finance import annuity_factor
from ..water.balance import SoilWaterBalance
from .costs import Costs
from .design import Design
from .problem import Load, ModelData, Schedule, Vector
from .pumps import fit_all
from .region import Region

TOLERANCE = 1e-6


@dataclass(frozen=True)
class Rules:
    """An `offered` plant need not be of the catalogue's sizes, nor keep the limits on shortage."""

    settings: Study
    prices: Prices
    costs: Costs  # only to learn which pumps and wells are published, and the least power of a pump
    offered: bool = False


class Pumps(NamedTuple):
    """One zone's pumps, which get `share` of what is sent to their class; and the land that they water."""

    zone: str | None
    pump_class: int
    share: float
    max_kw: float
    crops: int
    kwh_per_mm: float


def shared_pumps(region: Region, zones: Sequence[str]) -> list[Pumps]:
    """Each zone of a shared plant is held to its own limit and its own soil, whatever class the solver put it in."""
    classes, loads = region.pump_classes(zones).tolist(), [region.loads[zone] for zone in zones]
    sent_kwh_per_mm = np.bincount(classes, [sum(load.kwh_per_mm) for load in loads])
    sent_kwh_per_mm /= 1 - region.settings.network.loss_fraction
    return [
        own._replace(zone=zone, pump_class=place, share=own.kwh_per_mm / sent_kwh_per_mm[place])
        for zone, place, load in zip(zones, classes, loads, strict=True)
        for own in _own_pumps(load)
    ]


def faults(
    data: ModelData, rules: Rules, load: Load, design: Design, year: Schedule, *, pumps: Sequence[Pumps] = ()
) -> list[str]:
    """The name of each rule that the schedule breaks, with the first day on which it does."""
    lived = data.record.data if data.record else data
    pumps, fitted = list(pumps or _own_pumps(load)), fit_all(load, design.class_kw, rules.costs)
    for place, (site, bought) in enumerate(zip(load.sites, fitted, strict=True)):
        flow_kw = (site.portion * site.wells + bought["new_wells"]) * site.well_kw if site.well_kw < inf else inf
        capacity_kw = bought["pump_capacity_kw"] if rules.settings.pump else inf
        pumps[place] = pumps[place]._replace(max_kw=min(pumps[place].max_kw, flow_kw, capacity_kw))
    short_mm = _water_short_mm(lived, year, pumps, from_first_day=data.record is not None)
    own = _as_built(data, rules, design, year) if data.record else _ideal(year, pumps, short_mm)
    running_kw, min_kw = year.pump_kw[None] if data.record else year.class_pump_kw, rules.costs.min_kw(load)
    own = chain([("pump_minimum", np.minimum(running_kw, min_kw - running_kw).max(axis=0))], own)
    slack = TOLERANCE * max(1.0, data.demand_kwh(load) / 8760)
    found = [
        f"{name} on {lived.days[int(np.argmax(over > slack)) // 24]}"
        for name, over in chain(_power(lived, rules, load, design, year), _pumping(lived, rules, year, pumps), own)
        if (over > slack).any()
    ]
    if data.record:
        found += _shortage_faults(data, rules, design, year, list(zip(pumps, short_mm, strict=True)))
    if (data.record or data).demand_kwh(load) > 0 and not rules.offered:
        found += _size_faults(rules, design, fitted)
    recounted = _annual_cost(rules, design, year, fitted, lived.years)
    if abs(recounted - design.annual_cost) > TOLERANCE * max(1.0, design.annual_cost):
        found.append(f"its parts cost {recounted:.6f} a year, not {design.annual_cost:.6f}")
    return found


def _own_pumps(load: Load) -> list[Pumps]:
    return [Pumps(None, c, 1.0, load.max_kw(c), c, kwh) for c, kwh in enumerate(load.kwh_per_mm) if kwh]


def _of(pumps: Pumps) -> str:
    return f' of zone "{pumps.zone}"' if pumps.zone else ""


def _power(data: ModelData, rules: Rules, load: Load, design: Design, year: Schedule) -> Iterator[tuple[str, Vector]]:
    """By how much each rule is broken, in kW or kWh, in each hour."""
    sizes, pv, battery = design.sizes, rules.settings.pv, rules.settings.battery
    one_way, floor_kwh = battery.round_trip_efficiency**0.5, (1 - battery.depth_of_discharge) * sizes.battery_kwh
    inverter_kw = battery.depth_of_discharge * sizes.battery_kwh / battery.hours
    aged = np.mean((1 - (pv.degradation_per_year or 0)) ** np.arange(round(pv.life_years)))
    supply = year.pv_output_kw + year.generator_output_kw + year.discharge_kw + year.grid_kw + year.short_kw
    gained = np.diff(year.stored_kwh, prepend=floor_kwh if design.built else year.stored_kwh[-1])
    flows = (flow for series in vars(year).values() for flow in np.atleast_2d(series))
    if unsound := [flow for flow in flows if not 0 <= flow.min() <= flow.max() < inf]:
        below = np.where(np.isfinite(unsound), np.negative(unsound), inf)
        yield "a flow is negative or not a number", below.max(axis=0)
    yield "energy_balance", abs(supply - year.domestic_kw - year.pump_kw - year.charge_kw - year.dump_kw)
    yield "domestic use", abs(year.domestic_kw - load.domestic_kwh_per_day * data.domestic_share)
    yield "pv_limit", year.pv_output_kw - aged * sizes.pv_kw * data.pv_kw_per_kw
    yield "generator_limit", year.generator_output_kw - sizes.generator_kw
    yield "battery_balance", abs(gained - year.charge_kw * one_way + year.discharge_kw / one_way)
    yield "battery_floor", floor_kwh - year.stored_kwh
    yield "battery_ceiling", year.stored_kwh - sizes.battery_kwh
    yield "charge_limit", year.charge_kw - inverter_kw
    yield "discharge_limit", year.discharge_kw - inverter_kw
    yield "charging and discharging at once", np.minimum(year.charge_kw, year.discharge_kw)
    if not rules.costs.on_grid:
        yield "power from no grid", year.grid_kw


def _pumping(data: ModelData, rules: Rules, year: Schedule, pumps: Sequence[Pumps]) -> Iterator[tuple[str, Vector]]:
    yield "pump_limit", np.delete(year.class_pump_kw, [one.pump_class for one in pumps], axis=0).sum(axis=0)
    for one in pumps:
        may_pump = np.outer(data.balances[one.crops].in_season, rules.settings.irrigation.may_pump).ravel()
        yield (
            f"pump_limit{_of(one)}",
            one.share * year.class_pump_kw[one.pump_class] - np.where(may_pump, one.max_kw, 0),
        )


def _ideal(year: Schedule, pumps: list[Pumps], short_mm: list[Vector]) -> Iterator[tuple[str, Vector]]:
    yield "power short or dumped", year.short_kw + year.dump_kw
    for one, daily_mm in zip(pumps, short_mm, strict=True):
        yield f"soil_balance{_of(one)}", np.repeat(daily_mm * one.kwh_per_mm, 24)


def _as_built(data: ModelData, rules: Rules, design: Design, year: Schedule) -> Iterator[tuple[str, Vector]]:
    assert data.record is not None
    min_load = rules.settings.generator.min_load_fraction or 0
    yield "minimum load", min_load * _running_kw(rules, design, year) - year.generator_output_kw
    yield "power from a grid that is down", np.where(data.record.grid_up, 0, year.grid_kw)
    yield "more short than households use", year.short_kw - year.domestic_kw
    yield "pumping while households are short", np.minimum(year.short_kw, year.pump_kw)
    yield "more dumped than generated", year.dump_kw - year.generator_output_kw


def _running_kw(rules: Rules, design: Design, year: Schedule) -> Vector:
    """The rating of the sets that run in each hour."""
    total_kw, largest_kw = design.sizes.generator_kw, max(rules.settings.generator.sizes_kw or [inf])
    set_kw = largest_kw if total_kw > largest_kw and _is_multiple(total_kw, largest_kw) else total_kw
    return set_kw * np.ceil(year.generator_output_kw / (set_kw or 1) - 1e-9)


def _water_short_mm(data: ModelData, year: Schedule, pumps: Sequence[Pumps], from_first_day: bool) -> list[Vector]:
    """What each zone's crop lacks on each day. Zones that get the same depths need one replay."""
    replayed: dict[tuple[SoilWaterBalance, bytes], Vector] = {}
    daily_kwh, found = year.class_pump_kw.reshape(len(year.class_pump_kw), -1, 24).sum(axis=2), []
    for one in pumps:
        soil, pumped_mm = data.balances[one.crops], one.share * daily_kwh[one.pump_class] / one.kwh_per_mm
        if (key := (soil, pumped_mm.round(9).tobytes())) not in replayed:
            replayed[key] = short = np.zeros(len(pumped_mm))
            gained, store, soil_mm = (pumped_mm + soil.rain_mm - soil.need_mm).tolist(), soil.store_mm.tolist(), 0.0
            for day in range(len(short)) if from_first_day else soil.day_order().tolist():
                short[day] = max(0.0, -(soil_mm + gained[day]))
                soil_mm = min(max(soil_mm + gained[day], 0.0), store[day])
        found.append(replayed[key])
    return found


def _shortage_faults(
    data: ModelData, rules: Rules, design: Design, year: Schedule, short: list[tuple[Pumps, Vector]]
) -> list[str]:
    assert data.record is not None and design.built is not None
    limits, found = rules.settings.operation or Operation(), []
    slack_kwh = TOLERANCE * max(1.0, year.domestic_kw.sum() + year.pump_kw.sum())
    if abs(year.short_kw.sum() - sum(design.built.power_short_kwh)) > slack_kwh:
        found.append("households are not as short as is said")
    if year.short_kw.sum() > limits.max_power_short_fraction * year.domestic_kw.sum() + slack_kwh and not rules.offered:
        found.append("households are short by more than max_power_short_fraction")
    stated_kwh = np.sum(design.built.water_short_kwh, axis=0)
    for one, daily_mm in short:
        if abs(daily_mm.sum() * one.kwh_per_mm - one.share * stated_kwh[one.pump_class]) > slack_kwh:
            found.append(f"the water{_of(one)} is not as short as is said")
        over_mm = daily_mm.sum() - limits.max_water_short_fraction * data.record.least_mm[one.crops].sum()
        if over_mm * one.kwh_per_mm > slack_kwh and not rules.offered:
            found.append(f"the water{_of(one)} is short by more than max_water_short_fraction")
    return found


def _size_faults(rules: Rules, design: Design, fitted: list[dict[str, float]]) -> list[str]:
    pv, battery, generator = rules.settings.pv, rules.settings.battery, rules.settings.generator
    models_kw = generator.sizes_kw or ()
    limits = {
        "pv_kw": (pv.use, pv.min_kw, pv.unit_kw, ()),
        "battery_kwh": (battery.use, battery.min_kwh, battery.unit_kwh, ()),
        "generator_kw": (generator.use, generator.min_kw, max(models_kw, default=None), models_kw),
    }
    found = []
    for name, (use, smallest, unit, models) in limits.items():
        size = getattr(design.sizes, name)
        left_out, sold = size == 0, size >= smallest - TOLERANCE and (size in models or _is_multiple(size, unit))
        if not {"never": left_out, "always": sold or (left_out and rules.costs.on_grid), "optional": left_out or sold}[
            use
        ]:
            found.append(f"{name} of {size:g} is not allowed")
    pump_sizes_kw = (rules.settings.pump and rules.settings.pump.sizes_kw) or ()
    for one in fitted if pump_sizes_kw else ():
        if one["pumps"] and not np.isclose(one["pump_capacity_kw"] / one["pumps"], pump_sizes_kw).any():
            found.append("a pump is of no size that can be bought")
    return found


def _is_multiple(size: float, unit: float | None) -> bool:
    return unit is None or abs(size / unit - round(size / unit)) < 1e-9


def _annual_cost(rules: Rules, design: Design, year: Schedule, fitted: list[dict[str, float]], years: int) -> float:
    settings, prices, sizes, battery = rules.settings, rules.prices, design.sizes, rules.settings.battery
    # Each purchase: its capital, its life and its upkeep.
    parts, running = [(prices.pv_cost(sizes.pv_kw), settings.pv.life_years, settings.pv.maintenance_fraction)], 0.0
    if sizes.battery_kwh:
        usable_kwh, upkeep = battery.depth_of_discharge * sizes.battery_kwh, battery.maintenance_fraction
        cycles = year.discharge_kw.sum() / battery.round_trip_efficiency**0.5 / usable_kwh / years
        life_years = min(battery.life_years, battery.cycle_life / cycles if battery.cycle_life and cycles else inf)
        parts.append((sizes.battery_kwh * prices["battery_per_kwh"], life_years, upkeep))
        parts.append((usable_kwh / battery.hours * prices["inverter_per_kw"], battery.inverter_life_years, upkeep))
    if sizes.generator_kw:
        generator = settings.generator
        capital = sizes.generator_kw * prices["generator_per_kw"]
        parts.append((capital, generator.life_years, generator.maintenance_fraction))
        litres = generator.litres_per_kwh * year.generator_output_kw.sum()
        litres += (generator.no_load_litres_per_kw_hour or 0) * _running_kw(rules, design, year).sum()
        running += litres / years * prices["diesel_per_litre"]
    if settings.pump:
        # An offer's pumps are paid for even where its wells cannot keep them busy.
        capacity_kw = max(sum(one["pump_capacity_kw"] for one in fitted), sizes.pump_capacity_kw * rules.offered)
        capital = capacity_kw * prices["pump_per_kw"]
        parts.append((capital, settings.pump.life_years, settings.pump.maintenance_fraction))
    if settings.wells:
        each, per_m = prices.get("borehole_each", 0), prices.get("borehole_per_m", 0)
        capital = sum(one["new_wells"] * each + one["drilled_m"] * per_m for one in fitted)
        parts.append((capital, settings.wells.life_years, 0.0))
    if rules.costs.on_grid:
        running += year.grid_kw.sum() / years / (1 - settings.network.loss_fraction) * prices["grid_per_kwh"]
    if design.built:
        running += design.built.short_kwh * prices.get("lost_load_per_kwh", 0)
    rate = prices.discount_rate
    return float(running + sum(capital * (annuity_factor(rate, life) + upkeep) for capital, life, upkeep in parts))
