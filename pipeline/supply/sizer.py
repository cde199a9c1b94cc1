"""A study's sizer, whose cuts and designs are cached under a hash of the model's data. That only saves time."""

import functools
import json
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property, partial
from typing import Any, Literal, get_args

import numpy as np
import polars as pl

from ...solvers.supply.benders.cuts import CutPool
from ...solvers.supply.benders.program import ParametricProgram
from ...solvers.supply.benders.sizer import MAX_STARTS, Sizer, in_threads
from ...solvers.supply.benders.subproblem import Start
from ...solvers.supply.costs import Costs
from ...solvers.supply.design import Design
from ...solvers.supply.problem import Load, ModelData
from ..cache import Cache
from ..context import Context
from ..hashing import content_hash
from ..workers import map_batches
from .designs import StoredDesigns, as_json, flows_frame, flows_of

# A part that has outgrown this over many runs makes each bound slow, and is begun again.
MAX_CUTS = 2000
KEPT_STARTS = 100
PAIR: Any = tuple[Load, Design]
# The pool is kept in parts, and a step writes only one. Sizing comes first. The others may be worked out at the same
# time, so each reads only sizing's part and its own, and no result depends on which is the quicker. Whenever sizing has
# work to do, it takes their cuts of earlier runs into its own part, where all find them.
Part = Literal["sizing", "plan", "diesel", "ranges", "variants"]


@contextmanager
def open_sizer(study: Context, data: ModelData, part: Part, stored: StoredDesigns | None = None) -> Iterator[Sizer]:
    """A sizer that starts from the cuts of earlier steps and runs, and keeps those that it adds.

    It answers with the `stored` designs wherever they apply, so that no system is ever given two.
    """
    sizer = CachedSizer(data, study.cache, study.scheduler, part)
    if stored:
        sizer.flows.update(stored.flows)
        for costs, designs in stored.designs.items():
            sizer.known(costs).update(designs)
            sizer.kept_designs[costs] = len(sizer.known(costs))
    try:
        yield sizer
    finally:
        sizer.keep()


class CachedSizer(Sizer):
    """The cache checks every entry's checksum and the code's hash, so a damaged or outdated one is simply missing."""

    def __init__(self, data: ModelData, cache: Cache, scheduler: str | None = None, part: Part = "sizing") -> None:
        super().__init__(data, CutPool(), partial(map_batches, scheduler=scheduler) if scheduler else in_threads)
        self.cache, self.key, self.part = cache, content_hash(data), part
        parts: tuple[Part, ...] = get_args(Part) if part == "sizing" else ("sizing", part)
        self.kept: dict[Part, CutPool] = {name: self._kept_pool(name) for name in parts}
        for pool in self.kept.values():
            self.pool.extend(pool)
        self.kept_cuts, self.kept_designs = len(self.pool.cuts), {}
        self.others = content_hash([list(pool.flows) for name, pool in self.kept.items() if name != part])
        self.answers: dict[tuple, dict[str, float]] = {}  # by the state of the pool
        self.hashed = functools.cache(content_hash)  # the same loads and costs come in hundreds of questions

    def _kept_pool(self, part: Part) -> CutPool:
        if (content := self.cache.get("cuts", (self.key, part))) and (kept := pl.read_ipc(content)).height <= MAX_CUTS:
            return CutPool(list(kept["cut"].to_numpy()), list(kept["trial_point"].to_numpy()), flows_of(kept))
        return CutPool()

    @cached_property
    def program(self) -> ParametricProgram:
        if kept := self.cache.get("subproblem", (self.key,)):
            return ParametricProgram.from_bytes(kept)
        program = super().program
        self.cache.put("subproblem", (self.key,), program.to_bytes())
        return program

    @cached_property
    def kept_starts(self) -> dict[Part, list[Start]]:
        """From an earlier basis, a solve takes a tenth of the time that it does from none."""
        found = {}
        for part, pool in self.kept.items():
            kept = self.cache.get("bases", (self.key, part)) if pool.cuts else None  # a new pool begins as from cold
            found[part] = Start.from_bytes(kept) if kept else []
        return found

    @cached_property
    def starts(self) -> deque[Start]:
        own_last = sorted(self.kept_starts, key=lambda part: part == self.part)
        return deque((one for part in own_last for one in self.kept_starts[part]), MAX_STARTS)

    def known(self, costs: Costs) -> dict[Load, Design]:
        if costs not in self.designs:
            kept = as_json(PAIR).validate_json(self.cache.get("designs", (self.key, self.part, costs)) or "[]")
            usable = (pair for pair in kept if all(point in self.pool.flows for point, _ in pair[1].mix))
            self.designs[costs] = dict(usable)
            self.kept_designs[costs] = len(self.designs[costs])
        return self.designs[costs]

    def recalled(self, question: tuple, answer: Callable[[], float], *, is_final: bool = False) -> float:
        """So a new tariff or line price costs no plant again, nor a new diesel price one that has no generator."""
        pool = () if is_final else (self.others, len(self.pool.flows), next(reversed(self.pool.flows), ""))
        if pool not in self.answers:
            self.answers[pool] = json.loads(self.cache.get("least_costs", (self.key, self.part, pool)) or "{}")
        if (name := content_hash(*map(self.hashed, question))[:32]) not in self.answers[pool]:
            self.answers[pool][name] = answer()
        return self.answers[pool][name]

    def keep(self) -> None:
        for pool, answers in self.answers.items():
            self.cache.put("least_costs", (self.key, self.part, pool), json.dumps(answers).encode())
        grown = {costs: designs for costs, designs in self.designs.items() if len(designs) > self.kept_designs[costs]}
        if has_solved := len(self.pool.cuts) > self.kept_cuts:
            self._keep_starts()
        if has_solved or (grown and self.part == "sizing" and self.pool.cuts):
            self._keep_pool()
        for costs, designs in grown.items():
            self.cache.put("designs", (self.key, self.part, costs), as_json(PAIR).dump_json(list(designs.items())))

    def _keep_pool(self) -> None:
        own, key = CutPool(), (self.key, self.part)
        own.extend(self.pool, 0 if self.part == "sizing" else len(self.kept["sizing"].cuts))
        arrays = {"cut": np.array(own.cuts), "trial_point": np.array(own.trial_points)}
        self.cache.put("cuts", key, flows_frame(own.flows).hstack(pl.DataFrame(arrays)).write_ipc(None).getvalue())

    def _keep_starts(self) -> None:
        of_others = {one for part, starts in self.kept_starts.items() if part != self.part for one in starts}
        last = [one for one in self.starts if one not in of_others][-KEPT_STARTS:]
        self.cache.put("bases", (self.key, self.part), Start.to_bytes(last))
