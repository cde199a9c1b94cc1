"""In a shared plant, each zone has its own pumps and its own soil."""

from dataclasses import replace

import numpy as np
import pyomo.core as pyo
import pytest
from pytest import approx

from benchmarks.pypsa_supply import annual_cost
from benchmarks.supply import region_of
from irrigrid.pipeline.cache import Cache
from irrigrid.pipeline.supply.sizer import CachedSizer
from irrigrid.solvers.linear import compile_model
from irrigrid.solvers.supply import model
from irrigrid.solvers.supply.audit import Rules, faults, shared_pumps
from irrigrid.solvers.supply.benders.cuts import strongest
from irrigrid.solvers.supply.benders.sizer import Sizer
from irrigrid.solvers.supply.benders.subproblem import Shortfall
from irrigrid.solvers.supply.problem import Load, Sizes
from irrigrid.solvers.supply.pump_classes import group_by_rate
from tests.supply.cases import case
from tests.supply.studies import small_study

MORE = """[[seasons]]
name = "wet"
start = "06-01"
days = 100
water_mm_per_day = 5
[irrigation]
pump_max_kw_per_ha = 1.1
[network]
surveyed = { mv_m = 900, lv_m = 400, transformers = 2 }
loss_fraction = 0.1
"""
ZONES = "zone,area_ha,head_m,seasons\ndeep,20,60,dry\nshallow,20,20,dry\nsummer,10,40,wet\n"


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    region, prices = region_of(small_study(tmp_path_factory.mktemp("classes"), MORE, zones=ZONES))
    return region, prices, Sizer(region.model_data)


def faults_of(plant, load):
    region, prices, sizer = plant
    (design,) = sizer.size([load], region.costs(prices))
    year = sizer.schedule(load, region.costs(prices), design)
    rules, pumps = Rules(region.settings, prices, region.costs(prices)), shared_pumps(region, list(region.loads))
    return faults(region.model_data, rules, load, design, year, pumps=pumps), year


def test_no_zone_borrows_anothers_pumps(plant):
    found, year = faults_of(plant, plant[0].systems[-1].load)
    assert found == []
    deep, shallow, summer = year.class_pump_kw.max(axis=1) * 0.9
    assert deep == approx(22) and shallow <= 22 + 1e-6 and summer <= 11 + 1e-6


def test_the_audit_names_the_zone_whose_limit_is_passed(plant):
    load = plant[0].systems[-1].load
    found, _ = faults_of(plant, replace(load, pump_max_kw=(sum(load.pump_max_kw),) * 3))
    assert any(fault.startswith('pump_limit of zone "deep"') for fault in found)


def test_many_heads_are_grouped_on_the_safe_side(tmp_path):
    heads = np.random.default_rng(0).uniform(15, 70, 30)
    zones = "zone,area_ha,head_m,seasons\n" + "".join(f"z{n},3,{head},dry\n" for n, head in enumerate(heads))
    region, _ = region_of(small_study(tmp_path, MORE, zones=zones))
    load, classes = region.systems[-1].load, region.pump_classes(list(region.loads))
    assert len(load.kwh_per_mm) == 8
    for place, own in zip(classes, region.loads.values(), strict=True):
        assert own.kwh_per_mm[0] * load.pump_max_kw[place] / load.kwh_per_mm[place] <= 3.3 * (1 + 1e-9)
    assert 0.9 < sum(load.pump_max_kw) * 0.9 / (30 * 3.3) < 1


def test_groups_split_at_the_widest_gaps():
    rates = np.array([4.0, 1.0, 1.1, 2.0, 4.1, 1.0])
    assert group_by_rate(rates, np.ones(6), 3).tolist() == [2, 0, 0, 1, 2, 0]
    assert group_by_rate(rates, np.ones(6), 9).tolist() == [3, 0, 1, 2, 4, 0]


@pytest.mark.parametrize("seed", range(3))
def test_two_classes_of_one_crop_cost_what_pypsa_finds_after_one_has_filled_the_pool(seed):
    one = case(seed, days=12, pump_max_kw_per_ha=1.0)
    one = replace(one, data=replace(one.data, balances=one.data.balances * 2))
    sizer = Sizer(one.data)
    pooled, _ = one.solved(Load(20.0, (30.0, 0.0), (40.0, 0.0)), sizer)
    apart = Load(20.0, (20.0, 10.0), (9.0, 31.0))
    design, _ = one.solved(apart, sizer)
    branch = next(branch for branch in one.costs.branches if branch.holds(design.sizes))
    theirs = annual_cost(one.data, apart, branch, one.costs.fuel_per_kwh)
    assert design.lower_bound * (1 - 1e-6) <= theirs <= design.relaxed_cost * (1 + 1e-6)
    assert theirs > pooled.relaxed_cost * 1.01


def five_classes(seed):
    """Of two crops, in no order."""
    one = case(seed, days=20, soils=2, pump_max_kw_per_ha=1.0)
    return replace(one, data=replace(one.data, balances=tuple(one.data.balances[crop] for crop in (0, 0, 1, 0, 1))))


def any_system(random, watered):
    """With too little sun for all its water, and pumps that are sometimes too small for that sun."""
    kwh_per_mm = random.uniform(1, 5, 5) * watered
    load = Load(10.0, tuple(kwh_per_mm), tuple(kwh_per_mm * random.uniform(0.3, 1.0, 5)))
    return Sizes(*random.uniform([1, 0, 0.3], [2, 1, 0.6]) * kwh_per_mm.sum()), load


def least_fuel(data, sizes, load):
    """From Pyomo's own statement of every class."""
    m = model.operation(data)
    m.fuel = pyo.Objective(expr=m.generated_kwh + 3 * sum(m.short_kw.values()) + 6 * sum(m.water_short_kwh.values()))
    for variable, value in zip(model.argument_variables(m, data), data.arguments(sizes, load), strict=True):
        variable.fix(value)
    highs = compile_model(m).matrices.highs()
    highs.run()
    return highs.getObjectiveValue()


@pytest.mark.parametrize("seed", range(3))
def test_copied_classes_burn_what_the_whole_model_does_and_every_cut_of_a_family_holds(seed):
    data, random = five_classes(seed).data, np.random.default_rng(seed)
    watered = ([1, 0, 1, 0, 0], [1, 1, 1, 1, 1], [0, 1, 0, 0, 1], [0, 0, 1, 0, 0], [1, 1, 0, 1, 0], [1, 1, 1, 1, 1])
    systems, sizer = [any_system(random, one) for one in watered], Sizer(data)
    cuts = np.array([sizer.operate(*system, Shortfall(3.0, 6.0)).cut for system in systems])
    for own, system in zip(cuts, systems, strict=True):
        fuel, arguments = least_fuel(data, *system), data.arguments(*system)
        assert own @ arguments == approx(fuel, abs=1e-6)
        assert (strongest(data, cuts, arguments) @ arguments <= fuel + 1e-6).all()


def test_each_class_takes_the_best_terms_of_its_own_crop():
    """Terms of 10 a kWh less 8 a kW beat those of 4 a kWh up to 0.75 kW for each kWh."""
    data = five_classes(0).data
    cut = data.arguments(Sizes(pv_kw=-1), Load(2, (10, 4, 99, 4, 0), (-8, 0, 0, 0, 0)))
    slow_and_fast = data.arguments(Sizes(), Load(0, (1, 1, 1, 1, 1), (0.8, 0.7, 1, 2, 1)))
    expected = data.arguments(Sizes(pv_kw=-1), Load(2, (4, 10, 99, 4, 99), (0, -8, 0, 0, 0)))
    assert strongest(data, cut[None], slow_and_fast).tolist() == [expected.tolist()]


def test_a_later_run_sizes_a_shared_plant_from_the_bases_of_both_programs(tmp_path):
    one, cache = five_classes(0), Cache(tmp_path)
    _, shared = any_system(np.random.default_rng(0), 1)
    loads = [any_system(np.random.default_rng(1), [1, 0, 0, 0, 0])[1], shared]
    first = CachedSizer(one.data, cache)
    first.size(loads, one.costs)
    first.keep()
    later, dearer = CachedSizer(one.data, cache), one.priced(diesel_per_litre=3)
    assert len({start.shape for start in later.starts}) == 2
    for load in loads:
        assert dearer.solved(load, later)[0].relaxed_cost == approx(dearer.solved(load)[0].relaxed_cost, rel=1e-3)
    assert later.solves > 0


def test_cuts_that_have_outlasted_their_bases_still_serve(tmp_path):
    one, solves = case(), []
    for diesel in (1, 1.0001, 4):
        sizer = CachedSizer(one.data, Cache(tmp_path))
        one.priced(diesel_per_litre=diesel).solved(one.load(3), sizer)
        sizer.keep()
        solves.append(sizer.solves)
        for path in tmp_path.glob("bases-*"):
            path.unlink()
    assert solves[0] > solves[1] == 0 < solves[2]


def test_steps_that_may_run_together_meet_each_others_cuts_only_after_the_next_sizing(tmp_path):
    one, cache = case(), Cache(tmp_path)

    def cuts(part, diesel=None):
        """Those that a step of this part holds once it has sized a plant at this price."""
        sizer = CachedSizer(one.data, cache, part=part)
        if diesel:
            sizer.size([one.load(3)], one.priced(diesel_per_litre=diesel).costs)
        sizer.keep()
        return set(sizer.pool.flows)

    sizing, plan, variants = cuts("sizing", 1), cuts("plan", 0.2), cuts("variants", 5)
    assert sizing < plan and sizing < variants and plan & variants == sizing
    cuts("sizing", 1)  # which has nothing to do
    assert (cuts("plan"), cuts("variants"), cuts("diesel")) == (plan, variants, sizing)
    cuts("sizing", 1.0001)
    assert cuts("plan") == cuts("variants") == cuts("diesel") >= plan | variants
