"""The safe swap: build the next database beside the last one, and put it in place in one step.

The next database starts as a copy of the last, so whatever an analyst has added to it survives, of any kind.
The caller holds the output folder's lock.
"""

import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path

import duckdb

from ...core.errors import RunError
from ...core.files import checksum, flush
from ...core.notes import Note
from ...sql import literal
from . import catalog, history
from .database import (
    DATABASE,
    PENDING,
    QUIET,
    HeldError,
    attach,
    damaged,
    is_held,
    log_of,
    migrate,
    newest,
    open_file,
    outdated_mark,
    pending_files,
    pending_number,
    remove,
)
from .filled import Ahead, Hashes, remember, start_from
from .history import Run


def publish(out: Path, run: Run, ahead: Ahead | None = None) -> Path:
    """Returns the file that now holds the run: the database, or a pending one if the database is held."""
    database, building, earlier = out / DATABASE, out / "building.duckdb", pending_files(out)
    remove(building)
    try:
        with ExitStack() as hold, ThreadPoolExecutor(1) as meanwhile:
            engine = meanwhile.submit(duckdb.connect)  # which takes as long as the copy does
            try:
                filled = _copy_locked(database, building, hold, ahead)
            except HeldError:
                _copy_unlocked(newest(out), building)
                adopted = _build(engine.result(), building, run, database, earlier, {})
                published = _keep_pending(building, earlier)
            else:
                adopted = _build(engine.result(), building, run, database, earlier, filled)
                if os.name == "nt":  # which cannot replace an open file, even our own
                    hold.close()
                log_of(database).unlink(missing_ok=True)  # replayed on the new file, it would corrupt it
                try:
                    published = building.replace(database)
                except PermissionError:
                    published = _keep_pending(building, earlier)
        for pending in earlier:
            if pending != published:
                _retire(pending, pending in adopted)
        return published
    finally:
        remove(building)


def _keep_pending(building: Path, earlier: list[Path]) -> Path:
    """Take the place of the last pending file or, if that is held too, the next number."""
    pending = earlier[-1] if earlier else building.with_name(PENDING)
    if not (pending.exists() and is_held(pending)):  # a writer's log would be replayed on the new file
        with suppress(PermissionError):
            return _put(building, pending)
    return _put(building, building.with_name(f"pending-{pending_number(pending) + 1}.duckdb"))


def _put(building: Path, pending: Path) -> Path:
    log_of(pending).unlink(missing_ok=True)
    building.replace(pending)
    outdated_mark(pending).unlink(missing_ok=True)
    return pending


def _retire(pending: Path, adopted: bool) -> None:
    """Remove a pending file whose runs are now in a later one. One that is held is left for a later run."""
    outdated_mark(pending).touch()
    if adopted and not is_held(pending):
        with suppress(PermissionError):
            remove(pending)
            outdated_mark(pending).unlink()


def _copy_locked(database: Path, copy: Path, hold: ExitStack, ahead: Ahead | None) -> Hashes:
    """Copy the database under a read lock, which keeps writers out until `hold` closes. Says what the copy holds."""
    if not database.exists():
        return start_from(None, copy, ahead)
    if log_of(database).exists():  # a writer that died left it: fold in what was committed, if no reader is in the way
        with suppress(HeldError), open_file(database, read_only=False) as db:
            db.execute("CHECKPOINT")
    hold.enter_context(open_file(database, read_only=True))
    # Closing any handle on a file drops this process's POSIX locks on it, so this one stays open too.
    source = hold.enter_context(database.open("rb"))
    if not log_of(database).exists():
        return start_from(source, copy, ahead)
    start_from(source, copy, None)
    shutil.copyfile(log_of(database), log_of(copy))
    return {}


def _copy_unlocked(database: Path, copy: Path) -> None:
    """Copy a database that a writer holds, for its history. If it will not keep still, the copy starts empty."""
    try:
        before = database.stat().st_mtime_ns
        shutil.copyfile(database, copy)
        open_file(copy, read_only=True).close()
        if database.stat().st_mtime_ns == before:
            return
    except (PermissionError, RunError):
        pass
    remove(copy)


def _build(
    db: duckdb.DuckDBPyConnection, building: Path, run: Run, database: Path, earlier: list[Path], filled: Hashes
) -> list[Path]:
    """Closes `db`. Returns the `earlier` pending files whose history it has taken over."""
    with db:
        hashes = {name: checksum(file) for name, file in run.files.items()}
        unchanged = {name for name, _ in hashes.items() & filled.items()}
        db.execute(QUIET)
        db.execute(f"SET temp_directory = {literal(f'{building}.tmp')}")
        copied = building.exists()
        attach(db, building)
        try:
            db.begin()
            migrate(db, database)
            renamed = catalog.clear(db, run.currency, unchanged)
            db.commit()
            if copied:
                db.execute("CHECKPOINT building")  # frees the last run's space for this one
        except duckdb.Error as error:
            if not copied:
                raise
            raise damaged(database, error) from None
        adopted = [pending for pending in earlier if _adopt(db, pending)]
        db.begin()
        catalog.create(db, run.files, run.currency, unchanged)
        _insert_notes(db, [*renamed, *run.notes])
        history.record(db, run)
        db.commit()
        db.execute("CHECKPOINT building")
    flush(building)
    remember(building, hashes)
    return adopted


def _insert_notes(db: duckdb.DuckDBPyConnection, notes: list[Note]) -> None:
    catalog.insert(db, "latest.notes", [(note.level, note.topic, note.text) for note in notes if note.level != "read"])
    catalog.insert(db, "latest.inputs_read", [(note.topic, note.text) for note in notes if note.level == "read"])


def _adopt(db: duckdb.DuckDBPyConnection, pending: Path) -> bool:
    """Take over the history of a pending file, from a copy, since any program may have it open. False if it cannot."""
    with suppress(HeldError):
        open_file(pending, read_only=True).close()  # says why, if it cannot be read
    copy = pending.with_name(".adopted.partial")
    try:
        _copy_unlocked(pending, copy)
        if not copy.exists():
            return False
        db.execute(f"ATTACH {literal(str(copy))} AS pending (TYPE duckdb, READ_ONLY)")
        history.adopt(db, "pending")
        db.execute("DETACH pending")
        return True
    finally:
        with suppress(PermissionError):
            remove(copy)
