"""A train's motion from one stop to the next."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from vcplan.model.base import Driving
from vcplan.model.stock import Stock
from vcplan.running.brakes import Brakes
from vcplan.running.profile import Profile


class Stop(NamedTuple):
    """Where a train halts at a station."""

    station: int
    track: int = 0
    berth_m: float = 0.0  # how far short of the station's stop mark the head halts
    boarding: bool = True  # if not, it stands there with its doors shut

    @property
    def platform(self) -> tuple[int, int]:
        """The station and track, whichever the berth."""
        return self.station, self.track


@dataclass(frozen=True, eq=False)
class Leg:
    """Motion between two stops. Where `start` or `end` is None, the line goes on.

    Its clock starts at the departure, or else where it reaches the first station. A train that
    starts or ends part-way has a leg of one node there: it joins or leaves the line at rest.
    """

    brakes: Brakes
    start: Stop | None
    end: Stop | None
    profile: Profile
    running_s: float  # inside the corridor
    technical_s: float
    # Track beyond the corridor counts only while a call at an end station disturbs the run.
    counts_from_m: float = -math.inf
    counts_to_m: float = math.inf
    # If the planner has slowed it: to what cruising speed, and the leg that it would have been.
    slowed_kmh: float | None = None
    unslowed: "Leg | None" = None
    driving: Driving = "cruise"
    by_norms: bool = False  # if so, its speed jumps, and no forces stand behind it

    @property
    def stock(self) -> Stock:
        return self.brakes.stock

    @property
    def length_m(self) -> float:
        return self.brakes.length_m

    @property
    def from_m(self) -> float:
        return self.profile.nodes_m[0]

    @property
    def to_m(self) -> float:
        return self.profile.nodes_m[-1]
