"""One hash of any inputs' content, the same in every process and on every machine."""

import dataclasses
import hashlib
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, time, timedelta
from enum import Enum
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from pydantic import BaseModel
from xxhash import xxh3_128

from .. import core
from ..core.urls import is_url
from ..inputs.study.load import LoadedStudy

# All that has a hand in a table, and the libraries that read, compute or check its numbers.
SOURCE = ("assets", "core", "inputs", "outputs/store", "outputs/tables", "pipeline", "solvers", "sql/views")
LIBRARIES = (
    *("charset-normalizer", "fastexcel", "pyogrio", "rasterio", "pyproj", "shapely"),
    *("duckdb", "great-expectations", "llvmlite", "numba", "numpy", "pandas", "polars", "scipy"),
    *("fluids", "highspy", "pvlib", "pyet", "pyomo", "pyxirr", "scikit-learn"),
)
SCALARS = {type(None), bool, int, float, str}


def content_hash(*values: object) -> str:
    """Of numbers, text, bytes, dates, settings, dataclasses, frames, arrays and collections of them."""
    return hashlib.sha256(repr(_plain(values)).encode("utf-8", "backslashreplace")).hexdigest()


@cache
def installed() -> dict[str, str]:
    """A hash of Irrigrid's source, and the version of each library that is there. No library is imported."""
    root = Path(core.__path__[0]).parent
    files = [path for folder in SOURCE for kind in ("*.py", "*.sql") for path in sorted((root / folder).rglob(kind))]
    found = {"Irrigrid": content_hash([(path.name, path.read_bytes()) for path in files])}
    for name in LIBRARIES:
        with suppress(metadata.PackageNotFoundError):  # an extra
            found[name] = metadata.version(name)
    return found


def code_hash() -> str:
    """Stands for all that is installed, so that changed code or a new library is never served an old answer."""
    return content_hash(installed())


def study_hash(loaded: LoadedStudy) -> str:
    """Stands for a study's content and the code that reads it."""
    if not is_url(loaded.settings.prices):
        return content_hash(loaded.fingerprint, code_hash())
    # A workbook served from a URL may differ in its bytes at every download, so take the prices as read.
    files = [loaded.source("", name) for name in loaded.settings.files()]
    return content_hash(loaded.sources[0], loaded.prices, files, code_hash())


def _plain(value: Any) -> object:
    """The value as one whose `repr` tells it from any other: a sequence is a list, and all else a labelled tuple."""
    if type(value) in SCALARS:
        return value
    if isinstance(value, tuple | list):
        return [item if type(item) in SCALARS else _plain(item) for item in value]
    if dataclasses.is_dataclass(value):
        return type(value).__name__, {name: _plain(getattr(value, name)) for name in _field_names(type(value))}
    if isinstance(value, np.generic):
        return _plain(value.item())
    if isinstance(value, int | float | str | date | time | timedelta | Enum):
        return value
    if isinstance(value, bytes):
        return "bytes", xxh3_128(value).hexdigest()
    if isinstance(value, np.ndarray):
        content = value.tolist() if value.dtype.hasobject else value.tobytes()
        return "array", value.dtype.str, value.shape, _plain(content)
    if isinstance(value, pl.Series):
        return "series", value.name, str(value.dtype), _series(value)
    if isinstance(value, pl.DataFrame):
        return "frame", _plain(value.get_columns())
    if isinstance(value, BaseModel):  # a default that is written out overrides what a file or another table says
        return type(value).__name__, _plain(dict(value)), sorted(value.model_fields_set)
    if isinstance(value, Mapping):
        return "mapping", _plain(list(value.items()))
    if isinstance(value, set | frozenset):
        return "set", sorted(map(content_hash, value))
    raise TypeError(f"A {type(value).__name__} cannot be part of a cache key. For a file, use its Source.")


@cache
def _field_names(kind: Any) -> list[str]:
    return [field.name for field in dataclasses.fields(kind)]


def _series(series: pl.Series) -> object:
    plain = series.to_physical() if series.dtype.is_temporal() else series
    if plain.dtype.is_integer() or plain.dtype.is_float():
        return _plain([plain.is_null().to_numpy().tobytes(), plain.fill_null(0).to_numpy().tobytes()])
    return _plain(repr(plain.to_list()).encode("utf-8", "backslashreplace"))
