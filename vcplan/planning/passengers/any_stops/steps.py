"""What each choice of calls at a station costs, and to which state it leads upstream.

The state is, for each train, the least cost from its departure here to one destination. Changes
are as short as the rules allow, and departures spaced for each pair alone, as in
`scoring/bound.py`. Every cost below is relative to the best train's.

Perfect changes flatter a destination with few calls, as every train from the origin seems to be a
new chance to get there. For those there is a second kind of state, `time_only`: the time that must
pass. However they travel, passengers come at random and arrive with one of those few trains. So
that time is spaced over the arrivals, and only the first wait's extra weight over the departures.

Riding back is offered to all who might need it, which can only lower the bound.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vcplan.planning.passengers.any_stops.grid import LevelGrid, Mix
from vcplan.planning.passengers.any_stops.groups import TrainGroups
from vcplan.planning.passengers.any_stops.way import RelaxedWay
from vcplan.planning.plan_set import IntArray
from vcplan.running.profile import FloatArray

NO_JOURNEY_S = 1e7  # finite, as it is multiplied by shares that may be zero


class StationStep(NamedTuple):
    """By [state, choice]."""

    calls: IntArray  # how many
    boarding_s: FloatArray  # with a last axis for the number of arrivals at the destination
    upstream: Mix  # the state at the station before


class StepMaker:
    """For one direction, and one of the two kinds of state."""

    def __init__(
        self, way: RelaxedWay, groups: TrainGroups, grid: LevelGrid, time_only: bool
    ) -> None:
        self.way, self.groups, self.grid, self.time_only = way, groups, grid, time_only
        self._changing_s = way.changing_s(time_only)
        # By [station, train].
        self._passing_s, self._stopping_s, self._dwell_s = (
            way.weights.in_vehicle * own[grid.group].T
            for own in (groups.passing_s, groups.stopping_s, groups.dwell_s)
        )
        # Clocks on which the best train's cost changes no less, and no more, than it really does.
        calling_s = self._stopping_s + np.minimum(self._dwell_s, self._changing_s[:, None])
        self._quick_s = np.minimum(self._passing_s, calling_s).min(axis=1).cumsum()
        slowest_s = np.maximum(self._passing_s, self._stopping_s + self._dwell_s)
        self._slow_s = slowest_s.max(axis=1).cumsum()
        self._back_first_s = self._going_back_first_s()

    def choices(self, station: int) -> NDArray[np.bool_]:
        fewest, most = self.groups.fewest_calls[:, station], self.groups.most_calls[:, station]
        return self.grid.choices(fewest, most, self.way.allowed[station])

    def step(self, station: int) -> StationStep:
        calls, onward_s = self.choices(station), self.grid.levels_s[self.grid.states][:, None]
        leaving_s = np.sort(np.where(calls, onward_s, NO_JOURNEY_S), axis=-1)
        changing_s = leaving_s[..., :1] + self._changing_s[station]
        arriving_s = np.minimum(onward_s + self._dwell_s[station], changing_s)
        before_s = np.where(
            calls, arriving_s + self._stopping_s[station], onward_s + self._passing_s[station]
        )
        count = calls.sum(axis=-1)
        return StationStep(
            count, self._boarding_s(station, leaving_s, count), self.grid.mix(before_s)
        )

    def ending(self, destination: int, calls: NDArray[np.bool_]) -> Mix:
        """The state at the station before it, if these trains call there, by [ending, train]."""
        way, past_s = self.way, np.full(len(calls), np.inf)
        if way.may_strand[:, destination].any():
            beyond = np.arange(destination + 1, way.stations)
            out_s = self._quick_s[beyond - 1] - self._quick_s[destination]
            out_s += self._stopping_s[beyond].min(axis=1)
            loop_s = (out_s + way.riding_back_s[beyond, destination]).min(initial=np.inf)
            past_s = loop_s + way.turning_s(calls.sum(axis=1), self.time_only)
        passing_s = self._passing_s[destination] + past_s[:, None]
        return self.grid.mix(np.where(calls, self._stopping_s[destination], passing_s))

    def from_closed_s(self, origin: int, destinations: IntArray, arrivals: IntArray) -> FloatArray:
        """For each destination with its number of arrivals, by way of the best stand-in."""
        way = self.way
        others = np.flatnonzero(np.isfinite(way.cycling_s[origin]))[:, None]
        clock_s = np.where(others < origin, self._quick_s[others], self._slow_s[others])
        lead_s = np.where(others < origin, self._quick_s[origin], self._slow_s[origin]) - clock_s
        waiting_s = way.waiting_s((way.most_calls + way.more_calls_back)[others], arrivals)
        waiting_s += np.minimum(0.0, self._back_first_s[others])
        cost_s = way.cycling_s[origin, others] + lead_s + waiting_s * (others < destinations)
        return np.asarray(cost_s.min(axis=0, initial=NO_JOURNEY_S, where=others <= destinations))

    def _boarding_s(self, station: int, leaving_s: FloatArray, count: IntArray) -> FloatArray:
        way, weights = self.way, self.way.weights
        arrivals, departures = np.arange(way.trains + 1), count[..., None]
        mean_s = _spaced_s(leaving_s, weights.wait * way.period_s)[..., None]
        mean_s = mean_s.repeat(len(arrivals), axis=-1)
        for few in range(1, way.trains) if self.time_only else ():
            passing_s = _spaced_s(leaving_s[..., :few], weights.in_vehicle * way.period_s)
            extra_s = (weights.wait - weights.in_vehicle) * way.period_s / 2 / np.maximum(count, 1)
            mean_s[..., few] = np.where(count > few, passing_s + extra_s, mean_s[..., few])
        waiting_back_s = way.waiting_s(departures + way.more_calls_back[station], arrivals)
        return np.asarray(np.minimum(mean_s, waiting_back_s + self._back_first_s[station]))

    def _going_back_first_s(self) -> FloatArray:
        """By origin, from leaving in the other direction to being back on the best train."""
        way = self.way
        loop_s = (way.riding_back_s + self._quick_s[:, None] - self._quick_s).min(axis=1)
        needed = way.may_strand.any(axis=1) & (way.back is not None)
        return np.where(needed, loop_s + way.turning_s(way.most_calls), np.inf)


def _spaced_s(rides_s: FloatArray, whole_wait_s: float) -> FloatArray:
    """The mean of ride and wait if quicker trains get longer gaps. The last axis is sorted."""
    whole_wait_s = max(whole_wait_s, 1e-6)
    taken = np.arange(1, rides_s.shape[-1] + 1)
    worst_s = ((whole_wait_s + rides_s.cumsum(axis=-1)) / taken).min(axis=-1)
    gains_s = (np.maximum(0.0, worst_s[..., None] - rides_s) ** 2).sum(axis=-1)
    return np.asarray(worst_s - gains_s / (2 * whole_wait_s))
