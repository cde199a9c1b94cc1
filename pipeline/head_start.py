"""A second process that does the command's slow steps while the first imports Dagster and does the others.

It is the runner, on the output folder's cache. The job still runs every step, but at a slow one it waits for the second
process, and then finds the answers kept. Those go by a hash of their inputs, so it cannot be handed one from other
inputs. If the second process fails or dies, the job does the step itself, and so meets and reports any error.

The second process fetches nothing, and ends with the first, even if that is killed. This module imports little, so
that it can be started at once.
"""

import json
import os
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from subprocess import DEVNULL, PIPE, Popen
from threading import Thread
from typing import Any

from ..core.errors import RunError
from ..core.process import tune_process

Figures = dict[str, Any]
# With more, sizing keeps every core busy by itself, and a second process would only add its memory.
MAX_ZONES = 200


class SecondProcess:
    """It is sent a line of JSON to begin. It answers with one for each slow step done, or an empty line if it fails."""

    def __init__(self, process: Popen[bytes]) -> None:
        self.process, self.is_busy = process, False
        self.done: dict[str, Figures] = {}
        self.retry: dict[str, Any] | None = None

    def send(self, **task: Any) -> None:
        assert self.process.stdin is not None
        with suppress(OSError):  # it has died
            self.process.stdin.write(json.dumps(task).encode() + b"\n")
            self.is_busy = True
        self.retry = None if task["fetched"] else task | {"fetched": True}

    def wait_for(self, step: str) -> Figures:
        """If it got nowhere, it may have lacked a download. The job has made that by now, so it tries once more."""
        assert self.process.stdout is not None
        while step not in self.done and self.is_busy:
            line = self.process.stdout.readline()
            self.is_busy = line.endswith(b"}\n")
            if self.is_busy:
                self.done |= json.loads(line)
            elif self.retry and not self.done:
                self.send(**self.retry)
        return self.done.get(step, {})


_running: list[SecondProcess] = []


@contextmanager
def second_process() -> Iterator[None]:
    """It starts on its imports, and touches no file until `working_on`. There is none on a computer with one core."""
    if _cores() > 1:
        with suppress(OSError):  # the system allows no more processes
            command = [sys.executable, "-P", "-m", __name__, str(os.getpid())]
            _running.append(SecondProcess(Popen(command, bufsize=0, stdin=PIPE, stdout=PIPE, stderr=DEVNULL)))
    try:
        yield
    finally:
        _stop()


@contextmanager
def working_on(study: Path, out: Path) -> Iterator[None]:
    """Hold the output folder's lock around this."""
    for second in _running:
        second.send(study=str(study), out=str(out), fetched=False)
    try:
        yield
    finally:
        _stop()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def _stop() -> None:
    while _running:
        with _running.pop().process as process:
            process.kill()


def has_begun() -> bool:
    return any(second.is_busy for second in _running)


def wait_for(step: str) -> Figures:
    """The figures of a slow step, once the second process has done it; none if it will not."""
    return _running[0].wait_for(step) if _running else {}


def _slow_steps(study: str, out: str, fetched: bool) -> Iterator[dict[str, Figures]]:
    """Do each, and give its figures. Until the job has `fetched` them, prices at a URL are the last run's."""
    from ..core.compiled import keep_compiled_in
    from ..core.urls import is_url
    from ..inputs.http.download import Downloads
    from ..inputs.study.load import load_study
    from ..outputs.store.folder import answers_folder, compiled_folder, downloads_folder, temporary_folder
    from .cache import Cache
    from .study import runner_of

    folder = Path(out)
    keep_compiled_in(compiled_folder(folder))
    temporary_folder(folder).mkdir(exist_ok=True)
    tempfile.tempdir = str(temporary_folder(folder))
    downloads = Downloads(downloads_folder(folder), offline=True)
    loaded = load_study(Path(study), downloads)
    if is_url(loaded.settings.prices) and not fetched:
        raise RunError("The prices have not been fetched yet.")
    runner = runner_of(loaded, downloads=downloads)
    runner.study.cache = Cache(answers_folder(folder))
    if runner.table("zones").height > MAX_ZONES:
        return
    yield from ({step.name: dict(runner.result(step).figures)} for step in runner.steps if step.is_slow)


def _end_with(pid: int) -> None:
    """It cannot wait for the end of its input: on Windows, a thread that does so can hang another's imports."""
    import psutil

    with suppress(psutil.NoSuchProcess):
        first = psutil.Process(pid)
        while first.is_running() and first.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.1)
    os._exit(0)


def _serve(first_pid: int) -> None:
    tune_process()
    Thread(target=_end_with, args=[first_pid], daemon=True).start()
    import_module(".study", __package__)
    import_module(".hashing", __package__).installed()  # the first process is not ready yet anyway
    with os.fdopen(os.dup(1), "wb", buffering=0) as answers:
        os.dup2(2, 1)  # so that nothing a library prints is taken for an answer
        for line in sys.stdin:
            try:
                for figures in _slow_steps(**json.loads(line)):
                    answers.write(json.dumps(figures, default=float).encode() + b"\n")
                os._exit(0)  # which frees its memory at once
            except Exception:
                answers.write(b"\n")


if __name__ == "__main__":
    _serve(int(sys.argv[1]))
