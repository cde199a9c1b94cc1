"""The safe swap."""

import os
import random
import shutil
import subprocess
import sys
import time
from contextlib import ExitStack
from unittest import mock

import duckdb
import pytest

from irrigrid import sql
from irrigrid.core.errors import RunError
from irrigrid.outputs.store import catalog, history
from irrigrid.outputs.store.database import DATABASE, PENDING, connect, is_held, newest
from irrigrid.outputs.store.filled import AHEAD, FILLED, load_ahead
from irrigrid.outputs.tables import declared, views
from tests.support import ROOT, query

from .support import analyst, publish_price, stage_price

posix_only = pytest.mark.skipif(os.name == "nt", reason="Windows cannot replace an open file")


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    return publish_price(tmp_path_factory.mktemp("first"), 1, currency="KES").parent


@pytest.fixture
def out(first_run, tmp_path):
    return shutil.copytree(first_run, tmp_path / "résultats [1] it's=x")


def diesel_history(database):
    with connect(database) as db:
        return [value for (value,) in db.execute("SELECT value FROM price_history").fetchall()]


def change(out, statements):
    with duckdb.connect(out / DATABASE) as db:
        db.execute(statements)


def test_everything_published_has_a_comment_and_money_is_in_the_studys_currency(out):
    bare = query(out, "SELECT table_name, column_name FROM duckdb_columns() WHERE NOT internal AND comment IS NULL")
    kept = query(out, "SELECT table_name FROM duckdb_tables() WHERE schema_name = 'history' AND comment IS NULL")
    assert bare.is_empty() and kept.is_empty()
    assert query(out, "FROM duckdb_views() WHERE NOT internal AND comment IS NULL").is_empty()
    comments = query(out, "SELECT column_name, comment FROM duckdb_columns() WHERE table_name = 'lcoe_changes'")
    assert dict(comments.rows())["lcoe_per_kwh"].endswith("[KES/kWh]")


def test_every_view_answers_when_its_question_was_not_asked_and_selects_just_what_it_declares(out):
    with connect(out / DATABASE) as db:
        for name, item in declared().items():
            db.execute(f"FROM {name}").fetchall()
            assert [column[0] for column in db.description] == [column.name for column in item.columns]
    assert sorted(views()) == sql.names("views")


def test_older_clients_can_read_the_file(out):
    publish_price(out, 2)
    tags = query(out, "SELECT tags['storage_version'] FROM duckdb_databases() WHERE database_name = 'results'")
    assert tags.item().startswith("v1.0.0")


def test_all_that_an_analyst_added_survives(out):
    change(
        out,
        """
        CREATE SCHEMA mine; CREATE TYPE soil AS ENUM ('clay', 'sand'); CREATE SEQUENCE ids START 7;
        CREATE TABLE mine.wells (id INT PRIMARY KEY DEFAULT nextval('ids'), kind soil, twice INT AS (id * 2));
        CREATE TABLE mine.visits (well INT REFERENCES mine.wells (id));
        INSERT INTO mine.wells (kind) VALUES ('clay'); INSERT INTO mine.visits VALUES (7);
        COMMENT ON TABLE mine.wells IS 'surveyed'; CREATE INDEX by_well ON mine.visits (well);
        CREATE TABLE latest.extra AS SELECT 3 AS x;
        CREATE MACRO doubled(x) AS 2 * x; CREATE VIEW "dear ""diesel"" " AS SELECT doubled(value) FROM prices;
        CREATE TABLE gone (x INT); CREATE VIEW broken AS FROM gone; DROP TABLE gone;
        """,
    )
    publish_price(out, 2)
    assert query(out, "SELECT id, kind::VARCHAR, twice FROM mine.wells JOIN mine.visits ON id = well").rows() == [
        (7, "clay", 14)
    ]
    assert query(out, 'FROM "dear ""diesel"" "').item() == 4
    assert query(out, "FROM latest.extra").item() == 3
    assert query(out, "SELECT comment FROM duckdb_tables() WHERE table_name = 'wells'").item() == "surveyed"
    assert query(out, "SELECT count(*) FROM duckdb_views() WHERE view_name = 'broken'").item() == 1
    assert diesel_history(out / DATABASE) == [1, 2]


def test_an_analysts_table_with_one_of_our_names_is_renamed_and_not_dropped(out):
    change(out, "DROP VIEW notes; CREATE TABLE Notes AS SELECT 'mine'; COMMENT ON TABLE Notes IS 'kept'")
    change(out, "CREATE OR REPLACE VIEW prices AS SELECT 5")
    publish_price(out, 2)
    assert query(out, "FROM notes_1").item() == "mine"
    assert query(out, "FROM prices_1").item() == 5
    assert "Notes is now Notes_1" in " ".join(query(out, "FROM notes")["text"])


@posix_only
@pytest.mark.parametrize(
    ("edit", "kept"),
    [
        ("DELETE FROM latest.prices; INSERT INTO latest.notes VALUES ('warning', 'mine', 'mine')", True),
        ("DROP VIEW ranking", False),
        ("ALTER TABLE latest.prices ADD mine INTEGER", False),
        ("CREATE OR REPLACE VIEW prices AS SELECT 1 AS value; COMMENT ON VIEW prices IS 'mine'", False),
    ],
)
def test_definitions_are_made_again_only_where_they_were_changed(out, edit, kept):
    change(out, edit)
    with mock.patch.object(catalog, "_comment_history") as last_definition:
        publish_price(out, 2, currency="KES")
    assert query(out, "FROM prices").rows() == [("base", "diesel_per_litre", 2.0)]
    assert query(out, "FROM notes").is_empty() and query(out, "FROM ranking").is_empty()
    assert last_definition.called != kept


@pytest.mark.parametrize(
    ("edit", "currency", "kept"),
    [
        (None, "KES", True),
        (None, "USD", False),
        ("UPDATE latest.prices SET value = 9", "KES", False),
        ("UPDATE latest.prices SET value = 9; PRAGMA disable_checkpoint_on_shutdown", "KES", False),
    ],
)
def test_rows_are_kept_only_if_neither_they_nor_the_database_have_changed(out, edit, currency, kept):
    if edit:
        change(out, edit)
    with analyst(out / DATABASE, "read"), mock.patch.object(catalog, "one_file", wraps=catalog.one_file) as read:
        published = publish_price(out, 1, currency=currency)  # the reader keeps a log from being folded in
    with connect(published) as db:
        assert db.execute("SELECT value FROM prices").fetchall() == [(1,)]
    assert read.called != kept and diesel_history(published) == [1, 1]


@pytest.mark.parametrize("filled", ["", "[]", "{}"])
def test_a_damaged_list_of_what_was_filled_is_passed_over(out, filled):
    (out / FILLED).write_text(filled)
    assert diesel_history(publish_price(out, 2)) == [1, 2]


def test_a_database_restored_from_a_backup_is_filled_again(out):
    backup = (out / DATABASE).read_bytes()
    publish_price(out, 2).write_bytes(backup)
    assert diesel_history(publish_price(out, 2)) == [1, 2]


@pytest.mark.parametrize(("loaded", "used"), [(2, True), (3, False)])
def test_a_table_loaded_ahead_is_published_only_if_it_is_the_runs_own(out, loaded, used):
    ahead = load_ahead(out, "prices", stage_price(out, loaded), "USD")
    with mock.patch.object(catalog, "fill", wraps=catalog.fill) as fill:
        publish_price(out, 2, currency="KES", ahead=ahead)
    assert diesel_history(out / DATABASE) == [1, 2] and fill.called != used


@pytest.mark.parametrize(("loaded", "used"), [(2, True), (3, False)])
def test_a_first_database_that_was_begun_ahead_is_like_any_other(tmp_path, loaded, used):
    early, late = tmp_path / "early", tmp_path / "late"
    ahead = load_ahead(early, "prices", stage_price(early, loaded), "USD")
    with mock.patch.object(catalog, "fill", wraps=catalog.fill) as fill:
        assert diesel_history(publish_price(early, 2, ahead=ahead)) == [2] and fill.called != used
    publish_price(late, 2)
    for listed in (
        "SELECT schema_name, table_name, column_name, data_type, comment FROM duckdb_columns() ORDER BY ALL",
        "SELECT tags['storage_version'] FROM duckdb_databases() WHERE path IS NOT NULL",
        "SELECT * FROM prices",
    ):
        assert query(early, listed).equals(query(late, listed))


def test_a_database_that_is_restored_while_a_first_one_is_begun_ahead_keeps_its_history(out):
    backup = (out / DATABASE).rename(out / "backup")
    ahead = load_ahead(out, "prices", stage_price(out, 2), "USD")
    backup.rename(out / DATABASE)
    assert ahead and diesel_history(publish_price(out, 2, currency="KES", ahead=ahead)) == [1, 2]


def test_what_an_analyst_adds_while_a_table_is_loaded_ahead_survives(out):
    ahead = load_ahead(out, "prices", stage_price(out, 2), "USD")
    change(out, "CREATE TABLE mine AS SELECT 1 AS x")
    publish_price(out, 2, currency="KES", ahead=ahead)
    assert ahead and query(out, "FROM mine").item() == 1 and diesel_history(out / DATABASE) == [1, 2]


def test_nothing_is_loaded_ahead_if_it_is_unchanged_or_the_database_is_not_the_one_published(out):
    assert load_ahead(out, "prices", stage_price(out, 1), "USD") is None
    change(out, "CREATE TABLE mine AS SELECT 1 AS x")
    assert load_ahead(out, "prices", stage_price(out, 2), "USD") is None and not (out / AHEAD).exists()


def test_a_reader_keeps_its_view_while_new_readers_get_the_new_run(out):
    with analyst(out / DATABASE, "read") as ask:
        assert publish_price(out, 2) == out / DATABASE
        assert ask("SELECT value FROM prices") == "[(1.0,)]"
        assert query(out, "SELECT value FROM prices").item() == 2


def test_results_wait_for_a_writer_and_nothing_of_either_is_lost(out):
    with analyst(out / DATABASE, "write") as ask:
        ask("CREATE TABLE mine AS SELECT 1 AS x")
        assert publish_price(out, 2) == publish_price(out, 3) == newest(out) == out / PENDING
        assert diesel_history(out / PENDING)[-2:] == [2, 3]
        assert is_held(out / DATABASE)
        ask("INSERT INTO mine VALUES (2)")
        assert ask("SELECT value FROM prices") == "[(1.0,)]"
    assert not is_held(out / DATABASE)
    assert publish_price(out, 4) == newest(out) == out / DATABASE
    assert diesel_history(out / DATABASE) == [1, 2, 3, 4]
    assert query(out, "SELECT x FROM mine")["x"].to_list() == [1, 2]


def databases(out):
    return sorted(path.name for path in out.iterdir() if path.is_file())


@pytest.mark.parametrize("mode", ["read", "write"])
def test_an_open_pending_file_stops_no_run_and_hides_none(out, mode):
    with ExitStack() as second:
        with analyst(out / DATABASE, "write"):
            ask = second.enter_context(analyst(publish_price(out, 2), mode))
            assert publish_price(out, 3) == newest(out) != out / DATABASE
            ask("CREATE TABLE mine AS SELECT 1" if mode == "write" else "SELECT 1")
            assert diesel_history(newest(out))[-2:] == [2, 3]
        assert publish_price(out, 4) == newest(out) == out / DATABASE
        assert ask("SELECT value FROM prices") == "[(2.0,)]"
    assert publish_price(out, 5) == newest(out)
    assert (diesel_history(out / DATABASE), databases(out)) == ([1, 2, 3, 4, 5], [DATABASE])


@pytest.mark.parametrize("read_only", [True, False])
def test_nor_does_one_that_a_notebook_has_open_in_this_process(out, read_only):
    with analyst(out / DATABASE, "write"):
        pending = publish_price(out, 2)
    with duckdb.connect(pending, read_only=read_only):
        assert publish_price(out, 3) == newest(out) == out / DATABASE
    assert diesel_history(out / DATABASE) == [1, 2, 3]


def test_nor_does_one_that_the_system_will_not_replace_or_remove(out, monkeypatch):
    def as_on_windows(action, *held):
        def refusing(*paths, **options):
            if str(paths[-1]).endswith(held):
                raise PermissionError("in use")
            action(*paths, **options)

        return refusing

    with analyst(out / DATABASE, "write"):
        publish_price(out, 2)
        for name in ("replace", "unlink"):
            monkeypatch.setattr(os, name, as_on_windows(getattr(os, name), PENDING))
        assert publish_price(out, 3) == newest(out) == out / "pending-2.duckdb"
    assert publish_price(out, 4) == newest(out) == out / DATABASE
    assert diesel_history(out / DATABASE) == [1, 2, 3, 4]


def test_a_swap_that_the_system_refuses_leaves_the_results_pending(out, monkeypatch):
    replace = os.replace

    def as_on_windows(source, target):
        if str(target).endswith(DATABASE):
            raise PermissionError("in use")
        replace(source, target)

    monkeypatch.setattr(os, "replace", as_on_windows)
    assert publish_price(out, 2) == out / PENDING
    assert (diesel_history(out / DATABASE), diesel_history(out / PENDING)) == ([1], [1, 2])


@posix_only
def test_no_writer_gets_in_between_the_copy_and_the_swap(out, monkeypatch):
    record, attempts = history.record, []

    def try_to_write(db, run):
        opening = "import duckdb, sys; duckdb.connect(sys.argv[1])"
        attempts.append(subprocess.run([sys.executable, "-c", opening, out / DATABASE], capture_output=True))
        record(db, run)

    monkeypatch.setattr(history, "record", try_to_write)
    publish_price(out, 2)
    assert b"lock" in attempts[0].stderr


def test_the_log_of_a_killed_writer_is_folded_in_and_never_replayed_on_the_new_file(out):
    with analyst(out / DATABASE, "write") as ask:
        ask("CREATE TABLE mine AS SELECT 1 AS x")
        ask.process.kill()
    assert (out / f"{DATABASE}.wal").exists()
    publish_price(out, 2)
    assert not (out / f"{DATABASE}.wal").exists()
    assert query(out, "SELECT x, value FROM mine, prices").rows() == [(1, 2)]


@pytest.mark.parametrize("damage", [lambda kept: b"not a database" * 999, lambda kept: kept[:20000], lambda kept: b""])
def test_a_damaged_database_is_reported_and_left_alone(out, damage):
    (out / DATABASE).write_bytes(damaged := damage((out / DATABASE).read_bytes()))
    with pytest.raises(RunError, match="cannot be read, and was left as it is"):
        publish_price(out, 2)
    assert (out / DATABASE).read_bytes() == damaged
    assert sorted(path.name for path in out.iterdir()) == [DATABASE, "staging"]


def test_a_database_of_a_later_version_is_refused(out):
    change(out, "INSERT INTO history.migrations VALUES (999, 'future')")
    before = (out / DATABASE).read_bytes()
    for attempt in (lambda: publish_price(out, 2), lambda: connect(out / DATABASE)):
        with pytest.raises(RunError, match=r"schema version 999.*Upgrade"):
            attempt()
    assert (out / DATABASE).read_bytes() == before


def test_a_new_migration_is_applied_once_and_keeps_the_history(out, tmp_path, monkeypatch):
    monkeypatch.setattr(sql, "FOLDER", shutil.copytree(sql.FOLDER, tmp_path / "sql"))
    version = len(sql.names("migrations")) + 1
    (sql.FOLDER / f"migrations/{version:03}_owner.sql").write_text("ALTER TABLE history.runs ADD owner VARCHAR")
    publish_price(out, 2)
    publish_price(out, 3)
    assert query(out, "SELECT version FROM history.migrations")["version"].to_list() == list(range(1, version + 1))
    assert diesel_history(out / DATABASE) == [1, 2, 3]


def test_migrations_are_numbered_without_a_gap():
    assert [int(name[:3]) for name in sql.names("migrations")] == list(range(1, len(sql.names("migrations")) + 1))


def test_the_file_does_not_grow_with_every_run(out):
    sizes = [publish_price(out, price).stat().st_size for price in range(2, 8)]
    assert max(sizes[3:]) <= 1.25 * max(sizes[:3])


def test_kill_9_at_any_moment_leaves_a_whole_database(out):
    forever = (
        "import itertools, pathlib, sys; from tests.platform.support import publish_price\n"
        "for price in itertools.count(2): publish_price(pathlib.Path(sys.argv[1]), price); print(flush=True)"
    )
    chance = random.Random(1)
    for _ in range(4):
        with subprocess.Popen([sys.executable, "-c", forever, out], cwd=ROOT, stdout=subprocess.PIPE) as process:
            assert process.stdout.readline()
            time.sleep(chance.uniform(0, 0.8))
            process.kill()
        assert query(out, "SELECT value FROM prices").item() == diesel_history(out / DATABASE)[-1]
        assert query(out, "FROM runs").height == len(diesel_history(out / DATABASE))
