"""Lists every plan of a small cycle."""

import math
from collections.abc import Sequence
from functools import cache
from itertools import product

import numpy as np

from vcplan.planning.meetings import Meeting, meeting_at
from vcplan.planning.options import Options
from vcplan.planning.orders import neighbours, orders, passed
from vcplan.planning.plan import Couplings, Laps, laps_of
from vcplan.planning.plan_set import Formation, IntArray, PlanSet
from vcplan.planning.platoons import couplings
from vcplan.planning.problem import Problem
from vcplan.running.leg import Stop

Halts = tuple[tuple[Stop, ...], ...]  # by train, its choices at one station

MAX_TRAINS = 5
MAX_CELLS = 400_000  # plans × nodes²; past this the solver is quicker
_MOST_WAYS = 2000  # to place the trains at one station
_MOST_ORDERINGS = 1000  # with overtakes


class TooManyPlansError(Exception):
    pass


class Lister:
    """Keeps what the variants of one problem have in common."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.trains = problem, range(len(problem.services))
        self._couplings = cache(self._couplings_of)
        self._halts = cache(self._halts_at)
        self._meetings = cache(self._meetings_of)
        self._changes = cache(self._changes_at)

    def every_plan(self, options: tuple[Options, ...]) -> PlanSet | None:
        """None if there are too many."""
        if len(self.trains) > MAX_TRAINS:
            return None
        nodes = sum(own.stretches[-1] + 1 for own in options)
        try:
            return self._listed(options, MAX_CELLS // nodes**2)
        except TooManyPlansError:
            return None

    def _listed(self, options: tuple[Options, ...], most: int) -> PlanSet:
        stations = range(len(self.problem.corridor.stations))
        by_station = [tuple(own.stops.get(s, ()) for own in options) for s in stations]
        formations: list[Formation] = []
        sizes, halts = [], []
        for laps in self._orderings(options, by_station):
            meetings = self._meetings(laps)
            ways = [self._halts(meetings[s], by_station[s]) for s in stations]
            count, platoons = math.prod(map(len, ways)), self._couplings(laps)
            sizes += [count] * len(platoons)
            if sum(sizes) > most:
                raise TooManyPlansError
            halt, digits = np.zeros((len(ways), len(options), count), np.intp), np.arange(count)
            for station, way in enumerate(ways):
                digits, digit = np.divmod(digits, len(way))
                halt[station] = way[digit].T
            formations += [Formation(laps, coupled_to) for coupled_to in platoons]
            halts += [halt] * len(platoons)
        formation = np.repeat(range(len(formations)), sizes)
        return PlanSet(options, formations, formation, np.concatenate(halts, axis=2))

    def _orderings(
        self, options: Sequence[Options], by_station: Sequence[Halts]
    ) -> list[tuple[Laps, ...]]:
        """Each order at the start, with every way in which overtakes can change it."""
        found: list[tuple[Laps, ...]] = [(laps_of(o),) for o in orders(self.problem, options)]
        for station in self.problem.overtaking_at:
            found = [
                (*laps, after)
                for laps in found
                for after in self._changes(laps[-1], station, by_station[station])
            ]
            if len(found) > _MOST_ORDERINGS:
                raise TooManyPlansError
        return found

    def _changes_at(self, before: Laps, station: int, choices: Halts) -> list[Laps]:
        """The orders in which trains can leave. One that joins later may take any new place."""
        going_on, found = self.problem.trains_after(station), [before]
        for laps in found:
            for leader, follower in neighbours(laps, going_on):
                after = passed(laps, leader, follower)
                # A pair changes places at most once at a station.
                once = abs(after[leader][follower] - before[leader][follower]) <= 1
                if once and after not in found:
                    found.append(after)
        meetings = {after: Meeting.of(self.problem, station, before, after) for after in found[1:]}
        return [before] + [
            after
            for after, meeting in meetings.items()
            if meeting.overtakes and len(self._halts(meeting, choices))
        ]

    def _couplings_of(self, laps: tuple[Laps, ...]) -> list[Couplings]:
        return list(couplings(self.problem, laps))

    def _meetings_of(self, laps: tuple[Laps, ...]) -> list[Meeting]:
        stations = range(len(self.problem.corridor.stations))
        return [meeting_at(self.problem, laps, station) for station in stations]

    def _halts_at(self, meeting: Meeting, choices: Halts) -> IntArray:
        """Every way to place the trains at a station, by [way, train]."""
        picks = [range(len(stops) or 1) for stops in choices]
        if math.prod(map(len, picks)) > _MOST_WAYS:
            raise TooManyPlansError
        halts = product(*(stops or [None] for stops in choices))
        ways = zip(product(*picks), halts, strict=True)
        return np.array([way for way, made in ways if meeting.allows(self.problem, made)], np.intp)
