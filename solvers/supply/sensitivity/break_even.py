"""Prices at which the first place changes, and what moving each price by a quarter does."""

from collections.abc import Sequence
from itertools import pairwise
from math import inf
from typing import Any, NamedTuple

from ....core.components import LINE_MEASURES, PLANT_MEASURES, PUMPING_MEASURES
from .surrogate import DISTANCE, Case, Surrogate, paid_components

RATE = "discount_rate"
SIZED = (*PLANT_MEASURES, *PUMPING_MEASURES)
SWING = 0.25
# The search steps outward through these multiples of the present value. The surrogate is refined at each.
DOWN, UP = (1 - SWING, 0.5, 0.25), (1 + SWING, 2.0, 4.0)
# A rate too low to be multiplied is raised to these instead.
LOW_RATE, RATES, MAX_RATE = 0.02, (0.05, 0.1, 0.2), 1.0
# What changes no size is searched from zero to this multiple, or to this price if it is free.
MAX_FACTOR, MAX_PRICE_IF_FREE, MAX_KM = 100, 10.0, 10_000.0
# A network is laid out until two costs are this close, or until a jump in cost is placed within this share of a value.
LAYOUT_TIE, LAYOUT_STEP = 0.0025, 0.01
NEWTON_LAYOUTS, MAX_LAYOUTS = 5, 40
MAX_STEPS = 2000  # of Brent's method, which can take the square of bisection's number at a jump in cost
CONNECTED = ("regional_minigrid", "grid_extension")
Row = dict[str, Any]


class BreakEven(NamedTuple):
    """Beyond `value`, the first place goes to `winner`."""

    value: float
    winner: str


def resizing_items(surrogate: Surrogate) -> list[str]:
    """The items with a break-even that changes the best sizes."""
    paid = paid_components(surrogate)
    return [*(item for item, one in paid.items() if one.break_even and one.measure in SIZED), RATE]


def fixed_size_items(surrogate: Surrogate) -> list[str]:
    paid = paid_components(surrogate)
    items = [item for item, one in paid.items() if one.break_even and one.measure not in SIZED]
    has_one_distance = surrogate.region.connected and surrogate.region.settings.network.grid_lines is None
    return [*items, DISTANCE] if has_one_distance else items


def steps(surrogate: Surrogate, item: str) -> tuple[list[float], list[float]]:
    """The values to try below the present one, and above it."""
    now = surrogate.value(item)
    if item == DISTANCE:
        return [0.0], [max(MAX_KM, now)]
    if item in fixed_size_items(surrogate):
        return [0.0], [MAX_FACTOR * now or MAX_PRICE_IF_FREE]
    if item == RATE:
        above = [min(now * factor, MAX_RATE) for factor in UP] if now > LOW_RATE else list(RATES)
        return [now * factor for factor in DOWN[:-1]] + [0.0], above
    return [now * factor for factor in DOWN], [now * factor for factor in UP]


def refine(surrogate: Surrogate) -> None:
    """The values tried depend on no tariff or line price, so a change in those solves nothing new."""
    cases, resizing = [], resizing_items(surrogate)
    for item in dict.fromkeys([*resizing, *paid_components(surrogate)]):
        low, high = (surrogate.value(item) * factor for factor in (1 - SWING, 1 + SWING))
        below, above = steps(surrogate, item) if item in resizing else ([], [])
        values = (low, *below, high, *above)
        if surrogate.region.settings.as_built:  # whose searches are dear, and try plants that serve the values between
            values = (*below[1:2], *above[1:2])
        cases += [Case(surrogate.at(item, value)) for value in values if value != surrogate.value(item)]
    sized_again = [case for case in cases if surrogate.region.costs(case.prices) != surrogate.costs]
    surrogate.refine([Case(surrogate.prices), *sized_again])


def break_even(surrogate: Surrogate, items: Sequence[str]) -> list[Row]:
    """A row an item: the nearest value at which the first place changes, and any change on the other side."""
    rows = []
    for item in items:
        now, (below, above) = surrogate.value(item), steps(surrogate, item)
        first = _winner(surrogate, item, now)
        down, up = (_search(surrogate, item, [now, *side], first) for side in (below, above))
        changes = sorted(filter(None, (down, up)), key=lambda change: abs(change.value - now))
        (value, winner), (other_value, other_winner) = [*changes, (None, first), (None, None)][:2]
        falls = (value, winner) == down
        rows.append(
            {
                "item": item,
                "present_value": now,
                "value": value,
                "winner_below": winner if falls else first,
                "winner_above": first if falls else winner,
                "other_value": other_value,
                "other_winner": None if other_value is None else other_winner,
                "searched_from": min(below),
                "searched_to": max(above),
            }
        )
    return rows


def tornado(surrogate: Surrogate) -> list[Row]:
    rows, columns = [], ("lcoe_low_per_kwh", "lcoe_per_kwh", "lcoe_high_per_kwh")
    for item in (*paid_components(surrogate), RATE):
        cases = [surrogate.at(item, surrogate.value(item) * factor) for factor in (1 - SWING, 1, 1 + SWING)]
        for name in surrogate.configurations:
            lcoe = [surrogate.annual_cost(name, Case(prices)) / surrogate.demand_kwh for prices in cases]
            rows.append({"item": item, "configuration": name, **dict(zip(columns, lcoe, strict=True))})
    return rows


def _cost(surrogate: Surrogate, name: str, item: str, value: float) -> float:
    if not surrogate.is_workable(name):
        return inf
    return surrogate.annual_cost(name, Case(surrogate.at(item, value)), exact_pump=True)


def _winner(surrogate: Surrogate, item: str, value: float) -> str:
    """Planning for the pump minimum is slow, so it is left out for those that are too dear even without it."""
    names, case, costs = surrogate.configurations, Case(surrogate.at(item, value), floor=True), {}
    floors = {name: surrogate.annual_cost(name, case, exact_pump=True) for name in names if surrogate.is_workable(name)}
    for name in sorted(floors, key=floors.__getitem__):
        too_dear = floors[name] > min(costs.values(), default=inf)
        costs[name] = inf if too_dear else _cost(surrogate, name, item, value)
    return min(names, key=lambda name: costs.get(name, inf))


def _search(surrogate: Surrogate, item: str, values: list[float], first: str) -> BreakEven | None:
    """The first change along `values`, which start at the present one."""
    now, end = values[0], values[-1]
    if item == DISTANCE:
        redesigned = surrogate.region.settings.network.grid_point is not None
        in_contest = end > now if first == "grid_extension" else end < now
    else:
        paid = paid_components(surrogate)
        redesigned = item in paid and paid[item].measure in LINE_MEASURES
        in_contest = end < now or first in CONNECTED  # a higher price cannot bring a network into first place
    if surrogate.lay_out is not None and redesigned and in_contest:
        return _change_laid_out(surrogate, item, now, end, first)
    return _first_change(surrogate, item, values, first)


def _change_laid_out(surrogate: Surrogate, item: str, now: float, end: float, first: str) -> BreakEven | None:
    """The same where the value changes the networks: it is taken only once they have been laid out at it.

    One layout's cost is a straight line in the value, and a tangent to the cost of the best layout. So laying out
    again where the last layout breaks even is Newton's method, which needs a step or two. `first` wins at `near`,
    and `rival` at `far`; where a step leaves that bracket, as at a jump in cost, it is halved instead.
    """
    near, far, rival, layout = now, end, None, surrogate
    for count in range(MAX_LAYOUTS):
        newton = count < NEWTON_LAYOUTS and _winner(layout, item, near) == first
        guess = _first_change(layout, item, [near, far], first) if newton else None
        if guess:
            value = guess.value
        elif rival:
            value = (near + far) / 2
        elif item == DISTANCE and end > now and newton:
            return None  # a line that is not too long at MAX_KM costs next to nothing, however it is laid
        else:
            value = end
        layout = surrogate.laid_out(item, value)
        costs = {name: _cost(layout, name, item, value) for name in surrogate.configurations}
        own_cost = costs.pop(first)
        other = min(costs, key=costs.__getitem__)
        if value != end and abs(costs[other] - own_cost) <= LAYOUT_TIE * own_cost < inf:
            return BreakEven(value, other)
        if costs[other] < own_cost:
            far, rival = value, other
        elif value == end:
            return None
        else:
            near = value
        if rival and abs(far - near) <= LAYOUT_STEP * max(near, far, LAYOUT_STEP * now):
            break
    return BreakEven(far, rival) if rival else None


def _first_change(surrogate: Surrogate, item: str, values: list[float], first: str) -> BreakEven | None:
    for near, far in pairwise(values):
        rival = _winner(surrogate, item, far)
        if rival == first:
            continue
        # A third configuration may be cheaper than both where these two meet; then it takes over sooner.
        for _ in surrogate.configurations:
            far = _meeting(surrogate, item, (first, rival), near, far)
            if (cheapest := _winner(surrogate, item, far)) in (first, rival):
                break
            rival = cheapest
        return BreakEven(far, rival)
    return None


def _meeting(surrogate: Surrogate, item: str, pair: tuple[str, str], near: float, far: float) -> float:
    from fluids.numerics import brenth  # with `q` it is SciPy's brentq, which takes ten times as long to import

    def lead(value: float) -> float:
        first, rival = (_cost(surrogate, name, item, value) for name in pair)
        return float(rival - first)

    tolerance = 1e-4 if item in resizing_items(surrogate) else 1e-9
    return brenth(lead, near, far, xtol=1e-12, rtol=tolerance, maxiter=MAX_STEPS, q=True)
