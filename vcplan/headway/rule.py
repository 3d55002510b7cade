"""What every separation rule takes and gives."""

from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from vcplan.headway.places import Place
from vcplan.running.leg import Leg
from vcplan.running.profile import FloatArray, Profile
from vcplan.running.run import Course, Path


@dataclass(frozen=True, eq=False)
class Move:
    """A leg, or its part between two stations that it passes. Positions are the head's."""

    leg: Leg
    from_m: float
    to_m: float
    start_s: float  # on the leg's clock
    running_s: float

    @classmethod
    def whole(cls, leg: Leg) -> "Move":
        return cls(leg, leg.from_m, leg.to_m, 0.0, leg.running_s)

    @property
    def profile(self) -> Profile:
        return self.leg.profile

    @property
    def joins(self) -> bool:
        """Whether the train starts its run part-way here, on track it never ran up to."""
        return self.leg.start is None and self.from_m == self.to_m

    @property
    def leaves(self) -> bool:
        """Whether the train ends its run part-way here, and releases all it holds."""
        return self.leg.end is None and self.from_m == self.to_m

    @property
    def stops(self) -> bool:
        return self.leg.end is not None and self.to_m == self.leg.to_m


class Bound(NamedTuple):
    """The follower's move may start no sooner than `offset_s` after the leader's."""

    offset_s: float
    leader_s: float  # the moment that binds, on each leg's own clock
    follower_s: float
    at_m: float
    rule: "Rule"


@dataclass(frozen=True)
class Cause:
    """A rule's account of a bound."""

    exit_m: float  # the leader runs up to here; what follows is clearing
    setup_s: float
    reaction_s: float
    release_s: float
    # Gap rules turn these times into distance, so they lie inside the follower's approach.
    inside_approach: bool = False
    gap_m: dict[str, float] = field(default_factory=dict)
    margin_m: dict[str, float] = field(default_factory=dict)
    block_m: tuple[float, float] | None = None


class Band(NamedTuple):
    """The track that a train holds, as its front and rear edge in time and distance."""

    claims_s: FloatArray
    claims_m: FloatArray
    releases_s: FloatArray
    releases_m: FloatArray


class Rule(Protocol):
    """How far apart two trains must keep."""

    name: str
    slack_m: float  # moves further apart than this and a train's length never bind each other

    def bound(self, leader: Move, follower: Move, place: Place) -> Bound | None:
        """The rule applied to one stretch of track; None if it does not tie these moves."""

    def cause(self, bound: Bound, leader: Leg, follower: Leg) -> Cause: ...

    def reach_m(self, leg: Leg) -> float:
        """How far ahead of its head a train on this leg can claim."""


class LineRule(Rule, Protocol):
    """A rule for plain track, which holds all along the line."""

    def band(self, path: Path, course: Course) -> Band:
        """What a train claims and has not yet released, behind a train like itself."""

    def needs_clear_s(self, leg: Leg, at_m: float) -> float:
        """By when a signal that the leg passes must be clear, on the leg's clock."""
