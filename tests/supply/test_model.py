"""Every constraint of the model binds, and the audit catches every fault."""

from dataclasses import replace

import numpy as np
import pyomo.core as pyo
import pytest
from scipy.sparse import coo_array

from irrigrid.solvers.linear import Sparse, compile_model
from irrigrid.solvers.supply import direct, model
from irrigrid.solvers.supply.audit import faults
from irrigrid.solvers.supply.benders.program import ParametricProgram
from irrigrid.solvers.supply.design import Design
from irrigrid.solvers.supply.problem import Load, Schedule, Sizes
from irrigrid.solvers.water.balance import SoilWaterBalance
from tests.supply.cases import case

CONSTRAINTS = [
    "energy_balance", "pv_limit", "generator_limit", "battery_balance", "battery_floor", "battery_ceiling",
    "charge_limit", "discharge_limit", "pump_limit", "daily_irrigation", "soil_balance", "soil_limit",
]  # fmt: skip


def binding_case(name):
    hours = 24 if name.endswith("charge_limit") else 4  # a slow battery is held back by its inverter
    shape = [1] * 24 if name == "charge_limit" else [1] * 18 + [9] * 3 + [1] * 3
    one = case(1, days=8, shape=shape, pump_max_kw_per_ha=1.6, soil_store_mm=5, battery={"hours": hours})
    return one.priced(diesel_per_litre=0.5 if name == "generator_limit" else 4.0)


def test_the_list_is_whole():
    assert [c.name for c in model.operation(case().data).component_objects(pyo.Constraint)] == CONSTRAINTS


@pytest.mark.parametrize("name", CONSTRAINTS)
def test_without_a_constraint_the_system_is_too_cheap(name, monkeypatch):
    one = binding_case(name)
    whole = direct.solve_direct(one.data, one.load(4), one.costs, pump_minimum=False).annual_cost

    def without(data):
        m = model.operation(data)
        getattr(m, name).deactivate()
        return m

    monkeypatch.setattr(direct, "operation", without)
    assert direct.solve_direct(one.data, one.load(4), one.costs, pump_minimum=False).annual_cost < whole * 0.9999


def test_the_pump_minimum_binds_on_a_small_farm():
    one = case(0, days=2)
    free, held = (
        direct.solve_direct(one.data, one.load(0.3), one.costs, pump_minimum=on, gap=1e-3) for on in (False, True)
    )
    assert held.lower_bound > free.annual_cost * 1.001


@pytest.fixture(scope="module")
def solved():
    one = case(1, pump_max_kw_per_ha=2.0, battery={"use": "always", "min_kwh": 5.0}, generator={"use": "always"})
    return one, one.load(3), *one.solved(one.load(3))


@pytest.mark.parametrize(
    ("column", "hour", "value", "fault"),
    [
        ("domestic_kw", 3, 9.0, "energy_balance"),
        ("domestic_kw", 3, 0.0, "domestic use"),
        ("pv_output_kw", 0, 0.01, "pv_limit"),
        ("generator_output_kw", 0, 99.0, "generator_limit"),
        ("stored_kwh", -1, 99.0, "battery_balance on 2021-01-01"),
        ("stored_kwh", 5, 99.0, "battery_ceiling"),
        ("stored_kwh", 5, 0.1, "battery_floor"),
        ("charge_kw", 5, 99.0, "charge_limit"),
        ("discharge_kw", 5, 99.0, "discharge_limit"),
        ("class_pump_kw", 12, 6.1, "pump_limit"),
        ("class_pump_kw", -12, 1.0, "pump_limit on 2021-01-10"),
        ("class_pump_kw", 2, 0.3, "pump_minimum"),
        ("class_pump_kw", slice(0, 200), 0.0, "soil_balance"),
        ("charge_kw", 5, -1.0, "a flow is negative"),
        ("charge_kw", 5, np.nan, "a flow is negative or not a number"),
        ("charge_kw", slice(None), 0.01, "charging and discharging at once"),
    ],
)
def test_the_audit_catches(solved, column, hour, value, fault):
    one, load, design, year = solved
    series = getattr(year, column).copy()
    series[..., hour] = value
    found = faults(one.data, one.rules, load, design, replace(year, **{column: series}))
    assert any(text.startswith(fault) for text in found)


def test_the_audit_catches_a_wrong_cost_or_size(solved):
    one, load, design, year = solved
    given = (one.data, one.rules, load)
    assert "its parts cost" in faults(*given, replace(design, annual_cost=design.annual_cost * 1.0001), year)[0]
    small = replace(design, sizes=design.sizes._replace(generator_kw=0.1))
    assert "generator_kw of 0.1 is not allowed" in faults(*given, small, year)


def test_the_audit_does_not_let_one_crops_soil_water_another():
    """Two soils need 7 mm on each of two days. The first holds 28 mm and the second nothing."""
    one = case(days=2, soils=2, sun=0, pump_min_kw=0)
    soils = [
        SoilWaterBalance(np.full(2, 7.0), np.zeros(2), np.array([store, 0.0]), np.ones(2, bool)) for store in (28, 0)
    ]
    data = replace(one.data, balances=tuple(soils))

    def dry(*daily_kwh):
        pump_kw = np.repeat(daily_kwh, 24, axis=1) / 24
        year = replace(Schedule(*np.zeros((9, 48)), pump_kw), generator_output_kw=pump_kw.sum(axis=0))
        found = faults(data, one.rules, Load(0, (1.0, 1.0)), Design(Sizes(generator_kw=2), 0, 0, 0, 0), year)
        return [fault for fault in found if fault.startswith("soil")]

    assert dry((7, 7), (7, 7)) == dry((14, 0), (7, 7)) == []
    assert dry((7, 7), (14, 0)) == ["soil_balance on 2021-01-02"]
    assert dry((8, 7), (6, 7)) == ["soil_balance on 2021-01-01"]


def parametric(*limits):
    """Maximise x - y, given the sizes a and b and these limits on them."""
    m = pyo.ConcreteModel()
    m.a, m.b, m.x, m.y = (pyo.Var(bounds=(0, None)) for _ in range(4))
    m.limits = pyo.Constraint(range(len(limits)), rule=lambda m, i: limits[i](m))
    m.objective = pyo.Objective(expr=m.y - m.x)
    return ParametricProgram.of(compile_model(m), [m.a, m.b], {})


@pytest.mark.parametrize(("a", "b", "best"), [(1, 5, -1 + 10), (9, 2, -6 + 9), (6, 2, -6 + 6)])
def test_two_limits_on_one_variable_both_hold(a, b, best):
    program = parametric(
        lambda m: m.x <= m.a, lambda m: m.x <= 3 * m.b, lambda m: m.y >= m.a, lambda m: 0.5 * m.y >= m.b
    )
    base, given = program.matrices, np.array([a, b])
    moved = replace(
        base,
        lower=base.lower + program.lower_slopes @ given,
        upper=base.upper + program.upper_slopes @ given,
        row_lower=base.row_lower + program.row_slopes @ given,
        row_upper=base.row_upper + program.row_slopes @ given,
    ).highs()
    moved.run()
    assert moved.getObjectiveValue() == pytest.approx(best)
    assert base.rows.shape[0] == 2  # the other two became bounds


def test_a_limit_that_may_be_negative_leaves_a_variable_at_least_zero():
    program = parametric(lambda m: m.x <= m.a, lambda m: m.y >= m.a - m.b)
    assert program.matrices.rows.shape[0] == 1 and len(program.lower_slopes.data) == 0


@pytest.mark.parametrize("given_as", [np.asarray, coo_array])
def test_a_sparse_matrix_multiplies_as_the_dense_one_does(given_as):
    random = np.random.default_rng(1)
    dense = random.normal(size=(7, 5)) * (random.random((7, 5)) < 0.6)
    dense[[0, 3, 6]], dense[:, 4] = 0, 0  # empty at either end, and within
    matrix, x, weights = Sparse.of(given_as(dense)), random.normal(size=5), random.normal(size=7)
    assert matrix @ x == pytest.approx(dense @ x) and matrix.sum_of_rows(weights) == pytest.approx(weights @ dense)
    assert np.array_equal(matrix.to_scipy().toarray(), dense)


def test_a_limit_with_a_constant_is_refused():
    with pytest.raises(ValueError, match="constant"):
        parametric(lambda m: m.x <= m.a + 1)
