"""The timetable with the lowest generalized travel time, for given stops at a given period."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from vcplan.planning.passengers.costs import Costs
from vcplan.planning.passengers.effort import Effort
from vcplan.planning.passengers.frames import Choice, Draft, frames_of
from vcplan.planning.passengers.pool import Pool, pool_around
from vcplan.planning.passengers.search import Drafts
from vcplan.planning.passengers.settling import settled
from vcplan.planning.plan_arcs import PlanArcs
from vcplan.planning.planner import Planner
from vcplan.planning.schedule import Schedule, scheduled
from vcplan.planning.stretches import Stretches
from vcplan.planning.timing import Timing
from vcplan.running.profile import FloatArray
from vcplan.scoring.journeys import Journeys
from vcplan.scoring.score import travel_times

_MOST_CELLS = 1_000_000  # in the matrices of the plans that are searched together
_MENDED = 3  # drafts that are moved to fit, before the search is made exact
_SMALL_LOSS = 1.0005  # a factor in travel time that is not worth another search


class Ask(NamedTuple):
    """`starts` are drafts that the search should set out from too."""

    pool: Pool
    period_s: float
    starts: Sequence[Draft] = ()

    def choice(self) -> Choice:
        return self.pool.at(self.period_s)._replace(starts=self.starts)


class _Finished(NamedTuple):
    schedule: Schedule
    plan: int  # its number in the pool
    cost_s: float


class Timetabler:
    """Keeps no state beyond its planner's, so one ask always gets the same answer."""

    def __init__(self, planner: Planner, demand: FloatArray | None) -> None:
        self.planner, self.problem, self.demand = planner, planner.problem, demand
        self._inner, self._every = Stretches(self.problem), Stretches(self.problem, with_ends=True)

    def estimates_s(self, asks: Iterable[Ask], effort: Effort) -> list[float | None]:
        """About the travel time that `schedules` would reach, or None if no plan fits."""
        return [
            draft.cost_s if draft else None
            for batch, drafts in self._drafts(asks, effort)
            for draft in map(drafts.best, range(len(batch)))
        ]

    def schedules(self, asks: Iterable[Ask], effort: Effort) -> list[Schedule | None]:
        """None where no plan of the pool fits the period and the occupancy limit."""
        found: list[Schedule | None] = []
        for batch, drafts in self._drafts(asks, effort):
            ready = self._settled(batch, drafts, effort)
            found += (
                ready.get(k) or self._on_its_own(ask, drafts.all(k), effort)
                for k, ask in enumerate(batch)
            )
        return found

    def _drafts(self, asks: Iterable[Ask], effort: Effort) -> Iterator[tuple[list[Ask], Drafts]]:
        """In batches that it pays to search together."""
        batch, choices, cells = list[Ask](), list[Choice](), 0
        for ask in asks:
            batch.append(ask)
            choices.append(ask.choice())
            if (cells := cells + len(choices[-1].which) * self._inner.inner**2) > _MOST_CELLS:
                yield batch, self._searched(self._inner, choices, effort)
                batch, choices, cells = [], [], 0
        if batch:
            yield batch, self._searched(self._inner, choices, effort)

    def _searched(self, stretches: Stretches, choices: Sequence[Choice], effort: Effort) -> Drafts:
        frames = frames_of(stretches, choices, self.problem.rules.max_occupancy)
        return Drafts(Costs(self.problem, stretches, frames, self.demand), choices, effort)

    def _settled(
        self, asks: Sequence[Ask], drafts: Drafts, effort: Effort
    ) -> dict[int, Schedule | None]:
        """By ask, where the best draft may well be the answer."""
        by_arcs: dict[PlanArcs, list[tuple[int, int, float, FloatArray]]] = {}
        for k, (pool, period_s, _) in enumerate(() if self.problem.has_speeds else asks):
            if (draft := drafts.best(k)) and (pool.complete or not effort.widenings):
                own = k, pool.first + draft.plan, period_s, draft.times_s
                by_arcs.setdefault(pool.arcs, []).append(own)
        found: dict[int, Schedule | None] = {}
        for arcs, rows in by_arcs.items():
            numbers, plans, periods_s, times_s = zip(*rows, strict=True)
            columns = np.array(plans), np.array(periods_s, float), np.transpose(times_s)
            found |= zip(numbers, settled(self._inner, arcs, *columns), strict=True)
        return found

    def _on_its_own(self, ask: Ask, drafts: Sequence[Draft], effort: Effort) -> Schedule | None:
        best = self._finished(ask, drafts, effort)
        for _ in range(0 if ask.pool.complete else effort.widenings):
            if best is None or (wider := self._around(best, ask, effort)) is None:
                break
            best = wider
        return best.schedule.without_idle_slowing().without_idle_couplings() if best else None

    def _around(self, best: _Finished, ask: Ask, effort: Effort) -> _Finished | None:
        """The best of the plans that differ from this one in one thing, if that gains."""
        sketch = best.schedule.timing.plan.sketch
        pool = pool_around(self.planner, ask.pool.options, sketch, effort.picked_plans)
        wider = Ask(pool, ask.period_s, [_draft(self._inner, pool, best._replace(plan=0))])
        drafts = self._searched(self._inner, [wider.choice()], effort).all(0)
        found = self._finished(wider, drafts, effort)
        return found if found and found.cost_s * _SMALL_LOSS < best.cost_s else None

    def _finished(self, ask: Ask, drafts: Sequence[Draft], effort: Effort) -> _Finished | None:
        """If the holds at the corridor's ends spoil the drafts, those are searched as well."""
        found = self._set_in_time(self._inner, ask, drafts)
        if found and min(own.cost_s for own in found) > _SMALL_LOSS * drafts[0].cost_s:
            exact = ask._replace(starts=[_draft(self._every, ask.pool, own) for own in found])
            drafts = self._searched(self._every, [exact.choice()], effort).all(0)
            found += self._set_in_time(self._every, ask, drafts[:1])
        return min(found, key=lambda own: own.cost_s, default=None)

    def _set_in_time(
        self, stretches: Stretches, ask: Ask, drafts: Sequence[Draft]
    ) -> list[_Finished]:
        """The first draft that holds as it stands, and before it a few that had to be moved."""
        found, tried = list[_Finished](), set[int]()
        nodes = stretches.in_timing(ask.pool.options).tolist()
        for draft in (draft for draft in drafts if draft.plan not in tried):
            tried.add(draft.plan)
            wanted_s = dict(zip(nodes, draft.times_s.tolist(), strict=False))
            timing = Timing(self.problem, self.problem.drawn(ask.pool.sketch(draft.plan)))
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
    nodes = stretches.in_timing(pool.options)[: stretches.inner]
    return Draft(finished.plan, np.array(finished.schedule.times_s)[nodes], finished.cost_s)
