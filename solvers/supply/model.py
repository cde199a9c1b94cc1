"""The supply model, stated once. Numbers in the comments are the equations of the Tigray paper.

Sizes and load are variables that enter only as multiples of known series. The direct solve fixes the load and
chooses the sizes; the Benders subproblem fixes both and asks for the least fuel. Water is counted in the kWh that
lift it. Indices are t for an hour, d for a day and c for a pump class.
"""

# Pyomo makes a model's attributes as it runs, so their types cannot be checked.
# pyright: reportCallIssue=false, reportArgumentType=false, reportOperatorIssue=false

from collections.abc import Sequence
from math import inf
from typing import Any

import numpy as np
import pyomo.core as pyo

from .costs import Costs
from .problem import HOURS_PER_DAY, Load, ModelData, Sizes, Vector


def operation(data: ModelData, classes: Sequence[int] = ()) -> Any:
    """Equations 3 to 13: every way to run a system through the year, with these classes or all. It has no objective."""
    m: Any = pyo.ConcreteModel()
    hours, days, classes = range(data.hours), range(len(data.days)), classes or range(len(data.balances))
    sun, share = data.pv_kw_per_kw.tolist(), data.domestic_share.tolist()
    efficiency, usable, inverter_kw_per_kwh = data.storage
    m.pump_hours = pyo.Set(initialize=[(c, t) for c in classes for t in np.flatnonzero(data.may_pump(c)).tolist()])

    for name, columns in data.columns.items():
        index = [range(len(columns))] if name in ("pump_max_kw", "kwh_per_mm") else []
        m.add_component(name, pyo.Var(*index, bounds=(0, None)))
    for name in ("pv_output_kw", "generator_output_kw", "charge_kw", "discharge_kw", "stored_kwh", "short_kw"):
        m.add_component(name, pyo.Var(hours, bounds=(0, None)))
    for name in ("irrigation_kwh", "soil_kwh", "water_short_kwh"):
        m.add_component(name, pyo.Var(classes, days, bounds=(0, None)))
    m.pump_kw = pyo.Var(m.pump_hours, bounds=(0, None))
    pump_kw = dict(m.pump_kw.items())

    @m.Constraint(hours)  # (3)
    def energy_balance(m: Any, t: int) -> Any:
        supply = m.pv_output_kw[t] + m.generator_output_kw[t] + m.discharge_kw[t] + m.short_kw[t]
        pumps = sum(pump_kw.get((c, t), 0) for c in classes)
        return supply == share[t] * m.domestic_kwh_per_day + pumps + m.charge_kw[t]

    @m.Constraint(hours)  # (4)
    def pv_limit(m: Any, t: int) -> Any:
        return m.pv_output_kw[t] <= sun[t] * m.pv_kw

    @m.Constraint(hours)  # (5)
    def generator_limit(m: Any, t: int) -> Any:
        return m.generator_output_kw[t] <= m.generator_kw

    @m.Constraint(hours)  # (7): the first hour follows the last
    def battery_balance(m: Any, t: int) -> Any:
        before = m.stored_kwh[hours[t - 1]]
        return m.stored_kwh[t] == before + efficiency * m.charge_kw[t] - (1 / efficiency) * m.discharge_kw[t]

    @m.Constraint(hours)  # (8)
    def battery_floor(m: Any, t: int) -> Any:
        return m.stored_kwh[t] >= (1 - usable) * m.battery_kwh

    @m.Constraint(hours)  # (8)
    def battery_ceiling(m: Any, t: int) -> Any:
        return m.stored_kwh[t] <= m.battery_kwh

    @m.Constraint(hours)  # (9)
    def charge_limit(m: Any, t: int) -> Any:
        return m.charge_kw[t] <= inverter_kw_per_kwh * m.battery_kwh

    @m.Constraint(hours)  # (9)
    def discharge_limit(m: Any, t: int) -> Any:
        return m.discharge_kw[t] <= inverter_kw_per_kwh * m.battery_kwh

    @m.Constraint(m.pump_hours if data.pump_capped else [])
    def pump_limit(m: Any, c: int, t: int) -> Any:
        return m.pump_kw[c, t] <= m.pump_max_kw[c]

    @m.Constraint(classes, days)  # (10)
    def daily_irrigation(m: Any, c: int, d: int) -> Any:
        today = hours[d * HOURS_PER_DAY : (d + 1) * HOURS_PER_DAY]
        return m.irrigation_kwh[c, d] == sum(pump_kw.get((c, t), 0) for t in today)

    @m.Constraint(classes, days)  # (11) and (12): what is left over runs off
    def soil_balance(m: Any, c: int, d: int) -> Any:
        net_mm = float(data.balances[c].rain_mm[d] - data.balances[c].need_mm[d])
        gained = m.irrigation_kwh[c, d] + m.water_short_kwh[c, d] + net_mm * m.kwh_per_mm[c]
        return m.soil_kwh[c, d] <= m.soil_kwh[c, days[d - 1]] + gained

    @m.Constraint(classes, days)  # (13)
    def soil_limit(m: Any, c: int, d: int) -> Any:
        return m.soil_kwh[c, d] <= float(data.balances[c].store_mm[d]) * m.kwh_per_mm[c]

    m.generated_kwh = pyo.Expression(expr=sum(m.generator_output_kw.values()) / data.years)
    return m


def argument_variables(m: Any, data: ModelData) -> list[Any]:
    """The sizes and the load, in the order of `data.arguments`."""
    return [variable for name in data.columns for variable in m.component(name).values()]


def add_least_fuel(m: Any) -> None:
    """The subproblem's objective. Shortfalls keep any sizes feasible; the solver prices them."""
    m.least_fuel = pyo.Objective(expr=m.generated_kwh + sum(m.short_kw.values()) + sum(m.water_short_kwh.values()))


def add_least_cost(m: Any, costs: Costs, largest: Sizes) -> None:
    """Equations 1, 2 and 6, with a binary for each branch: a PV price tier, and what is built in it."""
    m.short_kw.fix(0)
    m.water_short_kwh.fix(0)
    branches = dict(enumerate(costs.branches))
    m.in_branch = pyo.Var(branches, domain=pyo.Binary)
    m.branch_size = pyo.Var(branches, Sizes._fields, bounds=(0, None))
    m.one_branch = pyo.Constraint(expr=sum(m.in_branch.values()) == 1)

    @m.Constraint(Sizes._fields)
    def whole_size(m: Any, size: str) -> Any:
        return m.component(size) == sum(m.branch_size[b, size] for b in branches)

    @m.Constraint(branches, Sizes._fields)
    def smallest_size(m: Any, b: int, size: str) -> Any:
        return m.branch_size[b, size] >= getattr(branches[b].min_sizes, size) * m.in_branch[b]

    @m.Constraint(branches, Sizes._fields)
    def largest_size(m: Any, b: int, size: str) -> Any:
        limit = min(getattr(branches[b].max_sizes, size), getattr(largest, size))
        return m.branch_size[b, size] <= limit * m.in_branch[b]

    fixed = sum(branch.fixed * m.in_branch[b] for b, branch in branches.items())
    sized = sum(getattr(branches[b].per_unit, size) * amount for (b, size), amount in m.branch_size.items())
    m.annual_cost = pyo.Objective(expr=fixed + sized + costs.fuel_per_kwh * m.generated_kwh)


def add_pumps_and_wells(m: Any, data: ModelData, load: Load, costs: Costs) -> None:
    """Each class's power becomes a choice, within its zones' limits and their whole wells, and is paid for."""
    for c, variable in m.pump_max_kw.items():
        variable.unfix()
        variable.setub(load.max_kw(c) if load.max_kw(c) < inf else None)
    if data.pumps_sized:
        m.pump_capacity = pyo.Constraint(expr=m.pump_capacity_kw == load.delivered * sum(m.pump_max_kw.values()))
    sites = {z: site for z, site in enumerate(load.sites) if site.well_kw < inf}
    m.new_wells = pyo.Var(sites, domain=pyo.NonNegativeIntegers, bounds=(0, None if costs.well_each < inf else 0))

    @m.Constraint(sites)
    def well_limit(m: Any, z: int) -> Any:
        drawn_kw = sites[z].zone_kw_per_kw * m.pump_max_kw[sites[z].pump_class]
        return drawn_kw <= (sites[z].wells + m.new_wells[z]) * sites[z].well_kw

    if costs.well_each < inf:
        m.annual_cost.expr += sum(s.portion * costs.per_well(s.depth_m) * m.new_wells[z] for z, s in sites.items())


def add_pump_minimum(m: Any, min_kw: float, max_kw: Vector) -> None:
    """Equation 14: in each hour a class's pumps are off, or run between `min_kw` and its `max_kw` of that hour."""
    m.pumping = pyo.Var(m.pump_hours, domain=pyo.Binary, bounds=lambda _, c, t: (0, int(max_kw[c, t] >= min_kw)))
    m.pump_minimum = pyo.Constraint(m.pump_hours, rule=lambda m, c, t: m.pump_kw[c, t] >= min_kw * m.pumping[c, t])
    m.pump_off = pyo.Constraint(
        m.pump_hours, rule=lambda m, c, t: m.pump_kw[c, t] <= float(max_kw[c, t]) * m.pumping[c, t]
    )
