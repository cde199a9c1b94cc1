"""What a supply system is sized for: the year's data, one system's load, and its sizes."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..water.balance import SoilWaterBalance

Vector = NDArray[np.float64]
HOURS_PER_DAY = 24
# Every load is scaled to this demand, about a hectare's, so that the solver's tolerances mean the same for all.
UNIT_DEMAND_KWH = 3500.0


class Sizes(NamedTuple):
    """What is chosen for a system. The model's variables and the published columns have these names."""

    pv_kw: float = 0.0
    battery_kwh: float = 0.0
    generator_kw: float = 0.0
    pump_capacity_kw: float = 0.0  # of all its zones; 0 where pumps are not priced


class Storage(NamedTuple):
    """A battery's rating, for each kWh of its size."""

    one_way_efficiency: float
    usable_share: float
    inverter_kw_per_kwh: float


class Site(NamedTuple):
    """One zone's pumps and wells, as a system that serves it sees them.

    For each kW of their class they draw `zone_kw_per_kw`, and the system pays for a `portion` of them: all, or a
    farm's share. A pump that takes all of one well's yield draws `well_kw`; `wells` are those that exist.
    """

    pump_class: int
    zone_kw_per_kw: float = 1.0
    portion: float = 1.0
    farms: float = 1.0
    well_kw: float = inf
    wells: float = 0.0
    depth_m: float = 0.0


@dataclass(frozen=True)
class Load:
    """What one system serves, by pump class: land that has the same crops, and the same pumps for each kWh.

    `kwh_per_mm` is the energy to put 1 mm on a class's land: it holds area, head and pump efficiency. `pump_max_kw`
    is what its pumps may draw, and is empty where they have no limit. No class can use another's pumps or soil.
    `sites` has a zone each, where pumps or wells are counted. Lines lose all but the share `delivered`.
    """

    domestic_kwh_per_day: float
    kwh_per_mm: tuple[float, ...]
    pump_max_kw: tuple[float, ...] = ()
    sites: tuple[Site, ...] = ()
    delivered: float = 1.0

    def __mul__(self, factor: float) -> "Load":
        """Rounded to 12 digits, so that equal farms of different zones are one load."""

        def scaled(value: float) -> float:
            return float(f"{value * factor:.12g}")

        water, pumps = tuple(map(scaled, self.kwh_per_mm)), tuple(map(scaled, self.pump_max_kw))
        sites = (s._replace(zone_kw_per_kw=s.zone_kw_per_kw / factor, portion=s.portion * factor) for s in self.sites)
        return Load(scaled(self.domestic_kwh_per_day), water, pumps, tuple(sites), self.delivered)

    def without_irrigation(self) -> "Load":
        return Load(self.domestic_kwh_per_day, (0.0,) * len(self.kwh_per_mm), (0.0,) * len(self.pump_max_kw))

    def max_kw(self, pump_class: int) -> float:
        return self.pump_max_kw[pump_class] if self.pump_max_kw else inf


@dataclass(frozen=True, eq=False)
class ModelData:
    """All that the least fuel depends on but sizes and load: no price and no area. Cuts are kept under its hash.

    The hours are whole days, and form a circle. They cover `years` years, and fuel and demand are yearly means.
    `domestic_share` is each hour's share of a day's domestic use. `balances` has the soil of each pump class;
    classes that grow the same crops hold the same object.
    """

    days: tuple[date, ...]
    pv_kw_per_kw: Vector
    domestic_share: Vector
    balances: tuple[SoilWaterBalance, ...]
    pump_hours: tuple[bool, ...]
    storage: Storage
    pump_capped: bool = False
    pumps_sized: bool = False
    years: int = 1
    record: "Record | None" = None  # for plants as built

    @property
    def hours(self) -> int:
        return len(self.pv_kw_per_kw)

    @cached_property
    def first_alike(self) -> list[int]:
        """For each class, the first one with the same crops."""
        return [self.balances.index(balance) for balance in self.balances]

    def splits_crops(self, load: Load) -> bool:
        """Whether the load has land in a class that is not the first of its crops, as only a shared plant can."""
        return any(load.kwh_per_mm[c] for c, first in enumerate(self.first_alike) if c != first)

    @cached_property
    def least_irrigation_mm(self) -> list[tuple[Vector, Vector]]:
        """For each class, the least irrigation of each day and the soil water that it leaves."""
        return [balance.least_irrigation() for balance in self.balances]

    @cached_property
    def least_mm(self) -> Vector:
        """The least irrigation of a year, for each class."""
        return np.array([daily_mm.sum() for daily_mm, _ in self.least_irrigation_mm]) / self.years

    def soils(self, load: Load) -> dict[int, SoilWaterBalance]:
        """The soil of each class that a load waters, with its kWh in place of mm."""
        return {
            place: replace(one, need_mm=one.need_mm * kwh, rain_mm=one.rain_mm * kwh, store_mm=one.store_mm * kwh)
            for place, (one, kwh) in enumerate(zip(self.balances, load.kwh_per_mm, strict=True))
            if kwh
        }

    def least_kw(self, load: Load) -> tuple[float, ...]:
        """For each class, the smallest pumps that can water it, with a margin for the solver's tolerances."""
        kw_per_mm = np.array(load.kwh_per_mm) / sum(self.pump_hours) * (1 + 1e-6)
        return tuple((kw_per_mm * [balance.least_mm_per_day for balance in self.balances]).tolist())

    def may_pump(self, pump_class: int) -> NDArray[np.bool_]:
        return np.outer(self.balances[pump_class].in_season, self.pump_hours).ravel()

    def domestic_kwh(self, load: Load) -> float:
        return load.domestic_kwh_per_day * len(self.days) / self.years

    def pumping_kwh(self, load: Load) -> float:
        """The least pumping of a year that waters the crop."""
        return float(self.least_mm @ load.kwh_per_mm)

    def demand_kwh(self, load: Load) -> float:
        return self.domestic_kwh(load) + self.pumping_kwh(load)

    def scale(self, load: Load) -> float:
        return self.demand_kwh(load) / UNIT_DEMAND_KWH or 1.0

    @cached_property
    def columns(self) -> dict[str, NDArray[np.int32]]:
        """The model's arguments are the sizes and the load, in one vector. This is where each lies in it."""
        classes = len(self.balances)
        lengths = dict.fromkeys(Sizes._fields, 1) | {"pump_max_kw": classes if self.pump_capped else 0}
        lengths |= {"domestic_kwh_per_day": 1, "kwh_per_mm": classes}
        places = np.arange(sum(lengths.values()), dtype=np.int32)
        return dict(zip(lengths, np.split(places, np.cumsum(list(lengths.values()))[:-1]), strict=True))

    @cached_property
    def class_columns(self) -> list[NDArray[np.int32]]:
        """Where the arguments lie that have a value for each class."""
        return [places for name in ("pump_max_kw", "kwh_per_mm") if len(places := self.columns[name])]

    def arguments(self, sizes: Sizes, load: Load) -> Vector:
        return np.array([*sizes, *load.pump_max_kw, load.domestic_kwh_per_day, *load.kwh_per_mm])


@dataclass(frozen=True, eq=False)
class Record:
    """The years that a plant as built is run through, one after another. Its `data` is not a circle.

    `year` numbers each day's year. By class, `expected_mm` is each day's need as the rules foresee it, and `least_mm`
    each year's least irrigation.
    """

    data: ModelData
    year: NDArray[np.int64]
    expected_mm: Vector
    least_mm: Vector
    grid_up: NDArray[np.bool_]

    def domestic_kwh(self, load: Load) -> float:
        return self.data.domestic_kwh(load)

    def pumping_kwh(self, load: Load) -> float:
        return float(self.least_mm.mean(axis=1) @ load.kwh_per_mm)

    def demand_kwh(self, load: Load) -> float:
        return self.domestic_kwh(load) + self.pumping_kwh(load)


@dataclass(frozen=True, eq=False)
class Schedule:
    """One value an hour. `stored_kwh` is at the hour's end, and `class_pump_kw` has a row for each pump class."""

    pv_output_kw: Vector
    generator_output_kw: Vector
    charge_kw: Vector
    discharge_kw: Vector
    stored_kwh: Vector
    domestic_kw: Vector
    short_kw: Vector
    dump_kw: Vector
    grid_kw: Vector
    class_pump_kw: Vector

    @property
    def pump_kw(self) -> Vector:
        return self.class_pump_kw.sum(axis=0)
