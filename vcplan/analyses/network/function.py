"""`vcplan.network`."""

import datetime
import os
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from vcplan.analyses.common.arguments import command, date_from, search_limits
from vcplan.analyses.network.model import Network
from vcplan.analyses.network.reader import read_network
from vcplan.analyses.network.result import NetworkCapacity
from vcplan.analyses.network.run import run_network
from vcplan.formats.yaml.documents import Source
from vcplan.formats.yaml.tree import parse_yaml
from vcplan.model.base import HOUR_S
from vcplan.model.errors import InputError
from vcplan.model.validation import validated
from vcplan.report.inputs import Inputs


def network(
    source: Source | Mapping[str, Any],
    *,
    route: str | Sequence[str] = (),
    date: str | datetime.date | None = None,
    window_s: int | None = None,
    step_s: int | None = None,
    headway_s: float | str | None = None,
    quick: bool = False,
    time_limit_s: float = 60.0,
    seed: int = 0,
    encoding: str | None = None,
) -> NetworkCapacity:
    """The most trains that lines on shared track can run.

    Args:
        source: A network file or a dict with its keys, a bundled name, or a GTFS feed.
        route: For a feed, the routes to take.
        date: For a feed, the day of service.
        window_s: The time to fill with trains, in place of the file's.
        step_s: The grid of start times, in place of the file's.
        headway_s: In seconds or as a level, in place of the file's.
        quick: Run the greedy pass alone.
        time_limit_s: For the whole search.
        seed: For the random choices.
        encoding: Of text files that are not UTF-8 or Windows-1252.

    Example:
        >>> result = vcplan.network("fork", quick=True)
        >>> len(result.timetable) == result.trains <= result.bound
        True
    """
    notes: list[str] = []
    limits, day, derived = search_limits(time_limit_s, seed), date_from(date), ""
    routes = (
        [name.strip() for name in route.split(",") if name] if isinstance(route, str) else route
    )
    if isinstance(source, str | os.PathLike) and _is_feed(Path(source)):
        from vcplan.analyses.network.from_feed import network_text
        from vcplan.formats.gtfs.feed import Feed  # these load pandas, slowly

        derived = network_text(Feed(Path(source), notes, encoding), routes, day)
        lines = validated(Network, *parse_yaml(derived, "network.yaml"))
    elif routes or day:
        raise InputError(
            "--route and --date are for a GTFS feed.",
            "Drop them.",
            "network" if isinstance(source, Mapping) else str(source),
        )
    else:
        lines = read_network(source, notes, encoding)
    lines = _with(lines, {"window_s": window_s, "step_s": step_s, "headway_s": headway_s})
    used = {name for _, own in lines.routes for name in own.sections}
    if unused := [section.name for section in lines.sections if section.name not in used]:
        notes.append(f"No route uses {', '.join(unused[:5])}{' and more' * bool(unused[5:])}.")
    found = run_network(lines, *limits, quick)
    today = (lines.today_per_hour or 0) * lines.window_s / HOUR_S
    if today > len(found.starts):
        notes.append(f"Today's peak of {lines.today_per_hour} trains an hour exceeds this result.")
    repeat = command(
        "network",
        {"NETWORK": source},
        route=",".join(routes) or None,
        date=day and str(day),
        window=window_s,
        step=step_s,
        headway=headway_s,
        quick=quick,
        time_limit=None if quick else time_limit_s,
        seed=seed,
        encoding=encoding,
    )
    return NetworkCapacity(found, notes, Inputs(repeat, network=lines), derived)


def _is_feed(path: Path) -> bool:
    if os.path.isdir(path):
        return any(path.glob("*.txt")) or any(path.glob("*.zip"))
    return os.path.isfile(path) and (path.suffix == ".zip" or zipfile.is_zipfile(path))


def _with(lines: Network, values: dict[str, Any]) -> Network:
    if not (given := {key: value for key, value in values.items() if value is not None}):
        return lines
    try:
        data = lines.model_dump(by_alias=True, exclude_unset=True)
        return validated(Network, data | given, lines.origin)
    except InputError as error:
        flags = ", ".join(key.removesuffix("_s") for key in given)
        raise InputError(error.cause, error.remedy, flags) from None
