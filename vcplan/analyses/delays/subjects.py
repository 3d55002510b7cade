"""What is put under delays: a plan, or a written timetable. Both can run at other frequencies."""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from operator import add

from vcplan.analyses.common.hour import WrittenCycle
from vcplan.analyses.delays import successions
from vcplan.analyses.delays.cycle import TimedCycle
from vcplan.analyses.delays.turning import across_the_seam
from vcplan.analyses.delays.written import in_written_order
from vcplan.model.base import HOUR_S
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError
from vcplan.planning.compressor import Compressor
from vcplan.planning.schedule import Schedule, evenly
from vcplan.planning.single_track import single_track_occupations_s
from vcplan.running.replaying import paths_of


class Subject(ABC):
    """Some trains under one level."""

    level: str
    variant: str
    planned: TimedCycle
    shortest_s: float | None  # the least period; None if they have none
    keeps_its_runs = True  # at other frequencies

    @abstractmethod
    def at(self, period_s: float) -> TimedCycle | None:
        """With the spare time shared evenly; None if they do not fit."""

    def periods_s(self, steps: int, of_other_levels_s: Collection[float]) -> list[float]:
        """Round frequencies, so that levels can be compared, and the plan's highest."""
        if (shortest_s := self.shortest_s) is None:
            return []
        highest = HOUR_S / shortest_s
        step = next((s for s in (0.25, 0.5, 1, 2, 5) if highest / s < steps + 1), 10)
        periods_s = [HOUR_S / (k * step) for k in range(1, math.floor(highest / step) + 1)]
        return [*(own for own in periods_s if own > shortest_s + 0.01), shortest_s]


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
    separations = {False: problem.separation}
    return TimedCycle(problem.corridor, paths, period_s, occupancy, dwells_s, separations, order)


class WrittenTrains(Subject):
    """A timetable. It does not tell holds from dwells, so a hold is whatever a train stands beyond
    the station's dwell_s, or else beyond the timetable's usual dwell.

    Trains that cross or turn have no other frequency, as that would take other crossings and sets.
    """

    def __init__(
        self,
        corridor: Corridor,
        level: str,
        name: str,
        cycle: WrittenCycle,
        turn_s: float | None = None,
    ) -> None:
        self.level, self.variant, self.shortest_s = level, name, None
        cycle = across_the_seam(corridor, cycle)
        paths, self.misses = paths_of(corridor, cycle.timetable, level)
        self.planned, orders = in_written_order(corridor, level, cycle, paths, turn_s)
        self.clashing_repeats = self.planned.clashing_repeats() if cycle.when else []
        kept = [own for own in self.planned.shared_track if own not in self.clashing_repeats]
        self.planned = replace(self.planned, shared_track=kept)
        separations = self.planned.separations
        with suppress(InputError):  # trains that cannot keep their order have no other frequency
            compressors = [
                Compressor(separations[back], order.paths, order) for back, order in orders.items()
            ]
            occupied_s = max(own.compress().occupation_s for own in compressors) + 1e-3
            if len(orders) > 1:
                single_s = single_track_occupations_s(separations, paths, cycle.own_period_s)
                occupied_s = max([occupied_s, *filter(None, single_s.values())])
            elif not self.planned.handovers:
                self._compressor, self.shortest_s = compressors[0], occupied_s
            self.planned = replace(self.planned, occupancy=occupied_s / cycle.period_s)

    def at(self, period_s: float) -> TimedCycle | None:
        try:
            paths = self._compressor.spread(period_s)[0]
        except InputError:
            return None
        occupancy = self.shortest_s and self.shortest_s / period_s
        return replace(self.planned, paths=paths, period_s=period_s, occupancy=occupancy)
