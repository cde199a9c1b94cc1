"""The study, as every asset sees it."""

from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from pathlib import Path

import dagster as dg
from pydantic import PrivateAttr

from ...core.errors import RunError
from ...inputs.http.download import Downloads
from ...inputs.study.load import LoadedStudy, load_study
from ...outputs.store.database import remove
from ...outputs.store.filled import AHEAD, Ahead, load_ahead
from ...outputs.store.folder import answers_folder, downloads_folder, locked, own_temporary_folder
from ...outputs.store.staging import Staging
from ...pipeline.cache import Cache
from ...pipeline.context import Context
from ...pipeline.hashing import study_hash
from ...pipeline.study import shape

TRIGGER_TAG = "irrigrid/trigger"


class StudyResource(dg.ConfigurableResource):
    """A study, read once a run, and its output folder, which is locked for the length of the run."""

    study_path: str
    out_folder: str
    offline: bool = False
    scheduler_address: str | None = None
    graph: str | None = None  # the shape of the graph that the run was planned on

    _loaded: LoadedStudy | None = PrivateAttr(default=None)
    _staging: Staging | None = PrivateAttr(default=None)
    _trigger: str = PrivateAttr(default="manual")
    _ahead: Future[Ahead | None] | None = PrivateAttr(default=None)
    _downloads: Downloads | None = PrivateAttr(default=None)

    @contextmanager
    def yield_for_execution(self, context: dg.InitResourceContext) -> Iterator["StudyResource"]:
        self._loaded = self._downloads = self._ahead = None
        self._trigger = context.run.tags.get(TRIGGER_TAG, "manual") if context.run else "manual"
        with locked(self.out, dg.get_dagster_logger().warning), own_temporary_folder(self.out):
            try:
                yield self
            finally:
                try:
                    wait([self._ahead] if self._ahead else [])
                finally:  # even after a second Ctrl-C
                    remove(self.out / AHEAD)

    def start_loading(self, name: str) -> None:
        """Load a staged table into the next database on another thread, while the steps go on."""
        thread = ThreadPoolExecutor(1)
        self._ahead = thread.submit(load_ahead, self.out, name, self.staging.path(name), self.loaded.settings.currency)
        thread.shutdown(wait=False)

    def finish_loading(self) -> Ahead | None:
        return self._ahead.result() if self._ahead else None

    @property
    def loaded(self) -> LoadedStudy:
        if self._loaded is None:
            loaded = load_study(Path(self.study_path), downloads=self.downloads)
            if self.graph not in (None, shape(loaded.settings)):
                raise RunError(
                    "The study now needs other assets than were loaded. Reload the definitions and run again."
                )
            self._loaded, self._staging = loaded, Staging(self.out / "staging", study_hash(loaded))
        return self._loaded

    @property
    def context(self) -> Context:
        """All that a step is shown of this."""
        return Context(self.loaded, Cache(answers_folder(self.out)), self.downloads, self.scheduler_address)

    @property
    def out(self) -> Path:
        return Path(self.out_folder)

    @property
    def downloads(self) -> Downloads:
        """One for the whole run, which so fetches nothing twice."""
        if self._downloads is None:
            self._downloads = Downloads(downloads_folder(self.out), self.offline, refresh=self.trigger == "schedule")
        return self._downloads

    @property
    def trigger(self) -> str:
        """What started the run: command, sensor, schedule or manual."""
        return self._trigger

    @property
    def staging(self) -> Staging:
        _ = self.loaded
        assert self._staging is not None
        return self._staging
