"""Separation by a distance that depends on the two speeds."""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from vcplan.headway.overlap import (
    TOUCH_M,
    Frontier,
    first_reached,
    last_held,
    tightest,
    tightest_offsets_s,
)
from vcplan.headway.places import Place
from vcplan.headway.rule import Band, Bound, Cause, Move
from vcplan.headway.sampling import Distances, Moving, sampled
from vcplan.model.signalling import Parameters
from vcplan.running.brakes import Brakes
from vcplan.running.leg import Leg
from vcplan.running.profile import FloatArray
from vcplan.running.run import Course, Path


class _Claims(NamedTuple):
    """Of one leg, with an entry for each term."""

    frontiers: list[Frontier]
    needs_m: Distances


class GapRule(ABC):
    """A gap that is the largest of a few terms of the form need − credit, each of one train.

    Each term sets a curve of the follower against a curve of the leader, so the minimum
    headway follows directly, without a search over offsets.
    """

    gives_credit = True

    def __init__(self, parameters: Parameters, name: str) -> None:
        self.parameters, self.name = parameters, name
        self._margin_m = parameters.static_margin_m
        self.slack_m = self._margin_m + 1
        self.latency_s = parameters.release_s + parameters.setup_s + parameters.reaction_s
        self.delay_s = parameters.communication_s + parameters.control_s
        self._claims: dict[tuple[Leg, Hashable], _Claims] = {}
        self._releases: dict[tuple[Leg, float, float, float], list[Frontier]] = {}

    @abstractmethod
    def needs_m(self, follower: Moving, leader: Brakes) -> Sequence[FloatArray]:
        """For each term, the distance that the follower needs beyond the static margin."""

    @abstractmethod
    def credits_m(self, leader: Moving) -> Distances:
        """For each term, the distance that the leader's own speed gives back."""

    @abstractmethod
    def braking_m(self, follower: Moving, leader: Moving) -> tuple[FloatArray, FloatArray]:
        """The braking distance, and the margin's term for an emergency stop of the leader."""

    def closing_mps(self, v: FloatArray, u: FloatArray) -> FloatArray:
        return v

    def _of_leader(self, leader: Brakes) -> Hashable:
        """All of it that the follower's needs depend on."""
        return None

    def _told_at_m(self, follower: Moving) -> FloatArray:
        """Where it is by the time that it learns of the need to brake."""
        return np.asarray(follower.head_m + self.latency_s * follower.speed_mps)

    def bound(self, leader: Move, follower: Move, place: Place) -> Bound | None:
        from_m, to_m = self._claimable(follower, place.from_m, place.to_m)
        if not self._holds_any(leader, from_m, to_m):
            return None
        best = None
        for release, claim in zip(
            self._released(leader, from_m, to_m),
            self._claimed(follower.leg, leader.leg).frontiers,
            strict=True,
        ):
            times = tightest(release, claim)
            if times and (best is None or times[0] - times[1] > best[0] - best[1] + 1e-7):
                best = times
        if best is None:
            return None
        offset_s = (best[0] - leader.start_s) - (best[1] - follower.start_s)
        tail_m = leader.profile.state(best[0])[0] - leader.leg.length_m
        return Bound(offset_s, *best, max(tail_m, from_m), self)

    def at_most_s(self, leader: Move, follower: Move, place: Place) -> float:
        """No less than the offset of `bound`: as if all were released last, and claimed first."""
        from_m, to_m = self._claimable(follower, place.from_m, place.to_m)
        if not self._holds_any(leader, from_m, to_m):
            return -math.inf
        from_m, last_m = _passage_m(leader, from_m, to_m)
        claims = self._claimed(follower.leg, leader.leg).frontiers
        first_s = min(float(claim.when_s(from_m - TOUCH_M)) for claim in claims)
        return (leader.profile.passing(last_m)[0] - leader.start_s) - (first_s - follower.start_s)

    def offsets_s(
        self, leaders: Sequence[Move], followers: Sequence[Move], from_m: float, to_m: float
    ) -> FloatArray:
        """The offset of `bound` for every pair at once, or minus infinity."""
        offsets_s = np.full((len(leaders), len(followers)), -np.inf)
        by_stretch: dict[tuple[float, float], list[int]] = {}
        for column, follower in enumerate(followers):
            by_stretch.setdefault(self._claimable(follower, from_m, to_m), []).append(column)
        for stretch, columns in by_stretch.items():
            if rows := [k for k, leader in enumerate(leaders) if self._holds_any(leader, *stretch)]:
                releases = zip(*(self._released(leaders[k], *stretch) for k in rows), strict=True)
                ahead = leaders[0].leg
                claims = (self._claimed(followers[k].leg, ahead).frontiers for k in columns)
                terms = map(tightest_offsets_s, releases, zip(*claims, strict=True))
                offsets_s[np.ix_(rows, columns)] = np.max(list(terms), axis=0)
        ahead_s, behind_s = ([move.start_s for move in moves] for moves in (leaders, followers))
        return np.asarray(offsets_s - np.subtract.outer(ahead_s, behind_s))

    def terms_m(self, follower: Moving, leader: Moving) -> tuple[FloatArray, dict[str, FloatArray]]:
        """The braking distance and the five terms of the safety margin."""
        p, closing_mps = self.parameters, self.closing_mps(follower.speed_mps, leader.speed_mps)
        braking_m, emergency_m = self.braking_m(follower, leader)
        return braking_m, {
            "position_error": np.full_like(braking_m, p.position_error_m),
            "communication": p.communication_s * closing_mps,
            "control": p.control_s * closing_mps,
            "emergency_braking": emergency_m,
            "fixed": np.full_like(braking_m, p.fixed_margin_m),
        }

    def cause(self, bound: Bound, leader: Leg, follower: Leg) -> Cause:
        p = self.parameters
        head_m, u = leader.profile.state(bound.leader_s)
        behind_m, v = follower.profile.state(bound.follower_s)
        braking_m, terms_m = self.terms_m(
            Moving(follower.brakes, np.array([behind_m]), np.array([v])),
            Moving(leader.brakes, np.array([head_m]), np.array([u])),
        )
        margin_m = {name: term_m.item() for name, term_m in terms_m.items()}
        gap_m = {
            "leader_length": leader.length_m,
            "release": p.release_s * v,
            "setup": p.setup_s * v,
            "reaction": p.reaction_s * v,
            "braking": braking_m.item(),
            "margin": sum(margin_m.values()),
        }
        # What the formula asks for beyond the follower's stop, or off the shared track.
        gap_m["not_claimed"] = min(0.0, head_m - behind_m - sum(gap_m.values()))
        return Cause(bound.at_m, p.setup_s, p.reaction_s, p.release_s, True, gap_m, margin_m)

    def band(self, path: Path, course: Course) -> Band:
        brakes = path.run.runner.brakes
        claims_m = self.claimed_m(course, brakes, Moving(brakes, course.at_m, course.speed_mps))
        return Band(course.time_s, claims_m, course.time_s, course.at_m - brakes.length_m)

    def claimed_m(self, course: Course, follower: Brakes, leader: Moving) -> FloatArray:
        """Up to where the follower claims along its course."""
        needs_m = self.needs_m(Moving(follower, course.at_m, course.speed_mps), leader.brakes)
        terms = zip(needs_m, self.credits_m(leader), strict=True)
        ahead_m = np.max([need - credit for need, credit in terms], axis=0)
        stop_m = np.minimum(course.at_m + ahead_m, course.next_stop_m)
        return np.asarray(stop_m + self._margin_m)

    def needs_clear_s(self, leg: Leg, at_m: float) -> float:
        claims = self._claimed(leg, leg).frontiers
        times_s = (float(own.when_s(at_m)) for own in claims if at_m <= own.at_m[-1] + TOUCH_M)
        return min(times_s, default=leg.profile.nodes_s[-1])

    def reach_m(self, leg: Leg) -> float:
        profile = leg.profile
        if leg.brakes.plain:
            fastest = Moving(leg.brakes, profile.at_m[:1], profile.speed_mps.max(keepdims=True))
            return float(np.max(self.needs_m(fastest, leg.brakes))) + self._margin_m
        return max(float(np.max(own)) for own in self._claimed(leg, leg).needs_m) + self._margin_m

    def _claimable(self, follower: Move, from_m: float, to_m: float) -> tuple[float, float]:
        """Ending the stretch at the follower's stop plus the margin is what caps its claim."""
        margin_m = self._margin_m
        behind_m = -follower.leg.length_m if follower.joins else margin_m
        return max(from_m, follower.from_m + behind_m), min(to_m, follower.to_m + margin_m)

    def _holds_any(self, leader: Move, from_m: float, to_m: float) -> bool:
        # A train that ends here never runs over the margin it claims, yet holds it until it goes.
        front_m = leader.to_m + leader.leaves * self._margin_m
        tail_m = leader.from_m - leader.leg.length_m
        return from_m < to_m and from_m < front_m and tail_m < to_m - TOUCH_M

    def _claimed(self, follower: Leg, leader: Leg) -> _Claims:
        key = (follower, self._of_leader(leader.brakes))
        if key not in self._claims:
            profile, brakes = follower.profile, follower.brakes
            times_s, head_m, needs_m = sampled(
                profile.time_s,
                Moving(brakes, profile.at_m, profile.speed_mps),
                partial(self.needs_m, leader=leader.brakes),
                brakes.plain and (key[1] is None or leader.brakes.plain),
            )
            front_m = head_m + self._margin_m
            frontiers = [first_reached(times_s, front_m + need_m) for need_m in needs_m]
            self._claims[key] = _Claims(frontiers, needs_m)
        return self._claims[key]

    def _released(self, leader: Move, from_m: float, to_m: float) -> list[Frontier]:
        """The leader from when its head enters the stretch until its tail leaves it."""
        leg, length_m = leader.leg, leader.leg.length_m
        from_m, last_m = _passage_m(leader, from_m, to_m)
        inside_m = min(from_m + length_m, last_m)
        # Without credit, nothing is released before the tail too has entered.
        first_m = max(leader.from_m, from_m) if self.gives_credit else inside_m
        key = (leg, from_m, first_m, last_m)
        if key not in self._releases:
            nodes = leg.profile.through(sorted({first_m, inside_m, last_m}))
            train = Moving(leg.brakes, nodes[0], nodes[1])
            plain = train.brakes.plain or not self.gives_credit
            times_s, head_m, credits_m = sampled(nodes[2], train, self.credits_m, plain)
            tail_m = np.maximum(head_m - length_m, from_m)
            self._releases[key] = [last_held(times_s, tail_m + own_m) for own_m in credits_m]
        return self._releases[key]


def _passage_m(leader: Move, from_m: float, to_m: float) -> tuple[float, float]:
    """The first point of a stretch that a move holds, and its head as it last holds any."""
    length_m = leader.leg.length_m
    return max(from_m, leader.from_m - length_m), min(leader.to_m, to_m + length_m)
