"""Writing a file so that a crash or a full disk leaves the old one whole."""

import hashlib
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import BinaryIO

from xxhash import xxh3_128

HASHED_AT_ONCE_BYTES = 8 * 1024**2  # beside a busy thread, each piece means a wait for the interpreter's lock


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Yield a path beside `target` to write; it takes the place of `target` only if the block ends well."""
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(f".{uuid.uuid4().hex[:12]}.partial")
    try:
        yield partial
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def write_whole(target: Path, *parts: bytes) -> None:
    with replacing(target) as partial, partial.open("wb") as file:
        file.writelines(parts)


def flush(path: Path) -> None:
    """Wait until a file is on the disk, so that a power cut after a rename cannot leave it empty."""
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def file_hash(path: Path) -> str:
    """SHA-256, by which the results name an input."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def checksum(file: Path | BinaryIO) -> str:
    """Tells whether a file of our own has changed, several times as quickly as SHA-256 on an older processor."""
    digest = xxh3_128()
    with file.open("rb") if isinstance(file, Path) else nullcontext(file) as stream:
        while piece := stream.read(HASHED_AT_ONCE_BYTES):
            digest.update(piece)
    return digest.hexdigest()
