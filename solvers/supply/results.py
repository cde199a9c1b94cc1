"""A region's designs as tables: the systems, and each zone's part of them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl

from ...core.components import GRID_KWH, PUMPING_MEASURES, WELL_MEASURES, components
from ...core.errors import InputError
from ...core.geodesy import Floats
from ...core.prices import Prices
from ..ledger import TOTALS, Ledger
from ..network.charges import weights
from .benders.sizer import CannotServeError, Sizer
from .costs import Costs
from .design import Design
from .problem import Load
from .pumps import fit_all
from .region import Region, System
from .shortage import explain

COSTS = ("annual_cost", "relaxed_cost", "lower_bound")


def size_systems(
    sizer: Sizer, region: Region, systems: Sequence[System], scenarios: Sequence[Prices]
) -> list[list[Design]]:
    """In each scenario a design for each system, or an InputError that says which cannot be served and why."""
    kinds = {on_grid: own for on_grid in (False, True) if (own := [s for s in systems if s.on_grid == on_grid])}
    costs = [{on_grid: region.costs(prices, on_grid) for on_grid in kinds} for prices in scenarios]
    cases = {own[on_grid]: kinds[on_grid] for own in costs for on_grid in kinds}
    try:
        sizer.size_all({one: [system.load for system in own] for one, own in cases.items()})
    except CannotServeError:  # raised again below, with the system's name and the reason
        for one, own in cases.items():
            size_or_explain(sizer, own, one)
    return [[sizer.known(own[system.on_grid])[system.load] for system in systems] for own in costs]


def size_or_explain(sizer: Sizer, systems: Sequence[System], costs: Costs) -> list[Design]:
    try:
        return sizer.size([system.load for system in systems], costs)
    except CannotServeError as error:
        alike = [system for system in systems if system.load == error.load]
        failing = alike[:1] if alike[0].zone is not None else []
        # The region fails only if a zone does, and a zone's name tells the user more.
        for system in () if failing else (s for s in systems if s.configuration == "zone_minigrid"):
            try:
                sizer.size([system.load], costs)
            except CannotServeError:
                failing = [system]
                break
        raise InputError(explain(sizer, (failing or alike)[0], costs)) from None


def system_row(region: Region, system: System, design: Design, costs: Costs) -> dict[str, Any]:
    """A row of `systems`, but for its scenario."""
    load, year, built = system.load, region.mean_year, design.built
    new_wells = sum(one["new_wells"] for one in fit_all(load, design.class_kw, costs))
    power_short_kwh = float(np.mean(built.power_short_kwh)) if built else 0.0
    water_short_kwh = built.short_kwh - power_short_kwh if built else 0.0
    return {
        "configuration": system.configuration,
        "zone": system.zone,
        "copies": system.copies,
        "area_ha": system.area_ha,
        **design.sizes._asdict(),
        "pump_capacity_kw": design.sizes.pump_capacity_kw if region.settings.pump else None,
        "wells": new_wells + sum(site.portion * site.wells for site in load.sites) if region.settings.wells else None,
        **{name: getattr(design, name) for name in ("fuel_litres", "generator_hours", *COSTS)},
        "water_short_fraction": share_of(water_short_kwh, year.pumping_kwh(load)),
        "power_short_fraction": share_of(power_short_kwh, year.domestic_kwh(load)),
    }


def share_of(part: float, whole: float) -> float:
    return float(part / whole) if whole else 0.0


def plant_quantities(load: Load, design: Design, costs: Costs, copies: float | Floats) -> dict[str, Any]:
    """The ledger's measures of so many copies of a plant, or of each zone's share of one.

    Pumps and wells are each zone's own.
    """
    sizes, built = design.sizes._replace(pump_capacity_kw=0.0), design.built
    each = {"plants": float(any(sizes) and not costs.on_grid), **sizes._asdict(), "fuel_litres": design.fuel_litres}
    each |= {"short_kwh": built.short_kwh if built else 0.0, **dict.fromkeys(("pumps", *WELL_MEASURES), 0.0)}
    each["water_short_kwh"] = sum(map(sum, built.water_short_kwh)) / len(built.water_short_kwh) if built else 0.0
    found: dict[str, Any] = {measure: amount * copies for measure, amount in each.items()}
    if fitted := fit_all(load, design.class_kw, costs):
        for name in ("pumps", *PUMPING_MEASURES):
            own = np.array([one[name] for one in fitted])
            found[name] = own if isinstance(copies, np.ndarray) else float(own[0] * copies)
    return found | {"battery_life_years": built.battery_life_years if built else None}


def generation_costs(region: Region, prices: Prices, designs: Sequence[Design]) -> pl.DataFrame:
    """One scenario's plants, pumps and grid power, by configuration and zone. A shared plant goes by demand."""
    zones, demand_kwh = region.zones["zone"], region.demand()["demand_kwh"].to_numpy()
    weight, delivered = (
        weights(demand_kwh, region.zones["area_ha"].to_numpy()),
        1 - region.settings.network.loss_fraction,
    )
    own, shared, costs = [], [], {on_grid: region.costs(prices, on_grid) for on_grid in {False, region.connected}}
    for system, design in zip(region.systems, designs, strict=True):
        names = {"configuration": system.configuration, "zone": system.zone, GRID_KWH: design.grid_kwh / delivered}
        if system.zone is None:
            shares = plant_quantities(system.load, design, costs[False], weight / weight.sum())
            shared.append(pl.DataFrame(names | {"zone": zones} | shares))
        else:
            own.append(names | plant_quantities(system.load, design, costs[system.on_grid], system.copies))
    if region.connected and not region.sizes_the_grid:
        shared.append(
            pl.DataFrame({"configuration": "grid_extension", "zone": zones, GRID_KWH: demand_kwh / delivered})
        )
    table = pl.concat([pl.DataFrame(own, infer_schema_length=None), *shared], how="diagonal_relaxed")
    table = table.with_columns(pl.col("battery_life_years").cast(pl.Float64))
    table = table.with_columns(pl.selectors.float().exclude("battery_life_years").fill_null(0.0)).with_columns(
        scenario=pl.lit(prices.scenario),
        co2_t=pl.col("fuel_litres") * region.settings.generator.co2_kg_per_litre / 1000,
    )
    return Ledger.of(region.settings, prices).totalled(table)


def quantities(generation_costs: pl.DataFrame, line_quantities: pl.DataFrame) -> pl.DataFrame:
    """Every measure of each scenario, configuration and zone, in the order of the zones."""
    plants, lines = generation_costs.drop("co2_t", *TOTALS), line_quantities
    table = lines.join(plants, on=["scenario", "configuration", "zone"], maintain_order="left")
    if unmeasured := [one.name for one in components() if one.measure not in table]:
        raise ValueError(f"No table has the measure of {', '.join(unmeasured)}, so its cost would be left out.")
    return table
