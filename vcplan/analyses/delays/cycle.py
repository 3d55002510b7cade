"""A cycle of trains as the simulation takes it: their paths, and who follows whom."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from vcplan.analyses.delays.handovers import Handover
from vcplan.analyses.delays.turning import SetTurn, in_turn
from vcplan.headway.minimum import Tie, ties
from vcplan.headway.places import Place
from vcplan.headway.separation import Separation
from vcplan.model.corridor import Corridor
from vcplan.running.run import Path

_TOO_CLOSE_S = 0.1


class Succession(NamedTuple):
    """At this place the follower, `periods` cycles on, comes after the leader."""

    leader: int
    follower: int
    place: Place
    periods: int
    coupled: bool


@dataclass(frozen=True)
class TimedCycle:
    """Trains that repeat, whether they were planned or read."""

    corridor: Corridor  # as in its file
    paths: Sequence[Path]
    period_s: float
    occupancy: float | None  # None if the trains cannot be compressed
    dwells_s: Sequence[Sequence[float]]  # by train and station; to stand longer is a hold
    separations: Mapping[bool, Separation]  # by whether a direction is the way back
    successions: Sequence[Succession]
    shared_track: Sequence[Handover] = ()
    turns: Sequence[SetTurn] = ()
    doors_shut: Collection[tuple[int, int]] = ()  # trains, and stations at which they only wait

    @property
    def level(self) -> str:
        return self.separation_of(0).level.name

    @property
    def fleet(self) -> int | None:
        """A round takes a set for each period that it lasts. None unless every set goes on."""
        closed = len(self.turns) == len(self.paths)
        return sum(turn.periods for turn in self.turns) if closed else None

    @property
    def handovers(self) -> list[Handover]:
        return [*self.shared_track, *(h for turn in self.turns for h in in_turn(turn, self.paths))]

    def separation_of(self, train: int) -> Separation:
        return self.separations[self.paths[train].returning]

    def ties(self, succession: Succession) -> Iterator[Tie]:
        leader, follower = self.paths[succession.leader], self.paths[succession.follower]
        separation = self.separation_of(succession.leader)
        return ties(separation, leader, follower, succession.coupled, places=[succession.place])

    def too_close(self) -> set[tuple[int, int]]:
        """The leaders and followers that miss a headway even on time."""
        return {
            (succession.leader, succession.follower)
            for succession in self.successions
            for tie in self.ties(succession)
            if tie.shift_s - succession.periods * self.period_s > _TOO_CLOSE_S
        } | {
            (handover.leader.train, handover.follower.train)
            for handover in self.shared_track
            if handover.slack_s(self.paths, self.period_s) < -_TOO_CLOSE_S
        }

    def clashing_repeats(self) -> list[Handover]:
        """Where a train is in the way of one of another cycle, even on time."""
        return [
            handover
            for handover in self.shared_track
            if handover.periods and handover.slack_s(self.paths, self.period_s) < -_TOO_CLOSE_S
        ]

    def too_short(self) -> list[SetTurn]:
        """The turns that miss their turning time even on time."""
        return [
            turn
            for turn in self.turns
            if next(in_turn(turn, self.paths)).slack_s(self.paths, self.period_s) < -_TOO_CLOSE_S
        ]
