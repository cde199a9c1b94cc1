"""Stages each asset's frame as Parquet, and hands it to the assets downstream."""

from typing import Any

import dagster as dg
import polars as pl

from ...core.notes import Note, Source
from ...outputs.store.staging import Frame
from .metadata import table_metadata
from .resource import StudyResource

LOADED_AHEAD = "dispatch"  # the one large table that slow steps follow


class ParquetIOManager(dg.IOManager):
    def __init__(self, study: StudyResource) -> None:
        self.study = study

    def handle_output(self, context: dg.OutputContext, obj: Frame) -> None:
        name = context.asset_key.path[-1]
        notes = [Note(**note) for note in _listed(context, "notes")]
        sources = [Source(**source) for source in _listed(context, "sources")]
        record = self.study.staging.write(name, obj, notes, sources)
        if name == LOADED_AHEAD:
            self.study.start_loading(name)
        context.add_output_metadata(table_metadata(self.study.staging, name, record.rows))

    def load_input(self, context: dg.InputContext) -> pl.LazyFrame:
        return self.study.staging.scan(context.asset_key.path[-1])


def _listed(context: dg.OutputContext, key: str) -> list[dict[str, Any]]:
    entry = (context.output_metadata or {}).get(key)
    return getattr(entry, "value", [])


@dg.io_manager(required_resource_keys={"study"}, description="Parquet files in the output folder's staging area.")
def parquet_io_manager(context: dg.InitResourceContext) -> ParquetIOManager:
    return ParquetIOManager(context.resources.study)
