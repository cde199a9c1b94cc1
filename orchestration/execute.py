"""Runs the job in this process, and turns its failures back into messages."""

import re
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import dagster as dg

from ..assets.platform.resource import TRIGGER_TAG
from ..core.errors import QUERY_INTERRUPTED, InputError, Problems, RunError
from ..inputs.settings.study import Study
from .instance import open_instance, prune
from .job import JOB, study_definitions
from .options import Options

QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}
INTERRUPTIONS = {"KeyboardInterrupt", "DagsterExecutionInterruptedError"}
DISK_FULL = "The disk is full, or cannot be written. No earlier result is lost; free some space and run again."
_NO_ROOM = re.compile("No space left|not enough space|disk is full|quota exceeded|File too large|disk I/O error")


def execute(options: Options, settings: Study, on_step: Callable[[str, int, int], None]) -> None:
    """`on_step` is told each step's name as it starts, with how many are done and how many there are."""
    job = study_definitions(options, settings).resolve_job_def(JOB)
    started: list[str] = []

    def listen(entry: dg.EventLogEntry) -> None:
        if entry.dagster_event_type == dg.DagsterEventType.STEP_START:
            on_step(entry.step_key or "", len(started), len(job.nodes))
            started.append(entry.step_key or "")

    with _full_disk_in_words(), open_instance(options.out) as instance:
        run_id = str(uuid.uuid4())
        instance.add_event_listener(run_id, listen)
        result = job.execute_in_process(
            QUIET, instance, raise_on_error=False, run_id=run_id, tags={TRIGGER_TAG: "command"}
        )
        prune(instance)
    if not result.success:
        raise failure([e.event_specific_data for e in result.all_events if e.is_failure])


@contextmanager
def _full_disk_in_words() -> Iterator[None]:
    """Dagster's own storage may be what finds the disk full, and then no step fails."""
    try:
        yield
    except Exception as error:
        if _NO_ROOM.search(str(error)):
            raise RunError(DISK_FULL) from None
        raise


def failure(failed: list[Any]) -> BaseException:
    """Dagster keeps a step's error only as text. Bad input comes first, since all else may follow from it."""
    problems, others = Problems(), []
    for error in (data.error for data in failed if data.error):
        causes = list(_causes(error))
        words = {cause.cls_name: cause.message.partition(": ")[2].strip() for cause in causes}
        if INTERRUPTIONS & words.keys() or words.get("RuntimeError") == QUERY_INTERRUPTED:
            return KeyboardInterrupt()
        if "InputError" in words:
            for line in words["InputError"].splitlines():
                problems.add(line)
        elif any(_NO_ROOM.search(cause.message) for cause in causes):
            others.append(DISK_FULL)
        elif known := [text for name, text in words.items() if name in ("RunError", "HeldError", "Failure")]:
            others.append(known[0])
        else:
            others.append(error.to_string())
    if problems.found:
        return InputError(*problems.found)
    return RunError("\n".join(dict.fromkeys(others)) or "The run failed; `irrigrid ui` shows its log.")


def _causes(error: Any) -> Iterator[Any]:
    while error is not None:
        yield error
        error = error.cause
