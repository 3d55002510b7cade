"""A feed's trips as trains on the line, at the feed's own times."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import median_low
from typing import NamedTuple

from vcplan.formats.gtfs.trips import FeedStop, Trip
from vcplan.model.base import HOUR_S
from vcplan.model.mirror import return_name
from vcplan.model.timetable import TimedTrain, Visit

ASSUMED_DWELL_S = 30
STOCK = "train"


class FeedTrain(NamedTuple):
    """A trip and its train. Rounding and an assumed dwell can make a leg impossible."""

    trip: Trip
    timed: TimedTrain

    @property
    def resolution_s(self) -> float:
        return self.trip.resolution_s


def trains_on(
    line: Sequence[FeedStop], trips: Sequence[Trip], notes: list[str], opposing: Sequence[Trip] = ()
) -> list[FeedTrain]:
    """In order of their starts, and named unlike the opposing. The trips must lie on the line."""
    rank = {station: k for k, station in enumerate(line)}
    labels = Counter(trip.label for trip in (*trips, *opposing))
    dwell_s = 0 if trips[0].extras[0] else _missing_dwell_s(trips, notes)
    found = []
    for trip in trips:
        name = trip.label if labels[trip.label] == 1 else trip.id
        units = min(20, max(stop.units for stop in trip.stops[:-1]))
        timed = TimedTrain(name, STOCK, units, None, _visits(trip, rank, dwell_s))
        found.append(FeedTrain(trip, timed))
    return sorted(found, key=lambda train: train.timed.visits[0].departure_s)


def returning(trains: Sequence[FeedTrain], out: Sequence[FeedTrain]) -> list[FeedTrain]:
    """As trains of the way back. Parts of a trip that was cut twice can have taken one name."""
    taken, found = {train.timed.name for train in out}, []
    for trip, timed in trains:
        name = return_name(timed.name) if timed.name in taken else timed.name
        found.append(FeedTrain(trip, replace(timed, name=name, returning=True)))
    return found


def _visits(trip: Trip, rank: Mapping[FeedStop, int], assumed_dwell_s: float) -> tuple[Visit, ...]:
    visits = []
    for stop in trip.stops:
        station, at_an_end = rank[stop.station], stop in (trip.stops[0], trip.stops[-1])
        # A train can only start or end part-way at a standstill.
        calls = stop.calls or (at_an_end and 0 < station < len(rank) - 1)
        arrival_s, departure_s = stop.arrival_s or 0, stop.departure_s or 0
        dwell_s = assumed_dwell_s if stop.boarding and arrival_s == departure_s else 0
        if stop is trip.stops[-1] and trip.ends:
            departure_s += dwell_s
        else:
            arrival_s -= dwell_s
        boarding = stop.boarding or not calls
        visits.append(
            Visit(station, arrival_s, departure_s, calls, 0, stop.berth_m, boarding=boarding)
        )
    return tuple(visits)


def _missing_dwell_s(trips: Sequence[Trip], notes: list[str]) -> int:
    """For calls with one time only. A few dwells, at junctions say, do not make the rest zero."""
    calls = [s for trip in trips for s in trip.stops[1:-1] if s.boarding and s.stated]
    given = sum(stop.arrival_s != stop.departure_s for stop in calls)
    if 2 * given > len(calls):
        if given < len(calls):
            notes.append(
                f"{len(calls) - given} of {len(calls)} calls have a dwell of 0 s in the feed."
            )
        return 0
    what = (
        f"a dwell for only {given} of {len(calls)} calls, so at the others"
        if given
        else "no dwell times, so"
    )
    notes.append(
        f"The feed gives {what} trains are taken to arrive {ASSUMED_DWELL_S} s before they leave."
    )
    return ASSUMED_DWELL_S


def _dwells_s(trains: Sequence[TimedTrain]) -> dict[int, list[float]]:
    """By station, of the calls on the way."""
    found = defaultdict(list)
    for visit in (visit for train in trains for visit in train.visits[1:-1]):
        if visit.calls and visit.boarding and not visit.track:
            found[visit.station].append(visit.departure_s - visit.arrival_s)
    return found


def usual_dwell_s(trains: Sequence[TimedTrain]) -> int:
    every_s = [dwell_s for own_s in _dwells_s(trains).values() for dwell_s in own_s]
    return min(HOUR_S, round(median_low(every_s or [ASSUMED_DWELL_S])))


def own_dwells_s(trains: Sequence[TimedTrain]) -> dict[int, int]:
    """Of the stations at which most trains stand longer or shorter than elsewhere."""
    usual_s, by_station = usual_dwell_s(trains), _dwells_s(trains).items()
    own_s = {station: min(HOUR_S, round(median_low(times_s))) for station, times_s in by_station}
    return {station: dwell_s for station, dwell_s in own_s.items() if dwell_s != usual_s}
