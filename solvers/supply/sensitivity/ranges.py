"""The optimum is flat: how small and how large each size can be, the others free, for a little more money."""

from dataclasses import dataclass
from functools import partial

from ..benders.design import WORKING_GAP, NextTrialPoint
from ..benders.sizer import Sizer
from ..costs import NONE, Branch, Costs
from ..design import Design
from ..problem import Load, Sizes

MARGIN = 0.01
# An end of a range is settled once the true end lies within this share of the range's likely width beyond it.
CLOSE = 0.15
# That width, as a share of the size; or what the margin would buy, if that is more.
WIDTH = Sizes(pv_kw=0.15, battery_kwh=1.0, generator_kw=0.7, pump_capacity_kw=0.3)
MINIMISE, MAXIMISE = 1.0, -1.0
Range = tuple[float, float]


@dataclass(frozen=True)
class End:
    """One end of one size's range, within one branch."""

    load: Load
    branch: Branch
    budget: float
    size: str
    sense: float
    slack: float


def size_ranges(sizer: Sizer, costs: Costs, designs: dict[Load, Design]) -> dict[Load, dict[str, Range]]:
    """For each size, the min and max that some system has whose cost before the pump minimum is within 1%.

    A plant as built has those of its own search.
    """
    built = {load: one.built.size_ranges for load, one in designs.items() if one.built}
    if built:
        return {load: dict(zip(Sizes._fields, ranges, strict=True)) for load, ranges in built.items()}
    reached = {load: {size: [chosen] for size, chosen in one.sizes._asdict().items()} for load, one in designs.items()}
    budgets, ends = {load: design.relaxed_cost * (1 + MARGIN) for load, design in designs.items()}, []
    # That a thing can be left out is another answer than that it can be small, so it is settled apart.
    bought = [(load, size) for load, sizes in reached.items() for size, (chosen,) in sizes.items() if chosen]
    spared = [(load, size) for load, size in bought if size != "pump_capacity_kw" and costs.choice(size).allows(0)]
    asks = [
        (load, partial(_is_within, sizer, load, costs.with_choice(size, NONE), budgets[load])) for load, size in spared
    ]
    for (load, size), is_within in zip(spared, sizer.converge(asks), strict=True):
        reached[load][size] += [0.0] if is_within else []
    for load, design in designs.items():
        budget = budgets[load]
        for low in sizer.designer.master.lower(load, costs, lambda bound, budget=budget: bound > budget):
            for size, chosen, price, width in zip(Sizes._fields, design.sizes, low.branch.per_unit, WIDTH, strict=True):
                if price > 0 and getattr(low.branch.max_sizes, size) > 0:  # else any amount is free, or none is allowed
                    slack = CLOSE * max(MARGIN * budget / price, chosen * width)
                    ends += [End(load, low.branch, budget, size, sense, slack) for sense in (MINIMISE, MAXIMISE)]
    ends.sort(key=lambda end: (end.size, end.sense))  # so that each master problem is nearly the last one
    answers = sizer.converge([(end.load, partial(_find, sizer, costs, end)) for end in ends])
    for end, found in zip(ends, answers, strict=True):
        reached[end.load][end.size] += found
    return {load: {size: (min(found), max(found)) for size, found in reached[load].items()} for load in designs}


def _is_within(sizer: Sizer, load: Load, costs: Costs, budget: float) -> bool | NextTrialPoint:
    if next(sizer.designer.master.lower(load, costs, lambda bound: bound > budget), None) is None:
        return False
    _, high, wanted = sizer.designer.bracket(load, costs, WORKING_GAP)
    return (high is not None and high.cost <= budget) or wanted or False


def _find(sizer: Sizer, costs: Costs, end: End) -> list[float] | NextTrialPoint:
    found = sizer.designer.master.extreme(end.load, costs, end.branch, end.budget, Sizes(**{end.size: end.sense}))
    if len(found) < 2:  # a branch that the trial points do not reach within the budget adds nothing that is sure
        return []
    outer, inner = found
    if abs(getattr(outer.sizes, end.size) - getattr(inner.sizes, end.size)) <= end.slack:
        return [getattr(inner.sizes, end.size)]
    return NextTrialPoint.between(outer, inner, 0.5)
