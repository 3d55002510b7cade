"""A level's rules applied to two moves at one place, each case worked out once."""

import math

from vcplan.headway.levels import Level
from vcplan.headway.places import Place
from vcplan.headway.rule import Bound, Move, Rule


class Separation:
    def __init__(self, level: Level) -> None:
        self.level = level
        self.slack_m = max(rule.slack_m for rule in level.rules)
        self._bounds: dict[tuple[Rule, Move, Move, float, float], Bound | None] = {}

    def bound(self, leader: Move, follower: Move, place: Place, coupled: bool) -> Bound | None:
        level = self.level
        if place.switch:
            return self._apply(level.switch, leader, follower, *place[:2]) if level.switch else None
        from_m = max(place.from_m, min(leader.leg.counts_from_m, follower.leg.counts_from_m))
        to_m = min(place.to_m, max(leader.leg.counts_to_m, follower.leg.counts_to_m))
        if from_m >= to_m:
            return None
        plain = self._apply(level.plain, leader, follower, from_m, to_m)
        if plain is None or not coupled or level.coupled is None:
            return plain
        # A coupled pair may always fall back on the plain rule.
        close = self._apply(level.coupled, leader, follower, from_m, to_m)
        return plain if close and plain.offset_s < close.offset_s - 1e-6 else close

    def offset_s(self, leader: Move, follower: Move, place: Place, coupled: bool) -> float:
        bound = self.bound(leader, follower, place, coupled)
        return bound.offset_s if bound else -math.inf

    def _apply(
        self, rule: Rule, leader: Move, follower: Move, from_m: float, to_m: float
    ) -> Bound | None:
        key = (rule, leader, follower, from_m, to_m)
        try:
            return self._bounds[key]
        except KeyError:
            bound = self._bounds[key] = rule.bound(leader, follower, from_m, to_m)
            return bound
