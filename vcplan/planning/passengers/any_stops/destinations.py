"""Lets every destination choose the stops that suit it, at prices that make them agree.

Each runs the program of `program.py`, and pays a price for the number of calls at each station.
The prices of a station add up to zero over the destinations, so real stops, which are the same for
all, pay nothing. The sum of the destinations' least costs is thus a lower bound at any prices
(Lagrangian relaxation). A number of calls gets dearer for those who choose it more than the others.

Prices, and how often something is chosen, are by [destination, station, number of calls].
"""

from collections.abc import Iterator

import numpy as np

from vcplan.planning.passengers.any_stops.grid import LevelGrid
from vcplan.planning.passengers.any_stops.groups import TrainGroups, grouped
from vcplan.planning.passengers.any_stops.program import Endings, UpstreamProgram
from vcplan.planning.passengers.any_stops.steps import NO_JOURNEY_S, StepMaker
from vcplan.planning.passengers.any_stops.way import RelaxedWay
from vcplan.running.profile import FloatArray

_ROUNDS = 40
_COARSE_CALLS = (0,), (0, 3), (0, 2, 6), (0, 1.5, 4, 12)  # the levels of the smallest grids
_FIRST_STEP, _LAST_STEP, _MOMENTUM = 0.3, 0.01, 0.5


def rising_bounds_s(way: RelaxedWay, trips: FloatArray) -> Iterator[float]:
    """On the sum of trips times cost, for stops that give all these trips a journey.

    Each is valid, and they tend to rise. It keeps to the problem's deadline.
    """
    groups, levels = grouped(way.legs)
    call_s = _call_s(way, groups)
    grid = LevelGrid(groups.sizes, _levels_s(way, call_s, levels))
    destinations = _Destinations(way, groups, grid, trips)
    prices_s, stakes_s = _first_prices_s(way, trips, call_s)
    say, drift = _shares(stakes_s), np.zeros(prices_s.shape)
    for step in np.geomspace(_FIRST_STEP, _LAST_STEP, _ROUNDS):
        total_s, chosen = destinations.least(prices_s)
        yield total_s
        apart = (chosen - (say * chosen).sum(axis=0)) * (stakes_s > 0)
        if np.abs(apart).max() < 1e-9:
            return
        drift = _MOMENTUM * drift + apart
        prices_s += step * stakes_s * drift


class _Destinations:
    """An ending with few arrivals is bounded with both kinds of state, and the higher counts."""

    def __init__(
        self, way: RelaxedWay, groups: TrainGroups, grid: LevelGrid, trips: FloatArray
    ) -> None:
        self._way, self._trips = way, trips
        by_cost, by_time = (StepMaker(way, groups, grid, time_only) for time_only in (False, True))
        endings = Endings.of(by_cost, trips)
        departures = np.maximum.accumulate(way.most_calls)[endings.destination - 1]
        self._few = np.flatnonzero((endings.arrivals < departures) & way.counts_arrivals)
        self._by_cost = UpstreamProgram(by_cost, endings, trips)
        self._by_time = UpstreamProgram(by_time, endings.take(self._few), trips)
        # The passengers to a closed station are left to each pair's own least time.
        self._closed_s = (trips * np.minimum(way.to_closed_s, NO_JOURNEY_S)).sum(axis=0)

    def least(self, prices_s: FloatArray) -> tuple[float, FloatArray]:
        """The sum over the destinations at these prices, and what each has chosen."""
        by_cost_s = self._by_cost.costs_s(prices_s)
        costs_s = by_cost_s.copy()
        costs_s[self._few] = np.maximum(by_cost_s[self._few], self._by_time.costs_s(prices_s))
        chosen, total_s = np.zeros(prices_s.shape), 0.0
        is_best = np.zeros(len(costs_s), dtype=bool)
        for destination in np.flatnonzero(self._trips.any(axis=0)):
            own = np.flatnonzero(self._by_cost.destination == destination)
            open_s = costs_s[own].min(initial=np.inf)
            before_s = np.where(self._way.allowed, prices_s[destination], np.inf)[:destination]
            closed_s = self._closed_s[destination] + prices_s[destination, destination, 0]
            closed_s += before_s.min(axis=1).sum()
            if self._way.allowed[destination, 0] and closed_s < open_s:
                chosen[destination, range(destination + 1), [*before_s.argmin(axis=1), 0]] = 1.0
                total_s += float(closed_s)
            else:
                is_best[own[costs_s[own].argmin()]] = True
                total_s += float(open_s)
        by_time = is_best & (costs_s > by_cost_s)
        self._by_cost.add_choices(np.flatnonzero(is_best & ~by_time), chosen)
        self._by_time.add_choices(np.flatnonzero(by_time[self._few]), chosen)
        return total_s, chosen


def _first_prices_s(
    way: RelaxedWay, trips: FloatArray, call_s: float
) -> tuple[FloatArray, FloatArray]:
    """Prices that even out rough costs of waiting and stopping, and how much each has at stake."""
    through = (trips.cumsum(axis=0) - trips).T * np.tri(way.stations, k=-1)
    ends = trips.T + np.diag(trips.sum(axis=0))
    calls = np.arange(way.trains + 1)
    waiting_s, stopping_s = way.waiting_s(calls), call_s * calls / way.trains
    rough_s = through[..., None] * stopping_s + ends[..., None] * waiting_s
    stakes_s = (through * stopping_s[1] + ends * waiting_s[-1] / way.trains)[..., None]
    rough_s *= stakes_s > 0
    return _shares(stakes_s) * rough_s.sum(axis=0) - rough_s, stakes_s


def _shares(stakes_s: FloatArray) -> FloatArray:
    return np.asarray(stakes_s / np.maximum(stakes_s.sum(axis=0), 1e-300))


def _call_s(way: RelaxedWay, groups: TrainGroups) -> float:
    """About what a call costs those on board."""
    calls_s = groups.stopping_s + groups.dwell_s - groups.passing_s
    return max(1.0, way.weights.in_vehicle * float(np.median(calls_s)))


def _levels_s(way: RelaxedWay, call_s: float, levels: int) -> FloatArray:
    """A fine grid goes up to so much that nobody would take the train.

    A coarse one ends early, as a wide interpolation loses more than lowering the costs does.
    """
    if levels <= len(_COARSE_CALLS):
        return np.array([call_s * calls for calls in _COARSE_CALLS[levels - 1]])
    top_s = max(way.weights.wait * way.period_s, call_s * max(9, way.stations / 2))
    return np.array([0.0, *np.geomspace(call_s, 8 * call_s, levels - 2), top_s])
