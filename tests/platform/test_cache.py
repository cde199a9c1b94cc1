import os
import re
import subprocess
import sys
from datetime import date
from importlib import metadata
from itertools import combinations
from pathlib import Path

import numpy as np
import polars as pl
import pytest

from irrigrid.core.notes import Note, Source
from irrigrid.core.prices import Prices
from irrigrid.inputs.settings.equipment import Battery
from irrigrid.pipeline import cache as caching
from irrigrid.pipeline import hashing
from irrigrid.pipeline.cache import Cache
from irrigrid.pipeline.hashing import content_hash
from irrigrid.solvers.answer import Answer
from tests.support import ROOT

FRAME = pl.DataFrame({"date": [date(2024, 2, 29), None], "mm": [0.1, None], "zone": ["007", "NA"]})
ANSWER = Answer({"a": FRAME, "none": FRAME.clear()}, [Note("warning", "é", "x\ny")], [Source("s", "o", "h")])
DISTINCT = [
    *(None, "None", 1, "1", True, 0.1, np.nextafter(0.1, 1), b"1", ("a", "b"), ("ab",), (("a",), "b"), {"a", "b"}),
    *({"a": 1}, {"a": 2}, np.zeros(4), np.zeros((2, 2)), np.zeros(4, int), np.array(["a", None])),
    *(np.arange(5000.0), np.where(np.arange(5000) == 2500, 0, np.arange(5000.0))),
    *(FRAME, FRAME.reverse(), FRAME.rename({"mm": "cm"}), FRAME.fill_null(0.0), FRAME.with_columns(zone=pl.lit("7"))),
    *(Battery(), Battery(life_years=6.0), Battery(life_years=Battery().life_years)),
    *(Prices("base", {"a": 1.0}), Prices("base", {"a": 1.0}, ((1, 2),))),
]


@pytest.fixture
def ask(tmp_path):
    def ask(*key):
        return Cache(tmp_path).answer("../name", key, lambda: ask.made.append(key) or ANSWER)

    ask.made = []
    return ask


def test_values_that_differ_hash_differently():
    hashes = [content_hash(value) for value in DISTINCT]
    assert [(a, b) for a, b in combinations(range(len(hashes)), 2) if hashes[a] == hashes[b]] == []


def test_a_hash_depends_on_content_alone():
    assert content_hash(pl.concat([FRAME[:1], FRAME[1:]], rechunk=False)) == content_hash(FRAME)
    assert content_hash(np.arange(6)[::2]) == content_hash(np.array([0, 2, 4]))
    again = "from tests.platform.test_cache import *; print(content_hash(DISTINCT))"
    other = subprocess.run([sys.executable, "-c", again], cwd=ROOT, capture_output=True, text=True, check=True)
    assert other.stdout.strip() == content_hash(DISTINCT)


def test_what_has_no_content_to_hash_is_refused():
    with pytest.raises(TypeError, match="cannot be part of a cache key"):
        content_hash(ROOT)


def test_an_answer_is_made_once_for_each_key_and_comes_back_whole(ask):
    answers = [ask(1), ask(2), ask(1)]
    assert ask.made == [(1,), (2,)]
    assert answers[2].tables["a"].equals(FRAME) and answers[2].tables["none"].schema == FRAME.schema
    assert (answers[2].notes, answers[2].sources) == (ANSWER.notes, ANSWER.sources)


def test_a_damaged_entry_is_rebuilt(ask, tmp_path):
    ask(1)
    (entry,) = tmp_path.iterdir()
    good = entry.read_bytes()
    flipped = [good[:at] + bytes([good[at] ^ 1]) + good[at + 1 :] for at in range(0, len(good), 301)]
    for count, damaged in enumerate([b"", good[:-1], *flipped], 2):
        entry.write_bytes(damaged)
        assert ask(1).tables["a"].equals(FRAME)
        assert len(ask.made) == count


@pytest.fixture
def reinstall():
    """Makes what is installed be looked at again, as a new process would."""
    yield hashing.installed.cache_clear
    hashing.installed.cache_clear()


@pytest.mark.parametrize("library", ["pvlib", "pyet", "highspy"])
def test_a_new_library_is_not_served_old_answers(ask, monkeypatch, reinstall, library):
    ask(1)
    reinstall()
    ask(1)
    assert len(ask.made) == 1
    version = metadata.version
    monkeypatch.setattr(metadata, "version", lambda name: "99" if name == library else version(name))
    reinstall()
    ask(1)
    assert len(ask.made) == 2


@pytest.mark.parametrize(
    "file",
    [
        "solvers/finance.py",
        "pipeline/water.py",
        "assets/factory.py",
        "outputs/store/evaluate.py",
        "sql/views/ranking.sql",
    ],
)
def test_changed_code_is_not_served_old_answers(ask, monkeypatch, reinstall, file):
    ask(1)
    read = Path.read_bytes
    monkeypatch.setattr(Path, "read_bytes", lambda path: read(path) + (b"\n" if path.match(file) else b""))
    reinstall()
    ask(1)
    assert len(ask.made) == 2


def test_every_library_that_a_solver_imports_is_in_the_key():
    source = "\n".join(path.read_text(encoding="utf-8") for path in (ROOT / "solvers").rglob("*.py"))
    imported = set(re.findall(r"(?m)^ *(?:from(?= \S+ import )|import) (\w+)", source)) - sys.stdlib_module_names
    assert {"pvlib", "pyomo"} <= imported <= {*hashing.LIBRARIES, "sklearn"}


def test_pruning_removes_the_unused_and_then_the_least_recently_used(tmp_path, monkeypatch):
    cache = Cache(tmp_path)
    for name, days in (("old", 200), ("used", 200), ("older", 2), ("newer", 1)):
        cache.put(name, (), b"x" * 1000)
        (entry,) = tmp_path.glob(f"{name}-*")
        os.utime(entry, (entry.stat().st_mtime - days * 86400,) * 2)
    assert cache.get("used", ())
    cache.prune()
    assert sorted(path.name.split("-")[0] for path in tmp_path.iterdir()) == ["newer", "older", "used"]
    monkeypatch.setattr(caching, "MAX_BYTES", 2500)
    cache.prune()
    assert sorted(path.name.split("-")[0] for path in tmp_path.iterdir()) == ["newer", "used"]


def test_an_entry_that_windows_will_not_replace_is_left_but_any_other_refusal_raises(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError

    (cache := Cache(tmp_path)).put("name", (1,), b"kept")
    monkeypatch.setattr(Path, "replace", refuse)
    cache.put("name", (1,), b"kept")
    with pytest.raises(PermissionError):
        cache.put("name", (2,), b"new")
    assert cache.get("name", (1,)) == b"kept" and len(list(tmp_path.iterdir())) == 1
