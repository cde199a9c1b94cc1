"""The operator's simulations, and the check of their books."""

from functools import partial

import polars as pl

from ...outputs.store.staging import conform
from ...outputs.tables import operator as declared
from ...outputs.tables.schema import Table
from ...solvers.answer import Answer
from ...solvers.operator.audit import faults
from ...solvers.operator.case import Case
from ...solvers.operator.notes import assumptions
from ..context import Context
from ..steps import Result, Scenarios, Step, Verdict, check, step
from ..workers import map_batches
from .cases import SupplyTables, operator_case

SUBJECTS = {
    "weeks": (declared.OPERATOR_WEEKS, declared.OPERATOR_EXPANSIONS, declared.OPERATOR_SUMMARY),
    "remedies": (declared.OPERATOR_REMEDIES,),
    "sensitivity": (declared.OPERATOR_SENSITIVITY,),
    "anchor": (declared.OPERATOR_ANCHOR,),
}


def simulation_step(subject: str) -> Step:
    tables = SUBJECTS[subject]

    @step(*tables, group="operator", kinds=["pyomo", "highs"], name=f"operator_{subject}", is_slow=True)
    def simulate(
        study: Context, prices: Scenarios, weather_hourly: pl.DataFrame | None, supply: SupplyTables | None
    ) -> Result:
        cases = [operator_case(study.settings, scenario, weather_hourly, supply) for scenario in prices]
        answers = [
            study.cached(f"operator_{subject}", (case,), partial(_solve, study, subject, case)) for case in cases
        ]
        frames = {table.name: _joined(table, answers) for table in tables}
        if subject != "weeks":
            return Result(frames)
        summary = frames["operator_summary"]
        figures = {"runs": summary.height, "solvent and supplied": (summary["solvent"] & summary["supplied"]).sum()}
        return Result(frames, assumptions(study.settings, prices, weather_hourly), figures=figures)

    return simulate


def _solve(study: Context, subject: str, case: Case) -> Answer:
    from ...solvers.operator.jobs import do_job, gather, jobs

    return Answer(gather(map_batches(do_job, jobs(subject, case.settings.strategies), case, study.scheduler)))


def _joined(table: Table, answers: list[Answer]) -> pl.DataFrame:
    return pl.concat(
        conform(answer.tables.get(table.name, pl.DataFrame()).lazy(), table) for answer in answers
    ).collect()


@check("operator_weeks")
def books_balance(operator_weeks: pl.DataFrame, operator_summary: pl.DataFrame) -> Verdict:
    """Cash follows its flows every week, and no stock of people or plant is negative."""
    return Verdict(faults(operator_weeks, operator_summary))
