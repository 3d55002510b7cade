"""UIC 406 compression: trains pushed together in their order, and spread out again."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import accumulate, pairwise

from vcplan.headway.minimum import MinimumHeadway, Tie, explain, ties
from vcplan.headway.places import Place, places_between
from vcplan.headway.separation import Separation
from vcplan.model.errors import InputError
from vcplan.planning.paths import Arc, earliest, least_parameter, too_long_loop
from vcplan.running.run import Path


@dataclass(frozen=True)
class Spacing:
    """How much later than written a follower must run, as seen at one place."""

    tie: Tie
    leader: int
    follower: int
    periods: int
    coupled: bool


@dataclass(frozen=True)
class Compressed:
    occupation_s: float
    chain: list[tuple[Spacing, MinimumHeadway]]  # the critical one, with the compressed headways


class Compressor:
    """Trains keep their running and dwell times. Only a train that is overtaken may wait longer,
    and only if the overtake does not fit the level otherwise.

    A timetable that runs once is taken to be followed by itself, which closes the chain.
    """

    def __init__(
        self,
        separation: Separation,
        paths: Sequence[Path],
        period_s: float | None,
        more_pairs: Iterable[tuple[int, int]] = (),
    ) -> None:
        self.separation, self.paths = separation, paths
        self.corridor = paths[0].run.runner.corridor
        ends_s = [time_s for path in paths for time_s in (path.starts_s[0], _end_s(path))]
        self._period_s = period_s or 2 * (max(ends_s) - min(ends_s)) + 3600
        self._places = cache(partial(places_between, self.corridor))
        self._ahead = {path.name: path.coupled_to for path in paths}
        self._links_m = list(map(self.corridor.link_m, range(len(self.corridor.stations) - 1)))
        self._periods_apart = cache(self._periods_apart_of)
        self._pairs = sorted(self._neighbours().union(more_pairs))
        self.overtaken: set[tuple[int, int]] = set()  # train and station
        self.swaps: set[tuple[str, str]] = set()  # trains that change order on one track
        self._passing: set[frozenset[int]] = set()
        for pair in self._pairs:
            self._note_overtakes(*pair)
        self._node, count = [], 0
        for train, path in enumerate(paths):
            waits = ((train, stop.station) in self.overtaken for stop in path.run.stops)
            self._node.append(list(accumulate(waits, initial=count)))
            count = self._node[-1][-1] + 1
        self._count = count
        self._waits_s = {node: 0.0 for nodes in self._node for node in range(nodes[0], nodes[-1])}
        self._spacings = self._binding(-math.inf, math.inf)
        self._make_room()

    @property
    def longer_dwells_s(self) -> list[float]:
        return [wait_s for wait_s in self._waits_s.values() if wait_s]

    @property
    def too_close(self) -> set[tuple[str, str]]:
        """Pairs that conflict as written."""
        return {
            (s.tie.leader.name, s.tie.follower.name)
            for s in self._spacings
            if s.tie.shift_s - s.periods * self._period_s > 0.1
        }

    def compress(self, from_m: float = -math.inf, to_m: float = math.inf) -> Compressed:
        whole = (from_m, to_m) == (-math.inf, math.inf)
        spacings = self._spacings if whole else self._binding(from_m, to_m)
        found = least_parameter(self._count, self._arcs(spacings), 0.0)
        assert found is not None  # _make_room has seen to that
        chain = [spacings[arc] for arc in found[1] if arc < len(spacings)]
        start = min(
            range(len(chain)), key=lambda k: self.paths[chain[k].leader].starts_s[0], default=0
        )
        return Compressed(
            found[0], [(s, explain(s.tie, s.tie.shift_s)) for s in chain[start:] + chain[:start]]
        )

    def spread(self, period_s: float, scale: bool = False) -> tuple[list[Path], float]:
        """Over a period, by adding the same time to each headway or the same share; and how much.

        Platoons and the trains of an overtake stay as close as they were.
        """
        arcs = self._arcs(self._spacings)
        shares = [
            0.0
            if s.coupled or {s.leader, s.follower} in self._passing
            else max(1.0, explain(s.tie, 0).local_headway_s)
            if scale
            else 1.0
            for s in self._spacings
        ] + [0.0] * (len(arcs) - len(self._spacings))
        fixed = [
            (u, v, w - k * period_s, share)
            for (u, v, w, k), share in zip(arcs, shares, strict=True)
        ]
        found = least_parameter(self._count, fixed, -period_s)
        assert found is not None
        shifts_s = earliest(self._count, fixed, found[0])
        moved = [
            replace(
                path,
                starts_s=tuple(s + shifts_s[n] for s, n in zip(path.starts_s, nodes, strict=True)),
            )
            for path, nodes in zip(self.paths, self._node, strict=True)
        ]
        back_s = min(p.starts_s[0] for p in moved) - min(p.starts_s[0] for p in self.paths)
        return [replace(p, starts_s=tuple(s - back_s for s in p.starts_s)) for p in moved], -found[
            0
        ]

    def _neighbours(self) -> set[tuple[int, int]]:
        """Trains that follow each other on some track. The rest are kept apart by these."""
        users: dict[tuple[int, int], list[tuple[float, int]]] = defaultdict(list)
        stations = self.corridor.stations
        turning = {end for path in self.paths for end in (path.run.first, path.run.last)}
        for train, path in enumerate(self.paths):
            run = path.run
            for station in range(run.first, run.last + 1):
                if station in turning or len(stations[station].tracks) > 1:
                    users[station, run.tracks[station]].append(
                        (self._comes_s(train, station), train)
                    )
                if station < run.last:
                    users[station, -1].append((path.reaches_s(self._links_m[station]), train))
        pairs = set()
        for found in users.values():
            order = [train for _, train in sorted(found, key=lambda use: use[0] % self._period_s)]
            for place, follower in enumerate(order):
                back = 1
                pairs.add((order[place - 1], follower))
                # Behind or in a platoon, the train further ahead can bind as well.
                while back < len(order) and any(
                    self.paths[order[place - k]].coupled_to for k in (back - 1, back)
                ):
                    back += 1
                    pairs.add((order[place - back], follower))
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
                1 if leader == follower else -math.floor((later_s + tie_s) / self._period_s)
            )
        # The order can only really change where the train that is passed stands still.
        for before, after in pairwise(list(periods)):
            passed = one if periods[after] > periods[before] else other
            if not any(
                before.to_m < passed.run.runner.stop_m(s) < after.from_m for s in passed.run.stops
            ):
                periods[after] = periods[before]
        for switch in (place for place in places if place.switch):
            beside = min(
                (p for p in periods if not p.switch),
                key=lambda p: max(p.from_m - switch.from_m, switch.to_m - p.to_m),
            )
            periods[switch] = periods[beside]
        return periods

    def _note_overtakes(self, leader: int, follower: int) -> None:
        one, other = self.paths[leader], self.paths[follower]
        first, last = max(one.run.first, other.run.first), min(one.run.last, other.run.last)
        periods = [
            (place, apart)
            for place, apart in self._periods_apart(leader, follower).items()
            if not place.switch
        ]
        for (before, apart), (_, then_apart) in pairwise(periods):
            station = next(k for k, s in enumerate(self.corridor.stations) if s.at_m > before.to_m)
            if first <= station <= last and apart != then_apart:
                self.overtaken.add((leader if then_apart > apart else follower, station))
                self._passing.add(frozenset((leader, follower)))
        if first < last and len({apart for _, apart in periods}) == 1:
            ends_m = self._links_m[first], self._links_m[last - 1]
            if len({(other.reaches_s(m) - one.reaches_s(m)) // self._period_s for m in ends_m}) > 1:
                self.swaps.add((min(one.name, other.name), max(one.name, other.name)))

    def _binding(self, from_m: float, to_m: float) -> list[Spacing]:
        """The tightest tie of each two nodes, in order of time so that one pass settles most."""
        binding: dict[tuple[int, int, int], Spacing] = {}
        for leader, follower in self._pairs:
            one, other = self.paths[leader], self.paths[follower]
            coupled = self.separation.level.coupled is not None and one.name in self._platoon(other)
            for place, periods in self._periods_apart(leader, follower).items():
                inside = place if place.switch else place.within(from_m, to_m)
                if not (
                    from_m <= place.from_m < to_m if place.switch else inside.from_m < inside.to_m
                ):
                    continue
                for tie in ties(self.separation, one, other, coupled, places=[inside]):
                    key = (
                        self._node[leader][tie.leader_leg],
                        self._node[follower][tie.follower_leg],
                        periods,
                    )
                    if key not in binding or tie.shift_s > binding[key].tie.shift_s + 1e-6:
                        binding[key] = Spacing(tie, leader, follower, periods, coupled)
        return sorted(binding.values(), key=lambda spacing: spacing.tie.leader.starts_s[0])

    def _platoon(self, path: Path) -> Iterator[str]:
        name = path.coupled_to
        while name is not None:
            yield name
            name = self._ahead[name]

    def _arcs(self, spacings: Sequence[Spacing]) -> list[Arc]:
        arcs: list[Arc] = [
            (
                self._node[s.leader][s.tie.leader_leg],
                self._node[s.follower][s.tie.follower_leg],
                s.tie.shift_s,
                s.periods,
            )
            for s in spacings
        ]
        for node, wait_s in self._waits_s.items():
            arcs += [(node, node + 1, 0.0, 0), (node + 1, node, -wait_s, 0)]
        return arcs

    def _make_room(self) -> None:
        """Lengthen overtaken trains' dwells until no loop of headways is impossible."""
        while loop := too_long_loop(
            self._count, arcs := self._arcs(self._spacings), self._period_s * 1e3
        ):
            waits = [
                arcs[arc][1]
                for arc in loop
                if arc >= len(self._spacings) and arcs[arc][0] > arcs[arc][1]
            ]
            if not waits:
                names = dict.fromkeys(
                    self.paths[self._spacings[a].leader].name
                    for a in loop
                    if a < len(self._spacings)
                )
                raise InputError(
                    f"trains {', '.join(list(names)[:8])} cannot keep their order and running "
                    "times "
                    f"under {self.separation.level.name}, near "
                    f"{self.corridor.nearest(self._spacings[min(loop)].tie.bound.at_m).code}.",
                    "Run check to see their conflicts, and mend those first.",
                )
            self._waits_s[waits[0]] += sum(arcs[arc][2] for arc in loop) + 1e-3


def _end_s(path: Path) -> float:
    return path.starts_s[-1] + path.run.legs[-1].running_s
