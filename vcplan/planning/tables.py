"""Headways between the steps of two trains, for every way of making them."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from vcplan.headway.places import Place, TrackChoices, by_stretch, places_of
from vcplan.headway.separation import Separation
from vcplan.model.corridor import Corridor
from vcplan.planning.options import Options, Step
from vcplan.running.profile import FloatArray


@dataclass(frozen=True, eq=False)
class HeadwayTable:
    """Least seconds from the start of a leader's step to that of a follower's.

    Rows are the leader's moves and columns the follower's; minus infinity ties nothing.
    """

    zone: int
    depends_on: int | None  # as for a Place
    switch: bool
    on_line: int | None
    stretches: tuple[int, int]  # on both of which a pair must be coupled for that to count here
    offsets_s: FloatArray

    @cached_property
    def least_s(self) -> float:
        return float(self.offsets_s.min())


class Link(NamedTuple):
    """The table that ties a step of the leader to a step of the follower."""

    leader_step: int
    follower_step: int
    table: HeadwayTable


class Tables:
    """Works out each headway table once."""

    def __init__(
        self,
        corridor: Corridor,
        separation: Separation,
        overtaking_at: Collection[int],
        check_deadline: Callable[[], None],
        flexible: bool = False,
    ) -> None:
        """With `flexible` couplings, each stretch has tables of its own."""
        self._flexible = flexible
        self._corridor, self._separation = corridor, separation
        self._overtaking_at, self._check_deadline = overtaking_at, check_deadline
        self.slack_m = separation.slack_m + corridor.longest_switch_m
        self._places: dict[tuple[TrackChoices, TrackChoices], tuple[Place, ...]] = {}
        self._tables: dict[tuple[Step, Step, int, bool], tuple[HeadwayTable, ...]] = {}
        self._cut: dict[tuple[int, float], list[tuple[Place, tuple[int, int]]]] = {}
        self._links: dict[tuple[Options, Options, bool], tuple[Link, ...]] = {}

    def places(self, one: TrackChoices, other: TrackChoices) -> tuple[Place, ...]:
        if (one, other) not in self._places:
            self._places[one, other] = places_of(self._corridor, one, other, self._overtaking_at)
        return self._places[one, other]

    def forget_trains(self) -> None:
        """Keep only what is known of steps, which outlast a change of dwell or holds."""
        self._links.clear()

    def links(self, leader: Options, follower: Options, coupled: bool) -> tuple[Link, ...]:
        key = (leader, follower, coupled)
        if key not in self._links:
            places = self.places(leader.tracks, follower.tracks)
            slack_m = self.slack_m + max(leader.service.length_m, follower.service.length_m)
            self._links[key] = tuple(
                Link(ahead, behind, table)
                for ahead, step in enumerate(leader.steps)
                for behind, next_step in enumerate(follower.steps)
                if step.from_m < next_step.to_m + slack_m and next_step.from_m < step.to_m + slack_m
                for table in self.between(step, next_step, places, coupled)
            )
        return self._links[key]

    def between(
        self, leader: Step, follower: Step, places: tuple[Place, ...], coupled: bool
    ) -> tuple[HeadwayTable, ...]:
        """`places` must come from this object, which keeps it alive and so its id unique."""
        key = (leader, follower, id(places), coupled)
        tables = self._tables.get(key)
        if tables is None:
            tables = self._tables[key] = self._worked_out(leader, follower, places, coupled)
        return tables

    def _worked_out(
        self, leader: Step, follower: Step, places: tuple[Place, ...], coupled: bool
    ) -> tuple[HeadwayTable, ...]:
        merged: dict[tuple[int, int | None, bool, int | None, tuple[int, int]], FloatArray] = {}
        self._check_deadline()
        slack_m = self.slack_m + max(step.moves[0].leg.length_m for step in (leader, follower))
        from_m, to_m = max(leader.from_m, follower.from_m), min(leader.to_m, follower.to_m)
        for place, stretches in self.parts(places, leader.moves[0].leg.length_m):
            if place.from_m > to_m + slack_m or place.to_m < from_m - slack_m:
                continue
            offsets_s = self._separation.offsets_s(leader.moves, follower.moves, place, coupled)
            if offsets_s.max() > -math.inf:
                switch = place.switch and place.depends_on is not None
                key = (place.zone, place.depends_on, switch, place.on_line, stretches)
                merged[key] = np.maximum(offsets_s, merged.get(key, offsets_s))
        return tuple(HeadwayTable(*key, offsets_s) for key, offsets_s in merged.items())

    def parts(
        self, places: tuple[Place, ...], leader_m: float
    ) -> list[tuple[Place, tuple[int, int]]]:
        """Each with the two stretches on which a pair must be coupled for that to count there."""
        if not self._flexible:
            return [(place, (0, 0)) for place in places]
        if (key := (id(places), leader_m)) not in self._cut:
            parts = (
                by_stretch(self._corridor, own, leader_m, self._overtaking_at) for own in places
            )
            self._cut[key] = list(chain.from_iterable(parts))
        return self._cut[key]
