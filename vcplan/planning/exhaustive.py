"""Times every plan of a small cycle at once, which is quicker than starting the solver.

Without overtakes, a headway ties two trains of one cycle, or one train to another of the next.
The shortest period of each plan then follows from its two matrices by Karp's theorem.
"""

import numpy as np

from vcplan.planning.paths import shortest_periods
from vcplan.planning.plan import PREFERENCE_S, Sketch
from vcplan.planning.plan_arcs import PlanArcs
from vcplan.planning.plan_set import PlanSet
from vcplan.running.profile import FloatArray


def shortest_of(plans: PlanSet, arcs: PlanArcs) -> Sketch:
    """The plan with the shortest cycle, and of equals the plainest."""
    costs_s = cycles_s(arcs, buffered=True) + PREFERENCE_S * plans.extras()
    return plans.sketch(int((costs_s <= costs_s.min() + 1e-6).argmax()))


def cycles_s(arcs: PlanArcs, buffered: bool) -> FloatArray:
    """By plan, its shortest period."""
    (headways_s,), (laps,) = arcs.headways_s, arcs.laps
    if buffered:
        headways_s = headways_s + arcs.buffers_s
    same_cycle_s = np.where(laps == 0, headways_s, arcs.own_s)
    periods_s = shortest_periods(same_cycle_s, np.where(laps == 0, -np.inf, headways_s))
    return np.where(arcs.too_slow, np.inf, periods_s)
