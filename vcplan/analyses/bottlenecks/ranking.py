"""The service planned anew under each operating measure, best first."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from vcplan.analyses.bottlenecks.measures import (
    NEEDS,
    TIMETABLE,
    OperatingMeasure,
    OperatingMeasures,
    Premises,
)
from vcplan.analyses.bottlenecks.traffic import Spot
from vcplan.analyses.bottlenecks.works import LOOP, PLATFORM, works
from vcplan.analyses.common.arguments import Progress
from vcplan.analyses.study.assessor import Assessor, Entry
from vcplan.analyses.study.crew import assessor_for
from vcplan.analyses.study.outcome import Outcome
from vcplan.model.errors import InfeasibleError, InputError
from vcplan.model.patterns import Patterns
from vcplan.planning.problem import Problem
from vcplan.planning.railway.problem import needs_the_joint_solver
from vcplan.planning.requirements import Requirements, Variant
from vcplan.running.profile import FloatArray

NO_CHANGE = "no change"
_EFFORT = 0.5  # of the solver, for each call; there are many plans to make
_SOLVER_S = 3.0
_JOINT_EFFORT, _JOINT_SOLVER_S = 2.0, 10.0  # where crossings, turns or lines are chosen too


@dataclass(frozen=True)
class Replanned:
    """What one measure gives."""

    measure: OperatingMeasure
    highest: Outcome | None = None  # None where it does not apply
    as_often: Outcome | None = None  # at the frequency that the service reaches without it
    journeys_s: Sequence[float] = ()  # by train, at the highest frequency

    @property
    def period_s(self) -> float:
        """In which the pattern file's trains run once."""
        return round(self.highest.period_s / self.measure.repeats, 6) if self.highest else math.inf

    @property
    def rank(self) -> tuple[object, ...]:
        """Of equals, the cheaper comes first."""
        if self.highest is None:
            return (True,)
        unreachable, mean_min = self.highest.score.travel
        changed = self.measure.name != NO_CHANGE
        cost = NEEDS.index(self.measure.needs), changed
        return (
            False,
            self.period_s,
            unreachable,
            round(mean_min, 1),
            *cost,
            self.highest.score.fleet or 0,
        )


def quick_assessor(
    setting: Premises, demand: FloatArray | None = None, earlier: Problem | None = None
) -> Assessor:
    assessor = assessor_for(*setting, demand, earlier)
    joint = needs_the_joint_solver(setting.corridor, setting.patterns)
    assessor.planner.effort = _JOINT_EFFORT if joint else _EFFORT
    assessor.solver_limit_s = _JOINT_SOLVER_S if joint else _SOLVER_S
    return assessor


def ranked_measures(
    setting: Premises,
    demand: FloatArray | None,
    spots: Sequence[Spot],
    progress: Progress | None = None,
) -> list[Replanned]:
    """Trains that choose their stops call everywhere. `spots` are the places that bind."""
    wanted = Requirements(setting.corridor, setting.patterns, [setting.level])
    stops = wanted.full_stop()
    setting = setting._replace(patterns=_with_limits_kept(wanted, stops))
    problem = Problem(*setting)
    now = _replanned(OperatingMeasure(NO_CHANGE, TIMETABLE, "", setting), problem, demand, None)
    found, measures = [now], (*OperatingMeasures(problem, stops).each(), *works(setting, spots))
    for done, measure in enumerate(measures):
        if progress:
            progress(done, len(measures))
        try:
            found.append(_replanned(measure, problem, demand, now))
        except InputError as error:  # such as signals that another level cannot use
            found.append(Replanned(measure._replace(text=error.cause.rstrip("."), setting=None)))
        except InfeasibleError:
            text = f"{measure.text}: no timetable was found"
            found.append(Replanned(measure._replace(text=text, setting=None)))
    return sorted(found, key=lambda own: own.rank)


def _with_limits_kept(wanted: Requirements, stops: Variant) -> Patterns:
    """A journey limit that these stops break is for choosing others, and is dropped."""
    trains = tuple(
        train
        if wanted.is_quick_enough(k, stops[k])
        else train.model_copy(update={"max_journey_s": None})
        for k, train in enumerate(wanted.patterns.trains)
    )
    return wanted.patterns.model_copy(update={"trains": trains})


def _replanned(
    measure: OperatingMeasure,
    earlier: Problem,
    demand: FloatArray | None,
    before: Replanned | None,
) -> Replanned:
    if measure.setting is None:
        return Replanned(measure)
    codes = measure.setting.corridor.codes
    if demand is not None and len(codes) > len(demand):  # nobody travels to a new loop
        old = [codes.index(code) for code in earlier.corridor.codes]
        trips, demand = demand, np.zeros((len(codes), len(codes)))
        demand[np.ix_(old, old)] = trips
    assessor = quick_assessor(measure.setting, demand, earlier)
    stops = tuple(own.most_stops for own in assessor.problem.services)
    (highest,) = assessor.at_highest([stops], thorough=True)
    now = before and before.highest
    is_new_track = measure.name in (LOOP, PLATFORM)
    if before and now and is_new_track and highest.period_s > now.period_s * measure.repeats + 1e-3:
        # The search was cut short, and the old plan can leave the new track unused.
        unproven = replace(now, capacity=now.capacity._replace(proven=False))
        return replace(before, measure=measure._replace(repeats=1), highest=unproven)
    as_often: Outcome | None = highest
    if now and (period_s := now.period_s * measure.repeats) != highest.period_s:
        entry = Entry.of(highest, period_s)
        (as_often,) = assessor.at_periods([(entry, highest.capacity)], thorough=True)
    if before and now and measure.needs == TIMETABLE and stops == now.stops:
        # It only adds choices, so the old plan is still one.
        as_often = min(filter(None, (now, as_often)), key=lambda own: own.score.travel)
        if as_often is now and highest.period_s >= now.period_s:
            capacity = min(highest.capacity, now.capacity, key=lambda own: own.cycle_s)
            return replace(before, measure=measure, highest=replace(now, capacity=capacity))
    trains = assessor.in_full(highest).timetable.trains
    journeys_s = [train.visits[-1].arrival_s - train.visits[0].departure_s for train in trains]
    by_way = np.reshape(journeys_s, (-1, measure.repeats, len(stops) // measure.repeats))
    slowest_s = by_way.max(axis=1).ravel().tolist()
    return Replanned(measure, highest, as_often, slowest_s)
