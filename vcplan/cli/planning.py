"""Commands that make plans."""

import re
from contextlib import nullcontext
from hashlib import sha256
from typing import Annotated

from typer import Exit, Option

import vcplan
from vcplan.cli import options as o
from vcplan.cli.console import progress_bar, report, search_status
from vcplan.cli.demand import with_demand

_CREW = "vcplan.analyses.study.crew"  # what its workers run
_IF_LONG = "Ctrl-C keeps what is finished; with --time-limit it searches instead."
_MOST_LETTERS = 40  # of a folder's name


def _folder_of(variants: str) -> str:
    """Inside the whole study's folder. Names that no path can hold get a digest to differ by."""
    plain = re.sub(r"[^A-Za-z0-9_,-]", "_", variants)[:_MOST_LETTERS]
    digest = sha256(variants.encode(errors="replace")).hexdigest()[:8]
    return f"variants/{plain}" + f"-{digest}" * (plain != variants)


@with_demand
def study(
    corridor: o.Corridor,
    patterns: o.Patterns = None,
    signalling: o.Levels = "mb,vc",
    variants: Annotated[
        str, Option(metavar="NAMES", help="Study only these, in full detail, and the base.")
    ] = "",
    cycles: Annotated[
        int | None, Option(metavar="N", help="Run every variant that can at N cycles an hour.")
    ] = None,
    prefer: o.Prefer = "travel-time",
    demand: "vcplan.Demand | None" = None,
    out: o.Out = None,
    workers: o.Workers = None,
    cluster: o.Cluster = None,
    time_limit: o.TimeLimit = None,
    seed: o.Seed = 0,
    encoding: o.Encoding = None,
    as_json: o.Json = False,
) -> None:
    """Rank every stopping pattern under each signalling level, and write a report.

    Ctrl-C keeps what is finished.
    """
    folder = o.out_folder(out, corridor, variants and _folder_of(variants))
    from vcplan.analyses.common.workers import one_started_ahead

    spare = nullcontext() if cluster or workers == 1 else one_started_ahead(_CREW)
    with spare, progress_bar("Planning", "" if time_limit else _IF_LONG) as progress:
        result = vcplan.study(
            corridor,
            patterns,
            signalling=signalling,
            variants=variants,
            demand=demand,
            cycles=cycles,
            prefer=prefer,
            workers=workers,
            cluster=cluster,
            **o.time_limit(time_limit),
            seed=seed,
            encoding=encoding,
            progress=progress,
        )
    if interrupted := result._findings.interrupted:
        # A whole study from an earlier run is worth more than a part of this one.
        folder = folder / "partial" if (folder / "variants.csv").exists() else folder
    report(result, as_json, result.write(folder))
    if interrupted:
        raise Exit(130)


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
            **o.time_limit(time_limit),
            seed=seed,
            encoding=encoding,
            progress=progress,
        )
    report(result, as_json, result.write(folder))
