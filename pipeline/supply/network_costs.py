"""Every configuration's lines and transformers, and what they cost each zone."""

from typing import TYPE_CHECKING

import polars as pl

from ...core.components import LOSSES
from ...core.notes import UNWORKABLE, Note
from ...core.prices import Prices
from ...outputs.store.staging import empty
from ...outputs.tables.network import NETWORK_COSTS, NETWORK_FEEDERS, NETWORK_LINES, NETWORK_NODES
from ...solvers.answer import Answer
from ...solvers.ledger import Ledger
from ...solvers.network import charges
from ...solvers.supply.benders.sizer import Sizer
from ...solvers.supply.region import Region
from ..context import Context
from ..steps import Result, Scenarios, step
from .designs import StoredDesigns
from .sizer import open_sizer
from .zones import check_connection_prices

if TYPE_CHECKING:
    from ...solvers.network.layout import Network
    from ...solvers.network.zone_map import ZoneMap
    from ...solvers.plan.networks import Networks

# The configurations' rows of three published tables, to which the plan adds its own.
DRAWN = {"designed_nodes": NETWORK_NODES, "designed_lines": NETWORK_LINES, "designed_feeders": NETWORK_FEEDERS}


def shortest_layouts(study: Context, zone_map: "ZoneMap", prices: Prices) -> tuple["Network", "Network"]:
    """The regional mini-grid's and the grid's. Only positions, limits and line prices can change them."""
    from ...solvers.network.zone_map import pack, unpack

    rules = charges.rules_of(Ledger.of(study.settings, prices))
    key = (zone_map.zones.drop("zone"), rules)
    islanded = unpack(study.cached("network", key, lambda: pack(zone_map.islanded(rules))))
    if not study.settings.network.has_grid:
        return islanded, islanded
    connected = study.cached(
        "grid_network", (*key, zone_map.grid_point, zone_map.maps), lambda: pack(zone_map.connected(rules, islanded))
    )
    return islanded, unpack(connected)


def networks_of(study: Context, region: Region, sizer: Sizer, prices: Prices, zone_map: "ZoneMap | None") -> "Networks":
    from ...solvers.plan.loading import Loading
    from ...solvers.plan.networks import Networks
    from ...solvers.plan.plants import Plants

    return Networks(
        Ledger.of(region.settings, prices), Loading(Plants(region, sizer, prices)), zone_map, keep=study.cached
    )


def design_networks(study: Context, networks: "Networks") -> Answer:
    zone_map = None if study.settings.network.surveyed else networks.zone_map
    shortest = shortest_layouts(study, zone_map, networks.ledger.prices) if zone_map else ()
    return networks.of_configurations(shortest)


def supply_key(study: Context, region: Region, zone_map: "ZoneMap | None") -> tuple:
    """All but the prices on which networks and the plan depend."""
    tables = ("network", "pv", "battery", "generator", "irrigation", "domestic", "pump", "wells", "operation", "grid")
    maps = zone_map and (zone_map.maps, zone_map.fields)
    return region.model_data, region.zones, maps, [getattr(study.settings, name) for name in (*tables, "currency")]


@step(NETWORK_COSTS, "line_quantities", *DRAWN, group="network", kinds=["polars", "scipy"], is_slow=True)
def network_costs(
    study: Context, prices: Scenarios, region: Region, designs: StoredDesigns, zone_map: "ZoneMap | None"
) -> Result:
    """Each zone's lines in the ledger's measures, by size; and the nodes, lines and feeders of each configuration."""
    check_connection_prices(region.zones, prices, study.settings)
    shared_key, answers = supply_key(study, region, zone_map), []

    def design(prices: Prices) -> Answer:
        with open_sizer(study, region.model_data, "sizing", designs) as sizer:  # it sizes nothing, so writes nothing
            return design_networks(study, networks_of(study, region, sizer, prices, zone_map))

    for scenario in prices:
        answers.append(study.cached("networks", (shared_key, scenario), lambda one=scenario: design(one)))
    ledgers = [Ledger.of(study.settings, scenario) for scenario in prices]
    measured = [answer.tables["line_quantities"] for answer in answers]
    costs = [ledger.totalled(own) for ledger, own in zip(ledgers, measured, strict=True)]
    tables = {
        "network_costs": pl.concat(costs).select(empty(NETWORK_COSTS).columns),
        "line_quantities": pl.concat(measured),
    }
    tables |= {name: pl.concat(one.tables.get(t.name, empty(t)) for one in answers) for name, t in DRAWN.items()}

    is_sized = LOSSES[0] in ledgers[0].components
    notes = [*charges.left_out(study.settings.network, zone_map is not None, sized=is_sized), *answers[0].notes]
    for scenario, answer in zip(prices[1:], answers[1:], strict=True):
        said = {note.text.partition(":")[0] for note in notes}
        new = [note for note in answer.notes if note.topic == UNWORKABLE and note.text.partition(":")[0] not in said]
        notes += [
            Note("warning", "network", f'{note.text} This is in the scenario "{scenario.scenario}".') for note in new
        ]
    capital = costs[0].group_by("configuration", maintain_order=True).agg(pl.col("capital_cost").sum().round())
    return Result(tables, notes, figures={f"{name}_capital": cost for name, cost in capital.iter_rows() if cost})
