"""Running a program apart, for its wall time, processor time and peak memory (Linux and macOS)."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from threading import Thread

import psutil

from irrigrid.core.prices import Prices
from irrigrid.inputs.study.load import LoadedStudy

# The default example with ideal plants, no pumps or wells, and lines at flat prices.
IDEAL_STUDY = Path(__file__).parents[1] / "tests" / "release" / "highlands"
SAMPLE_S = 0.2


@dataclass(frozen=True)
class Measured:
    wall_s: float
    processor_s: float
    peak_mb: float
    printed: str


def measure(module: str, *arguments: object) -> Measured:
    return measure_command(sys.executable, "-m", module, *arguments)


def measure_command(*command: object) -> Measured:
    with tempfile.TemporaryFile("w+") as printed:
        started = time.perf_counter()
        child = subprocess.Popen(list(map(str, command)), stdout=printed, stderr=printed)
        held_mb = [0.0]
        Thread(target=_watch_memory, args=[psutil.Process(child.pid), held_mb], daemon=True).start()
        _, status, usage = os.wait4(child.pid, 0)
        wall_s, child.returncode = time.perf_counter() - started, os.waitstatus_to_exitcode(status)
        printed.seek(0)
        text = printed.read()
    if child.returncode:
        sys.exit(f"{command} failed:\n{text}")
    largest_mb = usage.ru_maxrss / (1024**2 if sys.platform == "darwin" else 1024)
    return Measured(wall_s, usage.ru_utime + usage.ru_stime, max(largest_mb, *held_mb), text)


def _watch_memory(process: psutil.Process, held_mb: list[float]) -> None:
    """The system keeps only the peak of the largest process, so what all hold together is sampled."""
    while process.is_running():
        with suppress(psutil.Error):
            held_mb.append(sum(one.memory_info().rss for one in (process, *process.children())) / 1024**2)
        time.sleep(SAMPLE_S)


def whole_command(study: Path, out: Path, program: str | None = None) -> Measured:
    """By default the program is this environment's."""
    start = [program] if program else [sys.executable, "-m", "irrigrid.orchestration"]
    return measure_command(*start, "run", study, "--out", out)


def copy_study(loaded: LoadedStudy, folder: Path, prices: Prices, **files: Path) -> Path:
    """The study with one scenario, in another folder. Its other files stay where they are, but for those in `files`."""
    folder.mkdir(exist_ok=True)
    text = (loaded.folder / "study.toml").read_text(encoding="utf-8-sig")
    for name in loaded.settings.files():
        path = folder / "prices.csv" if name == loaded.settings.prices else files.get(name) or loaded.path(name)
        text = text.replace(f'"{name}"', f'"{path.resolve().as_posix()}"')
    (folder / "study.toml").write_text(text, encoding="utf-8")
    items = {**prices.items, **{f"pv_system_{kw:g}_kw": cost for kw, cost in prices.pv_curve}}
    (folder / "prices.csv").write_text("item,base\n" + "".join(f"{item},{value}\n" for item, value in items.items()))
    return folder
