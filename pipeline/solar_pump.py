"""How big a direct-drive solar pump, and does it beat diesel?"""

import polars as pl

from ..core.notes import Note
from ..core.pump_curve import PumpCurve
from ..inputs.settings.study import Study
from ..inputs.solar_pump import HEADINGS, read_curve
from ..inputs.study.load import LoadedStudy
from ..outputs.store.staging import empty
from ..outputs.tables.solar_pump import TABLES
from ..solvers.solar_pump.audit import water_faults
from ..solvers.solar_pump.hydraulics import check_reach
from ..solvers.weather.series import position
from .context import Context
from .runner import Runner
from .steps import Result, Scenarios, Step, Verdict, step
from .steps import check as check_of
from .weather.series import start_and_site


def steps(settings: Study) -> list[Step]:
    return [solar_pump, water_adds_up]


def check(runner: Runner) -> list[Note]:
    return pump_curve(runner.loaded)[1]


def pump_curve(loaded: LoadedStudy) -> tuple[PumpCurve | None, list[Note]]:
    """The study's curve, held against as much of the head as is known before the flow is."""
    pump = loaded.settings.solar_pump
    if pump is None or pump.curve is None:
        return None, []
    curve, notes = read_curve(loaded.table(pump.curve, expect=HEADINGS))
    if head_m := pump.static_head_m or loaded.settings.irrigation.head_m:
        check_reach(curve, head_m)
    return curve, notes


@step(*TABLES, group="solar_pump", is_slow=True)
def solar_pump(
    study: Context,
    prices: Scenarios,
    study_year: pl.DataFrame,
    weather_hourly: pl.DataFrame,
    weather_daily: pl.DataFrame,
) -> Result:
    """Sizing by the worst month, an hourly year, the cheapest design and planting date, and the case against diesel."""
    from ..solvers.solar_pump.answer import solve

    curve, notes = pump_curve(study.loaded)
    site = start_and_site(study_year)[1]
    position(site, "this study")
    inputs = (study.settings, site, prices, curve, weather_hourly, weather_daily)
    answer = study.cached("solar_pump", inputs, lambda: solve(*inputs))
    tables = {
        table.name: pl.concat([empty(table), answer.tables.get(table.name, empty(table))], how="diagonal_relaxed")
        for table in TABLES
    }
    sizes = tables["pump_sizing"].select("design_month", pl.col("water_m3_per_day", "pv_kw", "pump_kw").round(2))
    return Result(tables, notes + answer.notes, figures=sizes.row(0, named=True))


@check_of("pump_hourly")
def water_adds_up(study: Context, pump_hourly: pl.DataFrame, irrigation_demand: pl.DataFrame) -> Verdict:
    """Water in equals water out plus the change in store, and each day's need is that of `irrigation_demand`."""
    assert study.settings.solar_pump is not None
    return Verdict(water_faults(pump_hourly, irrigation_demand, study.settings.solar_pump.area_ha))
