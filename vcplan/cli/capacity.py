"""Commands that ask where capacity goes."""

from typing import Annotated

from typer import Option

import vcplan
from vcplan.cli import options as o
from vcplan.cli.console import progress_bar, report
from vcplan.cli.demand import with_demand


def compress(
    corridor: o.Corridor,
    timetable: o.Timetable,
    signalling: o.Level,
    from_time: o.From = None,
    to_time: o.To = None,
    line_type: Annotated[
        str, Option(metavar="suburban|high-speed|mixed", help="Whose UIC 406 limits apply.")
    ] = "mixed",
    decompress: Annotated[
        str, Option(metavar="add|scale", help="Add equal time to each headway, or scale them.")
    ] = "add",
    turn: Annotated[
        float | None,
        Option(metavar="SECONDS", help="Also count the least fleet, with turns at least so long."),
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


@with_demand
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
    demand: "vcplan.Demand | None" = None,
    out: o.Out = None,
    encoding: o.Encoding = None,
    as_json: o.Json = False,
) -> None:
    """What limits capacity, and what would help."""
    folder = o.out_folder(out, corridor, "bottlenecks")
    with progress_bar("Measures") as progress:
        result = vcplan.bottlenecks(
            corridor,
            patterns,
            signalling=signalling,
            from_time=from_time,
            to_time=to_time,
            times=times,
            measures=not no_measures,
            demand=demand,
            encoding=encoding,
            progress=progress,
        )
    report(result, as_json, result.write(folder))
