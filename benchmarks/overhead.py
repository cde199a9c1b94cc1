"""What the platform itself costs a run: imports, Dagster and its storage, staging and publishing.

    python -m benchmarks.overhead [STUDY]

The study is run once. Then, in fresh processes, a hollow copy of its graph is run: each step only hands on the table
that the real one made. The report and the questions' own imports are left out.
"""

import json
import subprocess
import sys
import tempfile
import time
from inspect import Parameter, Signature
from pathlib import Path
from typing import Any
from unittest import mock

REPEATS = 3


def main(study: Path) -> None:
    from irrigrid.assets.graph import study_assets
    from irrigrid.assets.platform.publishing import upstream
    from irrigrid.inputs.study.load import read_settings

    reads = upstream(study_assets(read_settings(study)))
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(
            [sys.executable, "-m", "irrigrid.orchestration", "run", study, "--out", Path(folder, "real")],
            check=True,
            capture_output=True,
        )
        Path(folder, "graph.json").write_text(json.dumps({name: sorted(names) for name, names in reads.items()}))
        print(f"{len(reads)} steps. The first run makes Dagster's storage and the database.")
        for _ in range(1 + REPEATS):
            start = time.perf_counter()
            command = [sys.executable, "-m", "benchmarks.overhead", study, folder]
            done = subprocess.run(command, check=True, capture_output=True, text=True)
            print(
                f"{done.stdout.splitlines()[-1]} s of processor time, {time.perf_counter() - start:.1f} s of wall time"
            )


def hollow_run(study: str, folder: Path) -> None:
    from irrigrid.core.process import tune_process
    from irrigrid.orchestration import cli

    sys.argv[1:] = ["run", study, "--out", str(folder / "hollow")]
    tune_process()
    with (
        mock.patch("irrigrid.assets.graph.steps_of", lambda settings: _hollow_steps(folder)),
        mock.patch.dict(sys.modules, {"irrigrid.outputs.report.page": mock.Mock(write_report=lambda *paths: [])}),
    ):
        assert cli.invoke(sys.argv[1:]) == 0
    print(f"{time.process_time():.1f}")


def _hollow_steps(folder: Path) -> list[Any]:
    import polars as pl

    from irrigrid.pipeline.steps import Step

    def hand_on(name: str, reads: list[str]) -> Step:
        def step(**tables: pl.LazyFrame) -> pl.LazyFrame:
            return pl.scan_parquet(folder / "real" / "staging" / f"{name}.parquet")

        arguments = [Parameter(read, Parameter.KEYWORD_ONLY, annotation=pl.LazyFrame) for read in reads]
        step.__dict__["__signature__"] = Signature(arguments)
        return Step(name, step, {name: name}).given(study_settings="study")

    graph = json.loads((folder / "graph.json").read_text())
    return [hand_on(name, reads) for name, reads in graph.items() if name not in ("database", "report")]


if __name__ == "__main__":
    if len(sys.argv) == 3:
        hollow_run(sys.argv[1], Path(sys.argv[2]))
    else:
        main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[1] / "examples" / "highlands")
