"""What one large farm should add to what it already has."""

from datetime import date

import polars as pl

from ..core.errors import Problems
from ..core.notes import Note
from ..inputs.farm import named_files, read_files
from ..inputs.settings.equipment import full_load
from ..inputs.settings.study import Study
from ..inputs.settings.weather import year_after
from ..outputs.tables.farm import TABLES
from ..solvers.answer import Answer
from ..solvers.farm import costs, problems
from ..solvers.farm.case import Case, make_case
from .context import Context
from .runner import Runner
from .steps import Result, Scenarios, Step, step

ANY_YEAR = date(2001, 1, 1)


def steps(settings: Study) -> list[Step]:
    return [farm_investment.given(**_reads(settings))]


def check(runner: Runner) -> list[Note]:
    """Read the farm's files, and see that its prices agree and its pumps can do. Services are not called."""
    study, found, notes = runner.study.settings.equipped(), Problems(), []
    assert study.farm is not None and study.weather is not None
    time = _bare_hours(study)["time"]
    for prices in runner.loaded.prices:
        with found.gather():
            costs.lost_load_per_kwh(prices)
            if study.farm.grid:
                costs.tariffs(study.farm.grid, time.to_numpy(), prices)
    with found.gather():
        of_files = read_files(runner.loaded, study.farm, time)[1]
        notes = of_files if isinstance(study.weather.start, date) else []
    if all(series.file for series in study.weather.series.values()):
        with found.gather():
            case, notes = case_of(runner)
            problems.check_pumps(case)
    found.raise_any()
    return notes


@step(*TABLES, group="farm", kinds=["pyomo", "highs"], is_slow=True)
def farm_investment(
    study: Context, prices: Scenarios, weather_hourly: pl.DataFrame | None, irrigation_demand: pl.DataFrame | None
) -> Result:
    case, notes = _case(study, weather_hourly, irrigation_demand)

    def solve() -> Answer:
        from ..solvers.farm.invest import invest

        return invest(case, prices)

    answer = study.cached("farm", (case, prices), solve)
    sources = [study.loaded.source(f"farm: {file.file}", file.file) for file, _ in named_files(case.farm)]
    base = answer.tables["farm_costs"].row(0, named=True)
    figures = {name: round(base[name], 2) for name in ("annual_cost", "capital_cost", "lost_load_kwh", "co2_t")}
    return Result(answer.tables, [*notes, *answer.notes], sources, figures)


def case_of(runner: Runner) -> tuple[Case, list[Note]]:
    """The case that `farm_investment` would solve."""
    tables = {
        argument: runner.table(name) if name else None for argument, name in _reads(runner.study.settings).items()
    }
    return _case(runner.study, **tables)


def _reads(settings: Study) -> dict[str, str | None]:
    """The weather and the crops' need are read only in a study that has them."""
    crops = settings.farm is not None and settings.farm.area_ha is not None
    return {
        "weather_hourly": "weather_hourly" if settings.has_weather else None,
        "irrigation_demand": "irrigation_demand" if crops else None,
    }


def _case(
    study: Context, weather_hourly: pl.DataFrame | None, irrigation_demand: pl.DataFrame | None
) -> tuple[Case, list[Note]]:
    settings = study.settings.equipped()
    assert settings.farm is not None
    weather = _bare_hours(settings) if weather_hourly is None else weather_hourly
    files, notes = read_files(study.loaded, settings.farm, weather["time"])
    irrigation_mm = None if irrigation_demand is None else irrigation_demand["irrigation_mm"].to_numpy()
    seed = settings.weather.seed if settings.weather else 1
    case, more = make_case(settings.farm, settings.irrigation, weather, irrigation_mm, files, seed)
    if settings.seasons and settings.farm.area_ha is None:
        more.append(Note("assumption", "farm", "The farm's need is water_m3_per_day, not that of the study's seasons."))
    own_rates = all(
        "litres_per_kwh" in one.model_fields_set for one in (study.settings.farm or settings.farm).generators
    )
    if settings.generator.no_load_litres_per_kw_hour and not own_rates:
        more.append(Note("assumption", "farm", full_load("farm", settings.generator)))
    return case, notes + more


def _bare_hours(settings: Study) -> pl.DataFrame:
    """The hours of the study year, without weather."""
    start = settings.weather.start if settings.weather and isinstance(settings.weather.start, date) else ANY_YEAR
    return pl.DataFrame({"time": pl.datetime_range(start, year_after(start), "1h", closed="left", eager=True)})
