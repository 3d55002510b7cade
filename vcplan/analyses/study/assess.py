"""From sets of stops to checked, scored timetables, for one direction under one level."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from vcplan.analyses.study.assessor import Assessment, Assessor, Entry, Prospect, any_outcomes
from vcplan.analyses.study.outcome import Capacity, Outcome, arrangement_of, score_of
from vcplan.model.corridor import Corridor
from vcplan.model.patterns import Patterns
from vcplan.planning.chain import ChainLink, critical_chain
from vcplan.planning.deadline import Deadline
from vcplan.planning.passengers.bound import least_travel_times
from vcplan.planning.passengers.effort import Effort, effort_for
from vcplan.planning.passengers.highest import Fastest, at_highest
from vcplan.planning.passengers.pool import pool_of
from vcplan.planning.passengers.timetabler import Ask, Timetabler
from vcplan.planning.plan import uncoupled
from vcplan.planning.planner import Cycle, Planner
from vcplan.planning.problem import Problem
from vcplan.planning.requirements import Variant
from vcplan.planning.schedule import Schedule, scheduled
from vcplan.planning.timing import Timing
from vcplan.running.profile import FloatArray
from vcplan.running.run import Path
from vcplan.scoring.access import of_passenger_stations
from vcplan.scoring.calls import CallTimes
from vcplan.scoring.journeys import Journeys
from vcplan.scoring.loads import Call, loads
from vcplan.scoring.score import TravelTime, travel_times


@dataclass
class OneWayAssessment(Assessment):
    """Of one direction."""

    outcome: Outcome
    shortest: Cycle
    schedule: Schedule
    journeys: Journeys

    def minutes(self) -> FloatArray:
        return np.asarray(self.journeys.minutes()[0])

    def loads(self, trips_per_hour: FloatArray) -> dict[Call, float]:
        return loads(self.journeys, trips_per_hour)

    def chain(self) -> list[ChainLink]:
        return critical_chain(self.shortest.timing)

    def compressed(self) -> tuple[Sequence[Path], float]:
        paths = self.shortest.timing.paths(self.shortest.occupation_s, buffered=False)
        assert paths is not None
        return paths, self.shortest.occupation_s


class OneWayAssessor(Assessor):
    """For one direction of a double track."""

    def __init__(
        self,
        corridor: Corridor,
        patterns: Patterns,
        level: str,
        demand: FloatArray | None = None,
        earlier: Problem | None = None,
    ) -> None:
        planner = Planner(Problem(corridor, patterns, level, earlier))
        super().__init__(planner, of_passenger_stations(corridor, demand))
        self._timetabler = Timetabler(planner, self.demand)

    def at_highest(self, variants: Sequence[Variant], thorough: bool) -> list[Outcome]:
        return self._at_their_highest(self.fastest(variants, thorough))

    def from_cycles(self, cycles: Iterable[Cycle], thorough: bool) -> list[Outcome]:
        """As `at_highest`, for stops whose shortest cycle is known."""
        effort = effort_for(self.problem, thorough)
        return self._at_their_highest(
            at_highest(self._timetabler, cycles, effort, self.solver_limit_s)
        )

    def fastest(self, variants: Sequence[Variant], thorough: bool) -> list[Fastest]:
        effort, limit_s, found = effort_for(self.problem, thorough), self.solver_limit_s, []
        for batch in self.planner.batches(variants, lambda stops: stops):
            cycles = (self.planner.best(stops, limit_s) for stops in batch)
            found += at_highest(self._timetabler, cycles, effort, limit_s)
        return found

    def at_periods(
        self, entries: Sequence[tuple[Entry, Capacity]], thorough: bool
    ) -> list[Outcome | None]:
        schedules = self.schedules([entry for entry, _ in entries], thorough)
        return any_outcomes(self._outcomes, [capacity for _, capacity in entries], schedules)

    def schedules(self, entries: Sequence[Entry], thorough: bool) -> list[Schedule | None]:
        timetabler, effort, found = self._timetabler, effort_for(self.problem, thorough), []
        for batch in self.planner.batches(entries, lambda entry: entry.stops):
            schedules = timetabler.schedules((self._ask(own, effort) for own in batch), effort)
            for entry, schedule in zip(batch, schedules, strict=True):
                if schedule is None and (helped := self._helped(entry).entry) != entry:
                    (schedule,) = timetabler.schedules([self._ask(helped, effort)], effort)
                found.append(schedule)
        return found

    def estimates(self, entries: Sequence[Entry], with_solver: bool) -> list[Prospect]:
        found = []
        for batch in self.planner.batches(entries, lambda entry: entry.stops):
            for entry, mean_min in zip(batch, self._estimates_min(batch), strict=True):
                estimate = Prospect(entry, mean_min, False)
                if mean_min is None and with_solver:
                    estimate = self._helped(entry)
                    if estimate.entry != entry:
                        (mean_min,) = self._estimates_min([estimate.entry])
                found.append(estimate._replace(mean_min=mean_min))
        return found

    def bounds(
        self, variants: Sequence[Variant], periods_s: Sequence[float]
    ) -> list[list[TravelTime]]:
        return least_travel_times(self.problem, self.demand, variants, periods_s)

    def adopted(self, pairs: Sequence[tuple[Outcome, Capacity]]) -> list[Outcome | None]:
        schedules = [self._adopted(outcome) for outcome, _ in pairs]
        return any_outcomes(self._outcomes, [capacity for _, capacity in pairs], schedules)

    def in_full(self, outcome: Outcome) -> OneWayAssessment:
        with self.problem.until(Deadline()):
            shortest = self.planner.redrawn(outcome.capacity.shortest, outcome.capacity.proven)
            timing = Timing(self.problem, self.problem.drawn(outcome.sketch))
        assert shortest is not None  # it was timed before
        schedule = Schedule(timing, outcome.period_s, outcome.times_s)
        self._require_safe(schedule.paths, schedule.period_s)  # it may have been a twin's
        return OneWayAssessment(outcome, shortest, schedule, self._journeys([schedule]))

    def _ask(self, entry: Entry, effort: Effort) -> Ask:
        return Ask(
            pool_of(self.planner, entry.stops, entry.known, effort.picked_plans), entry.period_s
        )

    def _estimates_min(self, entries: Sequence[Entry]) -> Iterator[float | None]:
        effort = effort_for(self.problem, thorough=False)
        for mean_s in self._timetabler.estimates_s(
            (self._ask(own, effort) for own in entries), effort
        ):
            yield None if mean_s is None else mean_s / 60

    def _helped(self, entry: Entry) -> Prospect:
        """For an entry whose pool has no plan: the solver's, if the pool may lack some."""
        listed = self.planner.listed(entry.stops)
        if listed and (listed.complete or not self.problem.overtaking_at):
            return Prospect(entry, None, listed.complete)
        solved = self.planner.for_period(entry.stops, entry.period_s, self.solver_limit_s)
        if solved.plan is None:
            return Prospect(entry, None, solved.proven)
        return Prospect(entry._replace(known=(solved.plan.sketch, *entry.known)), None, False)

    def _adopted(self, outcome: Outcome) -> Schedule | None:
        sketch, problem = outcome.sketch, self.problem
        for halts, own in zip(sketch.halts, problem.options(outcome.stops), strict=True):
            if any(stop not in own.stops[stop.station] for stop in halts):
                return None  # a rear berth that this level does not have
        timing = Timing(
            problem, problem.drawn(sketch._replace(couplings=uncoupled(len(sketch.halts))))
        )
        return scheduled(timing, outcome.period_s, dict(enumerate(outcome.times_s)))

    def _at_their_highest(self, found: Sequence[Fastest]) -> list[Outcome]:
        return self._outcomes([(self._capacity(own), own.schedule) for own in found])

    def _capacity(self, fastest: Fastest) -> Capacity:
        shortest, schedule = fastest.shortest, fastest.schedule
        if shortest.cycle_s > schedule.period_s + 1e-6:  # the solver rounds, and may be cut short
            shortest = self.planner.timed(schedule.timing.plan) or shortest
        return Capacity(
            shortest.plan.sketch,
            round(shortest.cycle_s, 3),
            round(shortest.occupation_s, 3),
            schedule.timing.plan.sketch,
            schedule.period_s,
            fastest.proven,
        )

    def _outcomes(self, found: Sequence[tuple[Capacity, Schedule]]) -> list[Outcome]:
        if not found:
            return []
        outcomes, minutes = [], self._journeys([schedule for _, schedule in found]).minutes()
        for (capacity, schedule), travel in zip(
            found, travel_times(minutes, self.demand), strict=True
        ):
            plan, period_s = schedule.timing.plan, schedule.period_s
            self._require_safe(schedule.paths, period_s)
            score = score_of(schedule, plan.stops, travel)
            arrangement = arrangement_of(schedule)
            outcomes.append(
                Outcome(
                    plan.stops,
                    capacity,
                    score,
                    arrangement,
                    plan.sketch,
                    period_s,
                    schedule.times_s,
                )
            )
        return outcomes

    def _journeys(self, schedules: Sequence[Schedule]) -> Journeys:
        problem = self.problem
        times = CallTimes.of([(schedule.paths, schedule.period_s) for schedule in schedules])
        return Journeys(problem.corridor, times, problem.rules, problem.patterns.weights)
