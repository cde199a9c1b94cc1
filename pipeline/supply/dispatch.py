"""Every system's year, replayed against the study's rules before any of it is published."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl

from ...core.components import NETWORK, components, flat_item
from ...core.notes import Note
from ...core.prices import Prices
from ...outputs.store.staging import Encoded, empty, encode
from ...outputs.tables.supply import DISPATCH
from ...solvers.supply.audit import Pumps, Rules, faults, shared_pumps
from ...solvers.supply.benders.cuts import Flows
from ...solvers.supply.benders.design import schedule
from ...solvers.supply.design import Design
from ...solvers.supply.problem import ModelData, Sizes
from ...solvers.supply.region import Region, System
from ..context import Context
from ..hashing import content_hash
from ..steps import Check, Result, Scenarios, Verdict, step
from .built import offered_system
from .designs import StoredDesigns, designs_of
from .zones import check_zones

Plant = tuple[System, Design, Rules]
# Zones x scenarios x years. Each is some 26,000 rows.
MAX_ZONE_YEARS = 200
SCHEDULES_HOLD = Check(
    "schedules_hold",
    "dispatch",
    "Energy balance, limits, battery, each zone's pumps and soil, and cost, replayed apart from the solver.",
)


def kept_zones(region: Region, scenarios: int) -> tuple[set[str | None], list[Note]]:
    """The zones whose hours are stored. None stands for the regional system, which always is."""
    check_zones(region.settings, region.zones)
    zones, asked = region.zones, region.settings.solver.dispatch_zones
    start = region.settings.operator and region.settings.operator.start
    always = {None, start.zone if start else None}
    if asked:
        return {*always, *asked}, []
    if zones.height * scenarios * region.model_data.years <= MAX_ZONE_YEARS:
        return {None, *zones["zone"]}, []
    largest = zones.sort("area_ha", "zone")["zone"][-1]
    text = (
        f"Every schedule was checked, but past {MAX_ZONE_YEARS} zones x scenarios x years only the regional system's "
        f'and those of the largest zone, "{largest}", are stored. Name others in [solver] dispatch_zones.'
    )
    return {*always, largest}, [Note("assumption", "dispatch", text)]


@step(group="supply", kinds=["numba"], checks=[SCHEDULES_HOLD])
def dispatch(
    study: Context,
    prices: Scenarios,
    region: Region,
    designs: StoredDesigns,
    systems: pl.DataFrame,
    offer_designs: pl.DataFrame | None,
    scratch: Path,
) -> Result:
    """One row a scenario, system and hour. The audit takes the sizes and the cost that `systems` publishes."""
    data, (kept, notes) = region.model_data, kept_zones(region, len(prices))
    pumps = shared_pumps(region, list(region.loads)) if region.connected else []
    common, broken, checked, parts = content_hash(data, pumps, kept), [], 0, []
    for scenario in prices:
        plants = list(_plants(region, scenario, designs, systems, offer_designs))
        flows = {point: designs.flows[point] for _, design, _ in plants for point, _ in design.mix}
        distinct_rules = list({id(rules): rules for _, _, rules in plants}.values())
        # Hashed here, or both looking and keeping would do it.
        key = (content_hash(common, flows, [(system, design) for system, design, _ in plants], distinct_rules),)
        if (hours := study.cache.get("dispatch", key)) is None:
            frame, found = _replay(data, flows, plants, pumps, kept)
            if found:  # the audit says where a number is not finite, which the table's own refusal would not
                frame = frame.with_columns(pl.when(pl.selectors.float().is_finite()).then(pl.selectors.float()))
            hours = encode(frame, DISPATCH)
            broken += found
            if not found:  # so hours that are kept have passed the audit
                study.cache.put("dispatch", key, hours)
        checked += len({(system.load, design) for system, design, _ in plants})
        if len(prices) > 1:  # or all would be held in memory at once
            (path := scratch / f"{len(parts)}.parquet").write_bytes(hours)
            hours = path
        parts.append(hours)
    table = pl.scan_parquet(parts, glob=False, hive_partitioning=False) if len(parts) > 1 else Encoded(parts[0])
    return Result(table, notes, verdicts={SCHEDULES_HOLD.name: Verdict(broken, {"schedules": checked})})


def _replay(
    data: ModelData, flows: Mapping[str, Flows], plants: list[Plant], pumps: list[Pumps], kept: set[str | None]
) -> tuple[pl.DataFrame, list[str]]:
    """One scenario's stored hours, and the faults in any of its schedules. `pumps` are the regional system's."""
    hours = np.array(data.days, dtype="datetime64[us]")[:, None] + np.arange(24) * np.timedelta64(1, "h")
    time = pl.Series("time", hours.ravel())
    # A plant as built lives all the years at hand, of which the study's own are stored.
    first = 24 * data.record.data.days.index(data.days[0]) if data.record else 0
    measured = [column.name for column in DISPATCH.columns if column.type == "DOUBLE"]
    years, frames, broken = {}, [empty(DISPATCH)], []
    for system, design, rules in plants:
        key, stored = (system.load, design), system.zone in kept or rules.offered
        if system.zone is None or key not in years or (stored and years[key] is None):
            year = schedule(data, flows, system.load, rules.costs, design)
            found = faults(data, rules, system.load, design, year, pumps=pumps if system.zone is None else ())
            broken += [f"{rules.prices.scenario}, {system}: {fault}" for fault in found]
            columns = {name: getattr(year, name)[first : first + len(time)] for name in measured}
            years[key] = pl.DataFrame({"time": time, **columns}) if stored else None
        if stored:
            names = {"scenario": rules.prices.scenario, "configuration": system.configuration, "zone": system.zone}
            labels = [pl.lit(value, pl.String).alias(name) for name, value in names.items()]
            frames.append(years[key].select(*labels, pl.all()))
    return pl.concat(frames), broken


def _plant_prices(prices: Prices, on_grid: bool) -> Prices:
    """The audit is not shown what lines cost, nor the tariff off the grid, so a change to these repeats none."""
    unread = {one.price_item for one in components() if one.table == NETWORK} | (set() if on_grid else {"grid_per_kwh"})
    return replace(prices, items={item: value for item, value in prices.items.items() if flat_item(item) not in unread})


def _plants(
    region: Region, prices: Prices, designs: StoredDesigns, systems: pl.DataFrame, offer_designs: pl.DataFrame | None
) -> Iterator[Plant]:
    """One scenario's systems, then its offers, each with the rules that it is held to."""
    grids = {False, region.sizes_the_grid}
    rules = {on: Rules(region.settings, _plant_prices(prices, on), region.costs(prices, on)) for on in grids}
    published = systems.filter(scenario=prices.scenario).select("annual_cost", *Sizes._fields).fill_null(0.0).rows()
    for system, (annual_cost, *sizes) in zip(region.systems, published, strict=True):
        design = designs.designs[rules[system.on_grid].costs][system.load]
        yield system, replace(design, sizes=Sizes(*sizes), annual_cost=annual_cost), rules[system.on_grid]
    if offer_designs is not None:
        from ...solvers.supply.rules.offers import offer_costs

        offered = designs_of(offer_designs)
        for offer in region.settings.offers:
            system = replace(offered_system(region, offer), configuration=offer.name)
            own = replace(rules[False], costs=offer_costs(offer, rules[False].costs), offered=True)
            yield system, offered[prices.scenario, offer.name, system.zone], own
