"""Which cruising speeds are worth listing, where the planner may choose them.

Each leg of each train has a few, so all combinations are far too many for most cycles. Then every
plan is timed with each train at one speed throughout. From the best of these, a descent changes
one leg at a time: first for the shortest cycle and the highest frequency, and then, for each
frequency that slowing gains, back towards the least loss of time at which it still fits.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice, product, takewhile
from typing import NamedTuple

import numpy as np

from vcplan.planning.exhaustive import Listed
from vcplan.planning.options import Options
from vcplan.planning.plan import Speeds, speeds_of
from vcplan.planning.plan_arcs import ArcMaker
from vcplan.planning.plan_set import PlanSet
from vcplan.planning.schedule import periods_s
from vcplan.running.driver import Speed
from vcplan.running.profile import FloatArray

_STEADY_ROOM = 8  # times as many plans as are otherwise listed, as no solver would be quicker
_STARTS = 2  # for each aim
_MOST_ROUNDS = 20
_PER_NOTCH_S = 1e-4  # so that of equal cycles the least slowed wins
_MISSED_S = 1e6

Aim = Callable[[Listed], FloatArray]  # by plan, what a descent minimises


class _Walker(NamedTuple):
    aim: Aim
    plan: int  # among those at the trains' own speeds
    speeds: Speeds
    cost: float


def with_speeds(arc_maker: ArcMaker, plans: PlanSet, most_plans: int) -> Listed:
    """`plans` are all those at the trains' own speeds."""
    options, room = plans.options, max(1, most_plans // len(plans))

    def listed(speeds: Sequence[Speeds], complete: bool = False) -> Listed:
        wider = plans.at_speeds(speeds)
        return Listed(wider, arc_maker.arcs(wider), complete)

    if math.prod(len(speeds) for own in options for speeds in own.speed_choices.values()) <= room:
        return listed(list(_every(options)), complete=True)
    steady = list(islice(dict.fromkeys(_steady(options)), _STEADY_ROOM * room))
    if arc_maker.problem.overtaking_at:
        return listed(steady[:room])
    first = listed(steady)
    found = _Descent(arc_maker, plans).from_the_best(first, steady)
    more = [speeds for speeds in dict.fromkeys(found) if speeds not in steady]
    return first.plus(listed(more)) if more else first


def neighbours(options: Sequence[Options], speeds: Speeds) -> Iterator[Speeds]:
    """With one leg at another speed, or one train at one speed throughout."""
    now = [
        own or (None,) * len(o.steps)
        for o, own in zip(options, speeds or [()] * len(options), strict=True)
    ]
    for train, own in enumerate(options):
        changed = [
            tuple(speed if step in steps else was for step, was in enumerate(now[train]))
            for steps, choices in own.speed_choices.items()
            for speed in choices
        ]
        for by_step in (*changed, *_throughout(own)):
            if by_step != now[train]:
                yield speeds_of([*now[:train], by_step, *now[train + 1 :]])


def _every(options: Sequence[Options]) -> Iterator[Speeds]:
    def of_train(own: Options) -> Iterator[tuple[Speed, ...]]:
        for picks in product(*own.speed_choices.values()):
            yield _by_step(own, picks)

    return map(speeds_of, product(*map(of_train, options)))


def _steady(options: Sequence[Options]) -> Iterator[Speeds]:
    """Each train at one speed: none slowed, then one, then any."""
    by_train = list(map(_throughout, options))
    own = [choices[0] for choices in by_train]
    one = (
        [*own[:k], by_step, *own[k + 1 :]] for k, all_ in enumerate(by_train) for by_step in all_
    )
    return map(speeds_of, chain(one, islice(product(*by_train), 10_000)))


def _throughout(own: Options) -> list[tuple[Speed, ...]]:
    found = (
        _by_step(
            own, [speed if speed in choices else None for choices in own.speed_choices.values()]
        )
        for speed in own.speeds
    )
    return list(dict.fromkeys(found))


def _by_step(own: Options, picks: Sequence[Speed]) -> tuple[Speed, ...]:
    picked = {
        step: pick for steps, pick in zip(own.speed_choices, picks, strict=True) for step in steps
    }
    return tuple(map(picked.get, range(len(own.steps))))


class _Descent:
    """All walkers take their steps in one batch."""

    def __init__(self, arc_maker: ArcMaker, plans: PlanSet) -> None:
        self._arc_maker, self._plans = arc_maker, plans
        self._occupancy = arc_maker.problem.rules.max_occupancy

    def from_the_best(self, listed: Listed, speeds: Sequence[Speeds]) -> list[Speeds]:
        """`listed` has all plans at each of these speeds in turn, the trains' own first."""
        count, least_s = len(self._plans), self._least_s(listed)
        if least_s.min() == np.inf:
            return []

        def starts(aim: Aim) -> list[_Walker]:
            costs = aim(listed)
            best = costs.argsort(kind="stable")[:_STARTS].tolist()
            return [_Walker(aim, k % count, speeds[k // count], costs[k]) for k in best]

        def cycle_s(own: Listed) -> FloatArray:
            return own.cycles_s + _PER_NOTCH_S * own.extras

        def period_s(own: Listed) -> FloatArray:
            return self._least_s(own) + _PER_NOTCH_S * own.extras

        found = self._descended(starts(cycle_s) + starts(period_s))
        fastest = min(found[-_STARTS:], key=lambda walker: walker.cost)
        unslowed_s = min(least_s[:count].min(), 2 * fastest.cost)
        aims = map(
            self._least_loss, takewhile(lambda s: s < unslowed_s, periods_s(fastest.cost - 0.01))
        )
        back = [w for aim in aims for w in (starts(aim)[0], fastest._replace(aim=aim, cost=np.inf))]
        return [walker.speeds for walker in (*found, *self._descended(back))]

    def _least_s(self, listed: Listed) -> FloatArray:
        return np.maximum(listed.cycles_s, listed.bare_cycles_s / self._occupancy)

    def _least_loss(self, period_s: float) -> Aim:
        def loss_s(own: Listed) -> FloatArray:
            over_s = np.maximum(0, self._least_s(own) - period_s - 1e-7)
            running_s = sum(by_step.sum(axis=0) for by_step in own.arcs.running_s)
            return np.asarray(running_s + 0.01 * own.extras + _MISSED_S * ((over_s > 0) + over_s))

        return loss_s

    def _descended(self, walkers: list[_Walker]) -> list[_Walker]:
        plans, moving = self._plans, list(range(len(walkers)))
        for _ in range(_MOST_ROUNDS):
            if not moving:
                break
            self._arc_maker.problem.deadline.check()
            steps = [
                (k, speeds)
                for k in moving
                for speeds in (walkers[k].speeds, *neighbours(plans.options, walkers[k].speeds))
            ]
            tried = plans.picked([(walkers[k].plan, speeds) for k, speeds in steps])
            listed, whose = (
                Listed(tried, self._arc_maker.arcs(tried)),
                np.array([k for k, _ in steps]),
            )
            for k in list(moving):
                costs = np.where(whose == k, walkers[k].aim(listed), np.inf)
                if costs[best := int(costs.argmin())] < walkers[k].cost - 1e-6:
                    walkers[k] = walkers[k]._replace(speeds=steps[best][1], cost=costs[best])
                else:
                    moving.remove(k)
        return walkers
