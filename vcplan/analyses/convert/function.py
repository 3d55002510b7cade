"""`vcplan.import_gtfs`, `import_track` and `export_gtfs`."""

import datetime
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from pydantic import Field

from vcplan.analyses.common.arguments import date_from, names_from
from vcplan.analyses.convert.result import Converted
from vcplan.formats.folder import write_files, write_keeping_edits
from vcplan.formats.tables.grid import TableSource
from vcplan.formats.tables.timetable_reader import read_timetable
from vcplan.formats.track.importer import corridor_text
from vcplan.formats.yaml.documents import (
    CorridorSource,
    Source,
    read_corridor,
)
from vcplan.model.errors import InputError
from vcplan.model.validation import argument


def import_gtfs(
    feed: Source,
    out: Source | None = None,
    route: str | Sequence[str] | None = None,
    direction: int | str | None = None,
    date: str | datetime.date | None = None,
    *,
    origin: str | None = None,
    destination: str | None = None,
    all_routes: bool = False,
    encoding: str | None = None,
) -> Converted:
    """Write a corridor, patterns and the day's timetable from a GTFS feed.

    Args:
        feed: A zip file or a folder.
        out: The folder to write to; by default the feed's name with `-line`.
        route: The routes to take. Without any, they are only listed in `counts`.
        direction: 0 or 1, as the first of the routes has them; or `both`, for the line with
            its way back and the tracks that its trains suggest.
        date: The day of service; by default one with the most trips.
        origin: The station at which the line begins, for a branch or a ring.
        destination: The one at which it ends.
        all_routes: Also take every other rail route that uses two or more of the stations.
        encoding: Of text files that are not UTF-8 or Windows-1252.

    Example:
        >>> times = {
        ...     "train": ["early", "early", "late", "late"],
        ...     "station": ["Lls", "Almo", "Lls", "Almo"],
        ...     "arrival_s": [0, 720, 900, 1620],
        ...     "departure_s": [60, 780, 960, 1680],
        ... }
        >>> _ = vcplan.export_gtfs("saal", times, "feed.zip")
        >>> len(vcplan.import_gtfs("feed.zip").counts["routes"])
        1
    """
    from vcplan.formats.gtfs import calendar, importer  # these load pandas, slowly
    from vcplan.formats.gtfs.choosing import Request
    from vcplan.formats.gtfs.feed import Feed
    from vcplan.formats.gtfs.routes import route_choices

    notes: list[str] = []
    both_ways = isinstance(direction, str) and direction.strip().casefold() == "both"
    way = None if both_ways else _direction_id(direction)
    day, source = date_from(date), Feed(Path(feed), notes, encoding)
    if not route:
        dates = calendar.Calendar(source)
        choices = {
            "routes": route_choices(source),
            "dates": f"It covers {dates.first} to {dates.last}.",
        }
        return Converted((), choices, tuple(notes))
    routes = names_from(route, "route")
    request = Request(
        routes, way, origin, destination, argument(bool, all_routes, "all routes"), both_ways
    )
    found = importer.import_feed(source, request, day)
    files = write_keeping_edits(
        Path(out or f"{Path(feed).resolve().stem}-line"), found.files, notes
    )
    return Converted(tuple(files), found.figures, tuple(notes))


def _direction_id(direction: int | str | None) -> int | None:
    try:
        way: int | None = argument(Annotated[int, Field(ge=0, le=1)] | None, direction, "direction")
    except InputError:
        raise InputError(f"cannot be {direction!r}.", "Give 0, 1 or both.", "direction") from None
    return way


def import_track(
    file: Source,
    out: Source,
    *,
    stock: Source | None = None,
    speeds: Source | None = None,
    gradients: Source | None = None,
    signals: Source | None = None,
    path: str | None = None,
    encoding: str | None = None,
) -> Converted:
    """Write a corridor file from a railtoolkit path, a TTOBench track, or tables.

    Args:
        file: The path or track, a workbook, or the table of stations.
        out: The corridor file to write.
        stock: A railtoolkit rolling-stock file, or a TTOBench train.
        speeds: A file with the table of speed limits.
        gradients: A file with the table of gradients.
        signals: A file with the table of signals.
        path: Which one, if a railtoolkit file has several.
        encoding: Of text files that are not UTF-8 or Windows-1252.

    Example:
        >>> from pathlib import Path
        >>> _ = Path("stations.csv").write_text("code,km,kmh\\nA,0,120\\nB,4.5,120")
        >>> _ = vcplan.import_track("stations.csv", "line.yaml")
        >>> vcplan.Corridor.load("line.yaml").stations[1].at_m
        4500.0
    """
    notes: list[str] = []
    for source in (file, out, stock, speeds, gradients, signals):
        if not isinstance(source, str | os.PathLike | None):
            remedy = "Give a path. To make a line in code, use Corridor."
            raise InputError(f"got a {type(source).__name__}, but this reads files only.", remedy)
    given = {"speeds": speeds, "gradients": gradients, "signals": signals}
    more = {kind: Path(table) for kind, table in given.items() if table}
    if Path(out).resolve() in [
        Path(source).resolve() for source in (file, stock, *more.values()) if source
    ]:
        raise InputError("that is one of the input files.", "Give --out another name.", str(out))
    text, stations = corridor_text(
        Path(file), Path(stock) if stock else None, more, path, notes, encoding
    )
    files = write_keeping_edits(Path(out).parent, {Path(out).name: text}, notes)
    return Converted(tuple(files), {"stations": stations}, tuple(notes))


def export_gtfs(
    corridor: CorridorSource,
    timetable: TableSource,
    out: Source,
    *,
    date: str | datetime.date | None = None,
    times: str | None = None,
    encoding: str | None = None,
) -> Converted:
    """Write a timetable as a GTFS feed.

    Args:
        corridor: A `Corridor`, a dict with its keys, a path, or the name of a bundled one.
        timetable: A path, a data frame, a dict of columns or a list of rows.
        out: A zip file, or the folder for `gtfs.zip`.
        date: The first day of the year for which it is valid; by default today.
        times: What bare numbers mean: `seconds`, `minutes`, `hhmm`, `hhmmss`, `hh.mm` or `days`.
            By default, whichever fits the line's running times.
        encoding: Of text files that are not UTF-8 or Windows-1252.

    Example:
        >>> times = {
        ...     "train": ["early", "early", "late", "late"],
        ...     "station": ["Lls", "Almo", "Lls", "Almo"],
        ...     "arrival_s": [0, 720, 900, 1620],
        ...     "departure_s": [60, 780, 960, 1680],
        ... }
        >>> vcplan.export_gtfs("saal", times, "feed.zip").counts["trips"]
        2
    """
    from vcplan.formats.gtfs.exporter import feed_bytes

    notes: list[str] = []
    line = read_corridor(corridor, notes, encoding)
    written = read_timetable(timetable, line, notes, encoding, times)
    data = feed_bytes(
        line, line.origin.text, written, date_from(date) or datetime.date.today(), notes
    )
    target = Path(out) if Path(out).suffix.lower() == ".zip" else Path(out, "gtfs.zip")
    counts = {"stations": len(line.stations), "trips": len(written.trains)}
    files = write_files(target.parent, {target.name: data}, notes)
    return Converted(tuple(files), counts, tuple(notes))
