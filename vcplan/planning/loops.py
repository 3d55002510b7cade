"""The shortest cycle among many plans, from the loops of arcs that have set other cycles.

Every loop of arcs must fit the periods that it spans, so each loop bounds a plan's period: from
below, or from above if an overtake takes it back in time. The plans of a study share their arcs,
and a few loops set nearly all their cycles. So the loops found so far bound every plan at once, and
only the plan with the lowest bound is tested. If it holds at its bound, no plan is shorter. If not,
timing it gives a new loop. What is known only saves work, and never changes an answer.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from vcplan.planning.arc_list import Grouping
from vcplan.planning.paths import HOLDS_S, Difference, close, raised
from vcplan.planning.plan_arcs import PlanArcs
from vcplan.planning.plan_set import IntArray
from vcplan.running.profile import FloatArray

_LONG_S = 1e5  # a period that no overtake fits


class Span(NamedTuple):
    """By plan, the periods outside which it cannot hold. The least is infinite if it never can."""

    least_s: FloatArray
    most_s: FloatArray


class _Known(NamedTuple):
    """The loops of one grouping."""

    arcs: IntArray  # [place in the loop, loop]; -1 beyond a loop's end
    periods: FloatArray  # [loop, 1]
    buffers_s: FloatArray


class Loops:
    """Of one problem."""

    def __init__(self) -> None:
        self._loops: dict[Grouping, dict[tuple[int, ...], None]] = {}
        self._known: dict[Grouping, _Known] = {}

    def spans(self, arcs: PlanArcs, plans: IntArray) -> tuple[Span, Span]:
        """Without buffers, and with them."""
        spans_s = np.zeros((2, 2, len(plans)))
        spans_s[:, 1] = np.inf
        for own in _by_grouping(arcs, plans):
            grouping = arcs.groupings[arcs.grouping[plans[own[0]]]]
            if grouping not in self._loops:
                self._seed(arcs, plans[own[0]])
            if known := self._known.get(grouping):
                layouts = arcs.layout[plans[own]]
                least_s = np.vstack((arcs.least_s.take(layouts, axis=1), np.zeros(len(own))))
                bare_s = least_s[known.arcs].sum(axis=0)
                spans_s[0][:, own] = _span(bare_s, known.periods)
                spans_s[1][:, own] = _span(bare_s + known.buffers_s, known.periods)
        never = (spans_s[:, 0] > spans_s[:, 1] + HOLDS_S) | arcs.too_slow[plans]
        spans_s[:, 0][never] = np.inf
        return Span(*spans_s[0]), Span(*spans_s[1])

    def shortest(
        self,
        arcs: PlanArcs,
        plans: IntArray,
        firsts: IntArray,
        least_s: FloatArray,
        extra_s: FloatArray | float,
        buffered: bool,
    ) -> IntArray:
        """For the plans from each of `firsts` to the next, the place of the one to take.

        That is the first with the least period plus `extra_s`. `least_s` holds a bound for each
        plan. It is raised on the way, and ends as the very period of those taken.
        """
        sizes, exact = np.diff(firsts, append=len(plans)), np.zeros(len(plans), dtype=bool)
        while True:
            arcs.arcs.problem.deadline.check()
            cost_s = least_s + extra_s
            lowest = np.flatnonzero(
                cost_s <= np.minimum.reduceat(cost_s, firsts).repeat(sizes) + 1e-6
            )
            best = lowest[lowest.searchsorted(firsts)]
            untried = best[~exact[best] & (least_s[best] < np.inf)]
            exact[untried] = close(arcs.matrix_s(plans[untried], least_s[untried], buffered), 0)
            if not len(failed := untried[~exact[untried]]):
                return best
            groupings, one_of_each = np.unique(arcs.grouping[plans[failed]], return_index=True)
            for place in failed[one_of_each]:
                least_s[place] = self._timed_s(arcs, plans[place], least_s[place], buffered)
                exact[place] = True
            again = np.flatnonzero(np.isin(arcs.grouping[plans], groupings) & ~exact)
            raised_s = self.spans(arcs, plans[again])[buffered].least_s
            least_s[again] = np.maximum(least_s[again], raised_s)

    def _seed(self, arcs: PlanArcs, plan: int) -> None:
        self._loops[arcs.groupings[arcs.grouping[plan]]] = {}
        self._timed_s(arcs, plan, 0.0, buffered=True)
        if arcs.arcs.problem.overtaking_at:
            self._timed_s(arcs, plan, _LONG_S, buffered=True, rising=False)

    def _timed_s(
        self, arcs: PlanArcs, plan: int, from_s: float, buffered: bool, rising: bool = True
    ) -> float:
        """The nearest period at which it holds, or infinity. The loops on the way are kept."""
        sign, periods = 1 if rising else -1, arcs.terms[0, :, arcs.grouping[plan]]
        weights_s = arcs.weights_s(np.array([plan]), 0.0, buffered)[:, 0]
        ties = np.flatnonzero(weights_s > -np.inf)
        columns = arcs.arcs.tail, arcs.arcs.head, weights_s, sign * periods
        differences = list(map(Difference, *(own[ties].tolist() for own in columns)))
        found, blocking = raised(arcs.arcs.nodes, differences, sign * from_s)
        grouping = arcs.groupings[arcs.grouping[plan]]
        loops = self._loops[grouping]
        loops |= {tuple(sorted(ties[own].tolist())): None for own in (found.loop, blocking) if own}
        if loops:
            longest = max(map(len, loops))
            padded = np.array([(*own, *[-1] * (longest - len(own))) for own in loops]).T
            sums = (
                np.append(own, 0.0)[padded].sum(axis=0) for own in (periods, arcs.arcs.buffer_s)
            )
            self._known[grouping] = _Known(padded, *(own[:, None] for own in sums))
        return np.inf if blocking else sign * found.value


def _span(lengths_s: FloatArray, periods: FloatArray) -> tuple[FloatArray, FloatArray]:
    """From the length of each loop by [loop, plan]."""
    forward, back = periods[:, 0] > 0, periods[:, 0] < 0
    least_s = (lengths_s[forward] / periods[forward]).max(axis=0, initial=0.0)
    if forward.all():
        return least_s, np.full(len(least_s), np.inf)
    least_s[(lengths_s[~forward & ~back] > HOLDS_S).any(axis=0)] = np.inf
    return least_s, (lengths_s[back] / periods[back]).min(axis=0, initial=np.inf)


def _by_grouping(arcs: PlanArcs, plans: IntArray) -> Iterator[IntArray]:
    """Places in `plans`."""
    grouping = arcs.grouping[plans].astype(np.uint16 if len(arcs.groupings) < 2**16 else np.intp)
    order = grouping.argsort(kind="stable")
    cuts = np.flatnonzero(np.diff(grouping[order])) + 1
    return (own for own in np.split(order, cuts) if len(own))
