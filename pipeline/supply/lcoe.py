"""What a kWh costs, and which configuration is cheapest. The sums are SQL views; these steps show them in the UI."""

import polars as pl

from ...outputs.tables.supply import COST_ITEMS, GENERATION_COSTS
from ...solvers.ledger import Ledger
from ...solvers.supply import results
from ...solvers.supply.region import Region
from ..context import Context
from ..steps import Result, Scenarios, step
from .designs import in_order


@step(GENERATION_COSTS, group="supply")
def generation_costs(prices: Scenarios, region: Region, system_designs: pl.DataFrame) -> pl.DataFrame:
    return pl.concat(
        results.generation_costs(region, one, in_order(region, one.scenario, system_designs)) for one in prices
    )


@step(group="costs")
def configuration_costs(
    study: Context, prices: Scenarios, generation_costs: pl.DataFrame, line_quantities: pl.DataFrame
) -> pl.DataFrame:
    """The rows of `cost_items` but for the plan's, which a ranking need not wait for."""
    return _costed(study, prices, results.quantities(generation_costs, line_quantities))


@step(COST_ITEMS, group="costs")
def cost_items(
    study: Context, prices: Scenarios, configuration_costs: pl.DataFrame, plan_quantities: pl.DataFrame
) -> pl.DataFrame:
    planned = _costed(study, prices, plan_quantities.drop("cluster").with_columns(configuration=pl.lit("plan")))
    return pl.concat(own.filter(scenario=one.scenario) for one in prices for own in (configuration_costs, planned))


def _costed(study: Context, prices: Scenarios, quantities: pl.DataFrame) -> pl.DataFrame:
    return pl.concat(Ledger.of(study.settings, one).rows(quantities.filter(scenario=one.scenario)) for one in prices)


@step(group="costs", kinds=["duckdb"])
def lcoe(
    prices: Scenarios,
    configuration_costs: pl.DataFrame,
    generation_costs: pl.DataFrame,
    network_costs: pl.DataFrame,
    zone_demand: pl.DataFrame,
) -> Result:
    """One row a scenario and configuration: sizes, lines, yearly cost and cost per kWh."""
    from ...outputs.store.evaluate import evaluate  # the second process, too, imports this module

    amounts = {"generation_costs": generation_costs, "network_costs": network_costs, "zone_demand": zone_demand}
    table = evaluate("lcoe", {"cost_items": configuration_costs, **amounts})
    base = table.filter(scenario=prices[0].scenario).drop_nulls("lcoe_per_kwh")
    return Result(
        table, figures={name: round(value, 4) for name, value in base["configuration", "lcoe_per_kwh"].rows()}
    )


@step(group="costs", kinds=["duckdb"])
def ranking(prices: Scenarios, lcoe: pl.DataFrame) -> Result:
    """One row a scenario and configuration, cheapest first. Costs within the solver's gap share a rank."""
    from ...outputs.store.evaluate import evaluate

    table = evaluate("ranking", {"lcoe": lcoe})
    first = table.filter(scenario=prices[0].scenario, rank=1)
    return Result(table, figures={"cheapest": ", ".join(first["configuration"])})
