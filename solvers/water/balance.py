"""The daily soil-water balance, as the energy models see it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

WATER_KG_PER_M3 = 1000.0
GRAVITY_M_S2 = 9.80665
JOULES_PER_KWH = 3.6e6
M3_PER_MM_HA = 10.0


def pumping_kwh(volume_m3: float, head_m: float, efficiency: float) -> float:
    """Electricity to lift a volume of water; `efficiency` is wire to water."""
    return WATER_KG_PER_M3 * GRAVITY_M_S2 * volume_m3 * head_m / efficiency / JOULES_PER_KWH


@dataclass(frozen=True, eq=False)
class SoilWaterBalance:
    """One value a day of the study year, in mm of pumped water over all the land.

    Each day the soil gains rain and irrigation and loses `need_mm`. It may not go below zero, and keeps at most
    `store_mm` overnight. The year is a circle; `store_mm` is zero on the night before a season starts and outside
    the seasons, so that each starts empty. Pumps may run only where `in_season`.
    """

    need_mm: NDArray[np.float64]
    rain_mm: NDArray[np.float64]
    store_mm: NDArray[np.float64]
    in_season: NDArray[np.bool_]

    def day_order(self) -> NDArray[np.int64]:
        """The days, starting from a morning on which the soil is empty."""
        days = len(self.need_mm)
        return (np.arange(days) + np.flatnonzero(self.store_mm == 0)[-1] + 1) % days

    def least_irrigation(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The least irrigation of each day, which waters only when the soil runs out, and the soil that night."""
        irrigation_mm, soil_mm = np.zeros(len(self.need_mm)), np.zeros(len(self.need_mm))
        gained_mm, store_mm, stored_mm = (self.rain_mm - self.need_mm).tolist(), self.store_mm.tolist(), 0.0
        for day in self.day_order().tolist():
            stored_mm += gained_mm[day]
            irrigation_mm[day] = max(0.0, -stored_mm)
            stored_mm = soil_mm[day] = min(max(stored_mm, 0.0), store_mm[day])
        return irrigation_mm, soil_mm

    def short_mm(self, max_mm_per_day: float) -> NDArray[np.float64]:
        """What the crop lacks on each day, though pumps that can lift this much keep the soil as full as they can."""
        short_mm, store_mm, soil_mm = np.zeros(len(self.need_mm)), self.store_mm.tolist(), 0.0
        gained_mm = (np.where(self.in_season, max_mm_per_day, 0) + self.rain_mm - self.need_mm).tolist()
        for day in self.day_order().tolist():
            short_mm[day] = max(0.0, -soil_mm - gained_mm[day])
            soil_mm = min(max(soil_mm + gained_mm[day], 0.0), store_mm[day])
        return short_mm

    @cached_property
    def least_mm_per_day(self) -> float:
        """The least that pumps must be able to lift in a day, if they fill the soil ahead of its need."""
        low, high = 0.0, float(self.least_irrigation()[0].max())
        while high - low > 1e-8 * high:
            middle = (low + high) / 2
            low, high = (middle, high) if self.short_mm(middle).any() else (low, middle)
        return high
