"""The command about lines that share track."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import vcplan
from vcplan.cli import options as o
from vcplan.cli.console import report, search_status


def network(
    source: Annotated[
        str, Argument(metavar="FILE", help="A network file, a bundled one's name, or a GTFS feed.")
    ],
    route: Annotated[
        str, Option(metavar="IDS", help="Of the feed, with commas; by default all on rails.")
    ] = "",
    date: o.Date = None,
    window: Annotated[
        int | None, Option(metavar="SECONDS", help="In which trains start; the file's, or 3600.")
    ] = None,
    step: Annotated[
        int | None, Option(metavar="SECONDS", help="Between possible starts; the file's, or 60.")
    ] = None,
    headway: Annotated[
        str | None,
        Option(metavar="SECONDS|speed", help="On sections without their own; the file's, or 90."),
    ] = None,
    quick: Annotated[bool, Option("--quick", help="The greedy pass alone.")] = False,
    out: o.Out = None,
    time_limit: o.TimeLimit = 60.0,
    seed: o.Seed = 0,
    encoding: o.Encoding = None,
    as_json: o.Json = False,
) -> None:
    """The most trains that lines on shared track can run. Ctrl-C keeps the best so far."""
    if out is None and Path(source).name == "network.yaml":  # every feed's file has this name
        out = Path(source).parent / "results"
    folder = o.out_folder(out, source, "network")
    with search_status():
        result = vcplan.network(
            source,
            route=route,
            date=date,
            window_s=window,
            step_s=step,
            headway_s=headway,
            quick=quick,
            **o.time_limit(time_limit),
            seed=seed,
            encoding=encoding,
        )
    report(result, as_json, result.write(folder))
    raise Exit(0 if result.trains else 1)
