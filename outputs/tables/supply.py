"""Systems, their schedules, and what each configuration costs."""

from ...core.configurations import TIE_FRACTION
from .schema import SCENARIO, TIME, Table, View, flag, integer, number, text

CONFIGURATION = text("configuration", "The way of supplying power")
ZONE = text("zone", "The zone's id")
SYSTEM = (SCENARIO, CONFIGURATION, text("zone", "The zone's id; NULL for the regional system"))
DEMAND_KWH = number("demand_kwh", "kWh a year", "Domestic use plus the least pumping that waters the crop")
SIZES = (
    number("pv_kw", "kW", "PV installed"),
    number("battery_kwh", "kWh", "Battery installed"),
    number("generator_kw", "kW", "Generators installed"),
)
PUMP_CAPACITY_KW = number("pump_capacity_kw", "kW", "Pumps installed, where the study has [pump]")
FUEL_LITRES = number("fuel_litres", "litres a year", "Diesel burnt")
CO2_T = number("co2_t", "tonnes a year", "Carbon dioxide from that diesel; the grid's own is not counted")
CAPITAL_COST = number("capital_cost", "currency", "Paid at the start")
ANNUAL_COST = number("annual_cost", "currency a year", "Annuities, maintenance, fuel and tariff")
LCOE_PER_KWH = number("lcoe_per_kwh", "currency/kWh", "Annual cost over demand; NULL where there is no demand")
POWER_PER_KWH = number("power_per_kwh", "currency/kWh", "The same without pumps and wells: the cost of the power alone")
WORKABLE = flag("workable", "Whether its lines and transformers can carry its load within their limits")
LCOE_FIGURES = (
    DEMAND_KWH,
    *SIZES,
    FUEL_LITRES,
    CO2_T,
    number("mv_m", "m", "Medium-voltage line"),
    number("lv_m", "m", "Low-voltage line, between zones and inside them"),
    number("transformers", "count", "Service transformers"),
    CAPITAL_COST,
    ANNUAL_COST,
    number("generation_per_kwh", "currency/kWh", "The part of the LCOE that is not lines and transformers"),
    LCOE_PER_KWH,
    POWER_PER_KWH,
)

ZONE_DEMAND = Table(
    "zone_demand",
    "One row a zone: the electricity that it needs, the same in every configuration but domestic_only",
    (
        ZONE,
        DEMAND_KWH,
        number("domestic_kwh", "kWh a year", "Household use"),
        number("pumping_kwh", "kWh a year", "The least pumping that waters the crop"),
    ),
)

SYSTEMS = Table(
    "systems",
    "One row a scenario and solved system; a zone on the grid is one where it has pumps or backup to size. All but "
    "`copies` is for one copy",
    (
        *SYSTEM,
        number("copies", "count", "The zone's farms for farm systems, else 1"),
        number("area_ha", "ha", "The land that it serves"),
        *SIZES,
        FUEL_LITRES,
        number(
            "annual_cost", "currency a year", "All but lines: plant, fuel, tariff, and pumps and wells where priced"
        ),
        number(
            "relaxed_cost",
            "currency a year",
            "The ideal plant's, before the pump minimum; within 0.1% of the next (as built, up to 0.5%)",
        ),
        number(
            "lower_bound",
            "currency a year",
            "No ideal system that serves this load can cost less; for a shared plant, none with the same wells",
        ),
        PUMP_CAPACITY_KW,
        number("wells", "count", "Wells, old and new, or a farm's share of its zone's; NULL without [wells]"),
        number("generator_hours", "hours a year", "Hours in which a generator runs"),
        number("water_short_fraction", "fraction", "Of the least irrigation, on average over the years of weather"),
        number("power_short_fraction", "fraction", "Of the households' energy, on average over the years of weather"),
    ),
)

DISPATCH = Table(
    "dispatch",
    "One row a scenario, system and hour, for one copy. The regional system's loads include any line losses",
    (
        *SYSTEM,
        TIME,
        number("pv_output_kw", "kW", "PV used, after curtailment"),
        number("generator_output_kw", "kW", "Generator output, with any that is dumped"),
        number("charge_kw", "kW", "Into the battery, on the AC side"),
        number("discharge_kw", "kW", "Out of the battery, on the AC side"),
        number("stored_kwh", "kWh", "In the battery at the hour's end"),
        number("pump_kw", "kW", "Pumping"),
        number("domestic_kw", "kW", "Household use, supplied or not"),
        number("short_kw", "kW", "Household use that is not supplied"),
        number("dump_kw", "kW", "Generator output that nothing can take"),
        number("grid_kw", "kW", "From the grid, at the zone"),
    ),
)

GENERATION_COSTS = Table(
    "generation_costs",
    "One row a scenario, configuration and zone: its plants or its share of one, and the power that it buys",
    (
        SCENARIO,
        CONFIGURATION,
        ZONE,
        number("plants", "count", "Systems that generate"),
        *SIZES,
        FUEL_LITRES,
        CO2_T,
        number("battery_life_years", "years", "As built, the battery's life by its years or its cycles"),
        number("short_kwh", "kWh a year", "Households' power and pumping that are not supplied"),
        number("water_short_kwh", "kWh a year", "The pumping among that"),
        number("pumps", "count", "Pumps: one a well, or else a farm"),
        PUMP_CAPACITY_KW,
        number("new_wells", "count", "Wells to drill"),
        number("drilled_m", "m", "Their depth, all together"),
        number("grid_kwh", "kWh a year", "Bought from the grid, line losses included"),
        CAPITAL_COST,
        ANNUAL_COST,
    ),
    public=False,
)

COST_ITEMS = Table(
    "cost_items",
    "One row a scenario, configuration, zone and component of which it has any. Every other cost is a sum of these",
    (
        SCENARIO,
        text("configuration", "The way of supplying power, or plan for the cheapest mix"),
        ZONE,
        text("component", "What is paid for, such as pv, fuel or mv_line"),
        text("category", "Its name in `lcoe_components`: network for lines and transformers, else its own"),
        number(
            "quantity", "as `unit` says", "The zone's own and its share of what is shared; a year's, of fuel or power"
        ),
        text("unit", "The unit of the quantity"),
        number("life_years", "years", "NULL for what is used up within the year"),
        CAPITAL_COST,
        number("maintenance_cost", "currency a year", "Its upkeep"),
        number("annual_cost", "currency a year", "Its annuity and upkeep, or the year's bill"),
    ),
)

ZONE_LCOE = View(
    "zone_lcoe",
    "One row a scenario, zone and configuration. Regional generation and shared lines are divided by demand",
    (SCENARIO, ZONE, CONFIGURATION, *LCOE_FIGURES, WORKABLE),
    reads=("cost_items", "generation_costs", "network_costs", "zone_demand"),
)

LCOE = View(
    "lcoe",
    "One row a scenario and configuration: all zones together",
    (SCENARIO, CONFIGURATION, *LCOE_FIGURES, WORKABLE),
    reads=("zone_lcoe",),
)

LCOE_COMPONENTS = View(
    "lcoe_components",
    "One row a scenario, configuration and component of its cost. They add up to `lcoe`",
    (
        SCENARIO,
        CONFIGURATION,
        text(
            "component",
            "pv, battery, inverter, generator, maintenance, fuel, tariff, network; if priced, pumps, wells, lost_load",
        ),
        number("annual_cost", "currency a year", "Its yearly cost; the network's includes its own maintenance"),
        number("cost_per_kwh", "currency/kWh", "Its part of the LCOE"),
    ),
    reads=("cost_items", "lcoe"),
)

RANKING = View(
    "ranking",
    "One row a scenario and configuration that serves the whole demand: cheapest first, and the unworkable last",
    (
        SCENARIO,
        integer("rank", f"1 for the cheapest. Costs within {TIE_FRACTION:.1%}, the solver's gap, share a rank"),
        CONFIGURATION,
        ANNUAL_COST,
        LCOE_PER_KWH,
        CAPITAL_COST,
        POWER_PER_KWH,
        WORKABLE,
    ),
    reads=("lcoe",),
)

INVESTMENTS = Table(
    "investments",
    "One row a scenario and project of the plan, against each of its farms running its own diesel generator",
    (
        SCENARIO,
        integer("rank", "1 to fund first: by NPV for each unit of capital, with those that never pay back last"),
        text("project", "A zone's id, or a cluster's name as in `plan`"),
        CONFIGURATION,
        number("capital_cost", "currency", "Paid at the start, with nothing taken off for the generators not bought"),
        number("running_capital_cost", "currency", "The capital of this project and all ranked before it"),
        number("annual_saving", "currency a year", "Annual cost on diesel, less the project's annual cost"),
        number(
            "npv", "currency", "Present value of the difference over the PV's life, with replacements and unused life"
        ),
        number("npv_per_capital", "ratio", "NPV over capital cost; NULL where there is no capital"),
        number("irr", "fraction a year", "Internal rate of return; NULL where there is none"),
        number("payback_years", "years", "Until those flows, undiscounted, are repaid for good; NULL if never"),
    ),
)

PROOF = Table(
    "proof",
    "The one system of `[solver] prove`, solved again as the full MILP at base prices",
    (
        *SYSTEM,
        number("published_cost", "currency a year", "Its annual cost in `systems`"),
        number("annual_cost", "currency a year", "The cheapest that is known after the MILP"),
        number("lower_bound", "currency a year", "No system that keeps the pump minimum can cost less"),
        number("gap_fraction", "fraction", "How far the published cost is above that bound"),
        *SIZES,
        PUMP_CAPACITY_KW,
    ),
)
