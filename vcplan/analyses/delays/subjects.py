"""What is put under delays: a plan, or a written timetable. Both can run at other frequencies."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from operator import add
from statistics import median_low

from vcplan.analyses.common.hour import WrittenCycle
from vcplan.analyses.delays import successions
from vcplan.analyses.delays.cycle import TimedCycle
from vcplan.headway.levels import level_of
from vcplan.headway.separation import Separation
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError
from vcplan.planning.compressor import Compressor
from vcplan.planning.schedule import Schedule, evenly
from vcplan.planning.written_order import WrittenOrder
from vcplan.running.replaying import paths_of
from vcplan.running.run import Path


class Subject(ABC):
    """Some trains under one level."""

    level: str
    variant: str
    planned: TimedCycle
    shortest_s: float | None  # the least period; None if they have none

    @abstractmethod
    def at(self, period_s: float) -> TimedCycle | None:
        """With the spare time shared evenly; None if they do not fit."""


class PlannedTrains(Subject):
    """A plan that vcplan has made."""

    def __init__(self, level: str, variant: str, schedule: Schedule) -> None:
        self.level, self.variant, self._timing = level, variant, schedule.timing
        self.planned = cycle_of(schedule)
        shortest = schedule.timing.shortest(buffered=True)
        self.shortest_s = shortest[0] if shortest else None

    def at(self, period_s: float) -> TimedCycle | None:
        schedule = evenly(self._timing, period_s)
        return cycle_of(schedule) if schedule else None


def cycle_of(schedule: Schedule) -> TimedCycle:
    graph, problem, late_s = schedule.timing.graph, schedule.timing.problem, schedule.times_s
    # The order of a plan counts periods between these times, not between the published ones.
    paths = [
        replace(published, starts_s=tuple(map(add, own.starts_s, (late_s[k] for k in nodes))))
        for published, own, nodes in zip(schedule.paths, graph.paths, graph.node, strict=True)
    ]
    order = successions.of_plan(schedule.timing)
    dwells_s = [service.dwell_s for service in problem.services]
    period_s, occupancy = schedule.period_s, schedule.occupancy
    return TimedCycle(paths, period_s, occupancy, dwells_s, problem.separation, order)


class WrittenTrains(Subject):
    """A timetable. It does not tell holds from dwells, so a hold is whatever a train stands beyond
    the station's dwell_s, or else beyond the timetable's usual dwell."""

    def __init__(self, corridor: Corridor, level: str, name: str, cycle: WrittenCycle) -> None:
        self.level, self.variant = level, name
        self._separation = Separation(level_of(corridor, level))
        paths, self.misses = paths_of(corridor, cycle.timetable, level)
        order = WrittenOrder(paths, cycle.own_period_s)
        can_couple = self._separation.level.coupled is not None
        self._successions = successions.of_timetable(order, can_couple)
        calls = [visit for train in cycle.trains for visit in train.visits if visit.calls]
        usual_s = median_low([visit.departure_s - visit.arrival_s for visit in calls] or [0.0])
        self._dwells_s, self.shortest_s = [corridor.dwells_s(usual_s)] * len(paths), None
        with suppress(InputError):  # trains that cannot keep their order have no other frequency
            self._compressor = Compressor(self._separation, paths, order)
            self.shortest_s = self._compressor.compress().occupation_s + 1e-3
        self.planned = self._cycle(paths, cycle.period_s)

    def at(self, period_s: float) -> TimedCycle | None:
        try:
            return self._cycle(self._compressor.spread(period_s)[0], period_s)
        except InputError:
            return None

    def _cycle(self, paths: Sequence[Path], period_s: float) -> TimedCycle:
        occupancy = self.shortest_s and self.shortest_s / period_s
        return TimedCycle(
            paths, period_s, occupancy, self._dwells_s, self._separation, self._successions
        )
