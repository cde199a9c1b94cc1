"""Runs steps without Dagster: only those that a table needs, each once, and with their checks."""

from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from dataclasses import asdict
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from ..core.errors import InputError, Problems, RunError
from ..inputs.http.download import Downloads
from ..inputs.study.load import LoadedStudy
from ..inputs.tables.headings import nearest
from ..outputs.store.folder import answers_folder, downloads_folder, locked
from ..outputs.store.staging import Encoded, Frame, conform, empty, refuse_non_finite
from ..outputs.tables import declared, tables, views
from ..solvers.answer import Answer
from .cache import Cache, MemoryCache
from .context import Context
from .steps import Partitions, Result, Step


class Runner:
    """With an output folder it shares that folder's cache and its lock. It stages nothing, and publishes nothing."""

    def __init__(
        self, loaded: LoadedStudy, steps: Iterable[Step], out: Path | None = None, downloads: Downloads | None = None
    ) -> None:
        self.loaded, self.steps, self.out = loaded, list(steps), out
        cache = Cache(answers_folder(out)) if out else MemoryCache()
        self.study = Context(loaded, cache, downloads or Downloads(out and downloads_folder(out)), quick=True)
        self._makers = {name: step for step in self.steps for name in step.makes}
        self._frames: dict[str, Frame] = {}
        self._results: dict[Step, Result] = {}
        self._errors: dict[Step, InputError | RunError] = {}
        self._scratch: list[TemporaryDirectory[str]] = []  # lazy tables read from these for as long as this lives

    def table(self, name: str) -> pl.DataFrame:
        """A table or a view, as it would be published. Those of a question that is not asked are empty."""
        return self.scan(name).collect()

    def scan(self, name: str) -> pl.LazyFrame:
        if name in self._makers:
            self._ensure(self._makers[name])
            return self._frames[name].lazy()
        if name not in declared():
            near = nearest(str(name), list(declared()), 0.7)
            remedy = f"Did you mean {near}?" if near else "The data dictionary lists them all."
            raise InputError(f"There is no table or view called {name}. {remedy}")
        if name in ("notes", "inputs_read"):
            return self._notes(name)
        if name in tables():
            return empty(tables()[name]).lazy()
        if not views()[name].reads:
            raise InputError(f"{name} is a record of whole runs. Run the study, and read it from the database.")
        from ..outputs.store.evaluate import evaluate

        return evaluate(name, {read: self.scan(read) for read in views()[name].reads}).lazy()

    def answer(self, *names: str) -> Answer:
        """Tables with the notes and sources of all that they come from. Raises every branch's problems together."""
        steps = [self._makers[name] for name in names]
        self._ensure_all(steps)
        behind = set(self._upstream(steps))
        results = [self._results[step] for step in self.steps if step in behind]
        return Answer(
            {name: self.table(name) for name in names},
            list(dict.fromkeys(note for result in results for note in result.notes)),
            list(dict.fromkeys(source for result in results for source in result.sources)),
        )

    def result(self, step: Step) -> Result:
        self._ensure(step)
        return self._results[step]

    def _notes(self, name: str) -> pl.LazyFrame:
        """Those of the steps that have run so far, warnings first."""
        notes = dict.fromkeys([*self.loaded.notes, *(note for one in self._results.values() for note in one.notes)])
        rows = [asdict(note) for note in sorted(notes, key=lambda note: note.level != "warning")]
        frame = pl.LazyFrame(rows, dict.fromkeys(("level", "topic", "text"), pl.String))
        if name == "notes":
            return frame.filter(pl.col("level") != "read")
        columns = empty(tables()[name]).columns
        return frame.filter(level="read").select(**dict(zip(columns, ("topic", "text"), strict=True)))

    def _upstream(self, steps: Iterable[Step]) -> Iterator[Step]:
        for step in steps:
            yield step
            yield from self._upstream({self._makers[name] for name in step.reads})

    def _ensure_all(self, steps: Iterable[Step]) -> None:
        problems = Problems()
        for step in steps:
            with problems.gather():
                self._ensure(step)
        problems.raise_any()

    def _ensure(self, step: Step) -> None:
        """Run a step and then the checks of its tables, unless that is done. One that failed fails again."""
        if step in self._errors:
            raise self._errors[step]
        if step in self._results:
            return
        try:
            self._ensure_all(self._makers[name] for name in step.reads)
            self._run_checked(step)
        except (InputError, RunError) as error:
            self._errors[step] = error
            raise

    def _run_checked(self, step: Step) -> None:
        """If a check fails or is interrupted, neither the step nor what was made of it meanwhile counts as done."""
        done = dict(self._results)
        try:
            self._run(step)
            self._ensure_all(other for other in self.steps if any(one.table in step.makes for one in other.checks))
        except BaseException:
            self._results = done
            raise

    def _run(self, step: Step) -> None:
        given = {**self._frames, "study": self.study, "prices": self.loaded.prices, "partitions": Partitions()}
        if "scratch" in step.arguments:
            self._scratch.append(TemporaryDirectory())
            given["scratch"] = Path(self._scratch[-1].name)
        with locked(self.out, lambda _: None) if self.out else nullcontext():
            frames, result = step.run(given)
        step.raise_faults(result)
        for name, frame in frames.items():
            if name in tables() and not isinstance(frame, Encoded):
                refuse_non_finite(frame := conform(frame.lazy(), tables()[name]), name)
            self._frames[name] = frame
        self._results[step] = result
