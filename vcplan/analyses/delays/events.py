"""The network through which delay spreads: legs, their events, and the slack between legs."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from vcplan.analyses.common.chance import Seconds
from vcplan.model.timetable import TimedTrain


class StationEvent(NamedTuple):
    """An arrival, a passing or a departure. A train's events are numbered in running order."""

    train: int
    station: int  # as numbered in its own direction
    due_s: float
    calls: bool
    departs: bool
    returning: bool = False


class DrivenLeg(NamedTuple):
    """A train's way from where it can wait to its next stop. Motion 0 is the scheduled one."""

    events: range  # the first is its departure, or the train's entry
    reserve_s: float | None  # by which the stand before it can be cut; None where it enters
    lost_s: Seconds  # by motion and event, the delay gained since the start; negative if made up


class Hindrance(Enum):
    """What a train waits for."""

    FOLLOWING = "following"
    CROSSING = "crossing"
    PLATFORM = "platform"
    THROAT = "throat"
    TURN = "turn"


class HeldAt(NamedTuple):
    """Why a train waits, and at which station of the corridor file."""

    hindrance: Hindrance
    station: int


class KnockOn(NamedTuple):
    """The follower, `periods` cycles on, starts at least as late as the leader less the slack."""

    leader: int  # these two number legs
    follower: int
    periods: int
    slack_s: Seconds  # by the leader's motion and the follower's
    parted_s: Seconds | None = None  # in a platoon, the slack that they would have uncoupled
    held_at: HeldAt | None = None  # None behind a train of the same direction
    foreseen: bool = False  # whether the leader is timed only after the follower


@dataclass(frozen=True)
class DelayNetwork:
    """The legs of one cycle, and how each passes delay on to others."""

    period_s: float
    trains: tuple[TimedTrain, ...]  # as scheduled
    events: tuple[StationEvent, ...]
    legs: tuple[DrivenLeg, ...]  # a train's are numbered in running order
    ties: tuple[KnockOn, ...]
    # By train, the one that a simulated hour names as its next, and how many cycles later that is.
    onward: Mapping[int, tuple[int, int]] = field(default_factory=dict)

    def train_of(self, leg: int) -> int:
        return self.events[self.legs[leg].events[0]].train


@dataclass(frozen=True)
class Reserves:
    """How much time a late train can make up."""

    recoverable: float  # the share of the running supplement that a late train uses
    min_dwell_s: float | None  # None keeps the planned dwell, so that only holds can be cut
