"""The plan's projects, in the order in which to fund them."""

import polars as pl

from ...core.notes import Note
from ...outputs.tables.plan import BILL_OF_QUANTITIES
from ...solvers.appraisal import investments as appraisal
from ...solvers.ledger import Ledger
from ...solvers.plan.purchases import to_buy
from ...solvers.supply.region import Region
from ..context import Context
from ..steps import Result, Scenarios, step
from .sizer import open_sizer


@step(group="costs")
def investments(
    study: Context,
    prices: Scenarios,
    region: Region,
    plan: pl.DataFrame,
    plan_projects: pl.DataFrame,
    cost_items: pl.DataFrame,
) -> Result:
    """One row a scenario and project, against each of its farms running its own diesel generator."""
    notes, tables, planned = [], [], cost_items.filter(configuration="plan")
    if missing := [item for item in appraisal.diesel_prices(study.settings) if item not in prices[0].items]:
        text = f"Projects are listed but not ranked against diesel, which is not priced ({', '.join(missing)})."
        notes.append(Note("warning", "investments", text))
    with open_sizer(study, region.model_data, "plan") as sizer:
        for scenario in prices:
            diesel = None if missing else appraisal.diesel_farms(region, sizer, scenario)
            zones, projects, items = (one.filter(scenario=scenario.scenario) for one in (plan, plan_projects, planned))
            tables.append(appraisal.investments(Ledger.of(study.settings, scenario), zones, projects, items, diesel))
    base = tables[0]
    figures = {"projects": base.height, "first": base["project"][0], "capital_cost": round(base["capital_cost"].sum())}
    return Result(pl.concat(tables), notes, figures=figures)


@step(BILL_OF_QUANTITIES, group="costs")
def bill_of_quantities(study: Context, plan_quantities: pl.DataFrame, cost_items: pl.DataFrame) -> pl.DataFrame:
    return to_buy(study.settings, plan_quantities, cost_items.filter(configuration="plan"))
