"""A year at given sizes in which no pump runs below its minimum, planned around the LP's own flows."""

from enum import IntEnum
from math import inf

import numpy as np

from ..costs import Costs
from ..design import Design
from ..problem import HOURS_PER_DAY, Load, ModelData, Schedule, Sizes, Vector
from .battery import Battery, BatteryPlan, lift_weak_hours, move_charging, plan_battery, reserve_for
from .pumping import Pump, Soil, plan_pump

# The LP's flows are kept in single precision, so they are trusted only to this share.
ROUNDING = 1e-5


class Tactic(IntEnum):
    """What the pump is planned around."""

    AS_SOLVED = 0  # the LP's battery flows
    CHARGE_AT_DAWN = 1  # the same charging, in the hours that the pump can least use
    LIFT_WEAK_HOURS = 2  # with no generator: flows planned afresh, in which the battery also tops up the pump
    LIFT_FROM_RESERVE = 3  # the same, holding overnight only what households need, whatever the LP held
    BATTERY_AS_BACKUP = 4  # with no generator: no flows, and the pump draws on the battery as little as it can


class Operator:
    """Runs one load with the pumps of a design. `solved` is its mix's battery flow, and its pumping by class."""

    def __init__(
        self, data: ModelData, load: Load, costs: Costs, design: Design, solved: tuple[Vector, Vector]
    ) -> None:
        self.data, self.load, self.design, self.pump_min_kw = data, load, design, float(costs.min_kw(load))
        self.solved_kwh = solved_kwh = design.mix_battery_kwh
        battery_kw, solved_pump_kw = solved
        self.flow_per_kwh = np.maximum(battery_kw, battery_kw * (1 - ROUNDING)) / (solved_kwh or inf)
        self.domestic_kw = data.domestic_share * load.domestic_kwh_per_day
        # The smallest class goes first, since it has most trouble in reaching the minimum.
        self.classes = sorted(np.flatnonzero(load.kwh_per_mm).tolist(), key=load.kwh_per_mm.__getitem__)
        self.soils = {c: _soil(data, c, load.kwh_per_mm[c]) for c in self.classes}
        self.may_pump = {c: data.may_pump(c) for c in self.classes}
        self.any_may_pump = sum(self.may_pump.values(), np.zeros(data.hours)) > 0
        self.later_kw = {c: solved_pump_kw[self.classes[n + 1 :]].sum(axis=0) for n, c in enumerate(self.classes)}
        self.class_pump_kw = np.zeros((len(data.balances), data.hours))
        self.plan = BatteryPlan(*np.zeros((3, data.hours)))

    def class_kw(self, sizes: Sizes) -> tuple[float, ...]:
        """The design's pumps, all enlarged alike to this capacity."""
        factor = sizes.pump_capacity_kw / self.design.sizes.pump_capacity_kw if sizes.pump_capacity_kw else 1.0
        return tuple(kw * factor for kw in self.design.class_kw)

    def run(self, sizes: Sizes, tactic: Tactic) -> float:
        """Plan the year at these sizes. Returns the generator's kWh a year, or infinity if no plan was found."""
        efficiency, usable_share, inverter_kw_per_kwh = self.data.storage
        battery = Battery(inverter_kw_per_kwh * sizes.battery_kwh, float(usable_share * sizes.battery_kwh), efficiency)
        surplus_kw, generator_kw = self.data.pv_kw_per_kw * sizes.pv_kw - self.domestic_kw, float(sizes.generator_kw)
        flow_kw = self._battery_flow(sizes, tactic, battery, surplus_kw)
        if flow_kw is None:
            return inf
        class_kw = self.class_kw(sizes)
        backup_kw = battery.inverter_kw if tactic == Tactic.BATTERY_AS_BACKUP else generator_kw
        for c in self.classes:
            pump = Pump(self.may_pump[c], self.pump_min_kw, class_kw[c] if class_kw else inf, backup_kw)
            spare_kw, pump_kw = surplus_kw - flow_kw, self.class_pump_kw[c]
            planned = c != self.classes[-1] and plan_pump(spare_kw - self.later_kw[c], pump, self.soils[c], pump_kw)
            if not (planned or plan_pump(spare_kw, pump, self.soils[c], pump_kw)):
                return inf
            surplus_kw -= pump_kw
        return plan_battery(surplus_kw, generator_kw, battery, self.plan) / self.data.years

    def _battery_flow(self, sizes: Sizes, tactic: Tactic, battery: Battery, surplus_kw: Vector) -> Vector | None:
        flow_kw = sizes.battery_kwh * self.flow_per_kwh
        pumps = Pump(self.any_may_pump, self.pump_min_kw, sum(self.class_kw(sizes)) or inf, 0.0)
        if tactic == Tactic.CHARGE_AT_DAWN:
            move_charging(surplus_kw, self.any_may_pump, self.pump_min_kw, battery.inverter_kw, flow_kw)
        elif tactic == Tactic.LIFT_WEAK_HOURS:
            # The LP's flows still say how full the battery is at each midnight; any more of it is half full.
            flow_kw = min(sizes.battery_kwh, self.solved_kwh) * self.flow_per_kwh
            if plan_battery(flow_kw, 0.0, battery, self.plan) == inf:
                return None
            added_kwh = self.data.storage.usable_share * max(sizes.battery_kwh - self.solved_kwh, 0)
            charge_kwh = np.minimum(self.plan.charge_kwh + added_kwh / 2, battery.usable_kwh)
            lift_weak_hours(surplus_kw, pumps, battery, charge_kwh, flow_kw)
        elif tactic == Tactic.LIFT_FROM_RESERVE:
            charge_kwh, _ = reserve_for(surplus_kw, 0.0, 0.0, battery)
            flow_kw = np.diff(charge_kwh, prepend=charge_kwh[-1]) / battery.efficiency
            lift_weak_hours(surplus_kw, pumps, battery, charge_kwh, flow_kw)
        elif tactic == Tactic.BATTERY_AS_BACKUP:
            flow_kw[:] = 0.0
        return flow_kw

    def schedule(self, sizes: Sizes, tactic: Tactic) -> Schedule:
        if self.run(sizes, tactic) == inf:
            raise RuntimeError("A design no longer gives a schedule")
        flow_kw, generator_kw, charge_kwh = (series.copy() for series in self.plan)
        pump_kw = self.class_pump_kw.sum(axis=0)
        return Schedule(
            pv_output_kw=np.maximum(self.domestic_kw + pump_kw + flow_kw - generator_kw, 0),
            generator_output_kw=generator_kw,
            charge_kw=np.maximum(flow_kw, 0),
            discharge_kw=np.maximum(-flow_kw, 0),
            stored_kwh=np.maximum(charge_kwh + (1 - self.data.storage.usable_share) * sizes.battery_kwh, 0),
            domestic_kw=self.domestic_kw,
            **dict.fromkeys(("short_kw", "dump_kw", "grid_kw"), np.zeros(self.data.hours)),
            class_pump_kw=self.class_pump_kw.copy(),
        )


def _soil(data: ModelData, pump_class: int, kwh_per_mm: float) -> Soil:
    balance, (irrigation_mm, soil_mm) = data.balances[pump_class], data.least_irrigation_mm[pump_class]
    return Soil(balance.day_order(), irrigation_mm * kwh_per_mm, (balance.store_mm - soil_mm) * kwh_per_mm)


def warm_up() -> None:
    """Call each compiled function once, on a day of nothing."""
    day, allowed, battery = np.zeros(HOURS_PER_DAY), np.ones(HOURS_PER_DAY, dtype=bool), Battery(0.0, 0.0, 1.0)
    move_charging(day, allowed, 0.0, 0.0, day)
    lift_weak_hours(day, pump := Pump(allowed, 0.0, inf, 0.0), battery, day, day)
    plan_pump(day, pump, Soil(np.zeros(1, dtype=np.int64), day[:1], day[:1]), day)
    plan_battery(day, 0.0, battery, BatteryPlan(*np.zeros((3, HOURS_PER_DAY))))
