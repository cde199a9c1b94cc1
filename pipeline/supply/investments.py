"""The plan's projects, in the order in which to fund them."""

import polars as pl

from ...core.notes import Note
from ...outputs.tables.plan import BILL_OF_QUANTITIES
from ...solvers.answer import Answer
from ...solvers.appraisal import investments as appraisal
from ...solvers.ledger import Ledger
from ...solvers.plan.purchases import to_buy
from ...solvers.supply.region import Region
from ..context import Context
from ..steps import Result, Scenarios, step
from .designs import StoredDesigns
from .sizer import open_sizer


@step(group="costs", kinds=["highs"])
def diesel_farms(study: Context, prices: Scenarios, region: Region, designs: StoredDesigns) -> Result:
    """One row a scenario, zone and component: what it costs when each farm runs its own diesel generator.

    It is empty where diesel is not priced.
    """
    if missing := [item for item in appraisal.diesel_prices(study.settings) if item not in prices[0].items]:
        text = f"Projects are listed but not ranked against diesel, which is not priced ({', '.join(missing)})."
        return Result(pl.DataFrame(schema={"scenario": pl.String}), [Note("warning", "investments", text)])

    def size() -> Answer:
        with open_sizer(study, region.model_data, "diesel", designs) as sizer:
            tables = [
                appraisal.diesel_farms(region, sizer, one).with_columns(scenario=pl.lit(one.scenario)) for one in prices
            ]
        return Answer({"diesel_farms": pl.concat(tables)})

    return Result.of(study.cached("diesel_farms", (study.settings, prices, region.model_data, region.zones), size))


@step(group="costs")
def investments(
    study: Context,
    prices: Scenarios,
    plan: pl.DataFrame,
    plan_projects: pl.DataFrame,
    cost_items: pl.DataFrame,
    diesel_farms: pl.DataFrame,
) -> Result:
    """One row a scenario and project, against each of its farms running its own diesel generator."""
    tables, read = [], (plan, plan_projects, cost_items.filter(configuration="plan"), diesel_farms)
    for scenario in prices:
        zones, projects, items, diesel = (one.filter(scenario=scenario.scenario) for one in read)
        ledger = Ledger.of(study.settings, scenario)
        tables.append(appraisal.investments(ledger, zones, projects, items, diesel if diesel.height else None))
    base = tables[0]
    figures = {"projects": base.height, "first": base["project"][0], "capital_cost": round(base["capital_cost"].sum())}
    return Result(pl.concat(tables), figures=figures)


@step(BILL_OF_QUANTITIES, group="costs")
def bill_of_quantities(study: Context, plan_quantities: pl.DataFrame, cost_items: pl.DataFrame) -> pl.DataFrame:
    return to_buy(study.settings, plan_quantities, cost_items.filter(configuration="plan"))
