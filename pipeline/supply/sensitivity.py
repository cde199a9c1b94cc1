"""How sure the ranking is: break-evens, the tornado, growth, variants, other years and the range of sizes."""

from dataclasses import replace
from datetime import date
from functools import partial
from typing import TYPE_CHECKING, Any

import polars as pl

from ...core.notes import Note
from ...core.prices import Prices
from ...outputs.store.staging import empty
from ...outputs.tables.sensitivity import BREAK_EVEN, GROWTH, OTHER_YEARS, SIZE_RANGES, TORNADO, WHAT_IF
from ...solvers.answer import Answer
from ...solvers.ledger import Ledger
from ...solvers.supply.record import WeatherYear
from ...solvers.supply.region import Region
from ...solvers.supply.results import quantities
from ...solvers.supply.sensitivity import break_even, ranges, what_if
from ...solvers.supply.sensitivity.other_years import other_year, years_as_built
from ...solvers.supply.sensitivity.surrogate import Layout, Published, Surrogate, layout_of, least_costs
from ..context import Context
from ..steps import Result, Scenarios, step
from ..weather.years import TOPIC
from .designs import StoredDesigns, in_order
from .dispatch import kept_zones
from .network_costs import design_networks, networks_of
from .sizer import open_sizer

if TYPE_CHECKING:
    from ...solvers.network.zone_map import ZoneMap
    from ...solvers.plan.networks import Networks

Rows = list[dict[str, Any]]
TABLES = (BREAK_EVEN, TORNADO, GROWTH, WHAT_IF)


@step(*TABLES, group="sensitivity", kinds=["highs"], is_slow=True)
def sensitivity(
    study: Context,
    prices: Scenarios,
    region: Region,
    designs: StoredDesigns,
    generation_costs: pl.DataFrame,
    line_quantities: pl.DataFrame,
    zone_map: "ZoneMap | None",
) -> Result:
    if study.settings.sensitivity.depth == "none" or region.demand()["demand_kwh"].sum() == 0:
        return Result({table.name: empty(table) for table in TABLES})
    published = _published(study, prices, zone_map, quantities(generation_costs, line_quantities))

    def make() -> Answer:
        with open_sizer(study, region.model_data, "variants", designs) as sizer:
            scenarios = [networks_of(study, region, sizer, one, zone_map) for one in prices]
            rows = _sensitivity(study, _surrogates(study, scenarios, published))
        return Answer({t.name: pl.DataFrame(rows[t.name], schema=empty(t).schema) for t in TABLES})

    key = (study.settings, prices, region.model_data, region.zones, published, zone_map and zone_map.maps)
    return Result.of(study.cached("sensitivity", key, make))


@step(SIZE_RANGES, group="sensitivity", kinds=["highs"], is_slow=True)
def size_ranges(
    study: Context, prices: Scenarios, region: Region, designs: StoredDesigns, line_quantities: pl.DataFrame
) -> pl.DataFrame:
    """For the base scenario's systems whose schedules are stored, in the configurations that work."""
    costs, (kept, _) = region.costs(prices[0]), kept_zones(region, len(prices))
    failing = line_quantities.filter(~pl.col("workable"), scenario=prices[0].scenario)["configuration"]
    left_out = {"domestic_only", "grid_extension", *failing}
    systems = [one for one in region.systems if one.zone in kept and one.configuration not in left_out]
    chosen = {one.load: designs.designs[costs][one.load] for one in systems if region.mean_year.demand_kwh(one.load)}
    if study.settings.sensitivity.depth == "none" or not chosen:
        return empty(SIZE_RANGES)

    def make() -> Answer:
        with open_sizer(study, region.model_data, "ranges", designs) as sizer:
            spans = ranges.size_ranges(sizer, costs, chosen)
        rows = [
            (prices[0].scenario, one.configuration, one.zone, name, least, size, most)
            for one in systems
            if one.load in spans
            for (name, (least, most)), size in zip(spans[one.load].items(), chosen[one.load].sizes, strict=True)
            if name != "pump_capacity_kw" or region.settings.pump
        ]
        return Answer({SIZE_RANGES.name: pl.DataFrame(rows, empty(SIZE_RANGES).schema, orient="row")})

    key = (region.model_data, costs, prices[0].scenario, systems, list(chosen.values()))
    return study.cached(SIZE_RANGES.name, key, make).tables[SIZE_RANGES.name]


@step(OTHER_YEARS, group="sensitivity", kinds=["highs"], name="other_weather")
def no_other_weather(study: Context) -> Result:
    text = 'Other weather years and the worth of flexible pumping were not tried. Set [sensitivity] depth = "full".'
    if study.settings.as_built:  # whose plants are run through every year
        text = 'The worth of flexible pumping was not tried ([sensitivity] depth = "full").'
    if study.settings.sensitivity.depth == "none":
        text = 'No break-even or other design was tried ([sensitivity] depth = "none").'
    return Result(empty(OTHER_YEARS), [Note("assumption", "sensitivity", text)])


@step(OTHER_YEARS, group="sensitivity", kinds=["highs"])
def other_weather(
    study: Context,
    prices: Scenarios,
    region: Region,
    system_designs: pl.DataFrame,
    years: dict[date, WeatherYear],
    lcoe: pl.DataFrame,
) -> Result:
    designs, ledger = in_order(region, prices[0].scenario, system_designs), Ledger.of(study.settings, prices[0])
    base = {(system.configuration, system.zone): one for system, one in zip(region.systems, designs, strict=True)}
    ranked = lcoe.filter(pl.col("configuration") != "domestic_only", scenario=prices[0].scenario)

    def make() -> Answer:
        if study.settings.as_built:
            rows = list(years_as_built(region, designs, ledger, ranked))
        else:
            regions = {day: replace(region, weather=[year], classes=region.class_crops) for day, year in years.items()}
            rows = [
                {"year_start": day, **row}
                for day in years
                for row in other_year(region, regions[day], base, ledger, ranked)
            ]
        return Answer({OTHER_YEARS.name: pl.DataFrame(_of(prices[0], rows), schema=empty(OTHER_YEARS).schema)})

    key = (study.settings, prices[0], region.model_data, region.zones, years, ranked)
    answer, notes = study.cached(OTHER_YEARS.name, key, make), []
    short = answer.tables[OTHER_YEARS.name].filter(pl.col("domestic_short_kwh") + pl.col("pumping_short_kwh") > 0)
    if short.height and not study.settings.as_built:
        text = (
            f"In {short['year_start'].n_unique()} of {len(years)} weather years the chosen sizes do not deliver all "
            "the water or power (see other_years). They can be sized for every year ([solver] all_years = true)."
        )
        notes.append(Note("warning", TOPIC, text))
    return Result(answer.tables, notes)


def _published(
    study: Context, prices: Scenarios, zone_map: "ZoneMap | None", measured: pl.DataFrame
) -> list[Published]:
    grid_km = zone_map.grid_distance_m() / 1000 if zone_map else 0.0
    return [
        Published.of(Ledger.of(study.settings, one), measured.filter(scenario=one.scenario), grid_km) for one in prices
    ]


def _surrogates(study: Context, scenarios: "list[Networks]", published: list[Published]) -> list[Surrogate]:
    def lay_out(networks: "Networks", at: Prices, grid_km: float | None) -> Layout:
        zone_map = networks.zone_map
        moved = zone_map.with_grid_at(1000 * grid_km) if zone_map and grid_km is not None else zone_map
        networks = replace(networks, ledger=Ledger.of(study.settings, at), zone_map=moved)
        return layout_of(networks.ledger, design_networks(study, networks).tables["line_quantities"])

    region, sizer = scenarios[0].loading.plants.region, scenarios[0].loading.plants.sizer
    designed, least = scenarios[0].zone_map and not study.settings.network.surveyed, least_costs(region, sizer)
    return [
        Surrogate(region, sizer, one.ledger.prices, own, partial(lay_out, one) if designed else None, least)
        for one, own in zip(scenarios, published, strict=True)
    ]


def _sensitivity(study: Context, surrogates: list[Surrogate]) -> dict[str, Rows]:
    base, settings = surrogates[0], study.settings.sensitivity
    break_even.refine(base)
    variants = what_if.without_equipment(base)
    for case, region in what_if.inflexible_regions(base.region).items() if settings.depth == "full" else ():
        with open_sizer(study, region.model_data, "variants") as sizer:
            variants += what_if.with_other_model(base, case, region, sizer)
    found = {
        WHAT_IF.name: variants,
        GROWTH.name: what_if.growth(base, settings.growth),
        TORNADO.name: break_even.tornado(base),
        BREAK_EVEN.name: break_even.break_even(base, break_even.resizing_items(base)),
    }
    found = {
        name: [row for row in rows if base.is_workable(row.get("configuration", ""))] for name, rows in found.items()
    }
    found = {name: _of(base.prices, rows) for name, rows in found.items()}
    for surrogate in surrogates:
        items = break_even.fixed_size_items(surrogate)
        found[BREAK_EVEN.name] += _of(surrogate.prices, break_even.break_even(surrogate, items))
    return found


def _of(prices: Prices, rows: Rows) -> Rows:
    return [{"scenario": prices.scenario, **row} for row in rows]
