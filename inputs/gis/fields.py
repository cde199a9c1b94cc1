"""The map of fields that `[zones] fields` names: outlines in a vector file, or irrigated pixels in a GeoTIFF."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl
import shapely
from numpy.typing import NDArray

from ...core.errors import InputError
from ...core.geodesy import Floats, distance_km, wgs84
from ...core.notes import Note
from ...core.text import shown, some_of
from ..study.load import LoadedStudy
from ..tables.headings import key
from .attributes import HA_PER_UNIT, read_attributes
from .land import land_in
from .location import check_location
from .vector import Layer, attribute_text, read_layer

ID_KEYS = ("field", "fieldid", "name", "id")
MAX_SIDE_KM = 30
AREA_TOLERANCE = 0.2


@dataclass(frozen=True)
class Fields:
    """A name, an outline in longitude and latitude and a row of `attributes` for every feature that is kept, and a
    position for each that is not empty. Only a point that stands for a field has an `area_ha`."""

    names: list[str]
    outlines: NDArray[np.object_]
    attributes: pl.DataFrame
    positions: Floats
    notes: list[Note]


def read_fields(loaded: LoadedStudy) -> Fields:
    zones = loaded.settings.zones
    assert zones is not None and zones.fields is not None
    path, format, where = loaded.path(zones.fields), loaded.format(zones.fields), str(zones.fields)
    if path.suffix.lower() in (".tif", ".tiff", ".asc"):
        from .pixels import read_patches

        layer = Layer(read_patches(path, zones.irrigated_values, zones.crs), {})
    elif zones.irrigated_values is not None:
        raise InputError(f"study.toml (zones.irrigated_values): {path.name} is not a GeoTIFF. Remove the key.")
    else:
        layer = read_layer(path, layer=zones.layer, crs=zones.crs, format=format)
    texts = {heading: [attribute_text(value) for value in values] for heading, values in layer.attributes.items()}
    kept = _selected(texts, len(layer.shapes), zones.where or {}, where)
    names, labels, notes = _names(texts, kept, where)
    notes += layer.notes
    if len(kept) < len(layer.shapes):
        notes.append(
            Note("assumption", "fields", f"{where}: where keeps {len(kept):,} of {len(layer.shapes):,} features.")
        )
    shapes = layer.shapes[kept]
    parts, owners = shapely.get_parts(shapes, return_index=True)
    corners, part_of = shapely.get_coordinates(parts, return_index=True)
    if not len(corners):
        raise InputError(f"{where} has no fields in it. Draw each field as a polygon.")
    drawn, firsts = np.unique(part_of, return_index=True)
    placed = [f"field {labels[owner]}" for owner in owners[drawn].tolist()]
    notes += check_location(corners[firsts], placed, loaded.settings, where, refuse_far=True)
    shapes, frames, said = land_in(shapes, labels, where, format)
    land = np.setdiff1d(np.arange(len(kept)), frames).tolist()
    shapes, names, kept = shapes[land], [names[n] for n in land], [kept[n] for n in land]
    _check_sides(shapes, names, where)

    is_point = shapely.get_type_id(shapes) == shapely.GeometryType.POINT
    read = {*ID_KEYS, *map(key, zones.where or {})} - {"farms", "seasons", "headm"}
    others = {
        heading: [values[n] for n in kept]
        for heading, values in texts.items()
        if (key(heading) not in read and any(values)) or heading in format.attributes.values()
    }
    notes += _check_areas(shapes, others, where)
    numbers = [n + 1 for n in kept]
    attributes, unused = read_attributes(others, numbers, loaded.settings, where, format, points=bool(is_point.any()))
    is_point[shapely.STRtree(shapes).query(shapes[shapely.area(shapes) > 0], "contains")[1]] = False  # labels
    attributes = attributes.with_columns(area_ha=pl.when(pl.Series(is_point) & (pl.col("area_ha") > 0)).then("area_ha"))
    notes += _check_repeats(attributes["area_ha"], texts, kept, where)
    if not attributes["area_ha"].count() and not shapely.area(shapes).any():
        raise InputError(
            f"{where} has no field that encloses land. Fields must be polygons, walks that end near their start, or "
            "points with an attribute area_ha, area_m2 or area_acres.",
            *(note.text for note in said + unused if note.level == "warning"),
        )
    corners, owners = shapely.get_coordinates(shapes, return_index=True)
    drawn, firsts = np.unique(owners, return_index=True)
    positions, bounds = corners[firsts], shapely.bounds(shapes[drawn])
    whole = bounds[:, 2] - bounds[:, 0] < 180  # not across the 180th meridian
    positions[whole] = (bounds[whole, :2] + bounds[whole, 2:]) / 2
    return Fields(names, shapes, attributes.with_columns(field=pl.Series(names)), positions, notes + said + unused)


def _selected(texts: dict[str, list[str]], count: int, conditions: Mapping[str, Any], where: str) -> list[int]:
    """The features that meet every condition of `[zones] where`, in any case of letters."""
    kept = list(range(count))
    for name, wanted in conditions.items():
        heading = name if name in texts else next((each for each in texts if key(each) == key(name)), None)
        if heading is None:
            found = shown(", ".join(texts), 300) or "none"
            raise InputError(f'study.toml (zones.where): {where} has no attribute "{shown(name)}". It has: {found}.')
        values = [text.casefold() for text in texts[heading]]
        allowed = {attribute_text(value).casefold() for value in wanted}
        if absent := sorted(allowed - set(values)):
            raise InputError(
                f'study.toml (zones.where): no feature of {where} has {shown(name)} = "{shown(absent[0])}". '
                f"Write one of: {shown(some_of(sorted(set(texts[heading])), 20), 300)}."
            )
        if not (kept := [n for n in kept if values[n] in allowed]):
            raise InputError(f"study.toml (zones.where): no feature of {where} meets every condition. Remove one.")
    return kept


def _check_areas(shapes: NDArray[np.object_], texts: dict[str, list[str]], where: str) -> list[Note]:
    """An outline's own area is what counts. A stated one that is far from it may be the irrigated part."""
    for name, ha in HA_PER_UNIT.items():
        for heading in (each for each in texts if key(each) == key(name)):
            stated = pl.Series(texts[heading], dtype=pl.String).cast(pl.Float64, strict=False).to_numpy() * ha
            both = (shapely.area(shapes) > 0) & np.isfinite(stated) & (stated > 0)
            drawn = (
                sum(wgs84().geometry_area_perimeter(each)[0] for each in shapely.orient_polygons(shapes[both])) / 1e4
            )
            if abs(drawn - stated[both].sum()) > AREA_TOLERANCE * drawn:
                text = (
                    f'{where}: the outlines enclose {drawn:,.1f} ha, which is used, but their "{shown(heading)}" adds '
                    f"up to {stated[both].sum():,.1f} ha. To use that, give the fields as points."
                )
                return [Note("warning", "fields", text)]
    return []


def _check_repeats(area_ha: pl.Series, texts: dict[str, list[str]], kept: list[int], where: str) -> list[Note]:
    """Points with one name and one area may be the corners of one field, each with the area of the whole."""
    ids = [values for heading, values in texts.items() if key(heading) in ID_KEYS]
    points = Counter((*(values[n] for values in ids), ha) for n, ha in zip(kept, area_ha, strict=True) if ha and ids)
    if not (names := [shown(point[0]) for point, count in points.items() if count > 1 and point[0]]):
        return []
    text = (
        f"{where}: several points have the same name and area, and each is counted as a field: {some_of(names)}. "
        "If they are one field's corners, keep one of them; if not, give each its own name."
    )
    return [Note("warning", "fields", text)]


def _check_sides(shapes: NDArray[np.object_], names: list[str], where: str) -> None:
    """One mistyped corner makes a spike of land that would pass for hundreds of zones."""
    parts, fields = shapely.get_parts(shapes, return_index=True)
    rings, part_of = shapely.get_rings(parts, return_index=True)
    corners, ring_of = shapely.get_coordinates(rings, return_index=True)
    sides_km = distance_km(corners[1:], corners[:-1]) * (np.diff(ring_of) == 0)
    if len(sides_km) and sides_km.max() > MAX_SIDE_KM:
        name = names[fields[part_of[ring_of[sides_km.argmax()]]]]
        raise InputError(
            f"{where}: field {shown(name)} has a side {sides_km.max():,.0f} km long; the limit is {MAX_SIDE_KM} km. "
            "Put back a corner that has strayed, or remove the outline if it is not a field."
        )


def _names(texts: dict[str, list[str]], kept: list[int], where: str) -> tuple[list[str], list[str], list[Note]]:
    """The first attribute that names every field differently, or else its number; and labels for messages."""
    unusable = {}
    for wanted in ID_KEYS:
        for heading, values in texts.items():
            if key(heading) == wanted and any(names := [values[n] for n in kept]):
                if all(names) and max(Counter(names).values()) == 1:
                    return names, names, []
                unusable[heading] = names
    numbers = [str(n + 1) for n in kept]
    if not unusable:
        return numbers, numbers, []
    heading, names = next(iter(unusable.items()))
    labels = [f"{name} (no. {number})" if name else number for name, number in zip(names, numbers, strict=True)]
    text = f'{where}: "{heading}" is repeated or blank for some fields, so fields are numbered in the file\'s order.'
    return numbers, labels, [Note("assumption", "fields", text)]
