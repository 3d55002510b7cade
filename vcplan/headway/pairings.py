"""What virtual coupling does for each pair of neighbouring trains, over the whole corridor."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vcplan.headway.directions import each_way
from vcplan.headway.levels import Level
from vcplan.headway.neighbours import BoolArray, IntArray
from vcplan.headway.states import APART, STATES, Follower, followers, runs_of
from vcplan.model.shared_track import on_different_lines
from vcplan.running.profile import FloatArray
from vcplan.running.run import Path, Run


class Spell(NamedTuple):
    """A stretch in one state. Times and positions are those of the follower's head.

    Positions are the corridor file's, so they fall on the way back.
    """

    state: str
    in_platoon: bool
    from_s: float
    to_s: float
    from_m: float
    to_m: float
    least_gap_m: float  # from head to tail; infinite if they are on different tracks throughout
    least_gap_at_m: float


@dataclass(frozen=True)
class Pairing:
    """Two trains, for as long as one runs directly behind the other."""

    leader: str
    follower: str
    spells: tuple[Spell, ...]
    apart_s: tuple[float, ...]  # between their heads, midway between each two stations

    @property
    def in_platoon(self) -> bool:
        return any(spell.in_platoon for spell in self.spells)

    @property
    def closest(self) -> Spell:
        return min(self.spells, key=lambda spell: spell.least_gap_m)

    def run_m(self, *states: str) -> float:
        """The follower's way in these states, or in any."""
        return sum(abs(s.to_m - s.from_m) for s in self.spells if s.state in (states or STATES))

    @property
    def closer_m(self) -> float:
        """The follower's way closer than moving block allows."""
        return self.run_m(*STATES[APART + 1 :])

    @property
    def closer_s(self) -> float:
        return sum(s.to_s - s.from_s for s in self.spells if s.state != STATES[APART])

    @property
    def closer_share(self) -> float:
        return self.closer_m / self.run_m() if self.run_m() else 0.0


def pairings(level: Level, paths: Sequence[Path], period_s: float) -> list[Pairing]:
    """By follower, and then as it meets its leaders. Empty under a level that cannot couple."""
    if level.coupled is None:
        return []
    ways = each_way(level, paths).values()
    return [pair for way in ways for pair in _one_way(way.level, way.paths, period_s)]


def _one_way(level: Level, paths: Sequence[Path], period_s: float) -> list[Pairing]:
    passes_s, found = _passes_s(paths), []
    for number, follower in enumerate(followers(level, paths, period_s)):
        run = follower.trace.path.run
        # By [train, link]. A train's own last run is a whole period ahead.
        apart_s = period_s - (passes_s - passes_s[number])[:, run.first : run.last] % period_s
        apart_s[_on_the_other_line(paths, run)] = np.nan
        before, least_s = np.nanargmin(apart_s, axis=0), np.nanmin(apart_s, axis=0)
        spells: dict[int, list[Spell]] = {}
        for leader, spell in _spells(follower, _leaders(follower, before)):
            spells.setdefault(leader, []).append(spell)
        for leader, own in spells.items():
            times_s = tuple(least_s[before == leader].tolist())
            found.append(Pairing(paths[leader].name, paths[number].name, tuple(own), times_s))
    return found


def _passes_s(paths: Sequence[Path]) -> FloatArray:
    """By [train, link], when it is midway between two stations; NaN off its route."""
    corridor = paths[0].run.runner.corridor
    links_m = list(map(corridor.link_m, range(len(corridor.stations) - 1)))
    passes_s = np.full((len(paths), len(links_m)), np.nan)
    for own_s, path in zip(passes_s, paths, strict=True):
        route = slice(path.run.first, path.run.last)
        own_s[route] = list(map(path.reaches_s, links_m[route]))
    return passes_s


def _on_the_other_line(paths: Sequence[Path], run: Run) -> BoolArray:
    """By [train, link of this run], on four tracks."""
    corridor, links = run.runner.corridor, range(run.first, run.last)
    return np.array(
        [[on_different_lines(corridor, k, run.tracks, p.run.tracks) for k in links] for p in paths]
    )


def _leaders(follower: Follower, before: IntArray) -> IntArray:
    """At each sample, the train that ran this link last, even if it has since left the line.

    One that joins at the next station counts as soon as it is ahead, as does any in the platoon.
    """
    run, ahead = follower.trace.path.run, follower.ahead
    between = run.runner.corridor.stations[run.first + 1 : run.last]
    link = np.searchsorted([station.at_m + 1e-3 for station in between], follower.trace.head_m)
    next_one = before[np.minimum(link + 1, len(before) - 1)]
    met = follower.in_platoon | ((ahead.train == next_one) & np.isfinite(ahead.gap_m))
    return np.where(met, ahead.train, before[link])


def _spells(follower: Follower, leaders: IntArray) -> Iterator[tuple[int, Spell]]:
    """Those inside the corridor, each with its leader's number."""
    trace, path = follower.trace, follower.trace.path
    first, last = path.run.legs[0], path.run.legs[-1]
    ends_s = path.starts_s[0], path.starts_s[-1] + last.running_s
    ends_m = first.profile.state(0.0)[0], last.profile.state(last.running_s)[0]
    inside = slice(*trace.time_s.searchsorted(ends_s))
    gap_m = np.where(follower.ahead.train == leaders, follower.ahead.gap_m, np.inf)[inside]
    leaders, head_m = leaders[inside], trace.head_m[inside]
    state, in_platoon = follower.state[inside], follower.in_platoon[inside]
    # A change lies somewhere between two samples, but the run's own ends are known exactly.
    edges_s, edges_m = (
        np.concatenate(([ends[0]], (values[1:] + values[:-1]) / 2, [ends[1]]))
        for values, ends in ((trace.time_s[inside], ends_s), (head_m, ends_m))
    )
    post_m = path.corridor.post_m
    for part in runs_of(leaders, state):
        # Rounded, so that of equal gaps it is the first and not one that noise picks.
        least = part.start + gap_m[part].round(3).argmin()
        spell = Spell(
            STATES[state[part.start]],
            bool(in_platoon[part].any()),
            float(edges_s[part.start]),
            float(edges_s[part.stop]),
            post_m(float(edges_m[part.start])),
            post_m(float(edges_m[part.stop])),
            float(gap_m[least]),
            post_m(float(head_m[least])),
        )
        yield int(leaders[part.start]), spell
