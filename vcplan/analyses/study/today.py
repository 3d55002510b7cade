"""Today's service, scored like any plan."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

from vcplan.analyses.common.doubts import what_binds
from vcplan.analyses.common.hour import WrittenCycle
from vcplan.analyses.study.crew import Assessors
from vcplan.analyses.study.outcome import Outcome
from vcplan.checker.check import Checker
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError
from vcplan.model.timetable import Timetable
from vcplan.planning.compressor import Compressor
from vcplan.planning.requirements import Variant, transfer_pairs
from vcplan.planning.written_order import WrittenOrder
from vcplan.report.words import counted, level_title
from vcplan.running.profile import FloatArray
from vcplan.running.replaying import paths_of
from vcplan.running.run import Path
from vcplan.scoring.access import of_passenger_stations
from vcplan.scoring.calls import CallTimes
from vcplan.scoring.journeys import Journeys
from vcplan.scoring.score import AS_GOOD, TravelTime, recommended, travel_times


@dataclass
class Baseline:
    """Its trains are taken to repeat, at the times that the timetable states."""

    corridor: Corridor
    cycle: WrittenCycle
    minutes: FloatArray  # generalized travel time by [origin, destination]
    travel: TravelTime
    occupancy: dict[str, float | None]  # by level; None if its trains cannot keep their order
    conflicts: dict[str, int]  # by level, between trains
    paths: Sequence[Path]

    @classmethod
    def of(
        cls, assessors: Assessors, cycle: WrittenCycle, levels: Sequence[str], notes: list[str]
    ) -> Self:
        corridor, patterns = assessors.corridor, assessors.patterns
        times = CallTimes.written(cycle.trains, len(corridor.stations), cycle.period_s)
        minutes = Journeys(corridor, times, patterns.rules, patterns.weights).minutes()
        (travel,) = travel_times(minutes, of_passenger_stations(corridor, assessors.demand))
        paths, misses = paths_of(corridor, cycle.timetable)
        if misses:
            notes.append(
                f"Today's trains cannot keep {len(misses)} of their times on this corridor, so an "
                "assumption must be wrong: its speed limits or acceleration are too low. That "
                "makes every plan slower than it would be."
            )
        baseline = cls(corridor, cycle, minutes[0], travel, {}, {}, paths)
        for level in levels:
            baseline._try_under(assessors, level, notes)
        return baseline

    def _try_under(self, assessors: Assessors, level: str, notes: list[str]) -> None:
        cycle, separation = self.cycle, assessors[level].problem.separation
        written = Timetable(cycle.trains, cycle.own_period_s)
        paths = paths_of(self.corridor, written, level)[0]
        found = Checker(self.corridor, level).conflicts(paths, written.period_s)
        between = [conflict for conflict in found if conflict.follower]
        self.conflicts[level] = len(between)
        try:
            compressed = Compressor(
                separation, paths, WrittenOrder(paths, written.period_s)
            ).compress()
            self.occupancy[level] = round(compressed.occupation_s / cycle.period_s, 4)
        except InputError:
            self.occupancy[level] = None
        if between:
            notes.append(
                f"Under {level_title(level)}, today's trains have "
                f"{counted(len(between), 'conflict')}. "
                "If the line has that signalling or an older one, an assumption must be wrong. "
                + what_binds(self.corridor, level, written, between)
            )

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "paths": ()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.paths = paths_of(self.corridor, self.cycle.timetable)[0]

    @property
    def gtt_min(self) -> float | None:
        return None if self.travel.unreachable_pairs else self.travel.mean_min

    @property
    def stops(self) -> Variant:
        return tuple(
            tuple(visit.station for visit in train.visits if visit.calls and visit.boarding)
            for train in self.cycle.trains
        )

    @property
    def transfer_pairs(self) -> int:
        return transfer_pairs(self.stops)

    def is_beaten_by(self, travel: TravelTime) -> bool:
        """By more than counts as equal."""
        return travel._replace(mean_min=travel.mean_min * (1 + AS_GOOD)) < self.travel

    def best_instead(self, plans: Sequence[Outcome]) -> Outcome | None:
        """The best of these that is clearly quicker, or no slower with fewer trains."""
        better = [
            plan
            for plan in plans
            if self.is_beaten_by(travel := plan.score.travel)
            or (travel <= self.travel and plan.score.trains_per_hour < self.cycle.trains_per_hour)
        ]
        return recommended(better, lambda plan: plan.score, "travel-time") if better else None
