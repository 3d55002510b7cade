"""What the checker reports."""

from dataclasses import dataclass

PLATOON = "platoon"  # the rule of a coupling that may not be made
HEAD_ON, PLATFORM, THROAT, TURN = "head-on", "platform", "throat", "turn"


@dataclass(frozen=True)
class Conflict:
    """The worst breach between two trains, or one train's breach of its own."""

    leader: str
    follower: str | None
    rule: str
    time_s: float  # on the follower's timetable
    at_m: float  # as in the corridor file, whichever way the trains run
    station: str  # the nearest to `at_m`
    short_s: float | None  # about how much later the follower would have to be
    detail: str
