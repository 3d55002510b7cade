"""The shortest cycle among many plans, from the loops of arcs that have set other cycles.

Every loop of arcs must fit the periods that it spans, so each loop bounds a plan's period: from
below, or from above if an overtake takes it back in time. The plans of a study share their arcs,
and a few loops set nearly all their cycles. So the loops found so far bound every plan at once, and
only the plan with the lowest bound is tested. If it holds at its bound, no plan is shorter. If not,
timing it gives a new loop. What is known only saves work, and never changes an answer.
"""

from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from vcplan.planning.arc_list import Grouping
from vcplan.planning.paths import HOLDS_S, Difference, close, raised
from vcplan.planning.plan_arcs import PlanArcs
from vcplan.planning.plan_set import IntArray
from vcplan.running.profile import FloatArray

Loop = tuple[int, ...]  # its arcs

_LONG_S = 1e5  # a period that no overtake fits
_UNTIED_S = -1e9


class PeriodSpan(NamedTuple):
    """By plan, the periods outside which it cannot hold. The least is infinite if it never can."""

    least_s: FloatArray
    most_s: FloatArray


class _Known(NamedTuple):
    """The loops of one grouping: first those that span periods, then none, then fewer than none."""

    arcs: IntArray  # that are in any of them
    member: FloatArray  # [loop, arc]: 1 or 0
    periods: FloatArray  # [loop, 1]
    buffers_s: FloatArray  # [without and with them, loop, 1]
    level: slice  # the loops that span no period

    @classmethod
    def of(cls, loops: Collection[Loop], periods: FloatArray, buffer_s: FloatArray) -> "_Known":
        """`periods` and `buffer_s` are by arc."""
        member = np.zeros((len(loops), len(periods)))
        for row, loop in zip(member, loops, strict=True):
            row[list(loop)] = 1.0
        member = member[(-member @ periods).argsort(kind="stable")]
        arcs, spanned = np.flatnonzero(member.any(axis=0)), member @ periods
        level = slice((spanned > 0).sum(), (spanned >= 0).sum())
        buffers_s = np.outer([0, 1], member @ buffer_s)[..., None]
        return cls(arcs, member[:, arcs], spanned[:, None], buffers_s, level)

    def spans_s(self, least_s: FloatArray) -> tuple[FloatArray, FloatArray]:
        """From [arc, plan] to the least and the most period by [without and with buffers, plan]."""
        lengths_s = self.member @ np.maximum(least_s, _UNTIED_S) + self.buffers_s
        forward, back = slice(self.level.start), slice(self.level.stop, None)
        lowest_s = (lengths_s[:, forward] / self.periods[forward]).max(axis=1, initial=0.0)
        lowest_s[(lengths_s[:, self.level] > HOLDS_S).any(axis=1)] = np.inf
        return lowest_s, (lengths_s[:, back] / self.periods[back]).min(axis=1, initial=np.inf)


class Loops:
    """Of one problem."""

    def __init__(self) -> None:
        self._loops: dict[Grouping, dict[Loop, None]] = {}
        self._known: dict[Grouping, _Known] = {}

    def spans(self, arcs: PlanArcs, plans: IntArray) -> tuple[PeriodSpan, PeriodSpan]:
        """Without buffers, and with them."""
        spans_s = np.zeros((2, 2, len(plans)))
        spans_s[:, 1] = np.inf
        for own in _by_grouping(arcs, plans):
            grouping = arcs.groupings[arcs.grouping[plans[own[0]]]]
            if grouping not in self._loops:
                self._seed(arcs, plans[own[0]])
            if known := self._known.get(grouping):
                least_s = arcs.least_s[known.arcs[:, None], arcs.layout[plans[own]]]
                spans_s[:, 0, own], spans_s[:, 1, own] = known.spans_s(least_s)
        never = (spans_s[:, 0] > spans_s[:, 1] + HOLDS_S) | arcs.too_slow[plans]
        spans_s[:, 0][never] = np.inf
        return PeriodSpan(*spans_s[0]), PeriodSpan(*spans_s[1])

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
            self._known[grouping] = _Known.of(loops, periods, arcs.arcs.buffer_s)
        return np.inf if blocking else sign * found.value


def _by_grouping(arcs: PlanArcs, plans: IntArray) -> Iterator[IntArray]:
    """Places in `plans`."""
    grouping = arcs.grouping[plans].astype(np.uint16 if len(arcs.groupings) < 2**16 else np.intp)
    order = grouping.argsort(kind="stable")
    cuts = np.flatnonzero(np.diff(grouping[order])) + 1
    return (own for own in np.split(order, cuts) if len(own))
