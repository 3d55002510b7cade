"""Scores stops together with the trains' times, without planning them. It only steers a search.

Passengers are routed as in a real timetable, so uneven gaps and missed connections count. What is
rough is the running: trains take their quickest legs, are never held or overtaken, and keep at
each station the headway that they would need behind a train like themselves.

Calls are by [train, station, timetable]. A train's phase, by [train, timetable], is when it is at
the station that most trains share.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vcplan.planning.passengers.least_legs import LeastLegs
from vcplan.planning.problem import Problem
from vcplan.running.profile import FloatArray
from vcplan.scoring.calls import NO_CALL, CallTimes
from vcplan.scoring.journeys import Journeys

_PUSHES = 3
_NO_JOURNEY_S = 1e5


class RoughScores(NamedTuple):
    """By timetable, with the phases as they are after making room."""

    phases_s: FloatArray
    travel_s: FloatArray
    over_s: FloatArray  # by how much it misses its headways and the occupancy limit


class RoughTimetables:
    """For one direction at one period. The legs must have been worked out."""

    def __init__(self, legs: LeastLegs, demand: FloatArray | None, period_s: float) -> None:
        self.legs, self.problem, self.period_s = legs, legs.problem, period_s
        trains, stations = legs.may_call.shape
        self._at_m = np.array([station.at_m for station in self.problem.corridor.stations])
        self._runs = np.zeros((trains, stations), dtype=bool)
        for train, service in enumerate(self.problem.services):
            self._runs[train, service.first : service.last + 1] = True
        busiest = np.flatnonzero(self._runs.sum(axis=0) == self._runs.sum(axis=0).max())
        self._shared = busiest[len(busiest) // 2]
        self._behind_s = np.where(self._runs, _clear_s(self.problem), -np.inf)
        self._legs_s = np.nan_to_num(legs.running_s, posinf=0.0)
        self._pace = np.array([_pace(own, self._at_m) for own in legs.running_s])[:, None, None]
        trips = np.triu(np.ones((stations, stations)) if demand is None else demand, 1)
        self._pairs = np.nonzero(trips)
        self._shares = trips[self._pairs] / trips.sum()

    def scores(self, calls: NDArray[np.bool_], phases_s: FloatArray) -> RoughScores:
        arrival_s, departure_s = self._clocks_s(calls)
        # By [leader, follower, timetable]: the least difference of their phases.
        leaving_s = np.where(self._runs[..., None], departure_s, -np.inf)
        needed_s = (leaving_s[:, None] + (self._behind_s[..., None] - arrival_s)).max(axis=2)
        phases_s, over_s = self._with_room_s(needed_s + self.problem.rules.buffer_s, phases_s)
        over_s += self._over_the_limit_s(needed_s, phases_s)
        times = CallTimes(
            np.where(calls, 0, NO_CALL).astype(np.int8),
            arrival_s + phases_s[:, None],
            departure_s + phases_s[:, None],
            np.full(calls.shape[-1], self.period_s),
        ).single()
        problem = self.problem
        journeys = Journeys(problem.corridor, times, problem.rules, problem.patterns.weights)
        by_pair_s = journeys.costs_s(times, np.arange(calls.shape[-1]))[self._pairs]
        travel_s = np.einsum("p,px->x", self._shares, np.minimum(by_pair_s, _NO_JOURNEY_S))
        return RoughScores(phases_s, travel_s, over_s)

    def _clocks_s(self, calls: NDArray[np.bool_]) -> tuple[FloatArray, FloatArray]:
        """Arrival and departure at a phase of zero. Between calls, a train keeps an even speed."""
        trains, stations, _ = calls.shape
        train, station = np.arange(trains)[:, None, None], np.arange(stations)[:, None]
        last = np.maximum.accumulate(np.where(calls, station, -1), axis=1)
        coming = np.minimum.accumulate(np.where(calls, station, stations)[:, ::-1], axis=1)[:, ::-1]
        before = np.where(station > 0, np.roll(last, 1, axis=1), -1)
        dwell_s = self.legs.dwell_s[..., None] * calls
        leg_s = self._legs_s[train, before, station] * (calls & (before >= 0))
        left_s = (leg_s + dwell_s).cumsum(axis=1)  # its last call
        between = (last >= 0) & (coming < stations) & ~calls
        start, end = np.where(last >= 0, last, coming % stations), coming % stations
        apart_m = np.where(between, self._at_m[end] - self._at_m[start], 1.0)
        pace = np.where(between, self._legs_s[train, start, end] / apart_m, self._pace)
        departure_s = left_s + pace * (self._at_m[station] - self._at_m[start])
        departure_s -= departure_s[:, self._shared, None].copy()
        return departure_s - dwell_s, departure_s

    def _with_room_s(
        self, needed_s: FloatArray, phases_s: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """The phases after a few pushes apart, and by how much trains are still too close."""
        period_s, meet = self.period_s, np.isfinite(needed_s)
        meet[np.diag_indices(len(meet))] = False
        needed_s = np.where(meet, needed_s, 0.0)
        room_s = period_s - needed_s - needed_s.swapaxes(0, 1)

        def too_close_s(phases_s: FloatArray) -> FloatArray:
            """By [leader, follower], for the order of the two that is nearer to holding."""
            from_middle_s = phases_s - phases_s[:, None] - needed_s - room_s / 2
            from_middle_s = (from_middle_s + period_s / 2) % period_s - period_s / 2
            return np.maximum(0.0, -from_middle_s - room_s / 2) * (meet & (from_middle_s <= 0))

        for _ in range(_PUSHES):
            close_s = too_close_s(phases_s)
            phases_s = phases_s + (close_s.max(axis=0) - close_s.max(axis=1)) / 2
        return phases_s, too_close_s(phases_s).sum(axis=(0, 1))

    def _over_the_limit_s(self, needed_s: FloatArray, phases_s: FloatArray) -> FloatArray:
        through = np.flatnonzero(self._runs[:, self._shared])
        order = through[(phases_s[through] % self.period_s).argsort(axis=0)]
        cycle_s = needed_s[order, np.roll(order, -1, axis=0), np.arange(order.shape[1])].sum(axis=0)
        limit_s = self.problem.rules.max_occupancy * self.period_s
        return np.asarray(np.maximum(0.0, cycle_s - limit_s))


def _clear_s(problem: Problem) -> FloatArray:
    """By [train, station]: from the departure of a like train to its own arrival, if both call."""
    stations = range(len(problem.corridor.stations))
    clear_s = np.zeros((len(problem.services), len(stations)))
    runs = problem.plain_plan([own.most_stops for own in problem.services]).runs
    for train, run in enumerate(runs):
        own, dwells_s = problem.fixed(train, run), problem.services[train].dwell_s
        starts_s = run.starts_s(dwells_s)
        by_step_s = np.zeros(len(own.steps))
        for ahead, behind, table in problem.tables.links(own, own, False):
            headway_s = table.least_s + starts_s[ahead] - starts_s[behind]
            by_step_s[behind] = max(by_step_s[behind], headway_s)
        if own.stations:
            at_calls_s = by_step_s[:-1] - [dwells_s[station] for station in own.stations]
            clear_s[train] = np.interp(stations, own.stations, np.maximum(0.0, at_calls_s))
    return clear_s


def _pace(running_s: FloatArray, at_m: FloatArray) -> float:
    """Seconds a metre on a train's briskest leg, which stand in before and after its calls."""
    start, end = np.nonzero(np.isfinite(running_s))
    return float((running_s[start, end] / (at_m[end] - at_m[start])).min()) if len(end) else 0.0
