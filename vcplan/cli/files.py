"""Commands that make input files."""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

import vcplan
from vcplan.cli import options as o
from vcplan.cli.console import print_json, report

imports = Typer(
    no_args_is_help=True, rich_markup_mode=None, help="Make a corridor from files you have."
)

Table = Annotated[Path | None, Option(metavar="FILE", help="A further table, as CSV or xlsx.")]


@imports.command()
def gtfs(
    feed: Annotated[Path, Argument(metavar="FEED", help="A zip file or a folder.")],
    route: Annotated[
        str | None, Option(metavar="IDS", help="Without it, the routes are listed.")
    ] = None,
    direction: Annotated[
        str | None, Option(metavar="0|1|both", help="The first route's direction_id, or both.")
    ] = None,
    date: o.Date = None,
    origin: Annotated[
        str | None, Option("--from", metavar="STATION", help="The first station.")
    ] = None,
    destination: Annotated[
        str | None, Option("--to", metavar="STATION", help="The last station.")
    ] = None,
    all_routes: Annotated[
        bool, Option("--all-routes", help="Add other rail routes that use the line's stations.")
    ] = False,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="By default named after the feed.")
    ] = None,
    encoding: o.Encoding = None,
    as_json: o.Json = False,
) -> None:
    """A corridor, a pattern file and today's timetable from a GTFS feed."""
    result = vcplan.import_gtfs(
        feed,
        out,
        route,
        direction,
        date,
        origin=origin,
        destination=destination,
        all_routes=all_routes,
        encoding=encoding,
    )
    report(result, as_json, result.files)


@imports.command()
def track(
    file: Annotated[
        Path, Argument(metavar="FILE", help="A railtoolkit path, TTOBench track or station table.")
    ],
    out: Annotated[
        Path | None,
        Option(metavar="FILE", help="The corridor file to write; by default named after FILE."),
    ] = None,
    stock: Annotated[Path | None, Option(metavar="FILE", help="railtoolkit or TTOBench.")] = None,
    speeds: Table = None,
    gradients: Table = None,
    signals: Table = None,
    path: Annotated[
        str | None, Option(metavar="ID", help="Which of several railtoolkit paths.")
    ] = None,
    encoding: o.Encoding = None,
    as_json: o.Json = False,
) -> None:
    """A corridor from an open rail format or from tables."""
    result = vcplan.import_track(
        file,
        out or Path(f"{file.stem}-corridor.yaml"),
        stock=stock,
        speeds=speeds,
        gradients=gradients,
        signals=signals,
        path=path,
        encoding=encoding,
    )
    report(result, as_json, result.files)


def new(
    name: Annotated[str, Argument(metavar="NAME", help="Of the line, and of its two files.")],
    as_json: o.Json = False,
) -> None:
    """Write a commented corridor file and pattern file to start from."""
    from vcplan.analyses.starter.function import write_starters

    files = list(map(str, write_starters(name)))
    if as_json:
        print_json({"files": files})
    else:
        print(f"Edit the two files, then run:\nvcplan study {shlex.join(files)}")


def schema(
    kind: Annotated[
        str | None,
        Argument(metavar="[corridor|patterns|network]", help="By default the first two."),
    ] = None,
    as_json: o.Json = False,
) -> None:
    """Print the JSON Schema of the input files, for editors."""
    from vcplan.analyses.starter.function import json_schema

    print_json(json_schema(kind))
