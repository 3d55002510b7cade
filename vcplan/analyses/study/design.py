"""Searches the stops under one level, where there are too many to list."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from vcplan.analyses.study.at_frequency import LISTED, AtFrequency
from vcplan.analyses.study.comparison import round_steps
from vcplan.analyses.study.crew import Assessors, Crew
from vcplan.analyses.study.railway_assess import RailwayAssessor
from vcplan.planning.deadline import Deadline
from vcplan.planning.passengers.least_legs import LeastLegs
from vcplan.planning.requirements import Requirements, Variant, transfer_pairs
from vcplan.planning.schedule import cycles_at, periods_s
from vcplan.planning.search.rings import Rings
from vcplan.planning.search.shortest import Report, Shortest
from vcplan.planning.variants import all_variants, count_variants

_TRANSFER_LIMITS = 3


class Designer:
    """The searches over stops under one level, which share their tables."""

    def __init__(
        self, assessors: Assessors, level: str, wanted: Requirements, deadline: Deadline, seed: int
    ) -> None:
        self.crew, self.assessor = Crew(assessors), assessors[level]
        self.planner, self.problem = self.assessor.planner, self.assessor.problem
        self.wanted, self.deadline, self.seed = wanted, deadline, seed
        self.rings = Rings(self.problem)

    @cached_property
    def legs(self) -> list[LeastLegs]:
        """Of the way out, and of any way back."""
        if isinstance(self.assessor, RailwayAssessor):
            return list(map(LeastLegs, self.assessor.railway.ways))
        return [LeastLegs(self.problem)]

    def shortest(
        self,
        report: Report | None = None,
        wanted: Requirements | None = None,
        thorough: bool = True,
    ) -> Shortest:
        search = Shortest(
            self.planner, self.rings, wanted or self.wanted, self.deadline, self.seed, report
        )
        search.run(thorough)
        return search

    def at_frequency(self, cycles: float, report: Report | None = None) -> AtFrequency:
        return AtFrequency(
            self.crew,
            self.rings,
            self.legs[0],
            self.wanted,
            self.deadline,
            self.seed,
            cycles,
            report,
        )

    def front(self, known: Sequence[Variant] = (), asked: Sequence[float] = ()) -> list[Variant]:
        """The shortest cycle, the best at each frequency, and short cycles with fewer transfers.

        The cycles an hour that are `asked` for get the most time.
        """
        if count_variants(self.wanted) <= LISTED // 5:
            return all_variants(self.wanted)
        fastest = None
        with self.problem.stage(self.deadline, 0.3):
            fastest = self.shortest(thorough=False).best
        if fastest is None:
            return []
        found, limit_s = [fastest.plan.stops], self.assessor.solver_limit_s
        least_s = max(fastest.cycle_s, fastest.occupation_s / self.problem.rules.max_occupancy)
        highest = cycles_at(next(periods_s(least_s)))
        frequencies = sorted({*round_steps(highest), highest, *asked} - {0}, reverse=True)
        with self.problem.stage(self.deadline, 0.85):
            found += self._for_passengers(frequencies, [*found, *known], asked)
        self.assessor.solver_limit_s = limit_s
        limits = _spread(transfer_pairs(self.wanted.full_stop()), transfer_pairs(found[0]) - 1)
        for left, limit in zip(range(len(limits), 0, -1), limits, strict=True):
            with self.problem.stage(self.deadline, 1 / left):
                wanted = self.wanted.tightened(max_transfer_pairs=limit)
                if wanted.met_by(wanted.full_stop()):
                    best = self.shortest(wanted=wanted, thorough=False).best
                    found += [best.plan.stops] if best else []
        return list(dict.fromkeys(found))

    def _for_passengers(
        self, frequencies: Sequence[float], starts: Sequence[Variant], asked: Sequence[float]
    ) -> list[Variant]:
        """All are annealed, the highest first. The time left goes to climbing, the best first."""
        searches = {cycles: self.at_frequency(cycles) for cycles in frequencies}

        def leaders() -> list[Variant]:
            return [stops for s in searches.values() for _, stops in s.contest.ranking()[:2]]

        with self.problem.stage(self.deadline, 0.6):
            for done, search in enumerate(searches.values()):
                with self.problem.stage(self.deadline, min(1.0, 2 / (len(searches) - done + 1))):
                    search.improve([*leaders()[::-1], *starts], effort=3)
        hopeful = [cycles for cycles, search in searches.items() if search.contest.ranking()]
        hopeful.sort(key=lambda k: (k not in asked, searches[k].contest.ranking()[0][0]))
        for cycles in hopeful:
            with self.problem.stage(self.deadline, 1.0 if cycles == hopeful[-1] else 0.5):
                searches[cycles].climb()
        return leaders()


def _spread(first: int, last: int) -> list[int]:
    points = np.linspace(first, last, _TRANSFER_LIMITS + 1)[:-1] if first <= last else ()
    return sorted({round(point) for point in points})
