"""The output folder, which holds all that a run writes, and its lock."""

import re
import shutil
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from ...core.compiled import keep_compiled_in
from ...core.errors import InputError

REPORT = "report.html"


def default_out(study: Path) -> Path:
    return (study.parent if study.is_file() else study) / "results"


def downloads_folder(out: Path) -> Path:
    return out / "cache" / "downloads"


def answers_folder(out: Path) -> Path:
    return out / "cache" / "answers"


def compiled_folder(out: Path) -> Path:
    return out / "cache" / "compiled"


def temporary_folder(out: Path) -> Path:
    return out / "cache" / "temporary"


def prepare(out: Path) -> None:
    if re.search(r"\?|%[0-9a-fA-F]{2}", str(out)):  # Dagster makes a URL of the path, and would write elsewhere
        raise InputError(
            f"{out}: Dagster cannot keep its storage under a name with ? or %. Choose a folder with --out."
        )
    try:
        (out / "cache").mkdir(parents=True, exist_ok=True)
        (out / "cache" / "run.lock").touch()
    except OSError as error:
        raise InputError(
            f"{out}: results cannot be written here ({error.strerror}). Choose a folder with --out."
        ) from None


@contextmanager
def locked(out: Path, waiting: Callable[[str], object]) -> Iterator[None]:
    """One run at a time in a folder; the next waits its turn. The system frees the lock of a process that dies."""
    prepare(out)
    keep_compiled_in(compiled_folder(out))
    lock = _lock(out)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        waiting(f"Waiting for another run in {out} to finish.")
        lock.acquire()
    try:
        # Only as the lock is first taken: later, such a file may be one that the run's second process is writing.
        for folder in (out, out / "staging", answers_folder(out)) if lock.lock_counter == 1 else ():
            for left_by_a_crash in folder.glob(".*.partial"):
                left_by_a_crash.unlink()
        yield
    finally:
        lock.release()


@contextmanager
def own_temporary_folder(out: Path) -> Iterator[None]:
    """For the length of a run, libraries make their temporary files inside the output folder."""
    folder, before = temporary_folder(out), tempfile.tempdir
    folder.mkdir(exist_ok=True)
    tempfile.tempdir = str(folder)
    try:
        yield
    finally:
        tempfile.tempdir = before
        shutil.rmtree(folder, ignore_errors=True)


def is_idle(out: Path) -> bool:
    """Whether no run holds the lock. It looks twice, so as not to be fooled as one run hands over to the next."""
    try:
        for pause_s in (0, 1):
            time.sleep(pause_s)
            with _lock(out).acquire(timeout=0):
                pass
    except Timeout:
        return False
    return True


def _lock(out: Path) -> BaseFileLock:
    return FileLock(out / "cache" / "run.lock", is_singleton=True)
