"""The `irrigrid` command. Each subcommand imports what it needs, so that --help and `sql` answer at once."""

import gc
import io
import sys
from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from ..core.errors import QUERY_INTERRUPTED, InputError, RunError
from ..core.process import tune_process
from ..core.version import VERSION
from .options import Options
from .starting import example_names, start_study
from .terminal import say, show_table

INTERRUPTED = 130  # Typer's exit code for Ctrl-C

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)

Study = Annotated[Path, typer.Argument(metavar="STUDY", help="The study's folder, or its study.toml.")]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="Where results are kept. [default: STUDY/results]")]
Offline = Annotated[bool, typer.Option("--offline", help="Download nothing: use what earlier runs fetched.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler, such as tcp://host:8786.")]


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


def _show_version(asked: bool) -> None:
    if asked:
        say(f"irrigrid {VERSION}")
        raise typer.Exit


@app.callback()
def irrigrid(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """The cheapest way to power irrigation where the grid has not come."""


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write the study.")],
    example: Annotated[str | None, typer.Option(metavar="NAME", help=f"One of {', '.join(example_names())}.")] = None,
    latitude: Annotated[float | None, typer.Option(metavar="LAT", help="Your site, in degrees north.")] = None,
    longitude: Annotated[float | None, typer.Option(metavar="LON", help="Your site, in degrees east.")] = None,
) -> None:
    """Write a study to start from: an example, or your own site."""
    start_study(folder, example, latitude, longitude)


@app.command()
def check(study: Study) -> None:
    """Report every problem in a study's inputs, without solving."""
    from .run import check

    check(Options.of(study, None))


@app.command()
def run(study: Study, out: Out = None, offline: Offline = False, scheduler: Scheduler = None) -> None:
    """Answer a study's questions, and publish the results."""
    from .run import run

    run(Options.of(study, out, offline, scheduler))


@app.command()
def ui(
    study: Study,
    out: Out = None,
    port: Annotated[int, typer.Option(metavar="N", min=1, max=65535, help="The port on 127.0.0.1.")] = 3000,
    offline: Offline = False,
    scheduler: Scheduler = None,
) -> None:
    """Serve Dagster's UI, and run again on every change and every month."""
    from .ui.serve import serve

    serve(Options.of(study, out, offline, scheduler), port)


@app.command(context_settings={"ignore_unknown_options": True})  # a query may begin with a -- comment
def sql(
    study: Study,
    text: Annotated[str | None, typer.Argument(metavar="[QUERY]", help="SQL, or a query's or view's name.")] = None,
    out: Out = None,
    form: Annotated[Format, typer.Option("--format", help="How to print the rows.")] = Format.TABLE,
) -> None:
    """Query the results. With no QUERY, list the named ones."""
    from .query import named_queries, query

    if text is None:
        show_table(("Query", "What it answers"), list(named_queries().items()))
    else:
        query(Options.of(study, out).out, text, form.value)


@app.command()
def export(
    study: Study,
    target: Annotated[Path, typer.Argument(metavar="TARGET", help="A .xlsx, .gpkg or .tif file, or a folder for CSV.")],
    out: Out = None,
) -> None:
    """Write the results for a spreadsheet or a GIS."""
    from ..outputs.export.write import export
    from ..outputs.store.database import newest

    for line in export(newest(Options.of(study, out).out), target):
        say(line)


def invoke(arguments: Sequence[str]) -> int:
    """Carry out a command line, and return its exit code: 0, 2 for bad input, 1 for any other failure."""
    try:
        app(list(arguments), prog_name="irrigrid")
    except SystemExit as stop:
        if stop.code != INTERRUPTED:
            return stop.code if stop.code in (0, 2) else 1  # pyright: ignore[reportReturnType]
    except InputError as error:
        say(str(error), "red", error=True)
        return 2
    except (RunError, OSError) as error:
        say(str(error), "red", error=True)
        return 1
    except RuntimeError as error:
        if str(error) != QUERY_INTERRUPTED:
            raise
    else:
        return 0
    say("Interrupted. No earlier result is lost.", error=True)
    return 1


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a name that the terminal cannot show must not end the command
            stream.reconfigure(errors="backslashreplace")
    tune_process()
    code = invoke(sys.argv[1:])
    gc.freeze()  # spares the collector one last pass over everything
    sys.exit(code)
