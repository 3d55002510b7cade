"""Lists the plans of a small cycle: all of them, or those near a given one."""

import math
from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import product

import numpy as np

from vcplan.planning.flexible import Flexible
from vcplan.planning.meetings import Meeting, meeting_at
from vcplan.planning.options import Options
from vcplan.planning.orders import neighbours, orders, passed
from vcplan.planning.plan import Couplings, Precedence, Sketch, precedence_of
from vcplan.planning.plan_set import Formation, IntArray, PlanSet
from vcplan.planning.platoons import fullest, ways_to_couple
from vcplan.planning.problem import Problem
from vcplan.running.leg import Stop

Halts = tuple[tuple[Stop, ...], ...]  # by train, its choices at one station

MAX_TRAINS = 5
MAX_CELLS = 400_000  # plans × nodes²; past this the solver is quicker
_MAX_OVERTAKING_CELLS = 1_500_000  # overtakes slow the solver down
_MOST_WAYS = 2000  # to place the trains at one station
_MOST_ORDERINGS = 1000  # with overtakes
_MOST_SETS = 256  # that are kept


class TooManyPlansError(Exception):
    """A cycle has more plans than it pays to list."""


class Lister:
    """Keeps what the variants of one problem have in common."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.trains = problem, range(len(problem.services))
        self._couplings = cache(self._couplings_of)
        self.flexible = cache(partial(Flexible, problem))
        self._halts = cache(self._halts_at)
        self._meetings = cache(self._meetings_of)
        self._changes = cache(self._changes_at)
        self._open = [  # where a train may have a choice
            index
            for index, station in enumerate(problem.corridor.stations)
            if station.platform_m or len(station.tracks) > 1 or index in problem.overtaking_at
        ]
        self._sets: dict[object, PlanSet | None] = {}

    def every_plan(self, options: tuple[Options, ...], flexible: bool = False) -> PlanSet | None:
        """At the trains' own speeds. None if there are too many."""
        return self._all_of(options, overtakes=True, flexible=flexible)

    def without_overtakes(self, options: tuple[Options, ...]) -> PlanSet | None:
        return self._all_of(options, overtakes=False)

    def near(self, options: tuple[Options, ...], sketch: Sketch) -> PlanSet | None:
        """This plan first, and then every formation with the halts that are most like its own.

        Each also comes with other halts at one station, as many as there is room for. None if even
        the formations are too many.
        """
        try:
            listed = [
                (precedences, ways, self._fullest(precedences, sketch))
                for precedences, ways in self._ways(options, overtakes=True)
            ]
        except TooManyPlansError:
            return None
        first = PlanSet.of(options, [sketch])
        room = self.most_plans(options) // sum(len(platoons) for _, _, platoons in listed)
        if room == 0:
            return None
        formations, halts = list(first.formations), [first.halt]
        for precedences, ways, platoons in listed:
            halt = _most_alike(
                ways, first.halt[..., 0], None if precedences == sketch.precedences else room
            )
            formations += [Formation(precedences, own, sketch.speeds) for own in platoons]
            halts += [halt] * len(platoons)
        return PlanSet.joined(options, formations, halts)

    def _fullest(self, precedences: tuple[Precedence, ...], sketch: Sketch) -> list[Couplings]:
        """For the whole run, and the sketch's own if they are flexible and for this ordering."""
        ways = fullest(self.problem, [way for (way,) in self._couplings(precedences, False)])
        own = precedences == sketch.precedences and len(sketch.couplings) > 1
        return [*[sketch.couplings] * own, *((way,) for way in ways)]

    def _all_of(
        self, options: tuple[Options, ...], overtakes: bool, flexible: bool = False
    ) -> PlanSet | None:
        """Variants that differ only where the trains have no choice share one set."""
        by_station = {s: tuple(own.stops.get(s, ()) for own in options) for s in self._open}
        choices = tuple(
            (station, halts)
            for station, halts in by_station.items()
            if station in self.problem.overtaking_at or max(map(len, halts)) > 1
        )
        twins = tuple(map(options.index, options))
        key = overtakes, flexible, self.most_plans(options), twins, choices
        if key not in self._sets:
            if len(self._sets) == _MOST_SETS:
                self._sets.clear()
            self._sets[key] = self._listed(options, overtakes, flexible)
        return self._sets[key]

    def _listed(
        self, options: tuple[Options, ...], overtakes: bool, flexible: bool
    ) -> PlanSet | None:
        formations: list[Formation] = []
        halts, total = [], 0
        try:
            for precedences, ways in self._ways(options, overtakes):
                count, platoons = math.prod(map(len, ways)), self._couplings(precedences, flexible)
                if (total := total + count * len(platoons)) > self.most_plans(options):
                    return None
                halt, digits = np.zeros((len(ways), len(options), count), np.intp), np.arange(count)
                for station, way in enumerate(ways):
                    digits, digit = np.divmod(digits, len(way))
                    halt[station] = way[digit].T
                formations += [Formation(precedences, own) for own in platoons]
                halts += [halt] * len(platoons)
        except TooManyPlansError:
            return None
        return PlanSet.joined(options, formations, halts)

    def most_plans(self, options: Sequence[Options]) -> int:
        nodes = sum(own.stretches[-1] + 1 for own in options)
        return (_MAX_OVERTAKING_CELLS if self.problem.overtaking_at else MAX_CELLS) // nodes**2

    def _ways(
        self, options: Sequence[Options], overtakes: bool
    ) -> Iterator[tuple[tuple[Precedence, ...], list[IntArray]]]:
        """Each ordering, with the ways to place the trains at every station."""
        if len(self.trains) > MAX_TRAINS:
            raise TooManyPlansError
        stations = range(len(self.problem.corridor.stations))
        by_station = [tuple(own.stops.get(s, ()) for own in options) for s in stations]
        orderings = [(precedence_of(order),) for order in orders(self.problem, options)]
        zones = len(self.problem.overtaking_at) + 1
        for precedences in (
            self._overtaken(orderings, by_station)
            if overtakes
            else [own * zones for own in orderings]
        ):
            yield precedences, list(map(self._halts, self._meetings(precedences), by_station))

    def _overtaken(
        self, orderings: Sequence[tuple[Precedence, ...]], by_station: Sequence[Halts]
    ) -> list[tuple[Precedence, ...]]:
        """Each order at the start, with every way in which overtakes can change it."""
        found = list(orderings)
        for station in self.problem.overtaking_at:
            found = [
                (*precedences, after)
                for precedences in found
                for after in self._changes(precedences[-1], station, by_station[station])
            ]
            if len(found) > _MOST_ORDERINGS:
                raise TooManyPlansError
        return found

    def _changes_at(self, before: Precedence, station: int, choices: Halts) -> list[Precedence]:
        """The orders in which trains can leave. One that joins later may take any new place."""
        going_on, found = self.problem.trains_after(station), [before]
        for precedence in found:
            for leader, follower in neighbours(precedence, going_on):
                after = passed(precedence, leader, follower)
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

    def _couplings_of(self, precedences: tuple[Precedence, ...], flexible: bool) -> list[Couplings]:
        whole: list[Couplings] = [(way,) for way in ways_to_couple(self.problem, precedences)]
        if not flexible:
            return whole
        if (every := self.flexible(precedences).every()) is None:
            raise TooManyPlansError
        known = set(map(self.flexible(precedences).by_stretch, whole))
        return whole + [own for own in every if own not in known]

    def _meetings_of(self, precedences: tuple[Precedence, ...]) -> list[Meeting]:
        stations = range(len(self.problem.corridor.stations))
        return [meeting_at(self.problem, precedences, station) for station in stations]

    def _halts_at(self, meeting: Meeting, choices: Halts) -> IntArray:
        """Every way to place the trains at a station, by [way, train]."""
        picks = [range(len(stops) or 1) for stops in choices]
        if math.prod(map(len, picks)) > _MOST_WAYS:
            raise TooManyPlansError
        halts = product(*(stops or [None] for stops in choices))
        ways = zip(product(*picks), halts, strict=True)
        return np.array([way for way, made in ways if meeting.allows(self.problem, made)], np.intp)


def _most_alike(ways: Sequence[IntArray], halt: IntArray, most: int | None) -> IntArray:
    """By [station, train, plan]: the halts nearest to `halt`, then with one station changed."""
    ranked = [
        own[(own != here).sum(axis=1).argsort(kind="stable")]
        for own, here in zip(ways, halt, strict=True)
    ]
    changes = sorted((rank, s) for s, own in enumerate(ranked) for rank in range(1, len(own)))
    changes = changes if most is None else changes[: most - 1]
    halts = np.repeat(np.array([own[0] for own in ranked])[..., None], 1 + len(changes), axis=2)
    for plan, (rank, station) in enumerate(changes, 1):
        halts[station, :, plan] = ranked[station][rank]
    return halts
