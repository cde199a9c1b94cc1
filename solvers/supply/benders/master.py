"""The master problem, as two tiny LPs: cuts bound a system's cost from below, and trial points from above."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, partial
from math import inf
from typing import Any

import highspy
import numpy as np

from ...linear import Matrices, Sparse
from ..costs import Branch, Costs
from ..design import Mix
from ..problem import Load, ModelData, Sizes, Vector
from ..pumps import well_steps
from .cuts import NEGLIGIBLE, CutPool, strongest
from .floors import Floors
from .wells import best_wells

OPTIMAL, INFEASIBLE = highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible
# A cut that a solution misses by fewer kWh, on a load of UNIT_DEMAND_KWH, is not worth another solve.
VIOLATED = 0.01


@dataclass(frozen=True)
class Bound:
    """A yearly cost and its sizes. An upper bound's `mix` says how much of which trial points runs the system."""

    cost: float
    sizes: Sizes
    branch: Branch
    class_kw: tuple[float, ...]
    generated_kwh: float
    mix: Mix = ()


Lowest = Callable[[Load, Costs, Branch], Bound | None]


class Master:
    """Bounds on any system's least cost before the pump minimum, from a pool as it stands now.

    Both LPs have a column for each of the model's arguments, and one for the generator's kWh.
    """

    def __init__(self, data: ModelData, pool: CutPool, floors: Floors | None = None) -> None:
        self.data, self.names, self.floors = data, list(pool.flows), floors or Floors(data)
        self.arguments = np.concatenate(list(data.columns.values()))
        self.generated = len(self.arguments)
        self.sizes = np.concatenate([data.columns[name] for name in Sizes._fields])
        self.priced = np.append(self.sizes, self.generated).astype(np.int32)
        width = self.generated + 1

        # generated >= cut @ arguments; and the generator can make no more than its size in every hour.
        self.cuts = cuts = np.array(pool.cuts).reshape(-1, self.generated)
        capacity = np.zeros(width)
        capacity[data.columns["generator_kw"]], capacity[self.generated] = data.hours / data.years, -1
        self.outer = _program(np.vstack([np.column_stack([-cuts, np.ones(len(cuts))]), capacity]))
        # Only a cut that prices water differently in classes of the same crops has a family; see `strongest`.
        water = cuts[:, data.columns["kwh_per_mm"]]
        self.families = cuts[(water != water[:, data.first_alike]).any(axis=1)]

        # With a weight for each trial point: the system has at least what the mix uses, and at most its demands.
        beyond_mix = np.hstack([np.eye(width), -np.array(pool.trial_points).reshape(-1, width).T])
        for demand in ("domestic_kwh_per_day", "kwh_per_mm"):
            beyond_mix[data.columns[demand]] *= -1
        self.inner = _program(beyond_mix)

        # The size of the pumps is the sum of the classes' powers. `_solve` takes the lines' losses off it.
        self.classes, self.pumps = data.columns["pump_max_kw"], int(data.columns["pump_capacity_kw"][0])
        self.pump_rows = {id(highs): highs.getNumRow() for highs in (self.outer, self.inner)}
        for highs in (self.outer, self.inner) if data.pumps_sized else ():
            highs.addRow(0, 0, len(self.classes), self.classes, np.ones(len(self.classes)))
        self.own_rows = self.outer.getNumRow()

    def lower(
        self, load: Load, costs: Costs, is_beaten: Callable[[float], bool] = lambda _: False, *, quick: bool = False
    ) -> Iterator[Bound]:
        """Each feasible branch's lower bound, cheapest first, until one `is_beaten` by what the caller has by then.

        A branch is solved only once its floor is reached. A `quick` bound takes each cut as it is, without its family,
        and so may be a little lower for a shared plant.
        """
        waiting, solved = self.floors.of(load, costs)[::-1], []
        solve = self._with_families if self.data.splits_crops(load) and not quick else partial(self._solve, self.outer)
        while waiting or solved:
            next_floor, next_cost = waiting[-1][0] if waiting else inf, solved[-1].cost if solved else inf
            if is_beaten(min(next_floor, next_cost)):
                return
            if next_floor < next_cost:
                with _added_rows_dropped(self.outer):
                    if bound := self._with_best_wells(solve, load, costs, waiting.pop()[1]):
                        solved = sorted([*solved, bound], key=lambda bound: -bound.cost)
            else:
                yield solved.pop()

    def _with_families(self, load: Load, costs: Costs, branch: Branch) -> Bound | None:
        """A family has too many cuts to list, so each is added only once a solution violates it (row generation)."""
        added, places = set(), np.arange(self.generated + 1, dtype=np.int32)
        while bound := self._solve(self.outer, load, costs, branch):
            values = np.array(self.outer.getSolution().col_value)
            cuts = strongest(self.data, self.families, values)
            violated = set(map(tuple, cuts[cuts @ values[:-1] > values[-1] + VIOLATED])) - added
            if not violated:
                break
            for cut in sorted(violated):
                self.outer.addRow(0, inf, len(places), places, np.append(np.negative(cut), 1))
            added |= violated
        return bound

    def _with_best_wells(self, lowest: Lowest, load: Load, costs: Costs, branch: Branch) -> Bound | None:
        if not self.data.pump_capped:
            return lowest(load, costs, branch)

        def slopes() -> Vector:
            return np.minimum(np.array(self.outer.getSolution().col_dual)[self.classes], 0)

        def solve(limits_kw: Vector, wells_cost: float) -> tuple[Bound, float, Vector] | None:
            drilled = replace(branch, fixed=branch.fixed + wells_cost, class_max_kw=tuple(limits_kw.tolist()))
            bound = lowest(load, costs, drilled)
            return bound and (bound, bound.cost - wells_cost, slopes())

        def lacking(limits_kw: Vector) -> tuple[float, Vector]:
            """How much more generator it would take than the branch allows, if all else were free."""
            largest = branch.max_sizes._replace(generator_kw=inf)
            relaxed = Branch(branch.min_sizes, largest, 0.0, Sizes(generator_kw=1.0), tuple(limits_kw.tolist()))
            if (bound := lowest(load, replace(costs, fuel_per_kwh=0.0), relaxed)) is None:
                raise RuntimeError("HiGHS found no system even with a generator of any size")
            return bound.cost - branch.max_sizes.generator_kw, slopes()

        return best_wells(well_steps(load, self.data.least_kw(load), costs), solve, lacking)

    def upper(self, load: Load, costs: Costs, branch: Branch) -> Bound | None:
        """The cheapest mix of trial points that serves the load within a branch, if there is one."""
        return self._solve(self.inner, load, costs, branch)

    def extreme(self, load: Load, costs: Costs, branch: Branch, budget: float, weights: Sizes) -> list[Bound]:
        """The sizes that minimise `weights @ sizes` and cost no more than `budget`.

        First by the cuts, which no system can pass; then by the trial points, which one reaches. Either may be missing.
        """
        room, found = (budget - branch.fixed) / self.data.scale(load), []
        prices = np.array([*branch.per_unit, costs.fuel_per_kwh])
        for highs, row in self._budget_rows:
            for column, price in zip(self.priced, prices, strict=True):
                highs.changeCoeff(row, column, price)
            highs.changeRowBounds(row, -inf, room)
            bound = self._solve(highs, load, costs, branch, np.array([*weights, 0.0]))
            highs.changeRowBounds(row, -inf, inf)
            if bound is None:
                break
            found.append(bound)
        return found

    @cached_property
    def _budget_rows(self) -> list[tuple[Any, int]]:
        """Each LP keeps its row, with no limit between uses: to delete it would lose the basis.

        From then on `floors` learns nothing from this master, whose duals may hold a budget's.
        """
        for highs in (self.outer, self.inner):
            highs.addRow(-inf, inf, 0, [], [])
        return [(highs, highs.getNumRow() - 1) for highs in (self.outer, self.inner)]

    def _solve(
        self, highs: Any, load: Load, costs: Costs, branch: Branch, objective: Vector | None = None
    ) -> Bound | None:
        scale = self.data.scale(load)
        lower, upper = (self.data.arguments(sizes, load) for sizes in (branch.min_sizes, branch.max_sizes))
        least_kw = self.data.least_kw(load) if self.data.pumps_sized else np.zeros(len(self.classes))
        lower[self.classes], upper[self.classes] = least_kw, branch.class_max_kw
        highs.changeColsBounds(len(lower), self.arguments, lower / scale, upper / scale)
        if self.data.pumps_sized:
            highs.changeCoeff(self.pump_rows[id(highs)], self.pumps, -1 / load.delivered)
        prices = np.array([*branch.per_unit, costs.fuel_per_kwh])
        highs.changeColsCost(len(self.priced), self.priced, prices if objective is None else objective)
        if not _run(highs):
            return None
        solution = highs.getSolution()
        values = solution.col_value
        if highs is self.outer and highs.getNumRow() == self.own_rows:
            self.floors.learn(load, costs, branch, solution.col_dual[: self.generated])
        limits = zip(self.sizes, branch.min_sizes, branch.max_sizes, strict=True)
        sizes = Sizes(*(_unscaled(values[column], scale, low, high) for column, low, high in limits))
        weights = enumerate(values[self.generated + 1 :])
        mix = tuple((self.names[point], weight * scale) for point, weight in weights if weight > 0)
        class_kw = branch.class_max_kw  # pumps that cost nothing are as large as they may be
        if self.data.pumps_sized:
            limits = zip(self.classes, least_kw, class_kw, strict=True)
            class_kw = tuple(_unscaled(values[column], scale, low, high) for column, low, high in limits)
            sizes = sizes._replace(pump_capacity_kw=load.delivered * sum(class_kw))
        cost = branch.fixed + scale * highs.getObjectiveValue()
        return Bound(cost, sizes, branch, class_kw, scale * values[self.generated], mix)


@contextmanager
def _added_rows_dropped(highs: Any) -> Iterator[None]:
    before = highs.getNumRow()
    yield
    if len(added := np.arange(before, highs.getNumRow(), dtype=np.int32)):
        highs.deleteRows(len(added), added)


def _run(highs: Any) -> bool:
    """Whether the LP has a solution.

    Nearly equal trial points make it so degenerate that, held to the strict tolerance, HiGHS now and then fails or
    calls it infeasible. So nothing but an optimum is believed at once.
    """
    highs.run()
    if highs.getModelStatus() != OPTIMAL:
        highs.setOptionValue("primal_feasibility_tolerance", NEGLIGIBLE)
        highs.run()
        if highs.getModelStatus() not in (OPTIMAL, INFEASIBLE):
            highs.clearSolver()
            highs.setOptionValue("presolve", "on")
            highs.run()
        _be_strict(highs)
    if highs.getModelStatus() not in (OPTIMAL, INFEASIBLE):
        raise RuntimeError(f"HiGHS could not bound a system's cost: {highs.getModelStatus().name}")
    return highs.getModelStatus() == OPTIMAL


def _be_strict(highs: Any) -> None:
    highs.setOptionValue("presolve", "off")
    highs.setOptionValue("primal_feasibility_tolerance", 1e-9)


def _unscaled(unit_size: float, scale: float, low: float, high: float) -> float:
    """A size at one of its limits is exactly there, though scaling has rounded it."""
    return low if unit_size < low / scale + NEGLIGIBLE else min(unit_size * scale, high)


def _program(rows: Vector) -> Any:
    """A solver for `rows @ x >= 0` with x at least zero."""
    height, width = rows.shape
    highs = Matrices(
        cost=np.zeros(width),
        rows=Sparse.of(rows),
        row_lower=np.zeros(height),
        row_upper=np.full(height, inf),
        lower=np.zeros(width),
        upper=np.full(width, inf),
        integer=np.zeros(width, dtype=bool),
    ).highs()
    _be_strict(highs)
    return highs
