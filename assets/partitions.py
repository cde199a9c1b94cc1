"""The partitions of a step that takes them: every zone, in every configuration."""

import re
import warnings
from collections.abc import Sequence

import dagster as dg
import polars as pl

from ..core.configurations import CONFIGURATIONS
from ..outputs.store.staging import Staging
from ..pipeline.steps import Figures, Partitions, Result, Step

TABLE = "zone_partitions"
ZONE_PARTITIONS = "zones"
PARTITIONS = dg.MultiPartitionsDefinition(
    {
        "configuration": dg.StaticPartitionsDefinition(CONFIGURATIONS),
        "zone": dg.DynamicPartitionsDefinition(name=ZONE_PARTITIONS),
    }
)
# Each partition's event takes Dagster some 10 ms, so a larger run logs one summary.
MOST_EVENTS = 1000
warnings.filterwarnings("ignore", "Parameter `backfill_policy`", dg.BetaWarning)


def partition_key(zone: str) -> str:
    """A zone's id, with the characters that Dagster reserves written as in a URL."""
    reserved = r"[%|,\[\]\x00-\x1f]|(?<=\.)\."
    return re.sub(reserved, lambda found: f"%{ord(found[0]):02X}", zone)


def register(instance: dg.DagsterInstance, zones: Sequence[str]) -> None:
    """Make the zone partitions exactly these."""
    keys, before = [partition_key(zone) for zone in zones], set(instance.get_dynamic_partitions(ZONE_PARTITIONS))
    for key in before - set(keys):
        instance.delete_dynamic_partition(ZONE_PARTITIONS, key)
    if added := [key for key in keys if key not in before]:
        instance.add_dynamic_partitions(ZONE_PARTITIONS, added)


@dg.asset(group_name="zones")
def zone_partitions(context: dg.AssetExecutionContext, zones: pl.LazyFrame) -> pl.DataFrame:
    """One row a zone, with its key among the partitions of `system_designs`, which this step registers."""
    names = zones.collect()["zone"].to_list()
    register(context.instance, names)
    return pl.DataFrame({"zone": names, "partition": list(map(partition_key, names))})


def selection(context: dg.AssetExecutionContext, staging: Staging, step: Step, keys: pl.DataFrame) -> Partitions:
    """What this run asks of `step`, and what earlier ones have stored since its inputs were last made."""
    read_ns = max(record.written_ns for name in (*step.reads, *step.roots) if (record := staging.record(name)))
    current = [name for name in step.makes if (record := staging.record(name)) and record.written_ns >= read_ns]
    stored = {name: staging.read(name) for name in current}
    if not _has_selection(context):
        return Partitions(None, stored)
    zone_of = dict(keys["partition", "zone"].rows())
    asked = (key.split("|") for key in context.partition_keys)
    return Partitions(frozenset((name, zone_of[key]) for name, key in asked if key in zone_of), stored)


def show(context: dg.AssetExecutionContext, table: str, result: Result) -> Figures:
    """The figures for the step's own event. A run of all partitions also logs an event for each.

    Figures go with the step's first `table` alone.
    """
    each = result.partition_figures
    if _has_selection(context):
        return {**result.figures, **next(iter(each.values()))} if len(each) == 1 else result.figures
    for (configuration, zone), figures in each.items() if len(each) <= MOST_EVENTS else ():
        partition = dg.MultiPartitionKey({"configuration": configuration, "zone": partition_key(zone)})
        for key in context.selected_asset_keys:
            metadata = dict(figures) if key.path[-1] == table else None
            context.log_event(dg.AssetMaterialization(key, partition=partition, metadata=metadata))
    return result.figures


def _has_selection(context: dg.AssetExecutionContext) -> bool:
    return context.has_partition_key or context.has_partition_key_range
