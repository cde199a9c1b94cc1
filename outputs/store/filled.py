"""Which staged file each table of the database was filled from, so that no table is loaded twice.

All goes by hashes of whole files. A database that anything else has written to is not known, and is filled anew.
"""

import json
import os
import shutil
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import duckdb

from ...core.files import checksum, write_whole
from ...sql import identifier
from . import catalog
from .database import DATABASE, QUIET, attach, migrate, remove

FILLED = Path("staging", "filled.json")
AHEAD = "ahead.duckdb"

Hashes = dict[str, str]  # of each table's file


@dataclass(frozen=True)
class Ahead:
    """A copy of the database whose hash is `origin`, or a new one, with a table already loaded for the coming run."""

    path: Path
    origin: str | None
    filled: Hashes


def remember(database: Path, filled: Hashes) -> None:
    write_whole(database.parent / FILLED, json.dumps([checksum(database), filled]).encode())


def _remembered(out: Path) -> tuple[str, Hashes]:
    """The hash of the database that was last built, and those of its tables."""
    try:
        database, filled = json.loads((out / FILLED).read_bytes())
        return database, dict(filled)
    except (OSError, ValueError, TypeError):
        return "", {}


def _hash(database: Path) -> str | None:
    return checksum(database) if database.exists() else None


def start_from(database: BinaryIO | None, copy: Path, ahead: Ahead | None) -> Hashes:
    """Make a copy of the open database, if there is one, and say what its tables hold.

    `ahead` serves as that copy if it was made from the same.
    """
    found = database and checksum(database)
    if ahead and ahead.origin == found:
        ahead.path.replace(copy)
        return ahead.filled
    if database:
        database.seek(0)
        with copy.open("wb") as target:
            shutil.copyfileobj(database, target)
    known, filled = _remembered(copy.parent)
    return filled if found == known else {}


def load_ahead(out: Path, name: str, file: Path, currency: str) -> Ahead | None:
    """Load a large table while other steps run. Whatever goes wrong here, publishing meets again and reports."""
    copy, new = out / AHEAD, checksum(file)
    is_first = not (out / DATABASE).exists()
    origin, filled = (None, {}) if is_first else _remembered(out)
    if not is_first and filled.get(name, new) == new:
        return None
    with suppress(OSError, duckdb.Error):
        remove(copy)
        if not is_first:
            shutil.copyfile(out / DATABASE, copy)
        if _hash(copy) == origin:
            config = {"threads": max(1, (os.cpu_count() or 1) - 1), "temp_directory": f"{copy}.tmp"}
            with duckdb.connect(config=config) as db:
                db.execute(QUIET)
                db.execute("SET disabled_compression_methods = 'fsst,alprd'")  # slow to try, and of no use here
                attach(db, copy)
                if is_first:
                    db.begin()
                    migrate(db, copy)
                    catalog.create(db, {}, currency)
                    db.commit()
                db.execute(f"TRUNCATE latest.{identifier(name)}; CHECKPOINT building")
                catalog.fill(db, name, file)
                db.execute("CHECKPOINT building")
            return Ahead(copy, origin, filled | {name: new})
    remove(copy)
    return None
