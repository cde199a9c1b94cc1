"""The cheapest mix of farm systems, mini-grids and the grid, and every network's nodes, lines and feeders."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

import polars as pl

from ...core.notes import Note
from ...core.prices import Prices
from ...inputs.settings.zones import Network as NetworkSettings
from ...outputs.store.staging import empty
from ...outputs.tables.network import NETWORK_FEEDERS, NETWORK_LINES, NETWORK_NODES
from ...outputs.tables.plan import PLAN, PLAN_PROJECTS
from ...solvers.answer import Answer
from ...solvers.ledger import Ledger
from ...solvers.network.charges import rules_of
from ...solvers.supply.region import Region
from ...solvers.supply.results import quantities
from ..context import Context
from ..hashing import content_hash
from ..steps import Result, Scenarios, step
from .designs import StoredDesigns
from .network_costs import networks_of, shortest_layouts, supply_key
from .sizer import open_sizer

if TYPE_CHECKING:
    from ...solvers.network.layout import Network, Rules
    from ...solvers.network.zone_map import ZoneMap
    from ...solvers.plan.clusters import Designs

TABLES = (PLAN, PLAN_PROJECTS, NETWORK_NODES, NETWORK_LINES, NETWORK_FEEDERS)


@step(*TABLES, "plan_quantities", "plan_set_points", group="network", kinds=["scipy", "highs"])
def cheapest_mix(
    study: Context,
    prices: Scenarios,
    region: Region,
    designs: StoredDesigns,
    generation_costs: pl.DataFrame,
    line_quantities: pl.DataFrame,
    zone_map: "ZoneMap | None",
    drawn: Mapping[str, pl.DataFrame],
) -> Result:
    """One row a scenario and zone: what the plan gives it, in the ledger's measures; and shared set-points."""
    from ...solvers.network.feeders import drop_warnings, transformer_warnings

    settings, layouts = study.settings, {}

    def solve(prices: Prices, rows: pl.DataFrame) -> Answer:
        from ...solvers.plan.planner import Planner

        shortest = zone_map and _designs(study, zone_map, prices, layouts)
        with open_sizer(study, region.model_data, "plan", designs) as sizer:
            networks = networks_of(study, region, sizer, prices, zone_map)
            return Planner(networks.loading.plants, rows, networks, shortest).answer()

    shared_key = content_hash(*supply_key(study, region, zone_map))
    answers, measured = [], quantities(generation_costs, line_quantities)
    for scenario in prices:
        given = (scenario, measured.filter(scenario=scenario.scenario))
        answers.append(study.cached("plan", (shared_key, given), lambda given=given: solve(*given)).tables)
    tables = {
        table.name: pl.concat(one.get(table.name, empty(table)) for one in answers) for table in (PLAN, PLAN_PROJECTS)
    }
    tables |= {name: pl.concat(one[name] for one in answers) for name in ("plan_quantities", "plan_set_points")}
    for name, rows in drawn.items():
        parts = [rows, _adopted(rows, tables["plan"]), *(one[name] for one in answers if name in one)]
        tables[name] = pl.concat(parts, how="diagonal_relaxed")

    failing = line_quantities.filter(~pl.col("workable"))
    feeders, nodes = (
        tables[name].join(failing, on=["scenario", "configuration"], how="anti", maintain_order="left")
        for name in ("network_feeders", "network_nodes")
    )
    notes = _notes(settings.network, zone_map is not None)
    notes += drop_warnings(feeders, settings.network.max_voltage_drop_fraction)
    notes += transformer_warnings(nodes, settings.network.power_factor)
    base = answers[0]["plan"]
    figures = {f"{name}_zones": count for name, count in sorted(base["configuration"].value_counts().rows())}
    return Result(tables, notes, figures={"annual_cost": round(base["annual_cost"].sum()), **figures})


def designed(
    designed_nodes: pl.DataFrame, designed_lines: pl.DataFrame, designed_feeders: pl.DataFrame
) -> dict[str, pl.DataFrame]:
    return {"network_nodes": designed_nodes, "network_lines": designed_lines, "network_feeders": designed_feeders}


def _adopted(rows: pl.DataFrame, plan: pl.DataFrame) -> pl.DataFrame:
    """The configurations' networks that the plan takes as they are: a zone's own, or one that joins every zone."""
    is_own = pl.col("configuration") == "zone_minigrid"
    taken = plan.filter(is_own | (pl.col("cluster").n_unique().over("scenario") == 1)).select(
        "scenario",
        pl.col("configuration").replace("shared_minigrid", "regional_minigrid"),
        cluster=pl.when(is_own).then("cluster"),
        project="cluster",
    )
    found = rows.join(
        taken.unique(), on=["scenario", "configuration", "cluster"], nulls_equal=True, maintain_order="left"
    )
    return found.with_columns(configuration=pl.lit("plan"), cluster="project").drop("project")


def _designs(study: Context, zone_map: "ZoneMap", prices: Prices, made: "dict[Rules, Designs]") -> "Designs":
    """Scenarios with the same line prices share their designs."""
    from ...solvers.network.zone_map import pack, unpack
    from ...solvers.plan.clusters import Designs

    rules = rules_of(Ledger.of(study.settings, prices))
    layout_key = content_hash(zone_map.zones.drop("zone"), zone_map.grid_point, zone_map.maps, rules)

    def keep(key: tuple, make: Callable[[], "Network"]) -> "Network":
        return unpack(study.cached("cluster_network", (layout_key, key), lambda: pack(make())))

    if rules not in made:
        made[rules] = Designs(rules, *shortest_layouts(study, zone_map, prices), keep, zone_map.terrain)
    return made[rules]


def _notes(settings: NetworkSettings, has_positions: bool) -> list[Note]:
    notes = []
    if not has_positions:
        others = " and one configuration for all" if settings.surveyed else ""
        text = f"The zones have no positions, so the plan chooses only among each zone's own options{others}."
        notes.append(Note("assumption", "plan", text))
    elif settings.surveyed:
        text = "The surveyed totals hold for a network that joins every zone. The plan's smaller clusters are designed."
        notes.append(Note("assumption", "plan", text))
    return notes
