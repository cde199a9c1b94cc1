"""A study's sizer, whose cuts and designs are cached under a hash of the model's data. That only saves time."""

import io
import json
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from functools import cached_property, partial
from typing import Any

import numpy as np
import polars as pl
from scipy import sparse

from ...solvers.linear import Matrices
from ...solvers.supply.benders.cuts import CutPool
from ...solvers.supply.benders.program import BY_CLASS, BY_HOUR, ParametricProgram
from ...solvers.supply.benders.sizer import Sizer, in_threads
from ...solvers.supply.benders.subproblem import Start
from ...solvers.supply.costs import Costs
from ...solvers.supply.design import Design
from ...solvers.supply.problem import Load, ModelData
from ..cache import Cache
from ..context import Context
from ..hashing import content_hash
from ..workers import map_batches
from .designs import StoredDesigns, as_json, flows_frame, flows_of

# A pool that has outgrown this over many runs makes each bound slow, and is begun again.
MAX_CUTS = 2000
KEPT_STARTS = 100
PAIR: Any = tuple[Load, Design]
SLOPES = ("row_slopes", "lower_slopes", "upper_slopes")


@contextmanager
def open_sizer(study: Context, data: ModelData, stored: StoredDesigns | None = None) -> Iterator[Sizer]:
    """A sizer that starts from the cuts of earlier steps and runs, and keeps those that it adds.

    It answers with the `stored` designs wherever they apply, so that no system is ever given two.
    """
    sizer = CachedSizer(data, study.cache, study.scheduler)
    if stored:
        sizer.flows.update(stored.flows)
        for costs, designs in stored.designs.items():
            sizer.known(costs).update(designs)
    try:
        yield sizer
    finally:
        sizer.keep()


class CachedSizer(Sizer):
    """The cache checks every entry's checksum and the code's hash, so a damaged or outdated one is simply missing."""

    def __init__(self, data: ModelData, cache: Cache, scheduler: str | None = None) -> None:
        self.cache, self.key, pool = cache, content_hash(data), CutPool()
        if (content := cache.get("cuts", (self.key,))) and (kept := pl.read_ipc(content)).height <= MAX_CUTS:
            pool = CutPool(list(kept["cut"].to_numpy()), list(kept["trial_point"].to_numpy()), flows_of(kept))
        super().__init__(data, pool, partial(map_batches, scheduler=scheduler) if scheduler else in_threads)
        self.kept_points, self.kept_designs = set(pool.flows), {}
        self.answers: dict[tuple[int, str], dict[str, float]] = {}  # by the pool's size and last point

    def program(self) -> ParametricProgram:
        if kept := self.cache.get("subproblem", (self.key,)):
            return _unpack_program(dict(np.load(io.BytesIO(kept), allow_pickle=False)))
        program = super().program()
        self.cache.put("subproblem", (self.key,), _pack_program(program))
        return program

    @cached_property
    def starts(self) -> deque[Start]:
        """From an earlier basis, a solve takes a tenth of the time that it does from none."""
        starts = super().starts
        if self.kept_points and (kept := self.cache.get("bases", (self.key,))):  # a new pool begins as from cold
            arrays = list(np.load(io.BytesIO(kept), allow_pickle=False).values())
            starts.extend(map(Start, arrays[0::3], arrays[1::3], arrays[2::3]))
        return starts

    def known(self, costs: Costs) -> dict[Load, Design]:
        if costs not in self.designs:
            kept = as_json(PAIR).validate_json(self.cache.get("designs", (self.key, costs)) or "[]")
            usable = (pair for pair in kept if all(point in self.kept_points for point, _ in pair[1].mix))
            self.designs[costs] = dict(usable)
            self.kept_designs[costs] = len(self.designs[costs])
        return self.designs[costs]

    def recalled(self, question: tuple, answer: Callable[[], float]) -> float:
        """So a new tariff or line price, which changes no plant, costs none again."""
        if (pool := (len(self.pool.flows), next(reversed(self.pool.flows), ""))) not in self.answers:
            self.answers[pool] = json.loads(self.cache.get("least_costs", (self.key, pool)) or "{}")
        if (name := content_hash(question)[:32]) not in self.answers[pool]:
            self.answers[pool][name] = answer()
        return self.answers[pool][name]

    def keep(self) -> None:
        for pool_id, answers in self.answers.items():
            self.cache.put("least_costs", (self.key, pool_id), json.dumps(answers).encode())
        pool = self.pool
        if len(pool.cuts) > len(self.kept_points):
            arrays = {"cut": np.array(pool.cuts), "trial_point": np.array(pool.trial_points)}
            table = flows_frame(pool.flows).hstack(pl.DataFrame(arrays))
            self.cache.put("cuts", (self.key,), table.write_ipc(None).getvalue())
            last = list(self.starts)[-KEPT_STARTS:]
            np.savez(buffer := io.BytesIO(), *(part for one in last for part in (one.place, one.columns, one.rows)))
            self.cache.put("bases", (self.key,), buffer.getvalue())
        for costs, designs in self.designs.items():
            if len(designs) > self.kept_designs[costs]:
                self.cache.put("designs", (self.key, costs), as_json(PAIR).dump_json(list(designs.items())))


def _pack_program(program: ParametricProgram) -> bytes:
    arrays = {**vars(program.matrices), **{name: getattr(program, name) for name in SLOPES}, **program.read}
    for name in ("rows", *SLOPES):
        matrix = arrays.pop(name)
        arrays |= {f"{name}.{part}": getattr(matrix, part) for part in ("data", "indices", "indptr", "shape")}
    np.savez(buffer := io.BytesIO(), **arrays)
    return buffer.getvalue()


def _unpack_program(kept: dict[str, Any]) -> ParametricProgram:
    for name in ("rows", *SLOPES):
        parts = tuple(kept[f"{name}.{part}"] for part in ("data", "indices", "indptr"))
        kept[name] = sparse.csr_array(parts, shape=tuple(kept[f"{name}.shape"]))
    matrices = Matrices(**{field.name: kept[field.name] for field in fields(Matrices) if field.name != "offset"})
    read = {name: kept[name] for name in BY_HOUR + BY_CLASS}
    return ParametricProgram(matrices, *(kept[name] for name in SLOPES), read=read)
