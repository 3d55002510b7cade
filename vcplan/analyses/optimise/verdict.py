"""What a search has proven."""

from dataclasses import dataclass

SHORTEST = "the shortest cycle"


@dataclass(frozen=True)
class Verdict:
    """How sure the search is of its plan."""

    aim: str
    proven: bool
    bound_s: float | None = None  # no cycle is shorter
    bound_min: float | None = None  # no generalized travel time is lower
    weighted_calls: float | None = None
    gap: float | None = None  # how much better a plan could be, as a share
