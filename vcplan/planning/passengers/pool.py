"""The plans among which the search chooses, for one set of stops."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, groupby
from weakref import WeakKeyDictionary

import numpy as np

from vcplan.model.service import Stops
from vcplan.planning.loops import PeriodSpan
from vcplan.planning.options import Options
from vcplan.planning.passengers.frames import Choice
from vcplan.planning.passengers.variations import Variations
from vcplan.planning.plan import Sketch
from vcplan.planning.plan_arcs import PlanArcs, arcs_of
from vcplan.planning.plan_set import Formation, PlanSet
from vcplan.planning.planner import Planner
from vcplan.planning.platoons import fullest
from vcplan.planning.problem import Problem
from vcplan.planning.tuning import formations_around
from vcplan.running.profile import FloatArray

_MOST_WORK = 30_000_000  # the number of picked plans times the cube of their nodes
_NOT_WORTH_TRYING_S = WeakKeyDictionary[PlanSet, FloatArray]()  # many variants share a set


@dataclass(frozen=True)
class Pool:
    """Plans for one set of stops, with their constraints."""

    options: tuple[Options, ...]
    plans: PlanSet
    arcs: PlanArcs
    first: int  # the number that its first plan has in those
    span: PeriodSpan  # the least period is infinite for a plan that need not be tried
    complete: bool  # whether it holds every plan
    searched: bool = False  # whether it lacks only what a descent has passed over

    def sketch(self, plan: int) -> Sketch:
        return self.plans.sketch(plan, self.options)

    def at(self, period_s: float) -> Choice:
        least_s, most_s = self.span
        which = np.flatnonzero((least_s <= period_s + 1e-6) & (most_s >= period_s - 1e-6))
        return Choice(self.plans, self.arcs, self.first, which, period_s)


def pool_of(planner: Planner, stops: Sequence[Stops], known: Sequence[Sketch], most: int) -> Pool:
    """Every plan if they can be listed; else the `known` ones and likely others, `most` in all."""
    problem = planner.problem
    if listed := planner.listed(tuple(stops)):
        options, plans, complete, batch, number = listed
        if problem.overtaking_at and not complete:
            return _incomplete(planner, options, PlanSet.of(options, known).plus(plans))
        first, end = batch.arcs.firsts[number : number + 2]
        least_s, most_s = (own[first:end] for own in batch.span)
        span = PeriodSpan(least_s + _not_worth_trying_s(problem, plans), most_s)
        return Pool(options, plans, batch.arcs, first, span, complete, searched=not complete)
    options = problem.options(stops)
    if problem.overtaking_at and (plain := planner.lister.without_overtakes(options)):
        plans = PlanSet.of(options, known).plus(plain)
    else:
        plans = _picked(options, chain(known, Variations(problem, options).first()), most)
    return _incomplete(planner, options, plans)


def pool_around(planner: Planner, options: tuple[Options, ...], sketch: Sketch, most: int) -> Pool:
    """This plan first, and then those that differ little from it."""
    plans = planner.lister.near(options, sketch)
    around = Variations(planner.problem, options).around(sketch)
    plans = plans or _picked(options, chain([sketch], around), most)
    tuned = formations_around(planner.lister, options, Formation(*sketch[1:]))
    if others := [Sketch(sketch.halts, *own) for own in tuned]:
        plans = plans.plus(_picked(options, others, len(others)))
    return _incomplete(planner, options, plans)


def _picked(options: tuple[Options, ...], sketches: Iterable[Sketch], limit: int) -> PlanSet:
    nodes = sum(own.stretches[-1] + 1 for own in options)
    most, picked = min(limit, max(4, _MOST_WORK // nodes**3)), dict[Sketch, None]()
    for sketch in sketches:
        picked[sketch] = None
        if len(picked) == most:
            break
    return PlanSet.of(options, list(picked))


def _incomplete(planner: Planner, options: tuple[Options, ...], plans: PlanSet) -> Pool:
    arcs = arcs_of(planner.arcs, [(options, plans)])
    span = PeriodSpan(np.where(arcs.too_slow, np.inf, 0.0), np.full(len(plans), np.inf))
    return Pool(options, plans, arcs, 0, span, complete=False)


def _not_worth_trying_s(problem: Problem, plans: PlanSet) -> FloatArray:
    """Zero, or infinite for a plan that could have one more coupling.

    The search tries the fullest platoons, and undoes the couplings that its result leaves idle.
    """
    if plans in _NOT_WORTH_TRYING_S:
        return _NOT_WORTH_TRYING_S[plans]
    is_fullest: list[bool] = []
    for _, alike in groupby(plans.formations, key=lambda own: (own.precedences, own.speeds)):
        every = [formation.couplings for formation in alike]
        ways = set(fullest(problem, [own[0] for own in every if len(own) == 1]))
        is_fullest += (len(own) > 1 or own[0] in ways for own in every)
    _NOT_WORTH_TRYING_S[plans] = np.where(np.array(is_fullest)[plans.formation], 0.0, np.inf)
    return _NOT_WORTH_TRYING_S[plans]
