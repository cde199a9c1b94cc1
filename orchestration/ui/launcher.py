"""Hands runs to the worker, where Dagster would start a process for each and import everything again."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import dagster as dg
from dagster._core.launcher import LaunchRunContext, RunLauncher
from dagster._serdes import ConfigurableClass

from ..instance import UNFINISHED

WORKER_TAG = ".dagster/irrigrid_worker"  # the id of the process that took a run; the prefix hides it in the UI


def doorbell(instance: dg.DagsterInstance) -> Path:
    """A file that is there when the worker should look for runs."""
    return Path(instance.root_directory, "runs_wait")


class PromptQueue(dg.QueuedRunCoordinator):
    """A run with none before it starts at once, and not when the daemon next looks at the queue."""

    def submit_run(self, context: dg.SubmitRunContext) -> dg.DagsterRun:
        run = context.dagster_run
        if run.status != dg.DagsterRunStatus.NOT_STARTED or self._instance.get_runs_count(
            dg.RunsFilter(statuses=UNFINISHED)
        ):
            return super().submit_run(context)
        return self._instance.launch_run(run.run_id, context.workspace)


class WorkerLauncher(RunLauncher, ConfigurableClass):
    """The worker takes the runs that Dagster's storage has as "starting"."""

    def __init__(self, inst_data: Any = None) -> None:
        self._inst_data = inst_data
        super().__init__()

    @property
    def inst_data(self) -> Any:
        return self._inst_data

    @classmethod
    def config_type(cls) -> dict[str, Any]:
        return {}

    @classmethod
    def from_config_value(cls, inst_data: Any, config_value: Any) -> "WorkerLauncher":
        return cls(inst_data)

    def launch_run(self, context: LaunchRunContext) -> None:
        doorbell(self._instance).touch()

    def terminate(self, run_id: str) -> bool:
        """Kills the worker, which stops even a solver; `ui` starts another. A run of the command is not ours to end."""
        run = self._instance.get_run_by_id(run_id)
        if run is None or run.is_finished or run.remote_job_origin is None:
            return False
        self._instance.report_run_canceling(run)
        if WORKER_TAG in run.tags:
            import psutil  # every run loads this module

            with suppress(psutil.NoSuchProcess):
                worker = psutil.Process(int(run.tags[WORKER_TAG]))
                for process in (worker, *worker.children(recursive=True)):
                    process.kill()  # asked to stop, Dagster would end only the run, and the worker take the next
        self._instance.report_run_canceled(run)
        return True
