"""Generalized travel time between all stations, by routing passengers through timetables."""

from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from vcplan.model.corridor import Corridor
from vcplan.model.patterns import Rules, Weights
from vcplan.running.profile import FloatArray
from vcplan.running.run import Path
from vcplan.scoring.access import stand_ins
from vcplan.scoring.calls import CallTimes
from vcplan.scoring.routing import WaysBack, changing_costs, departures, onward_costs

# From a station and the costs by [train, goal, timetable] to the mean by [goal, timetable].
Boarding = Callable[[int, FloatArray], FloatArray]

ROUNDING_S = 0.002  # a written timetable gives milliseconds, and must keep its connections


class Journeys:
    """The passengers' journeys in a batch of timetables of one corridor.

    Costs are in seconds on board, by [origin, destination, timetable], and infinite without a
    journey. A change counts as made if it has `spare_s` more than it needs.
    """

    def __init__(
        self,
        corridor: Corridor,
        times: CallTimes,
        rules: Rules,
        weights: Weights,
        spare_s: float = -ROUNDING_S,
    ) -> None:
        self.times, self.rules, self.weights, self.spare_s = times, rules, weights, spare_s
        self._passengers = np.array([station.passengers for station in corridor.stations])
        is_open = np.asarray(times.calls.any(axis=0)) & self._passengers[:, None]
        self.stand_ins = stand_ins(corridor, weights, is_open)
        self._forwards = np.triu(np.outer(self._passengers, self._passengers), 1)[:, :, None]
        self.stranded = self._forwards & is_open & is_open[:, None] & ~_reachable(times)
        self.ways_back = self._ways_back()

    @classmethod
    def of(
        cls, paths: Sequence[Path], period_s: float, rules: Rules, weights: Weights
    ) -> "Journeys":
        """For one timetable."""
        corridor = paths[0].run.runner.corridor
        return cls(corridor, CallTimes.of([(paths, period_s)]), rules, weights)

    def minutes(self) -> FloatArray:
        """By [timetable, origin, destination]; NaN for a pair that nobody travels."""
        cost_s = self.costs_s(self.times, np.arange(len(self.times.period_s)))
        return np.moveaxis(np.where(self._forwards, cost_s / 60, np.nan), 2, 0)

    def costs_s(self, times: CallTimes, like: NDArray[np.intp]) -> FloatArray:
        """For other `times`, each with the stops of the timetable that `like` names.

        A ride back keeps the time that it takes in that timetable.
        """
        cost_s = self.by_train_s(times, like)
        # First from a closed station to the open ones, then from all of them to a closed one.
        for by_end_s in (cost_s, cost_s.swapaxes(0, 1)):
            for closed, own in self.stand_ins.items():
                ways_s = (by_end_s[other] + cycling_s[like] for other, cycling_s in own.items())
                by_end_s[closed] = reduce(np.minimum, ways_s)
        return cost_s

    def by_train_s(self, times: CallTimes, like: NDArray[np.intp]) -> FloatArray:
        """Between open stations only."""
        cost_s, riding_back_s = self._routed_s(times, like)
        destinations = self.ways_back.destinations
        stranded = self.stranded[:, destinations].take(like, axis=2)
        cost_s[:, destinations] = np.where(stranded, riding_back_s, cost_s[:, destinations])
        if self.rules.waiting == "even":
            direct_s = self._direct_s(times, self.weights.wait)
            cost_s = np.where(np.isinf(direct_s), cost_s, direct_s)
        cost_s[np.diag_indices(len(cost_s))] = 0.0
        return cost_s

    def _routed_s(self, times: CallTimes, like: NDArray[np.intp]) -> tuple[FloatArray, FloatArray]:
        """To the stations ahead, and by turning back to each destination of `ways_back`."""
        stations, dtype = times.track.shape[1], times.arrival_s.dtype
        destinations = self.ways_back.destinations
        back = WaysBack(destinations, self.ways_back.cost_s.take(like, axis=-1))
        cost_s = np.full((stations, stations, len(like)), np.inf, dtype)
        riding_back_s = np.empty((stations, len(destinations), len(like)), dtype)
        boarding = self._boarding(times)
        for station, leaving_s in onward_costs(times, self.changing_s(times), back, self.weights):
            mean_s, ahead = boarding(station, leaving_s), stations - 1 - station
            cost_s[station, station + 1 :], riding_back_s[station] = mean_s[:ahead], mean_s[ahead:]
        return cost_s, riding_back_s

    def changing_s(self, times: CallTimes) -> FloatArray:
        cost_s = changing_costs(times, self.rules, self.weights, self.spare_s)
        cost_s[:, :, ~self._passengers] = np.inf
        return cost_s

    def _boarding(self, times: CallTimes) -> Boarding:
        """Passengers come at random, and may let a slower train go."""
        gap_s, later_s = departures(times)
        shares, staying_s = gap_s / times.period_s, self.weights.wait * later_s
        until_next_s = self.weights.wait * (shares * gap_s).sum(axis=0) / 2

        def mean_s(station: int, leaving_s: FloatArray) -> FloatArray:
            best_s = (staying_s[:, :, station, None] + leaving_s).min(axis=1)
            best_s *= shares[:, station, None]
            return np.asarray(best_s.sum(axis=0) + until_next_s[station])

        return mean_s

    def _direct_s(self, times: CallTimes, wait: float) -> FloatArray:
        """By direct trains taken as evenly spaced: mean time on board plus half their interval."""
        calls = times.calls.astype(times.arrival_s.dtype)
        by_pair = "tox,tdx->odx"  # trains, origins, destinations and timetables
        trains = np.einsum(by_pair, calls, calls) * self._forwards
        riding_s = np.einsum(by_pair, calls, calls * times.arrival_s)
        riding_s -= np.einsum(by_pair, calls * times.departure_s, calls)
        total_s = self.weights.in_vehicle * riding_s + wait * times.period_s / 2
        return np.where(trains > 0, total_s / np.maximum(trains, 1), np.inf)

    def _ways_back(self) -> WaysBack:
        """From alighting to an earlier station, on a mirror image of the timetable."""
        destinations = np.flatnonzero(self.stranded.any(axis=(0, 2)))
        if not len(destinations):
            stations, _, count = self.stranded.shape
            return WaysBack(
                destinations, np.empty((stations, 0, count), self.times.arrival_s.dtype)
            )
        back_s = self._direct_s(self.times, self.weights.transfer_wait).swapaxes(0, 1)
        back_s = back_s + 60 * self.weights.transfer_min
        back_s[np.diag_indices(len(back_s))] = 0.0
        to_s = back_s[:, destinations]
        for via in range(len(back_s)):
            np.minimum(to_s, back_s[:, via, None] + to_s[via], out=to_s)
        return WaysBack(destinations, to_s)


def _reachable(times: CallTimes) -> NDArray[np.bool_]:
    """By [origin, destination, timetable]: whether any trains lead there without turning back."""
    trains, stations, count = times.track.shape
    calls = times.calls
    reachable = np.zeros((stations, stations, count), dtype=bool)
    on_board = np.zeros((trains, stations, count), dtype=bool)
    for station in reversed(range(stations)):
        here = calls[:, station, None]
        reachable[station] = (on_board & here).any(axis=0)
        reachable[station, station] = True
        on_board |= here & reachable[station]
    return reachable
