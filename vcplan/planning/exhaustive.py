"""Times every plan of a small cycle at once, which is quicker than starting the solver.

Without overtakes, a headway ties two trains of one cycle, or one train to another of the next.
The shortest period of each plan then follows from its two matrices by Karp's theorem: it is the
greatest weight per cycle of any loop of arcs, since every loop must fit the cycles that it spans.
The matrices are by [tail, head, plan], so one pass of array operations times all plans.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vcplan.planning.paths import shortest_periods
from vcplan.planning.plan import PREFERENCE_S
from vcplan.planning.plan_arcs import PlanArcs
from vcplan.planning.plan_set import IntArray, PlanSet
from vcplan.running.profile import FloatArray


@dataclass(frozen=True)
class Listed:
    """Every plan with some stops. The cycles are known only if no train overtakes."""

    plans: PlanSet
    arcs: PlanArcs
    complete: bool = True  # unless only some speeds or flexible couplings are listed

    def plus(self, other: "Listed") -> "Listed":
        both = Listed(self.plans.plus(other.plans), self.arcs.plus(other.arcs), self.complete)
        for known in ("cycles_s", "bare_cycles_s"):
            vars(both)[known] = np.concatenate((getattr(self, known), getattr(other, known)))
        return both

    @cached_property
    def extras(self) -> IntArray:
        return self.plans.extras()

    @cached_property
    def cycles_s(self) -> FloatArray:
        return _cycles_s(self.arcs, buffered=True)

    @cached_property
    def bare_cycles_s(self) -> FloatArray:
        return _cycles_s(self.arcs, buffered=False)

    @property
    def shortest(self) -> int | None:
        """The plan with the shortest cycle, and of equals the plainest. None if none can run."""
        costs_s = self.cycles_s + PREFERENCE_S * self.extras
        return None if costs_s.min() == np.inf else int((costs_s <= costs_s.min() + 1e-6).argmax())


def _cycles_s(arcs: PlanArcs, buffered: bool) -> FloatArray:
    """By plan, its shortest period."""
    (headways_s,), (periods,) = arcs.buffered_s if buffered else arcs.headways_s, arcs.periods
    same_cycle_s = np.where(periods == 0, headways_s, arcs.own_s)
    periods_s = shortest_periods(same_cycle_s, np.where(periods == 0, -np.inf, headways_s))
    return np.where(arcs.too_slow, np.inf, periods_s)
