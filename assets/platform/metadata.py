"""What Dagster's UI shows of a table."""

from typing import Any

import dagster as dg
import polars as pl

from ...outputs.store.catalog import describe
from ...outputs.store.staging import Staging
from ...outputs.tables import tables

PREVIEW_ROWS = 8
CELL_LETTERS = 80
ESCAPED = str.maketrans({mark: f"\\{mark}" for mark in "\\`*_[]<>|!&~:@"})


def table_metadata(staging: Staging, name: str, rows: int) -> dict[str, Any]:
    """The rows, first lines and columns of a staged table."""
    metadata: dict[str, Any] = {
        "dagster/row_count": rows,
        "preview": preview(staging.scan(name).head(PREVIEW_ROWS).collect()),
    }
    if table := tables().get(name):
        columns = [dg.TableColumn(column.name, column.type, describe(column, "currency")) for column in table.columns]
        metadata["dagster/column_schema"] = dg.TableSchema(columns)
    return metadata


def preview(frame: pl.DataFrame) -> dg.MarkdownMetadataValue:
    frame = frame.with_columns(pl.selectors.list().list.head(CELL_LETTERS))  # some hold a year of hours
    rows = [map(_cell, frame.columns), ["---"] * frame.width, *(map(_cell, row) for row in frame.iter_rows())]
    return dg.MetadataValue.md("\n".join(f"| {' | '.join(row)} |" for row in rows))


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.6g}"
    return "" if value is None else " ".join(str(value)[:1000].split())[:CELL_LETTERS].translate(ESCAPED)
