"""The `irrigrid` command, also as `python -m irrigrid.orchestration`. A run's second process starts before all else."""

import sys
from contextlib import nullcontext

from ..pipeline.head_start import second_process


def main() -> None:
    with second_process() if sys.argv[1:2] == ["run"] else nullcontext():
        from . import cli

        cli.main()


if __name__ == "__main__":
    main()
