"""The command's second process: it changes no result, and nothing depends on its surviving."""

import shutil
import subprocess
import sys
import tempfile
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest
from polars.testing import assert_frame_equal

from irrigrid.pipeline import head_start
from irrigrid.solvers.supply.benders.subproblem import Subproblem
from tests.support import query, run_study

from .support import STUDY, small_study

VIEWS = ("systems", "lcoe", "plan", "investments", "break_even", "tornado", "what_if", "size_ranges", "dispatch")


@pytest.fixture
def second(monkeypatch):
    monkeypatch.setattr(head_start, "_cores", lambda: 2)
    with head_start.second_process():
        yield head_start._running[0].process


@pytest.fixture
def solves(monkeypatch):
    """The name of the step under way, for each hourly LP that is solved in this process."""
    found, waited, solve, wait_for = [], [""], Subproblem.solve, head_start.wait_for
    monkeypatch.setattr(head_start, "wait_for", lambda step: waited.append(step) or wait_for(step))
    monkeypatch.setattr(Subproblem, "solve", lambda *given: found.append(waited[-1]) or solve(*given))
    return found


def run(study, out):
    code, text = run_study(study, out)
    assert code == 0, text


def assert_same(one, other):
    for view in VIEWS:
        assert_frame_equal(*(query(out, f"FROM {view} ORDER BY ALL") for out in (one, other)), check_exact=True)


def test_it_does_the_slow_steps_to_the_same_figures_and_ends_with_the_job(first, tmp_path, second, solves):
    run(first[0], tmp_path)
    assert not {"system_designs", "sensitivity"} & set(solves)
    assert second.returncode is not None
    assert_same(first[1], tmp_path)


def test_a_new_price_also_gives_the_same_figures_with_it_as_without(again, first, tmp_path, second):
    study, out = again
    small_study(study, diesel_per_litre=1.6)
    run(study, out)
    run(study, alone := shutil.copytree(first[1], tmp_path / "alone"))
    assert_same(out, alone)


def test_the_command_prints_all_and_ends_well_without_importing_scipys_solvers(again):
    study, out = again
    small_study(study, diesel_per_litre=1.6)
    script = (
        "import atexit, sys; from irrigrid.orchestration import __main__, cli\n"
        "from irrigrid.pipeline import head_start; head_start._cores, invoke = lambda: 1, cli.invoke\n"
        "said = lambda: print({'scipy.sparse', 'scipy.optimize', 'scipy.linalg'} & set(sys.modules))\n"
        "cli.invoke = lambda arguments: atexit.register(said) and invoke(arguments)\n"
        "__main__.main()"
    )
    printed = subprocess.check_output([sys.executable, "-P", "-c", script, "run", study, "--out", out])
    assert printed.splitlines()[-1] == b"set()" and b"report.html" in printed


def test_the_job_does_the_steps_itself_if_it_dies(first, tmp_path, second, solves):
    second.kill()
    second.wait()
    run(first[0], tmp_path)
    assert "system_designs" in solves
    assert_same(first[1], tmp_path)


def test_there_is_none_where_none_can_be_started(monkeypatch, tmp_path):
    monkeypatch.setattr(head_start, "_cores", lambda: 2)
    monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
    with head_start.second_process(), head_start.working_on(tmp_path, tmp_path):
        assert not head_start.has_begun() and head_start.wait_for("system_designs") == {}


def test_it_leaves_a_study_of_many_zones_to_the_job(again, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", tempfile.tempdir)  # which it sets
    zones = query(again[1], "FROM zones").height
    for most, is_used in ((zones, True), (zones - 1, False)):
        monkeypatch.setattr(head_start, "MAX_ZONES", most)
        assert any(head_start._slow_steps(*map(str, again), fetched=False)) == is_used


def test_an_error_that_it_meets_is_reported_as_it_is_without_it(tmp_path, second):
    study = small_study(tmp_path / "study", f'{STUDY}[generator]\nuse = "never"\n')
    both = [run_study(study, tmp_path / name) for name in ("with", "without")]
    assert both[0].code == 2 and both[0].text.count("kWh short") == 1
    assert both[0].text.splitlines()[-1] == both[1].text.splitlines()[-1]


def test_prices_at_an_address_are_fetched_once_and_it_then_works_with_them(first, tmp_path, second, solves):
    asked = []

    class Handler(SimpleHTTPRequestHandler):
        def log_request(self, *_):
            asked.append(self.path)

    with HTTPServer(("127.0.0.1", 0), partial(Handler, directory=first[0])) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        toml = f'prices = "http://127.0.0.1:{server.server_port}/prices.csv"\n{STUDY}'
        run(small_study(tmp_path / "study", toml, diesel_per_litre=9), tmp_path / "out")
        server.shutdown()
    assert asked == ["/prices.csv"] and "system_designs" not in solves
    assert_same(first[1], tmp_path / "out")


def test_it_ends_when_the_first_process_is_killed_though_nothing_waits_for_that_one():
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as killed:
        command = [sys.executable, "-P", "-m", head_start.__name__, str(killed.pid)]
        with subprocess.Popen(command, stdin=subprocess.PIPE) as second:
            killed.kill()
            assert second.wait(timeout=600) == 0
