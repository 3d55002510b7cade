"""Commands that ask how sure an answer is."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated

from typer import Option

import vcplan
from vcplan.cli import options as o
from vcplan.cli.console import progress_bar, report, tell
from vcplan.cli.demand import with_demand
from vcplan.model.errors import InputError


@with_demand
def sweep(
    corridor: o.Corridor,
    vary: Annotated[
        list[str],
        Option(
            metavar="KEY=V1,V2",
            help="As in rules.dwell_s=30,60 or =30:90:15. Repeat it for a grid.",
        ),
    ],
    patterns: o.Patterns = None,
    signalling: o.Levels = "mb,vc",
    variants: Annotated[str, Option(metavar="NAMES", help="Choose among these only.")] = "",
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
    """The best variant over a grid of what-if values. A rerun carries on where it stopped."""
    folder = o.out_folder(out, corridor, "sweep")
    with _resumable("Cases") as progress:
        result = vcplan.sweep(
            corridor,
            patterns,
            vary=_by_key(vary),
            signalling=signalling,
            variants=o.items(variants),
            prefer=prefer,
            demand=demand,
            resume=folder,
            workers=workers,
            cluster=cluster,
            **o.time_limit(time_limit),
            seed=seed,
            encoding=encoding,
            progress=progress,
        )
    report(result, as_json, result.write(folder))


@with_demand
def sensitivity(
    corridor: o.Corridor,
    vary: Annotated[
        list[str],
        Option(metavar="KEY=LOW:HIGH", help="As in rules.dwell_s=30:90. One for each key."),
    ],
    signalling: o.Level,
    patterns: o.Patterns = None,
    of: Annotated[
        str | None,
        Option(
            metavar="FIGURE",
            help="headway, cycle or travel-time; with --leader the headway, else the cycle.",
        ),
    ] = None,
    leader: Annotated[str | None, Option(metavar="STOCK:STOPS", help="For a headway.")] = None,
    follower: Annotated[
        str | None, Option(metavar="STOCK:STOPS", help="By default as the leader.")
    ] = None,
    variant: o.Variant = None,
    prefer: o.Prefer = "travel-time",
    samples: Annotated[int, Option(metavar="N", help="A power of two.")] = 256,
    demand: "vcplan.Demand | None" = None,
    out: o.Out = None,
    workers: o.Workers = None,
    cluster: o.Cluster = None,
    seed: o.Seed = 0,
    encoding: o.Encoding = None,
    as_json: o.Json = False,
) -> None:
    """Which inputs a headway, a cycle or a travel time depends on most."""
    folder = o.out_folder(out, corridor, "sensitivity")
    with _resumable("Runs") as progress:
        result = vcplan.sensitivity(
            corridor,
            patterns,
            vary=_by_key(vary),
            signalling=signalling,
            of=of,
            leader=leader,
            follower=follower,
            variant=variant,
            prefer=prefer,
            samples=samples,
            demand=demand,
            resume=folder,
            workers=workers,
            cluster=cluster,
            seed=seed,
            encoding=encoding,
            progress=progress,
        )
    report(result, as_json, result.write(folder))


@contextmanager
def _resumable(what: str) -> Iterator[Callable[[int, int], None]]:
    try:
        with progress_bar(what) as progress:
            yield progress
    except KeyboardInterrupt:
        tell("Stopped. Finished cases are saved; run the same command to carry on.")
        raise


def _by_key(items: list[str]) -> dict[str, str]:
    vary: dict[str, str] = {}
    for item in items:
        key, _, values = (part.strip() for part in item.rpartition("="))
        if not key:
            raise InputError(
                f"cannot read {item!r}.", "Write KEY=VALUES, as in rules.dwell_s=30,90.", "vary"
            )
        if key in vary:
            raise InputError(f"{key} is given twice.", "Give all its values at once.", "vary")
        vary[key] = values
    return vary
