"""A cycle of trains as the simulation takes it: their paths, and who follows whom."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from vcplan.headway.minimum import Tie, ties
from vcplan.headway.places import Place
from vcplan.headway.separation import Separation
from vcplan.running.run import Path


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

    paths: Sequence[Path]
    period_s: float
    occupancy: float | None  # None if the trains cannot be compressed
    dwells_s: Sequence[Sequence[float]]  # by train and station; to stand longer is a hold
    separation: Separation
    successions: Sequence[Succession]

    def ties(self, succession: Succession) -> Iterator[Tie]:
        leader, follower = self.paths[succession.leader], self.paths[succession.follower]
        place = succession.place
        return ties(self.separation, leader, follower, succession.coupled, places=[place])

    def too_close(self, by_s: float) -> set[tuple[int, int]]:
        """The leaders and followers that miss a headway even on time."""
        return {
            (succession.leader, succession.follower)
            for succession in self.successions
            for tie in self.ties(succession)
            if tie.shift_s - succession.periods * self.period_s > by_s
        }
