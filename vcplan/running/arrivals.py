"""Arrivals for a timetable that lists only departures."""

from dataclasses import replace

from vcplan.model.shared_track import tracks_of
from vcplan.model.timetable import TimedTrain
from vcplan.running.leg import Stop
from vcplan.running.runner import Runner

USUAL_DWELL_S = 30.0


def with_arrivals(runner: Runner, train: TimedTrain) -> TimedTrain:
    """Each a dwell before its departure, but no sooner than the train can be there."""
    visits, stations = list(train.visits), runner.corridor.stations
    first, last, tracks = visits[0], visits[-1], tracks_of(runner.corridor, train)
    calls = [visit for visit in visits if visit.calls]
    for before, visit in zip([None, *calls], calls, strict=False):
        if not visit.arrival_written:
            start = Stop(before.station, before.track, before.berth_m) if before else None
            end = Stop(visit.station, visit.track, visit.berth_m)
            leg = runner.leg(start, end, tracks, first.station, last.station)
            soonest_s = (before or first).departure_s + leg.technical_s
            dwell_s = stations[visit.station].dwell_s
            usual_s = visit.departure_s - (USUAL_DWELL_S if dwell_s is None else dwell_s)
            arrival_s = min(visit.departure_s, max(usual_s, soonest_s))
            visits[train.visits.index(visit)] = replace(visit, arrival_s=arrival_s)
    return replace(train, visits=tuple(visits))
