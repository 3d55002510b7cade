"""A level's rules applied to two moves at one place, each case worked out once."""

import math
from functools import cache

import numpy as np

from vcplan.headway.gap import GapRule
from vcplan.headway.levels import Level
from vcplan.headway.places import Place
from vcplan.headway.rule import Bound, Move, Rule
from vcplan.running.leg import Leg
from vcplan.running.profile import FloatArray

_SAME_S = 1e-6


class Separation:
    """Applies a level's rules to pairs of moves, and remembers the answers."""

    def __init__(self, level: Level) -> None:
        self.level = level
        self.whole = cache(Move.whole)
        self.slack_m = max(rule.slack_m for rule in level.rules)
        self._bounds: dict[tuple[Rule, Move, Move, Place], Bound | None] = {}
        self._tables: dict[tuple[object, ...], FloatArray] = {}

    def bound(self, leader: Move, follower: Move, place: Place, coupled: bool) -> Bound | None:
        level = self.level
        if place.switch:
            return self._apply(level.switch, leader, follower, place) if level.switch else None
        place = _counted(place, leader.leg, follower.leg)
        if place.from_m >= place.to_m:
            return None
        plain = self._apply(level.plain, leader, follower, place)
        if plain is None or not coupled or level.coupled is None:
            return plain
        # A coupled pair may always fall back on the plain rule.
        close = self._apply(level.coupled, leader, follower, place)
        return plain if close and plain.offset_s < close.offset_s - _SAME_S else close

    def at_most_s(self, leader: Move, follower: Move, place: Place) -> float:
        """No less than the offset of `bound`, coupled or not. Infinite if there is no quick way."""
        if place.switch or not isinstance(rule := self.level.plain, GapRule):
            return math.inf
        return rule.at_most_s(leader, follower, _counted(place, leader.leg, follower.leg)) + _SAME_S

    def offsets_s(
        self, leaders: tuple[Move, ...], followers: tuple[Move, ...], place: Place, coupled: bool
    ) -> FloatArray:
        """The offset of `bound` for every pair, or minus infinity."""
        level = self.level
        inside = all(
            m.leg.counts_from_m <= m.from_m - m.leg.length_m and m.to_m <= m.leg.counts_to_m
            for m in leaders
        )
        if len(leaders) * len(followers) > 20 and inside and not place.switch:
            plain = self._many(level.plain, leaders, followers, place)
            if plain is not None and not (coupled and level.coupled):
                return plain
            if plain is not None and level.coupled:
                close = self._many(level.coupled, leaders, followers, place)
                return plain if close is None else np.minimum(plain, close)
        bounds = ([self.bound(a, b, place, coupled) for b in followers] for a in leaders)
        return np.array(
            [[bound.offset_s if bound else -math.inf for bound in row] for row in bounds]
        )

    def _many(
        self, rule: Rule, leaders: tuple[Move, ...], followers: tuple[Move, ...], place: Place
    ) -> FloatArray | None:
        if not isinstance(rule, GapRule):
            return None
        key = (rule, leaders, followers, place.from_m, place.to_m)
        if key not in self._tables:
            self._tables[key] = rule.offsets_s(leaders, followers, place.from_m, place.to_m)
        return self._tables[key]

    def _apply(self, rule: Rule, leader: Move, follower: Move, place: Place) -> Bound | None:
        key = (rule, leader, follower, place)
        try:
            return self._bounds[key]
        except KeyError:
            bound = self._bounds[key] = rule.bound(leader, follower, place)
            return bound


def _counted(place: Place, ahead: Leg, behind: Leg) -> Place:
    return place.within(
        min(ahead.counts_from_m, behind.counts_from_m), max(ahead.counts_to_m, behind.counts_to_m)
    )
