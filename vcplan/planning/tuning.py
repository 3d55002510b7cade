"""Which speeds and flexible couplings are worth listing, where all are too many.

Every plan is timed with its whole-run platoons, and with each train at one speed throughout. From
the best of these, a descent changes one speed or one coupling at a time. It aims first for the
shortest cycle and the highest frequency. Then, for each frequency that slowing gains, it goes back
towards the least loss of time at which that still fits.
"""

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from vcplan.planning.arc_list import ArcList
from vcplan.planning.listing import Lister
from vcplan.planning.options import Options
from vcplan.planning.paths import shortest_periods
from vcplan.planning.plan_arcs import arcs_of
from vcplan.planning.plan_set import Formation, PlanSet
from vcplan.planning.schedule import periods_s
from vcplan.planning.speeds import count_speeds, every_speed, speeds_around, steady_speeds
from vcplan.running.profile import FloatArray

_STEADY_ROOM = 8  # times as many plans as are otherwise listed, as no solver would be quicker
_STARTS = 3  # for each aim
_MOST_ROUNDS = 20
_PER_EXTRA_S = 1e-4  # so that of equal cycles the plainest wins
_MISSED_S = 1e6


class _Timed:
    """The shortest period of each of some plans without overtakes.

    A headway then ties two trains of one cycle, or one train to another of the next, which is
    what Karp's theorem needs.
    """

    def __init__(self, arcs: ArcList, options: tuple[Options, ...], plans: PlanSet) -> None:
        self.plans, self.arcs, self.extras = plans, arcs_of(arcs, [(options, plans)]), plans.extras

    @cached_property
    def cycles_s(self) -> FloatArray:
        return self._periods_s(buffered=True)

    @cached_property
    def bare_cycles_s(self) -> FloatArray:
        return self._periods_s(buffered=False)

    def _periods_s(self, buffered: bool) -> FloatArray:
        arcs = self.arcs
        weights_s = arcs.weights_s(np.arange(len(self.plans)), 0.0, buffered)
        next_cycle = (arcs.terms[0] > 0).take(arcs.grouping, axis=1)
        matrices = (
            arcs.arcs.matrix_s(np.where(next_cycle == own, weights_s, -np.inf))
            for own in (False, True)
        )
        return np.where(arcs.too_slow, np.inf, shortest_periods(*matrices))


Aim = Callable[[_Timed], FloatArray]  # by plan, what a descent minimises


class _Walker(NamedTuple):
    aim: Aim
    plan: int  # whose halts it has, among those that were listed first
    formation: Formation
    cost: float


def tuned(
    lister: Lister, arcs: ArcList, options: tuple[Options, ...]
) -> tuple[PlanSet, bool] | None:
    """The plans, and whether they are all that there are.

    None if there are too many even with whole-run platoons at the trains' own speeds.
    """
    problem, most = lister.problem, lister.most_plans(options)
    plans, complete = lister.every_plan(options, problem.flexible), True
    if problem.flexible and (plans is None or len(plans) * count_speeds(options) > most):
        plans, complete = lister.every_plan(options), False
    if plans is None:
        return None
    if count_speeds(options) <= (room := most // len(plans)):
        first = plans.at_speeds(every_speed(options))
    else:
        complete, room = False, room * (1 if problem.overtaking_at else _STEADY_ROOM)
        first = plans.at_speeds(steady_speeds(options)[:room])
    if complete or problem.overtaking_at:
        return first, complete
    known, found = set(first.formations), _Descent(lister, arcs, options, first).found()
    wider = [own._replace(speeds=new.speeds) for new in found for own in (*plans.formations, new)]
    more = [own for own in dict.fromkeys(wider) if own not in known]
    return first.plus(plans.in_formations(more)) if more else first, False


def formations_around(
    lister: Lister, options: tuple[Options, ...], formation: Formation
) -> Iterator[Formation]:
    """With one speed or one flexible coupling changed."""
    for speeds in speeds_around(options, formation.speeds):
        yield formation._replace(speeds=speeds)
    if lister.problem.flexible:
        for couplings in lister.flexible(formation.precedences).around(formation.couplings):
            yield formation._replace(couplings=couplings)


class _Descent:
    """All walkers take their steps in one batch."""

    def __init__(
        self, lister: Lister, arcs: ArcList, options: tuple[Options, ...], first: PlanSet
    ) -> None:
        self._lister, self._arcs, self._options = lister, arcs, options
        self._problem, self._first = lister.problem, _Timed(arcs, options, first)

    def found(self) -> list[Formation]:
        def cycle_s(own: _Timed) -> FloatArray:
            return own.cycles_s + _PER_EXTRA_S * own.extras

        def period_s(own: _Timed) -> FloatArray:
            return self._least_s(own) + _PER_EXTRA_S * own.extras

        least_s, plans = self._least_s(self._first), self._first.plans
        if least_s.min() == np.inf:
            return []
        walkers = self._descended(self._starts(cycle_s) + self._starts(period_s))
        fastest = min((own for own in walkers if own.aim is period_s), key=lambda own: own.cost)
        if self._problem.has_speeds:
            slowed = np.array([bool(own.speeds) for own in plans.formations])[plans.formation]
            unslowed_s = min(least_s[~slowed].min(), 2 * fastest.cost)
            gained_s = takewhile(lambda s: s < unslowed_s, periods_s(fastest.cost - 0.01))
            walkers += self._descended(
                [
                    walker
                    for aim in map(self._least_loss, gained_s)
                    for walker in (self._starts(aim)[0], fastest._replace(aim=aim, cost=np.inf))
                ]
            )
        return [walker.formation for walker in walkers]

    def _starts(self, aim: Aim) -> list[_Walker]:
        """The best plans of the best few formations."""
        costs, plans = aim(self._first), self._first.plans
        ranked = costs.argsort(kind="stable")
        firsts = np.sort(np.unique(plans.formation[ranked], return_index=True)[1])
        best = ranked[firsts[:_STARTS]].tolist()
        return [_Walker(aim, k, plans.formations[plans.formation[k]], costs[k]) for k in best]

    def _least_s(self, listed: _Timed) -> FloatArray:
        return np.maximum(listed.cycles_s, listed.bare_cycles_s / self._problem.rules.max_occupancy)

    def _least_loss(self, period_s: float) -> Aim:
        def loss_s(own: _Timed) -> FloatArray:
            over_s = np.maximum(0, self._least_s(own) - period_s - 1e-7)
            running_s = own.arcs.running_s()
            return np.asarray(running_s + 0.01 * own.extras + _MISSED_S * ((over_s > 0) + over_s))

        return loss_s

    def _descended(self, walkers: list[_Walker]) -> list[_Walker]:
        plans, moving = self._first.plans, list(range(len(walkers)))
        for _ in range(_MOST_ROUNDS):
            if not moving:
                break
            self._problem.deadline.check()
            numbers: dict[tuple[int, Formation], int] = {}  # walkers often meet the same plans
            steps = {}
            for k in moving:
                _, plan, now, _ = walkers[k]
                near = now, *formations_around(self._lister, self._options, now)
                steps[k] = [numbers.setdefault((plan, own), len(numbers)) for own in near]
            tried = plans.picked(list(numbers))
            listed = _Timed(self._arcs, self._options, tried)
            for k, own in steps.items():
                costs = walkers[k].aim(listed)[own]
                if costs[best := int(costs.argmin())] < walkers[k].cost - 1e-6:
                    formation = tried.formations[own[best]]
                    walkers[k] = walkers[k]._replace(formation=formation, cost=costs[best])
                else:
                    moving.remove(k)
        return walkers
