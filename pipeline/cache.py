"""Answers kept on disk under a hash of their inputs. Every entry has a checksum, and none is a pickle."""

import io
import json
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

import polars as pl
from xxhash import xxh3_128

from ..core.files import write_whole
from ..core.notes import Note, Source
from ..solvers.answer import Answer
from .hashing import code_hash, content_hash

UNUSED_DAYS = 100  # well over the month between scheduled runs
MAX_BYTES = 2 * 1024**3
_CHECKSUM_BYTES = 16


class Cache:
    """`name` says what kind of thing is kept, and `key` holds all that it depends on but the code and the libraries."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def get(self, name: str, key: tuple) -> bytes | None:
        """What `put` stored, or None if that is missing or damaged."""
        path = self._path(name, key)
        try:
            with path.open("rb", buffering=0) as file:
                checksum, content = file.read(_CHECKSUM_BYTES), file.readall()
            path.touch()
        except OSError:
            return None
        return content if checksum == _checksum(path, content) else None

    def put(self, name: str, key: tuple, content: bytes) -> None:
        path = self._path(name, key)
        try:
            write_whole(path, _checksum(path, content), content)
        except PermissionError:
            if not path.exists():  # else Windows refuses because the run's other process is reading it
                raise

    def answer(self, name: str, key: tuple, make: Callable[[], Answer]) -> Answer:
        key = (content_hash(*key),)  # once, for both looking and keeping
        if (kept := self.get(name, key)) is None:
            kept = _pack(make())
            self.put(name, key, kept)
        return _unpack(kept)  # even when just made, so that a first run and a repeat cannot differ

    def prune(self) -> None:
        """Remove what has long gone unused, and the least recently used past a total size."""
        entries = [(path.stat(), path) for path in self.folder.glob("*.bin")]
        total_bytes, oldest = 0, time.time() - UNUSED_DAYS * 86400
        for status, path in sorted(entries, key=lambda entry: -entry[0].st_mtime):
            total_bytes += status.st_size
            if status.st_mtime < oldest or total_bytes > MAX_BYTES:
                with suppress(OSError):
                    path.unlink()

    def _path(self, name: str, key: tuple) -> Path:
        label = "".join(letter if letter.isascii() and letter.isalnum() else "_" for letter in name[:40])
        return self.folder / f"{label}-{content_hash(code_hash(), name, key)[:40]}.bin"


class MemoryCache(Cache):
    """For a study without an output folder, whose steps must still share what they have solved."""

    def __init__(self) -> None:
        self.entries: dict[str, bytes] = {}

    def get(self, name: str, key: tuple) -> bytes | None:
        return self.entries.get(content_hash(name, key))

    def put(self, name: str, key: tuple, content: bytes) -> None:
        self.entries[content_hash(name, key)] = content


def _checksum(path: Path, content: bytes) -> bytes:
    digest = xxh3_128(path.name.encode())
    digest.update(content)
    return digest.digest()


def _pack(answer: Answer) -> bytes:
    """One line of JSON, then each table as Parquet."""
    parts = {}
    for name, frame in answer.tables.items():
        frame.write_parquet(buffer := io.BytesIO())
        parts[name] = buffer.getvalue()
    heading = {
        "bytes": {name: len(part) for name, part in parts.items()},
        "notes": [asdict(note) for note in answer.notes],
        "sources": [asdict(source) for source in answer.sources],
    }
    return b"".join([json.dumps(heading).encode(), b"\n", *parts.values()])


def _unpack(content: bytes) -> Answer:
    stream = io.BytesIO(content)
    heading = json.loads(stream.readline())
    frames = {name: pl.read_parquet(stream.read(size)) for name, size in heading["bytes"].items()}
    return Answer(frames, [Note(**n) for n in heading["notes"]], [Source(**s) for s in heading["sources"]])
