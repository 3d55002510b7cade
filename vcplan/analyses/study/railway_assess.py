"""From sets of stops to checked, scored timetables, with round trips or on four tracks.

Directions that share no track are planned one by one, which is far quicker, and then joined.
Otherwise the solver plans both at once.
"""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

import numpy as np

from vcplan.analyses.study.assess import OneWayAssessor
from vcplan.analyses.study.assessor import Assessment, Assessor, Entry, Prospect, any_outcomes
from vcplan.analyses.study.outcome import Capacity, Outcome, score_of
from vcplan.analyses.study.railway_arrangement import railway_arrangement
from vcplan.model.corridor import Corridor
from vcplan.model.mirror import return_line, return_patterns
from vcplan.model.patterns import Patterns
from vcplan.planning.chain import ChainLink
from vcplan.planning.deadline import Deadline
from vcplan.planning.passengers.highest import Fastest
from vcplan.planning.plan import uncoupled
from vcplan.planning.problem import Problem
from vcplan.planning.railway.chain import railway_chain
from vcplan.planning.railway.network import RailwayGraph
from vcplan.planning.railway.planner import AtPeriod, RailwayPlanner, ShortestCycle, no_plan
from vcplan.planning.railway.polish import Polisher
from vcplan.planning.railway.problem import Railway, needs_the_joint_solver
from vcplan.planning.railway.schedule import RailwaySchedule
from vcplan.planning.railway.shifting import joined
from vcplan.planning.requirements import Variant
from vcplan.planning.schedule import Schedule, periods_s
from vcplan.running.profile import FloatArray
from vcplan.running.run import Path
from vcplan.scoring.access import of_passenger_stations
from vcplan.scoring.both_ways import RailwayJourneys, trips_back
from vcplan.scoring.calls import CallTimes
from vcplan.scoring.loads import Call
from vcplan.scoring.score import TravelTime, travel_times

_ROUNDING_S = 0.5  # by which the solver may overstate a period
_MOST_PERIODS = 40  # that are tried in vain before a variant is given up
# Shares of the solver's effort: for the shortest cycle, and for one timetable.
_FOR_A_CYCLE, _FOR_A_TIMETABLE = 0.4, 0.06


@dataclass
class RailwayAssessment(Assessment):
    """Of all directions."""

    outcome: Outcome
    shortest: RailwaySchedule
    schedule: RailwaySchedule

    def minutes(self) -> FloatArray:
        return np.asarray(_journeys([self.schedule]).minutes()[0])

    def loads(self, trips_per_hour: FloatArray) -> dict[Call, float]:
        return _journeys([self.schedule]).loads(trips_per_hour)

    def chain(self) -> list[ChainLink]:
        return railway_chain(self.shortest)

    def compressed(self) -> tuple[Sequence[Path], float]:
        bare = RailwayGraph(self.shortest).shortest(buffered=False) or self.schedule
        return bare.paths, bare.period_s


class RailwayAssessor(Assessor):
    """`demand` is by the corridor's stations, with the way back below the diagonal."""

    def __init__(
        self,
        corridor: Corridor,
        patterns: Patterns,
        level: str,
        demand: FloatArray | None = None,
        earlier: Problem | None = None,
    ) -> None:
        both, count = patterns.rules.round_trips, len(corridor.stations)
        demand = of_passenger_stations(corridor, demand, both)
        trips = 1 - np.eye(count) if demand is None else demand
        trips = trips if both else np.triu(trips, 1)
        lines = [(corridor, patterns, np.triu(trips, 1))]
        if both:
            lines.append(
                (return_line(corridor), return_patterns(corridor, patterns), trips_back(trips))
            )
        self._shares = [own.sum() / trips.sum() for _, _, own in lines]
        # A direction that nobody travels is still planned for somebody.
        either = np.triu(trips + trips.T, 1), trips_back(trips + trips.T)
        self.ways = [
            OneWayAssessor(line, trains, level, own if own.any() else anyone, before)
            for (line, trains, own), anyone, before in zip(
                lines, either, (earlier, None), strict=False
            )
        ]
        super().__init__(self.ways[0].planner, demand)
        self.railway = Railway([way.problem for way in self.ways])
        self.separations = self.railway.separations
        self._joint = RailwayPlanner(self.railway, trips)
        self._needs_solver = needs_the_joint_solver(corridor, patterns)
        self._apart = not (self.railway.meets or 4 in corridor.line_tracks)
        self._solved = lru_cache(maxsize=256)(self._solve)

    def until(self, deadline: Deadline) -> AbstractContextManager[None]:
        return self.railway.until(deadline)

    def at_highest(self, variants: Sequence[Variant], thorough: bool) -> list[Outcome]:
        if self._needs_solver or not variants:
            limits = _FOR_A_CYCLE * self.planner.effort, self.solver_limit_s
            return [
                self.from_cycle(self._joint.shortest(own, *limits), thorough) for own in variants
            ]
        by_way = zip(*map(self.railway.stops_by_way, variants), strict=True)
        fastest = [
            way.fastest(stops, thorough) for way, stops in zip(self._briefed(), by_way, strict=True)
        ]
        return self._outcomes(
            [self._both_at_highest(own, thorough) for own in zip(*fastest, strict=True)]
        )

    def from_cycle(self, shortest: ShortestCycle, thorough: bool) -> Outcome:
        """With crossings a longer period need not fit where a shorter does, so each is tried."""
        stops, proven = shortest.schedule.ways[0].timing.plan.stops, shortest.proven
        least_s = shortest.schedule.period_s - _ROUNDING_S
        for period_s in islice(periods_s(least_s), _MOST_PERIODS):
            found = self._at(Entry(stops, period_s, railway=(shortest.schedule.sketch,)), thorough)
            if found.best:
                capacity = _capacity(shortest._replace(proven=proven), found.best.schedule)
                return self._outcomes([(capacity, found.best.schedule)])[0]
            proven &= found.ruled_out
        raise no_plan(self.railway, proven=False)

    def at_periods(
        self, entries: Sequence[tuple[Entry, Capacity]], thorough: bool
    ) -> list[Outcome | None]:
        if self._needs_solver:
            found = [(best := self._at(own, thorough).best) and best.schedule for own, _ in entries]
        else:
            found = self._one_by_one([entry for entry, _ in entries], thorough)
        return any_outcomes(self._outcomes, [capacity for _, capacity in entries], found)

    def estimates(self, entries: Sequence[Entry], with_solver: bool) -> list[Prospect]:
        if self._needs_solver:
            found = [self._at(entry, thorough=False) for entry in entries]
            return [
                Prospect(entry, best.cost_s / 60 if best else None, ruled_out)
                for entry, (best, ruled_out) in zip(entries, found, strict=True)
            ]
        by_way = [
            way.estimates([self._one_way(entry, number) for entry in entries], with_solver)
            for number, way in enumerate(self._briefed())
        ]
        return [
            Prospect(
                entry,
                self._mean_min([own.mean_min for own in both]),
                any(own.ruled_out for own in both),
            )
            for entry, *both in zip(entries, *by_way, strict=True)
        ]

    def bounds(
        self, variants: Sequence[Variant], periods_s: Sequence[float]
    ) -> list[list[TravelTime]]:
        """Nearly so: for those who ride back, it goes by a mirror image of the trains."""
        stops = zip(*map(self.railway.stops_by_way, variants), strict=True)
        by_way = [way.bounds(own, periods_s) for way, own in zip(self.ways, stops, strict=False)]
        return [
            [
                TravelTime(
                    min(own.unreachable_pairs for own in both),
                    self._mean_min([own.mean_min for own in both]) or 0.0,
                )
                for both in zip(*by_period, strict=True)
            ]
            for by_period in zip(*by_way, strict=True)
        ]

    def adopted(self, pairs: Sequence[tuple[Outcome, Capacity]]) -> list[Outcome | None]:
        found = [self._adopted(outcome) for outcome, _ in pairs]
        return any_outcomes(self._outcomes, [capacity for _, capacity in pairs], found)

    def in_full(self, outcome: Outcome) -> RailwayAssessment:
        assert outcome.railway is not None
        assert outcome.capacity.railway is not None
        with self.railway.until(Deadline()):
            sketches = outcome.capacity.railway, outcome.railway
            shortest, schedule = (RailwaySchedule.drawn(self.railway, own) for own in sketches)
        return RailwayAssessment(outcome, shortest, schedule)

    def _briefed(self) -> list[OneWayAssessor]:
        for way in self.ways:
            way.planner.effort, way.solver_limit_s = self.planner.effort, self.solver_limit_s
        return self.ways

    def _mean_min(self, by_way: Sequence[float | None]) -> float | None:
        pairs = zip(self._shares, by_way, strict=True)
        return None if None in by_way else float(sum(share * (own or 0.0) for share, own in pairs))

    def _one_way(self, entry: Entry, way: int) -> Entry:
        known = tuple(own.sketches[way] for own in entry.railway) + entry.known * (way == 0)
        return Entry(self.railway.stops_by_way(entry.stops)[way], entry.period_s, known)

    def _one_by_one(self, entries: Sequence[Entry], thorough: bool) -> list[RailwaySchedule | None]:
        by_way = [
            way.schedules([self._one_way(entry, number) for entry in entries], thorough)
            for number, way in enumerate(self._briefed())
        ]
        return [self._joined(own, thorough) for own in zip(*by_way, strict=True)]

    def _joined(self, ways: Sequence[Schedule | None], thorough: bool) -> RailwaySchedule | None:
        if len(found := tuple(filter(None, ways))) < len(ways):
            return None
        schedule = joined(RailwaySchedule(self.railway, found), self._joint.trips)
        return (
            self._joint.with_fewest_sets(self._joint.costed(schedule)).schedule
            if thorough
            else schedule
        )

    def _both_at_highest(
        self, ways: Sequence[Fastest], thorough: bool
    ) -> tuple[Capacity, RailwaySchedule]:
        """The direction that could run more is planned anew at the other's period."""

        def at(period_s: float) -> Iterator[Schedule | None]:
            for way, (shortest, own, _) in zip(self.ways, ways, strict=True):
                entry = Entry(
                    shortest.plan.stops, period_s, (own.timing.plan.sketch, shortest.plan.sketch)
                )
                yield own if own.period_s == period_s else way.schedules([entry], thorough)[0]

        first_s, cycles = max(own.schedule.period_s for own in ways), [own.shortest for own in ways]
        for period_s in islice(periods_s(first_s), _MOST_PERIODS):
            if schedule := self._joined(list(at(period_s)), thorough):
                break
        else:
            raise no_plan(self.railway, proven=False)
        cycle_s = max(cycle.cycle_s for cycle in cycles)
        timed = tuple(Schedule(c.timing, cycle_s, (0.0,) * c.timing.nodes) for c in cycles)
        proven = period_s == first_s and all(own.proven for own in ways)
        bare_s = max(cycle.occupation_s for cycle in cycles)
        shortest = ShortestCycle(RailwaySchedule(self.railway, timed), bare_s, proven)
        return _capacity(shortest, schedule), schedule

    def _at(self, entry: Entry, thorough: bool) -> AtPeriod:
        """The solver's plan; or the directions' own best, if those can be joined and are better."""
        found = self._solved(entry.stops, entry.period_s)
        rivals = [found.best] if found.best else []
        if self._apart and thorough and not found.ruled_out:
            rivals += map(self._joint.costed, filter(None, self._one_by_one([entry], thorough)))
        elif not (rivals or found.ruled_out):
            drawn = (RailwaySchedule.drawn(self.railway, own) for own in entry.railway)
            rivals += filter(None, (self._joint.stretched(own, entry.period_s) for own in drawn))
        best = None
        for rival in map(self._joint.with_fewest_sets, rivals) if thorough else rivals:
            if rival.schedule.within_the_fleet and (best is None or rival.beats(best)):
                best = rival
        return AtPeriod(
            best and best._replace(schedule=self._joint.finished(best.schedule)), found.ruled_out
        )

    def _solve(self, stops: Variant, period_s: float) -> AtPeriod:
        return self._joint.at_period(
            stops, period_s, _FOR_A_TIMETABLE * self.planner.effort, self.solver_limit_s
        )

    def _adopted(self, outcome: Outcome) -> RailwaySchedule | None:
        sketch = outcome.railway
        assert sketch is not None
        for way, own, stops in zip(
            self.railway.ways,
            sketch.sketches,
            self.railway.stops_by_way(outcome.stops),
            strict=True,
        ):
            for halts, options in zip(own.halts, way.options(stops, waits=True), strict=True):
                if any(stop not in options.stops[stop.station] for stop in halts):
                    return None  # a rear berth that this level does not have
        plain = tuple(own._replace(couplings=uncoupled(len(own.halts))) for own in sketch.sketches)
        schedule = RailwaySchedule.drawn(self.railway, sketch._replace(sketches=plain))
        fitted = Polisher(schedule, self._joint.trips).fitted()
        keeps_the_rules = fitted and fitted.schedule.within_the_fleet and not fitted.schedule.over_s
        return fitted.schedule if fitted and keeps_the_rules else None

    def _outcomes(self, found: Sequence[tuple[Capacity, RailwaySchedule]]) -> list[Outcome]:
        if not found:
            return []
        outcomes, minutes = [], _journeys([schedule for _, schedule in found]).minutes()
        for (capacity, schedule), travel in zip(
            found, travel_times(minutes, self.demand), strict=True
        ):
            self._require_safe(schedule.paths, schedule.period_s)
            stops, whole = schedule.ways[0].timing.plan.stops, schedule.sketch
            score, arrangement = score_of(schedule, stops, travel), railway_arrangement(schedule)
            out = whole.sketches[0], whole.period_s, whole.times_s[0]
            outcomes.append(Outcome(stops, capacity, score, arrangement, *out, whole))
        return outcomes


def _capacity(shortest: ShortestCycle, fastest: RailwaySchedule) -> Capacity:
    if shortest.schedule.period_s > fastest.period_s + 1e-6:  # the solver may be cut short
        shortest = ShortestCycle.of(fastest, shortest.proven)
    whole = shortest.schedule.sketch
    periods_s = round(whole.period_s, 3), round(shortest.bare_cycle_s, 3)
    plan = fastest.sketch.sketches[0]
    return Capacity(whole.sketches[0], *periods_s, plan, fastest.period_s, shortest.proven, whole)


def _journeys(schedules: Sequence[RailwaySchedule]) -> RailwayJourneys:
    railway = schedules[0].railway
    times = [
        CallTimes.of(
            [([p for p in own.paths if p.returning == back], own.period_s) for own in schedules]
        )
        for back in railway.levels
    ]
    lines = [way.corridor for way in railway.ways]
    return RailwayJourneys(lines, times, railway.rules, railway.patterns.weights)
