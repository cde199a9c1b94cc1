"""Sizing: the partitioned solve, and the table of all its systems."""

import polars as pl

from ...core.configurations import CONFIGURATIONS
from ...core.notes import Note
from ...outputs.store.staging import empty
from ...outputs.tables.supply import SYSTEMS
from ...solvers.supply.consistency import check_region
from ...solvers.supply.design import Design
from ...solvers.supply.region import Region
from ...solvers.supply.results import size_systems, system_row
from ..context import Context
from ..steps import Partitions, Result, Scenarios, step
from .designs import designs_frame, designs_of, flows_frame, in_order, stored_designs
from .sizer import open_sizer

FAR_ABOVE = 0.03
ABOVE_BOUND = pl.when(pl.col("lower_bound") > 0).then(pl.col("annual_cost") / pl.col("lower_bound") - 1)


@step("system_designs", "design_flows", group="supply", kinds=["pyomo", "highs"], is_slow=True)
def system_designs(study: Context, prices: Scenarios, region: Region, partitions: Partitions) -> Result:
    """The least-cost system of one zone in one configuration, in every scenario; with no partition selected, of all.

    `system_designs` has a row a scenario and system. `design_flows` has the hourly flows of each trial point that
    they mix, from which their schedules follow.
    """
    wanted = partitions.selected
    if wanted is None:
        wanted = [(configuration, zone) for configuration in CONFIGURATIONS for zone in region.loads]
    # Every zone's partition of the regional mini-grid stands for the one regional system.
    names = {(c, zone): (c, None if c == "regional_minigrid" else zone) for c, zone in wanted}
    chosen = set(names.values())
    systems = [system for system in region.systems if (system.configuration, system.zone) in chosen]
    check_region(region, prices[0])
    earlier = stored_designs(prices, region, **partitions.stored) if partitions.stored else None
    with open_sizer(study, region.model_data, "sizing", earlier) as sizer:
        designs = size_systems(sizer, region, systems, prices)
    stored = designs_of(partitions.stored["system_designs"]) if earlier else {}
    for scenario, own in zip(prices, designs, strict=True):
        stored |= {(scenario.scenario, s.configuration, s.zone): one for s, one in zip(systems, own, strict=True)}
    flows = {point: sizer.flows[point] for design in stored.values() for point, _ in design.mix}
    base = {(system.configuration, system.zone): design for system, design in zip(systems, designs[0], strict=True)}
    return Result(
        {
            "system_designs": designs_frame((*key, one) for key, one in stored.items()),
            "design_flows": flows_frame(flows),
        },
        figures={"systems": len(systems), "scenarios": len(designs), "hourly_lp_solves": sizer.solves},
        partition_figures={partition: _figures(base.get(name)) for partition, name in names.items()},
    )


def _figures(design: Design | None) -> dict[str, float | str]:
    if design is None:
        return {"system": "none: this configuration builds no generation, or is not offered"}
    return {
        name: round(float(value), 3)
        for name, value in {**design.sizes._asdict(), "annual_cost": design.annual_cost}.items()
    }


@step(group="supply")
def systems(prices: Scenarios, region: Region, system_designs: pl.DataFrame) -> Result:
    """One row a scenario and system, once every partition has been solved."""
    rows = []
    for scenario in prices:
        costs = {on_grid: region.costs(scenario, on_grid) for on_grid in {False, region.sizes_the_grid}}
        for system, design in zip(region.systems, in_order(region, scenario.scenario, system_designs), strict=True):
            rows.append({"scenario": scenario.scenario, **system_row(region, system, design, costs[system.on_grid])})
    table = pl.DataFrame(rows, empty(SYSTEMS).schema)
    return Result(
        table,
        [*([] if region.settings.as_built else _far_above(table)), *_grouped(region)],
        figures={"most_above_lower_bound": table.select(ABOVE_BOUND.max()).item() or 0.0},
    )


def _far_above(table: pl.DataFrame) -> list[Note]:
    """The repair is a search, not a proof, so say where it ends well above the bound."""
    above = table.with_columns(gap=ABOVE_BOUND).filter(pl.col("gap") > FAR_ABOVE)
    if above.is_empty():
        return []
    worst = above.sort("gap", descending=True, maintain_order=True).row(0, named=True)
    where = "" if worst["zone"] is None else f' in zone "{worst["zone"]}"'
    if worst["scenario"] != table["scenario"][0]:  # the first is the base
        where += f' at the prices of scenario "{worst["scenario"]}"'
    text = (
        f"Systems cost up to {worst['gap']:.0%} more than they would if a pump "
        f"could run at any power; the most is {worst['configuration']}{where}. Keeping to a pump's least power "
        "(pump_min_kw) is a search, so a design that it missed may save some or all of that, and change a close "
        "ranking. Check that power, or search one system of the base scenario exactly ([solver] prove)."
    )
    return [Note("warning", "pump minimum", text)]


def _grouped(region: Region) -> list[Note]:
    """Where the regional plant has too few pump classes for every zone to use all of its pumps."""
    if not region.connected or region.pumping.n_unique(["seasons", "rate"]) <= len(region.class_crops):
        return []
    text = (
        "In large shared plants, zones whose pumps or wells lift at like rates are grouped, and held to the slowest of "
        "their group. That errs on the safe side: those plants' costs and lower bounds may be a little high."
    )
    return [Note("assumption", "pump classes", text)]
