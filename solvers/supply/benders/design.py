"""One system's design from a cut pool, or else the trial point that the pool still lacks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import inf
from typing import TYPE_CHECKING

import numpy as np

from ....core.configurations import TIE_FRACTION
from ..costs import Branch, Costs
from ..design import Design
from ..grid import grid_design, grid_schedule
from ..problem import Load, ModelData, Schedule, Sizes
from .cuts import CutPool, Flows, mixed
from .floors import Floors
from .master import Bound, Master

if TYPE_CHECKING:
    from ..pump_minimum.search import Planned

# Every system is within this share of its lower bound before the pump minimum. Costs this close are a tie.
GAP = TIE_FRACTION
# The bounds are brought closer than that, so that two runs from different pools also agree within it.
WORKING_GAP = GAP / 2
# Each pump class adds a dimension in which the bounds must meet. A shared plant as built only starts from its ideal
# one, which is not worth dozens of solves more.
START_GAP = 0.005
# The solvers' tolerances can put a bound this far, as a share, on the wrong side of a cost.
ROUNDING = 1e-5
# The next trial point lies this far from the lower bound's sizes toward the upper one's. Halfway takes more solves.
TOWARD = 0.3
# With no upper bound yet, the lower one lies on the edge of what is feasible. This much larger is inside.
INSIDE = 1.05


@dataclass(frozen=True)
class NextTrialPoint:
    """The sizes at which the subproblem should be solved next."""

    sizes: Sizes
    class_kw: tuple[float, ...]

    @classmethod
    def between(cls, low: Bound, high: Bound, toward: float) -> "NextTrialPoint":
        def moved(start: Sequence[float], end: Sequence[float]) -> list[float]:
            return [below + toward * (above - below) for below, above in zip(start, end, strict=True)]

        return cls(Sizes(*moved(low.sizes, high.sizes)), tuple(moved(low.class_kw, high.class_kw)))


class Designer:
    """Designs systems from a pool as it stands. It solves no subproblem, so it can work on another machine."""

    def __init__(self, data: ModelData, pool: CutPool, floors: Floors | None = None) -> None:
        self.data, self.pool, self.master = data, pool, Master(data, pool, floors)
        self._corners: dict[tuple, tuple[Bound, Planned]] = {}

    def design(
        self, load: Load, costs: Costs, repaired: dict[Branch, Design | None] | None = None
    ) -> Design | NextTrialPoint | None:
        """The ideal design, or the plant as built that starts from it. None if no allowed system serves the load."""
        ideal = grid_design(self.data, load, costs) if costs.on_grid else self._ideal(load, costs, repaired)
        if costs.as_built is None or self.data.record is None or not isinstance(ideal, Design):
            return ideal
        from ..rules.search import build

        return build(self.data.record, load, costs, ideal)

    def _ideal(
        self, load: Load, costs: Costs, repaired: dict[Branch, Design | None] | None
    ) -> Design | NextTrialPoint | None:
        """Branches are taken cheapest bound first, until none is left that could beat the best design.

        `repaired` carries finished branches from one call to the next, while the pool grows.
        """
        if self.data.demand_kwh(load) == 0:
            return Design(Sizes(), 0.0, 0.0, 0.0, 0.0, (0.0,) * len(load.pump_max_kw))
        repaired, gap = {} if repaired is None else repaired, working_gap(load, costs)
        lower_bound, best_cost, relaxed_cost = inf, inf, inf

        def is_beaten(bound: float) -> bool:
            return best_cost <= bound * (1 + max(gap, GAP))

        for low in self.master.lower(load, costs, is_beaten):
            lower_bound = min(lower_bound, low.cost)
            if low.branch not in repaired:
                high = self.master.upper(load, costs, low.branch)
                if high is None or not _within(high.cost, low.cost, gap):
                    return _next_trial_point(low, high)
                repaired[low.branch] = self._repair(load, costs, high, low.cost)
            if found := repaired[low.branch]:
                best_cost, relaxed_cost = min(best_cost, found.annual_cost), min(relaxed_cost, found.relaxed_cost)
        found = [design for design in repaired.values() if design]
        if not found:
            return None
        best = min(found, key=lambda design: design.annual_cost)
        relaxed_cost = min(relaxed_cost, best.annual_cost)  # the repaired system also works without the minimum
        lower_bound = min(lower_bound, best.lower_bound) if len(load.sites) > 1 else lower_bound  # for its own wells
        return replace(best, relaxed_cost=relaxed_cost, lower_bound=checked_bound(lower_bound, relaxed_cost))

    def best_known(self, load: Load, costs: Costs) -> float:
        """The cost of the best design that the trial points give, however far apart the bounds; or infinity."""
        found_costs = [inf]
        for low in self.master.lower(load, costs, lambda bound: min(found_costs) <= bound * (1 + GAP)):
            if high := self.master.upper(load, costs, low.branch):
                # Over a range of prices the LP ends at the same corner, but for rounding, and the same years are tried.
                rounded = np.array([*high.sizes, *high.class_kw, *dict(high.mix).values()], np.float32).tobytes()
                corner = (load, costs.min_kw(load), high.branch.class_max_kw, *dict(high.mix), rounded)
                first, planned = self._corners.setdefault(corner, (high, {}))
                high = replace(first, cost=high.cost, branch=high.branch)
                found = self._repair(load, costs, high, low.cost, planned)
                found_costs.append(found.annual_cost if found else inf)
        return min(found_costs)

    def bracket(self, load: Load, costs: Costs, gap: float) -> tuple[float, Bound | None, NextTrialPoint | None]:
        """Before the pump minimum: a lower bound, the best upper one, and where to solve next if not within `gap`."""
        lower_bound, best, wanted = inf, None, None

        def is_beaten(bound: float) -> bool:
            return best is not None and _within(best.cost, bound, gap)

        for low in self.master.lower(load, costs, is_beaten):
            lower_bound = min(lower_bound, low.cost)
            high = self.master.upper(load, costs, low.branch)
            if high and (best is None or high.cost < best.cost):
                best = high
            wanted = wanted or _next_trial_point(low, high)
        return lower_bound, best, None if best and _within(best.cost, lower_bound, gap) else wanted

    def _repair(
        self, load: Load, costs: Costs, high: Bound, lower_bound: float, planned: "Planned | None" = None
    ) -> Design | None:
        """A plant as built needs none, since its own rules keep the pump minimum."""
        relaxed = Design(high.sizes, high.generated_kwh, high.cost, high.cost, lower_bound, high.class_kw)
        if costs.as_built:
            return relaxed
        from ..pump_minimum.search import repair

        relaxed = replace(relaxed, mix_battery_kwh=high.sizes.battery_kwh, mix=high.mix)
        solved = mixed(self.data, self.pool.flows, high.mix)
        return repair(self.data, load, costs, relaxed, solved, high.branch, self.master.cuts, planned)


def working_gap(load: Load, costs: Costs) -> float:
    return START_GAP if costs.as_built and np.count_nonzero(load.kwh_per_mm) > 1 else WORKING_GAP


def checked_bound(lower_bound: float, cost: float) -> float:
    """A lower bound on a cost that a real system has. One above it by more than rounding is wrong, and raises."""
    if not _within(lower_bound, cost, ROUNDING):
        raise RuntimeError(f"A lower bound of {lower_bound:.9g} is above a system that costs {cost:.9g}.")
    return min(lower_bound, cost)


def load_repair() -> None:
    """Import and compile the repair, which takes a second, or several on the first run after installing."""
    from ..pump_minimum.operation import warm_up

    warm_up()


def schedule(data: ModelData, flows: Mapping[str, Flows], load: Load, costs: Costs, design: Design) -> Schedule:
    """A design's hours: its year's, or as built the whole record's. Nothing is sized or solved."""
    if design.built and data.record:
        from ..rules.plant import Simulator, candidate_of

        return Simulator(data.record, load, costs).schedule(candidate_of(design))
    from ..pump_minimum.operation import Operator, Tactic

    if costs.on_grid:
        return grid_schedule(data, load, costs, design)
    operator = Operator(data, load, costs, design, mixed(data, flows, design.mix))
    return operator.schedule(design.sizes, Tactic(design.tactic))


def design_batch(common: tuple[ModelData, CutPool, Costs], loads: list[Load]) -> list[Design | None]:
    """A design for each load whose bounds the pool brings together. The same here and on a worker."""
    data, pool, costs = common
    designer = Designer(data, pool)
    results = (designer.design(load, costs) for load in loads)
    return [result if isinstance(result, Design) else None for result in results]


def _within(high: float, low: float, gap: float) -> bool:
    return high <= low * (1 + gap) + 1e-9


def _next_trial_point(low: Bound, high: Bound | None) -> NextTrialPoint:
    """Between the bounds, either the new cut lifts the lower one or the new trial point drops the upper one."""
    if high:
        return NextTrialPoint.between(low, high, TOWARD)
    limits = zip(low.sizes, low.branch.min_sizes, low.branch.max_sizes, strict=True)
    sizes = [min(size * INSIDE, largest) if size > smallest else size for size, smallest, largest in limits]
    class_kw = np.minimum(np.multiply(low.class_kw, INSIDE), low.branch.class_max_kw)
    return NextTrialPoint(Sizes(*sizes), tuple(class_kw.tolist()))
