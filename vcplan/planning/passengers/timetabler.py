"""The timetable with the lowest generalized travel time, for given stops at a given period."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from vcplan.planning.passengers.costs import Costs
from vcplan.planning.passengers.effort import Effort
from vcplan.planning.passengers.frames import Draft, frames_of
from vcplan.planning.passengers.pool import Pool, pool_around
from vcplan.planning.passengers.search import best_drafts
from vcplan.planning.planner import Planner
from vcplan.planning.schedule import Schedule, scheduled
from vcplan.planning.stretches import Stretches
from vcplan.planning.timing import Timing
from vcplan.running.profile import FloatArray
from vcplan.scoring.journeys import Journeys
from vcplan.scoring.score import travel_times

_MOST_CELLS = 1_000_000  # in the matrices of the pools that are searched together
_MENDED = 3  # drafts that are moved to fit, before the search is made exact
_SMALL_LOSS = 1.0005  # a factor in travel time that is not worth another search


class Ask(NamedTuple):
    """`starts` are drafts that the search should set out from too."""

    pool: Pool
    period_s: float
    starts: Sequence[Draft] = ()


class _Finished(NamedTuple):
    schedule: Schedule
    plan: int  # its number in the pool
    cost_s: float


class Timetabler:
    """Keeps no state beyond its planner's, so one ask always gets the same answer."""

    def __init__(self, planner: Planner, demand: FloatArray | None) -> None:
        self.planner, self.problem, self.demand = planner, planner.problem, demand
        self._inner, self._every = Stretches(self.problem), Stretches(self.problem, with_ends=True)

    def estimates_s(self, asks: Iterable[Ask], effort: Effort) -> Iterator[float | None]:
        """About the travel time that `schedules` would reach, or None if no plan fits."""
        for _, drafts in self._drafts(asks, effort):
            yield drafts[0].cost_s if drafts else None

    def schedules(self, asks: Iterable[Ask], effort: Effort) -> Iterator[Schedule | None]:
        """None where no plan of the pool fits the period and the occupancy limit."""
        for ask, drafts in self._drafts(asks, effort):
            best = self._finished(ask, drafts, effort)
            for _ in range(0 if ask.pool.complete else effort.widenings):
                if best is None or (wider := self._around(best, ask, effort)) is None:
                    break
                best = wider
            yield best.schedule.without_idle_slowing().without_idle_couplings() if best else None

    def _drafts(self, asks: Iterable[Ask], effort: Effort) -> Iterator[tuple[Ask, list[Draft]]]:
        for batch in _batches(asks):
            yield from zip(batch, self._searched(self._inner, batch, effort), strict=True)

    def _searched(
        self, stretches: Stretches, asks: Sequence[Ask], effort: Effort
    ) -> list[list[Draft]]:
        choices = [ask.pool.at(ask.period_s)._replace(starts=ask.starts) for ask in asks]
        frames = frames_of(stretches, choices, self.problem.rules.max_occupancy)
        if not len(frames.plan):
            return [[] for _ in choices]
        return best_drafts(Costs(self.problem, stretches, frames, self.demand), choices, effort)

    def _around(self, best: _Finished, ask: Ask, effort: Effort) -> _Finished | None:
        """The best of the plans that differ from this one in one thing, if that gains."""
        sketch = best.schedule.timing.plan.sketch
        pool = pool_around(self.planner, ask.pool.plans.options, sketch, effort.picked_plans)
        wider = Ask(pool, ask.period_s, [_draft(self._inner, pool, best._replace(plan=0))])
        (drafts,) = self._searched(self._inner, [wider], effort)
        found = self._finished(wider, drafts, effort)
        return found if found and found.cost_s * _SMALL_LOSS < best.cost_s else None

    def _finished(self, ask: Ask, drafts: Sequence[Draft], effort: Effort) -> _Finished | None:
        """If the holds at the corridor's ends spoil the drafts, those are searched as well."""
        found = self._set_in_time(self._inner, ask, drafts)
        if found and min(own.cost_s for own in found) > _SMALL_LOSS * drafts[0].cost_s:
            exact = ask._replace(starts=[_draft(self._every, ask.pool, own) for own in found])
            (drafts,) = self._searched(self._every, [exact], effort)
            found += self._set_in_time(self._every, ask, drafts[:1])
        return min(found, key=lambda own: own.cost_s, default=None)

    def _set_in_time(
        self, stretches: Stretches, ask: Ask, drafts: Sequence[Draft]
    ) -> list[_Finished]:
        """The first draft that holds as it stands, and before it a few that had to be moved."""
        plans, found, tried = ask.pool.plans, list[_Finished](), set[int]()
        nodes = stretches.nodes(plans.options).tolist()
        for draft in (draft for draft in drafts if draft.plan not in tried):
            tried.add(draft.plan)
            wanted_s = dict(zip(nodes, draft.times_s.tolist(), strict=False))
            timing = Timing(self.problem, self.problem.drawn(plans.sketch(draft.plan)))
            if (schedule := scheduled(timing, ask.period_s, wanted_s)) is None:
                continue
            if all(abs(schedule.times_s[k] - time_s) < 1e-3 for k, time_s in wanted_s.items()):
                return [*found, _Finished(schedule, draft.plan, draft.cost_s)]
            found.append(_Finished(schedule, draft.plan, self._travel_s(schedule)))
            if len(found) == _MENDED or found[-1].cost_s <= _SMALL_LOSS * drafts[0].cost_s:
                break
        return found

    def _travel_s(self, schedule: Schedule) -> float:
        patterns = self.problem.patterns
        journeys = Journeys.of(schedule.paths, schedule.period_s, patterns.rules, patterns.weights)
        return 60 * travel_times(journeys.minutes(), self.demand)[0].mean_min


def _draft(stretches: Stretches, pool: Pool, finished: _Finished) -> Draft:
    nodes = stretches.nodes(pool.plans.options)[: stretches.inner]
    return Draft(finished.plan, np.array(finished.schedule.times_s)[nodes], finished.cost_s)


def _batches(asks: Iterable[Ask]) -> Iterator[list[Ask]]:
    """As many as it pays to search together."""
    batch, cells = list[Ask](), 0
    for ask in asks:
        batch.append(ask)
        if (cells := cells + ask.pool.cells) > _MOST_CELLS:
            yield batch
            batch, cells = [], 0
    if batch:
        yield batch
