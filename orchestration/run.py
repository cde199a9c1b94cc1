"""`irrigrid run` and `irrigrid check`."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext, suppress
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from ..core.errors import InputError, Problems, RunError
from ..core.notes import LEFT_OUT, UNWORKABLE, Note
from ..core.questions import QUESTIONS
from ..inputs.http.download import Downloads
from ..inputs.settings.study import Study
from ..inputs.study.load import load_study, read_settings
from ..outputs.store.folder import REPORT, downloads_folder, locked
from ..pipeline import head_start
from ..pipeline.study import check as check_files
from . import terminal
from .options import Options
from .terminal import say

if TYPE_CHECKING:  # DuckDB, which this brings, is imported only once the second process has its task
    from ..outputs.summaries.summary import Summary


def check(options: Options) -> None:
    loaded = load_study(options.study, also=check_files)
    terminal.show_notes(check_files(loaded))
    say(f"{loaded.settings.name}: no problems found. Questions: {', '.join(loaded.settings.questions)}.", "green")


def run(options: Options) -> None:
    try:
        settings = read_settings(options.study)
        with locked(options.out, lambda text: say(text, error=True)):
            has_workers = options.scheduler or settings.solver.scheduler
            second = nullcontext() if has_workers else head_start.working_on(options.study, options.out)
            with second:
                notes, answers = _execute_and_read(options, settings)
            show_results(options.out, notes, answers)
    except InputError as error:
        raise _with_all_other_problems(error, options) from None


def _execute_and_read(options: Options, settings: Study) -> "tuple[list[Note], list[Summary]]":
    """The job waits at its last steps, so a thread loads the report's code, and then reads the answers."""
    with terminal.progress() as show_step, ThreadPoolExecutor(1) as meanwhile:
        from .execute import execute

        read = []

        def on_step(step: str, done: int, total: int) -> None:
            show_step(step, done, total)
            if step in ("sensitivity", "database"):
                for question in map(QUESTIONS.__getitem__, settings.questions):
                    for module in ("..outputs.report.page", question.section, question.summary):
                        meanwhile.submit(import_module, module, __package__)
            elif step == "report":
                read.append(meanwhile.submit(_read_results, options.out))

        execute(options, settings, on_step)
    return read[0].result()


def _with_all_other_problems(error: InputError, options: Options) -> InputError:
    """A run stops at the first bad file of each branch, so look at the files that it did not reach."""
    problems = Problems()
    with problems.gather():
        raise error
    with problems.gather(), suppress(RunError):
        downloads = Downloads(downloads_folder(options.out), offline=True)
        check_files(load_study(options.study, downloads=downloads, also=check_files))
    return InputError(*dict.fromkeys(line for problem in problems.found for line in problem.splitlines()))


def _read_results(out: Path) -> "tuple[list[Note], list[Summary]]":
    from ..outputs.store.database import connect, newest
    from ..outputs.summaries import changes, summaries

    with connect(newest(out)) as db:
        notes = [Note(*row) for row in db.execute("SELECT level, topic, text FROM notes").fetchall()]
        return notes, [*summaries(db).values(), changes.summary(db)]


def show_results(out: Path, notes: list[Note], answers: "list[Summary]") -> None:
    from ..outputs.store.database import DATABASE, newest

    database = newest(out)
    for summary in answers:
        if summary.sentences:
            say("\n" + "\n".join(summary.sentences))
        if summary.rows:
            say()
            terminal.show_table(summary.headings, summary.rows)
        if summary.last_line:
            say(f"\n{summary.last_line}")
    if unsaid := [note for note in notes if note.topic not in (LEFT_OUT, UNWORKABLE)]:
        say()
        terminal.show_notes(unsaid)
    say(f"\nResults: {database}\nReport:  {out / REPORT}")
    if database.name != DATABASE:
        say(
            f"Another program holds {DATABASE}, so it still shows an earlier run. "
            "Once it is closed, the next run brings it up to date, with this run in its history.",
            "yellow",
        )
