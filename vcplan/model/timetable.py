"""A timetable as planners write it: times per train and station."""

from dataclasses import dataclass, replace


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

    def later(self, by_s: float) -> "Visit":
        return replace(self, arrival_s=self.arrival_s + by_s, departure_s=self.departure_s + by_s)


@dataclass(frozen=True)
class TimedTrain:
    """One train with its times at every station on its way."""

    name: str
    stock: str
    units: int
    cruise_kmh: float | None
    visits: tuple[Visit, ...]
    coupled_to: str | None = None  # the train directly ahead in its platoon

    @property
    def rounding_s(self) -> float:
        """How far it may be off its times: planners write whole seconds, or whole minutes."""
        written_s = [visit.departure_s for visit in self.visits]
        written_s += [visit.arrival_s for visit in self.visits if visit.arrival_written]
        return 1.0 if any(time_s % 60 for time_s in written_s) else 30.0

    def later(self, by_s: float) -> "TimedTrain":
        return replace(self, visits=tuple(visit.later(by_s) for visit in self.visits))


@dataclass(frozen=True)
class Timetable:
    """Trains with their times, which repeat if there is a period."""

    trains: tuple[TimedTrain, ...]
    period_s: float | None  # None runs it once
    by_clock: bool = False  # whether its times are those of a clock, which come round each day
    form: str = "seconds"  # in which they were written
