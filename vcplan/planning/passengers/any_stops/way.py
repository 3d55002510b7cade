"""What holds for the passengers of one direction, whichever stops are chosen.

Costs are in seconds on board, as in `scoring/journeys.py`. Matrices are by [origin, destination].
"""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from vcplan.planning.passengers.least_legs import LeastLegs
from vcplan.planning.plan_set import IntArray
from vcplan.planning.requirements import Requirements
from vcplan.running.profile import FloatArray
from vcplan.scoring.access import stand_ins
from vcplan.scoring.journeys import ROUNDING_S


class RelaxedWay:
    """`back` has the legs of the other direction. Without it, those who ride back take a mirror
    image of the trains."""

    def __init__(
        self, legs: LeastLegs, back: LeastLegs | None, wanted: Requirements, period_s: float
    ) -> None:
        self.legs, self.back, self.period_s, problem = legs, back, period_s, legs.problem
        self.corridor, self.rules = problem.corridor, problem.rules
        self.weights = problem.patterns.weights
        self.trains, self.stations = legs.may_call.shape
        self.passengers = np.array([station.passengers for station in self.corridor.stations])
        self.most_calls: IntArray = legs.may_call.sum(axis=0)
        self.more_calls_back = self._more_calls_back()
        self.allowed = self._allowed(wanted)  # by [station, number of calls]
        self.may_strand = self._may_strand()

    def waiting_s(self, departures: IntArray, arrivals: IntArray | None = None) -> FloatArray:
        """The least mean, with so many trains from the origin and so many to the destination.

        With fewer arrivals than departures, the time between arrivals has to pass somewhere. At
        best that is on board; see `counts_arrivals`.
        """
        half_gap_s = self.period_s / 2 / np.maximum(departures, 1)
        waiting_s = self.weights.wait * half_gap_s
        if arrivals is None:
            return waiting_s
        beyond_s = np.maximum(0.0, self.period_s / 2 / np.maximum(arrivals, 1) - half_gap_s)
        return np.asarray(waiting_s + self.weights.in_vehicle * beyond_s)

    @property
    def counts_arrivals(self) -> bool:
        """Whether no time is cheaper than that on board, which the count of arrivals rests on."""
        return self.weights.in_vehicle <= min(self.weights.wait, self.weights.transfer_wait)

    def changing_s(self, time_only: bool = False) -> FloatArray:
        """By station. With `time_only` it is just the time that passes, taken as on board."""
        rules, weights = self.rules, self.weights
        apart_s = (rules.min_transfer_s - ROUNDING_S) * (
            weights.in_vehicle if time_only else weights.transfer_wait
        )
        together_s = min(apart_s, weights.in_vehicle * (rules.platform_change_s - ROUNDING_S))
        least_s = np.where(self._shared_platforms(), together_s, apart_s)
        penalty_s = 0.0 if time_only else 60 * weights.transfer_min
        return np.where(self.passengers, least_s + penalty_s, np.inf)

    def turning_s(self, calls: IntArray, time_only: bool = False) -> FloatArray:
        """To change to the other direction, for a destination with so many calls."""
        weights, penalty_s = self.weights, 60 * self.weights.transfer_min
        if self.back:
            waiting_s = weights.transfer_wait * (self.rules.min_transfer_s - ROUNDING_S)
            return np.full(calls.shape, penalty_s + waiting_s)
        # Where the arrivals are counted, part of this wait is charged with them.
        weight = weights.transfer_wait - weights.in_vehicle * time_only
        return np.asarray(penalty_s + weight * self.period_s / 2 / np.maximum(calls, 1))

    @cached_property
    def riding_back_s(self) -> FloatArray:
        """On board from a station to an earlier one, without dwells."""
        ahead_s = self._riding_s(self.back or self.legs, np.zeros(self.stations))
        return ahead_s[::-1, ::-1] if self.back else ahead_s.T

    @cached_property
    def cycling_s(self) -> FloatArray:
        """From a station that may be closed to each that may then stand in for it."""
        may_open = self.passengers & (self.most_calls > 0)
        surely_open = self.passengers & ~self.allowed[:, 0]
        is_open = surely_open[:, None] | np.diag(may_open)  # each in turn as the only other one
        cycling_s = np.full((self.stations, self.stations), np.inf)
        for closed, own in stand_ins(self.corridor, self.weights, is_open).items():
            for other in own.keys() - {closed}:
                cycling_s[closed, other] = own[other].min()
        return cycling_s

    @cached_property
    def from_anywhere_s(self) -> FloatArray:
        """Each pair's least waiting and riding time, with the destination open."""
        open_s = self._between_open_s()
        return np.asarray(np.minimum(open_s, _chained(self.cycling_s, open_s)))

    @cached_property
    def to_closed_s(self) -> FloatArray:
        """The same with the destination closed."""
        return _chained(self.from_anywhere_s, self.cycling_s.T)

    @property
    def by_pair_s(self) -> FloatArray:
        """With or without closures. It is infinite for a pair that can have no journey."""
        return np.asarray(np.minimum(self.from_anywhere_s, self.to_closed_s))

    def _between_open_s(self) -> FloatArray:
        dwell_s = self.weights.in_vehicle * self.legs.dwell_s.min(axis=0)
        ahead_s = self._riding_s(self.legs, np.minimum(dwell_s, self.changing_s()))
        waiting_s = self.waiting_s(self.most_calls)[:, None]
        turned_s = waiting_s + _chained(ahead_s, self.riding_back_s)
        if self.back:
            waiting_back_s = self.waiting_s(self.back.may_call.sum(axis=0)[::-1])[:, None]
            turned_s = np.minimum(turned_s, waiting_back_s + _chained(self.riding_back_s, ahead_s))
        turned_s = np.where(self.may_strand, turned_s + self.turning_s(self.most_calls), np.inf)
        open_s = np.minimum(waiting_s + ahead_s, turned_s)
        np.fill_diagonal(open_s, np.where(self.most_calls > 0, 0.0, np.inf))
        return np.asarray(open_s)

    def _riding_s(self, legs: LeastLegs, calling_s: FloatArray) -> FloatArray:
        """By the quickest legs of any trains, with this cost for each call on the way."""
        riding_s = legs.running_s.min(axis=0)
        riding_s[np.isfinite(riding_s)] *= self.weights.in_vehicle
        for via in range(self.stations):
            onward_s = calling_s[via] + riding_s[via]
            np.minimum(riding_s, riding_s[:, via, None] + onward_s, out=riding_s)
        return np.asarray(riding_s)

    def _shared_platforms(self) -> NDArray[np.bool_]:
        """Where two trains can stand at one track: with berths, or if they share no stretch."""
        services, shared = self.legs.problem.services, np.zeros(self.stations, dtype=bool)
        shared[list({own.first for own in services} & {own.last for own in services})] = True
        for halts in self.legs.halts.values():
            for station, own in halts.items():
                shared[station] |= any(stop.berth_m for stop in own)
        return shared

    def _more_calls_back(self) -> IntArray:
        """By station, the trains that can call in the other direction and not in this one."""
        if not self.back:
            return np.zeros(self.stations, np.intp)
        may_call, must_call = self.back.may_call[:, ::-1], self.back.must_call[:, ::-1]
        alike = self.legs.must_call | (self.legs.may_call & ~must_call)
        return np.asarray((may_call & ~alike).sum(axis=0))

    def _allowed(self, wanted: Requirements) -> NDArray[np.bool_]:
        """The requirements are on the way out, and bind the way back through its stops."""
        least = np.array(wanted.least_calls)[:, None]
        may_close = np.array([wanted.can_close(station) for station in wanted.stations])[:, None]
        calls = np.arange(self.trains + 1)
        if self.corridor.returning:
            enough = (calls + self.more_calls_back[:, None] >= least[::-1]) | may_close[::-1]
        else:
            enough = (calls >= least) | (may_close & (calls == 0))
        fewest = self.legs.must_call.sum(axis=0)
        return np.asarray(enough & (fewest[:, None] <= calls) & (calls <= self.most_calls[:, None]))

    def _may_strand(self) -> NDArray[np.bool_]:
        """The pairs that some stops may leave open, but without a journey ahead."""
        all_call = self.allowed.argmax(axis=1) == self.most_calls
        sure = self.legs.must_call | (self.legs.may_call & all_call)
        reached = np.triu(sure.T @ sure)
        for via in range(self.stations):
            reached |= reached[:, via, None] & reached[via]
        may_open = self.passengers & (self.most_calls > 0)
        return np.asarray(np.triu(np.outer(may_open, may_open) & ~reached, 1))


def _chained(first_s: FloatArray, then_s: FloatArray) -> FloatArray:
    """The one and then the other, by way of the best station."""
    return np.asarray((first_s[:, :, None] + then_s).min(axis=1))
