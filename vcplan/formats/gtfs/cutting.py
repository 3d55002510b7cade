"""The parts of trips that lie on the line, with the times that the feed leaves out."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import accumulate, groupby, pairwise

import numpy as np

from vcplan.formats.gtfs.geometry import straight_m
from vcplan.formats.gtfs.line import reached
from vcplan.formats.gtfs.trips import FeedStop, StopTime, Trip
from vcplan.model.errors import InputError

_START_LOSS_S = 30  # about what a train loses in starting from a call, or in braking for one


class Cutter:
    """Cuts trips to one line, and counts what it does to how many."""

    def __init__(
        self, line: Sequence[FeedStop], at_m: Sequence[float], trips: Sequence[Trip]
    ) -> None:
        self._counts = Counter[str]()
        self._first, self._last = line[0], line[-1]
        self._at_m = dict(zip(line, at_m, strict=True))
        self._spacing_m = (at_m[-1] - at_m[0]) / max(1, len(line) - 1)
        links = {link for trip in trips for link in pairwise(trip.pattern)}
        self._before = reached(line[0], ((b, a) for a, b in links if a not in self._at_m))
        self._beyond = reached(line[-1], ((a, b) for a, b in links if b not in self._at_m))

    def all_parts(self, trips: Sequence[Trip], notes: list[str]) -> list[Trip]:
        parts = [part for trip in trips for part in self._parts(trip)]
        notes.extend(f"{count} trip(s) {what}." for what, count in self._counts.items() if count)
        if not parts:
            raise InputError(
                "no trip has two timed stops on the line.", "Check the routes, --from and --to."
            )
        return parts

    def _parts(self, trip: Trip) -> list[Trip]:
        """More than one if the trip leaves the line and comes back. All their stops are timed."""
        timed = [k for k, stop in enumerate(trip.stops) if stop.arrival_s is not None]
        times_s = [time_s or 0.0 for k in timed for time_s in trip.stops[k][1:3]]
        if times_s != sorted(times_s):
            raise InputError(
                f"the times of trip {trip.id} go backwards.",
                "Write times after midnight as 24:00:00 and on.",
            )
        stops = self._filled_in(trip.stops[timed[0] : timed[-1] + 1]) if timed else []
        passes = self._with_passes(stops)
        runs = [
            run
            for on_line, group in groupby(passes, key=lambda stop: stop.station in self._at_m)
            if on_line
            for run in self._onward(group)
            if len(run) > 1
        ]
        if not runs:
            self._counts["have fewer than two timed stops on the line, and are left out"] += 1
            return []
        for what, happened in (
            ("also run beyond the line, or off it", not self._at_m.keys() >= set(trip.pattern)),
            ("have blank times, which are filled in by distance", len(timed) < len(stops)),
            ("start or end without a time, and are cut short", len(stops) < len(trip.stops)),
            ("pass an end of the line, at a time estimated by distance", len(passes) > len(stops)),
            ("leave the line and come back, as a further train", len(runs) > 1),
        ):
            self._counts[what] += happened
        return trip.split(runs)

    def _onward(self, stops: Iterable[StopTime]) -> list[list[StopTime]]:
        """Apart wherever they do not lead further along the line, as on another route's ring."""
        runs: list[list[StopTime]] = []
        for stop in stops:
            if not runs or self._at_m[stop.station] <= self._at_m[runs[-1][-1].station]:
                runs.append([])
            runs[-1].append(stop)
        return runs

    def _along_m(self, stations: Iterable[FeedStop]) -> list[float]:
        def length_m(a: FeedStop, b: FeedStop) -> float:
            if a in self._at_m and b in self._at_m:
                return abs(self._at_m[b] - self._at_m[a])
            return (
                max(1.0, straight_m(a.point, b.point)) if a.point and b.point else self._spacing_m
            )

        return list(accumulate((length_m(a, b) for a, b in pairwise(stations)), initial=0.0))

    def _filled_in(self, stops: Sequence[StopTime]) -> list[StopTime]:
        placed = list(zip(self._along_m(stop.station for stop in stops), stops, strict=True))
        timed = [(at_m, stop) for at_m, stop in placed if stop.arrival_s is not None]
        marks_m = [at_m + side for at_m, _ in timed for side in (-1e-3, 1e-3)]
        marks_s = [time_s or 0.0 for _, stop in timed for time_s in stop[1:3]]
        filled = []
        for at_m, stop in placed:
            if stop.arrival_s is None:
                time_s = round(float(np.interp(at_m, marks_m, marks_s)))
                stop = stop._replace(arrival_s=time_s, departure_s=time_s, stated=False)
            filled.append(stop)
        return filled

    def _with_passes(self, stops: list[StopTime]) -> list[StopTime]:
        """A train that runs through an end of the line uses the track up to there."""
        found = stops[:1]
        for a, b in pairwise(stops):
            ends = []
            if a.station in self._before and b.station != self._first:
                ends += [self._first] * (b.station in self._at_m or b.station in self._beyond)
            if b.station in self._beyond and a.station != self._last:
                ends += [self._last] * (a.station in self._at_m or a.station in self._before)
            _, *ends_m, whole_m = self._along_m([a.station, *ends, b.station])
            start_s = a.departure_s or 0.0
            run_s = (b.arrival_s or 0.0) - start_s
            starting_s, braking_s = (min(_START_LOSS_S, run_s / 4) * s.calls for s in (a, b))
            for end, end_m in zip(ends, ends_m, strict=True):
                steady_s = (run_s - starting_s - braking_s) * end_m / whole_m
                time_s = round(start_s + starting_s + steady_s)
                found.append(StopTime(end, time_s, time_s, False, units=a.units, stated=False))
            found.append(b)
        return found
