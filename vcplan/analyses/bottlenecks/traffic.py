"""The trains whose bottlenecks are sought: a plan's, or a written timetable's."""

from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, cached_property, partial
from itertools import product
from math import inf

from vcplan.analyses.bottlenecks.locations import Following, Location, locations
from vcplan.analyses.bottlenecks.shared_places import SharedPlace
from vcplan.headway.levels import level_of
from vcplan.headway.places import Place, places_between
from vcplan.headway.separation import Separation
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError
from vcplan.planning.compressor import Compressor
from vcplan.planning.planner import Cycle, Planner
from vcplan.planning.problem import Problem
from vcplan.planning.timing import Timing
from vcplan.planning.written_order import WrittenOrder
from vcplan.running.by_norms import runner_for
from vcplan.running.run import Path
from vcplan.running.runner import Runner

_SOLVER_S = 10

Spot = Location | SharedPlace


class Traffic(ABC):
    """Trains in a fixed order on one corridor."""

    corridor: Corridor
    separation: Separation
    paths: Sequence[Path]

    @property
    @abstractmethod
    def cycle_s(self) -> float | None:
        """None if the trains cannot keep their order."""

    @abstractmethod
    def on(self, corridor: Corridor, replan: bool = False) -> "Traffic":
        """The same trains on a changed line."""

    @abstractmethod
    def locations(self, only: Spot | None = None) -> list[Spot]:
        """Worst first. With `only`, just those of the same station or shared place."""

    @property
    def is_written(self) -> bool:
        """Whether the trains come from a timetable, and not from a plan."""
        return False

    def at(self, spot: Spot) -> "Traffic":
        """The trains of the direction in which a place lies."""
        return self

    def if_possible_on(self, corridor: Corridor, replan: bool = False) -> "Traffic | None":
        """None if the changed line cannot be run: a block too short to stop in, or a stall."""
        try:
            return self.on(corridor, replan)
        except InputError:
            return None

    def standing(self, station: int) -> Iterator[tuple[float, float]]:
        """The length and the dwell of each train that calls there."""
        for path in self.paths:
            for number, stop in enumerate(path.run.stops):
                if stop.station == station:
                    arrival_s, departure_s = path.standing_s(number)
                    yield path.run.runner.length_m, round(departure_s - arrival_s, 3)


class OneWayTraffic(Traffic):
    """Trains that follow each other."""

    @abstractmethod
    def _pairs(self) -> Iterator[Following]: ...

    def locations(self, only: Spot | None = None) -> list[Spot]:
        station = only.station if only else None
        return [*locations(self.corridor, self.separation, self._pairs(), station)]


class PlannedTraffic(OneWayTraffic):
    """A plan with the shortest cycle."""

    def __init__(self, cycle: Cycle) -> None:
        self._cycle, self._problem = cycle, cycle.timing.problem
        self.corridor, self.separation = self._problem.corridor, self._problem.separation
        self.paths = list(map(cycle.timing.own_clock, range(len(cycle.plan.runs))))

    @classmethod
    def best(cls, problem: Problem, stops: Sequence[tuple[int, ...]]) -> "PlannedTraffic":
        return cls(Planner(problem).best(stops, _SOLVER_S))

    @property
    def cycle_s(self) -> float:
        return self._cycle.cycle_s

    def on(self, corridor: Corridor, replan: bool = False) -> Traffic:
        problem = Problem(corridor, self._problem.patterns, self.separation.level.name)
        if replan:
            return self.best(problem, self._cycle.plan.stops)
        if (cycle := Planner(problem).redrawn(self._cycle.plan.sketch)) is None:
            raise InputError("the plan does not fit the changed line.", "Try another change.")
        return PlannedTraffic(cycle)

    def _pairs(self) -> Iterator[Following]:
        timing = self._cycle.timing
        apart_m = list(map(self.corridor.separate_m, range(len(self.corridor.stations))))
        for (leader, one), (follower, other) in product(enumerate(self.paths), repeat=2):
            tracks = one.run.tracks, other.run.tracks
            yield Following(
                one,
                other,
                self._problem.together(timing.plan.couplings)[leader, follower].tolist(),
                places_between(self.corridor, *tracks, self._problem.overtaking_at),
                partial(_are_neighbours, timing, apart_m, leader, follower),
            )


def _are_neighbours(
    timing: Timing, apart_m: Sequence[tuple[float, float]], leader: int, follower: int, part: Place
) -> bool:
    """Whether no third train uses the leader's track between the two here."""
    corridor, runs, precedence = (
        timing.problem.corridor,
        timing.plan.runs,
        timing.plan.precedences[part.zone],
    )
    ends_m = [-inf, *(station.at_m for station in corridor.stations[1:-1]), inf]
    apart = [k for k, span in enumerate(apart_m) if span[0] < part.to_m and part.from_m < span[1]]
    return not any(
        precedence[leader][follower] + precedence[follower][other] - precedence[leader][other]
        and ends_m[run.first] <= part.to_m
        and part.from_m <= ends_m[run.last]
        and all(
            run.tracks[station] in (runs[leader].tracks[station], runs[follower].tracks[station])
            for station in apart
        )
        for other, run in enumerate(runs)
        if other not in (leader, follower)
    )


class WrittenTraffic(OneWayTraffic):
    """A timetable. On a changed line each leg keeps its supplement, and each call its dwell."""

    def __init__(self, paths: Sequence[Path], order: WrittenOrder, level: str) -> None:
        self.paths, self._order, self.corridor = paths, order, paths[0].run.runner.corridor
        self.separation = Separation(level_of(self.corridor, level))

    @property
    def is_written(self) -> bool:
        return True

    @cached_property
    def cycle_s(self) -> float | None:
        try:
            return Compressor(self.separation, self.paths, self._order).compress().occupation_s
        except InputError:
            return None

    def on(self, corridor: Corridor, replan: bool = False) -> "WrittenTraffic":
        if replan:
            raise InputError("a timetable keeps its berths.", "Give a pattern file.")
        level = self.separation.level.name
        runner = cache(partial(runner_for, corridor, level))
        paths = [self._moved(path, runner(*path.run.runner.kind)) for path in self.paths]
        return WrittenTraffic(paths, self._order, level)

    def _moved(self, path: Path, runner: Runner) -> Path:
        run, legs = path.run, []
        for leg in run.legs:
            way = leg.start, leg.end, run.tracks, run.first, run.last
            factor = leg.running_s / leg.technical_s if leg.technical_s else 1.0
            running_s = round(factor * runner.leg(*way).technical_s, 3)
            legs.append(runner.leg(*way, running_s, driving=leg.driving))
        starts_s = [path.starts_s[0]]
        for number, stop in enumerate(run.stops):
            arrival_s, departure_s = path.standing_s(number)
            was, now = (own.stations[stop.station] for own in (self.corridor, runner.corridor))
            most_s = inf if now.dwell_s is None or now.dwell_s == was.dwell_s else now.dwell_s
            starts_s.append(
                starts_s[-1] + legs[number].running_s + min(departure_s - arrival_s, most_s)
            )
        return replace(
            path, run=replace(run, runner=runner, legs=tuple(legs)), starts_s=tuple(starts_s)
        )

    def _pairs(self) -> Iterator[Following]:
        order, can_couple = self._order, self.separation.level.coupled is not None
        for leader, follower in order.pairs:
            yield Following(
                self.paths[leader],
                self.paths[follower],
                can_couple and order.in_one_platoon(leader, follower),
                order.periods_apart(leader, follower),
                partial(self._follows, leader, follower),
            )

    def _follows(self, leader: int, follower: int, part: Place) -> bool:
        """At or after the station before that place, or at the station after it."""
        stations = self.corridor.stations
        before = bisect_right(stations, part.from_m, 1, len(stations) - 1, key=lambda s: s.at_m) - 1
        near = (before, False), (before, True), (before + 1, False)
        return not self._order.where[leader, follower].isdisjoint(near)
