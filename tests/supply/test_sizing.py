"""The decomposition and the repair, against the direct solve of the same model, PyPSA and sums done by hand."""

from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import polars as pl
import pytest

from irrigrid.core.errors import InputError
from irrigrid.pipeline.cache import Cache
from irrigrid.pipeline.supply.sizer import CachedSizer
from irrigrid.pipeline.supply.systems import _far_above
from irrigrid.solvers.supply.benders.design import GAP, Designer
from irrigrid.solvers.supply.benders.master import Master
from irrigrid.solvers.supply.benders.sizer import Sizer
from irrigrid.solvers.supply.benders.subproblem import Shortfall, Start, Subproblem
from irrigrid.solvers.supply.costs import NONE, Choice
from irrigrid.solvers.supply.direct import solve_direct
from irrigrid.solvers.supply.problem import Load, Sizes
from irrigrid.solvers.supply.pump_minimum.battery import Battery, lift_weak_hours
from irrigrid.solvers.supply.pump_minimum.operation import Operator, Tactic
from irrigrid.solvers.supply.pump_minimum.pumping import Pump
from irrigrid.solvers.supply.pump_minimum.search import Search
from irrigrid.solvers.supply.region import System
from irrigrid.solvers.supply.results import size_or_explain
from irrigrid.solvers.supply.sensitivity.least_cost import IdealCosts
from irrigrid.solvers.supply.sensitivity.ranges import size_ranges
from irrigrid.solvers.supply.shortage import deliver
from tests.supply.cases import case

NEVER = {"use": "never"}
KINDS = {
    "plain": {},
    "generator always": {"generator": {"use": "always"}},
    "no generator": {"generator": NEVER},
    "no battery": {"battery": NEVER},
    "no pv": {"pv": NEVER},
    "smallest battery": {"battery": {"min_kwh": 3.0}},
    "two crops": {"soils": 2},
    "capped pump": {"pump_max_kw_per_ha": 1.4},
    "two crops, capped": {"soils": 2, "pump_max_kw_per_ha": 2.2},
    "pumps sized": {"pump": {}},
    "two crops, pumps sized": {"soils": 2, "pump": {"maintenance_fraction": 0.03}},
    "night pumping": {"pump_hours": (18, 8)},
    "no soil store": {"soil_store_mm": 0},
    "maintenance": {"pv": {"maintenance_fraction": 0.02}, "battery": {"maintenance_fraction": 0.05}},
}


@pytest.mark.parametrize(("seed", "kind"), list(enumerate(KINDS)))
def test_the_bounds_hold_the_direct_optimum_between_them(seed, kind):
    one = case(seed, **KINDS[kind])
    sizer = Sizer(one.data)
    for area_ha in (0.5, 40):
        design, _ = one.solved(one.load(area_ha), sizer)
        optimum = solve_direct(one.data, one.load(area_ha), one.costs, pump_minimum=False).annual_cost
        assert design.lower_bound * (1 - 1e-6) <= optimum <= design.relaxed_cost * (1 + 1e-6)
        assert design.relaxed_cost <= design.lower_bound * (1 + GAP)
        assert design.annual_cost >= design.relaxed_cost


@pytest.mark.parametrize(("seed", "kind"), list(enumerate([*KINDS, "wells"])))
def test_the_duals_of_other_loads_and_prices_lift_a_branchs_floor_but_never_past_its_cost(seed, kind):
    one = case(seed, **KINDS.get(kind, {"pump": {}, "wells": {"yield_m3_h": 25}}))
    site, sizer, lifted = {"well_kw": 5.5} if kind == "wells" else {}, Sizer(one.data), 0
    sizer.size([one.load(area_ha, **site) for area_ha in (0.5, 6, 90)], one.costs)
    tiers = tuple(replace(tier, fixed=0.7 * tier.fixed, per_kw=0.7 * tier.per_kw) for tier in one.costs.pv_tiers)
    for load, costs in product(
        [one.load(2, 0.5, **site), one.load(30, 5, **site)], [one.costs, replace(one.costs, pv_tiers=tiers)]
    ):
        floors = {(branch.min_sizes, branch.max_sizes): floor for floor, branch in sizer.floors.of(load, costs)}
        for bound in Master(one.data, sizer.pool).lower(load, costs):
            floor = floors[bound.branch.min_sizes, bound.branch.max_sizes]
            assert floor <= bound.cost * (1 + 1e-6)
            lifted += floor > max(bound.branch.floor, 0.9 * bound.cost)
    assert lifted


@pytest.mark.parametrize("seed", range(4))
def test_with_no_pump_minimum_the_repair_costs_next_to_nothing(seed):
    one = case(seed, pump_min_kw=0)
    design, _ = one.solved(one.load(2))
    assert design.annual_cost <= design.lower_bound * (1 + GAP)


def repaired_and_full_milp(one, load):
    design, year = one.solved(load)
    known = (design.annual_cost, design.sizes, year)
    return design, solve_direct(one.data, load, one.costs, pump_minimum=True, known=known, gap=2e-3)


@pytest.mark.parametrize(
    ("seed", "area_ha", "generator", "within"),
    [
        (0, 0.5, "always", 0.01),
        (1, 0.5, "always", 0.01),
        (3, 3.0, "optional", 0.01),
        (0, 0.5, "never", 0.01),
        (3, 0.5, "never", 0.05),
    ],
)
def test_the_repair_against_the_full_milp(seed, area_ha, generator, within):
    one = case(seed, days=6 if generator == "never" else 5, generator={"use": generator})
    design, best = repaired_and_full_milp(one, one.load(area_ha))
    assert best.lower_bound * (1 - 1e-6) <= design.annual_cost <= best.annual_cost * (1 + within)
    assert best.annual_cost >= design.lower_bound * (1 - 1e-6)


@pytest.mark.parametrize(
    ("seed", "soils", "area_ha", "within"), [(1, 1, 0.5, 0.04), (2, 1, 0.5, 0.04), (3, 2, 1.5, 0.06)]
)
def test_small_capped_pumps_with_no_generator_are_near_the_full_milp(seed, soils, area_ha, within):
    """A battery that is spent on hours in which the pump can take no more ends 37%, 60% and 16% above."""
    one = case(seed, days=4, soils=soils, generator=NEVER, pump_max_kw_per_ha=1.5)
    design, best = repaired_and_full_milp(one, one.load(area_ha))
    assert best.lower_bound * (1 - 1e-6) <= design.annual_cost <= best.annual_cost * (1 + within)


def test_a_further_tactic_never_makes_the_repair_dearer(monkeypatch):
    """Here the battery as backup gives the cheaper start, but a system that is 7% dearer."""
    keys = {"pump_min_kw": 0.3, "pump_max_kw_per_ha": 2, "soil_store_mm": 10, "pump_hours": (22, 6)}
    one, run = case(21, soils=3, generator=NEVER, **keys), Operator.run
    design, _ = one.solved(one.load(1))
    monkeypatch.setattr(Operator, "run", lambda *given: np.inf if given[2] == Tactic.BATTERY_AS_BACKUP else run(*given))
    assert design.annual_cost <= one.solved(one.load(1))[0].annual_cost


def test_pumps_that_run_on_the_battery_by_night_are_within_a_quarter_of_the_full_milp():
    """Unless the battery as backup is tried throughout the search, this plant costs 3.5 times the optimum."""
    keys = {"pump_min_kw": 0.5, "pump_max_kw_per_ha": 2.6, "soil_store_mm": 10, "pump_hours": (22, 6)}
    one = case(3043, days=5, soils=3, generator=NEVER, **keys)
    design, best = repaired_and_full_milp(one, one.load(1, homes_per_ha=0))
    assert best.lower_bound * (1 - 1e-6) <= design.annual_cost <= best.annual_cost * 1.25


def test_the_warning_names_the_system_that_is_furthest_above_its_bound():
    table = pl.DataFrame(
        [
            ("today", "regional_minigrid", None, 102.0, 100.0),
            ("today", "standalone", "c", 1.0, 0.0),
            ("today", "zone_minigrid", "b", 60.0, 50.0),
            ("today", "standalone", "a", 110.0, 100.0),
            ("dear PV", "standalone", "a", 130.0, 100.0),
        ],
        ["scenario", "configuration", "zone", "annual_cost", "lower_bound"],
        orient="row",
    )
    (note,) = _far_above(table)
    assert "up to 30% more" in note.text and 'standalone in zone "a" at the prices of scenario "dear PV".' in note.text
    (note,) = _far_above(table[:4])
    assert "up to 20% more" in note.text and 'the most is zone_minigrid in zone "b".' in note.text
    assert _far_above(table[:2]) == []


def test_sun_beyond_a_pumps_limit_is_stored_and_runs_it_after_dark():
    """Two hours of 2 kW run a pump of exactly 1 kW for four, through a lossless battery."""
    surplus_kw, flow_kw = np.zeros(24), np.zeros(24)
    surplus_kw[11:13] = 2.0
    pump = Pump(np.arange(24) >= 11, 1.0, 1.0, 0.0)
    lift_weak_hours(surplus_kw, pump, Battery(1.5, 5.0, 1.0), np.zeros(24), flow_kw)
    assert (surplus_kw - flow_kw).tolist() == [0] * 11 + [1] * 4 + [0] * 9


@pytest.mark.parametrize("kind", KINDS)
def test_the_pump_minimum_costs_a_large_system_next_to_nothing(kind):
    for seed in (20, 21):
        one = case(seed, days=15, **KINDS[kind])
        design, _ = one.solved(one.load(30))
        assert design.annual_cost <= design.lower_bound * 1.003


@pytest.mark.parametrize("kind", ["plain", "generator always", "two crops, capped", "two crops, pumps sized"])
def test_the_cuts_rule_out_only_sizes_that_are_too_dear(kind, monkeypatch):
    one, cannot_beat, ruled_out = case(3, **KINDS[kind]), Search._cannot_beat, []

    def checked(search, best, sizes):
        if found := cannot_beat(search, best, sizes):
            ruled_out.append(search.costs.annual_cost(sizes, 0.0) < best.cost)
            for tactic in (Tactic.AS_SOLVED, Tactic.CHARGE_AT_DAWN):
                assert search.costs.annual_cost(sizes, search.operator.run(sizes, tactic)) >= best.cost * (1 - 1e-6)
        return found

    monkeypatch.setattr(Search, "_cannot_beat", checked)
    Sizer(one.data).size([one.load(area_ha) for area_ha in (0.5, 1, 2)], one.costs)
    assert any(ruled_out)  # by their fuel, and not by their capital alone


def test_a_variant_with_no_generator_is_not_costed_again_at_a_new_diesel_price(tmp_path, monkeypatch):
    one, asked, best_known = case(2), [], Designer.best_known
    monkeypatch.setattr(Designer, "best_known", lambda *given: asked.append(given) or best_known(*given))
    load, found = one.load(0.5), []
    for diesel in (1.0, 4.0):
        sizer = CachedSizer(one.data, Cache(tmp_path))
        sizer.size([load], one.priced(diesel_per_litre=diesel).costs)
        least, costs = IdealCosts(sizer), case(2, generator=NEVER).priced(diesel_per_litre=diesel).costs
        least.refine([(load, costs)], GAP)
        found.append((least.cost(load, costs, pump_minimum=True), sizer.solves))
        sizer.keep()
    assert len(asked) == 1 and found[0][0] == found[1][0] and found[1][1] > 0


def test_a_kept_basis_is_the_optimal_one():
    one = case(1, soils=2)
    solver = Sizer(one.data).solvers[0]
    arguments = Sizes(3.0, 2.0, 1.0), one.load(0.5), Shortfall.for_sizing()
    (start,) = Start.from_bytes(Start.to_bytes([solver.solve(*arguments).start]))
    assert solver.highs.getInfo().simplex_iteration_count > 0
    other = Subproblem(one.data, solver.program)
    other.solve(*arguments, [start])
    assert other.highs.getInfo().simplex_iteration_count == 0


@pytest.mark.parametrize("kind", ["plain", "no generator", "two crops, pumps sized"])
def test_years_planned_at_one_price_are_not_planned_again_at_the_next_and_change_no_cost(kind, monkeypatch):
    one = case(2, **KINDS[kind])
    sizer, runs, run = Sizer(one.data), [], Operator.run
    sizer.size([one.load(0.5), one.load(3)], one.costs)
    monkeypatch.setattr(Operator, "run", lambda *arguments: runs.append(1) or run(*arguments))
    rates = (0.128, 0.1281, 0.13, 0.3, 0.02)
    asked = [(one.load(ha), one.priced(discount_rate=rate).costs) for rate in rates for ha in (0.5, 3)]
    afresh = [Designer(one.data, sizer.pool).best_known(*question) for question in asked]
    runs_afresh = len(runs)
    assert [sizer.designer.best_known(*question) for question in asked] == pytest.approx(afresh, rel=1e-9)
    assert len(runs) - runs_afresh < 0.8 * runs_afresh


def test_flows_rounded_past_the_inverter_still_give_a_plan():
    one = case(4, generator=NEVER)
    sizer = Sizer(one.data)
    design, _ = one.solved(one.load(30), sizer)
    for flows in sizer.pool.flows.values():
        flows.battery_kw[:] *= np.float32(1 + 3e-7)
    assert sizer.one(one.load(30), one.costs).annual_cost == pytest.approx(design.annual_cost, rel=1e-3)


@pytest.mark.parametrize("kind", ["plain", "two crops", "two crops, capped", "pumps sized", "two crops, pumps sized"])
def test_pypsa_finds_the_same_cost(kind):
    from benchmarks.pypsa_supply import annual_cost

    one = case(5, days=14, **KINDS[kind])
    design, _ = one.solved(one.load(4), sizer := Sizer(one.data))
    branch = sizer.designer.bracket(one.load(4), one.costs, 0.0)[1].branch
    theirs = annual_cost(one.data, one.load(4), branch, one.costs.fuel_per_kwh)
    assert design.lower_bound * (1 - 1e-6) <= theirs <= design.relaxed_cost * (1 + 1e-6)


@pytest.mark.parametrize("item", ["diesel_per_litre", "battery_per_kwh", "generator_per_kw", "discount_rate"])
def test_a_dearer_input_never_lowers_cost(item):
    one = case(7)
    sizer = Sizer(one.data)
    designs = [one.priced(**{item: one.prices[item] * k}).solved(one.load(5), sizer)[0] for k in (0, 0.5, 1, 3)]
    for cheap, dear in pairwise(designs):
        assert dear.relaxed_cost >= cheap.lower_bound


def test_the_same_inputs_give_the_same_designs_and_a_warm_pool_agrees():
    one = case(3, days=20)
    loads = [one.load(area) for area in np.geomspace(2, 200, 40)]
    first, second, warm = Sizer(one.data), Sizer(one.data), Sizer(one.data)
    warm.size(loads, one.priced(diesel_per_litre=1.4).costs)
    cold = first.size(loads, one.costs)
    assert second.size(loads, one.costs) == cold
    assert [d.relaxed_cost for d in warm.size(loads, one.costs)] == pytest.approx([d.relaxed_cost for d in cold], GAP)


def test_no_store_gives_free_energy():
    one = case(days=2, sun=0, shape=[1] * 24, battery={"use": "always", "min_kwh": 10.0})
    design, year = one.solved(Load(24.0, (0.0,)))
    assert design.sizes == pytest.approx((0, 10, 1, 0), abs=2e-3)
    assert year.generator_output_kw.reshape(2, 24).sum(axis=1) == pytest.approx([24, 24])


def test_a_battery_for_the_night_by_hand():
    """1 kW at midnight alone takes 1 / 0.15 kWh of battery for its inverter, and 1 / 0.8 kWh of sun to fill it."""
    one = case(days=2, shape=[1] + [0] * 23, generator=NEVER, pv={"min_kw": 0.0})
    design, year = one.solved(Load(1.0, (0.0,)))
    assert design.sizes.battery_kwh == pytest.approx(1 / 0.15, rel=2e-3)
    assert design.sizes.pv_kw == pytest.approx(2 / 0.8 / one.data.pv_kw_per_kw.sum(), rel=1e-2)
    assert year.charge_kw.sum() == pytest.approx(2 / 0.8)


def test_no_demand_builds_nothing():
    one = case(generator={"use": "always"})
    design, year = one.solved(Load(0.0, (0.0,)))
    assert (design.sizes, design.annual_cost, year.pump_kw.sum()) == (Sizes(), 0, 0)


def refusal(one, load):
    with pytest.raises(InputError) as error:
        size_or_explain(Sizer(one.data), [System("zone_minigrid", "east", 1, 1, load)], one.costs)
    return str(error.value)


def test_a_night_load_with_only_pv_names_the_zone_the_dates_and_the_kwh():
    one = case(days=3, shape=[1] + [0] * 23, generator=NEVER, battery=NEVER)
    message = refusal(one, one.load(1))
    assert all(part in message for part in ('"east"', "6.0 kWh short", "1 to 3 January 2021", "[battery]"))


def test_a_pump_too_small_says_so():
    one = case(days=4, pump_max_kw_per_ha=0.5, soil_store_mm=0)
    one = replace(one, data=replace(one.data, balances=(replace(one.data.balances[0], rain_mm=np.zeros(4)),)))
    assert f"{3 * 2 * (7 * 2.27 - 12):.1f} kWh short" in refusal(one, one.load(2))
    assert "below pump_min_kw" in refusal(case(pump_max_kw_per_ha=0.8), case(pump_max_kw_per_ha=0.8).load(0.5))


def test_fixed_sizes_lose_water_before_household_power():
    one = case(days=3, sun=0, shape=[1] * 24, soil_store_mm=0)
    data = replace(one.data, balances=(replace(one.data.balances[0], rain_mm=np.zeros(3)),))
    year = deliver(Sizer(data), Sizes(0, 0, 1.5), Load(24.0, (2.0,)))
    assert year.domestic_short_kwh.sum() == pytest.approx(0, abs=1e-6)
    assert year.pumping_short_kwh[0] == pytest.approx([2, 2, 0])  # 14 kWh a day wanted, and 12 to spare


def test_households_come_first_even_through_the_battery():
    """The sun gives 10 kWh a day. Three nights of 4 kWh take 15 of it, 10 on the day when nothing is pumped."""
    one = case(days=3, shape=[1] + [0] * 23, soil_store_mm=0)
    dry = replace(one.data.balances[0], rain_mm=np.zeros(3))
    data = replace(one.data, balances=(dry,), pv_kw_per_kw=np.tile(np.eye(24)[12], 3))
    year = deliver(Sizer(data), Sizes(pv_kw=10, battery_kwh=100), Load(4.0, (2.0,)))
    assert year.domestic_short_kwh.sum() == 0
    assert year.pumping_short_kwh.sum() == pytest.approx(2 * 14 - (2 * 10 - 5))


def test_a_cut_that_is_too_high_raises():
    one = case(3)
    sizer = Sizer(one.data)
    one.solved(one.load(5), sizer)
    sizer.pool.cuts.append(np.eye(len(sizer.pool.cuts[0]))[one.data.columns["kwh_per_mm"][0]] * 20)
    with pytest.raises(RuntimeError, match="lower bound"):
        Sizer(one.data, sizer.pool).size([one.load(5)], one.costs)


def test_the_ends_of_a_size_range_cost_one_percent_more():
    one = case(2, days=14)
    sizer, load = Sizer(one.data), one.load(30)
    design, _ = one.solved(load, sizer)
    least, most = size_ranges(sizer, one.costs, {load: design})[load]["pv_kw"]
    assert least < design.sizes.pv_kw < most
    for pv_kw in (least, most):
        fixed = one.costs.with_choice("pv_kw", Choice(False, pv_kw, pv_kw))
        held = solve_direct(one.data, load, fixed, pump_minimum=False)
        assert 1.005 < held.annual_cost / design.relaxed_cost <= 1.01 + 1e-6


@pytest.mark.parametrize("size", ["battery_kwh", "generator_kw"])
def test_a_size_range_reaches_zero_just_where_going_without_costs_under_one_percent_more(size):
    found = set()
    for seed, diesel in product(range(3), (0.5, 0.8, 1.1, 1.5, 3.15)):
        one = case(seed).priced(diesel_per_litre=diesel)
        sizer, load = Sizer(one.data), one.load(8)
        design, _ = one.solved(load, sizer)
        without = solve_direct(one.data, load, one.costs.with_choice(size, NONE), pump_minimum=False).annual_cost
        if getattr(design.sizes, size) and not 1.01 - GAP < without / design.relaxed_cost < 1.01:
            least, _ = size_ranges(sizer, one.costs, {load: design})[load][size]
            assert (least == 0) == (without < 1.01 * design.relaxed_cost)
            found.add(least == 0)
    assert found == {True, False}


def test_a_generatorless_array_just_under_a_tiers_end_is_found():
    one = case(4, generator=NEVER, pump_min_kw=0)
    kw_per_ha = one.solved(one.load(1))[0].sizes.pv_kw
    for pv_kw in (4.8, 4.9, 4.99, 9.8):
        design, _ = one.solved(one.load(pv_kw / kw_per_ha))
        assert design.annual_cost <= design.lower_bound * (1 + 2 * GAP)


@pytest.mark.parametrize("seed", range(12))
def test_random_settings_and_prices_give_a_checked_design(seed):
    random = np.random.default_rng(seed)
    kinds = [KINDS[name] for name in random.choice([k for k in KINDS if k != "no pv"], 3, replace=False)]
    settings = {key: value for kind in kinds for key, value in kind.items()}
    if settings.get("generator") == NEVER:  # which nights and small pumps would make impossible
        settings = {"generator": NEVER, "soils": settings.get("soils", 1)}
    if "pump_hours" in settings:
        settings.pop("pump_max_kw_per_ha", None)
    one = case(seed, days=8, **settings)
    one = one.priced(**{item: one.prices[item] * random.lognormal(0, 0.8) for item in one.prices.items})
    sizer = Sizer(one.data)
    for area_ha in random.lognormal(1, 1, 3) + 0.5:
        load = one.load(area_ha, random.choice([0, 1, 4]))
        design, _ = one.solved(load, sizer)
        optimum = solve_direct(one.data, load, one.costs, pump_minimum=False).annual_cost
        assert design.lower_bound * (1 - 1e-6) <= optimum <= design.annual_cost * (1 + 1e-6)
        assert design.relaxed_cost <= optimum * (1 + GAP)


@pytest.mark.parametrize("seed", range(3))
def test_the_floor_by_which_break_evens_pass_over_a_system_is_below_its_cost(seed):
    one = case(seed, pump_min_kw=1.5)
    sizer, load = Sizer(one.data), one.load(0.4 + seed)
    sizer.size([load], one.costs)
    least = IdealCosts(sizer)
    for diesel in (0.3, 1.0, 4.0):
        costs = one.priced(diesel_per_litre=diesel).costs
        assert 0 < least.floor(load, costs) <= least.cost(load, costs, pump_minimum=True) < np.inf
