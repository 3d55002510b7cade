"""Times from which the search sets out. All keep the headways and buffers of their frames."""

from typing import NamedTuple

import numpy as np

from vcplan.model.patterns import Rules
from vcplan.planning.passengers.frames import Frames, tighten
from vcplan.planning.plan_set import IntArray
from vcplan.planning.stretches import Stretches
from vcplan.running.profile import FloatArray

_SHORT_HOLD_S = 3.0
_SPARE_S = 0.1  # more than a change needs, so that it surely counts


class Connections(NamedTuple):
    """Changes of train that a start could make as short as the rules and headways allow."""

    frame: IntArray
    kind: IntArray  # the same number for the same two trains, station and least time
    arriving: IntArray  # the two inner stretches
    leaving: IntArray
    apart_s: FloatArray  # their difference in time that does it

    def take(self, which: IntArray) -> "Connections":
        return Connections._make(values[which] for values in self)


def connections(stretches: Stretches, frames: Frames, rules: Rules, among: IntArray) -> Connections:
    """Those that fit the frames `among`."""
    times = frames.unheld.take(among)
    calls, (trains, stations, _) = times.calls, times.track.shape
    before: IntArray = np.cumsum(calls, axis=1) - calls
    brings, takes = calls & (before > 0), calls & (before + 1 < calls.sum(axis=1, keepdims=True))
    changes = brings[:, None] & takes & ~np.eye(trains, dtype=bool)[:, :, None, None]
    on_one_track = changes & (times.track[:, None] == times.track)
    together, one, other, station, column = np.nonzero([changes, on_one_track])
    frame, period_s = among[column], times.period_s[column]
    u, v = stretches.arriving[one, station], stretches.leaving[other, station]
    unheld_s = times.departure_s[other, station, column] - times.arrival_s[one, station, column]
    exact_s = (
        np.where(together, rules.platform_change_s, rules.min_transfer_s) + _SPARE_S - unheld_s
    )
    least_s, most_s = frames.running_s[u, v, frame], -frames.running_s[v, u, frame]
    # Of the cycles in which it could be made, take the one nearest the middle of that range.
    periods = np.round(((least_s + most_s) / 2 - exact_s) / period_s)
    periods = np.minimum(periods, np.floor((most_s - exact_s) / period_s))
    apart_s = np.maximum(least_s, exact_s + periods * period_s)
    near = apart_s - exact_s - periods * period_s < rules.min_transfer_s
    kind = np.ravel_multi_index((together, one, other, station), (2, trains, trains, stations))
    return Connections(frame, kind, u, v, apart_s).take(np.flatnonzero(near))


def connected_s(frames: Frames, made: Connections) -> FloatArray:
    """For each connection, the matrix of its frame with that connection fixed."""
    matrix_s, own = frames.running_s.take(made.frame, axis=2), np.arange(len(made.frame))
    u, v = made.arriving, made.leaving
    for start, end, least_s in ((u, v, made.apart_s), (v, u, -made.apart_s)):
        through_s = matrix_s[:, None, start, own] + least_s + matrix_s[end, :, own].T
        np.maximum(matrix_s, through_s, out=matrix_s)
    return matrix_s


def evenly_spread_s(stretches: Stretches, matrix_s: FloatArray) -> FloatArray:
    """Holds as short as they can be, and the spare time shared evenly between the headways."""
    trains, holds = len(stretches.first), len(stretches.held)
    return _start_s(stretches, matrix_s, np.zeros((holds, 1)), np.full((trains, 1), 1 / trains))


def drawn_s(stretches: Stretches, matrix_s: FloatArray, draws: FloatArray) -> FloatArray:
    """`draws` holds a number between 0 and 1 by [inner stretch, start]."""
    # Few holds pay, and short ones sooner than long ones.
    chance = min(0.5, 1.5 / max(1, len(stretches.held)))
    hold_shares = np.maximum(0.0, 1 - draws[stretches.held] / chance) ** 2
    gap_shares = np.log(draws[stretches.first]) ** 2
    return _start_s(stretches, matrix_s, hold_shares, gap_shares / gap_shares.sum(axis=0))


def nearest_s(matrix_s: FloatArray, times_s: FloatArray) -> FloatArray:
    """Times that suit another matrix, moved as little as it takes."""
    later_s = (times_s[:, None] + matrix_s).max(axis=0)
    earlier_s = (times_s - matrix_s).min(axis=1)
    return np.asarray((later_s + earlier_s) / 2)


def without_short_holds_s(
    stretches: Stretches, matrix_s: FloatArray, times_s: FloatArray
) -> FloatArray:
    matrix_s = matrix_s.copy()
    for stretch in stretches.held:
        short = times_s[stretch] - times_s[stretch - 1] < _SHORT_HOLD_S
        least_s = matrix_s[stretch - 1, stretch]
        tighten(matrix_s, stretch - 1, stretch, np.where(short, least_s, np.inf))
    return nearest_s(matrix_s, times_s)


def _start_s(
    stretches: Stretches, matrix_s: FloatArray, hold_shares: FloatArray, gap_shares: FloatArray
) -> FloatArray:
    """Each hold takes its share of the range left to it, and each train of the spare time."""
    matrix_s = matrix_s.copy()
    for stretch, share in zip(stretches.held, hold_shares, strict=True):
        least_s, most_s = matrix_s[stretch - 1, stretch], -matrix_s[stretch, stretch - 1]
        hold_s = least_s + share * (most_s - least_s)
        tighten(matrix_s, stretch - 1, stretch, hold_s)
        if share.any():
            tighten(matrix_s, stretch, stretch - 1, -hold_s)
    # A train's row packs all others behind it, so all spare time falls in the gap before it.
    return np.asarray((gap_shares[:, None] * matrix_s[stretches.first]).sum(axis=0))
