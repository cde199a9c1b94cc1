"""Farm systems, zone mini-grids, a regional mini-grid or the grid?"""

from dataclasses import replace

from ...core.notes import Note
from ...inputs.settings.study import Study
from ..runner import Runner
from ..steps import Step


def steps(settings: Study) -> list[Step]:
    from ..weather.years import weather_years, years_by_start
    from . import (
        appraisal,
        built,
        demand,
        dispatch,
        investments,
        lcoe,
        network_check,
        network_costs,
        network_maps,
        plan,
        proof,
        region,
        sensitivity,
        systems,
        zones,
    )
    from .designs import stored_designs

    all_years, other_years = settings.solver.all_years, settings.sensitivity.depth == "full"
    # These need Numba, which is slow to start. With plants as built the job starts it anyway, and has time to spare.
    diesel_farms, hours = (
        replace(one, is_slow=not settings.as_built) for one in (investments.diesel_farms, dispatch.dispatch)
    )
    declared = [
        zones.zones_and_fields,
        demand.zone_demand,
        systems.system_designs,
        systems.systems,
        proof.proof if settings.solver.prove else proof.no_proof,
        network_maps.network_maps,
        network_costs.network_costs,
        lcoe.generation_costs,
        plan.cheapest_mix,
        network_check.networks_hold,
        lcoe.configuration_costs,
        lcoe.cost_items,
        lcoe.lcoe,
        lcoe.ranking,
        diesel_farms,
        investments.investments,
        investments.bill_of_quantities,
        hours,
        sensitivity.size_ranges,
        sensitivity.sensitivity,
        sensitivity.other_weather.given(years=years_by_start) if other_years else sensitivity.no_other_weather,
    ]
    if settings.appraisal:
        value = appraisal.does_it_pay.given(years=years_by_start if other_years and not settings.as_built else None)
        declared += [value, appraisal.as_farms_connect, appraisal.odds_of_winning]
    in_weather = region.in_all_years if all_years else region.in_study_year
    if settings.as_built:
        declared, in_weather = [built.grid_hours, *declared, built.plants_as_built], region.as_built
    declared = [*declared, built.offers] if settings.offers else [one.given(offer_designs=None) for one in declared]
    given = {"region": in_weather, "designs": stored_designs, "zone_map": network_maps.map_of, "drawn": plan.designed}
    made = [one.given(**given) for one in declared]
    return [weather_years, *made] if all_years or other_years or settings.as_built else made


def check(runner: Runner) -> list[Note]:
    from .zones import check_connection_prices, check_zones

    answer = runner.answer("zones")
    check_connection_prices(answer.tables["zones"], runner.loaded.prices, runner.study.settings)
    check_zones(runner.study.settings, answer.tables["zones"])
    if runner.study.settings.appraisal:
        from .appraisal import check_appraisal

        check_appraisal(runner.study.settings, runner.loaded.prices[0])
    map_notes = runner.answer("network_maps").notes
    weather = runner.study.settings.weather
    counted = runner.study.settings.wells or runner.study.settings.as_built
    if counted and weather and all(series.file for series in weather.series.values()):
        from ...solvers.supply.consistency import check_region
        from ...solvers.supply.region import Region

        year = runner.table("weather_hourly"), runner.table("weather_daily")
        check_region(Region(runner.study.settings, answer.tables["zones"], [year]), runner.loaded.prices[0])
    return [*answer.notes, *map_notes]
