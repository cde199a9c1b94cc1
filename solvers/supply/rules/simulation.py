"""Every hour of a plant as built, under its rules. Water is counted in the kWh that lift it.

Numba compiles it for several plants at once, so it is written as for NumPy arrays: `where` stands for `if`. An
`if some(...)` only skips what would change no plant.
"""

# NumPy's stubs take an element of an array for an array.
# pyright: reportArgumentType=false, reportAttributeAccessIssue=false

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....core.compiled import compiled
from ..problem import Vector
from .lanes import LANES, Lanes, ceil, first, lanes, maximum, minimum, put, some, where

# Numba compiles again only when this file changes, so a test keeps lanes.py's hash here: d220a536
TINY = 1e-9


class Calendar(NamedTuple):
    """The record of weather. Water is in mm, by day and class; `hours_left` is 0 where pumps may not run.

    The rules see `expected_mm`, and `room_mm`, which is what is worth holding overnight. The rest befalls the soil.
    """

    pv_kw_per_kw: Vector
    grid_up: NDArray[np.bool_]
    domestic_share: Vector
    hours_left: Vector
    year: NDArray[np.int64]
    expected_mm: Vector
    room_mm: Vector
    net_rain_mm: Vector
    store_mm: Vector


class Shared(NamedTuple):
    """What the plants of one simulation have in common. One is given up once power or water is short by so much."""

    kwh_per_mm: Vector
    domestic_kwh_per_day: float
    pump_min_kw: float
    efficiency: float
    min_load_fraction: float
    on_grid: bool
    give_up_kwh: tuple[float, float]


class Plants(NamedTuple):
    """A value for each lane, and `class_kw` a row of them for each class. None is below the pump's minimum.

    `pv_kw` is after ageing.
    The generator is made of sets of `set_kw`, of which only those needed run. It charges the battery to `charged_kwh`.
    """

    pv_kw: Vector
    usable_kwh: Vector
    inverter_kw: Vector
    generator_kw: Vector
    set_kw: Vector
    reserve_kwh: Vector
    charged_kwh: Vector
    soil_reserve_fraction: Vector
    generator_lead_hours: Vector
    class_kw: Vector


class Totals(NamedTuple):
    """By year; water by year and class. `rated_kwh` is the rating of the running sets, summed over their hours."""

    generated_kwh: Vector
    rated_kwh: Vector
    generator_hours: Vector
    grid_kwh: Vector
    drawn_kwh: Vector
    power_short_kwh: Vector
    water_short_kwh: Vector


POWER, WATER = map(Totals._fields.index, ("power_short_kwh", "water_short_kwh"))


class Hours(NamedTuple):
    """`battery_kw` is positive when charging. All are empty where only the totals are wanted."""

    generator_kw: Vector
    grid_kw: Vector
    battery_kw: Vector
    short_kw: Vector
    charge_kwh: Vector
    class_pump_kw: Vector


@compiled(nogil=True, error_model="numpy")
def simulate(weather: Calendar, shared: Shared, plants: Plants, totals: Vector, hours: Hours) -> None:
    """Add to `totals`, and fill `hours` for the first plant. It ends early once every plant is given up.

    `totals` goes by year, by field of `Totals` (the last once for each class), and by lane.
    Land is *thirsty* while it lacks today's need and the soil's reserve, and has *room* until the soil is full.
    """
    assert totals.shape[2] == LANES
    classes, min_kw, efficiency, zero = len(shared.kwh_per_mm), shared.pump_min_kw, shared.efficiency, lanes(0.0)
    shape = (classes, LANES)
    soil_mm, thirst, room = np.zeros(shape), np.zeros(shape), np.zeros(shape)
    pumped, thirst_kw, room_kw = np.zeros(shape), np.zeros(shape), np.zeros(shape)
    generator_kw, charge, power_short, water_short = lanes(plants.generator_kw), zero, zero, zero
    has_generator, nowhere, per_efficiency = generator_kw > 0.0, zero > 0.0, 1 / efficiency  # dividing is slow
    for day, year in enumerate(weather.year):
        has_room = False
        for c in range(classes):
            lacking_mm, room_mm = weather.expected_mm[day, c] - lanes(soil_mm[c]), weather.room_mm[day, c]
            put(thirst[c], (lacking_mm + lanes(plants.soil_reserve_fraction) * room_mm) * shared.kwh_per_mm[c])
            put(room[c], (lacking_mm + room_mm) * shared.kwh_per_mm[c])
            put(pumped[c], zero)
            has_room |= some(lanes(room[c]) > TINY)
        generated = rated_kwh = running = bought = drawn = unserved = zero
        for hour in range(24):
            # What the pumps could take, and whether this is among the last hours in which thirst can be met.
            t, hours_left = 24 * day + hour, weather.hours_left[hour]
            later = maximum(hours_left - 1 - lanes(plants.generator_lead_hours), 0.0)
            wanted, useful, all_thirst, due = zero, zero, zero, nowhere
            may_pump = hours_left > 0 and has_room
            for c in range(classes if may_pump else 0):
                class_kw, lacking = lanes(plants.class_kw[c]), thirst[c] - lanes(pumped[c])
                put(thirst_kw[c], _power(lacking, min_kw, class_kw))
                put(room_kw[c], _power(room[c] - lanes(pumped[c]), min_kw, class_kw))
                wanted, useful = wanted + thirst_kw[c], useful + room_kw[c]
                all_thirst, due = all_thirst + maximum(lacking, 0.0), due | (lacking > later * class_kw + TINY)
            homes = shared.domestic_kwh_per_day * weather.domestic_share[hour]
            due = due | (all_thirst > later * maximum(generator_kw - homes, 0.0) + TINY)
            spare = lanes(plants.pv_kw) * weather.pv_kw_per_kw[t] - homes
            can_give = minimum(plants.inverter_kw, charge * efficiency)
            can_take = minimum(plants.inverter_kw, maximum(plants.usable_kwh - charge, 0.0) * per_efficiency)
            # What the battery can give above its reserve.
            above = minimum(can_give, maximum(charge - plants.reserve_kwh, 0.0) * efficiency)

            # Spare sun refills the reserve, then pumps. What is above the reserve helps thirsty land and weak sun.
            pump = grid = generator = zero
            if may_pump and some(spare + above > 0.0):
                sun = spare - minimum(can_take, maximum(plants.reserve_kwh - charge, 0.0) * per_efficiency)
                pump = maximum(maximum(minimum(useful, sun), minimum(wanted, sun + above)), 0.0)
                pump = where((pump > 0.0) & (pump < min_kw), where(sun + above >= min_kw, min_kw, 0.0), pump)
            if shared.on_grid and weather.grid_up[t]:
                pump, grid = wanted, homes + wanted + can_take
            elif some(has_generator):
                if some(due):
                    backed = minimum(wanted, spare + above + generator_kw)
                    pump = where(due & has_generator & (backed >= min_kw) & (backed > pump + TINY), backed, pump)
                runs = has_generator & (pump - spare > where(pump > 0.0, above, can_give) + TINY)
                if some(runs):
                    # It also charges the battery up to a set-point, and gives at least its minimum load.
                    generator = minimum(pump - spare - above, generator_kw)
                    rated = where(runs, plants.set_kw * ceil(generator / plants.set_kw - TINY), 0.0)
                    charging = minimum(can_take, (plants.charged_kwh - charge) * per_efficiency)
                    generator = where(charging > 0.0, minimum(pump - spare + charging, rated), generator)
                    generator = where(runs, maximum(generator, shared.min_load_fraction * rated), 0.0)
                    rated_kwh, running = rated_kwh + rated, running + where(runs, 1.0, 0.0)

            # What is left charges the battery, then waters the soil, and is otherwise lost.
            left = spare + generator + grid - pump
            battery = maximum(minimum(left, can_take), -can_give)
            over = left - battery
            if may_pump and some(over > TINY):
                pump = where((over > TINY) & (pump + over >= min_kw), maximum(pump, minimum(useful, pump + over)), pump)
            short = where(over < -TINY, -over, 0.0)
            charge = charge + battery * where(battery > 0.0, efficiency, per_efficiency)
            for c in range(classes if some(pump > 0.0) else 0):
                pump_kw = pump if classes == 1 else _share(pump, wanted, useful, lanes(thirst_kw[c]), room_kw[c])
                put(pumped[c], pumped[c] + pump_kw)
                if len(hours.grid_kw):
                    hours.class_pump_kw[c, t] = first(pump_kw)
            generated, bought, unserved = generated + generator, bought + grid, unserved + short
            drawn = drawn + maximum(-battery, 0.0)
            if len(hours.grid_kw):
                hours.generator_kw[t], hours.grid_kw[t] = first(generator), first(grid)
                hours.battery_kw[t], hours.charge_kwh[t] = first(battery), first(charge)
                hours.short_kw[t] = first(short)
        for place, amount in enumerate((generated, rated_kwh, running, bought, drawn / efficiency, unserved)):
            put(totals[year, place], totals[year, place] + amount)
        for c in range(classes):
            water_mm = soil_mm[c] + lanes(pumped[c]) / shared.kwh_per_mm[c] + weather.net_rain_mm[day, c]
            lacked = where(water_mm < -TINY, -water_mm * shared.kwh_per_mm[c], 0.0)
            put(totals[year, WATER + c], totals[year, WATER + c] + lacked)
            put(soil_mm[c], minimum(maximum(water_mm, 0.0), weather.store_mm[day, c]))
            water_short = water_short + lacked
        power_short = power_short + unserved
        if not some((power_short <= shared.give_up_kwh[0]) & (water_short <= shared.give_up_kwh[1])):
            return


@compiled(inline="always")
def _power(kwh: Lanes, min_kw: float, max_kw: Lanes) -> Lanes:
    """What a class's pumps draw to lift this much, if any is wanted."""
    return where(kwh > TINY, minimum(maximum(kwh, min_kw), max_kw), 0.0)


@compiled(inline="always")
def _share(pump: Lanes, wanted: Lanes, useful: Lanes, thirst_kw: Lanes, room_kw: Lanes) -> Lanes:
    """One class's part of what all the pumps draw: thirsty land first."""
    for_thirst = where(wanted > 0.0, minimum(pump / wanted, 1.0), 0.0)
    for_room = where((pump > wanted) & (useful > wanted), (pump - wanted) / (useful - wanted), 0.0)
    return thirst_kw * for_thirst + (room_kw - thirst_kw) * for_room
