"""Commands that make plans."""

from typing import Annotated

from typer import Option

import vcplan
from vcplan.cli import options as o
from vcplan.cli.console import progress_bar, report, search_status
from vcplan.cli.demand import with_demand


@with_demand
def study(
    corridor: o.Corridor,
    patterns: o.Patterns = None,
    signalling: o.Levels = "mb,vc",
    cycles: Annotated[
        int | None, Option(metavar="N", help="Run every variant that can at N cycles an hour.")
    ] = None,
    prefer: o.Prefer = "travel-time",
    demand: "vcplan.Demand | None" = None,
    out: o.Out = None,
    time_limit: o.TimeLimit = 40.0,
    seed: o.Seed = 0,
    encoding: o.Encoding = None,
    as_json: o.Json = False,
) -> None:
    """Rank every stopping pattern under each signalling level, and write a report."""
    folder = o.out_folder(out, corridor)
    with progress_bar("Planning") as progress:
        result = vcplan.study(
            corridor,
            patterns,
            signalling=signalling,
            demand=demand,
            cycles=cycles,
            prefer=prefer,
            time_limit_s=time_limit,
            seed=seed,
            encoding=encoding,
            progress=progress,
        )
    report(result, as_json, result.write(folder))


@with_demand
def optimise(
    corridor: o.Corridor,
    signalling: o.Level,
    patterns: o.Patterns = None,
    cycles: Annotated[
        int | None, Option(metavar="N", help="Seek the best plan at N cycles an hour.")
    ] = None,
    front: Annotated[
        bool, Option("--front", help="Also trade frequency against transfers and travel time.")
    ] = False,
    demand: "vcplan.Demand | None" = None,
    out: o.Out = None,
    time_limit: o.TimeLimit = 60.0,
    seed: o.Seed = 0,
    encoding: o.Encoding = None,
    as_json: o.Json = False,
) -> None:
    """Let the solver design the service. Ctrl-C keeps the best plan so far."""
    folder = o.out_folder(out, corridor, "optimise")
    with search_status() as progress:
        result = vcplan.optimise(
            corridor,
            patterns,
            signalling=signalling,
            demand=demand,
            cycles=cycles,
            front=front,
            time_limit_s=time_limit,
            seed=seed,
            encoding=encoding,
            progress=progress,
        )
    report(result, as_json, result.write(folder))
