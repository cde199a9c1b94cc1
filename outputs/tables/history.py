"""The history of runs, and what changed in the last one. The tables beneath are made by `sql/migrations/`."""

from .platform import ITEM, PRICE
from .schema import SCENARIO, Column, View, flag, integer, number, text
from .supply import CONFIGURATION, LCOE_FIGURES, WORKABLE

RUN_ID = text("run_id", "The Dagster run that published")
FINISHED_AT = Column("finished_at", "TIMESTAMP", "When it published", "UTC")
INPUT = text("name", "Which input")

RUNS = View(
    "runs",
    "One row a published run, newest first.",
    (
        RUN_ID,
        FINISHED_AT,
        integer("runs_ago", "0 for the latest run, 1 for the one before it"),
        text("trigger", "What started it: command, sensor, schedule or manual"),
        text("version", "Irrigrid's version"),
        text("study", "The study's name"),
        text("currency", "The study's currency"),
        text("inputs", "A JSON list of where each input came from, with its SHA-256; as rows in run_inputs"),
    ),
    reads=(),
)

RUN_INPUTS = View(
    "run_inputs",
    "One row a run and input.",
    (
        RUN_ID,
        FINISHED_AT,
        INPUT,
        text("origin", "The file or address that it came from"),
        text("sha256", "The hash of its content"),
    ),
    reads=(),
)

PRICE_HISTORY = View(
    "price_history",
    "One row a run, scenario and price item.",
    (RUN_ID, FINISHED_AT, SCENARIO, ITEM, PRICE),
    reads=(),
)

LCOE_HISTORY = View(
    "lcoe_history",
    "One row a run, scenario and configuration: `lcoe` and the rank as published; NULL in a column that came later.",
    (
        RUN_ID,
        FINISHED_AT,
        SCENARIO,
        CONFIGURATION,
        integer("rank", "1 for the cheapest; equal for a tie; NULL where not ranked"),
        *LCOE_FIGURES,
        WORKABLE,
    ),
    reads=(),
)

INPUT_CHANGES = View(
    "input_changes",
    "One row an input whose content differs between the latest run and the one before.",
    (INPUT, text("origin", "The file or address that it came from"), text("change", "added, removed or changed")),
    reads=("runs", "run_inputs"),
)

PRICE_CHANGES = View(
    "price_changes",
    "One row a scenario and price item that differs between the latest run and the one before.",
    (
        SCENARIO,
        ITEM,
        number("value_before", "as the item's name says", "In the run before; NULL if it had none"),
        number("value", "as the item's name says", "In the latest run; NULL if it has none"),
    ),
    reads=("runs", "price_history"),
)

LCOE_CHANGES = View(
    "lcoe_changes",
    "One row a scenario and configuration that both the latest run and the one before have.",
    (
        SCENARIO,
        CONFIGURATION,
        integer("rank_before", "Its rank in the run before"),
        integer("rank", "Its rank in the latest run"),
        number("lcoe_before_per_kwh", "currency/kWh", "In the run before"),
        number("lcoe_per_kwh", "currency/kWh", "In the latest run"),
        number("change_fraction", "fraction", "The rise in LCOE; NULL if the currency changed"),
    ),
    reads=("runs", "lcoe_history"),
)

WINNER_CHANGES = View(
    "winner_changes",
    "One row a scenario that both the latest run and the one before have: did the winner change?",
    (
        SCENARIO,
        text("winner_before", "The cheapest configuration in the run before; a tie is joined by commas"),
        text("winner", "The same in the latest run"),
        flag("changed", "True only if no earlier winner is still first, so a tie is never a change"),
    ),
    reads=("runs", "lcoe_history"),
)
