"""The `irrigrid` command, also as `python -m irrigrid.orchestration`."""

import atexit
import os
import sys
from contextlib import nullcontext

from ..pipeline.head_start import second_process


def main() -> None:
    """A run's second process starts before all else is imported."""
    is_run, succeeded = sys.argv[1:2] == ["run"], False

    @atexit.register  # before any library's own, so it is called last
    def end_at_once() -> None:
        """Every file is closed by now. Python would go on to take its modules apart, object by object."""
        if is_run and succeeded:
            for stream in filter(None, (sys.stdout, sys.stderr)):
                stream.flush()
            os._exit(0)

    with second_process() if is_run else nullcontext():
        from . import cli

        try:
            cli.main()
        except SystemExit as stop:
            succeeded = stop.code == 0
            raise


if __name__ == "__main__":
    main()
