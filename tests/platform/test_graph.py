"""The graph is the data that flows. To pin a change that is meant: python -m tests.platform.test_graph"""

import subprocess
import sys
import tomllib
from dataclasses import replace
from graphlib import TopologicalSorter
from importlib import import_module
from pathlib import Path
from unittest import mock

import dagster as dg
import polars as pl
import pytest

from irrigrid.assets.graph import study_assets
from irrigrid.assets.platform.publishing import upstream
from irrigrid.core.errors import RunError
from irrigrid.core.questions import QUESTIONS
from irrigrid.inputs.settings.study import Study
from irrigrid.inputs.study.load import load_study, read_settings
from irrigrid.orchestration.instance import open_instance
from irrigrid.orchestration.job import JOB, study_definitions
from irrigrid.orchestration.options import Options
from irrigrid.outputs.store.database import DATABASE
from irrigrid.outputs.store.filled import AHEAD
from irrigrid.outputs.tables import declared
from irrigrid.outputs.tables.schema import Table, View
from irrigrid.pipeline.study import runner_of
from irrigrid.solvers.supply.benders.design import schedule
from tests.support import ROOT, query, run_study

from .support import STUDY, small_study

PINNED = Path(__file__).with_name("graph.txt")


def graph_of_every_question():
    assets = study_assets(read_settings(ROOT / "tests/release/all_questions"))
    reads = upstream(assets)
    assert reads.pop("database") == reads.keys() - {"report"}
    lines = [f"{name}: {' '.join(sorted(reads[name]))}".strip() for name in sorted(reads)]
    specs = (spec for asset in assets for spec in asset.check_specs)
    return lines + sorted(f"{s.name} {'blocks' if s.blocking else 'warns of'} {s.asset_key.path[-1]}" for s in specs)


def test_the_graph_of_a_study_that_asks_every_question():
    assert graph_of_every_question() == PINNED.read_text().splitlines()


@pytest.mark.parametrize("study", ["examples/highlands", "tests/release/all_questions"])
def test_the_folded_graph_flows_one_way(study):
    assets = study_assets(read_settings(ROOT / study))
    group = {spec.key.path[-1]: spec.group_name for asset in assets for spec in asset.specs}
    groups = TopologicalSorter()
    for name, reads in upstream(assets).items():
        groups.add(group[name], *{group[read] for read in reads} - {group[name]})
    order = list(groups.static_order())  # which raises on a circle
    assert (order[0], order[-1]) == ("study", "results")


def test_other_weather_years_flow_only_to_the_steps_that_use_them():
    def readers(toml):
        reads = upstream(study_assets(Study.model_validate(tomllib.loads(STUDY + toml))))
        return [
            {name for name in reads if table in reads[name]} - {"database"}
            for table in ("weather_hourly", "weather_years_hourly")
        ]

    one_year, none = readers("")
    assert "system_designs" in one_year and not none
    assert readers("[solver]\nall_years = true") == [set(), one_year]
    assert readers('[sensitivity]\ndepth = "full"') == [one_year | {"other_years"}, {"other_years"}]


def test_a_step_has_no_way_to_prices_or_tables_but_its_arguments(first):
    study = runner_of(load_study(first[0])).study
    assert study.loaded.prices == () and not {"prices", "staging", "out"} & set(dir(study))


@pytest.mark.parametrize(
    ("replay", "table", "check"),
    [
        ("irrigrid.pipeline.supply.dispatch.faults", "dispatch", "schedules_hold"),
        ("irrigrid.solvers.network.validate.faults", "network_lines", "networks_hold"),
    ],
)
def test_a_failed_replay_is_a_failed_check_that_blocks_the_database(again, replay, table, check):
    study, out = again
    (study / "study.toml").write_text(STUDY.replace("surveyed", "# surveyed"))
    (study / "zones.csv").write_text("zone,area_ha,longitude,latitude\na,4,39.2,13.6\nb,2,39.2,13.603\n")
    before = (out / DATABASE).read_bytes()
    with mock.patch(replay, return_value=["it does not hold"]):
        code, text = run_study(study, out)
    assert code == 1 and f"{table} failed the check {check}" in text and "Traceback" not in text, text
    assert "] database" not in text and (out / DATABASE).read_bytes() == before
    key = dg.AssetCheckKey(dg.AssetKey(table), check)
    job = study_definitions(Options.of(study, out), read_settings(study)).resolve_job_def(JOB)
    with open_instance(out) as instance:
        found = instance.event_log_storage.get_latest_asset_check_execution_by_key([key])[key].evaluation
        alone = job.execute_in_process(
            instance=instance, asset_selection=[dg.AssetKey("database")], raise_on_error=False
        )
    assert not found.passed and "it does not hold" in found.description and not alone.success


@pytest.mark.parametrize(
    ("prices", "replayed"),
    [({}, False), ({"grid_per_kwh": 2, "lv_line_per_m": 3}, False), ({"diesel_per_litre": 1.0001}, True)],
)
def test_schedules_are_replayed_again_only_if_a_plant_has_changed(again, prices, replayed):
    study, out = again
    small_study(study, **prices)
    with mock.patch("irrigrid.pipeline.supply.dispatch.faults", return_value=[]) as audit:
        runner_of(load_study(study), out).table("dispatch")
    assert audit.called == replayed


def test_the_hours_that_are_published_are_those_of_the_new_plants(again):
    study, out = again
    before = query(out, "FROM dispatch")
    small_study(study, diesel_per_litre=0.1)
    assert run_study(study, out)[0] == 0 and not (out / AHEAD).exists()
    after = query(out, "FROM dispatch")
    assert after.equals(pl.read_parquet((out / "staging/dispatch.parquet").read_bytes())) and not after.equals(before)


def test_schedules_that_failed_the_audit_are_not_kept(again):
    study, out = again
    small_study(study, diesel_per_litre=2)
    for _ in range(2):
        with (
            mock.patch("irrigrid.pipeline.supply.dispatch.faults", return_value=["it does not hold"]),
            pytest.raises(RunError, match="schedules_hold"),
        ):
            runner_of(load_study(study), out).table("dispatch")


@pytest.mark.parametrize("value", ["nan", "inf"])
def test_a_schedule_that_is_not_finite_is_named_by_the_audit(again, value):
    def spoilt(*arguments):
        year = schedule(*arguments)
        return replace(year, generator_output_kw=year.generator_output_kw + float(value))

    study, out = again
    small_study(study, diesel_per_litre=2)
    with (
        mock.patch("irrigrid.pipeline.supply.dispatch.schedule", spoilt),
        pytest.raises(RunError, match=r"schedules_hold.*not a number"),
    ):
        runner_of(load_study(study), out).table("dispatch")


def test_the_registry_names_every_part_of_every_question_and_every_table():
    for question in QUESTIONS.values():
        assert question.table in Study.model_fields
        offers = {
            question.settings: ["needs"],
            question.pipeline: ["steps", "check"],
            question.summary: ["summary"],
            question.section: ["section"],
        }
        assert all(callable(getattr(import_module(module), name)) for module in offers for name in offers[module])
    for path in (ROOT / "outputs/tables").glob("[a-z]*.py"):
        found = vars(import_module(f"irrigrid.outputs.tables.{path.stem}")).values()
        assert {one.name for one in found if isinstance(one, Table | View)} <= declared().keys(), path.name


def test_check_starts_no_heavy_library_and_no_question_that_is_not_asked(first):
    unwanted = {"dagster", "great_expectations", "pyomo", "numba", "irrigrid.pipeline.farm", "irrigrid.solvers.farm"}
    script = (
        "import sys; from irrigrid.orchestration.api import check; check(sys.argv[1]);"
        f"print({unwanted} & set(sys.modules))"
    )
    printed = subprocess.run([sys.executable, "-P", "-c", script, first[0]], stdout=subprocess.PIPE, text=True).stdout
    assert printed == "set()\n"


if __name__ == "__main__":
    PINNED.write_text("\n".join(graph_of_every_question()) + "\n")
