"""How many wells to drill: the master problem's whole-number choice.

The master's value is convex in each class's limit on power, and wells raise that limit in steps. Each solve gives a
tangent, so the next steps to try are those that are cheapest by the tangents so far (Kelley's method). For one zone
that is exact. For several classes the steps are chosen a class at a time, so it ends where no one class can do better.
"""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from ..problem import Vector
from ..pumps import WellSteps

Solution = TypeVar("Solution")
# (limits, their wells' cost) -> the solution, its cost without those wells, and that cost's slope in each limit.
Solve = Callable[[Vector, float], tuple[Solution, float, Vector] | None]


def best_wells(steps: Sequence[WellSteps], solve: Solve[Solution]) -> Solution | None:
    """None if there is no solution even with all the wells."""
    if not all(len(one.class_kw) for one in steps):
        return None
    choice, lowest = np.array([len(one.class_kw) - 1 for one in steps]), np.zeros(len(steps), dtype=int)
    best, best_cost, best_choice, tried, heights, slopes = None, np.inf, choice, set(), [], []
    while tuple(choice) not in tried:
        tried.add(tuple(choice))
        limits_kw, wells_cost = _at(steps, choice)
        if found := solve(limits_kw, wells_cost):
            solution, cost, slope = found
            if cost + wells_cost < best_cost:
                best, best_cost, best_choice = solution, cost + wells_cost, choice
            if not any(len(one.class_kw) > 1 for one in steps):
                break
            heights.append(cost - slope @ limits_kw)
            slopes.append(slope)
        elif best is None:
            break
        else:  # too few for a system with no generator, so go at least one step back toward the best
            lowest = np.where(choice < best_choice, choice + 1, lowest)
        choice = _cheapest(steps, np.array(heights), np.array(slopes), best_choice, lowest)
    return best


def _at(steps: Sequence[WellSteps], choice: Sequence[int] | np.ndarray) -> tuple[Vector, float]:
    chosen = [(one.class_kw[step], one.annual_cost[step]) for one, step in zip(steps, choice, strict=True)]
    return np.array([kw for kw, _ in chosen]), float(sum(cost for _, cost in chosen))


def _cheapest(
    steps: Sequence[WellSteps], heights: Vector, slopes: Vector, start: np.ndarray, lowest: np.ndarray
) -> np.ndarray:
    """Coordinate descent on the tangents `heights + slopes @ limits`, plus the wells' cost."""
    choice, limits_kw, moved = start.copy(), _at(steps, start)[0], True
    choosing = [(place, one) for place, one in enumerate(steps) if len(one.class_kw) > 1]
    while moved:
        moved = False
        for place, (steps_kw, wells_cost) in choosing:
            change = np.outer(slopes[:, place], steps_kw - limits_kw[place])
            cost = ((heights + slopes @ limits_kw)[:, None] + change).max(axis=0) + wells_cost
            step = lowest[place] + cost[lowest[place] :].argmin()
            if cost[step] < cost[choice[place]] - 1e-9:
                choice[place], limits_kw[place], moved = step, steps_kw[step], True
    return choice
