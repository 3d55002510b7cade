"""The plans among which the search chooses, for one set of stops."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, groupby

import numpy as np

from vcplan.model.service import Stops
from vcplan.planning.options import Options
from vcplan.planning.passengers.frames import Choice
from vcplan.planning.passengers.variations import Variations
from vcplan.planning.plan import Sketch
from vcplan.planning.plan_arcs import PlanArcs
from vcplan.planning.plan_set import Formation, PlanSet
from vcplan.planning.planner import Planner
from vcplan.planning.platoons import fullest
from vcplan.planning.problem import Problem
from vcplan.planning.tuning import formations_around
from vcplan.running.profile import FloatArray

_MOST_WORK = 30_000_000  # the number of picked plans times the cube of their nodes


@dataclass(frozen=True)
class Pool:
    """Plans for one set of stops, with their constraints."""

    plans: PlanSet
    arcs: PlanArcs
    least_s: FloatArray  # by plan: it fits no shorter period. Infinite if it need not be tried
    complete: bool  # whether it holds every plan
    searched: bool = False  # whether it lacks only what a descent has passed over

    @property
    def cells(self) -> int:
        return self.arcs.headways_s.size

    def at(self, period_s: float) -> Choice:
        which = np.flatnonzero(self.least_s <= period_s + 1e-7)
        return Choice(self.plans, self.arcs, which, period_s)


def pool_of(planner: Planner, stops: Sequence[Stops], known: Sequence[Sketch], most: int) -> Pool:
    """Every plan if they can be listed; else the `known` ones and likely others, `most` in all."""
    problem = planner.problem
    listed = planner.listed(tuple(stops))
    if listed and problem.overtaking_at and not listed.complete:
        return _incomplete(planner, PlanSet.of(listed.plans.options, known).plus(listed.plans))
    if listed:
        least_s = _worth_trying_s(problem, listed.plans, listed.arcs)
        if not problem.overtaking_at:
            bare_s = listed.bare_cycles_s / problem.rules.max_occupancy
            least_s += np.maximum(listed.cycles_s, bare_s)
        return Pool(
            listed.plans, listed.arcs, least_s, listed.complete, searched=not listed.complete
        )
    options = problem.options(stops)
    if problem.overtaking_at and (plain := planner.lister.without_overtakes(options)):
        plans = PlanSet.of(options, known).plus(plain)
    else:
        plans = _picked(options, chain(known, Variations(problem, options).first()), most)
    return _incomplete(planner, plans)


def pool_around(planner: Planner, options: tuple[Options, ...], sketch: Sketch, most: int) -> Pool:
    """This plan first, and then those that differ little from it."""
    plans = planner.lister.near(options, sketch)
    around = Variations(planner.problem, options).around(sketch)
    plans = plans or _picked(options, chain([sketch], around), most)
    tuned = formations_around(planner.lister, options, Formation(*sketch[1:]))
    if others := [Sketch(sketch.halts, *own) for own in tuned]:
        plans = plans.plus(_picked(options, others, len(others)))
    return _incomplete(planner, plans)


def _picked(options: tuple[Options, ...], sketches: Iterable[Sketch], limit: int) -> PlanSet:
    nodes = sum(own.stretches[-1] + 1 for own in options)
    most, picked = min(limit, max(4, _MOST_WORK // nodes**3)), dict[Sketch, None]()
    for sketch in sketches:
        picked[sketch] = None
        if len(picked) == most:
            break
    return PlanSet.of(options, list(picked))


def _incomplete(planner: Planner, plans: PlanSet) -> Pool:
    arcs = planner.arc_maker.arcs(plans)
    return Pool(plans, arcs, np.where(arcs.too_slow, np.inf, 0.0), complete=False)


def _worth_trying_s(problem: Problem, plans: PlanSet, arcs: PlanArcs) -> FloatArray:
    """Zero, or infinite for a plan that is too slow or could have one more coupling.

    The search tries the fullest platoons, and undoes the couplings that its result leaves idle.
    """
    is_fullest: list[bool] = []
    for _, alike in groupby(plans.formations, key=lambda own: (own.precedences, own.speeds)):
        every = [formation.couplings for formation in alike]
        ways = set(fullest(problem, [own[0] for own in every if len(own) == 1]))
        is_fullest += (len(own) > 1 or own[0] in ways for own in every)
    return np.where(np.array(is_fullest)[plans.formation] & ~arcs.too_slow, 0.0, np.inf)
