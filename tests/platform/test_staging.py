from datetime import UTC, datetime

import polars as pl
import pytest

from irrigrid.assets.platform.metadata import preview
from irrigrid.assets.platform.publishing import current_records
from irrigrid.core.errors import RunError
from irrigrid.core.notes import Note, Source
from irrigrid.outputs.store.staging import Encoded, Staging, conform, encode
from irrigrid.outputs.tables import tables
from irrigrid.outputs.tables.schema import TIME, Table, integer

PRICES = pl.DataFrame({"value": [1, None], "item": ["a", "b"], "scenario": ["base", "base"]})


@pytest.fixture
def staging(tmp_path):
    return Staging(tmp_path / "a=1 [é]*", "now")


@pytest.mark.parametrize("frame", [PRICES, PRICES.lazy(), Encoded(encode(PRICES, tables()["prices"]))])
def test_a_table_takes_its_declared_order_and_types_and_keeps_its_notes(staging, frame):
    notes, sources = [Note("warning", "a", "b")], [Source("c", "d", "e")]
    staging.write("prices", frame, notes, sources)
    assert staging.read("prices").schema == {"scenario": pl.String, "item": pl.String, "value": pl.Float64}
    record = staging.record("prices")
    assert (record.rows, record.notes, record.sources) == (2, notes, sources)


@pytest.mark.parametrize(
    ("frame", "words"),
    [
        (PRICES.drop("item"), r"missing \['item'\]"),
        (PRICES.with_columns(extra=1), r"not declared \['extra'\]"),
        (PRICES.with_columns(value=float("nan")), "NaN or infinity in value"),
        (PRICES.lazy().with_columns(value=float("-inf")), "NaN or infinity in value"),
    ],
)
def test_a_faulty_table_raises_and_leaves_the_last_one(staging, frame, words):
    staging.write("prices", PRICES)
    with pytest.raises(ValueError, match=words):
        staging.write("prices", frame)
    with pytest.raises(ValueError, match=words):
        encode(frame, tables()["prices"])
    assert staging.read("prices")["value"].to_list() == [1, None]
    assert len(list(staging.folder.iterdir())) == 2


def test_no_cast_silently_changes_a_value():
    with pytest.raises(ValueError, match="fractions"):
        conform(pl.LazyFrame({"n": [1.5]}), Table("t", "", (integer("n", ""),)))
    with pytest.raises(ValueError, match="time zone"):
        conform(pl.LazyFrame({"time": [datetime(2020, 1, 1, tzinfo=UTC)]}), Table("t", "", (TIME,)))


def test_a_table_can_be_rewritten_from_itself(staging):
    staging.write("prices", PRICES)
    staging.write("prices", staging.scan("prices").filter(item="b"))
    assert staging.read("prices")["item"].to_list() == ["b"]


def test_a_table_that_another_has_written_since_is_read_anew(staging):
    staging.write("prices", PRICES)
    Staging(staging.folder, "now").write("prices", PRICES.head(1))
    assert staging.read("prices").height == 1


def test_a_table_from_other_inputs_cannot_be_read(staging):
    Staging(staging.folder, "earlier").write("prices", PRICES)
    with pytest.raises(RunError, match="Materialize it first"):
        staging.read("prices")


class TestNeverAMix:
    READS = {"first": set(), "step": {"first"}, "last": {"step"}, "prices": set()}  # noqa: RUF012

    @pytest.fixture(autouse=True)
    def staged(self, staging):
        for name in ("first", "step", "last", "prices"):
            staging.write(name, PRICES)

    def test_tables_in_order_are_published(self, staging):
        assert set(current_records(staging, self.READS)) == set(self.READS)

    def test_one_older_than_what_it_reads_is_refused(self, staging):
        staging.write("first", PRICES)
        with pytest.raises(RunError, match=r": step, last\. Materialize"):
            current_records(staging, self.READS)

    def test_one_from_other_inputs_is_refused(self, staging):
        Staging(staging.folder, "earlier").write("prices", PRICES)
        with pytest.raises(RunError, match=r": prices\. Materialize"):
            current_records(staging, self.READS)

    def test_one_never_made_is_refused(self, staging):
        with pytest.raises(RunError, match=r": study_settings\. Materialize"):
            current_records(staging, {**self.READS, "study_settings": set()})

    def test_one_of_a_question_no_longer_asked_is_left_out(self, staging):
        Staging(staging.folder, "earlier").write("prices", PRICES)
        assert set(current_records(staging, {"first": set()})) == {"first"}


def test_a_name_stays_text_in_a_preview():
    assert r"| a\|b \!\[x\](y) |" in preview(pl.DataFrame({"zone": ["a|b\n![x](y)"]})).value


def test_a_long_list_fills_its_cell_in_a_preview():
    assert preview(pl.DataFrame({"hours": [[1] * 8760]})).value.endswith("| \\[" + "1, " * 26 + "1 |")
