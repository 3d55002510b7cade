"""Commands that write a timetable for other tools."""

from pathlib import Path
from typing import Annotated

from typer import Option, Typer

import vcplan
from vcplan.cli import options as o
from vcplan.cli.console import report

app = Typer(no_args_is_help=True, rich_markup_mode=None)


@app.callback()
def _about() -> None:
    """Write a timetable for another tool."""


@app.command()
def sumo(
    corridor: o.Corridor,
    timetable: o.Timetable,
    out: o.Out = None,
    cycles: Annotated[
        int | None, Option(metavar="N", help="By default enough to fill the line, and one more.")
    ] = None,
    times: o.Times = None,
    encoding: o.Encoding = None,
    as_json: o.Json = False,
) -> None:
    """A simulation that Eclipse SUMO runs as it is."""
    folder = o.out_folder(out, corridor, "sumo")
    result = vcplan.export_sumo(
        corridor, timetable, folder, cycles=cycles, times=times, encoding=encoding
    )
    report(result, as_json, result.files)


@app.command()
def gtfs(
    corridor: o.Corridor,
    timetable: o.Timetable,
    out: Annotated[
        Path | None, Option(metavar="ZIP|DIR", help="By default under reports/.")
    ] = None,
    date: o.Date = None,
    times: o.Times = None,
    encoding: o.Encoding = None,
    as_json: o.Json = False,
) -> None:
    """A GTFS feed, which `import gtfs` reads back unchanged."""
    result = vcplan.export_gtfs(
        corridor,
        timetable,
        out or o.out_folder(None, corridor),
        date=date,
        times=times,
        encoding=encoding,
    )
    report(result, as_json, result.files)
