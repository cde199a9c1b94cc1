"""The zones file, and where a study's zones or fields lie."""

import numpy as np
import polars as pl

from ..core.errors import InputError, Problems
from ..core.geodesy import Floats, mean_position
from ..core.notes import Note
from ..core.text import shown
from . import limits
from .gis.attributes import HA_PER_UNIT, MAX_HEAD_M, MAX_ZONE_HA, WELL_COLUMNS, read_seasons, read_wells
from .settings.study import Study
from .study.load import LoadedStudy
from .tables.read import InputTable

IDS = ("zone", "id", "zone_id")
KNOWN = (*IDS, *HA_PER_UNIT, "farms", "head_m", "seasons", "longitude", "latitude", "x_m", "y_m")


def read_zones(loaded: LoadedStudy) -> tuple[pl.DataFrame, list[Note]]:
    """The zones file's rows. `farms`, `head_m`, `seasons` and the position are null where it does not give them."""
    study = loaded.settings
    assert study.zones is not None and study.zones.file is not None
    if study.zones.file.lower().endswith((".geojson", ".json", ".kml", ".kmz", ".shp", ".gpkg", ".gpx", ".tif")):
        raise InputError(f"study.toml (zones.file): {study.zones.file} is a map, not a table. Name it as fields = ...")
    table = loaded.table(study.zones.file, expect=KNOWN)
    if not len(table):
        raise InputError(f"{table.name}: there are no zones under the headings. Add a row for each zone.")
    limits.check_count(len(table), limits.MAX_ZONES, "zones", table.name)
    absent = pl.repeat(None, len(table), dtype=pl.Float64, eager=True)
    columns = {"farms": absent, "longitude": absent, "latitude": absent, "seasons": absent.cast(pl.String)}
    problems, notes, used = Problems(), [], []
    with problems.gather():
        columns["zone"] = table.text(*IDS, unique=True)
    with problems.gather():
        columns["area_ha"] = _area_ha(table)
    with problems.gather():
        if table.has("farms"):
            columns["farms"] = table.numbers("farms", minimum=1, maximum=1e6, blank=True)
    with problems.gather():
        columns["head_m"] = _head_m(table, study, absent)
    with problems.gather():
        columns |= read_wells(table) if study.wells else {}
    with problems.gather():
        if table.has("seasons"):
            columns["seasons"] = read_seasons(table, study)
    with problems.gather():
        degrees, used = _positions(table, study)
        if degrees is not None:
            columns["longitude"], columns["latitude"] = pl.Series(degrees[:, 0]), pl.Series(degrees[:, 1])
            from .gis.location import check_location

            names = table.cells(table.find(*IDS) or table.headings[0]).fill_null("").to_list()
            notes += check_location(degrees, names, study, table.name, refuse_far=False)
    with problems.gather():
        aliases = [*used, *filter(table.has, ("lon", "long", "lng", "lat", "x", "y", "easting", "northing"))]
        notes += table.unused([*KNOWN, *aliases, *(WELL_COLUMNS if study.wells else ())])
    problems.raise_any()
    return pl.DataFrame(columns), table.notes + notes


def centre(loaded: LoadedStudy) -> tuple[float, float] | None:
    """The (longitude, latitude) in the middle of the zones or fields; None where they have no positions."""
    if loaded.settings.zones is None:
        return None
    if loaded.settings.zones.fields is not None:
        from .gis.fields import read_fields

        degrees = read_fields(loaded).positions
    else:
        degrees = read_zones(loaded)[0].select("longitude", "latitude").drop_nulls().to_numpy()
    return mean_position(degrees[:, 0].tolist(), degrees[:, 1].tolist()) if len(degrees) else None


def _area_ha(table: InputTable) -> pl.Series:
    given = {
        name: table.numbers(name, above=0, maximum=MAX_ZONE_HA / factor) * factor
        for name, factor in HA_PER_UNIT.items()
        if table.has(name)
    }
    if not given:
        raise InputError(
            f"{table.name}: there is no column area_ha. The headings are: {shown(', '.join(table.headings), 150)}. "
            "Call the irrigated area area_ha, area_m2 or area_acres. A table of outlines is named as fields = ..."
        )
    (first, area_ha), *others = given.items()
    for name, other in others:
        wrong = (other - area_ha).abs() > 0.01 * area_ha + 0.005
        table.refuse(wrong, name, f"{{value}} does not agree with {first}. Keep one of the two columns.")
    return area_ha


def _head_m(table: InputTable, study: Study, absent: pl.Series) -> pl.Series:
    default = study.irrigation.head_m
    if table.has("head_m"):
        return table.numbers("head_m", above=0, maximum=MAX_HEAD_M, blank=default is not None)
    if default is None:
        raise InputError(
            f"{table.name} has no column head_m, and [irrigation] has no head_m. Give the total pumping head, in "
            "metres, in one of them."
        )
    return absent


def _positions(table: InputTable, study: Study) -> tuple[Floats | None, list[str]]:
    """Rows of (longitude, latitude), and the headings that give them. Degrees are preferred to metres."""
    import shapely

    from .gis.positions import shapes_in

    assert study.zones is not None
    crs = study.zones.crs
    shapes, own_crs, used = shapes_in(table, outlines_first=False)
    if not used:
        return None, []
    from .gis.crs import parse_crs, remedy, to_wgs84

    table.refuse(pl.Series(shapely.get_num_coordinates(shapes) == 0), used[0], "give this zone's position.")
    if own_crs is None and crs is None:
        raise InputError(f"{table.name} has x_m and y_m, but their reference system is not given. {remedy('[zones]')}")
    system = parse_crs(crs or own_crs, "study.toml (zones.crs)", "[zones]")
    in_degrees = own_crs is not None and len(used) == 2
    if in_degrees and system.is_projected:
        system = parse_crs("EPSG:4326", table.name, "[zones]")
    xy = (
        np.array([(point.x, point.y) for point in shapely.centroid(shapes)])
        if len(used) == 1
        else shapely.get_coordinates(shapes)
    )
    if in_degrees and np.abs(xy).max() > 360:
        raise InputError(
            f"{table.name}: longitude and latitude are degrees, but {np.abs(xy).max():.10g} looks like metres. If they "
            'are, call the columns x_m and y_m and name their system in [zones], as in crs = "EPSG:32637".'
        )
    return to_wgs84(xy, system, table.name, "[zones]"), used
