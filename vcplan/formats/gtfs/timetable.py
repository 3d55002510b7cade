"""A feed's trips as a timetable on the line, with what the feed leaves out filled in."""

from collections import Counter
from collections.abc import Sequence

from vcplan.formats.gtfs.cutting import Cutter
from vcplan.formats.gtfs.trips import FeedStop, Trip
from vcplan.model.errors import InputError
from vcplan.model.timetable import TimedTrain, Visit

ASSUMED_DWELL_S = 30
_FASTEST_MPS = 45  # for stops that a feed's whole minutes give the same time


def trains_on(
    line: Sequence[FeedStop],
    at_m: Sequence[float],
    trips: Sequence[Trip],
    stock: str,
    notes: list[str],
) -> list[tuple[Trip, TimedTrain]]:
    rank, cutter = {station: k for k, station in enumerate(line)}, Cutter(line, at_m, trips)
    parts, counts = [part for trip in trips for part in cutter.parts(trip)], cutter.counts
    labels = Counter(trip.label for trip in parts)
    usual_dwell_s = 0 if trips[0].extras[0] else _missing_dwell_s(trips, notes)
    found = []
    for trip in parts:
        visits: list[Visit] = []
        pushed = False
        for stop in trip.stops:
            station = rank[stop.station]
            arrival_s, departure_s = stop.arrival_s or 0, stop.departure_s or 0
            dwell_s = usual_dwell_s if stop.calls and arrival_s == departure_s else 0
            if stop is trip.stops[-1] and trip.ends:
                departure_s += dwell_s
            else:
                room_s = (arrival_s - visits[-1].departure_s) / 2 if visits else dwell_s
                # The service day has no times before its midnight.
                arrival_s = max(0, arrival_s - max(0, min(dwell_s, int(room_s))))
            if visits and arrival_s <= visits[-1].departure_s:
                run_s = round((at_m[station] - at_m[visits[-1].station]) / _FASTEST_MPS) + 1
                arrival_s, pushed = visits[-1].departure_s + run_s, True
            departure_s = max(arrival_s, departure_s) if stop.calls else arrival_s
            visits.append(Visit(station, arrival_s, departure_s, stop.calls, 0, stop.berth_m))
        counts["have two stops at one time, of which the later is put back"] += pushed
        name = trip.label if labels[trip.label] == 1 else trip.id
        found.append((trip, TimedTrain(name, stock, 1, None, tuple(visits))))
    notes.extend(f"{count} trip(s) {what}." for what, count in counts.items() if count)
    if not found:
        raise InputError(
            "no trip has two timed stops on the line.", "Check the routes, --from and --to."
        )
    return sorted(found, key=lambda pair: pair[1].visits[0].departure_s)


def _missing_dwell_s(trips: Sequence[Trip], notes: list[str]) -> int:
    """For calls with one time only. A few dwells, at junctions say, do not make the rest zero."""
    calls = [s for trip in trips for s in trip.stops[1:-1] if s.calls and s.arrival_s is not None]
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
