"""Runs one of the services of `irrigrid ui`, and ends it, with all its children, when the parent is gone.

The parent holds this process's standard input open, so the end of that input tells even of a kill -9.
"""

import os
import runpy
import sys
import threading
from contextlib import suppress

import psutil

from ...core.process import tune_process

GRACE_SECONDS = 5


def end(processes: list[psutil.Process]) -> None:
    """Ask each process to stop, and kill those that do not."""
    for process in processes:
        with suppress(psutil.Error):
            process.terminate()
    for process in psutil.wait_procs(processes, GRACE_SECONDS)[1]:
        with suppress(psutil.Error):
            process.kill()


def _end_with_parent(pipe: int) -> None:
    os.read(pipe, 1)
    end(psutil.Process().children(recursive=True))
    os._exit(0)


if __name__ == "__main__":
    threading.Thread(target=_end_with_parent, args=(os.dup(0),), daemon=True).start()
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    tune_process()
    del sys.argv[0]
    runpy.run_module(sys.argv[0], run_name="__main__")
