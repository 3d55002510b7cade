"""A plan of round trips, or on four tracks, which is planned anew for each other frequency."""

import math
from collections.abc import Collection
from dataclasses import replace

from vcplan.analyses.common.hour import WrittenCycle
from vcplan.analyses.delays.cycle import TimedCycle
from vcplan.analyses.delays.subjects import Subject
from vcplan.analyses.delays.written import in_written_order
from vcplan.analyses.study.assessor import Entry
from vcplan.analyses.study.outcome import Outcome
from vcplan.analyses.study.railway_assess import RailwayAssessor
from vcplan.model.base import HOUR_S

_MOST_STEPS = 4  # of the curve, as each can take the solver


class ReplannedTrains(Subject):
    """Crossings and turns that suit one period seldom suit another, so only the stops are kept."""

    keeps_its_runs = False

    def __init__(self, assessor: RailwayAssessor, variant: str, outcome: Outcome) -> None:
        self.level, self.variant = assessor.problem.level.name, variant
        self._assessor, self._outcome = assessor, outcome
        self.planned, self.shortest_s = self._cycle(outcome), outcome.capacity.least_period_s

    def at(self, period_s: float) -> TimedCycle | None:
        entry = Entry.of(self._outcome, period_s), self._outcome.capacity
        (outcome,) = self._assessor.at_periods([entry], thorough=True)
        return self._cycle(outcome) if outcome else None

    def periods_s(self, steps: int, of_other_levels_s: Collection[float]) -> list[float]:
        """A few round frequencies, its highest, and those that other levels run."""
        least_s = self._outcome.capacity.least_period_s
        highest = math.floor(HOUR_S / least_s + 1e-6)
        step = next((own for own in (1, 2, 5, 10) if highest // own <= _MOST_STEPS), 20)
        round_s = (HOUR_S / cycles for cycles in range(step, highest + 1, step))
        periods_s = {round(own, 6): own for own in (*round_s, *of_other_levels_s, least_s)}
        return [own for own in periods_s.values() if own > least_s - 1e-6]

    def _cycle(self, outcome: Outcome) -> TimedCycle:
        assessment, railway = self._assessor.in_full(outcome), self._assessor.railway
        cycle, _ = in_written_order(
            railway.corridor,
            self.level,
            WrittenCycle(assessment.timetable.trains, outcome.period_s),
            assessment.paths,
            railway.rules.turn_s,
            [service.dwell_s for way in railway.ways for service in way.services],
        )
        return replace(cycle, occupancy=outcome.score.occupancy)
