"""Problems that stop a run."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal

QUERY_INTERRUPTED = "Query interrupted"  # DuckDB turns Ctrl-C into a RuntimeError with these words


class InputError(Exception):
    """Bad input. Each problem says where it is, what was found and how to fix it; the command exits with 2."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class RunError(Exception):
    """A failure that is not the input's fault, such as a service that is down. Shown without a traceback; exits 1."""


_EXTRAS = {"raster": "rasterio", "learn": "scikit-learn", "dask": "distributed"}


def missing_extra(needed_for: str, extra: Literal["raster", "learn", "dask"]) -> str:
    """The sentence for an optional package that is not installed. Irrigrid itself is installed from its checkout."""
    return (
        f'{needed_for} needs the "{extra}" extra: run pip install {_EXTRAS[extra]}, '
        f'or pip install ".[{extra}]" in Irrigrid\'s checkout.'
    )


class Problems:
    """Gathers problems, so that the user sees all of them at once."""

    def __init__(self) -> None:
        self.found: list[str] = []

    def add(self, problem: str) -> None:
        if problem not in self.found:
            self.found.append(problem)

    @contextmanager
    def gather(self) -> Iterator[None]:
        """Keep the problems of an InputError raised in the block, and go on after it."""
        try:
            yield
        except InputError as error:
            for problem in error.problems:
                self.add(problem)

    def raise_any(self) -> None:
        if self.found:
            raise InputError(*self.found)
