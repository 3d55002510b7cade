"""From a set of stops to a checked, scored timetable."""

from dataclasses import dataclass
from functools import cached_property
from itertools import permutations

from vcplan.checker.check import Checker
from vcplan.model.corridor import Corridor
from vcplan.model.errors import UnsafePlanError
from vcplan.model.patterns import Patterns
from vcplan.model.timetable import Timetable
from vcplan.planning.chain import ChainLink, critical_chain
from vcplan.planning.plan import Sketch
from vcplan.planning.planner import Cycle, Planner
from vcplan.planning.problem import Problem
from vcplan.planning.requirements import Variant, transfer_pairs
from vcplan.running.profile import FloatArray
from vcplan.running.run import Path
from vcplan.scoring.journeys import Journeys
from vcplan.scoring.occupancy import HOUR_S, Applied, applied
from vcplan.scoring.score import Score, travel_time


@dataclass(frozen=True)
class Outcome:
    """What a study keeps of each variant. It is small, and can come from another process."""

    stops: Variant
    score: Score
    order: tuple[str, ...]
    platoons: tuple[tuple[str, ...], ...]
    overtakes: tuple[tuple[str, str, int], ...]  # who passes whom, and where
    hold_s: float
    proven: bool
    sketch: Sketch  # of the plan with the shortest cycle


@dataclass(frozen=True)
class Assessment:
    level: str
    shortest: Cycle
    applied: Applied
    minutes: FloatArray  # generalized travel time by origin and destination
    score: Score

    @property
    def paths(self) -> tuple[Path, ...]:
        return self.applied.paths

    @cached_property
    def timetable(self) -> Timetable:
        return Timetable(tuple(path.timed_train() for path in self.paths), self.applied.period_s)

    @cached_property
    def chain(self) -> list[ChainLink]:
        return critical_chain(self.shortest.timing)

    @cached_property
    def outcome(self) -> Outcome:
        plan, paths = self.applied.cycle.plan, self.paths
        problem, period_s = self.shortest.timing.problem, self.applied.period_s
        behind = {ahead: train for train, ahead in enumerate(plan.coupled_to)}
        platoons = [
            tuple(paths[k].name for k in (*reversed(plan.platoon_ahead(train)), train))
            for train, ahead in enumerate(plan.coupled_to)
            if ahead is not None and train not in behind
        ]
        hold_s = sum(
            path.starts_s[-1]
            - path.starts_s[0]
            - sum(leg.running_s for leg in path.run.legs[:-1])
            - sum(service.dwell_s[stop.station] for stop in path.run.stops)
            for path, service in zip(paths, problem.services, strict=True)
        )
        overtakes = [
            (paths[one].name, paths[other].name, station)
            for zone, station in enumerate(problem.overtaking_at)
            for one, other in permutations(range(len(paths)), 2)
            if plan.laps[zone + 1][one][other] < plan.laps[zone][one][other]
        ]
        leaving_s = [path.reaches_s(problem.corridor.link_m(path.run.first)) for path in paths]
        order = sorted(
            range(len(paths)),
            key=lambda k: (paths[k].run.first, (leaving_s[k] - leaving_s[0]) % period_s),
        )
        return Outcome(
            plan.stops,
            self.score,
            tuple(paths[k].name for k in order),
            tuple(platoons),
            tuple(overtakes),
            abs(round(hold_s, 1)),
            self.shortest.proven,
            self.shortest.plan.sketch,
        )


class Assessor:
    def __init__(
        self,
        corridor: Corridor,
        patterns: Patterns,
        level: str,
        demand: FloatArray | None = None,
        earlier: Problem | None = None,
    ) -> None:
        self.problem = Problem(corridor, patterns, level, earlier)
        self.planner = Planner(self.problem)
        self.demand = demand
        self._checker = Checker(corridor, level)

    def of_stops(self, stops: Variant) -> Assessment:
        return self.of_cycle(self.planner.best(stops))

    def of_cycle(self, cycle: Cycle, run_at: Applied | None = None) -> Assessment:
        patterns = self.problem.patterns
        run_at = run_at or applied(self.planner, cycle)
        self._require_safe(run_at.paths, run_at.period_s)
        minutes = Journeys.of(
            run_at.paths, run_at.period_s, patterns.rules, patterns.weights
        ).minutes()[0]
        score = Score(
            cycle_s=round(cycle.cycle_s, 3),
            cycles_per_hour=round(HOUR_S / cycle.cycle_s, 4),
            occupation_s=round(run_at.cycle.occupation_s, 3),
            applied_cycles=run_at.cycles,
            occupancy=round(run_at.occupancy, 4),
            transfer_pairs=transfer_pairs(cycle.plan.stops),
            travel=travel_time(minutes, self.demand),
        )
        return Assessment(self.problem.level.name, cycle, run_at, minutes, score)

    def check_compressed(self, assessment: Assessment) -> None:
        """Replay the plan with no buffer at all, which tests its headways to the full."""
        cycle = assessment.shortest
        paths = cycle.timing.paths(cycle.occupation_s, buffered=False)
        assert paths is not None
        self._require_safe(paths, cycle.occupation_s)

    def _require_safe(self, paths: tuple[Path, ...], period_s: float) -> None:
        for conflict in self._checker.conflicts(paths, period_s):
            raise UnsafePlanError(f"a plan failed the conflict check: {conflict}")
