"""How many passengers each train carries on each leg, if all take their best journey."""

from itertools import product
from typing import NamedTuple

import numpy as np

from vcplan.running.profile import FloatArray
from vcplan.scoring.journeys import Journeys
from vcplan.scoring.routing import departures, onward_costs

_ONLY = np.zeros(1, np.intp)  # the batch holds one timetable


class Call(NamedTuple):
    """A train at a station, both by index."""

    train: int
    station: int


def loads(journeys: Journeys, trips_per_hour: FloatArray) -> dict[Call, float]:
    """On board as each train leaves each call. Those who ride back count until they turn."""
    times, back, weights = journeys.times, journeys.ways_back, journeys.weights
    period_s, calls = times.period_s[0], times.calls[..., 0]
    trips = _by_goal(journeys, _by_train(journeys, trips_per_hour * period_s / 3600))
    changing_s = journeys.changing_s(times)
    leaving_at = dict(onward_costs(times, changing_s, back, weights))
    gap_s, later_s = (part[..., 0] for part in departures(times))
    trains, stations = calls.shape
    on_board = np.zeros((trains + 1, trips.shape[1]))  # by train and goal; the last row has left
    carried = {}
    for station in range(stations):
        leaving_s, goals = leaving_at[station][..., 0], np.arange(station, trips.shape[1])
        if station > 0:
            on_board[:, station - 1] = 0.0
        turning_s = np.broadcast_to(back.cost_s[station, ..., 0], (trains, len(back.destinations)))
        off_s = np.hstack((np.full((trains, stations - 1 - station), np.inf), turning_s))
        arriving, here = on_board.copy(), np.flatnonzero(calls[:, station])
        on_board[here] = 0.0
        for train in here:
            onward_s = changing_s[train, :, station] + leaving_s
            dwell_s = times.departure_s[train, station] - times.arrival_s[train, station]
            # A hair less, so that nobody changes trains for nothing.
            onward_s[train] = weights.in_vehicle * dwell_s + leaving_s[train] - 1e-6
            on_board[np.argmin([*onward_s, off_s[train]], axis=0), goals] += arriving[train, goals]
        for before in range(trains):
            own_s = weights.wait * later_s[before, :, station, None] + leaving_s
            best = own_s <= own_s.min(axis=0) + 1e-6  # equally good trains share their passengers
            coming = trips[station, goals] * gap_s[before, station] / period_s
            on_board[:trains, goals] += best / best.sum(axis=0) * coming
        for train in here:
            if calls[train, station + 1 :].any():
                carried[Call(int(train), station)] = float(on_board[train].sum())
    return carried


def _by_train(journeys: Journeys, trips: FloatArray) -> FloatArray:
    """Between the open stations at which passengers get on and off."""
    cost_s, moved = journeys.by_train_s(journeys.times, _ONLY)[..., 0], np.zeros_like(trips)
    for origin, destination in np.argwhere(trips).tolist():
        ends = (journeys.stand_ins.get(end, {end: np.zeros(1)}) for end in (origin, destination))
        total_s, on, off = min(
            (to_s[0] + cost_s[on, off] + from_s[0], on, off)
            for (on, to_s), (off, from_s) in product(*(own.items() for own in ends))
        )
        if total_s < np.inf and on != off:
            moved[on, off] += trips[origin, destination]
    return moved


def _by_goal(journeys: Journeys, trips: FloatArray) -> FloatArray:
    """By [origin, goal], with the goals as the routing has them."""
    stranded = journeys.stranded[..., 0]
    riding_back = (trips * stranded)[:, journeys.ways_back.destinations]
    return np.hstack(((trips * ~stranded)[:, 1:], riding_back))
