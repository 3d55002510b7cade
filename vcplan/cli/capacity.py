"""Commands that ask where capacity goes."""

from typing import Annotated

from typer import Option

import vcplan
from vcplan.cli import options as o
from vcplan.cli.console import report


def compress(
    corridor: o.Corridor,
    timetable: o.Timetable,
    signalling: o.Level,
    from_time: o.From = None,
    to_time: o.To = None,
    line_type: Annotated[str, Option(help="suburban, high-speed or mixed.")] = "mixed",
    decompress: Annotated[str, Option(help="add equal time to each headway, or scale it.")] = "add",
    turn: Annotated[
        float | None,
        Option(metavar="S", help="Also count the least fleet, with turns of at least S seconds."),
    ] = None,
    out: o.Out = None,
    times: o.Times = None,
    encoding: o.Encoding = None,
    as_json: o.Json = False,
) -> None:
    """UIC 406 occupancy of an existing timetable."""
    folder = o.out_folder(out, corridor, "compress")
    result = vcplan.compress(
        corridor,
        timetable,
        signalling,
        from_time=from_time,
        to_time=to_time,
        line_type=line_type,
        decompress=decompress,
        turn_s=turn,
        times=times,
        encoding=encoding,
    )
    report(result, as_json, result.write(folder))


def bottlenecks(
    corridor: o.Corridor,
    signalling: o.Level,
    patterns: o.Trains = None,
    from_time: o.From = None,
    to_time: o.To = None,
    times: o.Times = None,
    no_measures: Annotated[
        bool, Option("--no-measures", help="Do not plan the service anew under each measure.")
    ] = False,
    out: o.Out = None,
    encoding: o.Encoding = None,
    as_json: o.Json = False,
) -> None:
    """What limits capacity, and what would help."""
    folder = o.out_folder(out, corridor, "bottlenecks")
    result = vcplan.bottlenecks(
        corridor,
        patterns,
        signalling=signalling,
        from_time=from_time,
        to_time=to_time,
        times=times,
        measures=not no_measures,
        encoding=encoding,
    )
    report(result, as_json, result.write(folder))
