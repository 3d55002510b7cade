"""A run that passes marks at given times, wherever the train can do that at all.

The state is the train's speed at a mark, with the earliest and latest time at which it can be there
at that speed. From one speed at a mark to one at the next, the quickest run powers and then brakes,
the slowest brakes and then powers, and any time between the two can be had. So a pass forwards
finds all states that keep the times, and a pass backwards picks one at each mark. Where none keeps
a time, the nearest go on. Speeds are tried on a grid, which is refined around the run last picked.

Matrices are by speed at the mark before, and speed at the mark after.
"""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vcplan.running.brakes import Brakes
from vcplan.running.cruise import cruise_for
from vcplan.running.envelope import CREEP_MPS, Envelope
from vcplan.running.profile import Profile
from vcplan.running.slopes import FloatArray

_SPEEDS, _NEARBY, _ROUNDS = 21, 13, 7
_SHARES = (0.0, 0.25, 0.5, 0.75, 0.99)  # of the rounding; it uses no more than it needs
_SAME = 0.01  # squares of speeds that differ only by the error of integration
_TINY_S = 1e-6


class _Durations(NamedTuple):
    """From one mark to the next. Where it cannot be done, the least exceeds the most."""

    least_s: FloatArray
    most_s: FloatArray


class _Passing(NamedTuple):
    """A time and a speed at a mark."""

    time_s: float
    speed_mps: float


def passing_at(
    flat_out: Profile, brakes: Brakes, marks: Sequence[tuple[float, float]], rounding_s: float
) -> Profile:
    """`marks` are positions with their times. The run is at the first one exactly on time."""
    envelope = Envelope(flat_out, brakes, [at_m for at_m, _ in marks])
    at_m, due_s = np.array(marks).T
    means_mps = np.diff(at_m) / np.maximum(np.diff(due_s), 1.0)
    usual_mps = middle_mps = np.convolve(np.pad(means_mps, 1, "edge"), (0.5, 0.5), "valid")
    ranges_mps = np.sqrt([envelope.lowest[envelope.marks], envelope.highest[envelope.marks]]).T
    for refined in range(_ROUNDS):
        speeds_mps = [
            _trials_mps(least_mps, most_mps, float(near_mps), refined)
            for (least_mps, most_mps), near_mps in zip(ranges_mps, middle_mps, strict=True)
        ]
        durations = [
            _durations(envelope, *points, before**2, after**2)
            for points, (before, after) in zip(
                pairwise(envelope.marks), pairwise(speeds_mps), strict=True
            )
        ]
        for share in _SHARES:
            windows, kept = _windows(durations, due_s, share * rounding_s)
            if kept:
                break
        passings = _picked(durations, windows, speeds_mps, due_s, usual_mps)
        if kept:
            break
        middle_mps = np.array([passing.speed_mps for passing in passings])
    return envelope.profile(_squares(envelope, passings, means_mps))


def _trials_mps(least_mps: float, most_mps: float, near_mps: float, refined: int) -> FloatArray:
    nearby_mps = near_mps + np.linspace(-1, 1, _NEARBY) * most_mps / _SPEEDS / 2 ** (refined - 1)
    all_mps = np.append(np.linspace(least_mps, most_mps, _SPEEDS), nearby_mps)
    return np.unique(all_mps.clip(least_mps, most_mps))


def _durations(
    envelope: Envelope, first: int, last: int, before: FloatArray, after: FloatArray
) -> _Durations:
    lowest, highest, joined = _bounds(envelope, first, last, before, after)
    least_s, most_s = (envelope.running_s(speeds, first) for speeds in (highest, lowest))
    return _Durations(np.where(joined, least_s, np.inf), np.where(joined, most_s, -np.inf))


def _bounds(
    envelope: Envelope, first: int, last: int, before: FloatArray, after: FloatArray
) -> tuple[FloatArray, FloatArray, NDArray[np.bool_]]:
    """Between squares at two points: the slowest and quickest run, and whether any joins them."""
    gaining, losing = envelope.powering(before, first, last), envelope.braking(before, first, last)
    gained, lost = envelope.powering(after, last, first), envelope.braking(after, last, first)
    joined = (losing[:, -1:] - _SAME <= after) & (after <= gaining[:, -1:] + _SAME)
    joined[-1, -1] |= (before[-1], after[-1]) >= (envelope.highest[first], envelope.highest[last])
    highest = np.minimum(np.sqrt(gaining)[:, None], np.sqrt(lost))
    lowest = np.minimum(np.maximum(np.sqrt(losing)[:, None], np.sqrt(gained)), highest)
    for speeds_mps in (lowest, highest):
        speeds_mps[..., 0], speeds_mps[..., -1] = np.sqrt(before)[:, None], np.sqrt(after)
    return lowest, highest, joined


def _windows(
    durations: Sequence[_Durations], due_s: FloatArray, within_s: float
) -> tuple[list[tuple[FloatArray, FloatArray]], bool]:
    """By mark and speed, the earliest and latest time; and whether all are near enough."""
    start_s = np.full(len(durations[0].least_s), due_s[0])
    windows, kept = [(start_s, start_s)], True
    for (least_s, most_s), time_s in zip(durations, due_s[1:], strict=True):
        early_s, late_s = windows[-1][0][:, None] + least_s, windows[-1][1][:, None] + most_s
        off_s = np.maximum(early_s - time_s, time_s - late_s)
        allowed_s = max(within_s, off_s.min()) + _TINY_S
        kept &= bool(off_s.min() <= within_s)
        early_s = np.where(off_s <= allowed_s, np.maximum(early_s, time_s - allowed_s), np.inf)
        late_s = np.where(off_s <= allowed_s, np.minimum(late_s, time_s + allowed_s), -np.inf)
        windows.append((early_s.min(axis=0), late_s.max(axis=0)))
    return windows, kept


def _picked(
    durations: Sequence[_Durations],
    windows: Sequence[tuple[FloatArray, FloatArray]],
    speeds_mps: Sequence[FloatArray],
    due_s: FloatArray,
    usual_mps: FloatArray,
) -> list[_Passing]:
    """From the last mark back: the nearest time, and then the speed nearest to the usual."""
    passings: list[_Passing] = []
    choice = 0
    for mark in reversed(range(len(windows))):
        early_s, late_s = windows[mark]
        if passings:
            least_s, most_s = (own[:, choice] for own in durations[mark])
            early_s = np.maximum(early_s, passings[-1].time_s - most_s)
            late_s = np.minimum(late_s, passings[-1].time_s - least_s)
        times_s = np.clip(due_s[mark], early_s, late_s)
        unmet_s, off_s = np.maximum(early_s - late_s, 0.0), np.abs(times_s - due_s[mark])
        unusual_mps = np.abs(speeds_mps[mark] - usual_mps[mark])
        choice = int(np.lexsort((unusual_mps, off_s.round(2), unmet_s.round(4)))[0])
        passings.append(_Passing(float(times_s[choice]), float(speeds_mps[mark][choice])))
    return passings[::-1]


def _squares(envelope: Envelope, passings: Sequence[_Passing], means_mps: FloatArray) -> FloatArray:
    """Between two marks it cruises at one speed, and so it does beyond the first and last."""
    squares, end = envelope.highest.copy(), len(envelope.at_m) - 1
    if first := envelope.marks[0]:
        entry = np.array([passings[0].speed_mps ** 2])
        bounds = envelope.powering(entry, first, 0)[0], envelope.braking(entry, first, 0)[0]
        cruise_mps = max(passings[0].speed_mps, means_mps[0])
        squares[: first + 1] = envelope.cruising(cruise_mps, *bounds, 0)
    if (last := envelope.marks[-1]) < end:
        leaving = np.array([passings[-1].speed_mps ** 2])
        bounds = envelope.braking(leaving, last, end)[0], envelope.powering(leaving, last, end)[0]
        cruise_mps = max(passings[-1].speed_mps, means_mps[-1])
        squares[last:] = envelope.cruising(cruise_mps, *bounds, last)
    for (first, last), ends in zip(pairwise(envelope.marks), pairwise(passings), strict=True):
        squares[first : last + 1] = _between(envelope, first, last, *ends)
    return squares


def _between(
    envelope: Envelope, first: int, last: int, before: _Passing, after: _Passing
) -> FloatArray:
    ends = (np.array([passing.speed_mps**2]) for passing in (before, after))
    lowest, highest = (own[0, 0] ** 2 for own in _bounds(envelope, first, last, *ends)[:2])
    cruising = partial(envelope.cruising, lowest=lowest, highest=highest, first=first)
    cruise_mps = cruise_for(
        after.time_s - before.time_s,
        lambda trial_mps: float(envelope.running_s(np.sqrt(cruising(trial_mps)), first)),
        envelope.at_m[last] - envelope.at_m[first],
        float(np.sqrt(highest.max())),
        CREEP_MPS,
    )
    return cruising(cruise_mps)
