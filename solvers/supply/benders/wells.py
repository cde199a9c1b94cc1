"""How many wells to drill: the master problem's whole-number choice.

The master's value is convex in each class's limit on power, and wells raise that limit in steps. Each solve gives a
tangent, so the next steps to try are those that are cheapest by the tangents so far (Kelley's method). Without a
generator, too few wells leave no solution. The power that is then lacking is convex too, and its tangent rules out
those steps and their like (a feasibility cut).

For one class this is exact. For several it ends where no one class can do better, nor two by a step each.
"""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from ..problem import Vector
from ..pumps import WellSteps

Solution = TypeVar("Solution")
# (limits, their wells' cost) -> the solution, its cost without those wells, and that cost's slope in each limit.
Solve = Callable[[Vector, float], tuple[Solution, float, Vector] | None]
# limits -> the power that they lack, and its slope in each.
Lacking = Callable[[Vector], tuple[float, Vector]]
# A feasibility cut is kept as a tangent that is so many times the best cost where it was made, and zero at its edge.
STEEP = 1e3


def best_wells(steps: Sequence[WellSteps], solve: Solve[Solution], lacking: Lacking) -> Solution | None:
    """None if there is no solution even with all the wells."""
    if not all(len(one.class_kw) for one in steps):
        return None
    choice = np.array([len(one.class_kw) - 1 for one in steps])
    choosing = np.count_nonzero(choice)  # how many classes have a choice
    best, best_cost, best_choice, tried, heights, slopes = None, np.inf, choice, set(), [], []
    while tuple(choice) not in tried:
        tried.add(tuple(choice))
        limits_kw, wells_cost = _at(steps, choice)
        if found := solve(limits_kw, wells_cost):
            solution, cost, slope = found
            if cost + wells_cost < best_cost:
                best, best_cost, best_choice = solution, cost + wells_cost, choice
            if not choosing:
                break
        elif best is None:
            break
        else:
            lacking_kw, slope = lacking(limits_kw)
            cost, slope = STEEP * best_cost, STEEP * best_cost * slope / max(lacking_kw, 1e-9)
        heights.append(cost - slope @ limits_kw)
        slopes.append(slope)
        choice = _cheapest(steps, np.array(heights), np.array(slopes), best_choice)
        if tuple(choice) in tried and choosing > 1:
            choice = _cheapest_pair(steps, np.array(heights), np.array(slopes), best_choice)
    return best


def _at(steps: Sequence[WellSteps], choice: Sequence[int] | np.ndarray) -> tuple[Vector, float]:
    chosen = [(one.class_kw[step], one.annual_cost[step]) for one, step in zip(steps, choice, strict=True)]
    return np.array([kw for kw, _ in chosen]), float(sum(cost for _, cost in chosen))


def _cheapest(steps: Sequence[WellSteps], heights: Vector, slopes: Vector, start: np.ndarray) -> np.ndarray:
    """Coordinate descent on the tangents `heights + slopes @ limits`, plus the wells' cost."""
    choice, limits_kw, moved = start.copy(), _at(steps, start)[0], True
    choosing = [(place, one) for place, one in enumerate(steps) if len(one.class_kw) > 1]
    while moved:
        moved = False
        for place, (steps_kw, wells_cost) in choosing:
            change = np.outer(slopes[:, place], steps_kw - limits_kw[place])
            cost = ((heights + slopes @ limits_kw)[:, None] + change).max(axis=0) + wells_cost
            if cost[step := cost.argmin()] < cost[choice[place]] - 1e-9:
                choice[place], limits_kw[place], moved = step, steps_kw[step], True
    return choice


def _cheapest_pair(steps: Sequence[WellSteps], heights: Vector, slopes: Vector, start: np.ndarray) -> np.ndarray:
    """The same for a step in each of two classes, as where both run short in the same cloudy week."""
    one_step = np.eye(len(steps), dtype=int)[[len(one.class_kw) > 1 for one in steps]]
    moves = np.vstack([0 * start, one_step, -one_step])
    pairs = (moves[:, None] + moves).reshape(-1, len(steps))  # the first moves nothing, and so wins a tie
    choices = (start + pairs).clip(0, [len(one.class_kw) - 1 for one in steps])
    limits_kw = np.array([one.class_kw[own] for one, own in zip(steps, choices.T, strict=True)])
    wells_cost = sum(one.annual_cost[own] for one, own in zip(steps, choices.T, strict=True))
    return choices[((heights[:, None] + slopes @ limits_kw).max(axis=0) + wells_cost).argmin()]
