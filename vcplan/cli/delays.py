"""The command that asks what running closer costs in delay."""

from typing import Annotated

from typer import Option

import vcplan
from vcplan.cli import options as o
from vcplan.cli.console import progress_bar, report
from vcplan.cli.demand import with_demand

Mean = Annotated[float, Option(metavar="SECONDS", help="Their mean delay.")]
Distribution = Annotated[str, Option(metavar="NAME", help="exponential, uniform, fixed or pareto.")]


@with_demand
def delays(
    corridor: o.Corridor,
    patterns: o.Trains = None,
    signalling: o.Levels = "mb,vc",
    variant: Annotated[
        str | None, Option(metavar="NAME", help="As in study, or today; by default the best.")
    ] = None,
    cycles: Annotated[
        int | None,
        Option(metavar="N", help="Cycles an hour; by default as study runs the variant."),
    ] = None,
    prefer: o.Prefer = "travel-time",
    demand: "vcplan.Demand | None" = None,
    time_limit: o.TimeLimit = None,
    from_time: o.From = None,
    to_time: o.To = None,
    times: o.Times = None,
    hours: Annotated[int, Option(metavar="N", help="To simulate at each frequency.")] = 2000,
    seed: o.Seed = 0,
    entry_share: Annotated[float, Option(metavar="SHARE", help="Of trains that enter late.")] = 0.3,
    entry_mean: Mean = 90,
    entry_distribution: Distribution = "exponential",
    dwell_share: Annotated[float, Option(metavar="SHARE", help="Of calls that overrun.")] = 0.2,
    dwell_mean: Mean = 20,
    dwell_distribution: Distribution = "exponential",
    min_dwell: Annotated[
        float | None, Option(metavar="SECONDS", help="Of a late train; by default as planned.")
    ] = None,
    recoverable: Annotated[
        float, Option(metavar="SHARE", help="Of the supplement, which a late train makes up.")
    ] = 1,
    punctual: Annotated[
        float, Option(metavar="SECONDS", help="The most delay that counts as punctual.")
    ] = 180,
    turn: Annotated[
        float | None,
        Option(metavar="SECONDS", help="The least in a timetable; by default 300, or as written."),
    ] = None,
    out: o.Out = None,
    encoding: o.Encoding = None,
    as_json: o.Json = False,
) -> None:
    """Knock-on delays and punctuality, by seeded simulation."""
    folder = o.out_folder(out, corridor, "delays")
    with progress_bar("Planning and simulating") as progress:
        result = vcplan.delays(
            corridor,
            patterns,
            signalling=signalling,
            variant=variant,
            cycles=cycles,
            prefer=prefer,
            demand=demand,
            **o.time_limit(time_limit),
            from_time=from_time,
            to_time=to_time,
            times=times,
            hours=hours,
            seed=seed,
            entry_share=entry_share,
            entry_mean_s=entry_mean,
            entry_distribution=entry_distribution,
            dwell_share=dwell_share,
            dwell_mean_s=dwell_mean,
            dwell_distribution=dwell_distribution,
            min_dwell_s=min_dwell,
            recoverable=recoverable,
            punctual_s=punctual,
            turn_s=turn,
            encoding=encoding,
            progress=progress,
        )
    report(result, as_json, result.write(folder))
