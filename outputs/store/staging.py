"""Where steps leave their tables, as Parquet, until the last step publishes them together."""

import io
import json
import time
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path

import polars as pl

from ...core.errors import RunError
from ...core.files import replacing, write_whole
from ...core.notes import Note, Source
from ..tables import tables
from ..tables.schema import Table

TYPES = {
    "VARCHAR": pl.String(),
    "DOUBLE": pl.Float64(),
    "BIGINT": pl.Int64(),
    "BOOLEAN": pl.Boolean(),
    "DATE": pl.Date(),
    "TIMESTAMP": pl.Datetime("us"),
}
HELD_BYTES = 1024**2


@dataclass(frozen=True)
class Record:
    """What is kept beside a staged table. `fingerprint` stands for the inputs and the code that made it."""

    fingerprint: str
    written_ns: int
    rows: int
    notes: list[Note]
    sources: list[Source]


@dataclass(frozen=True)
class Encoded:
    """A table as `encode` gave it. It is staged as it is, which spares a large one being read and written again."""

    content: bytes

    def lazy(self) -> pl.LazyFrame:
        return pl.scan_parquet(self.content)


Frame = pl.DataFrame | pl.LazyFrame | Encoded


def empty(table: Table) -> pl.DataFrame:
    """A declared table with no rows."""
    return pl.DataFrame(schema={column.name: TYPES[column.type] for column in table.columns})


def conform(frame: pl.LazyFrame, table: Table) -> pl.LazyFrame:
    """The declared columns, in their order and types. Any other difference is a bug in the step, and raises."""
    found, wanted = frame.collect_schema(), empty(table).schema
    if not found:
        return empty(table).lazy()
    missing, extra = [name for name in wanted if name not in found], [name for name in found if name not in wanted]
    if missing or extra:
        raise ValueError(f"{table.name} differs from its declaration: missing {missing}, not declared {extra}.")
    for name, kind in found.items():
        if isinstance(kind, pl.Datetime) and kind.time_zone:
            raise ValueError(f"{table.name}.{name} has a time zone; published times are on the local clock.")
        if (
            kind.is_float()
            and wanted[name] == pl.Int64
            and frame.select((pl.col(name) % 1 != 0).any()).collect().item()
        ):
            raise ValueError(f"{table.name}.{name} is declared as whole numbers, and holds fractions.")
    return frame.select(pl.col(name).cast(kind) for name, kind in wanted.items())


def _scan(path: Path) -> pl.LazyFrame:
    return pl.scan_parquet(path, glob=False, hive_partitioning=False)


def refuse_non_finite(frame: pl.LazyFrame, name: str) -> None:
    faults = frame.select(pl.selectors.float().is_finite().not_().any()).collect(engine="streaming")
    if columns := [column.name for column in faults if column.item()]:
        raise ValueError(f"{name} holds NaN or infinity in {', '.join(columns)}; an unknown value must be null.")


def encode(frame: pl.DataFrame, table: Table) -> bytes:
    """As Parquet, held to its declaration."""
    refuse_non_finite(lazy := conform(frame.lazy(), table), table.name)
    lazy.sink_parquet(buffer := io.BytesIO(), compression="lz4")
    return buffer.getvalue()


class Staging:
    """Tables by name. Only those made from the inputs that `fingerprint` stands for can be read."""

    def __init__(self, folder: Path, fingerprint: str) -> None:
        self.folder = folder
        self.fingerprint = fingerprint
        self._held: dict[tuple[str, int], pl.LazyFrame] = {}  # small tables that it wrote, by name and time

    def path(self, name: str) -> Path:
        return self.folder / f"{name}.parquet"

    def write(self, name: str, frame: Frame, notes: Iterable[Note] = (), sources: Iterable[Source] = ()) -> Record:
        """Stage a table, held to its declaration if it has one. A lazy frame streams, and may scan the old table."""
        table, beside = tables().get(name), self.path(name).with_suffix(".json")
        is_small = isinstance(frame, pl.DataFrame) and frame.estimated_size() <= HELD_BYTES
        with replacing(self.path(name)) as partial:
            if isinstance(frame, Encoded):
                partial.write_bytes(frame.content)
                written = _scan(partial)
            else:
                lazy = conform(frame.lazy(), table) if table else frame.lazy()
                lazy.sink_parquet(partial, compression="lz4")
                written = lazy.collect().lazy() if is_small else _scan(partial)
                if table:
                    refuse_non_finite(written, name)
            rows = written.select(pl.len()).collect().item()
            beside.unlink(missing_ok=True)  # so that no crash leaves the old record beside the new table
        record = Record(self.fingerprint, time.time_ns(), rows, list(notes), list(sources))
        write_whole(beside, json.dumps(asdict(record)).encode())
        if is_small:
            self._held[name, record.written_ns] = written
        return record

    def record(self, name: str) -> Record | None:
        """None unless the table is staged, and from the present inputs."""
        try:
            kept = json.loads(self.path(name).with_suffix(".json").read_bytes())
            notes, sources = [Note(**n) for n in kept["notes"]], [Source(**s) for s in kept["sources"]]
            record = Record(**{**kept, "notes": notes, "sources": sources})
        except (OSError, ValueError, TypeError, KeyError):
            return None
        return record if record.fingerprint == self.fingerprint and self.path(name).exists() else None

    def scan(self, name: str) -> pl.LazyFrame:
        if (record := self.record(name)) is None:
            raise RunError(f"{name} has not been made from the study as it now is. Materialize it first, or all.")
        held = self._held.get((name, record.written_ns))
        return _scan(self.path(name)) if held is None else held

    def read(self, name: str) -> pl.DataFrame:
        return self.scan(name).collect()
