"""The rules by hand, what they may know, and the search against trying every size."""

import hashlib
import inspect
import time
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from pytest import approx

from irrigrid.inputs.settings.operation import Offer
from irrigrid.solvers.supply.audit import faults
from irrigrid.solvers.supply.benders.sizer import Sizer
from irrigrid.solvers.supply.design import Design, SetPoints
from irrigrid.solvers.supply.problem import Load, Site, Sizes
from irrigrid.solvers.supply.record import whole_hours
from irrigrid.solvers.supply.rules import lanes, simulation
from irrigrid.solvers.supply.rules.catalogue import ladders
from irrigrid.solvers.supply.rules.lanes import LANES
from irrigrid.solvers.supply.rules.offers import offer_costs, run_offer
from irrigrid.solvers.supply.rules.plant import Candidate, Simulator, _memory, candidate_of, running_cost
from irrigrid.solvers.supply.rules.search import Search
from tests.supply.cases import case, with_record

GENERATOR = {
    "sizes_kw": [1, 2, 3],
    "no_load_litres_per_kw_hour": 0.08,
    "litres_per_kwh": 0.25,
    "min_load_fraction": 0.3,
}
CATALOGUE = {
    "pv": {"unit_kw": 0.4, "degradation_per_year": 0.005},
    "battery": {"unit_kwh": 1.2, "cycle_life": 20_000},
    "generator": GENERATOR,
    "pump": {"sizes_kw": [0.75, 1.1, 1.5, 2.2, 3, 4, 5.5]},
}
PLAIN = SetPoints(1.0, 0.0, 0.0, 0.0)
NOTHING = Design(Sizes(), 0, 0, 0, 0, (0.0,))


def dry(one):
    balances = tuple(replace(soil, rain_mm=0 * soil.rain_mm) for soil in one.data.balances)
    return replace(one, data=with_record(replace(one.data, balances=balances)))


def run(one, load, sizes, pump_kw=0.0, set_points=PLAIN):
    simulator, candidate = Simulator(one.data.record, load, one.costs), Candidate(sizes, (pump_kw,), set_points)
    return simulator.design(candidate, NOTHING, one.costs), simulator.schedule(candidate)


def test_a_generator_at_its_minimum_load_dumps_the_rest():
    one = case(days=2, sun=0, shape=[1] * 24, generator=GENERATOR)
    design, year = run(one, Load(2.4, (0.0,)), Sizes(generator_kw=2))
    assert (year.generator_output_kw, year.dump_kw) == (approx(0.6), approx(0.5))
    assert (design.generator_hours, design.fuel_litres) == approx((48, 48 * (0.08 * 2 + 0.25 * 0.6)))


def test_of_several_sets_only_those_needed_run():
    one = case(days=2, sun=0, shape=[1] * 24, generator=GENERATOR)
    design, _ = run(one, Load(24 * 4.0, (0.0,)), Sizes(generator_kw=9))
    assert design.fuel_litres == approx(48 * (0.08 * 6 + 0.25 * 4))


def test_the_generator_pumps_in_the_last_hours_that_will_do():
    """7 mm at 1 kWh a mm takes a 2 kW pump four hours, the last of them at half power."""
    one = dry(case(days=3, sun=0, generator=GENERATOR))
    _, year = run(one, Load(0.0, (1.0,)), Sizes(generator_kw=2), pump_kw=2.0)
    assert year.pump_kw[:24] == approx([0] * 20 + [2, 2, 2, 1])


def test_a_battery_that_cycles_hard_wears_out_early():
    """It starts at its floor, so it gives its 1.2 usable kWh on 9 of the 10 nights."""
    keys = {"battery": {"cycle_life": 50, "hours": 0.5, "life_years": 100}, "pv": {"degradation_per_year": 0.02}}
    one = case(days=10, shape=[1] + [0] * 23, **keys)
    design, year = run(one, Load(5.0, (0.0,)), Sizes(pv_kw=10, battery_kwh=2))
    assert design.built.battery_life_years == approx(50 / 9)
    assert year.short_kw.sum() == approx(50 - 9 * 1.2 * 0.8**0.5)
    assert one.costs.as_built.pv_output_share == approx((1 - 0.98**15) / (15 * 0.02))


@pytest.mark.parametrize("seed", range(4))
def test_the_weather_after_a_day_changes_nothing_before_it(seed):
    random = np.random.default_rng(seed)
    one, other, day = case(seed, days=30, **CATALOGUE), case(seed + 50, days=30, **CATALOGUE), 5 + 6 * seed
    (soil,), (other_soil,) = one.data.balances, other.data.balances
    sun = np.append(one.data.pv_kw_per_kw[: 24 * day], other.data.pv_kw_per_kw[24 * day :])
    soil = replace(soil, rain_mm=np.append(soil.rain_mm[: day - 1], 9 + other_soil.rain_mm[day - 1 :]))
    changed = replace(one, data=with_record(replace(one.data, pv_kw_per_kw=sun, balances=(soil,))))
    given = one.load(2), Sizes(4.0, 3.6, 2.0), 3.0, SetPoints(*random.random(3), 2.0)
    (_, before), (_, after) = run(one, *given), run(changed, *given)
    for name, hours in vars(before).items():
        assert (hours[..., : 24 * day] == getattr(after, name)[..., : 24 * day]).all()
    assert (before.pump_kw != after.pump_kw).any()


@pytest.mark.parametrize("seed", range(8))
def test_any_sizes_and_set_points_keep_every_balance(seed):
    random = np.random.default_rng(seed)
    one = case(seed, days=12, soils=1 + seed % 2, pump_hours=(5, 22), **CATALOGUE)
    one = replace(one, data=with_record(one.data, random.random(50) < 0.7), on_grid=seed > 5)
    load, offered = one.load(random.uniform(0.5, 3)), replace(one.rules, offered=True)
    simulator = Simulator(one.data.record, load, one.costs)
    for _ in range(12):
        sizes = Sizes(
            *(random.choice(options) for options in ([0.0] if one.on_grid else [0, 2, 8], [0, 1.2, 12], [0, 1, 6]))
        )
        candidate = Candidate(sizes, (random.choice([0.75, 3]),) * len(load.sites), SetPoints(*random.random(3), 3.0))
        design = simulator.design(candidate, replace(NOTHING, class_kw=candidate.class_kw), one.costs)
        assert faults(one.data, offered, load, design, simulator.schedule(candidate)) == []
        assert sum(design.built.steps) == approx(design.annual_cost)


@pytest.mark.parametrize(
    ("seed", "area_ha", "diesel"),
    [
        (0, 0.5, 1.0),
        (1, 1.0, 1.0),
        (2, 1.5, 0.5),
        (3, 0.7, 0.2),
        (4, 2.0, 1.0),
        (5, 1.2, 2.0),
        (110, 0.25, 0.4),
        (305, 0.155, 2.0),
    ],
)
def test_the_search_is_within_half_a_percent_of_trying_every_size(seed, area_ha, diesel):
    one = case(seed, days=30, **CATALOGUE).priced(diesel_per_litre=diesel)
    load, costs = one.load(area_ha), one.costs
    design, _ = one.solved(load)
    simulator, rungs = Simulator(one.data.record, load, costs), ladders(one.data.record, load, costs, ())
    set_points = [SetPoints(*values) for values in product((0.5, 0.8, 1.0), (0.0, 0.2), (0.0, 0.5, 1.0), (0.0, 6.0))]
    affordable = [
        [pair for pair in zip(*rung[:2], strict=True) if pair[1] < design.annual_cost] for rung in rungs.values()
    ]
    to_beat, plants = design.annual_cost / 1.005, {}
    for *parts, (pump_kw, pump_cost) in product(*affordable):
        sizes, capital = Sizes(*(size for size, _ in parts)), pump_cost + sum(cost for _, cost in parts)
        if capital < to_beat:
            own = [one for one in set_points if sizes.generator_kw or one[2:] == (0, 0)]
            plants |= {Candidate(sizes, (pump_kw,), one): capital for one in own}
    in_order = list(plants)
    for place, (plant, capital) in enumerate(plants.items()):
        if place % LANES == 0:
            simulator.run_ahead(in_order[place : place + LANES])
        if (outcome := simulator.near_limits(plant)) and outcome.within_limits:
            assert capital + running_cost(plant, outcome, costs) >= to_beat, plant
    assert len(plants) > 100


@pytest.mark.parametrize("area_ha", [0.4, 0.6])
def test_dearer_diesel_never_makes_a_plant_cheaper(area_ha):
    priced = [case(7, days=30, **CATALOGUE).priced(diesel_per_litre=diesel) for diesel in (0.7, 1.0, 1.5, 3.0)]
    costs = [one.solved(one.load(area_ha))[0].annual_cost for one in priced]
    assert costs == sorted(costs)


def test_the_audit_catches_a_plant_that_breaks_the_rules_of_its_kind():
    one = case(3, days=20, **CATALOGUE).priced(diesel_per_litre=0.1)
    design, year = one.solved(load := one.load(2))
    assert design.sizes.generator_kw

    def found(design=design, settings=one.settings, **flows):
        return " ".join(faults(one.data, replace(one.rules, settings=settings), load, design, replace(year, **flows)))

    assert "minimum load" in found(generator_output_kw=year.generator_output_kw / 10)
    assert "power from no grid" in found(grid_kw=year.grid_kw + 1)
    assert "more than max_water_short_fraction" in found(class_pump_kw=year.class_pump_kw / 2)
    assert "households are not as short as is said" in found(short_kw=year.domestic_kw)
    assert "generator_kw of 2.5 is not allowed" in found(replace(design, sizes=design.sizes._replace(generator_kw=2.5)))
    assert "its parts cost" in found(settings=one.settings.changed("generator", no_load_litres_per_kw_hour=0.09))


@pytest.mark.parametrize(("down", "backed_up"), [((), False), ((3,), False), ((18, 19, 20), True)])
def test_the_grid_is_backed_up_only_where_the_limits_need_it(down, backed_up):
    """Households use 1% of their day at 03:00, and 33% from 18:00 to 21:00."""
    one = case(days=8, operation={"max_power_short_fraction": 0.02}, grid={"outages": [{"hours": (0, 1)}]}, **CATALOGUE)
    one = replace(one, data=with_record(one.data, ~np.isin(np.arange(24), down)), on_grid=True)
    design, year = one.solved(one.load(3))
    assert bool(design.sizes.battery_kwh or design.sizes.generator_kw) == backed_up and design.sizes.pv_kw == 0
    assert not year.grid_kw.reshape(-1, 24)[:, list(down)].any()


def test_parts_of_hours_without_the_grid_add_up():
    assert whole_hours(np.array([1, 0.5, 0.5, 0, 0.75, 1, 0.25])).tolist() == [1, 1, 0, 0, 1, 1, 0]


def test_an_offer_is_run_as_given_and_one_like_the_optimum_costs_the_same():
    one = case(1, days=20, **CATALOGUE)
    optimum, _ = one.solved(load := one.load(2))
    same = Offer(name="same", **optimum.sizes._asdict(), set_points=optimum.built.set_points._asdict())
    assert run_offer(one.data.record, load, one.costs, same, optimum).annual_cost == approx(optimum.annual_cost)
    small = Offer(name="small", pv_kw=1.0, pump_capacity_kw=0.9, set_points={"soil_reserve_fraction": 0.33})
    design = run_offer(one.data.record, load, one.costs, small, optimum)
    assert design.sizes == approx((1, 0, 0, 0.9)) and design.built.set_points.soil_reserve_fraction == 0.33
    assert design.built.short_kwh > one.data.demand_kwh(load) / 2


@pytest.mark.parametrize("can_drill", [True, False])
def test_an_offers_pumps_may_be_larger_than_its_wells_and_are_paid_for_in_full(can_drill):
    """Two wells of 1.4 kW water the crop. Pumps of 9 kW draw no more from them, and call for no third."""
    one = case(1, days=20, **CATALOGUE, wells={"yield_m3_h": 6})
    items = {item: price for item, price in one.prices.items.items() if item != "borehole_each"}
    one = replace(one, prices=replace(one.prices, items=items | ({"borehole_each": 1e5} if can_drill else {})))
    optimum, _ = one.solved(load := one.load(2, well_kw=1.4, wells=2))
    for pump_kw in (max(optimum.sizes.pump_capacity_kw, 2.8), 9.0):
        sizes = optimum.sizes._replace(pump_capacity_kw=pump_kw)
        offer = Offer(name="same", **sizes._asdict(), set_points=optimum.built.set_points._asdict())
        design = run_offer(one.data.record, load, one.costs, offer, optimum)
        more_pumps = (pump_kw - optimum.sizes.pump_capacity_kw) * one.costs.pump_per_kw
        assert design.class_kw == approx((2.8,)) and design.annual_cost == approx(optimum.annual_cost + more_pumps)
        rules = replace(one.rules, costs=offer_costs(offer, one.costs), offered=True)
        year = Simulator(one.data.record, load, rules.costs).schedule(candidate_of(design))
        assert faults(one.data, rules, load, design, year) == []


@pytest.mark.parametrize(("diesel", "well"), [(0.8, 3000), (1.0, 6000)])
def test_a_shared_plant_is_no_dearer_than_its_zones_own_plants_side_by_side(diesel, well):
    """The ideal plant burns a little diesel, which no generator on sale is small enough to do."""
    tables = CATALOGUE | {"generator": GENERATOR | {"sizes_kw": [5]}, "wells": {"yield_m3_h": 25}}
    one = case(1, days=20, soils=2, **tables).priced(diesel_per_litre=diesel, borehole_each=well * 20 / 365)
    small, large = (Site(place, well_kw=5.5) for place in (0, 1))
    loads = [((4.5, 0.0), (small,)), ((0.0, 11.5), (large,)), ((4.5, 11.5), (small, large))]
    *own, shared = (one.solved(Load(0.0, kwh, (np.inf, np.inf), sites))[0].annual_cost for kwh, sites in loads)
    assert shared <= sum(own)


@pytest.mark.parametrize("slowed", ["_one_by_one", "_in_batches"])
def test_shared_plants_sized_meanwhile_come_out_the_same_whichever_sizer_is_ahead(slowed, monkeypatch):
    one, sites = case(1, days=20, soils=2, **CATALOGUE), (Site(0), Site(1))
    kinds = [((4.5, 0.0), sites[:1]), ((0.0, 11.5), sites[1:]), ((4.5, 11.5), sites)]
    loads = [Load(3.0, kwh, (np.inf, np.inf), own) for kwh, own in kinds]
    cases = {one.priced(diesel_per_litre=price).costs: loads for price in (0.6, 2.0)}
    (free := Sizer(one.data)).size_all(cases)
    plain = getattr(Sizer, slowed)
    monkeypatch.setattr(Sizer, slowed, lambda *given: time.sleep(0.3) or plain(*given))
    (held := Sizer(one.data)).size_all(cases)
    assert held.designs == free.designs and list(held.pool.flows) == list(free.pool.flows)
    for costs in cases:
        alone = Sizer(one.data).size(loads[-1:], costs)[0]
        assert held.designs[costs][loads[-1]].annual_cost == approx(alone.annual_cost, rel=0.01)


def some_plants(seed):
    random = np.random.default_rng(seed)
    one = case(seed, days=6, soils=1 + seed % 3, pump_hours=(5, 22), **CATALOGUE)
    one = replace(one, data=with_record(one.data, random.random(50) < 0.7), on_grid=seed > 3)
    load, plants = one.load(random.uniform(0.5, 3)), []
    for _ in range(LANES):
        sizes = Sizes(*(float(random.choice(options)) for options in ([0, 2, 8], [0, 1.2, 12], [0, 1, 6])))
        class_kw = tuple(random.choice([0.75, 3], len(load.sites)).tolist())
        plants.append(Candidate(sizes, class_kw, SetPoints(*random.random(3).tolist(), float(random.integers(5)))))
    return Simulator(one.data.record, load, one.costs), plants


@pytest.mark.parametrize("seed", range(6))
def test_a_plant_does_the_same_alone_as_beside_any_others(seed):
    simulator, plants = some_plants(seed)
    together = simulator._run(plants, simulator.shared)
    for lane, plant in enumerate(plants):
        assert (together[..., lane] == simulator._run([plant], simulator.shared)[..., 0]).all()
    assert len(np.unique(together, axis=2).T) > LANES / 2


@pytest.mark.parametrize("seed", range(6))
def test_the_compiled_lanes_do_what_numpy_does(seed, monkeypatch):
    simulator, plants = some_plants(seed)
    compiled = simulator._run(plants, simulator.shared)
    monkeypatch.setattr("irrigrid.solvers.supply.rules.plant.simulate", simulation.simulate.py_func)
    for name in ("_power", "_share"):
        monkeypatch.setattr(simulation, name, getattr(simulation, name).py_func)
    with np.errstate(divide="ignore", invalid="ignore"):  # in lanes that are then not chosen
        assert simulator._run(plants, simulator.shared) == approx(compiled, abs=1e-12)


def test_a_search_ends_the_same_whatever_has_been_simulated_before():
    one = case(2, days=20, **CATALOGUE)
    _memory.cache_clear()
    alone, _ = one.solved(load := one.load(0.8))
    _memory.cache_clear()
    one.priced(diesel_per_litre=0.3).solved(load)
    assert one.solved(load)[0] == alone


def test_a_change_to_the_lanes_has_the_simulation_compiled_again():
    digest = hashlib.sha256(inspect.getsource(lanes).encode()).hexdigest()[:8]
    assert f"hash here: {digest}" in inspect.getsource(simulation)


@pytest.mark.parametrize("seed", range(4))
def test_of_equally_cheap_plants_the_least_short_is_chosen(seed):
    one = case(seed, days=20, **CATALOGUE | {"generator": {"use": "never"}, "battery": {"unit_kwh": 1.2}})
    simulator = Simulator(one.data.record, load := one.load(0.5 + seed), one.costs)
    search = Search(simulator, one.costs, ladders(one.data.record, load, one.costs, ()))
    search.from_scratch(Candidate(Sizes(3.0, 2.4), (1.5,), PLAIN))
    best = search.best.candidate
    alike = [outcome for plant, outcome in simulator.asked.items() if plant[:2] == best[:2] and outcome]
    shortages = [outcome.power_short + outcome.water_short for outcome in alike if outcome.within_limits]
    assert search.best.shortage == approx(min(shortages)) and len(shortages) > 1


def test_a_full_battery_starts_no_pump_at_night_for_land_that_is_not_thirsty():
    """One hour of sun lifts twice the day's 7 mm and fills the battery, which rounding may leave a hair over full."""
    one = dry(case(days=9, soil_store_mm=200, battery={"hours": 0.25, "round_trip_efficiency": 0.9}, operation={}))
    sun = np.tile(np.arange(24) == 12, 9) * 1.0
    one = replace(one, data=with_record(replace(one.data, pv_kw_per_kw=sun)))
    for battery_kwh in np.arange(1, 60) * 0.37:
        _, year = run(one, Load(0.0, (0.05,)), Sizes(400.0, battery_kwh), 0.75, SetPoints(0.0, 0.0, 0.0, 0.0))
        assert not year.pump_kw[sun == 0].any() and year.pump_kw[12] == 0.75
