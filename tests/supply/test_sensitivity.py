"""What the sensitivity views say, against hand calculation and against full runs of the changed study."""

import itertools
from types import SimpleNamespace

import polars as pl
import pytest
from pytest import approx

from irrigrid.core.components import GRID_KWH, PUMPING_MEASURES
from irrigrid.core.prices import Prices
from irrigrid.inputs.settings.study import Study
from irrigrid.inputs.settings.zones import GridPoint
from irrigrid.inputs.study.load import load_study
from irrigrid.pipeline.study import runner_of
from irrigrid.solvers.network.zone_map import ZoneMap
from irrigrid.solvers.supply.benders.design import Designer
from irrigrid.solvers.supply.costs import Costs
from irrigrid.solvers.supply.sensitivity.break_even import break_even
from irrigrid.solvers.supply.sensitivity.surrogate import Published, Surrogate
from tests.network.support import degrees, zone_map
from tests.supply.studies import PRICES, placed_zones, small_study

ZONES = {"a": 0, "b": 1400, "c": 700 + 1200j}
CURVE = {"pv_system_5_kw": 7000, "pv_system_50_kw": 40_000}
BASE = {item: price for item, price in PRICES.items() if item != "pv_per_kw"} | CURVE
# The grid loses at base prices and wins at these, so that break-evens are searched for in both directions.
SCENARIOS = {"base": BASE, "cheap lines": BASE | {"mv_line_per_m": 1.5}}
OVER_15 = 0.1314738  # the annuity at 10%


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """Runs a variant of one study, and returns its ranking and what else is asked for. All share a cache."""
    folder = tmp_path_factory.mktemp("sensitivity")

    def run(scenarios, *views, depth="none", grid_km=6.0, area_ha=6, places=ZONES, generator=""):
        (longitude,), (latitude,) = degrees([-1000 * grid_km], origin=(45, 10))
        more = f"""[domestic]\n[irrigation]\npump_min_kw = 0\n[generator]\n{generator}
            [network]\ngrid_point = {{ longitude = {longitude}, latitude = {latitude} }}
            [sensitivity]\ndepth = "{depth}"\ngrowth = [3]\n"""
        columns = {name: [float(prices[item]) for item in BASE] for name, prices in scenarios.items()}
        prices = pl.DataFrame({"item": list(BASE), **columns})
        study = small_study(folder / "study", more, prices, placed_zones(places, area_ha))
        runner = runner_of(load_study(study), folder / "out")
        return {view: runner.table(view) for view in ("ranking", *views)}

    return run


@pytest.fixture(scope="module")
def first(run):
    return run(SCENARIOS, "lcoe", "break_even", "tornado", "growth", depth="standard")


def changed(prices, item, value):
    if item == "pv_price_factor":
        return prices | {point: cost * value for point, cost in CURVE.items()}
    return prices | {item: value}


def costs(table, column="annual_cost", **where):
    return dict(table.filter(**where)["configuration", column].rows())


def assert_tie(costs, one, other):
    assert [costs[one], costs[other]] == approx([min(costs.values())] * 2, rel=0.005)


def test_a_run_at_each_break_even_price_gives_a_tie(run, first):
    found = first["break_even"].drop_nulls("value").filter(pl.col("item") != "grid_distance_km")
    assert set(found.filter(scenario="base")["item"]) >= {"diesel_per_litre", "pv_price_factor", "mv_line_per_m"}
    assert set(found.filter(scenario="cheap lines")["item"]) >= {"mv_line_per_m", "transformer_each", "grid_per_kwh"}
    rows = {f"{row['scenario']} {row['item']}": row for row in found.to_dicts()}
    cases = {name: changed(SCENARIOS[row["scenario"]], row["item"], row["value"]) for name, row in rows.items()}
    ranking = run(cases)["ranking"]
    for name, row in rows.items():
        assert_tie(costs(ranking, scenario=name), row["winner_below"], row["winner_above"])


def test_a_run_at_the_break_even_distance_gives_a_tie(run, first):
    row = first["break_even"].filter(scenario="cheap lines", item="grid_distance_km").row(0, named=True)
    assert (row["present_value"], row["winner_below"]) == (approx(6), "grid_extension")
    ranking = run({"base": SCENARIOS["cheap lines"]}, grid_km=row["value"])["ranking"]
    assert_tie(costs(ranking, scenario="base"), row["winner_below"], row["winner_above"])


def test_the_tornado_agrees_with_full_runs(run, first):
    ends = {"lcoe_low_per_kwh": 0.75, "lcoe_high_per_kwh": 1.25}
    items = ("diesel_per_litre", "pv_price_factor", "discount_rate")
    cases = {
        f"{item} {end}": changed(BASE, item, BASE.get(item, 1) * ends[end])
        for item, end in itertools.product(items, ends)
    }
    ranking = run(cases)["ranking"]
    for item, end in itertools.product(items, ends):
        full = costs(ranking, "lcoe_per_kwh", scenario=f"{item} {end}")
        assert costs(first["tornado"], end, item=item) == approx(full, rel=0.004)


def test_the_tornado_by_hand_where_no_size_changes(first):
    grid = first["lcoe"].filter(scenario="base", configuration="grid_extension").row(0, named=True)
    tornado = first["tornado"].filter(configuration="grid_extension")
    swings = dict(tornado.select("item", pl.col("lcoe_high_per_kwh") - pl.col("lcoe_low_per_kwh")).rows())
    assert swings["grid_per_kwh"] == approx(0.04)
    assert swings["mv_line_per_m"] == approx(7.5 * grid["mv_m"] * OVER_15 / grid["demand_kwh"])
    assert swings["step_up_transformer_each"] == swings["diesel_per_litre"] == 0


def test_growth_agrees_with_a_run_on_three_times_the_land(run, first):
    full = run({"base": BASE}, area_ha=18)["ranking"]
    for column in ("annual_cost", "lcoe_per_kwh"):
        assert costs(first["growth"], column, land_factor=3) == approx(costs(full, column, scenario="base"), rel=0.004)


def test_a_new_tariff_lays_out_nothing_where_it_moves_no_break_even(run, monkeypatch):
    """At these tariffs the grid could not win even with free lines."""
    run({"base": BASE | {"grid_per_kwh": 0.5}}, "break_even", depth="standard")
    for method in ("islanded", "connected"):
        monkeypatch.setattr(ZoneMap, method, lambda *_: pytest.fail("A network was laid out."))
    found = run({"base": BASE | {"grid_per_kwh": 0.6}}, "break_even", depth="standard")["break_even"]
    assert found.filter(item="grid_per_kwh")["present_value"].item() == 0.6


def test_going_without_a_generator_that_was_forced_costs_less(run):
    what_if = run({"base": BASE}, "what_if", depth="standard", generator='use = "always"\nmin_kw = 3')["what_if"]
    without = costs(run({"base": BASE}, generator='use = "never"')["ranking"], scenario="base")
    assert costs(what_if, variant="no_generator") == approx(without, rel=0.01)
    assert costs(what_if, "extra_fraction", variant="no_generator")["standalone"] < -0.2


def test_a_poor_repair_cannot_make_the_published_design_seem_dearer(tmp_path, monkeypatch):
    """With a battery too dear to buy, going without one changes nothing, and its price moves no cost."""
    best_known, worse = Designer.best_known, itertools.cycle([1.01, 1.03, 1.02])
    monkeypatch.setattr(Designer, "best_known", lambda *given: best_known(*given) * next(worse))
    study = small_study(tmp_path, "[irrigation]\npump_min_kw = 2\n", PRICES | {"battery_per_kwh": 1e5})
    runner = runner_of(load_study(study))
    assert costs(runner.table("what_if"), "extra_fraction", variant="no_battery")["standalone"] == approx(0, abs=1e-9)
    swing = runner.table("tornado").filter(item="battery_per_kwh", configuration="standalone").row(0, named=True)
    assert swing["lcoe_low_per_kwh"] == approx(swing["lcoe_per_kwh"]) == swing["lcoe_high_per_kwh"]


def test_which_hours_are_stored_changes_no_sensitivity(tmp_path):
    zones, found = "zone,area_ha,head_m\neast,3,40\nwest,9,60\n", []
    for number, more in enumerate(["", '[solver]\ndispatch_zones = ["east"]\n']):
        more += "[irrigation]\npump_min_kw = 0\n[network]\nsurveyed = { mv_m = 900, lv_m = 300, transformers = 1 }\n"
        runner = runner_of(load_study(small_study(tmp_path / str(number), more, zones=zones)))
        found.append((runner.table("size_ranges").height, runner.table("tornado")))
    assert found[0][0] > found[1][0] and found[0][1].equals(found[1][1])


def test_a_regional_mini_grid_without_mv_line_has_one_price_in_the_ranking_and_the_plan(run):
    close = {"a": 0, "b": 200, "c": 200j}
    found = run({"base": BASE | {"transformer_each": 500}}, "plan", "lcoe", "cost_items", places=close, area_ha=3)
    assert found["ranking"]["configuration"][0] == "regional_minigrid"
    assert found["lcoe"].filter(configuration="regional_minigrid")["mv_m"].item() == 0
    assert "step_up_transformer" not in found["cost_items"]["component"]
    assert found["plan"]["annual_cost"].sum() == approx(found["ranking"]["annual_cost"][0], rel=1e-12)


def test_a_jump_in_cost_is_placed_within_one_percent():
    """Above 8 a metre the layout loses its 1,000 m of MV line, but gains transformers that cost 500 a year more."""
    settings = Study(format=1, name="x", network={"life_years": 1})
    costs = Costs.of(settings, Prices("base", PRICES))
    region = SimpleNamespace(settings=settings, connected=True, systems=[], loads={}, costs=lambda *_: costs)
    region.model_data = region.mean_year = SimpleNamespace(demand_kwh=None, record=None)

    def lay_out(prices, _):
        own = {"mv_m": 1000.0} if prices["mv_line_per_m"] <= 8 else {"transformers": 8500 / 4000}
        return {"zone_minigrid": {"lv_m": 0.0}, "regional_minigrid": {"lv_m": 0.0, **own}}

    prices = Prices("base", PRICES | {"discount_rate": 0, "mv_line_per_m": 2})
    plants = {"zone_minigrid": 9250.0, "regional_minigrid": 1000.0}
    published = Published(
        plants, dict.fromkeys(plants, dict.fromkeys((*PUMPING_MEASURES, GRID_KWH), 0.0)), lay_out(prices, None)
    )
    (row,) = break_even(Surrogate(region, None, prices, published, lay_out), ["mv_line_per_m"])
    assert (row["winner_below"], row["winner_above"]) == ("regional_minigrid", "zone_minigrid")
    assert 8 < row["value"] <= 8.081


@pytest.mark.parametrize("distance_m", [0, 300, 2000, 3e6])
def test_the_grid_point_is_moved_to_its_distance_from_whichever_zone_is_then_nearest(distance_m):
    (longitude,), (latitude,) = degrees([100])
    zones = zone_map([0, 1500 + 400j], GridPoint(longitude=longitude, latitude=latitude))
    assert zones.with_grid_at(distance_m).grid_distance_m() == approx(distance_m, abs=0.1)
