"""Sizing any number of systems, solving the subproblem only where the cut pool falls short."""

import os
from collections import ChainMap, deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cached_property, partial
from itertools import chain
from math import inf
from typing import Any, TypeVar

import numpy as np
import numpy.random  # Numba and SciPy both import it, and would deadlock on it when they load in two threads at once

from ....core.errors import RunError
from ..costs import Branch, Costs
from ..design import Design
from ..problem import Load, ModelData, Schedule, Sizes
from .cuts import CutPool, Flows
from .design import WORKING_GAP, Designer, NextTrialPoint, design_batch, load_repair, schedule, working_gap
from .floors import Floors
from .program import ParametricProgram, least_fuel_program, with_all_classes
from .subproblem import Operation, Shortfall, Start, Subproblem

# (function, batches, common) -> function(common, batch) for each batch, in order.
MapBatches = Callable[[Callable[[Any, Any], Any], list[Any], Any], Iterable[Any]]
Result = TypeVar("Result")

FIRST_LOADS = 24
ROUND_LOADS, BATCH_LOADS = 256, 8
SEARCHED_BATCH_LOADS = 2  # plants as built take longer, and would leave a core idle at the end
MAX_SOLVES = 200
MAX_STARTS = 300
# Where fuel is nearly free a shortfall looks cheap, so its price is raised after this many solves for one system.
PATIENCE = 40


class CannotServeError(Exception):
    """No allowed system serves this load."""

    def __init__(self, load: Load) -> None:
        super().__init__(load)
        self.load = load


def in_threads(function: Callable[[Any, Any], Any], batches: list[Any], common: Any) -> Iterable[Any]:
    """The compiled repair and HiGHS release the GIL; the Python between them keeps more threads from paying."""
    with ThreadPoolExecutor(min(4, os.cpu_count() or 1)) as threads:
        return list(threads.map(partial(function, common), batches))


class Sizer:
    """Holds a cut pool and the designs made from it. Both only grow, so a design once made stays as it is."""

    def __init__(self, data: ModelData, pool: CutPool | None = None, map_batches: MapBatches = in_threads) -> None:
        self.data, self.pool, self.map_batches = data, pool or CutPool(), map_batches
        self.designs: dict[Costs, dict[Load, Design]] = {}
        # Those of the pool, and any that stored designs bring with them.
        self.flows: ChainMap[str, Flows] = ChainMap({}, self.pool.flows)
        self.floors, self.solves = Floors(data), 0

    @cached_property
    def program(self) -> ParametricProgram:
        return least_fuel_program(self.data)

    def known(self, costs: Costs) -> dict[Load, Design]:
        return self.designs.setdefault(costs, {})

    @cached_property
    def starts(self) -> deque[Start]:
        return deque(maxlen=MAX_STARTS)

    @cached_property
    def designer(self) -> Designer:
        return Designer(self.data, self.pool, self.floors)

    @cached_property
    def solvers(self) -> tuple[Subproblem, Subproblem]:
        return Subproblem(self.data, self.program), Subproblem(self.data, self.program)

    @cached_property
    def solvers_of_all_classes(self) -> tuple[Subproblem, Subproblem]:
        program = with_all_classes(self.program, self.data)
        return Subproblem(self.data, program), Subproblem(self.data, program)

    def solvers_for(self, load: Load) -> tuple[Subproblem, Subproblem]:
        return self.solvers_of_all_classes if self.data.splits_crops(load) else self.solvers

    def size(self, loads: Sequence[Load], costs: Costs) -> list[Design]:
        self.size_all({costs: loads})
        return [self.known(costs)[load] for load in loads]

    def size_all(self, cases: Mapping[Costs, Sequence[Load]]) -> None:
        """Make known a design for each load at its costs. A spread of the loads fills the pool; then all go in rounds.

        Shared plants as built are slow, so a second sizer does them meanwhile. It is given the cuts of each spread, and
        hands back its own only at the end, so no result depends on which of the two is the quicker.
        """
        waiting, shared = {}, {}
        for costs, loads in cases.items():
            new = sorted(dict.fromkeys(load for load in loads if load not in self.known(costs)), key=self._order)
            shared[costs] = [load for load in new if working_gap(load, costs) > WORKING_GAP]
            waiting[costs] = [load for load in new if working_gap(load, costs) <= WORKING_GAP]
        second, background, meanwhile = Sizer(self.data), ThreadPoolExecutor(1), []
        try:
            for costs, loads in waiting.items():
                if loads and not costs.on_grid:
                    if not costs.as_built:
                        background.submit(load_repair)
                    spread = np.unique(np.linspace(0, len(loads) - 1, FIRST_LOADS).round().astype(int))
                    self.tighten([(loads[place], costs) for place in spread], WORKING_GAP)
                if loads and shared[costs]:
                    second.program, given = self.program, (self.pool.copy(), list(self.starts))
                    meanwhile.append(background.submit(second._take_over, *given))
                    meanwhile.append(background.submit(second._one_by_one, shared[costs], costs))
            for costs, loads in waiting.items():
                self._in_rounds(loads, costs)
            for one in meanwhile:
                one.result()
        finally:
            background.shutdown(cancel_futures=True)
        if meanwhile:
            self._take_over(second.pool, second.starts)
            self.solves += second.solves
        for costs, loads in shared.items():
            self.known(costs).update(second.known(costs))
            self._one_by_one(loads, costs)

    def _take_over(self, pool: CutPool, starts: Iterable[Start]) -> None:
        self.pool.extend(pool)
        self.starts.extend([start for start in starts if start not in self.starts])
        vars(self).pop("designer", None)

    def _in_rounds(self, loads: list[Load], costs: Costs) -> None:
        """Batches only read the pool. The loads for which it falls short add to it, and go again."""
        known, rounds = self.known(costs), -(-len(loads) // ROUND_LOADS)
        for turn in range(rounds):
            share = loads[turn::rounds]
            known |= self._in_batches(share, costs)
            if (left := [load for load in share if load not in known]) and not costs.on_grid:
                self.tighten([(load, costs) for load in left], WORKING_GAP)
                known |= self._in_batches(left, costs)
            self._one_by_one(left, costs)

    def _in_batches(self, loads: list[Load], costs: Costs) -> dict[Load, Design]:
        """The designs that the pool is enough for."""
        each = SEARCHED_BATCH_LOADS if costs.as_built else BATCH_LOADS
        batches = [loads[start : start + each] for start in range(0, len(loads), each)]
        results = chain(*self.map_batches(design_batch, batches, (self.data, self.pool, costs)))
        return {load: one for load, one in zip(loads, results, strict=True) if one}

    def _one_by_one(self, loads: Sequence[Load], costs: Costs) -> None:
        known = self.known(costs)
        known |= {load: self.one(load, costs) for load in loads if load not in known}

    def one(self, load: Load, costs: Costs) -> Design:
        """Design one system afresh, adding cuts until its bounds meet."""
        repaired: dict[Branch, Design | None] = {}
        (result,) = self.converge([(load, lambda: self.designer.design(load, costs, repaired))])
        if result is None:
            raise CannotServeError(load)
        return result

    def tighten(self, cases: Sequence[tuple[Load, Costs]], gap: float) -> None:
        """Add cuts until each case's bounds before the pump minimum are within `gap`."""

        def wanted(load: Load, costs: Costs) -> NextTrialPoint | None:
            return self.designer.bracket(load, costs, gap)[2]

        self.converge([(load, partial(wanted, load, costs)) for load, costs in cases if self.data.demand_kwh(load)])

    def converge(self, asks: Sequence[tuple[Load, Callable[[], Result | NextTrialPoint]]]) -> list[Result]:
        """Solve the subproblem wherever an ask names a trial point, until each has its answer.

        Two solvers work inward from the two ends of the list, where the asks differ most. They keep in
        step, so the results do not depend on which is the quicker or on how many cores there are.
        """
        answers: dict[int, Result] = {}
        attempts = [0] * len(asks)
        waiting = deque(range(len(asks)))
        with ThreadPoolExecutor(1) as other:
            while waiting:
                work = []
                for end in (0, -1):
                    if work and not self.starts:  # the second solver waits for a basis to start from
                        break
                    while len(waiting) > len(work):
                        place = waiting[end]
                        result = asks[place][1]()
                        if isinstance(result, NextTrialPoint):
                            attempts[place] += 1
                            load = replace(asks[place][0], pump_max_kw=result.class_kw)
                            work.append((result.sizes, load, _shortfall(attempts[place])))
                            break
                        answers[place] = result
                        del waiting[end]
                if work:
                    self._add_cuts(work, other)
        return [answers[place] for place in range(len(asks))]

    def _add_cuts(self, work: list[tuple[Sizes, Load, Shortfall]], other: ThreadPoolExecutor) -> None:
        solvers = [self.solvers_for(load)[side] for side, (_, load, _) in enumerate(work)]
        later = [other.submit(solvers[1].solve, *one, self.starts) for one in work[1:]]
        operations = [solvers[0].solve(*work[0], self.starts), *(one.result() for one in later)]
        self.solves += len(work)
        self.starts.extend(operation.start for operation in operations)
        vars(self).pop("designer", None)
        for operation in operations:
            self.pool.add(self.data, operation)

    def estimate(self, load: Load, costs: Costs) -> float:
        """The yearly cost before the pump minimum, from below, by the cuts in hand: no subproblem is solved."""
        if self.data.demand_kwh(load) == 0:
            return 0.0

        def lower_bound() -> float:
            return next((bound.cost for bound in self.designer.master.lower(load, costs, quick=True)), inf)

        return self.recalled(("lower bound", load, costs), lower_bound)

    def recalled(self, question: tuple, answer: Callable[[], float], *, is_final: bool = False) -> float:
        """`answer()`, which depends only on the question and on the pool. A sizer with a cache may have it already.

        One that `is_final` is from bounds that have met, so it is kept however the pool grows.
        """
        return answer()

    def schedule(self, load: Load, costs: Costs, design: Design) -> Schedule:
        return schedule(self.data, self.flows, load, costs, design)

    def operate(self, sizes: Sizes, load: Load, shortfall: Shortfall) -> Operation:
        self.solves += 1
        return self.solvers_for(load)[0].solve(sizes, load, shortfall)

    def _order(self, load: Load) -> tuple[float, float]:
        return -self.data.demand_kwh(load), load.domestic_kwh_per_day


def _shortfall(attempts: int) -> Shortfall:
    if attempts > MAX_SOLVES:
        raise RunError(
            f"A system's cost bounds did not meet in {MAX_SOLVES} solves. Check for a price or a setting that is "
            "many times too large or too small."
        )
    return Shortfall.for_sizing(10.0 ** (attempts // PATIENCE))
