"""Settings for a process of our own. A program that imports Irrigrid keeps its own."""

import gc
import os

IMPORTED_OBJECTS = 700_000  # about what a run's imports make; the first collection waits for that many
YOUNG_OBJECTS = 50_000  # between collections; at Python's default, the collector takes a fifth of every import


def tune_process() -> None:
    """Call this before NumPy is imported. Our matrices are too small for BLAS's threads, which would only spin."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(IMPORTED_OBJECTS)
    gc.callbacks.append(lambda *_: gc.set_threshold(YOUNG_OBJECTS))
