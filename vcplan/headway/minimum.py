"""The minimum headway of two runs, with where it binds and what it is made of."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vcplan.headway.places import Place, by_stretch, places_between
from vcplan.headway.rule import Bound, Cause, Move
from vcplan.headway.separation import Separation
from vcplan.running.run import Path

Coupled = bool | Sequence[bool]  # all along, or by stretch

_BINDS_S = 1e-4  # a tie this close to the longest binds too


@dataclass(frozen=True)
class MinimumHeadway:
    """How closely a follower can leave (or pass) the first station behind a leader."""

    headway_s: float
    at_m: float
    station: str  # the nearest to `at_m`
    manoeuvre: str
    rule: str
    local_headway_s: float  # between the two heads at the place that binds
    parts: dict[str, float]  # seconds that add up to `headway_s`
    gap_m: dict[str, float]  # under a gap rule, what makes up the head-to-head distance
    margin_m: dict[str, float]  # the five terms of that gap's safety margin
    block_m: tuple[float, float] | None  # under a block or switch rule, the block


@dataclass(frozen=True)
class Tie:
    """A bound between one leg of each of two paths."""

    leader: Path
    leader_leg: int
    follower: Path
    follower_leg: int
    place: Place
    bound: Bound
    coupled: bool = False

    @property
    def shift_s(self) -> float:
        """How much later than it is the follower would have to run; negative if there is room."""
        starts_s = self.leader.starts_s[self.leader_leg] - self.follower.starts_s[self.follower_leg]
        return starts_s + self.bound.offset_s


class _TieCase(NamedTuple):
    """A leg of each path, near enough to each other and to a part of a place to be tied there."""

    leader_leg: int
    follower_leg: int
    moves: tuple[Move, Move]
    place: Place
    part: Place
    coupled: bool

    def tie(self, separation: Separation, leader: Path, follower: Path) -> Tie | None:
        leader_leg, follower_leg, moves, place, part, coupled = self
        if bound := separation.bound(*moves, part, coupled):
            return Tie(leader, leader_leg, follower, follower_leg, place, bound, coupled)
        return None

    def most_shift_s(self, separation: Separation, leader: Path, follower: Path) -> float:
        starts_s = leader.starts_s[self.leader_leg] - follower.starts_s[self.follower_leg]
        return starts_s + separation.at_most_s(*self.moves, self.part)


def ties(
    separation: Separation,
    leader: Path,
    follower: Path,
    coupled: Coupled,
    overtaking_at: Collection[int] = (),
    places: Sequence[Place] = (),
) -> Iterator[Tie]:
    for case in _cases(separation, leader, follower, coupled, overtaking_at, places):
        if tie := case.tie(separation, leader, follower):
            yield tie


def _cases(
    separation: Separation,
    leader: Path,
    follower: Path,
    coupled: Coupled,
    overtaking_at: Collection[int] = (),
    places: Sequence[Place] = (),
) -> Iterator[_TieCase]:
    ahead, behind = (list(map(separation.whole, p.run.legs)) for p in (leader, follower))
    corridor = leader.run.runner.corridor
    slack_m = (
        separation.slack_m
        + corridor.longest_switch_m
        + max(ahead[0].leg.length_m, behind[0].leg.length_m)
    )
    starts_m, ends_m = [move.from_m for move in behind], [move.to_m for move in behind]
    near = [
        range(
            bisect_left(ends_m, move.from_m - slack_m), bisect_right(starts_m, move.to_m + slack_m)
        )
        for move in ahead
    ]
    places = places or places_between(
        corridor, leader.run.tracks, follower.run.tracks, overtaking_at
    )
    for place, part, close in coupled_parts(leader, places, coupled, overtaking_at):
        for leader_leg, move in enumerate(ahead):
            if move.to_m < part.from_m - slack_m or move.from_m > part.to_m + slack_m:
                continue
            for follower_leg in near[leader_leg]:
                moves = move, behind[follower_leg]
                yield _TieCase(leader_leg, follower_leg, moves, place, part, close)


def coupled_parts(
    leader: Path, places: Sequence[Place], coupled: Coupled, overtaking_at: Collection[int]
) -> list[tuple[Place, Place, bool]]:
    """Each place with its parts, and whether the pair is coupled on them."""
    if isinstance(coupled, bool) or len(set(coupled)) == 1:
        return [(own, own, coupled if isinstance(coupled, bool) else coupled[0]) for own in places]
    runner = leader.run.runner
    return [
        (place, part, coupled[first] and coupled[last])
        for place in places
        for part, (first, last) in by_stretch(
            runner.corridor, place, runner.length_m, overtaking_at
        )
    ]


def minimum_headway(
    separation: Separation, leader: Path, follower: Path, coupled: bool
) -> MinimumHeadway | None:
    """Both paths are timed from zero at their first station. None if they share no track."""
    cases = list(_cases(separation, leader, follower, coupled))
    most_s = [case.most_shift_s(separation, leader, follower) for case in cases]
    found: dict[int, Tie] = {}
    longest_s = -math.inf
    for number in sorted(range(len(cases)), key=most_s.__getitem__, reverse=True):
        if most_s[number] < longest_s - _BINDS_S:
            break  # neither this nor any that follows can bind
        if tie := cases[number].tie(separation, leader, follower):
            found[number], longest_s = tie, max(longest_s, tie.shift_s)
    if not found:
        return None
    binding = (found[k] for k in sorted(found) if found[k].shift_s > longest_s - _BINDS_S)
    return explain(min(binding, key=lambda tie: tie.bound.at_m), longest_s)


def explain(tie: Tie, headway_s: float) -> MinimumHeadway:
    """Split a headway as blocking-time theory does; `running` takes dwells and catching up."""
    bound = tie.bound
    ahead, behind = tie.leader.run.legs[tie.leader_leg], tie.follower.run.legs[tie.follower_leg]
    cause = bound.rule.cause(bound, ahead, behind)
    # A claim just past the follower's stop is met on arrival, not after its dwell.
    at_m = min(bound.at_m, behind.to_m)
    approach_s = behind.profile.passing(at_m)[0] - bound.follower_s
    fixed_s = {"setup_s": cause.setup_s, "reaction_s": cause.reaction_s}
    fixed_s["release_s"] = cause.release_s
    if cause.inside_approach:
        # A follower that stands, or gathers speed, uses up less time than the parameters name.
        share = min(1.0, approach_s / (sum(fixed_s.values()) or 1.0))
        fixed_s = {name: share * time_s for name, time_s in fixed_s.items()}
        approach_s -= sum(fixed_s.values())
    parts = {
        "setup_s": fixed_s["setup_s"],
        "reaction_s": fixed_s["reaction_s"],
        "approach_s": approach_s,
        "running_s": 0.0,
        "clearing_s": _clearing_s(tie, cause, at_m),
        "release_s": fixed_s["release_s"],
    }
    parts["running_s"] = headway_s - sum(parts.values())
    return MinimumHeadway(
        headway_s=headway_s,
        at_m=bound.at_m,
        station=tie.leader.run.runner.corridor.nearest(bound.at_m).code,
        manoeuvre=_manoeuvre(tie),
        rule=bound.rule.name,
        local_headway_s=local_headway_s(tie),
        parts=parts,
        gap_m=cause.gap_m,
        margin_m=cause.margin_m,
        block_m=cause.block_m,
    )


def local_headway_s(tie: Tie) -> float:
    """Between the two heads at the place that binds."""
    at_m = min(tie.bound.at_m, tie.follower.run.legs[tie.follower_leg].to_m)
    return tie.shift_s + tie.follower.reaches_s(at_m) - tie.leader.reaches_s(at_m)


def _clearing_s(tie: Tie, cause: Cause, at_m: float) -> float:
    """The leader's time in motion from the end of the place until it releases it."""
    from_m = cause.exit_m if cause.block_m else at_m
    *before, leg = tie.leader.run.legs[: tie.leader_leg + 1]
    moving_s = max(0.0, tie.bound.leader_s - leg.profile.passing(from_m)[0])
    return moving_s + sum(
        earlier.running_s - earlier.profile.passing(from_m)[0]
        for earlier in before
        if earlier.to_m > from_m
    )


def _manoeuvre(tie: Tie) -> str:
    corridor = tie.leader.run.runner.corridor
    stations = corridor.stations
    if tie.place.switch:
        return (
            "diverge"
            if any(s.entry_switch_m == (tie.place.from_m, tie.place.to_m) for s in stations)
            else "merge"
        )
    for index, tracks in enumerate(
        zip(tie.leader.run.tracks, tie.follower.run.tracks, strict=True)
    ):
        for name, at_m in zip(("diverge", "merge"), corridor.separate_m(index), strict=True):
            if tracks[0] != tracks[1] and abs(tie.bound.at_m - at_m) < 0.01:
                return name  # the level's own rule, at the very end of the shared track
    behind = tie.follower.run.legs[tie.follower_leg]
    ahead = tie.leader.run.legs[tie.leader_leg]
    head_m, speed_mps = ahead.profile.state(tie.bound.leader_s)
    stop_m = ahead.brakes.service.distance_m(np.array([head_m]), np.array([speed_mps])).item()
    braking = ahead.to_m <= head_m + stop_m + 1
    for stop in (ahead.start, ahead.end if braking else None):
        if stop and behind.end and stop.platform == behind.end.platform:
            apart = behind.end.berth_m >= stop.berth_m + ahead.length_m
            return "simultaneous arrival" if apart else "sequential stop"
    if ahead.start and behind.start and ahead.start.platform == behind.start.platform:
        now_mps, next_mps = (behind.profile.state(tie.bound.follower_s + s)[1] for s in (-0.5, 0))
        starting = tie.bound.follower_s <= 0 or next_mps > now_mps
        if starting and behind.start.berth_m >= ahead.start.berth_m + ahead.length_m:
            return "simultaneous departure"
    return "open track"
