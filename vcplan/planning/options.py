"""The ways in which one train can run, cut into steps that the planner chooses between."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import accumulate, pairwise, product
from typing import NamedTuple

import numpy as np

from vcplan.headway.places import TrackChoices
from vcplan.headway.rule import Move
from vcplan.model.service import Service
from vcplan.model.shared_track import four_track_sections
from vcplan.running.driver import Driver, Speed, is_outer
from vcplan.running.leg import Leg, Stop
from vcplan.running.profile import FloatArray
from vcplan.running.runner import Runner

ALIKE_S = 0.1  # legs that stay this close through a step share its headways


@dataclass(frozen=True, eq=False)
class Step:
    """The way from one station where a train may call to the next, and how it can be made."""

    moves: tuple[Move, ...]
    # For each move, the legs on which the train moves like that, and the exact time each takes.
    legs: tuple[dict[Leg, float], ...]

    @cached_property
    def from_m(self) -> float:
        return min(move.from_m for move in self.moves)

    @cached_property
    def to_m(self) -> float:
        return max(move.to_m for move in self.moves)


@dataclass(frozen=True, eq=False)
class Options:
    """Station `stations[k]` lies between steps `k` and `k + 1`."""

    service: Service
    driver: Driver
    stops: Mapping[int, tuple[Stop, ...]]  # by station, the tracks and berths it can halt at
    optional: frozenset[int]
    steps: tuple[Step, ...]
    routes: tuple[tuple[int, ...], ...]  # that are open to it, as for a Service
    route_of: Mapping[Leg, tuple[int, ...]]  # one of those on which each leg lies

    @property
    def runner(self) -> Runner:
        return self.driver.runner

    @property
    def speeds(self) -> tuple[Speed, ...]:
        return self.driver.speeds

    @cached_property
    def speed_choices(self) -> dict[tuple[int, ...], list[Speed]]:
        """The steps that share a speed, with those that make a difference there."""
        legs = [[move.leg for move in step.moves] for step in self.steps]
        outer = tuple(
            k for k, own in enumerate(legs) if self.speeds[1:] and any(map(is_outer, own))
        )
        found = {}
        for steps in (outer, *((k,) for k in range(len(legs)) if k not in outer)):
            if slowed := {leg.slowed_kmh for k in steps for leg in legs[k]} - {None}:
                found[steps] = [None, *(speed for speed in self.speeds if speed in slowed)]
        return found

    @cached_property
    def stations(self) -> tuple[int, ...]:
        return tuple(self.stops)

    @cached_property
    def stretches(self) -> tuple[int, ...]:
        """By step, how many stops at which the train may be held lie before it."""
        holds = (self.service.max_hold_s[station] > 0 for station in self.stations)
        return tuple(accumulate(holds, initial=0))

    @cached_property
    def hold_limits_s(self) -> tuple[float, ...]:
        """At each of those stops."""
        return tuple(filter(None, (self.service.max_hold_s[s] for s in self.stations)))

    @cached_property
    def holds_s(self) -> dict[int, float]:
        """The same by the number of the stop."""
        limits_s = (self.service.max_hold_s[station] for station in self.stations)
        return {stop: limit_s for stop, limit_s in enumerate(limits_s) if limit_s}

    @cached_property
    def running_s(self) -> FloatArray:
        """By step and move."""
        running_s = np.zeros((len(self.steps), max(len(step.moves) for step in self.steps)))
        for row, step in zip(running_s, self.steps, strict=True):
            row[: len(step.moves)] = [move.running_s for move in step.moves]
        return running_s

    @cached_property
    def journey_steps(self) -> tuple[int, int]:
        """The steps that leave the train's first station and reach its last."""
        first, last = (end in self.stops for end in (self.service.first, self.service.last))
        return int(first), len(self.steps) - 1 - last

    @cached_property
    def dwells_s(self) -> FloatArray:
        """At the end of each step, if the train calls there."""
        return np.array([*(self.service.dwell_s[station] for station in self.stations), 0.0])

    def extras(self, stop: Stop) -> int:
        """In how many ways a stop departs from the plain one, on the first track at the mark."""
        side_track = stop.track > 0 and self.service.tracks[stop.station] is None
        return (stop.berth_m > 0) + side_track + (not stop.boarding)

    @cached_property
    def tracks(self) -> TrackChoices:
        return tuple(
            frozenset(stop.track for stop in self.stops.get(station, ())).union(passing)
            if station in self.optional or station not in self.stops
            else frozenset(stop.track for stop in self.stops[station])
            for station, passing in enumerate(zip(*self.routes, strict=True))
        )


class StepBuilder:
    """Hands out one Step for equal choices, so that what is known of it can be reused."""

    def __init__(
        self,
        whole: Callable[[Leg], Move],
        reach_m: Callable[[Leg], float],
        check_deadline: Callable[[], None],
    ) -> None:
        self._whole, self._reach_m, self._check_deadline = whole, cache(reach_m), check_deadline
        self._steps: dict[tuple[Leg, ...], Step] = {}

    def whole(self, legs: tuple[Leg, ...]) -> Step:
        if legs not in self._steps:
            moves = tuple(map(self._whole, legs))
            self._steps[legs] = Step(moves, tuple({leg: leg.running_s} for leg in legs))
        return self._steps[legs]

    def options(
        self,
        service: Service,
        driver: Driver,
        stops: Mapping[int, tuple[Stop, ...]],
        optional: frozenset[int],
        most_skips: int | None,
    ) -> Options:
        ends: list[Sequence[Stop | None]] = [[None], *stops.values(), [None]]
        skippable = [False, *(station in optional for station in stops), False]
        route_of: dict[Leg, tuple[int, ...]] = {}
        on_four = {
            station for own in four_track_sections(driver.runner.corridor) for station in own
        }

        def lies_on(stop: Stop | None, route: tuple[int, ...]) -> bool:
            return (
                not stop
                or stop.station not in on_four
                or bool(stop.track) == bool(route[stop.station])
            )

        marks = [service.first - 1, *stops, service.last + 1]
        covering: list[list[Leg]] = [[] for _ in ends[1:]]
        for first in range(len(ends) - 1):
            for last in range(first + 1, len(ends)):
                if (
                    optional
                    and most_skips is not None
                    and marks[last] - marks[first] > most_skips + 1
                ):
                    break
                self._check_deadline()
                choices = product(ends[first], ends[last], driver.speeds, service.routes)
                legs = {
                    driver.leg(start, end, route, service.first, service.last, speed): route
                    for start, end, speed, route in choices
                    if lies_on(start, route) and lies_on(end, route)
                }
                route_of |= legs
                for step in range(first, last):
                    covering[step] += legs
                if not skippable[last]:
                    break
        cuts = [None, *(station if station in optional else None for station in stops), None]
        steps = tuple(
            self.whole(tuple(legs)) if cut == (None, None) else self._cut(driver.runner, legs, *cut)
            for legs, cut in zip(covering, pairwise(cuts), strict=True)
        )
        return Options(service, driver, stops, optional, steps, service.routes, route_of)

    def _cut(self, runner: Runner, legs: list[Leg], start: int | None, end: int | None) -> Step:
        """Legs that move alike here, and for as far back as their claims reach, make one move."""
        self._check_deadline()
        stations = runner.corridor.stations
        reach_m = max(map(self._reach_m, legs))
        kinds: dict[tuple[Stop | None, Stop | None], list[_Alike]] = {}
        for leg in legs:
            self._check_deadline()
            enters = start is not None and not (leg.start and leg.start.station == start)
            goes_on = end is not None and not (leg.end and leg.end.station == end)
            from_m = stations[start].at_m if enters and start is not None else leg.from_m
            to_m = stations[end].at_m if goes_on and end is not None else leg.to_m
            start_s = leg.profile.passing(from_m)[0] if enters else 0.0
            until_s = leg.profile.passing(to_m)[0] if goes_on else leg.running_s
            move = Move(leg, from_m, to_m, start_s, until_s - start_s)
            times_s = _motion_s(move, reach_m, stations[0].at_m, stations[-1].at_m)
            same_halts = kinds.setdefault(
                (None if enters else leg.start, None if goes_on else leg.end), []
            )
            for alike in same_halts:
                if all(abs(a - b) <= ALIKE_S for a, b in zip(times_s, alike.times_s, strict=True)):
                    alike.legs[leg] = move.running_s
                    break
            else:
                same_halts.append(_Alike(move, times_s, {leg: move.running_s}))
        found = [alike for same_halts in kinds.values() for alike in same_halts]
        return Step(tuple(alike.move for alike in found), tuple(alike.legs for alike in found))


class _Alike(NamedTuple):
    move: Move
    times_s: list[float]
    legs: dict[Leg, float]


def _motion_s(move: Move, reach_m: float, first_m: float, last_m: float) -> list[float]:
    """Passing times at a few points: enough to tell two motions apart."""
    from_m, to_m = max(move.from_m, first_m), min(move.to_m, last_m + reach_m)
    points_m = [from_m + (to_m - from_m) * k / 6 for k in range(6, 0, -1)]
    points_m += [from_m - reach_m * k / 4 for k in range(4, 0, -1)]
    return [move.profile.passing(at_m)[0] - move.start_s for at_m in points_m]
