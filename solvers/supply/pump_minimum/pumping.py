"""When to pump, given the power to spare in each hour. Compiled by Numba. Water is counted in the kWh that lift it.

Each day's hours are taken in order of spare power. Running the best k of them lifts some water for the fuel that
tops each up to the minimum; more water costs fuel kWh for kWh. A dynamic programme over soil water picks each
day's amount. It looks ahead on a grid, but the water that it carries forward is exact.
"""

# NumPy's stubs take an element of an array for an array.
# pyright: reportArgumentType=false

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....core.compiled import compiled
from ..problem import Vector

GRID = 24
TINY = 1e-9


class Pump(NamedTuple):
    """The hours in which it may run, its limits, and the generator that can top up the spare power."""

    allowed: NDArray[np.bool_]
    min_kw: float
    max_kw: float
    backup_kw: float


class Soil(NamedTuple):
    """The days from a morning of empty soil, each day's least irrigation, and the room left that night for more."""

    days: NDArray[np.int64]
    need_kwh: Vector
    room_kwh: Vector


class Offers(NamedTuple):
    """By day: its `hours`, best first, how many are `usable`, and how many are `free` of fuel.

    By day and k, for running the best k: the least `fuel`, the `water` lifted for it, and `max_water` with more fuel.
    """

    hours: NDArray[np.int64]
    usable: NDArray[np.int64]
    free: NDArray[np.int64]
    fuel: Vector
    water: Vector
    max_water: Vector


@compiled(nogil=True)
def plan_pump(spare_kw: Vector, pump: Pump, soil: Soil, pump_kw: Vector) -> bool:
    """Fill `pump_kw`, or return False if the crop cannot be watered."""
    offers, steps = _offers(spare_kw, pump), len(soil.days)
    # Backward: the least water that each morning must hold. Many of the sizes that a search tries end here.
    reserve = np.zeros(steps + 1)
    for step in range(steps - 1, -1, -1):
        day = soil.days[step]
        reserve[step] = max(0.0, reserve[step + 1] + soil.need_kwh[day] - offers.max_water[day, offers.usable[day]])
        if reserve[step] > soil.room_kwh[soil.days[step - 1]] + TINY:
            return False

    # Backward again: from that reserve up to a full soil, the fuel still to come.
    fuel_to_go = np.zeros((steps + 1, GRID))
    for step in range(steps - 1, -1, -1):
        day, full = soil.days[step], soil.room_kwh[soil.days[step - 1]]
        night = (reserve[step + 1], soil.room_kwh[day], step + 1)
        for level in range(GRID):
            if level > 0 and full - reserve[step] <= TINY:
                fuel_to_go[step, level] = fuel_to_go[step, 0]
                continue
            morning = reserve[step] + (full - reserve[step]) * level / (GRID - 1)
            fuel_to_go[step, level], _ = _choose(offers, day, morning - soil.need_kwh[day], night, fuel_to_go)

    # Forward: each day's amount.
    amounts, morning = np.zeros(steps), 0.0
    for step, day in enumerate(soil.days):
        night = (reserve[step + 1], soil.room_kwh[day], step + 1)
        _, amounts[step] = _choose(offers, day, morning - soil.need_kwh[day], night, fuel_to_go)
        morning = min(morning - soil.need_kwh[day] + amounts[step], soil.room_kwh[day])

    # Of those amounts, pump only what a later day will need.
    for step in range(steps - 1, -1, -1):
        reserve[step] = max(0.0, reserve[step + 1] + soil.need_kwh[soil.days[step]] - amounts[step])
    pump_kw[:], morning = 0.0, 0.0
    for step, day in enumerate(soil.days):
        wanted = reserve[step + 1] + soil.need_kwh[day] - morning
        water = _spread(offers, day, wanted, pump.min_kw, pump_kw) if wanted > TINY else 0.0
        morning = min(morning + water - soil.need_kwh[day], soil.room_kwh[day])
    return True


@compiled(nogil=True)
def _offers(spare_kw: Vector, pump: Pump) -> Offers:
    days = len(spare_kw) // 24
    hours, usable, free = np.empty((days, 24), np.int64), np.zeros(days, np.int64), np.zeros(days, np.int64)
    fuel, water, max_water = np.zeros((days, 25)), np.zeros((days, 25)), np.zeros((days, 25))
    for day in range(days):
        for hour in range(24 * day, 24 * day + 24):
            available_kw = min(pump.max_kw, spare_kw[hour] + pump.backup_kw)
            if pump.allowed[hour] and available_kw >= max(pump.min_kw - TINY, TINY):
                place = usable[day]  # an insertion sort
                while place > 0 and spare_kw[hours[day, place - 1]] < spare_kw[hour]:
                    hours[day, place] = hours[day, place - 1]
                    place -= 1
                hours[day, place] = hour
                usable[day] += 1
        for k in range(usable[day]):
            spare = spare_kw[hours[day, k]]
            sun_kw = min(max(spare, 0.0), pump.max_kw)
            fuel[day, k + 1] = fuel[day, k] + max(pump.min_kw - sun_kw, 0.0)
            water[day, k + 1] = water[day, k] + max(pump.min_kw, sun_kw)
            max_water[day, k + 1] = max_water[day, k] + max(pump.min_kw, min(pump.max_kw, spare + pump.backup_kw))
            if fuel[day, k + 1] == 0:
                free[day] = k + 1
    return Offers(hours, usable, free, fuel, water, max_water)


@compiled(nogil=True, _nrt=False)  # it makes no array, and counting references to these would take most of its time
def _choose(
    offers: Offers, day: int, left: float, night: tuple[float, float, int], fuel_to_go: Vector
) -> tuple[float, float]:
    """The least fuel from this day on, and the day's water for it. `left` is the morning's soil less the day's need.

    `night` is the least and the most water that the soil may keep, and the row of `fuel_to_go` between those two.
    """
    reserve, full, tomorrow = night
    best, amount, wanted = np.inf, 0.0, reserve - left
    first, last = offers.free[day], offers.usable[day]
    for k in range(first, last + 1):
        if offers.max_water[day, k] < wanted - TINY and k < last:
            continue
        water = max(offers.water[day, k], wanted)
        fuel = offers.fuel[day, k] + water - offers.water[day, k]
        if fuel >= best:
            break
        level = min((water - wanted) / (full - reserve), 1.0) * (GRID - 1) if full - reserve > TINY else 0.0
        below = min(int(level), GRID - 2)
        slope = fuel_to_go[tomorrow, below + 1] - fuel_to_go[tomorrow, below]
        total = fuel + fuel_to_go[tomorrow, below] + (level - below) * slope
        if total < best - TINY:
            best, amount = total, water
        if left + water >= full:
            break
        if k > first and offers.water[day, k] >= wanted:
            more_fuel = offers.fuel[day, k] - offers.fuel[day, k - 1]
            if more_fuel >= offers.water[day, k] - offers.water[day, k - 1] - TINY:
                break  # this hour had no sun, and the rest have none
    return best, amount


@compiled(nogil=True)
def _spread(offers: Offers, day: int, wanted: float, min_kw: float, pump_kw: Vector) -> float:
    """Lift `wanted` in the hours of a day that take least fuel. Returns the water, which the minimum can make more."""
    running, least_fuel = offers.usable[day], np.inf
    for k in range(1, offers.usable[day] + 1):
        fuel = offers.fuel[day, k] + max(0.0, wanted - offers.water[day, k])
        if offers.max_water[day, k] >= wanted - TINY and fuel < least_fuel - TINY:
            running, least_fuel = k, fuel
    water = max(wanted, running * min_kw)
    extra = water - offers.water[day, running]
    for k in range(running - 1, -1, -1):  # the weakest hours take up the difference
        offered_kw = offers.water[day, k + 1] - offers.water[day, k]
        power_kw = min(max(offered_kw + extra, min_kw), offers.max_water[day, k + 1] - offers.max_water[day, k])
        pump_kw[offers.hours[day, k]] = power_kw
        extra -= power_kw - offered_kw
    return water
