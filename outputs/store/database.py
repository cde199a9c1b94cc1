"""Opening the results database, and its schema version."""

import os
import re
from pathlib import Path

import duckdb

from ... import sql
from ...core.errors import InputError, RunError

DATABASE = "results.duckdb"
# Holds the newest results while another program keeps DATABASE from being replaced.
PENDING = "pending.duckdb"
# For every connection.
QUIET = "SET autoinstall_known_extensions = false; SET enable_progress_bar = false"
# The oldest format, so that the DuckDB inside an analyst's other tools can read the file.
STORAGE_VERSION = "v1.0.0"


class HeldError(RunError):
    """Another program has the database open for writing."""


def newest(out: Path) -> Path:
    """The database of an output folder that has the last run in it."""
    waiting = [path for path in pending_files(out) if not outdated_mark(path).exists()]
    return waiting[-1] if waiting else out / DATABASE


def pending_files(out: Path) -> list[Path]:
    """PENDING, and the numbered ones that were written while that was held too, in order."""
    found = [path for path in out.glob("pending*.duckdb") if re.fullmatch(r"pending(-\d+)?", path.stem)]
    return sorted(found, key=pending_number)


def pending_number(pending: Path) -> int:
    return int(pending.stem.partition("-")[2] or 1)


def outdated_mark(pending: Path) -> Path:
    """An empty file that says that later results exist, while another program keeps `pending` from being removed."""
    return pending.with_suffix(".outdated")


def log_of(database: Path) -> Path:
    return database.with_name(database.name + ".wal")


def remove(database: Path) -> None:
    log_of(database).unlink(missing_ok=True)
    database.unlink(missing_ok=True)


def attach(db: duckdb.DuckDBPyConnection, file: Path) -> None:
    """Work in this file, by the name `building`. It is made if there is none."""
    options = "" if file.exists() else f"(STORAGE_VERSION '{STORAGE_VERSION}')"
    db.execute(f"ATTACH {sql.literal(str(file))} AS building {options}; USE building")


def connect(database: Path) -> duckdb.DuckDBPyConnection:
    """Open results read-only. Tables that are not public are found by their bare names too."""
    if not database.is_file():
        raise InputError(f"{database}: there are no results yet. Run the study first, with the same --out.")
    db = open_file(database, read_only=True)
    try:
        if schema_version(db, database):
            db.execute("SET search_path = 'main,latest'")
    except BaseException:
        db.close()
        raise
    return db


def open_file(database: Path, read_only: bool) -> duckdb.DuckDBPyConnection:
    try:
        db = duckdb.connect(database, read_only=read_only)
    except duckdb.Error as error:
        raise _why_not(database, error) from None
    db.execute(QUIET)
    return db


def is_held(database: Path) -> bool:
    """Whether another program keeps the file from being replaced. On Windows a reader does, too."""
    try:
        open_file(database, read_only=os.name != "nt").close()
    except RunError as error:
        return isinstance(error, HeldError)
    return False


def _why_not(database: Path, error: duckdb.Error) -> RunError:
    held = ("lock on file", "already open", "another process", "different configuration", "file handle conflict")
    if any(words in str(error) for words in held):
        return HeldError(f"{database} is open for writing in another program. Close it, or open it read-only there.")
    return damaged(database, error)


def damaged(database: Path, error: Exception) -> RunError:
    return RunError(
        f"{database} cannot be read, and was left as it is: {str(error).splitlines()[0]}\n"
        "Restore it from a backup, or move it away and run again, which starts a new history."
    )


def schema_version(db: duckdb.DuckDBPyConnection, database: Path) -> int:
    """The last migration applied, or 0. A database of a later Irrigrid is refused."""
    here = "database_name = current_database() AND schema_name = 'history' AND table_name = 'migrations'"
    if not db.execute(f"FROM duckdb_tables() WHERE {here}").fetchall():
        return 0
    version = db.execute("SELECT coalesce(max(version), 0) FROM history.migrations").fetchall()[0][0]
    if version > (known := len(sql.names("migrations"))):
        raise RunError(
            f"{database} has schema version {version}, and this Irrigrid knows up to {known}. It was left as it is. "
            "Upgrade Irrigrid, or choose another --out."
        )
    return version


def migrate(db: duckdb.DuckDBPyConnection, database: Path) -> None:
    """Apply the numbered migrations that `db` lacks. `database` is its name in messages."""
    done = schema_version(db, database)
    for version, name in enumerate(sql.names("migrations")[done:], done + 1):
        db.execute(sql.statement(f"migrations/{name}"))
        db.execute(f"INSERT INTO history.migrations VALUES ({version}, {sql.literal(name)})")
