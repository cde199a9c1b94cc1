"""Whole runs of a small study."""

import os
import shutil
import signal
import socket
import subprocess
import sys
from threading import Timer
from unittest import mock

import dagster as dg
import duckdb
import polars as pl
import pytest

from irrigrid import sql
from irrigrid.core.errors import RunError
from irrigrid.inputs.study.load import read_settings
from irrigrid.orchestration.execute import execute
from irrigrid.orchestration.instance import ACTIVE, fail_abandoned_runs, open_instance
from irrigrid.orchestration.job import JOB, study_definitions
from irrigrid.orchestration.options import Options
from irrigrid.outputs.store.database import DATABASE, PENDING
from irrigrid.outputs.store.folder import locked
from irrigrid.outputs.tables import tables, views
from irrigrid.solvers.supply.benders.sizer import Sizer
from irrigrid.solvers.supply.benders.subproblem import Subproblem
from tests.support import ROOT, irrigrid, query, run_study

from .support import STUDY, ZONES, analyst, small_study

posix_only = pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals and limits")


STALLING = """
import time
from irrigrid.assets.platform import publishing
from irrigrid.orchestration.cli import main

def stall(*arguments):
    print("stalled", flush=True)
    while True:
        time.sleep(0.1)

publishing.publish = stall
main()
"""


def command(study, out, program=("-m", "irrigrid.orchestration"), **options):
    arguments = [sys.executable, "-P", *program, "run", study, "--out", out]
    return subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **options)


def materialize(study, out, *names):
    job = study_definitions(Options.of(study, out), read_settings(study)).resolve_job_def(JOB)
    with open_instance(out) as instance:
        job.execute_in_process(instance=instance, asset_selection=[dg.AssetKey(name) for name in names])


def test_a_run_prints_its_answer_and_keeps_what_it_was_made_from(first):
    study, out, text = first
    assert "synthetic" in text and "Extending the grid" in text and "Since the run" not in text
    assert query(out, "SELECT trigger, study FROM runs").rows() == [("command", "Two [bold]zones")]
    assert {"study.toml", "prices.csv", "zones.csv", "climate.csv"} == set(query(out, "FROM run_inputs")["origin"])
    settings = {key: rest for key, *rest in query(out, "FROM study_settings").rows()}
    assert (settings["seasons.1.name"], settings["pv.life_years"]) == (["dry", False], ["15", True])
    assert sorted(path.name for path in study.parent.iterdir()) == [out.name, study.name]
    assert sorted(path.name for path in out.iterdir()) == ["cache", "dagster", "report.html", DATABASE, "staging"]


def test_the_history_keeps_every_column_of_lcoe(first):
    columns = ", ".join(column.name for column in views()["lcoe"].columns)
    now = query(first[1], f"SELECT {columns} FROM lcoe ORDER BY ALL")
    assert now.height == 5 and query(first[1], f"SELECT {columns} FROM lcoe_history ORDER BY ALL").equals(now)


def test_questions_not_asked_are_published_empty(first):
    assert query(first[1], "FROM operator_weeks").is_empty() and "operator_weeks" in tables()


@pytest.mark.parametrize("name", sql.names("queries"))
def test_every_named_query_answers(first, name):
    code, text = irrigrid("sql", first[0], name, "--out", first[1], "--format", "csv")
    assert code == 0, text
    assert (len(text.splitlines()) > 1) == (name != "what_changed")
    assert f"`{name}`" in (ROOT / "docs/sql.md").read_text()


def test_a_new_tariff_changes_the_winner_with_no_hourly_lp_while_an_analyst_is_writing(again):
    study, out = again
    small_study(study, grid_per_kwh=2)
    with analyst(out / DATABASE, "write"), mock.patch.object(Subproblem, "solve", side_effect=AssertionError):
        code, text = run_study(study, out)
        assert code == 0, text
        assert f"Another program holds {DATABASE}" in text and (out / PENDING).exists()
        assert "grid_per_kwh (base) from 0.01 to 2" in text
        assert "The winner changed: base, from extending the grid to" in text
        assert (
            "winner,base,,grid_extension" in irrigrid("sql", study, "what_changed", "--out", out, "--format=csv").text
        )


def test_a_failed_run_names_every_problem_and_leaves_the_results(again):
    study, out = again
    before = [(out / name).read_bytes() for name in (DATABASE, "report.html")]
    small_study(study, zones=f"{ZONES}007,1\n")
    (study / "climate.csv").write_text("month\n")
    code, text = run_study(study, out)
    assert code == 2 and "zones.csv" in text and "climate.csv" in text and "Traceback" not in text
    assert [(out / name).read_bytes() for name in (DATABASE, "report.html")] == before
    assert irrigrid("check", study).code == 2


def test_part_of_the_graph_is_never_published_over_the_rest(again):
    materialize(*again, "prices")
    with pytest.raises(RunError, match=r"older than their inputs: .*generation_costs"):
        materialize(*again, "database")


def test_one_partition_can_be_materialized_alone(again):
    job = study_definitions(Options.of(*again), read_settings(again[0])).resolve_job_def(JOB)
    with open_instance(again[1]) as instance:
        key = dg.MultiPartitionKey({"configuration": "zone_minigrid", "zone": "007"})
        result = job.execute_in_process(
            instance=instance, asset_selection=[dg.AssetKey("system_designs")], partition_key=key
        )
    made = result.asset_materializations_for_node("system_designs")[0]
    published = query(again[1], "SELECT pv_kw FROM systems WHERE configuration = 'zone_minigrid' AND zone = '007'")
    assert made.partition == key and made.metadata["pv_kw"].value == pytest.approx(published.item(), abs=1e-3)


def test_systems_and_their_hours_come_from_the_stored_designs_with_no_cache_and_no_sizing(again):
    study, out = again
    before = {
        name: pl.read_parquet(out / "staging" / f"{name}.parquet", glob=False) for name in ("systems", "dispatch")
    }
    shutil.rmtree(out / "cache")
    with mock.patch.object(Sizer, "__init__", side_effect=AssertionError("sized again")):
        materialize(study, out, *before)
    for name, table in before.items():
        assert pl.read_parquet(out / "staging" / f"{name}.parquet", glob=False).equals(table)


def test_the_database_alone_cannot_get_past_a_failed_check(again):
    failed = dg.AssetCheckEvaluation(dg.AssetKey("rain_series"), "in_range", passed=False)
    with open_instance(again[1]) as instance:
        instance.report_runless_asset_event(failed)
    with pytest.raises(RunError, match="checks last failed: in_range of rain_series"):
        materialize(*again, "database")


def test_definitions_of_another_graph_fail_clearly(again):
    study, out = again
    settings = read_settings(study)
    small_study(study, STUDY.replace("[[seasons]]", 'air = { file = "climate.csv" }\n[[seasons]]'))
    with pytest.raises(RunError, match="needs other assets than were loaded"):
        execute(Options.of(study, out), settings, lambda *progress: None)


def test_two_runs_at_once_take_turns_and_write_nowhere_else(again, tmp_path):
    study, out = again
    (elsewhere := tmp_path / "elsewhere").mkdir()
    environment = os.environ | dict.fromkeys(("HOME", "TMPDIR", "XDG_CACHE_HOME", "XDG_CONFIG_HOME"), str(elsewhere))
    before = sorted(study.iterdir())
    with locked(out, print):
        both = [command(study, out, env=environment, cwd=elsewhere) for _ in range(2)]
        assert all("Waiting for another run" in process.stdout.readline() for process in both)
    texts = [process.communicate()[0] for process in both]
    assert [process.returncode for process in both] == [0, 0], texts
    assert query(out, "SELECT count(DISTINCT run_id), count(DISTINCT annual_cost) FROM lcoe_history").row(0) == (3, 5)
    assert not list(elsewhere.iterdir()) and sorted(study.iterdir()) == before


@posix_only
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_a_run_that_is_stopped_loses_nothing_and_blocks_nothing(again, name):
    study, out = again
    before = (out / DATABASE).read_bytes()
    program = ("-c", STALLING)
    with command(study, out, program, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as process:
        assert any("stalled" in line for line in process.stdout)
        process.send_signal(getattr(signal, name))
        text = process.communicate()[0]
    assert (out / DATABASE).read_bytes() == before
    if name == "SIGINT":
        assert process.returncode == 1 and "Interrupted" in text and "Traceback" not in text, text
    with open_instance(out) as instance:
        fail_abandoned_runs(instance, ACTIVE)
        assert all(run.is_finished for run in instance.get_runs())


@pytest.mark.parametrize(
    ("stopped", "arguments"),
    [("assets.platform.publishing.publish", ["run"]), ("orchestration.query._statement", ["sql", "ranking"])],
)
def test_ctrl_c_inside_a_query_is_said_plainly(again, monkeypatch, stopped, arguments):
    def interrupted(*_):
        with duckdb.connect(config={"threads": 1}) as db:
            Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
            db.execute("SELECT sum(hash(range)) FROM range(10_000_000_000_000)")

    study, out = again
    monkeypatch.setattr(f"irrigrid.{stopped}", interrupted)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = irrigrid(arguments[0], study, *arguments[1:], "--out", out)
    finally:
        signal.signal(signal.SIGINT, before)
    assert result.code == 1 and "Interrupted" in result.text and "Query" not in result.text


@posix_only
@pytest.mark.parametrize("room_bytes", [2_000, 8_000_000])
def test_a_full_disk_is_said_plainly_and_loses_nothing(again, room_bytes):
    """A limit on the size of files stands in for it: the smaller stops Dagster's own storage, the larger the swap."""
    import resource

    study, out = again
    before = (out / DATABASE).read_bytes()
    process = command(study, out, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room_bytes,) * 2))
    text = process.communicate()[0]
    assert process.returncode == 1 and "disk is full" in text and "Traceback" not in text, text
    assert ("] database" in text) == (room_bytes > 2_000)
    assert (out / DATABASE).read_bytes() == before
    assert sorted(path.name for path in out.iterdir()) == ["cache", "dagster", "report.html", DATABASE, "staging"]


def test_a_scheduler_that_is_down_fails_the_run(again):
    study, out = again
    small_study(study, zones=f"{ZONES}new,3\n")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        code, text = run_study(study, out, "--scheduler", f"tcp://127.0.0.1:{closed.getsockname()[1]}")
    assert code == 1 and "No Dask scheduler answered" in text, text
