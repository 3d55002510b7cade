"""Today's service, scored like any plan."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any, Self

import numpy as np

from vcplan.analyses.common.doubts import what_binds
from vcplan.analyses.common.hour import WrittenCycle
from vcplan.analyses.study.crew import Assessors
from vcplan.analyses.study.outcome import Outcome
from vcplan.checker.check import Checker
from vcplan.headway.separation import Separation
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError
from vcplan.model.timetable import Timetable
from vcplan.model.turns import with_least_fleet
from vcplan.planning.compressor import Compressor
from vcplan.planning.requirements import Variant, transfer_pairs
from vcplan.planning.single_track import single_track_occupations_s
from vcplan.planning.written_order import WrittenOrder
from vcplan.report.words import counted, level_title
from vcplan.running.profile import FloatArray
from vcplan.running.replaying import paths_of
from vcplan.running.run import Path
from vcplan.running.runner import Runner
from vcplan.scoring.access import of_passenger_stations
from vcplan.scoring.energy import energies_per_hour
from vcplan.scoring.fleet import fleet_of, rounds_of
from vcplan.scoring.score import AS_GOOD, TravelTime, recommended, travel_times


@dataclass
class Baseline:
    """Its trains are taken to repeat, at the times that the timetable states.

    Plans spread their supplement evenly, where a timetable has it in some places. That alone
    would make some journeys quicker and others slower. So there is also a levelled score, in which
    each stretch takes today's trains as long as it would take a plan's.
    """

    corridor: Corridor
    cycle: WrittenCycle
    travel: TravelTime
    levelled: TravelTime
    levelled_min: FloatArray  # generalized travel time by [origin, destination]
    occupancy: dict[str, float | None]  # by level; None if its trains cannot keep their order
    conflicts: dict[str, int]  # by level, between trains
    paths: Sequence[Path]
    fleet: int | None = None  # the fewest sets that could work it, if they all come back
    energy_kwh_per_hour: float | None = None  # at the wheel, if its trains keep their times

    @classmethod
    def of(
        cls, assessors: Assessors, cycle: WrittenCycle, levels: Sequence[str], notes: list[str]
    ) -> Self:
        corridor, patterns = assessors.corridor, assessors.patterns
        minutes = cycle.minutes(corridor, patterns)
        paths, misses = paths_of(corridor, cycle.timetable)
        slower_min = _slower_by_pair_s(paths, patterns.rules.supplement) / 60
        levelled_min = minutes - patterns.weights.in_vehicle * slower_min
        demand = of_passenger_stations(corridor, assessors.demand, patterns.rules.round_trips)
        travel, levelled = travel_times(np.array([minutes, levelled_min]), demand)
        if misses:
            notes.append(
                f"Today's trains cannot keep {len(misses)} of their times on this corridor, so an "
                "assumption must be wrong: its speed limits or acceleration are too low. That "
                "makes every plan slower than it would be."
            )
        baseline = cls(corridor, cycle, travel, levelled, levelled_min, {}, {}, paths)
        baseline.fleet = _least_fleet(corridor, cycle, patterns.rules.turn_s)
        if not misses:
            baseline.energy_kwh_per_hour, _ = energies_per_hour(paths, cycle.period_s)
        for level in levels:
            baseline._try_under(assessors, level, notes)
        return baseline

    def _try_under(self, assessors: Assessors, level: str, notes: list[str]) -> None:
        cycle, separations = self.cycle, assessors[level].separations
        written = Timetable(cycle.trains, cycle.own_period_s)
        paths = paths_of(self.corridor, written, level)[0]
        found = Checker(self.corridor, level).conflicts(paths, written.period_s)
        between = [conflict for conflict in found if conflict.follower]
        self.conflicts[level] = len(between)
        occupation_s = _occupation_s(separations, paths, written.period_s)
        self.occupancy[level] = occupation_s and round(occupation_s / cycle.period_s, 4)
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
    def is_uneven(self) -> bool:
        """Whether levelling changes its travel time visibly."""
        return abs(self.levelled.mean_min - self.travel.mean_min) >= 0.05

    @property
    def stops(self) -> Variant:
        return tuple(
            tuple(visit.station for visit in train.visits if visit.calls and visit.boarding)
            for train in self.cycle.trains
            if not train.returning
        )

    @property
    def transfer_pairs(self) -> int:
        return transfer_pairs(self.stops)

    def is_beaten_by(self, travel: TravelTime) -> bool:
        """By more than counts as equal, and not only through quicker running."""
        return travel.allowing(AS_GOOD) < min(self.travel, self.levelled)

    def best_instead(self, plans: Sequence[Outcome], plainest: Variant) -> Outcome | None:
        """The best of these that is clearly quicker, or no slower with fewer trains.

        Of plans as good as that with as many trains, the plainest is taken.
        """
        better = [
            plan
            for plan in plans
            if self.is_beaten_by(plan.score.travel)
            or (
                plan.score.travel <= min(self.travel, self.levelled)
                and plan.score.trains_per_hour < self.cycle.trains_per_hour
            )
        ]
        if not better:
            return None
        best = recommended(better, lambda plan: plan.score, "travel-time")
        most = min(plan.score.travel for plan in better).allowing(AS_GOOD)
        plain = (p for p in better if (p.stops, p.period_s) == (plainest, best.period_s))
        return next((plan for plan in plain if plan.score.travel <= most), best)


def _least_fleet(corridor: Corridor, cycle: WrittenCycle, turn_s: float) -> int | None:
    """None if some train has none to turn into, as in one direction or in a lopsided peak."""
    unlinked = [replace(train, next_train=None) for train in cycle.trains]
    trains = with_least_fleet(corridor, unlinked, cycle.period_s, turn_s)
    if not all(train.next_train for train in trains):
        return None
    return fleet_of(rounds_of(corridor, trains, cycle.period_s, turn_s))


def _occupation_s(
    separations: Mapping[bool, Separation], paths: Sequence[Path], period_s: float | None
) -> float | None:
    """None if the trains cannot keep their order."""
    found_s: list[float | None] = []
    for back, separation in separations.items():
        own = [path for path in paths if path.returning == back]
        try:
            found_s.append(
                Compressor(separation, own, WrittenOrder(own, period_s)).compress().occupation_s
            )
        except InputError:
            return None
    if len(separations) > 1:
        found_s += single_track_occupations_s(separations, paths, period_s).values()
    return None if None in found_s else max(filter(None, found_s), default=0.0)


def _slower_by_pair_s(paths: Sequence[Path], supplement: float) -> FloatArray:
    """By [origin, destination], in each direction that has trains."""
    by_pair_s = np.zeros((len(paths[0].run.tracks),) * 2)
    for back in {path.returning for path in paths}:
        along_s = _slower_than_a_plan_s(
            [p for p in paths if p.returning == back], supplement
        ).cumsum()
        own_s = np.triu(along_s - along_s[:, None])
        by_pair_s += own_s[::-1, ::-1] if back else own_s
    return by_pair_s


def _slower_than_a_plan_s(paths: Sequence[Path], supplement: float) -> FloatArray:
    """By station, how much longer than with this supplement the trains take from the one before."""
    corridor = paths[0].run.runner.corridor
    at_m = np.array([station.at_m for station in corridor.stations])
    over_s, trains = np.zeros((2, len(at_m)))
    runner = cache(partial(Runner, corridor, supplement=supplement))
    for run in (path.run for path in paths):
        for leg in (leg for leg in run.legs if leg.running_s > 0):
            first = leg.start.station if leg.start else run.first
            last = leg.end.station if leg.end else run.last
            shares = np.diff(at_m[first : last + 1]) / (at_m[last] - at_m[first])
            way = leg.start, leg.end, run.tracks, run.first, run.last
            planned_s = runner(*run.runner.kind).leg(*way).running_s
            over_s[first + 1 : last + 1] += shares * (leg.running_s - planned_s)
            trains[first + 1 : last + 1] += 1
    return np.asarray(over_s / np.maximum(trains, 1))
