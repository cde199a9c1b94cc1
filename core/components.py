"""All that a supply costs money for. A component is declared here once, and `solvers/ledger.py` prices it."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

# Measures: the columns that say how much a zone has or uses. `plants` counts systems that generate, of any size.
PLANT_MEASURES = ("plants", "pv_kw", "battery_kwh", "generator_kw", "fuel_litres", "short_kwh")
WELL_MEASURES = ("new_wells", "drilled_m")
PUMPING_MEASURES = ("pump_capacity_kw", *WELL_MEASURES)
LINE_MEASURES = ("mv_m", "lv_m", "transformers", "step_up_transformers")
GRID_KWH = "grid_kwh"
NETWORK = "network"
# Lines and transformers may be priced by size. Each size is then a component, and takes the flat one's place.
SIZED_ITEM = re.compile(r"([lm]v_line)_([0-9.]+)_mm2_per_m|(transformer)_([0-9.]+)_kva")
OWN_PRICE = ""  # in place of a price item: each row of quantities has its own, in the column `<component>_price`


@dataclass(frozen=True)
class Component:
    """There are `per_measure` of its `unit` to each of its `measure`, and `price_item` is the price of one.

    `life_years`, `maintenance_fraction` and `per_measure` are numbers, or keys of the study's table `table`. With no
    life, it is used up within the year. A study that lacks that table, or gives it `use = "never"`, has none of it.
    """

    name: str
    label: str  # as in "the price of ..."
    unit: str
    price_item: str
    measure: str
    table: str | None = None
    life_years: str | float | None = None
    maintenance_fraction: str | float = 0.0
    per_measure: str | float = 1.0
    break_even: bool = True  # whether its break-even price is searched for
    optional: bool = False  # whether a study may leave out its price, and then has none of it
    part_of: str | None = None

    @property
    def category(self) -> str:
        """Its name in `lcoe_components`, where all lines and transformers are one."""
        return NETWORK if self.table == NETWORK else self.part_of or self.name


LIFE, UPKEEP = "life_years", "maintenance_fraction"

# fmt: off
COMPONENTS = (
    Component("pv", "PV", "kW", "pv_per_kw", "pv_kw", "pv", LIFE, UPKEEP),
    Component("battery", "batteries", "kWh", "battery_per_kwh", "battery_kwh", "battery", LIFE, UPKEEP),
    Component("inverter", "inverters", "kW", "inverter_per_kw", "battery_kwh", "battery", "inverter_life_years", UPKEEP,
              per_measure="inverter_kw_per_kwh", break_even=False),
    Component("generator", "generators", "kW", "generator_per_kw", "generator_kw", "generator", LIFE, UPKEEP,
              break_even=False),
    Component("fuel", "diesel", "litre", "diesel_per_litre", "fuel_litres", "generator"),
    Component("tariff", "grid power", "kWh", "grid_per_kwh", GRID_KWH),
    Component("lost_load", "power and water not supplied", "kWh", "lost_load_per_kwh", "short_kwh", "as_built",
              break_even=False, optional=True),
    Component("pumps", "pumps", "kW", "pump_per_kw", "pump_capacity_kw", "pump", LIFE, UPKEEP),
    Component("wells", "wells", "each", "borehole_each", "new_wells", "wells", LIFE, break_even=False, optional=True),
    Component("drilling", "drilling", "metre", "borehole_per_m", "drilled_m", "wells", LIFE, break_even=False,
              optional=True, part_of="wells"),
    Component("mv_line", "medium-voltage line", "metre", "mv_line_per_m", "mv_m", NETWORK, LIFE, UPKEEP),
    Component("lv_line", "low-voltage line", "metre", "lv_line_per_m", "lv_m", NETWORK, LIFE, UPKEEP),
    Component("transformer", "transformers", "each", "transformer_each", "transformers", NETWORK, LIFE, UPKEEP),
    Component("step_up_transformer", "step-up transformers", "each", "step_up_transformer_each", "step_up_transformers",
              NETWORK, LIFE, UPKEEP, break_even=False),
)
# Costed where lines or transformers are sized. What a plant generates is priced at that plant's cost of a kWh.
LOSSES = (
    Component("bought_losses", "line losses", "kWh", "grid_per_kwh", "bought_loss_kwh", NETWORK, break_even=False),
    Component("generated_losses", "line losses", "kWh", OWN_PRICE, "generated_loss_kwh", NETWORK, break_even=False),
)
# fmt: on


def components() -> tuple[Component, ...]:
    return COMPONENTS


def in_use(study: object) -> tuple[Component, ...]:
    """Those that a study's settings allow."""

    def allowed(name: str) -> bool:
        table = getattr(study, name, None)
        return bool(table) and getattr(table, "use", None) != "never"

    return tuple(one for one in components() if one.table is None or allowed(one.table))


def size_of(item: str) -> float | None:
    """The mm2 or kVA that a price item names."""
    return float(found[2] or found[4]) if (found := SIZED_ITEM.fullmatch(item)) else None


@cache
def flat_item(item: str) -> str:
    """The item whose place a sized one takes. Any other is its own."""
    found = SIZED_ITEM.fullmatch(item)
    return item if not found else f"{found[1]}_per_m" if found[1] else "transformer_each"


def priced_by(item: str) -> Component:
    flat = next(one for one in components() if one.price_item == flat_item(item))
    if (size := size_of(item)) is None:
        return flat
    name = item.removesuffix("_per_m")
    label = f"{size:g} {'kVA' if flat.unit == 'each' else 'mm²'} {flat.label}"
    return replace(flat, name=name, label=label, price_item=item, measure=name, break_even=False)


def with_sizes(flat: Collection[Component], items: Collection[str]) -> list[Component]:
    """The components of a study that prices these items."""
    sized = sorted(filter(size_of, items), key=lambda item: size_of(item) or 0)
    found = [[priced_by(item) for item in sized if flat_item(item) == one.price_item] or [one] for one in flat]
    return [one for sizes in found for one in sizes] + list(LOSSES if sized else ())


# What only the other four questions buy. Each gives these the lives and upkeep of its own table.
OTHER_COMPONENTS = (
    Component("controller", "pump controllers", "each", "pump_controller_each", "controllers", optional=True),
    Component("kit", "irrigation kit", "ha", "irrigation_kit_per_ha", "kit_ha", optional=True),
    Component("tank", "tanks", "m3", "tank_per_m3", "tank_m3", optional=True),
    Component("connection", "grid connections", "each", "grid_connection_each", "connections"),
    Component("hydro", "hydropower", "kW", "hydro_per_kw", "hydro_kw"),
    Component("wind", "wind turbines", "kW", "wind_per_kw", "wind_kw"),
)


def component(name: str, **changes: Any) -> Component:
    """A component as one question has it: with a life, an upkeep or a price item of that question's own."""
    return replace(next(one for one in (*COMPONENTS, *OTHER_COMPONENTS) if one.name == name), **changes)
