"""Finds good stops fast, by simulated annealing on the ring.

The state is a few chains, each a set of calls by [train, station]. In a step every chain draws
many neighbours, which add, drop or move calls, and all are appraised in one batch. It moves to
the cheapest after noise is added to their costs; the noise lets it leave a local best, and fades.
Broken requirements count as a cost, but only candidates that meet them are kept. Nothing here
proves anything: what it finds is planned and checked like any other stops.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vcplan.planning.berths import berth_behind_m
from vcplan.planning.requirements import Requirements, Variant
from vcplan.planning.search.ring import IntArray, LegNetwork, Ring
from vcplan.running.profile import FloatArray

Calls = NDArray[np.bool_]  # [candidate, train, station]

_CHAINS, _PROPOSALS = 6, 40


class Appraisal(NamedTuple):
    """By candidate."""

    cycle_s: FloatArray
    occupation_s: FloatArray
    times_s: FloatArray  # [candidate, train, station]: leaving or passing, on the train's own clock
    direct: NDArray[np.floating]  # [candidate, origin, destination]: trains that serve both
    breaches: FloatArray  # of the requirements, roughly in calls that would have to change


# What to minimise, in about seconds of cycle time, and whether each candidate is acceptable.
Cost = Callable[[Calls, Appraisal], tuple[FloatArray, NDArray[np.bool_]]]


class Annealer:
    """Searches the stops for one order of the trains, at their own speeds or the `slowest`."""

    def __init__(
        self,
        ring: Ring,
        wanted: Requirements,
        order: Sequence[int],
        couplings: Sequence[Sequence[bool]],
        slowest: bool = False,
    ) -> None:
        self.ring, self.wanted, self.order, self.slowest = ring, wanted, order, slowest
        self.couplings = np.array(couplings)  # [way, place]: coupled to the next in the order
        self.transfer_limit = wanted.require.max_transfer_pairs
        self.free = np.zeros((len(order), ring.stations), dtype=bool)
        for train, service in enumerate(wanted.services):
            self.free[train, list(service.optional)] = True
        self._nodes = [self._nodes_behind(place) for place in range(len(order))]
        holds_s = np.array([service.max_hold_s for service in wanted.services])
        inner = [s for s in range(1, ring.stations - 1) if wanted.fixed_calls[s] == len(order)]
        self._holds = [s for s in inner if holds_s[:, s].any()]
        self._hold_s = holds_s[:, self._holds].max(axis=0, initial=0).sum()

    def prepare(self) -> None:
        """Works out the headway tables, so that the search's own time is all search."""
        self.estimate(np.zeros((1, *self.free.shape), dtype=bool))

    def search(
        self,
        start: Variant,
        cost: Cost,
        rounds: int,
        left_s: Callable[[], float],
        rng: np.random.Generator,
    ) -> list[Variant]:
        """The best acceptable stops that each chain met, best first."""
        current = np.zeros((_CHAINS, *self.free.shape), dtype=bool)
        for train, stops in enumerate(start):
            current[:, train, list(stops)] = True
        best, best_cost, chains = current.copy(), np.full(_CHAINS, np.inf), np.arange(_CHAINS)
        stop_s = self.ring.problem.rules.dwell_s + 40  # about what a call costs
        at_start_s = left_s()
        for number in range(rounds):
            # It cools by rounds, so that a seed repeats, unless time would run out first.
            hurried = 1 - 2 * left_s() / (at_start_s + 1e-9)
            if (done := max(number / rounds, hurried)) >= 1:
                break
            calls = self._neighbours(current, rng)
            estimate = self.estimate(calls)
            costs, fine = cost(calls, estimate)
            kept = np.where(fine & (estimate.breaches == 0), costs, np.inf).reshape(_CHAINS, -1)
            pick, calls = kept.argmin(axis=1), calls.reshape(_CHAINS, -1, *self.free.shape)
            better = kept[chains, pick] < best_cost
            best[better], best_cost[better] = (
                calls[chains, pick][better],
                kept[chains, pick][better],
            )
            # Breaches grow dearer as it cools, so that it crosses them early and ends outside them.
            costs = costs + estimate.breaches * stop_s * (0.5 + 2 * done)
            costs = costs - 0.15 * stop_s * 0.01**done * rng.gumbel(size=len(costs))
            current = calls[chains, costs.reshape(_CHAINS, -1).argmin(axis=1)]
        ranked = [best[chain] for chain in best_cost.argsort() if best_cost[chain] < np.inf]
        variants = (tuple(tuple(np.flatnonzero(row).tolist()) for row in calls) for calls in ranked)
        return list(dict.fromkeys(variants))

    def estimate(self, calls: Calls) -> Appraisal:
        ring, count = self.ring, len(calls)
        steps = np.arange(ring.stations + 1)
        starts_s, moves, breaches = {}, {}, np.zeros(count)
        node = np.zeros((count, ring.stations), np.intp)
        for place, train in enumerate(self.order):
            course = ring.courses[train]
            node = np.where(calls[:, train], self._nodes[place][steps[:-1], node], 0)
            legs = _legs(course, node, self.slowest)
            breaches += (legs < 0).sum(axis=1) / 2  # no such leg: it skips too many
            moves[train] = course.move[steps, legs]
            starts_s[train] = (
                np.cumsum(course.time_s[steps, legs], axis=1) - course.time_s[steps, legs]
            )
        needs_s = np.zeros((2, len(self.order), len(self._holds) + 1, count))
        for place, leader in enumerate(self.order):
            follower = self.order[(place + 1) % len(self.order)]
            a, b, ahead_s, behind_s = (
                moves[leader],
                moves[follower],
                starts_s[leader],
                starts_s[follower],
            )
            for coupled in {False, bool(self.couplings[:, place].any())}:
                needs = ring.needs(leader, follower, coupled)
                by_step_s = needs.level_s[steps, a, b] + ahead_s - behind_s
                later_s = (
                    needs.ahead_s[steps[1:], a[:, 1:], b[:, :-1]]
                    + ahead_s[:, 1:]
                    - behind_s[:, :-1]
                )
                np.maximum(by_step_s[:, 1:], later_s, out=by_step_s[:, 1:])
                parts = [0, *(station + 1 for station in self._holds)]
                needs_s[int(coupled), place] = np.maximum.reduceat(by_step_s, parts, axis=1).T
        ways_s = needs_s[self.couplings.astype(int), np.arange(len(self.order))]
        # Holds let each part of the line keep its own gaps, as far as they reach.
        cycles_s = np.maximum(
            ways_s.sum(axis=1).max(axis=1), ways_s.max(axis=2).sum(axis=1) - self._hold_s
        )
        rules = ring.problem.rules
        by_way_s = np.where(self.couplings, rules.platoon_buffer_s, rules.buffer_s).sum(axis=1)
        buffers_s = by_way_s[cycles_s.argmin(axis=0)]
        times_s = np.stack([starts_s[train][:, 1:] for train in range(len(self.order))], axis=1)
        served = calls.astype(np.float32)
        direct = served.transpose(0, 2, 1) @ served
        breaches += self._breaches(calls, times_s, direct)
        return Appraisal(
            cycles_s.min(axis=0), cycles_s.min(axis=0) - buffers_s, times_s, direct, breaches
        )

    def _breaches(self, calls: Calls, times_s: FloatArray, direct: np.ndarray) -> FloatArray:
        wanted, made = self.wanted, calls.sum(axis=1)
        short = np.maximum(0, np.array(wanted.least_calls) - made)
        closed = (short > 0) & (made == 0) & [wanted.can_close(s) for s in wanted.stations]
        breaches = (short * ~closed).sum(axis=1) + np.maximum(
            0.0, closed.sum(axis=1) - wanted.require.max_closed
        )
        if self.transfer_limit is not None:
            missing = ((made > 0).sum(axis=1) ** 2 - np.count_nonzero(direct, axis=(1, 2))) / 2
            breaches += np.maximum(0, missing - self.transfer_limit) * 2 / len(wanted.stations)
        for a, b in wanted.direct_pairs:
            breaches += direct[:, a, b] == 0
        for train, service in enumerate(wanted.services):
            if service.max_journey_s is not None:
                journey_s = times_s[:, train, -1] - times_s[:, train, 0]
                journey_s -= service.dwell_s[-1] * calls[:, train, -1]
                breaches += np.ceil(np.maximum(0, journey_s - service.max_journey_s) / 100)
        return np.asarray(breaches)

    def _neighbours(self, current: Calls, rng: np.random.Generator) -> Calls:
        """Flip a call, move it to another train or station, or swap whole stations or tails."""
        calls = np.repeat(current, _PROPOSALS, axis=0)
        count, (trains, stations) = len(calls), np.nonzero(self.free)
        first, second = rng.integers(len(trains), size=(2, count))
        rows, i, j, s, t = (
            np.arange(count),
            trains[first],
            trains[second],
            stations[first],
            stations[second],
        )
        kind = rng.choice(6, size=count, p=[0.2, 0.2, 0.15, 0.25, 0.05, 0.15])
        near = np.clip(s + rng.integers(-2, 3, size=count), 0, self.ring.stations - 1)
        t = np.where(rng.random(count) < 0.5, near, t)
        new = calls.copy()
        for flips, train, station in ((kind % 5 == 0, i, s), (kind == 5, j, t)):
            new[rows[flips], train[flips], station[flips]] ^= True
        for swaps, train, station in ((kind == 1, j, s), (kind == 2, i, t)):
            here, there = (
                (rows[swaps], i[swaps], s[swaps]),
                (rows[swaps], train[swaps], station[swaps]),
            )
            new[here], new[there] = calls[there], calls[here]
        r, a, b = rows[kind == 3], s[kind == 3], t[kind == 3]
        new[r, :, a], new[r, :, b] = calls[r, :, b], calls[r, :, a]
        r, a, b = rows[kind == 4], i[kind == 4], j[kind == 4]
        tail = np.arange(self.ring.stations) >= s[kind == 4, None]
        new[r, a], new[r, b] = (
            np.where(tail, calls[r, b], calls[r, a]),
            np.where(tail, calls[r, a], calls[r, b]),
        )
        new[::_PROPOSALS] = current
        return np.where(self.free, new, calls)

    def _nodes_behind(self, place: int) -> IntArray:
        """By station and the node of the train before, its own: a rear berth where there is one."""
        course, ahead = (self.ring.courses[self.order[k]] for k in (place, place - 1))
        gap_m = self.ring.problem.level.berth_gap_m or 0.0
        nodes = np.zeros((self.ring.stations, len(ahead.stops)), np.intp)
        for node, stop in reversed(list(enumerate(course.stops))[1:-1]):
            nodes[stop.station] = node
        for front, stop in enumerate(ahead.stops if place else ()):
            behind_m = berth_behind_m(stop.berth_m, ahead.options.service.length_m, gap_m)
            if (rear := stop._replace(berth_m=behind_m)) in course.stops:
                nodes[stop.station, front] = course.stops.index(rear)
        return nodes


def _legs(course: LegNetwork, node: IntArray, slowest: bool) -> IntArray:
    """By candidate and step, from the node at each station, which is 0 where the train passes."""
    last = len(course.stops) - 1
    before, after = (
        np.zeros((len(node), node.shape[1] + 1), np.intp),
        np.full((len(node), node.shape[1] + 1), last),
    )
    np.maximum.accumulate(node, axis=1, out=before[:, 1:])
    after[:, :-1] = np.minimum.accumulate(np.where(node, node, last)[:, ::-1], axis=1)[:, ::-1]
    return np.asarray(course.leg[int(slowest), before, after])
