"""The least cost of each destination's passengers, if the stops were chosen for them alone.

A dynamic program goes upstream from the destination. Its state is each train's cost to get there,
and its step chooses who calls at a station; see `steps.py`. The least cost of all the passengers
still to come is a minimum of sums of concave, rising functions of the state, and so is concave and
rising itself. Interpolating it on the grid can therefore only lower it.

Values are by [state, ending]. Prices, and how often something is chosen, are by [destination,
station, number of calls].
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vcplan.planning.passengers.any_stops.grid import Mix
from vcplan.planning.passengers.any_stops.steps import StepMaker
from vcplan.planning.plan_set import IntArray
from vcplan.running.profile import FloatArray


class Endings(NamedTuple):
    """Destinations, in order, each with every choice of trains that may call there."""

    destination: IntArray
    calls: NDArray[np.bool_]  # [ending, train]
    arrivals: IntArray  # the most trains that bring passengers, from either side

    @classmethod
    def of(cls, maker: StepMaker, trips: FloatArray) -> "Endings":
        way, destinations = maker.way, np.flatnonzero(trips.any(axis=0))
        choices = [np.unique(maker.choices(own)[0], axis=0) for own in destinations.tolist()]
        destination, calls = destinations.repeat(list(map(len, choices))), np.concatenate(choices)
        from_beyond = way.more_calls_back * way.may_strand.any(axis=0)
        arrivals = calls.sum(axis=1) + from_beyond[destination]
        return cls(destination, calls, arrivals).take(np.flatnonzero(calls.any(axis=1)))

    def take(self, which: IntArray) -> "Endings":
        return Endings._make(values[which] for values in self)


class UpstreamProgram:
    """With one kind of state. The steps are worked out once, for any prices."""

    def __init__(self, maker: StepMaker, endings: Endings, trips: FloatArray) -> None:
        way, self._trips = maker.way, trips
        self._deadline = way.legs.problem.deadline
        self.destination, self._calls = endings.destination, endings.calls.sum(axis=1)
        self._arrivals = np.where(maker.time_only, endings.arrivals, way.trains)
        mixes = [
            maker.ending(own, endings.calls[self.destination == own]) for own in range(way.stations)
        ]
        self._ends = Mix._make(np.concatenate(own, axis=-1) for own in zip(*mixes, strict=True))
        self._states, self._steps, self._from_closed_s = len(maker.grid.states), [], []
        for station in range(self.destination.max(initial=0)):
            self._deadline.check()
            self._steps.append(maker.step(station))
            self._from_closed_s.append(
                maker.from_closed_s(station, self.destination, self._arrivals)
            )
        self._on_board = (trips.cumsum(axis=0) - trips)[:, self.destination]  # on arriving
        # By station, the first ending that lies beyond it.
        self._beyond = np.searchsorted(self.destination, range(way.stations), side="right")
        self._picks: list[IntArray] = []

    def costs_s(self, prices_s: FloatArray) -> FloatArray:
        """The least, by ending."""
        values_s, self._picks = np.zeros((self._states, len(self.destination))), []
        for station, step in enumerate(self._steps):
            self._deadline.check()
            own = slice(self._beyond[station], None)
            destination, upstream_s = self.destination[own], values_s[:, own].copy()
            cost_s = step.boarding_s.take(self._arrivals[own], axis=-1)
            cost_s[step.calls == 0] = self._from_closed_s[station][own]
            cost_s *= self._trips[station, destination]
            cost_s += prices_s[destination, station].T.take(step.calls, axis=0)
            cost_s += step.upstream.least_s[..., None] * self._on_board[station, own]
            for states, shares in zip(step.upstream.states, step.upstream.shares, strict=True):
                cost_s += shares[..., None] * upstream_s.take(states, axis=0)
            values_s[:, own] = cost_s.min(axis=1)
            self._picks.append(cost_s.argmin(axis=1))
        ends, every = self._ends, np.arange(len(self.destination))
        cost_s = ends.least_s * self._on_board[self.destination, every]
        cost_s += (ends.shares * values_s[ends.states, every]).sum(axis=0)
        return np.asarray(cost_s + prices_s[self.destination, self.destination, self._calls])

    def add_choices(self, endings: IntArray, chosen: FloatArray) -> None:
        """How often each number of calls is chosen on the way to those costs."""
        chosen[self.destination[endings], self.destination[endings], self._calls[endings]] = 1.0
        shares = np.zeros((self._states, len(self.destination)))
        np.add.at(shares, (self._ends.states[:, endings], endings), self._ends.shares[:, endings])
        for station, step in reversed(list(enumerate(self._steps))):
            first = self._beyond[station]
            state, beyond = np.nonzero(shares[:, first:])
            choice, ending = self._picks[station][state, beyond], first + beyond
            share, (_, states, parts) = shares[state, ending], step.upstream
            np.add.at(
                chosen[:, station], (self.destination[ending], step.calls[state, choice]), share
            )
            shares[:, first:] = 0.0
            np.add.at(shares, (states[:, state, choice], ending), share * parts[:, state, choice])
