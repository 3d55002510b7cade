"""Journeys in both directions. Those who have to ride back do so on the real trains."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from vcplan.model.corridor import Corridor
from vcplan.model.patterns import Rules, Weights
from vcplan.running.profile import FloatArray
from vcplan.scoring.calls import CallTimes
from vcplan.scoring.journeys import ROUNDING_S, Journeys
from vcplan.scoring.loads import Call, loads
from vcplan.scoring.routing import WaysBack, onward_costs


def trips_back(trips: FloatArray) -> FloatArray:
    """Of a matrix for both directions, the part that the return line carries, in its numbering."""
    return np.triu(trips[::-1, ::-1], 1)


class RailwayJourneys:
    """For the outward line alone, or for it and the return line. Stations are the corridor's."""

    def __init__(
        self,
        lines: Sequence[Corridor],
        times: Sequence[CallTimes],
        rules: Rules,
        weights: Weights,
        spare_s: float = -ROUNDING_S,
    ) -> None:
        kind = _OneOfTwo if lines[1:] else Journeys
        self._ways = [
            kind(line, own, rules, weights, spare_s) for line, own in zip(lines, times, strict=True)
        ]
        both = [way for way in self._ways if isinstance(way, _OneOfTwo)]
        self.some_turn_back = any(way.stranded.any() for way in both)
        for way, other in zip(both, both[::-1], strict=True) if self.some_turn_back else ():
            way.connect(other)

    def minutes(self) -> FloatArray:
        """By [timetable, origin, destination]; NaN for a pair that nobody travels."""
        minutes, *back = (way.minutes() for way in self._ways)
        return np.where(np.isnan(minutes), back[0][:, ::-1, ::-1], minutes) if back else minutes

    def loads(self, trips_per_hour: FloatArray) -> dict[Call, float]:
        """Trains are numbered on through both directions, and stations in each train's own."""
        found, first = dict[Call, float](), 0
        by_way = np.triu(trips_per_hour, 1), trips_back(trips_per_hour)
        for way, trips in zip(self._ways, by_way, strict=False):
            own = loads(way, trips).items()
            found |= {call._replace(train=first + call.train): on_board for call, on_board in own}
            first += len(way.times.track)
        return found


class _OneOfTwo(Journeys):
    """A pair without a journey ahead rides past and comes back, or goes back first."""

    _other: "_OneOfTwo | None" = None

    def connect(self, other: "_OneOfTwo") -> None:
        self._other = other
        wanted = self.stranded.any(axis=(0, 2)) | other.stranded.any(axis=(0, 2))[::-1]
        destinations = np.flatnonzero(wanted)
        self.ways_back = WaysBack(destinations, self._turning_s(other)[:, :, destinations])

    def _ways_back(self) -> WaysBack:
        stations, _, count = self.stranded.shape
        return WaysBack(np.zeros(0, np.intp), np.empty((stations, 0, count)))

    def _turning_s(self, other: "_OneOfTwo") -> FloatArray:
        """From each arrival, by [station, train, destination, timetable]."""
        times, its, weights = self.times, other.times, self.weights
        trains, stations, count = times.track.shape
        cost_s = np.full((stations, trains, stations, count), np.inf)
        cost_s[range(stations), :, range(stations)] = 0.0
        least_s = self.rules.min_transfer_s + self.spare_s
        plain = onward_costs(its, other.changing_s(its), other._ways_back(), weights)
        for its_station, leaving_s in plain:
            station = stations - 1 - its_station
            if station and self._passengers[station]:
                # By [own train, train back, timetable].
                apart_s = its.departure_s[:, its_station] - times.arrival_s[:, None, station]
                wait_s = least_s + (apart_s - least_s) % times.period_s
                change_s = weights.transfer_wait * wait_s + 60 * weights.transfer_min
                cost_s[station, :, station - 1 :: -1] = (change_s[:, :, None] + leaving_s).min(
                    axis=1
                )
        return cost_s

    def _routed_s(self, times: CallTimes, like: NDArray[np.intp]) -> tuple[FloatArray, FloatArray]:
        cost_s, riding_past_s = super()._routed_s(times, like)
        if self._other is None:
            return cost_s, riding_past_s
        back_first_s = Journeys._routed_s(self._other, self._other.times.take(like), like)[1]
        return cost_s, np.minimum(riding_past_s, back_first_s[::-1, ::-1])
