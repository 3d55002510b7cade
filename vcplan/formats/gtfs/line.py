"""One line of stations from trips of which none need cover it all."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from vcplan.formats.gtfs.geometry import straight_m
from vcplan.formats.gtfs.trips import FeedStop, Pattern, StopTime, Trip
from vcplan.formats.tables.names import Names
from vcplan.model.errors import InputError

MOST_DETOUR = 1.15  # through a station that still counts as on the way


def with_loops_cut(trip: Trip) -> list[Trip]:
    """A trip that doubles back, as its parts that do not. One round a ring stays whole."""
    runs: list[list[StopTime]] = [[]]
    seen: dict[FeedStop, int] = {}
    for stop in trip.stops:
        if stop.station in seen:
            if not runs[1:] and seen[stop.station] == 0 and len(seen) > 2:
                return [trip]
            runs.append(runs[-1][-1:])
            seen = {runs[-1][0].station: 0}
        seen[stop.station] = len(seen)
        runs[-1].append(stop)
    return trip.split(runs) if runs[1:] else [trip]


def leads(trips: Sequence[Trip], origin: str | None, destination: str | None) -> bool:
    """Whether the trips lead from the one to the other; either may be left open."""
    links = {link for trip in trips for link in pairwise(trip.pattern)}
    names = _names({station for link in links for station in link})
    try:
        first, last = (None if text is None else names[text] for text in (origin, destination))
    except InputError:
        return False
    onward = reached(first, links) if first else {station for _, station in links}
    return last in onward if last else bool(onward)


def reached(start: FeedStop, links: Iterable[tuple[FeedStop, FeedStop]]) -> set[FeedStop]:
    onward = defaultdict(list)
    for a, b in links:
        onward[a].append(b)
    found, waiting = set[FeedStop](), [start]
    while waiting:
        new = set(onward[waiting.pop()]) - found
        found |= new
        waiting += new
    return found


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
        opened += trip.split(kept) if runs[1:] else [trip]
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
            "Open a ring with --from and --to at two different stations, or name one route and "
            "add the others with --all-routes.",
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


def with_stations_between(line: Sequence[FeedStop], others: Iterable[Pattern]) -> list[FeedStop]:
    """With those at which only the others call, if the map puts them on the way."""
    line = list(line)
    for pattern in dict.fromkeys(others):
        on_line = [k for k, station in enumerate(pattern) if station in line]
        for start, end in pairwise(on_line):
            for k in range(start + 1, end):
                before = next(station for station in pattern[k::-1] if station in line)
                places = range(line.index(before) + 1, line.index(pattern[end]) + 1)
                detours = [(detour([line[p - 1], pattern[k], line[p]]), p) for p in places]
                if pattern[k] not in line and detours and min(detours)[0] <= MOST_DETOUR:
                    line.insert(min(detours)[1], pattern[k])
    return line


def detour(three: Sequence[FeedStop]) -> float:
    """How much longer the way is through the middle one; infinite without coordinates."""
    if len(points := [station.point for station in three if station.point]) < 3:
        return math.inf
    via_m = straight_m(points[0], points[1]) + straight_m(points[1], points[2])
    return via_m / max(1.0, straight_m(points[0], points[2]))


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
        detours.append((detour(three), k))
    rejoins = after >= 0 and before < len(line)
    if not detours or min(detours)[0] > (MOST_DETOUR if rejoins else 1.01):
        return False
    line.insert(min(detours)[1], station)
    notes.append(
        f"No trip settles where {station.name} lies on the line; it is placed by its coordinates."
    )
    return True
