"""One line of stations from trips of which none need cover it all, and the distances along it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import accumulate, pairwise
from statistics import median

from vcplan.formats.gtfs.feed import Feed
from vcplan.formats.gtfs.geometry import along_shape_m, straight_m
from vcplan.formats.gtfs.trips import FeedStop, StopTime, Trip, number
from vcplan.formats.tables.names import Names
from vcplan.model.corridor import MIN_SPACING_M
from vcplan.model.errors import InputError

_UNITS_M = {"metres": 1.0, "kilometres": 1000.0, "miles": 1609.344, "feet": 0.3048}
_ON_SHAPE_M = 400


def with_rings_opened(
    trips: list[Trip], origin: str | None, destination: str | None, notes: list[str]
) -> list[Trip]:
    """If trips go round, their parts that neither run into `origin` nor on from `destination`."""
    if origin is None or destination is None:
        return trips
    try:
        TopologicalSorter(_predecessors(trips)).prepare()
        return trips
    except CycleError:
        names = _names({station for trip in trips for station in trip.pattern})
    first, last = names[origin], names[destination]
    if first == last:
        return trips
    opened, cut = [], 0
    for trip in trips:
        runs: list[list[StopTime]] = [[]]
        for stop in trip.stops:
            if runs[-1] and (stop.station == first or runs[-1][-1].station == last):
                runs.append([])
            runs[-1].append(stop)
        kept = [r for r in runs if r[1:] and (r[0].station == first or r[-1].station == last)]
        parts = trip.split(kept) if runs[1:] else [trip]
        opened += [replace(p, ends=p.stops[-1:] == trip.stops[-1:]) for p in parts]
        cut += len(runs) > 1
    notes.append(f"These trips go round; {cut} are cut to run from {first.name} to {last.name}.")
    return opened or trips


def _predecessors(trips: Sequence[Trip]) -> dict[FeedStop, set[FeedStop]]:
    graph: dict[FeedStop, set[FeedStop]] = defaultdict(set)
    for pattern in sorted({trip.pattern for trip in trips}):
        for before, station in pairwise(pattern):
            graph[station].add(before)
    return graph


def _names(stations: Iterable[FeedStop]) -> Names[FeedStop]:
    places = sorted(stations)
    return Names("station", ((s.id, s) for s in places), ((s.name, s) for s in places))


def stations_in_order(
    trips: Sequence[Trip], origin: str | None, destination: str | None, notes: list[str]
) -> list[FeedStop]:
    graph = _predecessors(trips)
    try:
        order = list(TopologicalSorter({s: sorted(graph[s]) for s in sorted(graph)}).static_order())
    except CycleError as error:
        raise InputError(
            f"these trips go round or both ways through {error.args[1][0].name}.",
            "Open a ring with --from and --to at two different stations, or choose routes that "
            "run one way along one line.",
        ) from None
    if not order:
        raise InputError("no trip has two stops.", "Check stop_times.txt.")
    earlier: dict[FeedStop, set[FeedStop]] = {}
    for station in order:
        earlier[station] = set().union(graph[station], *(earlier[s] for s in graph[station]))
    names = _names(order)
    first, last = (None if text is None else names[text] for text in (origin, destination))
    if first and last and first not in earlier[last]:
        raise InputError(
            f"no trips lead from {first.name} to {last.name}.",
            "Swap them, or try the other direction.",
        )
    inside = [
        s
        for s in order
        if (first is None or s == first or first in earlier[s])
        and (last is None or s == last or s in earlier[last])
    ]
    callers: dict[FeedStop, set[int]] = defaultdict(set)
    for k, trip in enumerate(trips):
        for station in trip.pattern:
            callers[station].add(k)
    chains: dict[FeedStop, list[FeedStop]] = {}
    for station in inside:
        ways = (chains[s] for s in sorted(graph[station]) if s in chains)
        chains[station] = [*_most_used(ways, callers), station]
    line = chains[last] if first and last else max(chains.values(), key=len)
    off = [
        station
        for station in inside
        if station not in line and not _fitted_in(line, station, earlier, notes)
    ]
    if off and not (first and last):
        starts = [s.name for s in inside if not earlier[s].intersection(inside)]
        ends = [s.name for s in inside if not any(s in earlier[other] for other in inside)]
        raise InputError(
            f"these routes branch: {', '.join(s.name for s in off[:6])} do not lie on one line "
            "with the rest.",
            f"Pick the ends with --from ({' or '.join(starts)}) and --to ({' or '.join(ends)}).",
        )
    if off:
        notes.append(
            f"There is more than one way from {line[0].name} to {line[-1].name}. The one that "
            f"most trips use is taken, not that through {off[0].name}."
        )
    if left := [station.name for station in order if station not in line]:
        notes.append(
            f"Not on the line from {line[0].name} to {line[-1].name}, and left out: "
            f"{', '.join(left)}."
        )
    return line


def _most_used(
    ways: Iterable[list[FeedStop]], callers: Mapping[FeedStop, set[int]]
) -> list[FeedStop]:
    """Ways are compared where they differ, so one that only skips stations never wins."""

    def use(way: list[FeedStop], other: list[FeedStop]) -> tuple[int, int]:
        return len({trip for s in set(way) - set(other) for trip in callers[s]}), len(way)

    best: list[FeedStop] = []
    for way in ways:
        if use(way, best) > use(best, way):
            best = way
    return best


def _fitted_in(
    line: list[FeedStop],
    station: FeedStop,
    earlier: dict[FeedStop, set[FeedStop]],
    notes: list[str],
) -> bool:
    """Where trips leave its place open, as under skip-stop working, the map decides."""
    after = max((k for k, s in enumerate(line) if s in earlier[station]), default=-1)
    before = min((k for k, s in enumerate(line) if station in earlier[s]), default=len(line))
    detours = []
    for k in range(after + 1, before + 1):
        # At an end of the line it is the old end station that must lie in between.
        three = (
            [station, *line[:2]]
            if k == 0
            else [*line[-2:], station]
            if k == len(line)
            else [line[k - 1], station, line[k]]
        )
        if len(points := [s.point for s in three if s.point]) == 3:
            via_m = straight_m(points[0], points[1]) + straight_m(points[1], points[2])
            detours.append((via_m / max(1.0, straight_m(points[0], points[2])), k))
    rejoins = after >= 0 and before < len(line)
    if not detours or min(detours)[0] > (1.15 if rejoins else 1.01):
        return False
    line.insert(min(detours)[1], station)
    notes.append(
        f"No trip settles where {station.name} lies on the line; it is placed by its coordinates."
    )
    return True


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
