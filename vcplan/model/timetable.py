"""A timetable as planners write it: times per train and station."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from vcplan.model.base import Driving
from vcplan.model.platoons import Leaders, as_written, leader_on


@dataclass(frozen=True)
class Visit:
    """A train calls at, or passes, a station."""

    station: int
    arrival_s: float
    departure_s: float
    calls: bool
    track: int = 0
    berth_m: float = 0.0  # how far short of the station's stop mark the head halts
    arrival_written: bool = True  # if not, it follows from the departure and a usual dwell
    boarding: bool = True  # if not, it stands there with its doors shut
    driving: Driving = "cruise"  # on the leg that starts here

    def later(self, by_s: float) -> "Visit":
        return replace(self, arrival_s=self.arrival_s + by_s, departure_s=self.departure_s + by_s)


@dataclass(frozen=True)
class TimedTrain:
    """One train with its times at every station on its way.

    If it is `returning`, its stations are numbered as on the return line.
    """

    name: str
    stock: str
    units: int
    cruise_kmh: float | None
    visits: tuple[Visit, ...]
    coupled_to: str | None = None  # the train directly ahead in its platoon, or the first such
    leaders: Leaders = ()  # if that differs along its run
    returning: bool = False
    next_train: str | None = None  # as which its set goes on, from where this one ends

    @property
    def rounding_s(self) -> float:
        """How far it may be off its times: planners write whole seconds, or whole minutes."""
        written_s = [visit.departure_s for visit in self.visits]
        written_s += [visit.arrival_s for visit in self.visits if visit.arrival_written]
        return 1.0 if any(time_s % 60 for time_s in written_s) else 30.0

    @property
    def coasts(self) -> bool:
        """On any leg."""
        return any(visit.driving == "coast" for visit in self.visits)

    def leader_at(self, visit: Visit) -> str | None:
        """As it leaves there, or as it reaches its last station."""
        return leader_on(self, min(visit.station, self.visits[-1].station - 1))

    def coupled_among(self, names: Collection[str]) -> "TimedTrain":
        """Without its couplings to any other train."""
        if not self.leaders:
            return self if self.coupled_to in names else replace(self, coupled_to=None)
        return self.with_leaders(tuple(name if name in names else None for name in self.leaders))

    def with_leaders(self, leaders: Leaders) -> "TimedTrain":
        coupled_to, leaders = as_written(leaders, (self.visits[0].station, self.visits[-1].station))
        return replace(self, coupled_to=coupled_to, leaders=leaders)

    def coupled_from(
        self, changes: Sequence[tuple[int, str | None]], stretches: int
    ) -> "TimedTrain":
        """Each station comes with the train's leader from there to the next of them."""
        leaders: list[str | None] = [None] * stretches
        for (station, leader), (until, _) in pairwise(changes):
            leaders[station:until] = [leader] * (until - station)
        return self.with_leaders(tuple(leaders))

    def later(self, by_s: float) -> "TimedTrain":
        return replace(self, visits=tuple(visit.later(by_s) for visit in self.visits))


@dataclass(frozen=True)
class Timetable:
    """Trains with their times, which repeat if there is a period."""

    trains: tuple[TimedTrain, ...]
    period_s: float | None  # None runs it once
    by_clock: bool = False  # whether its times are those of a clock, which come round each day
    form: str = "seconds"  # in which they were written

    @property
    def has_returns(self) -> bool:
        return any(train.returning for train in self.trains)

    def by_direction(self) -> dict[bool, "Timetable"]:
        """For each direction that has trains, by whether it is the way back."""
        return {
            back: replace(self, trains=own)
            for back in (False, True)
            if (own := tuple(train for train in self.trains if train.returning == back))
        }
