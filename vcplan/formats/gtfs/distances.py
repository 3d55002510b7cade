"""How far along the line each station lies."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import accumulate, pairwise
from statistics import median

from vcplan.formats.gtfs.feed import Feed
from vcplan.formats.gtfs.geometry import along_shape_m, straight_m
from vcplan.formats.gtfs.trips import FeedStop, Trip, number
from vcplan.model.corridor import MIN_SPACING_M
from vcplan.model.errors import InputError

_UNITS_M = {"metres": 1.0, "kilometres": 1000.0, "miles": 1609.344, "feet": 0.3048}


_ON_SHAPE_M = 400


def positions_m(
    feed: Feed, line: Sequence[FeedStop], trips: Sequence[Trip]
) -> tuple[list[float], list[str]]:
    """Each station's position, and where the distance up to it comes from."""
    links = list(pairwise(line))
    crow_m = [straight_m(a.point, b.point) if a.point and b.point else None for a, b in links]
    stated_m = _stated_m(feed, links, crow_m, trips)
    shaped_m = _shaped_m(feed, line, trips) if len(stated_m) < len(links) else {}
    lengths_m, sources = [], [""]
    for k, (a, b) in enumerate(links):
        ways = (
            (stated_m.get(k), "shape_dist_traveled"),
            (shaped_m.get(k), "shapes.txt"),
            (crow_m[k], "straight line"),
        )
        sound = [
            (m, source)
            for m, source in ways
            if m and m >= max(MIN_SPACING_M, 0.8 * (crow_m[k] or 0))
        ]
        if not sound:
            raise InputError(
                f"nothing gives the distance from {a.name} to {b.name}.",
                "Give both their own stop_lat and stop_lon.",
                feed.place("stops.txt"),
            )
        lengths_m.append(sound[0][0])
        sources.append(sound[0][1])
    counts = Counter(sources[1:])
    feed.notes.append(
        f"Distances come from: {', '.join(f'{source} ({n})' for source, n in counts.items())}."
    )
    return [float(round(at_m)) for at_m in accumulate(lengths_m, initial=0.0)], sources


def _stated_m(
    feed: Feed,
    links: list[tuple[FeedStop, FeedStop]],
    crow_m: list[float | None],
    trips: Sequence[Trip],
) -> dict[int, float]:
    found: dict[int, list[float]] = defaultdict(list)
    index = {link: k for k, link in enumerate(links)}
    for a, b in (pair for trip in trips for pair in pairwise(trip.stops)):
        if (
            a.distance is not None
            and b.distance is not None
            and b.distance > a.distance
            and (a.station, b.station) in index
        ):
            found[index[a.station, b.station]].append(b.distance - a.distance)
    stated = {k: median(values) for k, values in found.items()}
    if not stated:
        return {}
    # GTFS leaves the unit open; the right one makes the line a little longer than the crow flies.
    per_unit_m = [m / stated[k] for k, m in enumerate(crow_m) if m and k in stated]
    guess_m = median(per_unit_m) if per_unit_m else 1.0 if median(stated.values()) > 100 else 1000.0
    unit = next((name for name, unit_m in _UNITS_M.items() if 0.9 <= unit_m / guess_m <= 1.4), None)
    if unit is None:
        feed.notes.append("shape_dist_traveled is in no known unit; it is scaled to the map.")
    else:
        feed.notes.append(f"shape_dist_traveled is taken to be in {unit}.")
    return {k: value * (_UNITS_M[unit] if unit else guess_m) for k, value in stated.items()}


def _shaped_m(feed: Feed, line: Sequence[FeedStop], trips: Sequence[Trip]) -> dict[int, float]:
    rank, spans = {station: k for k, station in enumerate(line)}, dict[str, set[int]]()
    for trip in trips:
        spans.setdefault(trip.shape, set()).update(
            rank[s.station] for s in trip.stops if s.station in rank
        )
    columns = ["shape_id", "shape_pt_sequence", "shape_pt_lat", "shape_pt_lon"]
    table = feed.table("shapes.txt", columns, (), ("shape_id", spans), needed=False)
    shapes: dict[str, list[tuple[float, ...]]] = defaultdict(list)
    for row, shape, *texts in table.itertuples():
        shapes[shape].append(
            tuple(number(text, feed.place("shapes.txt", row)) or 0.0 for text in texts)
        )
    lengths_m: dict[int, float] = {}
    for shape in sorted(shapes, key=lambda shape: -len(spans[shape])):
        covered = range(min(spans[shape], default=0), max(spans[shape], default=0) + 1)
        points = [point for k in covered if (point := line[k].point)]
        if (
            len(shapes[shape]) < 2
            or len(points) < len(covered)
            or lengths_m.keys() >= set(covered[:-1])
        ):
            continue
        corners = [(lat, lon) for _, lat, lon in sorted(shapes[shape])]
        # Some feeds draw one shape for both directions.
        fits = [along_shape_m(way, points) for way in (corners, corners[::-1])]
        placed = min(fits, key=lambda fit: sum(off_m for _, off_m in fit))
        for k, (a, b) in zip(covered, pairwise(placed), strict=False):
            if max(a[1], b[1]) < _ON_SHAPE_M:
                lengths_m.setdefault(k, b[0] - a[0])
    return lengths_m
