"""The trips that run along a line on one day, one way or both."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from vcplan.formats.gtfs.day import Day
from vcplan.formats.gtfs.directions import by_direction
from vcplan.formats.gtfs.line import leads, with_loops_cut
from vcplan.formats.gtfs.routes import Routes
from vcplan.formats.gtfs.stops import as_called, misplaced
from vcplan.formats.gtfs.trips import FeedStop, Trip
from vcplan.model.errors import Caution


class Request(NamedTuple):
    """What the user asks for."""

    routes: Sequence[str]
    direction: int | None = None  # of the way out
    origin: str | None = None
    destination: str | None = None
    all_routes: bool = False
    both_ways: bool = False


class ChosenTrips:
    """The chosen routes' trips out and any back, and those of others on the same stations."""

    def __init__(self, day: Day, routes: Routes, ids: Sequence[str], request: Request) -> None:
        self._day, self._routes, self._ids, self._request = day, routes, ids, request
        notes = self._notes = day.feed.notes
        trips = [part for trip in day.trips(ids) for part in with_loops_cut(trip)]
        ways = by_direction(trips, notes)
        names = [as_called(own) for own in ways]
        called = [[trip.at(names[way]) for trip in ways[way]] for way in (0, 1)]
        way = self._direction(called)
        if not called[way]:
            raise day.without_trips(
                f"no trip of {', '.join(request.routes)} runs in direction {way}"
            )
        back = ways[1 - way] if request.both_ways else []
        called_out = {station for trip in ways[way] for station in trip.pattern}
        renamed = {s: own for s, own in as_called(back).items() if s not in called_out} | names[way]
        back = [trip.at(renamed) for trip in back]
        every = [*called[way], *back]
        if cut := {trip.feed_id for trip in every if not (trip.starts and trip.ends)}:
            notes.append(f"{len(cut)} trip(s) double back, and are cut where they turn.")
        self._renamed = renamed, misplaced(every, notes)
        self.trips = [trip.at(self._renamed[1]) for trip in called[way]]
        self.back = [trip.at(self._renamed[1]) for trip in back]

    def _direction(self, ways: Sequence[Sequence[Trip]]) -> int:
        _, asked, origin, destination, _, both_ways = self._request
        way = int(bool(ways[1]) and not ways[0]) if asked is None else asked
        if not leads(ways[way], origin, destination) and leads(ways[1 - way], origin, destination):
            if asked is None or (origin and destination):
                taken = "the way out" if both_ways else "taken"
                self._notes.append(f"Those ends are in direction {1 - way}, so that is {taken}.")
                return 1 - way
        elif asked is None and not both_ways:
            self._notes.append(f"No direction was given, so {way} is taken.")
        return way

    def others(self, line: Sequence[FeedStop]) -> list[Trip]:
        """Names the other routes along the line, and gives their trips if all are asked for."""
        day, counts = self._day, Counter[str]()
        along = day.others_along(line, self._ids)
        for trip_id, route in along.items():
            counts[route] += day.frequencies.count(trip_id)
        listed = ", ".join(f"{self._routes.title(r)}: {n}" for r, n in counts.most_common())
        if not self._request.all_routes:
            if along:
                caution = Caution(
                    f"Other rail routes run between two or more of these stations, and are left "
                    f"out (trips of {listed}). If they share the track, the line is fuller than "
                    "any figure will say: take them in with --all-routes."
                )
                self._notes.append(caution)
            return []
        self._notes.append(
            f"Other rail routes are taken to share the track (trips of {listed})."
            if along
            else "No other rail route runs between two of these stations."
        )
        rank, found = {station: k for k, station in enumerate(line)}, []
        for trip in day.trips_by_id(along):
            for part in with_loops_cut(trip.at(self._renamed[0]).at(self._renamed[1])):
                ranks = [rank[station] for station in part.pattern if station in rank]
                found += [part] if ranks[1:] and ranks != sorted(ranks, reverse=True) else []
        return found
