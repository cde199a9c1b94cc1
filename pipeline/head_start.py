"""A second process that does a command's slow steps while the first imports Dagster and does the others.

It is the runner, on the output folder's cache. The job still runs every step, but at a slow one it waits for the second
process, and then finds the answers kept. Those go by a hash of their inputs, so it cannot be handed one from other
inputs. If the second process fails or dies, the job does the step itself, and so meets and reports any error.

The second process fetches nothing, and ends with the first, even if that is killed. This module imports
little, so that it can be started at once.
"""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from threading import Thread
from typing import Any

from ..core.compiled import keep_compiled_in
from ..core.process import tune_process
from ..outputs.store.folder import answers_folder, compiled_folder, downloads_folder, temporary_folder

Figures = dict[str, Any]


class SecondProcess:
    """It is sent a line when it may begin. It answers with a line for each slow step done, then an empty one."""

    def __init__(self, process: subprocess.Popen[bytes]) -> None:
        self.process, self.is_busy, self.tried_again = process, False, False
        self.done: dict[str, Figures] = {}

    def begin(self) -> None:
        assert self.process.stdin is not None
        with suppress(OSError):  # it has died
            self.process.stdin.write(b"\n")
            self.is_busy = True

    def wait_for(self, step: str) -> Figures:
        """If it has got nowhere, it may have lacked a download. The job has made that by now, so it tries once more."""
        assert self.process.stdout is not None
        while step not in self.done and self.is_busy:
            line = self.process.stdout.readline()
            self.is_busy = line.endswith(b"}\n")
            if self.is_busy:
                self.done |= json.loads(line)
            elif not self.done and not self.tried_again:
                self.tried_again = True
                self.begin()
        return self.done.get(step, {})


_running: list[SecondProcess] = []


@contextmanager
def second_process(study: Path, out: Path) -> Iterator[None]:
    """It starts on its imports, and touches no file until `begin`."""
    if "dagster" in sys.modules or (os.cpu_count() or 1) < 2:
        yield
        return
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-P", "-m", __name__, study, out, str(os.getpid())], bufsize=0, **pipes) as process:
        _running.append(SecondProcess(process))
        try:
            yield
        finally:
            _running.clear()
            process.kill()


def begin() -> None:
    """Call this with the output folder's lock held."""
    for process in _running:
        process.begin()


def wait_for(step: str) -> Figures:
    """The figures of a slow step, once the second process has done it; none if it will not."""
    return _running[0].wait_for(step) if _running else {}


def _slow_steps(study: Path, out: Path, *, fetched: bool) -> Iterator[dict[str, Figures]]:
    """Until the job has `fetched` them, prices at a URL are the last run's."""
    from ..core.urls import is_url
    from ..inputs.http.download import Downloads
    from ..inputs.study.load import load_study
    from .cache import Cache
    from .study import runner_of

    keep_compiled_in(compiled_folder(out))
    temporary_folder(out).mkdir(exist_ok=True)
    tempfile.tempdir = str(temporary_folder(out))
    downloads = Downloads(downloads_folder(out), offline=True)
    loaded = load_study(study, downloads)
    if fetched or not is_url(loaded.settings.prices):
        runner = runner_of(loaded, downloads=downloads)
        runner.study.cache = Cache(answers_folder(out))
        yield from ({step.name: dict(runner.result(step).figures)} for step in runner.steps if step.is_slow)


def _end_with(pid: int) -> None:
    import psutil

    with suppress(psutil.NoSuchProcess):
        psutil.Process(pid).wait()
    os._exit(0)


def _serve(study: str, out: str, pid: str) -> None:
    tune_process()
    Thread(target=_end_with, args=[int(pid)], daemon=True).start()
    import_module(".study", __package__)
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    for attempt, _ in enumerate(sys.stdin):
        with suppress(Exception):
            for figures in _slow_steps(Path(study), Path(out), fetched=attempt > 0):
                answers.write(json.dumps(figures, default=float).encode() + b"\n")
                answers.flush()
        answers.write(b"\n")
        answers.flush()


if __name__ == "__main__":
    _serve(*sys.argv[1:])
