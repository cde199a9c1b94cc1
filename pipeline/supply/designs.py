"""Designs as tables, and back. With the flows of the trial points that it mixes, a design needs no cut pool."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import groupby
from types import GenericAlias
from typing import Any

import numpy as np
import polars as pl
from pydantic import ConfigDict, TypeAdapter

from ...core.errors import RunError
from ...solvers.supply.benders.cuts import Flows
from ...solvers.supply.costs import Costs
from ...solvers.supply.design import Design
from ...solvers.supply.problem import Load, Sizes
from ...solvers.supply.region import Region
from ..steps import Scenarios

SYSTEM = ("scenario", "configuration", "zone")
HOURLY = pl.List(pl.Float32)
FLOWS = {"point": pl.String, "classes": pl.List(pl.Int64), "battery_kw": HOURLY, "pump_kw": HOURLY}


@dataclass(frozen=True)
class StoredDesigns:
    """What `system_designs` chose: for each scenario's costs, on the grid and off it, the design of each load."""

    designs: dict[Costs, dict[Load, Design]]
    flows: dict[str, Flows]


@cache
def as_json(kind: type) -> TypeAdapter:
    """Writes and reads a list of these, to the last digit."""
    listed: Any = GenericAlias(list, (kind,))
    return TypeAdapter(listed, config=ConfigDict(ser_json_inf_nan="constants"))


def designs_frame(rows: Iterable[tuple[str, str, str | None, Design]]) -> pl.DataFrame:
    """From each design's scenario, configuration and zone. Its sizes and cost stand beside it, for a reader."""
    schema = dict.fromkeys(SYSTEM, pl.String) | dict.fromkeys((*Sizes._fields, "annual_cost"), pl.Float64)
    table = [(*names, *one.sizes, one.annual_cost, as_json(Design).dump_json([one]).decode()) for *names, one in rows]
    return pl.DataFrame(table, schema | {"design": pl.String}, orient="row")


def designs_of(frame: pl.DataFrame) -> dict[tuple[str, str, str | None], Design]:
    """By scenario, configuration and zone."""
    return {row[:-1]: as_json(Design).validate_json(row[-1])[0] for row in frame.select(*SYSTEM, "design").rows()}


def flows_frame(flows: Mapping[str, Flows]) -> pl.DataFrame:
    def lists(name: str) -> pl.Series:
        """Rows of one length go as a matrix: given a list of arrays, Polars may go through every value in Python."""
        alike = groupby((getattr(one, name).ravel() for one in flows.values()), len)
        rows = (pl.Series(name, np.stack(list(arrays))).cast(FLOWS[name]) for _, arrays in alike)
        return pl.concat([pl.Series(name, [], FLOWS[name]), *rows], rechunk=True)

    return pl.DataFrame([pl.Series("point", list(flows), pl.String), *map(lists, list(FLOWS)[1:])])


def flows_of(frame: pl.DataFrame) -> dict[str, Flows]:
    found = {}
    for point, classes, battery_kw, pump_kw in zip(*frame.select(*FLOWS), strict=True):
        by_class = pump_kw.to_numpy().reshape(len(classes), len(battery_kw))
        found[point] = Flows(battery_kw.to_numpy(), classes.to_numpy(), by_class)
    return found


def in_order(region: Region, scenario: str, system_designs: pl.DataFrame) -> list[Design]:
    """The stored design of each of the region's systems."""
    stored = designs_of(system_designs.filter(scenario=scenario))
    if missing := [system for system in region.systems if (scenario, system.configuration, system.zone) not in stored]:
        raise RunError(
            f"system_designs lacks {len(missing)} of the study's systems, such as {missing[0]}. "
            "Materialize those partitions, or all."
        )
    return [stored[scenario, system.configuration, system.zone] for system in region.systems]


def stored_designs(
    prices: Scenarios, region: Region, system_designs: pl.DataFrame, design_flows: pl.DataFrame
) -> StoredDesigns:
    stored, designs = designs_of(system_designs), {}
    for scenario in prices:
        for on_grid in {False, region.sizes_the_grid}:
            own = designs.setdefault(region.costs(scenario, on_grid), {})
            for system in region.systems:
                if (
                    system.on_grid == on_grid
                    and (key := (scenario.scenario, system.configuration, system.zone)) in stored
                ):
                    own[system.load] = stored[key]
    return StoredDesigns(designs, flows_of(design_flows))
