"""Dagster's assets and asset checks, made from the steps that `pipeline` declares."""

from collections.abc import Iterator
from dataclasses import asdict, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import dagster as dg
import numpy as np

from ..pipeline import head_start
from ..pipeline.steps import Check, Figures, Result, Step, Verdict
from . import partitions
from .platform.resource import StudyResource

MOST_FAULTS = 50
# Steps that the ranking does not need. They wait for the others, so that the UI shows it first.
# The hours of `dispatch` are loaded into the database during those that follow it.
LAST = ("cheapest_mix", "diesel_farms", "dispatch", "size_ranges", "sensitivity")
# With a second process these come early instead, so that loading the hours does not hold up the end.
MEANWHILE = ("diesel_farms", "dispatch")


def definition(step: Step) -> dg.AssetsDefinition:
    """One Dagster step. Its inputs are the step's arguments, and its outputs the step's tables and verdicts."""
    partitioned = "partitions" in step.arguments
    ins = {name: dg.AssetIn() for name in ([*step.reads, partitions.TABLE] if partitioned else step.reads)}

    def compute(context: Any, study: StudyResource, **tables: Any) -> Iterator[dg.Output | dg.AssetCheckResult]:
        with TemporaryDirectory() as scratch:
            given = {"study": study.context, "prices": study.loaded.prices, "scratch": Path(scratch)}
            if partitioned:
                given["partitions"] = partitions.selection(
                    context, study.staging, step, tables[partitions.TABLE].collect()
                )
            second_figures = head_start.wait_for(step.name) if step.is_slow else {}
            frames, result = step.run(tables | given)
            result = replace(result, figures=second_figures or result.figures)  # only those count its solves
            figures = partitions.show(context, next(iter(frames)), result) if partitioned else result.figures
            for index, (name, frame) in enumerate(frames.items()):
                if dg.AssetKey(name) in context.selected_asset_keys:
                    yield dg.Output(frame, name, metadata=_metadata(result, figures) if index == 0 else None)
                else:  # one asset of a partitioned step may be selected alone, but its tables must stay a set
                    study.staging.write(name, frame)
        for check in step.checks:
            yield _check_result(check, result.verdicts[check.name])
        step.raise_faults(result)

    compute.__doc__ = step.function.__doc__
    compute.__annotations__.pop("context")  # whose type differs between assets and checks
    if not step.makes:
        specs = [_check_spec(check, [*step.reads, *step.roots]) for check in step.checks]
        return dg.multi_asset_check(name=step.name, specs=specs, ins=ins)(compute)
    return dg.multi_asset(
        name=step.name,
        outs={
            name: dg.AssetOut(
                description=text, group_name=step.group, kinds=set(step.kinds), is_required=not partitioned
            )
            for name, text in step.makes.items()
        },
        ins=ins,
        deps=step.roots,
        check_specs=[_check_spec(check, []) for check in step.checks],
        op_tags={"dagster/priority": _priority(step)},
        can_subset=partitioned,
        partitions_def=partitions.PARTITIONS if partitioned else None,
        backfill_policy=dg.BackfillPolicy.single_run() if partitioned else None,
    )(compute)


def _priority(step: Step) -> int:
    if head_start.has_begun() and step.name in MEANWHILE:
        return 1
    return -1 - LAST.index(step.name) if step.name in LAST else 0


def _metadata(result: Result, figures: Figures) -> dict[str, Any]:
    """The IO manager stages the notes and sources that it finds here."""
    metadata = _plain(figures)
    for key, items in (("notes", result.notes), ("sources", result.sources)):
        if items:
            metadata[key] = dg.MetadataValue.json([asdict(item) for item in items])
    return metadata


def _plain(figures: Figures) -> dict[str, Any]:
    return {key: value.item() if isinstance(value, np.generic) else value for key, value in figures.items()}


def _check_spec(check: Check, reads: list[str]) -> dg.AssetCheckSpec:
    others = [name for name in reads if name != check.table]
    return dg.AssetCheckSpec(
        check.name, asset=check.table, description=check.description, blocking=check.blocking, additional_deps=others
    )


def _check_result(check: Check, verdict: Verdict) -> dg.AssetCheckResult:
    return dg.AssetCheckResult(
        asset_key=check.table,
        check_name=check.name,
        passed=not verdict.faults,
        severity=dg.AssetCheckSeverity.ERROR if check.blocking else dg.AssetCheckSeverity.WARN,
        description="\n".join(verdict.faults[:MOST_FAULTS]) or None,
        metadata=_plain(verdict.figures),
    )
