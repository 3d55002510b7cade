"""Finds good stops for passengers, by simulated annealing on rough timetables.

The state is a few chains, each with calls by [train, station] and a phase for each train. In a
round every chain draws many neighbours, all are scored in one batch, and it moves to the cheapest
that meets the requirements, after noise is added. The noise fades. A few times on the way, the
worst chain starts again from the best. Nothing here proves anything: what it finds is planned and
checked like any other stops. The last axis of every array is the chain, or the neighbour.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from vcplan.planning.passengers.rough_timetables import RoughTimetables
from vcplan.planning.plan_set import IntArray
from vcplan.planning.requirements import Requirements, Variant
from vcplan.running.profile import FloatArray

Calls = NDArray[np.bool_]

_CHAINS, _PROPOSALS, _RESTARTS = 6, 24, 8
_FIRST_NOISE, _LAST_NOISE = 0.004, 0.0001  # as shares of the travel time
_FITS_S = 2.0
_FLIP, _HAND_OVER, _MOVE, _FILL, _SWAP_TAILS, _SWAP_PHASES, _SHIFT = range(7)
_ODDS = 0.32, 0.12, 0.08, 0.12, 0.08, 0.06, 0.22


class StopSearch:
    """At the period of its timetables."""

    def __init__(
        self, timetables: RoughTimetables, wanted: Requirements, rng: np.random.Generator
    ) -> None:
        self._timetables, self._wanted, self._rng = timetables, wanted, rng
        self._free = timetables.legs.may_call & ~timetables.legs.must_call
        self._least_calls = np.array(wanted.least_calls)[:, None]
        self._may_close = np.array([wanted.can_close(k) for k in wanted.stations])[:, None]

    def best(self, starts: Sequence[Variant], effort: float) -> list[Variant]:
        """The best stops of each chain, best first, from `starts` that meet the requirements.

        `effort` is rounds for each call that is open. It cools quicker if time would run out.
        """
        deadline, rng = self._timetables.problem.deadline, self._rng
        calls = np.zeros((*self._free.shape, _CHAINS), dtype=bool)
        for chain in range(_CHAINS):
            for train, own in enumerate(starts[chain % len(starts)]):
                calls[train, list(own), chain] = True
        turns = np.array([rng.permutation(len(calls)) for _ in range(_CHAINS)]).T
        phases_s = turns * self._timetables.period_s / len(calls)
        best = dict.fromkeys(range(_CHAINS), (math.inf, starts[0]))
        rounds, at_start_s, restarts = math.ceil(effort * self._free.sum()), deadline.left_s, 0
        for number in range(rounds):
            hurried = 1 - deadline.left_s / at_start_s if 0 < at_start_s < math.inf else 0.0
            if not deadline.left_s:
                break
            done = max(number / rounds, 1.25 * hurried - 0.25)
            tried, tried_s = self._neighbours(calls, phases_s)
            tried_s, travel_s, over_s = self._timetables.scores(tried, tried_s)
            costs_s = (travel_s + over_s * (0.2 + done)).reshape(_CHAINS, -1)
            noise_s = costs_s.min() * _FIRST_NOISE * (_LAST_NOISE / _FIRST_NOISE) ** done
            noisy_s = costs_s - noise_s * rng.gumbel(size=costs_s.shape)
            now_s = np.zeros(_CHAINS)
            for chain, ranking in enumerate(noisy_s.argsort(axis=1)):
                pick, stops = self._first_allowed(tried, chain * _PROPOSALS + ranking)
                calls[..., chain], phases_s[:, chain] = tried[..., pick], tried_s[:, pick]
                now_s[chain] = costs_s.flat[pick]
                # One that misses its headways may yet fit, with holds or platoons.
                kept_s = travel_s[pick] + 10 * max(0.0, over_s[pick] - _FITS_S)
                best[chain] = min(best[chain], (kept_s, stops))
            if done * _RESTARTS >= restarts + 1:
                restarts, leader, worst = restarts + 1, now_s.argmin(), now_s.argmax()
                calls[..., worst], phases_s[:, worst] = calls[..., leader], phases_s[:, leader]
        return list(dict.fromkeys(stops for _, stops in sorted(best.values())))

    def _first_allowed(self, calls: Calls, ranking: IntArray) -> tuple[int, Variant]:
        """There is one, as a chain's own stops are among its neighbours."""
        variants = (
            (pick, tuple(tuple(np.flatnonzero(own).tolist()) for own in calls[..., pick]))
            for pick in ranking.tolist()
        )
        return next((pick, stops) for pick, stops in variants if self._wanted.met_by(stops))

    def _neighbours(self, now: Calls, now_s: FloatArray) -> tuple[Calls, FloatArray]:
        """Chain by chain. The first of each is the chain itself."""
        rng, (trains, stations) = self._rng, self._free.shape
        calls, phases_s = now.repeat(_PROPOSALS, axis=-1), now_s.repeat(_PROPOSALS, axis=-1)
        count = calls.shape[-1]
        every, kind = np.arange(count), rng.choice(np.arange(len(_ODDS)), count, p=_ODDS)
        kind[::_PROPOSALS] = -1
        one, here = rng.choice(np.argwhere(self._free), size=count).T
        other = (one + rng.integers(1, max(2, trains), size=count)) % trains
        near = np.clip(here + rng.choice([-2, -1, 1, 2], size=count), 0, stations - 1)
        station, train = np.arange(stations)[:, None], np.arange(trains)[:, None]
        until = here + rng.geometric(4 / (4 + stations), size=count)
        span = (here <= station) & (station <= until)

        own, others = calls[one, :, every].T, calls[other, :, every].T
        changed = (station == here) & np.isin(kind, (_FLIP, _HAND_OVER, _MOVE))
        changed |= (station == near) & (kind == _MOVE)
        new = np.where(span & (kind == _FILL), ~own[here, every], own ^ changed)
        tail = ((station >= here) == (rng.random(count) < 0.5)) & (kind == _SWAP_TAILS)
        traded = tail | ((station == here) & (kind == _HAND_OVER))
        tried = calls.copy()
        tried[other, :, every] = np.where(traded, own, others).T
        tried[one, :, every] = np.where(tail, others, new).T
        tried = np.where(self._free[..., None], tried, calls)
        made = tried.sum(axis=0)
        enough = (made >= self._least_calls) | (self._may_close & (made == 0))

        swapped = every[kind == _SWAP_PHASES]
        pair, turned = (one[swapped], other[swapped]), (other[swapped], one[swapped])
        phases_s[pair, swapped] = phases_s[turned, swapped]
        moves = (kind == _SHIFT) | ((kind >= 0) & (rng.random(count) < 0.25))
        by_s = self._timetables.period_s / 2 * 0.01 ** rng.random(count)
        shifted = (train == np.where(kind == _SHIFT, rng.integers(trains, size=count), one)) | (
            (train == other) & (rng.random(count) < 0.3)
        )
        phases_s += shifted * (moves * by_s * rng.choice([-1, 1], size=count))
        return np.where(enough.all(axis=0), tried, calls), phases_s
