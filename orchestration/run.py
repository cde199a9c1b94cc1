"""`irrigrid run` and `irrigrid check`."""

from contextlib import nullcontext, suppress
from pathlib import Path

from ..core.errors import InputError, Problems, RunError
from ..core.notes import LEFT_OUT, UNWORKABLE, Note
from ..inputs.http.download import Downloads
from ..inputs.study.load import load_study, read_settings
from ..outputs.store.database import DATABASE, connect, newest
from ..outputs.store.folder import REPORT, downloads_folder, locked
from ..outputs.summaries import changes, summaries
from ..pipeline import head_start
from ..pipeline.study import check as check_files
from . import terminal
from .options import Options
from .terminal import say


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
            with second, terminal.progress() as on_step:
                from .execute import execute

                execute(options, settings, on_step)
            show_results(options.out)
    except InputError as error:
        raise _with_all_other_problems(error, options) from None


def _with_all_other_problems(error: InputError, options: Options) -> InputError:
    """A run stops at the first bad file of each branch, so look at the files that it did not reach."""
    problems = Problems()
    with problems.gather():
        raise error
    with problems.gather(), suppress(RunError):
        downloads = Downloads(downloads_folder(options.out), offline=True)
        check_files(load_study(options.study, downloads=downloads, also=check_files))
    return InputError(*dict.fromkeys(line for problem in problems.found for line in problem.splitlines()))


def show_results(out: Path) -> None:
    database = newest(out)
    with connect(database) as db:
        notes = [Note(*row) for row in db.execute("SELECT level, topic, text FROM notes").fetchall()]
        for summary in (*summaries(db).values(), changes.summary(db)):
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
