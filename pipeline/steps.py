"""How a step is declared: a plain function whose arguments are named for the tables that it reads.

Dagster's assets and the runner are both made from these declarations, and a step has no other way to a table, so the
graph's edges are exactly the data that flows. A table is handed over in memory, or unread if its argument is annotated
`pl.LazyFrame`. Four arguments are not tables: `study` (a `Context`), `prices` (`Scenarios`), `scratch` (an empty
folder, for the pieces of a lazy table) and `partitions` (`Partitions`). docs/architecture.md has an example.
"""

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from inspect import getdoc, signature
from typing import Any, Literal

import polars as pl

from ..core.errors import InputError, RunError
from ..core.notes import Note, Source
from ..core.prices import Prices
from ..outputs.store.staging import Frame
from ..outputs.tables.schema import Table
from ..solvers.answer import Answer

Figures = Mapping[str, Any]
Scenarios = tuple[Prices, ...]
Partition = tuple[str, str]  # a configuration and a zone
ROOTS = {"study": "study_settings", "prices": "prices"}
NOT_TABLES = (*ROOTS, "scratch", "partitions")


@dataclass(frozen=True)
class Check:
    """A test of a table. One that is `blocking` stops all that follows from the table, if it finds a fault."""

    name: str
    table: str
    description: str
    blocking: bool = True
    blames: Literal["input", "irrigrid"] = "irrigrid"


@dataclass(frozen=True)
class Verdict:
    """What a check found wrong, if anything, and what it observed."""

    faults: Sequence[str]
    figures: Figures = field(default_factory=dict)


@dataclass(frozen=True)
class Partitions:
    """Those to solve, or None for all; and the step's own tables, as earlier runs left them from the same inputs.

    What the step returns replaces those tables, so it includes the stored rows that it wants kept.
    """

    selected: frozenset[Partition] | None = None
    stored: Mapping[str, pl.DataFrame] = field(default_factory=dict)


@dataclass(frozen=True)
class Result:
    """A step's table, or its tables by name. Notes and sources are published; figures are shown in Dagster's UI."""

    tables: Frame | Mapping[str, Frame]
    notes: Sequence[Note] = ()
    sources: Sequence[Source] = ()
    figures: Figures = field(default_factory=dict)
    verdicts: Mapping[str, Verdict] = field(default_factory=dict)  # by the check's name
    partition_figures: Mapping[Partition, Figures] = field(default_factory=dict)

    @classmethod
    def of(cls, answer: Answer, figures: Figures | None = None) -> "Result":
        return cls(answer.tables, answer.notes, answer.sources, figures or {})


@dataclass(frozen=True, eq=False)
class Step:
    """A function, the tables that it makes (with their descriptions), and the checks on which it gives a verdict."""

    name: str
    function: Callable[..., Frame | Result | Verdict]
    makes: Mapping[str, str]
    checks: tuple[Check, ...] = ()
    group: str | None = None
    kinds: tuple[str, ...] = ()
    is_slow: bool = False
    bound: Mapping[str, str | Callable[..., Any] | None] = field(default_factory=dict)

    def given(self, **arguments: str | Callable[..., Any] | None) -> "Step":
        """The step as one study needs it.

        Each argument named becomes another table, or None, or the value of a function whose own arguments are read
        as a step's are.
        """
        return replace(self, bound={**self.bound, **arguments})

    @property
    def arguments(self) -> dict[str, Any]:
        """All that it must be handed, with the annotations."""
        return dict(self._arguments(self.function))

    @property
    def reads(self) -> list[str]:
        """The tables among its arguments."""
        return [name for name in self.arguments if name not in NOT_TABLES]

    @property
    def roots(self) -> list[str]:
        """`study_settings` and `prices`, if it reads them."""
        return [table for name, table in ROOTS.items() if name in self.arguments and table not in self.makes]

    def run(self, arguments: Mapping[str, Any]) -> tuple[dict[str, Frame], Result]:
        """Its tables by name, and the rest of its result."""
        values = {name: arguments[name] for name in self.arguments}
        for name in self.reads:
            lazy = values[name].lazy()
            values[name] = lazy if self.arguments[name] is pl.LazyFrame else lazy.collect()
        with own_highs_threads():
            result = self._call(self.function, values)
        if isinstance(result, Verdict):
            result = Result({}, verdicts={self.checks[0].name: result})
        elif not isinstance(result, Result):
            result = Result(result)
        tables = result.tables if isinstance(result.tables, Mapping) else {next(iter(self.makes)): result.tables}
        return {name: tables[name] for name in self.makes}, result

    def raise_faults(self, result: Result) -> None:
        """If any of its blocking checks has failed."""
        failed = [(one, fault) for one in self.checks if one.blocking for fault in result.verdicts[one.name].faults]
        if bad_input := [fault for one, fault in failed if one.blames == "input"]:
            raise InputError(*dict.fromkeys(bad_input))
        if failed:
            one, fault = failed[0]
            raise RunError(
                f"{one.table} failed the check {one.name}, so nothing was published. "
                f"This is a fault in Irrigrid: {fault}"
            )

    def _arguments(self, function: Callable[..., Any]) -> Iterator[tuple[str, Any]]:
        for name, parameter in signature(function).parameters.items():
            origin = self.bound.get(name, name)
            if callable(origin):
                yield from self._arguments(origin)
            elif origin is not None:
                yield origin, parameter.annotation

    def _call(self, function: Callable[..., Any], arguments: Mapping[str, Any]) -> Any:
        values = {}
        for name in signature(function).parameters:
            origin = self.bound.get(name, name)
            if callable(origin):
                values[name] = self._call(origin, arguments)
            else:
                values[name] = None if origin is None else arguments[origin]
        return function(**values)


@contextmanager
def own_highs_threads() -> Iterator[None]:
    """A thread's first HiGHS solve fixes how many workers it has, and a solver that asks for another number fails.

    So that is forgotten before our solves, for our sake, and after them, for the sake of the program that calls us.
    """

    def forget() -> None:
        if highspy := sys.modules.get("highspy"):
            highspy.Highs.resetGlobalScheduler(True)

    forget()
    try:
        yield
    finally:
        forget()


def step(
    *tables: Table | str,
    group: str,
    kinds: Iterable[str] = ("polars",),
    checks: Iterable[Check] = (),
    name: str | None = None,
    is_slow: bool = False,
) -> Callable[[Callable[..., Any]], Step]:
    """Declares a step that makes `tables`, or else one table of its own name. Only a declared `Table` is published.

    `checks` are those that it can only make as it goes; it returns their verdicts in its `Result`.
    The command gives a step that `is_slow` a head start in a second process. All its slow work must be cached.
    """

    def declare(function: Callable[..., Any]) -> Step:
        own, text = name or function.__name__, getdoc(function) or ""
        makes = dict((one.name, one.meaning) if isinstance(one, Table) else (one, text) for one in tables or [own])
        return Step(own, function, makes, tuple(checks), group, tuple(kinds), is_slow)

    return declare


def check(table: str, blocking: bool = True) -> Callable[[Callable[..., Verdict]], Step]:
    """Declares a check of `table`, as a step of its own that returns a `Verdict`."""

    def declare(function: Callable[..., Verdict]) -> Step:
        declared = Check(function.__name__, table, getdoc(function) or "", blocking)
        return Step(f"{table}_{declared.name}", function, {}, (declared,))

    return declare
