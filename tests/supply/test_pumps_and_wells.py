"""Pumps and whole wells in the ideal model, against the direct MILP and sums done by hand."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import polars as pl
import pytest
from pytest import approx

from irrigrid.inputs.study.load import load_study
from irrigrid.pipeline.study import runner_of
from irrigrid.solvers.supply.audit import faults
from irrigrid.solvers.supply.benders.design import GAP
from irrigrid.solvers.supply.benders.sizer import Sizer
from irrigrid.solvers.supply.direct import solve_direct
from irrigrid.solvers.supply.problem import Load, Site
from irrigrid.solvers.supply.pumps import fit, fit_all
from tests.supply.cases import case
from tests.supply.studies import PRICES, small_study
from tests.support import irrigrid

WELLS = {"pump": {}, "wells": {}, "pump_min_kw": 0}


@pytest.mark.parametrize("seed", range(6))
def test_the_wells_drilled_are_as_good_as_the_full_milps(seed):
    random = np.random.default_rng(seed)
    keys = WELLS | ({"pump": None} if seed == 4 else {}) | ({"generator": {"use": "never"}} if seed == 5 else {})
    one = case(seed, soils=1 + seed % 2, **{name: value for name, value in keys.items() if value is not None})
    load = one.load(8, well_kw=random.uniform(1, 5), wells=seed % 3)
    design, _ = one.solved(load)
    optimum = solve_direct(one.data, load, one.costs, pump_minimum=False).annual_cost
    assert design.lower_bound * (1 - 1e-6) <= optimum <= design.relaxed_cost * (1 + 1e-6) <= optimum * (1 + GAP)


@pytest.mark.parametrize(
    ("seed", "without"),
    [(7, ("generator", "battery")), (19, ("generator", "battery")), (48, ())],
    ids=["too few wells in some classes", "too few again", "two classes must move together"],
)
def test_a_shared_plants_wells_are_as_good_as_the_full_milps(seed, without):
    random = np.random.default_rng(seed)
    one = case(seed, soils=2, pump_hours=(6, 20), **WELLS, **{table: {"use": "never"} for table in without})
    one = replace(one, data=replace(one.data, balances=tuple(one.data.balances[c] for c in (0, 0, 0, 0, 1, 1))))
    kwh_per_mm = tuple(random.uniform(2, 15, 6).tolist())
    sites = tuple(Site(c, well_kw=random.uniform(1.5, 7)) for c in range(6))
    load = Load(0.0 if without else 40.0, kwh_per_mm, (np.inf,) * 6, sites)
    design, _ = one.solved(load)
    optimum = solve_direct(one.data, load, one.costs, pump_minimum=False).annual_cost
    assert design.lower_bound * (1 - 1e-6) <= optimum <= design.relaxed_cost * (1 + 1e-6) <= optimum * (1 + GAP)


@pytest.mark.parametrize("more", ["", "[operation]\n"])
def test_farms_take_turns_at_a_well_where_none_can_be_drilled(tmp_path, more):
    """10 m3/h from 40 m takes 1.816 kW at 60%. A sixth of that is below the least pump, of 0.5 kW."""
    zones = "zone,area_ha,head_m,wells\neast,3,40,1\n"
    study = small_study(tmp_path, f'[wells]\nyield_m3_h = 10\n[pv]\nuse = "never"\n{more}', PRICES, zones)
    hours = runner_of(load_study(study)).table("dispatch").filter(pl.col("pump_kw") > 1e-6)
    farm_kw = hours.filter(configuration="standalone")["pump_kw"]
    assert (farm_kw.min(), farm_kw.max()) == approx((1.816 / 6, 1.816 / 6), rel=1e-3)
    assert (hours.filter(configuration="zone_minigrid")["pump_kw"] >= 0.5 - 1e-6).all()


def test_dearer_wells_are_fewer_and_never_lower_the_cost():
    one, found = case(1, **WELLS), []
    sizer, load = Sizer(one.data), one.load(10, well_kw=2.0, wells=1)
    for factor in (0, 0.3, 1, 30):
        priced = one.priced(borehole_each=one.prices["borehole_each"] * factor)
        design, _ = priced.solved(load, sizer)
        found.append((design, fit_all(load, design.class_kw, priced.costs)[0]["new_wells"]))
    for (cheap, many), (dear, few) in pairwise(found):
        assert dear.relaxed_cost >= cheap.lower_bound and few <= many
    assert found[0][1] > found[-1][1] == np.ceil(one.data.least_kw(load)[0] / 2) - 1


def test_the_grids_pump_is_the_least_that_keeps_up():
    """With no soil store and no rain, 7 mm on 2 ha take 31.78 kWh a day, in 8 hours: 3.97 kW, so 3 wells of 1.5 kW."""
    one = replace(case(days=4, soil_store_mm=0, pump_hours=(6, 14), **WELLS), on_grid=True)
    one = replace(one, data=replace(one.data, balances=(replace(one.data.balances[0], rain_mm=np.zeros(4)),)))
    design, year = one.solved(one.load(2, well_kw=1.5, wells=1))
    assert design.sizes == approx((0, 0, 0, 31.78 / 8), rel=1e-5)
    capital = 31.78 / 8 * 700 * 0.182817 + 2 * 3000 * 0.134629  # 12.8% over 10 and 25 years
    assert design.annual_cost == approx(capital * 4 / 365 + (3 * 31.78 + 4 * 4) * 0.1, rel=1e-4)
    assert year.grid_kw.sum() == approx(3 * 31.78 + 4 * 4)


def test_the_audit_holds_the_pumps_to_their_size_and_their_wells():
    one = case(2, **WELLS)
    load = one.load(6, well_kw=2.0)
    design, year = one.solved(load)
    smaller = replace(design, class_kw=(design.class_kw[0] * 0.9,))
    assert any(fault.startswith("pump_limit") for fault in faults(one.data, one.rules, load, smaller, year))


@pytest.mark.parametrize(
    ("site", "kw", "expected"),
    [
        (Site(0, farms=4), 5.0, (4, 6.0, 0)),  # a pump of 1.5 kW on each farm
        (Site(0, farms=2), 9.0, (4, 16.0, 0)),  # two of the largest on each
        (Site(0, well_kw=3.0, wells=5), 5.0, (4, 6.0, 0)),  # four small pumps in wells that exist
        (Site(0, well_kw=3.0, wells=1), 5.0, (2, 8.0, 1)),  # a larger pump is cheaper than two more wells
        (Site(0, zone_kw_per_kw=4, portion=0.25, well_kw=3.0, wells=1), 1.25, (0.5, 2.0, 0.25)),  # one farm of four
    ],
)
def test_whole_pumps_by_hand(site, kw, expected):
    fitted = fit(site, np.array([kw]), case(pump={"sizes_kw": [4, 1.5]}, wells={}).costs)
    assert (fitted.pumps[0], fitted.pump_capacity_kw[0], fitted.new_wells[0]) == expected


@pytest.mark.parametrize(
    ("more", "zones", "words"),
    [
        # 6 mm a day for 120 days, with 28 mm stored that cannot be pumped ahead of the first day: 7.5 m3/h on 3 ha.
        ("[wells]\nyield_m3_h = 2", "east,3,40,2", ('"east"', "2 wells", "4 m3/h", "needs 7.5 m3/h", "January")),
        ("[wells]\nyield_m3_h = 2", "east,0.5,40,1", ('"east"', "below [irrigation] pump_min_kw")),
        ("[wells]", "east,3,40,2", ("yield_m3_h", "east")),
        ("[wells]\nyield_m3_h = 2", "east,3,40,2.5", ("zones.csv", "2.5", "whole number")),
        ("[generator]\nmin_load_fraction = 30", "east,3,40,2", ("min_load_fraction", "write 0.3")),
        ("[generator]\nsizes_kw = []", "east,3,40,2", ("sizes_kw", "empty")),
        ("[pv]\nunit_kw = 400", "east,3,40,2", ("unit_kw", "write 0.4")),
        ("[battery]\nunit_kwh = 1200", "east,3,40,2", ("unit_kwh", "larger than any plant")),
        ("[pump]", "east,3,40,2", ("pump_per_kw",)),
        ('[[offers]]\nname = "a"\nzone = "west"', "east,3,40,2", ("[[offers]]", 'no zone "west"')),
    ],
)
def test_check_says_where_and_how_to_fix(tmp_path, more, zones, words):
    outcome = irrigrid("check", small_study(tmp_path, more + "\n", PRICES, f"zone,area_ha,head_m,wells\n{zones}\n"))
    assert outcome.code == 2 and all(word in outcome.text for word in words), outcome.text
