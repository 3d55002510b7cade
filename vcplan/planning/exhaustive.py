"""Every plan of some small cycles, timed together, which is far quicker than the solver."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from vcplan.planning.arc_list import ArcList
from vcplan.planning.loops import Loops, PeriodSpan
from vcplan.planning.options import Options
from vcplan.planning.plan import PREFERENCE_S, Plan
from vcplan.planning.plan_arcs import arcs_of
from vcplan.planning.plan_set import PlanSet


class ShortestListed(NamedTuple):
    """The plan with the shortest cycle, and of equals the plainest."""

    plan: Plan
    cycle_s: float
    bare_cycle_s: float


class PlanBatch:
    """The plans of some variants. What it finds for one never depends on the others."""

    def __init__(
        self, arcs: ArcList, loops: Loops, sets: Sequence[tuple[tuple[Options, ...], PlanSet]]
    ) -> None:
        self.sets, self.arcs, self._loops = sets, arcs_of(arcs, sets), loops
        self._plans = np.arange(self.arcs.firsts[-1])

    @cached_property
    def shortest(self) -> list[ShortestListed | None]:
        """By variant; None if no plan can run."""
        arcs, loops, cycles_s = self.arcs, self._loops, self._spans[1].least_s
        extra_s = PREFERENCE_S * np.concatenate([plans.extras for _, plans in self.sets])
        best = loops.shortest(
            arcs, self._plans, np.array(arcs.firsts[:-1]), cycles_s, extra_s, True
        )
        bare_s = loops.spans(arcs, best)[0].least_s
        loops.shortest(arcs, best, np.arange(len(best)), bare_s, 0.0, buffered=False)
        found = zip(best.tolist(), cycles_s[best].tolist(), bare_s.tolist(), strict=True)
        return [
            ShortestListed(arcs.plan(plan), cycle_s, own_s) if cycle_s < np.inf else None
            for plan, cycle_s, own_s in found
        ]

    @cached_property
    def span(self) -> PeriodSpan:
        """The periods outside which a plan breaks its buffers or the occupancy limit."""
        (bare, buffered), limit = self._spans, self.arcs.arcs.problem.rules.max_occupancy
        return PeriodSpan(
            np.maximum(buffered.least_s, bare.least_s / limit),
            np.minimum(buffered.most_s, bare.most_s / limit),
        )

    @cached_property
    def _spans(self) -> tuple[PeriodSpan, PeriodSpan]:
        return self._loops.spans(self.arcs, self._plans)


class Listed(NamedTuple):
    """Every plan with some stops."""

    options: tuple[Options, ...]
    plans: PlanSet
    complete: bool  # unless it lacks some speeds, flexible couplings or double overtakes
    batch: PlanBatch
    number: int  # within the batch

    @property
    def shortest(self) -> ShortestListed | None:
        return self.batch.shortest[self.number]
