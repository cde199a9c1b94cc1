"""A commented study for a place, which needs only the user's zones and prices."""

from pathlib import Path
from string import Template

from ...core.errors import InputError, Problems
from ...core.geodesy import wgs84

_TEMPLATES = Path(__file__).parent / "templates"
# Illustrative zones: area in hectares, and compass bearing and metres from the site.
_ZONES = ((3.0, 0, 0), (1.5, 67, 760), (5.0, 336, 985))


def write_starter(folder: Path, latitude: float, longitude: float) -> list[Path]:
    """Write `study.toml`, and example zones and prices where the folder has none. Returns what was written."""
    problems = Problems()
    for name, value, limit in (("latitude", latitude, 90), ("longitude", longitude, 180)):
        if not -limit <= value <= limit:
            problems.add(f"--{name}: {value:g} is not from -{limit} to {limit}. Give degrees, south and west negative.")
    if (folder / "study.toml").exists():
        problems.add(f"{folder / 'study.toml'} exists already. Name another folder, or move it away.")
    problems.raise_any()
    contents = {
        "prices.csv": (_TEMPLATES / "prices.csv").read_text(encoding="utf-8"),
        "zones.csv": _zones(latitude, longitude),
        "study.toml": _study(latitude, longitude),
    }
    missing = {folder / name: text for name, text in contents.items() if not (folder / name).exists()}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for path, text in missing.items():
            path.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"{folder}: cannot be written to ({error.strerror}). Name another folder.") from None
    return list(missing)


def _study(latitude: float, longitude: float) -> str:
    north = latitude >= 0
    return Template((_TEMPLATES / "study.toml").read_text(encoding="utf-8")).substitute(
        place=f"{abs(latitude):.2f} {'N' if north else 'S'}, {abs(longitude):.2f} {'E' if longitude >= 0 else 'W'}",
        latitude=round(float(latitude), 6),
        longitude=round(float(longitude), 6),
        utc_offset_hours=round(longitude / 15),
        season_start="11-15" if north else "05-15",
        season_end="03-15" if north else "09-15",
    )


def _zones(latitude: float, longitude: float) -> str:
    rows = ["zone,area_ha,longitude,latitude"]
    for number, (area_ha, bearing, distance_m) in enumerate(_ZONES, 1):
        east, north, _ = wgs84().fwd(longitude, latitude, bearing, distance_m)
        rows.append(f"EXAMPLE {number},{area_ha},{east:.5f},{north:.5f}")
    return "\n".join(rows) + "\n"
