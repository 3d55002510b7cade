"""How far along the line each station lies."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise
from statistics import median

from vcplan.formats.gtfs.feed import Feed
from vcplan.formats.gtfs.geometry import along_shape_m, straight_m
from vcplan.formats.gtfs.trips import FeedStop, Trip, number
from vcplan.model.corridor import MIN_SPACING_M
from vcplan.model.errors import InputError

Link = tuple[FeedStop, FeedStop]

# Sources of a distance that are no more than a guess.
STRAIGHT, SCALED, BY_TIME = "straight line", "scaled shape_dist_traveled", "running time"
_UNITS_M = {"feet": 0.3048, "metres": 1.0, "kilometres": 1000.0, "miles": 1609.344}


_ON_SHAPE_M = 400


def positions_m(
    feed: Feed, line: Sequence[FeedStop], trips: Sequence[Trip]
) -> tuple[list[float], list[str]]:
    """Each station's position, and where the distance up to it comes from."""
    links = list(pairwise(line))
    crow_m = {
        k: straight_m(a.point, b.point) for k, (a, b) in enumerate(links) if a.point and b.point
    }
    shaped_m = _shaped_m(feed, line, trips)
    stated_m, stated = _stated_m(feed, links, crow_m | shaped_m, trips)
    found: dict[int, tuple[float, str]] = {}
    for source, by_link in ((STRAIGHT, crow_m), ("shapes.txt", shaped_m), (stated, stated_m)):
        for k, length_m in by_link.items():
            if length_m >= max(MIN_SPACING_M, 0.8 * crow_m.get(k, 0)):
                found[k] = length_m, source
    found |= _by_running_time(links, found, trips)
    for a, b in (link for k, link in enumerate(links) if k not in found):
        raise InputError(
            f"nothing gives the distance from {a.name} to {b.name}.",
            "Give both their own stop_lat and stop_lon.",
            feed.place("stops.txt"),
        )
    lengths_m = [found[k][0] for k in range(len(links))]
    sources = ["", *(found[k][1] for k in range(len(links)))]
    counts = Counter(sources[1:])
    feed.notes.append(
        f"Distances come from: {', '.join(f'{source} ({n})' for source, n in counts.items())}."
    )
    return [float(round(at_m)) for at_m in accumulate(lengths_m, initial=0.0)], sources


def _by_running_time(
    links: list[Link], known: Mapping[int, tuple[float, str]], trips: Sequence[Trip]
) -> dict[int, tuple[float, str]]:
    """Next to a station without coordinates, at the usual speed of the other stretches."""
    times_s: dict[Link, list[float]] = defaultdict(list)
    for a, b in (pair for trip in trips for pair in pairwise(trip.stops)):
        if a.departure_s is not None and b.departure_s is not None:
            times_s[a.station, b.station].append(b.departure_s - a.departure_s)
    usual_s = {k: max(30, median(times_s[link])) for k, link in enumerate(links) if link in times_s}
    speeds_mps = [known[k][0] / time_s for k, time_s in usual_s.items() if k in known]
    for k, ((before, here), (_, after)) in enumerate(pairwise(links)):
        if before.point and after.point and {k, k + 1} <= usual_s.keys() - known.keys():
            across_m = straight_m(before.point, after.point)
            speeds_mps += [] if here.point else [across_m / (usual_s[k] + usual_s[k + 1])]
    return {
        k: (max(MIN_SPACING_M, median(speeds_mps) * time_s), BY_TIME)
        for k, time_s in usual_s.items()
        if speeds_mps and k not in known and not all(station.point for station in links[k])
    }


def _stated_m(
    feed: Feed, links: list[Link], mapped_m: Mapping[int, float], trips: Sequence[Trip]
) -> tuple[dict[int, float], str]:
    """By link, and what to call their source."""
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
        return {}, ""
    # GTFS leaves the unit open. The right one gives the length of the shape, or without a shape
    # somewhat more than the crow flies.
    per_unit_m = [m / stated[k] for k, m in mapped_m.items() if m > 0 and k in stated]
    guess_m = median(per_unit_m) if per_unit_m else 1.0 if median(stated.values()) > 100 else 1000.0
    unit = next((name for name, unit_m in _UNITS_M.items() if 0.9 <= unit_m / guess_m <= 2), None)
    if unit is None:
        feed.notes.append("shape_dist_traveled is in no known unit; it is scaled to the map.")
        return {k: value * guess_m for k, value in stated.items()}, SCALED
    feed.notes.append(f"shape_dist_traveled is taken to be in {unit}.")
    return {k: value * _UNITS_M[unit] for k, value in stated.items()}, "shape_dist_traveled"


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
        covered_with_points = [k for k in covered if line[k].point]
        points = [point for k in covered if (point := line[k].point)]
        if len(shapes[shape]) < 2 or len(points) < 2 or lengths_m.keys() >= set(covered[:-1]):
            continue
        corners = [(lat, lon) for _, lat, lon in sorted(shapes[shape])]
        # Some feeds draw one shape for both directions.
        fits = [along_shape_m(way, points) for way in (corners, corners[::-1])]
        placed = min(fits, key=lambda fit: sum(off_m for _, off_m in fit))
        for (k, a), (then, b) in pairwise(zip(covered_with_points, placed, strict=True)):
            if then == k + 1 and max(a[1], b[1]) < _ON_SHAPE_M:
                lengths_m.setdefault(k, b[0] - a[0])
    return lengths_m
