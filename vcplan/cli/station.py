"""The command about route conflicts at a junction station."""

from typing import Annotated

from typer import Argument, Option

import vcplan
from vcplan.cli import options as o
from vcplan.cli.console import progress_bar, report

_SHAPES = "exponential, uniform, fixed or pareto."


def station(
    file: Annotated[
        str, Argument(metavar="FILE", help="A table of lines, or the name of a bundled station.")
    ],
    simulate: Annotated[
        bool, Option("--simulate", help="Add a simulation; the next four flags imply it.")
    ] = False,
    hours: Annotated[int | None, Option(metavar="N", help="To simulate; by default 2000.")] = None,
    occupation_distribution: Annotated[
        str | None,
        Option(metavar="NAME", help=f"{_SHAPES} By default exponential, or fixed if scheduled."),
    ] = None,
    wait: Annotated[bool, Option("--wait", help="Blocked trains wait for their route.")] = False,
    scheduled: Annotated[
        bool, Option("--scheduled", help="Trains are due at arrival_min, not at random.")
    ] = False,
    entry_share: Annotated[
        float | None,
        Option(metavar="SHARE", help="Of scheduled trains that come late; by default 0.3."),
    ] = None,
    entry_mean: Annotated[
        float | None, Option(metavar="SECONDS", help="Their mean delay; by default 90.")
    ] = None,
    entry_distribution: Annotated[
        str | None, Option(metavar="NAME", help=f"{_SHAPES} By default exponential.")
    ] = None,
    time_limit: o.TimeLimit = None,
    seed: o.Seed = 0,
    out: o.Out = None,
    encoding: o.Encoding = None,
    as_json: o.Json = False,
) -> None:
    """Route conflicts at a junction station."""
    folder = o.out_folder(out, file, "station")
    with progress_bar("Working out conflicts") as progress:
        result = vcplan.station(
            file,
            simulate=simulate,
            hours=hours,
            occupation_distribution=occupation_distribution,
            wait=wait,
            scheduled=scheduled,
            entry_share=entry_share,
            entry_mean_s=entry_mean,
            entry_distribution=entry_distribution,
            **o.time_limit(time_limit),
            seed=seed,
            encoding=encoding,
            progress=progress,
        )
    report(result, as_json, result.write(folder))
