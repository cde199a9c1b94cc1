"""The year's water, and a week of one system's running in each season."""

from collections import defaultdict
from typing import Any

import numpy as np

from .....core.text import day, listed, quantity
from .....sql import literal, statement
from ....summaries.supply.results import Results, Row, phrase
from ...kit import Block, Heading, Lines, Paragraph, Series, TableBlock

SEASONS_DRAWN = 6
WEEK_DAYS = 7
FLOWS = (
    ("PV", "pv_output_kw", "pv", 1),
    ("From the battery", "discharge_kw", "battery", 1),
    ("Generator", "generator_output_kw", "generator", 1),
    ("Grid", "grid_kw", "tariff", 1),
    ("Into the battery", "charge_kw", "inverter", -1),
)
LOADS = (("Pumps", "pump_kw", "pump"), ("Households", "domestic_kw", "domestic"))
Hours = dict[str, Any]  # an array for each column


def system_name(system: Row) -> str:
    if system.zone is None:
        return "the regional mini-grid"
    kinds = {"standalone": "a farm in", "zone_minigrid": "the mini-grid of", "grid_extension": "the grid's supply to"}
    return f"{kinds[system.configuration]} zone {system.zone}"


def telling_system(results: Results) -> Row | None:
    """Of the cheapest configuration that has systems, the stored system in the zone of most demand."""
    stored = results.base_rows(statement("supply/stored"), "ORDER BY demand_kwh DESC, zone")
    return next((one for way in results.ranked for one in stored if one.configuration == way.configuration), None)


def _days(results: Results) -> list[Row]:
    return results.rows("FROM irrigation_demand LEFT JOIN weather_daily USING (date) ORDER BY date")


def _seasons(days: list[Row]) -> dict[str, list[Row]]:
    seasons = defaultdict(list)
    for row in days:
        for name in row.season.split(";") if row.season else ():
            seasons[name].append(row)
    return seasons


def water(results: Results) -> list[Block]:
    days = _days(results)
    chart = Lines(
        "Rain, irrigation and soil water",
        [row.date for row in days],
        "mm",
        areas=[
            Series("Irrigation that day", [row.irrigation_mm for row in days], "irrigation", "steps"),
            Series("Rain that day", [row.rain_mm for row in days], "rain", "steps"),
        ],
        lines=[Series("Water held in the soil", [row.soil_water_mm for row in days], "soil")],
        caption="The least irrigation that keeps the crops watered, given as late as it can be. The systems pump "
        "earlier when the sun shines, and let the soil hold it.",
    )
    together: dict[str, list[Row]] = defaultdict(list)
    for row in days:
        if row.season:
            together[listed(row.season.split(";"))].append(row)
    depths = ("crop_water_mm", "rain_mm", "irrigation_mm")
    rows = [
        [name, len(own), *(round(sum(getattr(row, depth) or 0 for row in own)) for depth in depths)]
        for name, own in together.items()
    ]
    headings = ["Season", "Days", "Crops need, mm", "Rain, mm", "Irrigation, mm"]
    table = TableBlock(
        "Water in each season", headings, rows, caption="1 mm is 10 m3 a hectare.", view="irrigation_demand"
    )
    return [Heading("Water through the year"), chart, table]


def weeks(results: Results, system: Row | None) -> list[Block]:
    if system is None:
        return []
    zone = "NULL" if system.zone is None else literal(system.zone)
    only = f"AND configuration = {literal(system.configuration)} AND zone IS NOT DISTINCT FROM {zone}"
    columns = ", ".join(column for _, column, *_ in (*FLOWS, *LOADS))
    query = f"SELECT time, {columns} FROM dispatch WHERE scenario = {literal(results.base)} {only} ORDER BY time"
    hours: Hours = results.db.execute(query).fetchnumpy()
    sizes = (
        (system.pv_kw, "kW of PV"),
        (system.battery_kwh, "kWh of battery"),
        (system.generator_kw, "kW of generator"),
        (system.pump_capacity_kw, "kW of pumps"),
    )
    text = (
        f"This is {system_name(system)}, which waters {quantity(system.area_ha, 'ha')} with "
        f"{listed([quantity(size, unit) for size, unit in sizes if size]) or 'no equipment'}. "
        "Each chart is the week of its season with the most pumping."
    )
    if system.configuration != results.best.configuration:
        text += f" It is shown because {phrase(results.best.configuration)} has no plant of its own to run."
    seasons = list(_seasons(_days(results)).items())
    if len(seasons) > SEASONS_DRAWN:
        text += f" The first {SEASONS_DRAWN} of {len(seasons)} seasons are drawn."
    charts = [_week(name, _busiest(hours, own)) for name, own in seasons[:SEASONS_DRAWN]]
    return [Heading("How a system runs"), Paragraph(text), *charts]


def _busiest(hours: Hours, season: list[Row]) -> dict[str, list]:
    """Of the weeks that lie most wholly in the season, the one with the most pumping."""
    dates, week = {row.date for row in season}, np.ones(WEEK_DAYS)
    inside = np.array([time.date() in dates for time in hours["time"][::24].tolist()])
    pumped = hours["pump_kw"].reshape(-1, 24).sum(axis=1) * inside
    first = np.lexsort([-np.convolve(values, week, "valid") for values in (pumped, inside)])[0]
    return {column: values[24 * first : 24 * (first + WEEK_DAYS)].tolist() for column, values in hours.items()}


def _week(season: str, hours: dict[str, list]) -> Block:
    areas = [Series(name, [sign * kw for kw in hours[column]], colour, "steps") for name, column, colour, sign in FLOWS]
    lines = [Series(name, hours[column], colour, "steps") for name, column, colour in LOADS]
    return Lines(
        f'Season "{season}": the week from {day(hours["time"][0])}',
        hours["time"],
        "kW",
        areas=[series for series in areas if any(series.values)],
        lines=[series for series in lines if any(series.values)],
    )
