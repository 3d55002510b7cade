"""Which variant has the lowest travel time at one period, without planning them all.

Each has a bound that none of its timetables can beat. They are estimated in order of that bound,
until the next bound is no better than the best estimate. The best few then deserve a thorough
search.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from vcplan.analyses.study.assessor import Assessor, Entry, Prospect
from vcplan.analyses.study.crew import Crew
from vcplan.planning.requirements import Variant
from vcplan.scoring.score import TravelTime

_FIRST_WAVE = 8
_FINALISTS, _WITHIN = 6, 1.03  # at most so many, within this factor of the best estimate


@dataclass
class Contest:
    """The variants that can run at one period, with a bound and an estimate for each."""

    level: str
    period_s: float
    entries: dict[Variant, Entry] = field(default_factory=dict)
    bounds: dict[Variant, TravelTime] = field(default_factory=dict)
    estimates: dict[Variant, TravelTime | None] = field(default_factory=dict)  # None: no plan
    ruled_out: set[Variant] = field(default_factory=set)

    def enter(self, entry: Entry, bound: TravelTime) -> None:
        self.entries[entry.stops], self.bounds[entry.stops] = entry, bound

    def record(self, estimate: Prospect) -> None:
        stops, mean_min = estimate.entry.stops, estimate.mean_min
        self.entries[stops] = estimate.entry
        self.estimates[stops] = (
            None if mean_min is None else self.bounds[stops]._replace(mean_min=mean_min)
        )
        if estimate.ruled_out:
            self.ruled_out.add(stops)

    def ranking(self) -> list[tuple[TravelTime, Variant]]:
        """Of those with a plan, the best first."""
        found = ((travel, stops) for stops, travel in self.estimates.items() if travel)
        return sorted(found, key=lambda pair: pair[0])

    def hopefuls(self, count: int) -> list[Entry]:
        """The next to estimate."""
        best = min(filter(None, self.estimates.values()), default=None)
        waiting = [
            stops
            for stops, bound in self.bounds.items()
            if stops not in self.estimates and (best is None or bound < best)
        ]
        return [
            self.entries[stops] for stops in sorted(waiting, key=self.bounds.__getitem__)[:count]
        ]

    def finalists(self) -> list[Entry]:
        ranking = self.ranking()[:_FINALISTS]
        return [
            self.entries[stops]
            for travel, stops in ranking
            if travel <= ranking[0][0]._replace(mean_min=_WITHIN * ranking[0][0].mean_min)
        ]

    @property
    def bound(self) -> TravelTime | None:
        """That none of its variants can beat; None if all are ruled out."""
        return min((b for s, b in self.bounds.items() if s not in self.ruled_out), default=None)


def run_heats(crew: Crew, contests: Sequence[Contest], with_solver: bool = True) -> None:
    """Estimates every hopeful, in waves that double."""
    count = _FIRST_WAVE
    if crew.assessors.solve_jointly:  # too dear for all, and waits at loops make the bounds weak
        run_wave(crew, contests, _FINALISTS, with_solver)
        return
    while run_wave(crew, contests, count, with_solver):
        count = min(2 * count, 32 * _FIRST_WAVE)


def run_wave(crew: Crew, contests: Iterable[Contest], count: int, with_solver: bool) -> bool:
    """Whether any hopeful was left to estimate."""
    by_period = {(contest.level, contest.period_s): contest for contest in contests}
    entries: dict[str, list[Entry]] = {}
    for contest in by_period.values():
        entries.setdefault(contest.level, []).extend(contest.hopefuls(count))
    for own in entries.values():
        own.sort(key=lambda entry: entry.stops)  # a variant's plans are then listed once
    for level, estimates in crew.ask(Assessor.estimates, entries, with_solver).items():
        for estimate in estimates:
            by_period[level, estimate.entry.period_s].record(estimate)
    return any(entries.values())
