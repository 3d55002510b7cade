"""The motion behind a written timetable: each leg is driven so as to meet its times."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from itertools import pairwise

from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError
from vcplan.model.mirror import line_for
from vcplan.model.shared_track import tracks_of
from vcplan.model.station import Station
from vcplan.model.timetable import TimedTrain, Timetable, Visit
from vcplan.running.by_norms import NormRunner, runner_for
from vcplan.running.leg import Stop
from vcplan.running.redriving import redriven
from vcplan.running.run import Path, Run
from vcplan.running.runner import Runner


@dataclass(frozen=True)
class Miss:
    """A written time that the replayed train does not keep."""

    train: str
    visit: Visit
    late_s: float  # negative if early
    station: Station


class Replayer:
    """Replays the trains of timetables on one corridor and its way back, each once."""

    def __init__(self, corridor: Corridor, level: str | None = None) -> None:
        line = cache(partial(line_for, corridor))
        self._runner = cache(lambda back, *kind: runner_for(line(back), level, *kind))
        self._paths: dict[TimedTrain, Path] = {}

    def path(self, train: TimedTrain) -> Path:
        if train not in self._paths:
            runner = self._runner(train.returning, train.stock, train.units, train.cruise_kmh)
            self._paths[train] = path_of(runner, train)
        return self._paths[train]

    def misses(self, train: TimedTrain) -> list[Miss]:
        return misses_of(self.path(train), train)


def paths_of(
    corridor: Corridor, timetable: Timetable, level: str | None = None
) -> tuple[list[Path], list[Miss]]:
    replayer, trains = Replayer(corridor, level), timetable.trains
    return list(map(replayer.path, trains)), [m for t in trains for m in replayer.misses(t)]


def misses_of(path: Path, train: TimedTrain) -> list[Miss]:
    replayed, rounding_s = {v.station: v for v in path.timed_train().visits}, train.rounding_s
    return [
        Miss(train.name, visit, late_s, path.corridor.stations[visit.station])
        for visit in train.visits
        if abs(late_s := replayed[visit.station].arrival_s - visit.arrival_s) > rounding_s
    ]


def path_of(runner: Runner, train: TimedTrain) -> Path:
    first, last = train.visits[0], train.visits[-1]
    tracks = tracks_of(runner.corridor, train)
    legs, starts_s, rounding_s = [], [], train.rounding_s
    ready_s = first.arrival_s
    for start, end in pairwise([None, *(visit for visit in train.visits if visit.calls), None]):
        from_s = start.departure_s if start else first.arrival_s
        until_s = end.arrival_s if end else last.departure_s
        stops = [
            Stop(visit.station, visit.track, visit.berth_m, visit.boarding) if visit else None
            for visit in (start, end)
        ]
        running_s = round(until_s - from_s, 3)
        leg_in = partial(runner.leg, stops[0], stops[1], tracks, first.station, last.station)
        leg = leg_in(running_s, driving=(start or first).driving)
        passings_s = tuple(
            (visit.station, round(visit.arrival_s - from_s, 3))
            for visit in train.visits
            if (start or first).station < visit.station < (end or last).station
        )
        stations = runner.corridor.stations
        off_s = (leg.profile.passing(stations[s].at_m)[0] - due_s for s, due_s in passings_s)
        if any(abs(miss_s) > rounding_s for miss_s in off_s):
            with suppress(InputError):  # it stalls at those cruising speeds
                leg = leg_in(running_s, passings_s)
        starts_s.append(max(from_s, ready_s))
        if leg.technical_s > 0 and not isinstance(runner, NormRunner):
            late_s = round(starts_s[-1] - from_s, 3)
            marks = [(stations[s].at_m, due_s - late_s) for s, due_s in passings_s]
            marks.append((leg.to_m if end else stations[-1].at_m, running_s - late_s))
            leg = redriven(leg, partial(leg_in, 0.0), marks, rounding_s)
        legs.append(leg)
        ready_s = starts_s[-1] + leg.running_s
    run = Run(runner, tuple(legs), tuple(tracks), first.station, last.station)
    return Path(train.name, run, tuple(starts_s), train.coupled_to, train.leaders, train.next_train)
