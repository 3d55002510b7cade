"""The quick method: add round trips at the first free slots, to the line that has fewest."""

import random
from collections.abc import Iterator, Sequence
from itertools import accumulate, islice, product

from vcplan.analyses.network.grid import SlotGrid, Turning
from vcplan.analyses.network.model import Start

_MOST_LEGS = 6  # of a round trip
_MOST_ROUNDS = 200  # round trips kept for each route
_SLOTS_TRIED = 120  # short periods get several passes, in different orders
_MOST_TRIES = 60  # timings of one round trip


def greedy(grid: SlotGrid, seed: int) -> list[Start]:
    rng, rounds, best = random.Random(seed), _round_trips(grid), list[Start]()
    for period in grid.periods():
        blocked = _blocked(grid, period)
        for _ in range(max(1, min(4, _SLOTS_TRIED // period))):
            found = _Pass(grid, period, blocked, rng).filled(rounds)
            best = max(best, grid.repeated(found, period), key=len)
    return best


def _round_trips(grid: SlotGrid) -> list[tuple[int, ...]]:
    """Routes that leave each terminus as often as they reach it."""
    ends = [(route.origin, route.destination) for _, route in grid.network.routes]

    def closed(legs: tuple[int, ...], left: int) -> Iterator[tuple[int, ...]]:
        home, here = ends[legs[0]][0], ends[legs[-1]][1]
        if here == home:
            yield from [legs] * (left == 0)
        elif left:
            seen = {ends[leg][0] for leg in legs[1:]} | {here}
            for route, (origin, destination) in enumerate(ends):
                if origin == here and destination not in seen:
                    yield from closed((*legs, route), left - 1)

    found: list[tuple[int, ...]] = (
        [] if grid.network.repeats else [(route,) for route in range(len(ends))]
    )
    for route in range(len(ends)):
        by_length = (
            list(islice(closed((route,), more), _MOST_ROUNDS)) for more in range(_MOST_LEGS)
        )
        found += next((own for own in by_length if own), [])
    return list(dict.fromkeys(found))


def _blocked(grid: SlotGrid, period: int) -> list[dict[int, int]]:
    """By route and other route, as bits: bit `period` + d bars a start d slots later."""
    masks: list[dict[int, int]] = [{} for _ in grid.network.routes]
    spans = {
        (a, b, c - y, d - x)
        for clash in grid.clashes
        for (a, x, y), (b, c, d) in product(clash, repeat=2)
    }
    for a, b, first, last in spans:
        for d in range(first, last + 1):
            if (a, d) == (b, 0):
                continue
            if grid.network.repeats:
                masks[a][b] = masks[a].get(b, 0) | (1 + (1 << period)) << d % period
            elif abs(d) < period:
                masks[a][b] = masks[a].get(b, 0) | 1 << period + d
    return masks


class _Pass:
    def __init__(
        self, grid: SlotGrid, period: int, blocked: list[dict[int, int]], rng: random.Random
    ) -> None:
        self.grid, self.period, self.blocked, self.rng = grid, period, blocked, rng
        self.line_of = [line for line, _ in grid.network.routes]
        self.ready = {route: slots for t in grid.turnings for route, _, slots in t.arriving}
        # A route that would run into its own next repeat cannot be used.
        self.free = [
            0 if own.get(k, 0) >> period & 1 else (1 << period) - 1 for k, own in enumerate(blocked)
        ]
        self.starts: list[Start] = []

    def filled(self, rounds: Sequence[tuple[int, ...]]) -> list[Start]:
        lines, repeats = self.grid.network.lines, self.grid.network.slots // self.period
        counts, left, kept = [0] * len(lines), self.rng.sample(rounds, len(rounds)), 0
        while left:
            done = [count / line.share for count, line in zip(counts, lines, strict=True)]
            legs = min(left, key=lambda legs: max(done[self.line_of[leg]] for leg in legs))
            if not self._add(legs):
                left.remove(legs)
                continue
            for leg in legs:
                counts[self.line_of[leg]] += repeats
            if self.grid.keeps_ratios(counts):
                kept = len(self.starts)
            elif not any(done[self.line_of[leg]] == min(done) for legs in left for leg in legs):
                break  # the line with the fewest can get no more
        return self.starts[:kept]

    def _add(self, legs: tuple[int, ...]) -> bool:
        touched = [
            t for t in self.grid.turnings if {*t.leaving, *(a[0] for a in t.arriving)} & set(legs)
        ]
        for added, free in islice(self._timings(legs, self.free, 0), _MOST_TRIES):
            if all(self._turns(turning, self.starts + added) for turning in touched):
                self.starts, self.free = self.starts + added, free
                return True
        return False

    def _timings(
        self, legs: tuple[int, ...], free: list[int], earliest: int
    ) -> Iterator[tuple[list[Start], list[int]]]:
        if not legs:
            yield [], free
            return
        route, period = legs[0], self.period
        later = ((earliest + k) % period for k in range(period) if free[route])
        for slot in (slot for slot in later if free[route] >> slot & 1):
            left = list(free)
            left[route] &= ~(1 << slot)
            for other, mask in self.blocked[route].items():
                left[other] &= ~(mask >> period - slot)
            for rest, after in islice(
                self._timings(legs[1:], left, slot + self.ready.get(route, 0)), 4
            ):
                yield [Start(route, slot), *rest], after

    def _turns(self, turning: Turning, starts: list[Start]) -> bool:
        period, repeats = self.period, self.grid.network.repeats
        change, standing = [0] * period, [0] * period
        arriving = {route: span for route, *span in turning.arriving}
        for route, slot in starts:
            if route in turning.leaving:
                change[slot] -= 1
                standing[slot] += 1
            if route in arriving:
                there, ready = (slot + slots for slots in arriving[route])
                for k in range(there, ready + 1):
                    if repeats or 0 <= k < period:
                        (change if k == ready else standing)[k % period] += 1
        waiting = list(accumulate(change))
        first = -min(waiting) if repeats else max(0, -min(waiting))
        return first + max(map(sum, zip(waiting, standing, strict=True))) <= turning.tracks
