"""Which train follows which in a written timetable, and where that changes."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache, partial
from itertools import pairwise

from vcplan.headway.places import Place, places_between
from vcplan.model.platoons import in_one_platoon, leader_on
from vcplan.model.shared_track import on_different_lines
from vcplan.running.run import Path


class WrittenOrder:
    """A timetable that runs once is taken to be followed by itself, which closes the chain."""

    def __init__(
        self,
        paths: Sequence[Path],
        period_s: float | None,
        more_pairs: Iterable[tuple[int, int]] = (),
    ) -> None:
        self.paths, self.corridor = paths, paths[0].run.runner.corridor
        self.period_s = period_s or long_period_s(paths)
        number = {path.name: k for k, path in enumerate(paths)}
        stretches = len(self.corridor.stations) - 1 if any(path.leaders for path in paths) else 1
        self._ways = [
            tuple(number.get(leader_on(path, k) or "") for path in paths) for k in range(stretches)
        ]
        self._spans = [(path.run.first, path.run.last) for path in paths]
        self._places = cache(partial(places_between, self.corridor))
        self._links_m = list(map(self.corridor.link_m, range(len(self.corridor.stations) - 1)))
        self.periods_apart = cache(self._periods_apart_of)
        # By leader and follower: the stations at which they follow each other, and whether that is
        # on the way to the next one and not at a platform.
        self.where = self._neighbours()
        self.pairs = sorted({*self.where, *more_pairs})
        self.overtaken: set[tuple[int, int]] = set()  # train and station
        self.swaps: set[tuple[str, str]] = set()  # trains that change order on one track
        self.passing: set[frozenset[int]] = set()  # the two trains of each overtake
        for pair in self.pairs:
            self._note_overtakes(*pair)

    def in_one_platoon(self, leader: int, follower: int) -> tuple[bool, ...]:
        """By stretch, or one value for all."""
        return in_one_platoon(self._ways, self._spans, leader, follower)

    def _neighbours(self) -> dict[tuple[int, int], set[tuple[int, bool]]]:
        """Trains that follow each other on some track. The rest are kept apart by these."""
        users: dict[tuple[int, int], list[tuple[float, int]]] = defaultdict(list)
        stations, line_tracks = self.corridor.stations, self.corridor.line_tracks
        turning = {end for path in self.paths for end in (path.run.first, path.run.last)}
        for train, path in enumerate(self.paths):
            run = path.run
            for station in range(run.first, run.last + 1):
                if station in turning or len(stations[station].tracks) > 1:
                    users[station, run.tracks[station]].append(
                        (self._comes_s(train, station), train)
                    )
                if station < run.last:
                    ends = run.tracks[station : station + 2] if line_tracks[station] == 4 else (0,)
                    for line in {-1 - (track > 0) for track in ends}:
                        users[station, line].append((path.reaches_s(self._links_m[station]), train))
        pairs = defaultdict(set)
        for (station, track), found in users.items():
            order = [train for _, train in sorted(found, key=lambda use: use[0] % self.period_s)]
            for place, follower in enumerate(order):
                back = 1
                pairs[order[place - 1], follower].add((station, track < 0))
                # Behind or in a platoon, the train further ahead can bind as well.
                while back < len(order) and any(
                    self.paths[order[place - k]].coupled_to for k in (back - 1, back)
                ):
                    back += 1
                    pairs[order[place - back], follower].add((station, track < 0))
        return pairs

    def _comes_s(self, train: int, station: int) -> float:
        run = self.paths[train].run
        berth_m = next((stop.berth_m for stop in run.stops if stop.station == station), 0.0)
        return self.paths[train].reaches_s(self.corridor.stations[station].at_m - berth_m)

    def _periods_apart_of(self, leader: int, follower: int) -> dict[Place, int]:
        """The order on each stretch that two trains share, and at the switches that end it.

        Written times seldom put an overtake exactly in its station, so the order counts that they
        have as they meet on the first stretch, as they part on the last, and half-way on others.
        """
        one, other = self.paths[leader], self.paths[follower]
        first, last = max(one.run.first, other.run.first), min(one.run.last, other.run.last)
        places = self._places(one.run.tracks, other.run.tracks)
        tie_s = 0.0 if leader == follower else 1e-6 if leader < follower else -1e-6
        periods = {}
        for place in (place for place in places if not place.switch):
            links_m = [m for m in self._links_m[first:last] if place.from_m <= m <= place.to_m]
            if links_m:
                ends = links_m[-1] == self._links_m[last - 1]
                at_m = links_m[
                    0 if links_m[0] == self._links_m[first] else -1 if ends else len(links_m) // 2
                ]
                later_s = other.reaches_s(at_m) - one.reaches_s(at_m)
            elif first <= last and place.from_m < self.corridor.stations[first].at_m:
                later_s = self._comes_s(follower, first) - self._comes_s(leader, first)
            else:
                later_s = _end_s(other) - _end_s(one)
            periods[place] = (
                1 if leader == follower else -math.floor((later_s + tie_s) / self.period_s)
            )
        # The order can only really change where the one stands still, or has a line to itself.
        apart_m = self._apart_m(one, other)
        for before, after in pairwise(list(periods)):
            passed = one if periods[after] > periods[before] else other
            passing_m = [*apart_m, *map(passed.run.runner.stop_m, passed.run.stops)]
            if not any(before.to_m < at_m < after.from_m for at_m in passing_m):
                periods[after] = periods[before]
        for switch in (place for place in places if place.switch):
            beside = min(
                (p for p in periods if not p.switch),
                key=lambda p: max(p.from_m - switch.from_m, switch.to_m - p.to_m),
            )
            periods[switch] = periods[beside]
        return periods

    def _apart_m(self, one: Path, other: Path) -> list[float]:
        """A point on each stretch of four tracks on which the two take different lines."""
        return [
            at_m
            for stretch, at_m in enumerate(self._links_m if self.corridor.sections else ())
            if on_different_lines(self.corridor, stretch, one.run.tracks, other.run.tracks)
        ]

    def _note_overtakes(self, leader: int, follower: int) -> None:
        one, other = self.paths[leader], self.paths[follower]
        first, last = max(one.run.first, other.run.first), min(one.run.last, other.run.last)
        periods = [
            (place, apart)
            for place, apart in self.periods_apart(leader, follower).items()
            if not place.switch
        ]
        for (before, apart), (_, then_apart) in pairwise(periods):
            station = next(k for k, s in enumerate(self.corridor.stations) if s.at_m > before.to_m)
            if first <= station <= last and apart != then_apart:
                self.overtaken.add((leader if then_apart > apart else follower, station))
                self.passing.add(frozenset((leader, follower)))
        if (
            first < last
            and len({apart for _, apart in periods}) == 1
            and not self._apart_m(one, other)
        ):
            ends_m = self._links_m[first], self._links_m[last - 1]
            if len({(other.reaches_s(m) - one.reaches_s(m)) // self.period_s for m in ends_m}) > 1:
                self.swaps.add((min(one.name, other.name), max(one.name, other.name)))


def long_period_s(paths: Sequence[Path]) -> float:
    """One at which all of these trains are gone before they come again."""
    ends_s = [time_s for path in paths for time_s in (path.starts_s[0], _end_s(path))]
    return 2 * (max(ends_s) - min(ends_s)) + 3600


def _end_s(path: Path) -> float:
    return path.starts_s[-1] + path.run.legs[-1].running_s
