"""The battery and the generator, once the pump's hours are fixed. Compiled by Numba."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....core.compiled import compiled
from ..problem import Vector
from .pumping import Pump

TINY = 1e-9
# Laps of the year in which to find a state of charge that it both starts and ends with: enough to bisect to TINY.
MAX_LAPS = 70


class Battery(NamedTuple):
    inverter_kw: float
    usable_kwh: float
    efficiency: float


class BatteryPlan(NamedTuple):
    """By hour. Charging is a positive flow, and `charge_kwh` is the usable state of charge at the hour's end."""

    flow_kw: Vector
    generator_kw: Vector
    charge_kwh: Vector


@compiled(nogil=True, inline="always")
def _stored(flow_kw: float, efficiency: float) -> float:
    """What an hour's flow adds to the state of charge."""
    return flow_kw * efficiency if flow_kw > 0 else flow_kw / efficiency


@compiled(nogil=True)
def reserve_for(net_kw: Vector, generator_kw: float, recharge_kw: float, battery: Battery) -> tuple[Vector, float]:
    """What the battery must hold at each hour's end for all later hours; and by how much it falls short, at worst.

    It charges from spare sun, and from `recharge_kw` of the generator.
    """
    reserve, needed, short = np.empty(len(net_kw)), 0.0, 0.0
    for lap in range(3):
        for hour in range(len(net_kw) - 1, -1, -1):
            if lap > 0 and reserve[hour] == needed:
                return reserve, short
            reserve[hour] = needed
            lacking = -net_kw[hour] - generator_kw
            if lacking > 0:
                needed += lacking / battery.efficiency
                short = max(short, lacking - battery.inverter_kw, needed - battery.usable_kwh)
                needed = min(needed, battery.usable_kwh)
            else:
                charge_kw = min(battery.inverter_kw, max(net_kw[hour] + recharge_kw, 0.0))
                needed = max(0.0, needed - battery.efficiency * charge_kw)
    return reserve, np.inf


@compiled(nogil=True)
def plan_battery(net_kw: Vector, generator_kw: float, battery: Battery, plan: BatteryPlan) -> float:
    """Fill `plan`, and return the generator's kWh; or infinity if the load cannot be met. `net_kw` is sun less load.

    The battery takes all the spare sun that it can, and spends what is above its reserves at the first chance. Below
    the hard reserve a later hour would go short; below the soft one the generator would have to charge it.
    """
    inverter_kw, usable_kwh, efficiency = battery
    hard_reserve, short = reserve_for(net_kw, generator_kw, generator_kw, battery)
    if short > TINY:
        return np.inf
    soft_reserve, _ = reserve_for(net_kw, generator_kw, 0.0, battery)
    low, high = hard_reserve[-1], usable_kwh
    start = low
    for lap in range(MAX_LAPS):
        charge = start
        for hour, net in enumerate(net_kw):
            if net >= 0:
                flow = min(net, inverter_kw, (usable_kwh - charge) / efficiency)
            else:
                spare_kwh = max(charge - max(soft_reserve[hour], hard_reserve[hour]), 0.0)
                flow = -max(min(-net, inverter_kw, spare_kwh * efficiency), -net - generator_kw)
            after = charge + _stored(flow, efficiency)
            if after < hard_reserve[hour] - TINY and flow >= 0:
                flow, after = (hard_reserve[hour] - charge) / efficiency, hard_reserve[hour]
            as_last_lap = lap > 0 and after == plan.charge_kwh[hour]
            plan.flow_kw[hour], plan.generator_kw[hour], plan.charge_kwh[hour] = flow, max(flow - net, 0.0), after
            if as_last_lap:
                break
            charge = after
        end = plan.charge_kwh[-1]
        if abs(end - start) <= TINY:
            generated_kwh = 0.0
            for kw in plan.generator_kw:  # with `sum`, loading this function would import SciPy
                generated_kwh += kw
            return generated_kwh
        # The year must end as it began. A battery that fills or empties forgets its start; otherwise, bisect.
        low, high = (end, high) if end > start else (low, end)
        start = end if lap < 2 else (low + high) / 2
    return np.inf


@compiled(nogil=True)
def move_charging(
    surplus_kw: Vector, allowed: NDArray[np.bool_], min_kw: float, inverter_kw: float, flow_kw: Vector
) -> None:
    """Move each day's charging from the sun into the hours that the pump can least use, such as dawn and dusk."""
    # In turn: hours far below the minimum, all those below it, what the others have above it, and anything.
    sweeps = ((min_kw / 2, 0.0), (min_kw, 0.0), (np.inf, min_kw), (np.inf, 0.0))
    for start in range(0, len(surplus_kw), 24):
        moving = 0.0
        for hour in range(start, start + 24):
            if flow_kw[hour] > 0 and surplus_kw[hour] > 0:
                share = min(flow_kw[hour], surplus_kw[hour])
                moving += share
                flow_kw[hour] -= share
        for only_below_kw, leaving_kw in sweeps:
            for hour in range(start, start + 24):
                left = surplus_kw[hour] - flow_kw[hour]
                if moving <= 0 or flow_kw[hour] < 0 or (allowed[hour] and left >= only_below_kw):
                    continue
                if allowed[hour]:
                    left -= leaving_kw
                share = max(0.0, min(moving, left, inverter_kw - flow_kw[hour]))
                moving -= share
                flow_kw[hour] += share


@compiled(nogil=True)
def lift_weak_hours(surplus_kw: Vector, pump: Pump, battery: Battery, charge_kwh: Vector, flow_kw: Vector) -> None:
    """With no generator: the battery flows that lift the most water each day, with `charge_kwh` left at midnight.

    The pump runs in the k sunniest hours, for the best k. The battery stores the others' sun, and what is
    beyond the pump's limit. It tops up weak hours, never past that limit.
    """
    allowed, min_kw, max_kw, _ = pump
    inverter_kw, usable_kwh, efficiency = battery
    pumping, flows, hard_reserve, soft_reserve = np.zeros(24, np.bool_), np.empty(24), np.empty(24), np.empty(24)
    net_kw, tonight = np.empty(24), charge_kwh[-1]
    for start in range(0, len(surplus_kw), 24):
        pumping[:], net_kw[:] = False, surplus_kw[start : start + 24]
        best_kwh, morning, tonight = 0.0, tonight, charge_kwh[start + 23]
        for _ in range(24):
            next_hour, sunniest = -1, min_kw - inverter_kw
            for hour in range(24):
                if allowed[start + hour] and not pumping[hour] and net_kw[hour] > sunniest:
                    next_hour, sunniest = hour, net_kw[hour]
            if next_hour < 0:
                break
            pumping[next_hour] = True
            net_kw[next_hour] -= min_kw
            # What each hour must leave in the battery; and should, if the pump were to give up no sun to it.
            hard = soft = charge_kwh[start + 23]
            for hour in range(23, -1, -1):
                hard_reserve[hour], soft_reserve[hour] = hard, soft
                gain = _stored(min(net_kw[hour], inverter_kw), efficiency)
                hard = max(hard - gain, 0.0) if hard - gain <= usable_kwh + TINY else np.inf
                beyond = _stored(max(surplus_kw[start + hour] - max_kw, 0.0), efficiency)
                soft = max(soft - (min(gain, beyond) if pumping[hour] else gain), 0.0)
            charge, pumped_kwh = morning, 0.0
            if hard > charge + TINY:
                continue
            for hour in range(24):
                flow = min(net_kw[hour], inverter_kw, (usable_kwh - charge) / efficiency)
                if pumping[hour]:
                    if hard_reserve[hour] > charge:
                        least = (hard_reserve[hour] - charge) / efficiency
                    else:
                        least = -min(max(charge - soft_reserve[hour], 0.0) * efficiency, inverter_kw)
                    flow = min(flow, max(least, surplus_kw[start + hour] - max_kw))
                    pumped_kwh += min(surplus_kw[start + hour] - flow, max_kw)
                flows[hour] = flow
                charge += _stored(flow, efficiency)
            if pumped_kwh > best_kwh:
                best_kwh, tonight = pumped_kwh, charge
                flow_kw[start : start + 24] = flows
