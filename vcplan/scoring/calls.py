"""Who calls where and when, for many timetables at once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vcplan.model.timetable import TimedTrain
from vcplan.running.profile import FloatArray
from vcplan.running.run import Path

NO_CALL = -1


class CallTimes(NamedTuple):
    """Arrays by [train, station, timetable]. Times mean nothing where a train does not call."""

    track: NDArray[np.int8]  # NO_CALL where it passes, or does not run
    arrival_s: FloatArray
    departure_s: FloatArray
    period_s: FloatArray  # by timetable

    @classmethod
    def of(cls, timetables: Sequence[tuple[Sequence[Path], float]]) -> "CallTimes":
        """From the paths and the period of each timetable."""
        first = timetables[0][0]
        shape = (len(first), len(first[0].run.tracks), len(timetables))
        track = np.full(shape, NO_CALL, np.int8)
        arrival_s, departure_s = np.zeros((2, *shape))
        for timetable, (paths, _) in enumerate(timetables):
            for train, path in enumerate(paths):
                for number, stop in enumerate(path.run.stops):
                    call = train, stop.station, timetable
                    track[call] = stop.track if stop.boarding else NO_CALL
                    arrival_s[call], departure_s[call] = path.standing_s(number)
        periods_s = np.array([period_s for _, period_s in timetables], dtype=float)
        return cls(track, arrival_s, departure_s, periods_s)

    @classmethod
    def written(cls, trains: Sequence[TimedTrain], stations: int, period_s: float) -> "CallTimes":
        """One timetable, at the very times that it states."""
        track = np.full((len(trains), stations, 1), NO_CALL, np.int8)
        arrival_s, departure_s = np.zeros((2, *track.shape))
        for number, train in enumerate(trains):
            for visit in (visit for visit in train.visits if visit.calls and visit.boarding):
                call = number, visit.station
                track[call] = visit.track
                arrival_s[call], departure_s[call] = visit.arrival_s, visit.departure_s
        return cls(track, arrival_s, departure_s, np.array([period_s], dtype=float))

    @classmethod
    def joined(cls, batches: Sequence["CallTimes"]) -> "CallTimes":
        return cls._make(np.concatenate(arrays, axis=-1) for arrays in zip(*batches, strict=True))

    def take(self, timetables: NDArray[np.intp]) -> "CallTimes":
        return CallTimes._make(values.take(timetables, axis=-1) for values in self)

    def single(self) -> "CallTimes":
        """In single precision, which is twice as fast to score and good to a few milliseconds."""
        return CallTimes._make([self.track, *(values.astype(np.float32) for values in self[1:])])

    @property
    def calls(self) -> NDArray[np.bool_]:
        return self.track > NO_CALL
