"""Arguments and flags that read the same in every command."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from vcplan.model.errors import InputError

_LEVELS = "The levels are norms, 2-aspect to 12-aspect, etcs-l2, hybrid-l3, mb, ohdmb and vc."

Corridor = Annotated[
    str, Argument(metavar="CORRIDOR", help="A corridor file, or the name of a bundled one.")
]
Patterns = Annotated[
    str | None,
    Argument(metavar="[PATTERNS]", help="A pattern file, or the name of a bundled one."),
]
Trains = Annotated[
    str | None,
    Argument(metavar="[PATTERNS|TIMETABLE]", help="A pattern file, or a timetable as CSV or xlsx."),
]
From = Annotated[
    str | None, Option("--from", metavar="TIME", help="The start of the timetable's window.")
]
To = Annotated[
    str | None, Option("--to", metavar="TIME", help="The end of the timetable's window.")
]
Timetable = Annotated[Path, Argument(metavar="TIMETABLE", help="A timetable, as CSV or xlsx.")]
Times = Annotated[
    str | None,
    Option(
        "--times",
        metavar="FORM",
        help="Of bare numbers: seconds, minutes, hhmm, hhmmss, hh.mm or days.",
    ),
]
Level = Annotated[str, Option("--signalling", metavar="LEVEL", help=_LEVELS)]
Levels = Annotated[
    str,
    Option("--signalling", metavar="LEVELS", help=f"With commas between them, or all. {_LEVELS}"),
]
Out = Annotated[
    Path | None, Option("--out", metavar="DIR", help="Where to write; by default under reports/.")
]
Json = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Encoding = Annotated[
    str | None,
    Option("--encoding", metavar="NAME", help="Of text files that are not UTF-8 or Windows-1252."),
]
TimeLimit = Annotated[
    float | None, Option("--time-limit", metavar="SECONDS", help="For the whole command.")
]
Date = Annotated[str | None, Option("--date", metavar="YYYY-MM-DD", help="The day of service.")]
Workers = Annotated[
    int | None, Option("--workers", metavar="N", help="Processes to use; by default all cores.")
]
Cluster = Annotated[
    str | None, Option("--cluster", metavar="ADDRESS", help="A Dask scheduler to run on instead.")
]
Prefer = Annotated[
    str,
    Option(
        "--prefer",
        metavar="travel-time|frequency",
        help="Recommend the lowest travel time, or the most trains.",
    ),
]
Seed = Annotated[int, Option("--seed", metavar="N", help="For the random choices.")]
Variant = Annotated[
    str | None, Option(metavar="NAME", help="As a study names it; by default the recommended one.")
]
Supplement = Annotated[
    float, Option(metavar="SHARE", help="Share added to each leg's running time, as in 0.05.")
]
Driving = Annotated[str, Option(metavar="cruise|coast", help="How the supplement is spent.")]
Tracks = Annotated[
    str, Option(metavar="CODE=TRACK,...", help="Tracks other than each station's first.")
]
Units = Annotated[int, Option(metavar="N", help="Units in the train.")]
Cruise = Annotated[float | None, Option(metavar="KMH", help="Cruising speed below the limit.")]


def time_limit(seconds: float | None) -> dict[str, Any]:
    """As an argument, which is left out unless the flag is given."""
    return {} if seconds is None else {"time_limit_s": seconds}


def items(text: str) -> list[str]:
    return [item.strip() for item in text.split(",") if item.strip()]


def tracks_from(text: str) -> dict[str, str]:
    tracks = {}
    for item in items(text):
        code, _, track = item.rpartition("=")
        if not code:
            raise InputError(f"cannot read {item!r}.", "Write CODE=TRACK, as in B=loop.", "tracks")
        tracks[code.strip()] = track.strip()
    return tracks


def out_folder(out: Path | None, source: str | Path, job: str = "") -> Path:
    from vcplan.formats.folder import require_folder

    folder = out or Path("reports", Path(source).stem, job)
    require_folder(folder)
    return folder
