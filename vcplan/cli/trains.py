"""Commands about given trains."""

from typing import Annotated

from typer import Exit, Option

import vcplan
from vcplan.cli import options as o
from vcplan.cli.console import report

Train = Annotated[
    str, Option(metavar="STOCK:STOPS", help="STOPS is all, none, major or codes with commas.")
]
Direction = Annotated[str, Option(metavar="out|return", help="With return, on the way back.")]


def runtime(
    corridor: o.Corridor,
    stock: Annotated[
        str | None, Option(metavar="NAME", help="By default the corridor's first.")
    ] = None,
    stops: Annotated[
        str, Option(metavar="STOPS", help="all, none, major, or codes with commas.")
    ] = "all",
    supplement: o.Supplement = 0.0,
    driving: o.Driving = "cruise",
    units: o.Units = 1,
    cruise: o.Cruise = None,
    tracks: o.Tracks = "",
    direction: Direction = "out",
    encoding: o.Encoding = None,
    as_json: o.Json = False,
) -> None:
    """Running times and energy, leg by leg."""
    result = vcplan.running_times(
        corridor,
        stock,
        stops,
        supplement=supplement,
        driving=driving,
        units=units,
        cruise_kmh=cruise,
        tracks=o.tracks_from(tracks),
        direction=direction,
        encoding=encoding,
    )
    report(result, as_json)


def headway(
    corridor: o.Corridor,
    leader: Train,
    follower: Train,
    signalling: o.Level,
    dwell: Annotated[
        float | None, Option(metavar="SECONDS", help="By default the station's own, or 60.")
    ] = None,
    supplement: o.Supplement = 0.0,
    driving: o.Driving = "cruise",
    leader_units: o.Units = 1,
    follower_units: o.Units = 1,
    leader_cruise: o.Cruise = None,
    follower_cruise: o.Cruise = None,
    leader_tracks: o.Tracks = "",
    follower_tracks: o.Tracks = "",
    rear_berths: Annotated[
        str, Option(metavar="CODES", help="Where the follower halts behind the leader.")
    ] = "",
    direction: Direction = "out",
    encoding: o.Encoding = None,
    as_json: o.Json = False,
) -> None:
    """The minimum headway of two trains: where it binds and what it is made of."""
    result = vcplan.minimum_headway(
        corridor,
        leader,
        follower,
        signalling,
        dwell_s=dwell,
        supplement=supplement,
        driving=driving,
        leader_units=leader_units,
        follower_units=follower_units,
        leader_cruise_kmh=leader_cruise,
        follower_cruise_kmh=follower_cruise,
        leader_tracks=o.tracks_from(leader_tracks),
        follower_tracks=o.tracks_from(follower_tracks),
        rear_berths=o.items(rear_berths),
        direction=direction,
        encoding=encoding,
    )
    report(result, as_json)


def braking(
    corridor: o.Corridor,
    at: Annotated[float, Option(metavar="M", help="The position of the target.")],
    stock: Annotated[
        str | None, Option(metavar="NAME", help="By default the first that has etcs.")
    ] = None,
    to: Annotated[
        float | None, Option(metavar="KMH", help="The speed there; by default it is a stop.")
    ] = None,
    units: o.Units = 1,
    direction: Direction = "out",
    out: o.Out = None,
    encoding: o.Encoding = None,
    as_json: o.Json = False,
) -> None:
    """The ETCS braking curves to a stop, or to a lower speed."""
    folder = o.out_folder(out, corridor, "braking")
    result = vcplan.braking_curves(
        corridor, stock, at_m=at, to_kmh=to, units=units, direction=direction, encoding=encoding
    )
    report(result, as_json, result.write(folder))


def check(
    corridor: o.Corridor,
    timetable: o.Timetable,
    signalling: o.Level,
    patterns: Annotated[
        str | None,
        Option(
            "--patterns", metavar="FILE", help="A pattern file whose rules on platoons must hold."
        ),
    ] = None,
    times: o.Times = None,
    encoding: o.Encoding = None,
    as_json: o.Json = False,
) -> None:
    """Find the conflicts in a timetable. Exits with 1 if there are any."""
    result = vcplan.check(
        corridor, timetable, signalling, patterns=patterns, times=times, encoding=encoding
    )
    report(result, as_json)
    raise Exit(0 if result.ok else 1)
