"""The network through which delay spreads: legs, their events, and the slack between legs."""

from dataclasses import dataclass
from typing import NamedTuple

from vcplan.analyses.common.chance import Seconds
from vcplan.model.timetable import TimedTrain


class StationEvent(NamedTuple):
    """An arrival, a passing or a departure. A train's events are numbered in running order."""

    train: int
    station: int
    due_s: float
    calls: bool
    departs: bool


class DrivenLeg(NamedTuple):
    """A train's way from where it can wait to its next stop. Motion 0 is the scheduled one."""

    events: range  # the first is its departure, or the train's entry
    reserve_s: float | None  # by which the stand before it can be cut; None where it enters
    lost_s: Seconds  # by motion and event, the delay gained since the start; negative if made up


class KnockOn(NamedTuple):
    """The follower, `periods` cycles on, starts at least as late as the leader less the slack."""

    leader: int  # these two number legs
    follower: int
    periods: int
    slack_s: Seconds  # by the leader's motion and the follower's
    parted_s: Seconds | None = None  # in a platoon, the slack that they would have uncoupled


@dataclass(frozen=True)
class DelayNetwork:
    """The legs of one cycle, and how each passes delay on to others."""

    period_s: float
    trains: tuple[TimedTrain, ...]  # as scheduled
    events: tuple[StationEvent, ...]
    legs: tuple[DrivenLeg, ...]  # a train's are numbered in running order
    ties: tuple[KnockOn, ...]

    def train_of(self, leg: int) -> int:
        return self.events[self.legs[leg].events[0]].train


@dataclass(frozen=True)
class Reserves:
    """How much time a late train can make up."""

    recoverable: float  # the share of the running supplement that a late train uses
    min_dwell_s: float | None  # None keeps the planned dwell, so that only holds can be cut
