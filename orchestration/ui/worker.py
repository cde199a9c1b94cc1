"""Carries out the runs of `irrigrid ui`, oldest first, in one process that keeps its imports and compiled code."""

import gc
import os
import time
from importlib import import_module

import dagster as dg
import psutil
from dagster._core.definitions.job_base import InMemoryJob
from dagster._core.execution.api import execute_run_iterator

from ...inputs.settings.study import Study
from ..execute import QUIET, failure
from ..instance import open_instance, prune
from ..job import readable_settings, study_definitions
from ..options import Options
from .launcher import WORKER_TAG, doorbell

MAX_IDLE_BYTES = 1.5 * 1024**3
LISTEN_SECONDS = 0.02
SOLVERS = ("numba", "pyomo.core", "pyomo.repn.plugins.standard_form")  # slow imports that sizing will come to
WAITING = dg.RunsFilter(statuses=[dg.DagsterRunStatus.STARTING])


class Jobs:
    """The study's jobs, built again only when its settings change."""

    def __init__(self, options: Options) -> None:
        self.options = options
        self._build(readable_settings(options))

    def named(self, name: str) -> dg.JobDefinition:
        if (settings := readable_settings(self.options)) != self.settings:
            self._build(settings)
        return self.repository.get_job(name)

    def _build(self, settings: Study | None) -> None:
        self.settings, self.repository = settings, study_definitions(self.options, settings).get_repository_def()


def work(options: Options) -> None:
    """Returns once a large study has left it holding much memory, and `ui` then starts another."""
    jobs = Jobs(options)
    for module in ("irrigrid.outputs.report.page", *(SOLVERS if jobs.settings and jobs.settings.zones else ())):
        import_module(module)
    with open_instance(options.out) as instance:
        bell = doorbell(instance)
        gc.freeze()
        while psutil.Process().memory_info().rss < MAX_IDLE_BYTES:
            bell.unlink(missing_ok=True)
            if waiting := instance.get_runs(WAITING, limit=1, ascending=True):
                _carry_out(waiting[0], jobs, instance)
                prune(instance)
                gc.collect()
                continue
            while not bell.exists():
                time.sleep(LISTEN_SECONDS)


def _carry_out(run: dg.DagsterRun, jobs: Jobs, instance: dg.DagsterInstance) -> None:
    instance.add_run_tags(run.run_id, {WORKER_TAG: str(os.getpid())})
    quiet = run._replace(run_config={**QUIET, **run.run_config})
    try:
        events = execute_run_iterator(InMemoryJob(jobs.named(run.job_name)), quiet, instance)
        if failed := [event.event_specific_data for event in events if event.is_step_failure]:
            instance.report_engine_event(str(failure(failed)), run)  # in plain words, below Dagster's stack traces
    except Exception as error:  # such as a selection of assets that the study no longer has
        instance.report_run_failed(run, f"The run could not be carried out: {error}")


if __name__ == "__main__":
    work(Options.from_environment())
