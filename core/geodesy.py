"""The Earth's surface as a flat map on which to design, and true ground measures of what was designed.

Places on that map are complex numbers: metres east + 1j * metres north, so `abs(a - b)` is a distance.
"""

import math
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Places = NDArray[np.complex128]

KM_PER_DEGREE = 111.195  # of a great circle on the mean sphere: for laying out grids, not for measuring


@cache
def wgs84() -> Any:
    """The ellipsoid, as pyproj's `Geod`. That is imported only for a study with positions."""
    from pyproj import Geod

    return Geod(ellps="WGS84")


def distance_km(degrees: ArrayLike, to_degrees: ArrayLike) -> Floats:
    """Geodesic distances between (longitude, latitude) pairs, or rows of them. NaN where a latitude is past a pole."""
    (east, north), (to_east, to_north) = (ends.T for ends in np.broadcast_arrays(degrees, to_degrees))
    return np.asarray(wgs84().inv(east, north, to_east, to_north)[2]) / 1000


def wrapped(longitudes: Any, around: float = 0.0) -> Any:
    """The same meridians, within 180 degrees of `around`."""
    return (longitudes - around + 180) % 360 - 180 + around


def middle_of_extent(longitudes: Floats, latitudes: Floats) -> tuple[float, float]:
    """The (longitude, latitude) at the middle of the box round some positions, which may straddle 180 degrees."""
    east = wrapped(longitudes, longitudes[0])
    return float(wrapped((east.min() + east.max()) / 2)), float(latitudes.min() + latitudes.max()) / 2


def mean_position(longitudes: Sequence[float], latitudes: Sequence[float]) -> tuple[float, float]:
    """The (longitude, latitude) at the middle of some positions, on whichever side of 180 degrees they lie."""
    radians = [(math.radians(east), math.radians(north)) for east, north in zip(longitudes, latitudes, strict=True)]
    x = math.fsum(math.cos(north) * math.cos(east) for east, north in radians)
    y = math.fsum(math.cos(north) * math.sin(east) for east, north in radians)
    z = math.fsum(math.sin(north) for _, north in radians)
    return math.degrees(math.atan2(y, x)), math.degrees(math.atan2(z, math.hypot(x, y)))


class Plane:
    """A stereographic map centred on the given positions.

    It keeps circles round and never shortens a distance (it adds 0.006% at 100 km from the centre), so a limit
    that is met on the map is met on the ground.
    """

    def __init__(self, longitudes: ArrayLike, latitudes: ArrayLike) -> None:
        from pyproj import Proj

        centre = mean_position(np.asarray(longitudes).tolist(), np.asarray(latitudes).tolist())
        self.longitude, latitude = (round(degrees, 2) for degrees in centre)
        self._projection = Proj(proj="sterea", lon_0=self.longitude, lat_0=latitude, ellps="WGS84")

    def places(self, longitudes: ArrayLike, latitudes: ArrayLike) -> Places:
        x, y = self._projection(np.asarray(longitudes).tolist(), np.asarray(latitudes).tolist())
        return np.array(x) + 1j * np.array(y)

    def degrees(self, places: ArrayLike) -> tuple[Floats, Floats]:
        x, y = np.real(np.asarray(places)).tolist(), np.imag(np.asarray(places)).tolist()
        longitudes, latitudes = self._projection(x, y, inverse=True)
        return np.array(longitudes), np.array(latitudes)

    def xy(self, degrees: Floats) -> Floats:
        """For `shapely.transform`: rows of (longitude, latitude) to rows of (x, y)."""
        places = self.places(degrees[:, 0], degrees[:, 1])
        return np.column_stack([places.real, places.imag])

    def lonlat(self, xy: Floats) -> Floats:
        """The reverse of `xy`. Longitudes run on past 180 degrees, so that an outline across that line stays whole."""
        longitudes, latitudes = self.degrees(xy[:, 0] + 1j * xy[:, 1])
        return np.column_stack([wrapped(longitudes, self.longitude), latitudes])

    def ground_m2(self, map_m2: Floats, places: Places) -> Floats:
        """The true size of areas measured on the map at these places."""
        longitudes, latitudes = self.degrees(places)
        return map_m2 / np.array(self._projection.get_factors(longitudes.tolist(), latitudes.tolist()).areal_scale)

    def ground_m(self, starts: ArrayLike, ends: ArrayLike) -> Floats:
        """Geodesic lengths between places on the map."""
        return np.asarray(wgs84().inv(*self.degrees(starts), *self.degrees(ends))[2])
