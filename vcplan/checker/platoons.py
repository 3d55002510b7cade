"""Which trains are coupled where, and whether they may be."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vcplan.checker.replay import Replay
from vcplan.model.corridor import Corridor
from vcplan.model.patterns import Rules
from vcplan.model.platoons import changes_m, leader_on
from vcplan.model.shared_track import on_different_lines
from vcplan.running.profile import FloatArray

_HAIR_M = 0.2


class Breach(NamedTuple):
    """A coupling that breaks a rule."""

    leader: Replay
    follower: Replay
    stretch: int
    detail: str


class _Link(NamedTuple):
    """A train and the one directly ahead, for as many stretches as that lasts."""

    leader: Replay
    follower: Replay
    stretches: range
    lag_s: float  # of the follower's repeat that is coupled


class Platoons:
    """The couplings of one timetable."""

    def __init__(self, corridor: Corridor, trains: Sequence[Replay], period_s: float | None):
        self._corridor, self._trains, self._period_s = corridor, trains, period_s
        self._by_name = {train.name: train for train in trains}
        self._count = len(corridor.stations) - 1
        links_m = np.array(list(map(corridor.link_m, range(self._count))))
        self._links_s: dict[Replay, list[float]] = {
            train: train.passes_all_s(links_m).tolist() for train in trains
        }
        self._flexible = any(train.path.leaders for train in trains)
        self._chains: dict[tuple[Replay, int], dict[Replay, float]] = {}

    def on_stretches(self, leader: Replay, follower: Replay, lag_s: float) -> list[bool]:
        """Whether that repeat of the follower is in the leader's platoon; one value if for all."""
        shared = _shared(leader, follower)
        if not self._flexible:
            lags_s = [self._ahead(follower, 0).get(leader, math.inf)]
        elif shared:
            nearest = (min(max(k, shared[0]), shared[-1]) for k in range(self._count))
            lags_s = [self._ahead(follower, k).get(leader, math.inf) for k in nearest]
        else:
            ahead, behind = (_nearest(train, shared.start) for train in (leader, follower))
            through_s = (
                own_s + self._ahead(train, ahead).get(leader, math.inf)
                for train, own_s in self._ahead(follower, behind).items()
            )
            lags_s = [
                min(self._ahead(follower, behind).get(leader, math.inf), *through_s, math.inf)
            ]
        found = [abs(own_s - lag_s) < 1e-3 for own_s in lags_s]
        return found[:1] if len(set(found)) == 1 else found

    def coupled(self, on: Sequence[bool], leader: Replay, tail_m: FloatArray) -> NDArray[np.bool_]:
        """By the position of the leader's tail."""
        cuts_m, by_stretch = np.array(changes_m(self._corridor, leader.length_m)), np.array(on)
        before, after = (cuts_m.searchsorted(tail_m + hair_m) for hair_m in (-_HAIR_M, _HAIR_M))
        return np.asarray(by_stretch[before] | by_stretch[after])

    def breaches(self, rules: Rules | None) -> Iterator[Breach]:
        """Stock and length need the rules. So does the order, unless couplings change."""
        if not (rules or self._flexible):
            return
        for train in self._trains if rules and rules.platoons == "whole-run" else ():
            if train.path.leaders and (link := next(self._links(train), None)):
                detail = f"{train.name} couples or parts on the way, but platoons is whole-run"
                yield Breach(link.leader, train, link.stretches[0], detail)
        links = [link for train in self._trains for link in self._links(train)]
        for link in links:
            leader, follower, stretches, _ = link
            for stretch in stretches:
                if other := self._between(link, stretch):
                    detail = f"{follower.name} is coupled to {leader.name}, but {other}"
                    yield Breach(leader, follower, stretch, detail)
                    break
            stock = [train.path.run.runner.stock_name for train in (leader, follower)]
            if rules and not rules.mixed_platoons and stock[0] != stock[1]:
                detail = (
                    f"{follower.name} ({stock[1]}) cannot couple to {stock[0]} (mixed_platoons)"
                )
                yield Breach(leader, follower, stretches[0], detail)
            if rules and (length := self._length(link, links)) > rules.max_platoon:
                detail = f"{follower.name} ends a platoon of {length}, above max_platoon"
                yield Breach(leader, follower, stretches[0], detail)

    def _ahead(self, follower: Replay, stretch: int) -> dict[Replay, float]:
        """Those ahead in its platoon, each with the lag of the follower's coupled repeat."""
        if (follower, stretch) not in self._chains:
            found, member, lag_s = dict[Replay, float](), follower, 0.0
            while (name := leader_on(member.path, stretch)) is not None:
                if (ahead := self._by_name[name]) is follower or ahead in found:
                    break
                shared = _shared(ahead, member)
                lag_s += self._lag_s(ahead, member, stretch if stretch in shared else shared.start)
                found[ahead], member = lag_s, ahead
            self._chains[follower, stretch] = found
        return self._chains[follower, stretch]

    def _lag_s(self, leader: Replay, follower: Replay, stretch: int) -> float:
        if self._period_s is None:
            return 0.0
        apart_s = self._apart_s(leader, follower, stretch)
        return -math.floor(apart_s / self._period_s) * self._period_s

    def _apart_s(self, leader: Replay, follower: Replay, stretch: int) -> float:
        return self._links_s[follower][stretch] - self._links_s[leader][stretch]

    def _links(self, follower: Replay) -> Iterator[_Link]:
        run, link = follower.path.run, None
        for stretch in range(run.first, run.last + 1):
            name = leader_on(follower.path, stretch) if stretch < run.last else None
            leader = self._by_name.get(name or "")
            leader = leader if leader and stretch in _shared(leader, follower) else None
            if link and link.leader is leader:
                link = link._replace(stretches=range(link.stretches.start, stretch + 1))
                continue
            if link:
                yield link
            own = range(stretch, stretch + 1)
            link = leader and _Link(leader, follower, own, self._lag_s(leader, follower, stretch))

    def _between(self, link: _Link, stretch: int) -> str | None:
        """What keeps the two from being neighbours on a stretch."""
        behind_s = self._apart_s(link.leader, link.follower, stretch) + link.lag_s
        if not 0 <= behind_s < (self._period_s or math.inf):
            return "does not run behind it"
        aside = partial(on_different_lines, self._corridor, stretch, link.follower.path.run.tracks)
        if aside(link.leader.path.run.tracks):
            return "runs on the other line"
        for other in (train for train in self._trains if not aside(train.path.run.tracks)):
            run = other.path.run
            if other not in link[:2] and run.first <= stretch < run.last:
                later_s = self._apart_s(link.leader, other, stretch)
                if 0 <= later_s + self._lag_s(link.leader, other, stretch) < behind_s:
                    return f"{other.name} runs between them"
        return None

    def _length(
        self,
        link: _Link,
        links: Sequence[_Link],
        lag_s: float = 0.0,
        span_s: tuple[float, float] = (-math.inf, math.inf),
        trains: int = 1,
    ) -> int:
        """The most trains that are coupled at one moment from this link's follower on ahead.

        So many `trains` are coupled up to it during `span_s`, on whose clock it is `lag_s` later.
        """
        start_s, end_s = self._lasts_s(link)
        span_s = max(span_s[0], start_s + lag_s), min(span_s[1], end_s + lag_s)
        if span_s[0] >= span_s[1] - 1e-3 or trains > len(self._trains):
            return trains
        further = (
            self._length(other, links, lag_s - link.lag_s, span_s, trains + 1)
            for other in links
            if other.follower is link.leader
        )
        return max(further, default=trains + 1)

    def _lasts_s(self, link: _Link) -> tuple[float, float]:
        """From when the follower enters its stretches until the leader leaves them."""

        def enters_s(train: Replay, stretch: int) -> float:
            run = train.path.run
            if stretch in (run.first, run.last):
                return train.from_s if stretch == run.first else train.until_s
            at_m = changes_m(self._corridor, train.length_m)[stretch - 1] + train.length_m
            return train.passes_s(at_m + _HAIR_M)

        from_s = enters_s(link.follower, link.stretches.start)
        return from_s, enters_s(link.leader, link.stretches.stop) - link.lag_s


def _shared(one: Replay, other: Replay) -> range:
    runs = one.path.run, other.path.run
    return range(max(run.first for run in runs), min(run.last for run in runs))


def _nearest(train: Replay, stretch: int) -> int:
    return min(max(stretch, train.path.run.first), train.path.run.last - 1)
