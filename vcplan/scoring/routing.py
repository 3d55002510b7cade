"""The best way onward from every departure, for many timetables at once.

It works upstream from the last station, so that every onward journey is known when a change is
weighed. The state is, by [train, goal, timetable], the cost of the best journey for somebody on
board, plus the on-board cost of the clock time. In that form it does not change while they stay
on board, so only the calls need a step: alight at the goal, change trains, or turn back.

Costs are in seconds on board, and infinite where there is no journey. The last axis of every
array is the timetable.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vcplan.model.patterns import Rules, Weights
from vcplan.running.profile import FloatArray
from vcplan.scoring.calls import CallTimes

_SAME_INSTANT_S = 1e-9


class WaysBack(NamedTuple):
    """Further goals: stations that passengers may also reach by riding past and coming back."""

    destinations: NDArray[np.intp]
    # By [station of alighting, destination, timetable]. Where the trains back are real ones, the
    # train that arrives counts too, and has an axis after the station.
    cost_s: FloatArray


class Departures(NamedTuple):
    """How the trains follow each other at every station."""

    gap_s: FloatArray  # [train, station, timetable]: since the train before
    later_s: FloatArray  # [train, other train, station, timetable]: until the other one leaves


def onward_costs(
    times: CallTimes, changing_s: FloatArray, back: WaysBack, weights: Weights
) -> Iterator[tuple[int, FloatArray]]:
    """Each station, with the cost from each train's departure by [train, goal, timetable].

    The goals are the stations after this one, and then the destinations of `back`.
    """
    trains, stations, count = times.track.shape
    calls, ahead = times.calls, stations - 1
    alighting_s = np.where(calls, weights.in_vehicle * times.arrival_s, np.inf)
    boarding_s = np.where(calls, -weights.in_vehicle * times.departure_s, np.inf)
    changing_s = changing_s + alighting_s[:, None]
    on_board_s = np.full((trains, ahead + len(back.destinations), count), np.inf, alighting_s.dtype)
    for station in reversed(range(stations)):
        open_s = on_board_s[:, station:]
        leaving_s = open_s + boarding_s[:, station, None]
        yield station, leaving_s
        if station > 0:
            by_change_s = (changing_s[:, :, station, None] + leaving_s).min(axis=1)
            np.minimum(open_s, by_change_s, out=open_s)
            turning_s = alighting_s[:, station, None] + back.cost_s[station]
            np.minimum(on_board_s[:, ahead:], turning_s, out=on_board_s[:, ahead:])
            on_board_s[:, station - 1] = alighting_s[:, station]


def changing_costs(times: CallTimes, rules: Rules, weights: Weights, spare_s: float) -> FloatArray:
    """From arrival to departure, by [arriving train, leaving train, station, timetable].

    A change counts as made if it has `spare_s` more than it needs.
    """
    period_s = times.period_s
    apart_s = times.departure_s - times.arrival_s[:, None]

    def first_wait_s(least_s: float | FloatArray) -> FloatArray:
        return np.asarray(apart_s - period_s * np.floor((apart_s - least_s - spare_s) / period_s))

    same_track = times.track == times.track[:, None]
    dwell_s = times.departure_s - times.arrival_s
    across_s = first_wait_s(rules.platform_change_s)
    together = same_track & (across_s < dwell_s + dwell_s[:, None] - spare_s)
    wait_s = first_wait_s(rules.min_transfer_s)
    if rules.platform_change_s > rules.min_transfer_s:
        wait_s = np.where(same_track, across_s, wait_s)
    # Between trains that stand together the time is spent on board, as by those who stay.
    cost_s = np.where(together, weights.in_vehicle * across_s, weights.transfer_wait * wait_s)
    cost_s += 60 * weights.transfer_min
    cost_s[np.diag_indices(len(cost_s))] = np.inf
    return cost_s


def departures(times: CallTimes) -> Departures:
    """A train that does not call only cuts a gap in two, which changes no total."""
    period_s, trains = times.period_s, len(times.track)
    at_s = times.departure_s - period_s * np.floor(times.departure_s / period_s)
    later_s = at_s - at_s[:, None]
    # Of trains that leave at one instant, the first listed leaves first.
    listed_earlier = np.tri(trains, k=-1, dtype=at_s.dtype)[:, :, None, None]
    later_s += period_s * (later_s < _SAME_INSTANT_S * listed_earlier)
    gap_s = period_s - later_s.max(axis=1)
    return Departures(np.maximum(gap_s, _SAME_INSTANT_S), later_s)
