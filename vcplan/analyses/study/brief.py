"""What a study is asked for."""

import math
from dataclasses import dataclass, field

from vcplan.model.base import HOUR_S
from vcplan.model.corridor import Corridor
from vcplan.model.patterns import Patterns
from vcplan.planning.deadline import Deadline
from vcplan.scoring.score import Prefer


@dataclass(frozen=True)
class Brief:
    """Its aim, and the time and machines that it may use."""

    prefer: Prefer = "travel-time"
    cycles: int | None = None  # an hour, for every variant; by default each runs its most
    limit_s: float = 40.0  # for the search, if there are too many variants to list
    seed: int = 0
    deadline: Deadline = field(default_factory=Deadline)  # for all of it
    cluster: str | None = None
    workers: int | None = None  # processes; by default as many as pay
    variants: tuple[str, ...] = ()  # the names of those to study beside the base; by default all

    @property
    def period_s(self) -> float | None:
        return None if self.cycles is None else HOUR_S / self.cycles

    @property
    def limited(self) -> bool:
        return self.deadline.left_s < math.inf


def finishing_s(corridor: Corridor, patterns: Patterns) -> float:
    """About what one level's best plan takes to time, check and draw once the search is over."""
    calls = len(corridor.stations) * len(patterns.trains) * (1 + patterns.rules.round_trips)
    return 4e-3 * min(calls, 300) + 7e-7 * calls**2
