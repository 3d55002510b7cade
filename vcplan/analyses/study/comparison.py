"""Plans every variant under every level, and finds the best of them at each frequency."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import combinations

from vcplan.analyses.study.assessor import Assessor, Entry
from vcplan.analyses.study.contest import run_heats
from vcplan.analyses.study.crew import Crew
from vcplan.analyses.study.entrants import Entrants
from vcplan.analyses.study.outcome import Outcome
from vcplan.analyses.study.twins import Twins
from vcplan.model.base import HOUR_S
from vcplan.model.signalling import LEVELS, NORMS, VIRTUAL_COUPLING
from vcplan.planning.deadline import OutOfTimeError
from vcplan.planning.requirements import Variant
from vcplan.planning.schedule import cycles_at
from vcplan.planning.schedule import periods_s as clock_face_s
from vcplan.scoring.score import AS_GOOD, Prefer, recommended

MOST_FREQUENCIES = 12  # beyond that, the table goes in round steps
_FEW_VARIANTS = 16  # so few all get a thorough search
_LAST_FEW = 2


def round_steps(highest: int) -> range:
    """The whole cycles an hour at which levels are compared."""
    step = next(step for step in (1, 2, 5, 10, 20, 50, 100) if highest // step <= MOST_FREQUENCIES)
    return range(step, highest + 1, step)


class Comparison:
    """It keeps the best timetable found for each level, variant and period."""

    def __init__(
        self,
        crew: Crew,
        levels: Sequence[str],
        variants: Sequence[Variant],
        named: Collection[Variant] = (),
    ) -> None:
        self.crew, self.levels = crew, levels
        self._twins = Twins(crew.assessors[levels[-1]].problem, variants, named)
        self.named = list(dict.fromkeys(map(self._twins.planned_for, named)))
        # Those that are planned, which leaves out twins.
        self.variants = [stops for stops in variants if self._twins.planned_for(stops) == stops]
        self._few, self._every = len(self.variants) <= _FEW_VARIANTS, self.variants
        self._reached = {level: dict[Variant, Outcome]() for level in levels}
        self._plans = {level: dict[tuple[Variant, float], Outcome]() for level in levels}
        self._fastest: dict[str, dict[Variant, Outcome]] = {}
        self._compared_s = {level: set[float]() for level in levels}
        self._aside_s: set[float] = set()  # periods off the clock face, which are never advised
        self._thorough: set[tuple[str, Variant, float]] = set()

    def plan_at_highest(self) -> None:
        self.plan_each(lambda: False)
        self.plan_named()

    def plan_each(self, enough: Callable[[], bool], only: Iterable[Variant] | None = None) -> bool:
        """At its highest frequency. Says whether all were reached; another call carries on.

        From then on, `variants` are those that have been reached under every level.
        """
        wanted = [*self.named, *self._every] if only is None else map(self._twins.planned_for, only)
        first, thorough = dict.fromkeys(wanted), self._few and not self.crew.overtime
        asked = {k: [s for s in first if s not in own] for k, own in self._reached.items()}
        for level, own in self.crew.ask_some(enough, Assessor.at_highest, asked, thorough).items():
            self._reached[level].update(own)
        self.variants = [s for s in self._every if all(s in own for own in self._reached.values())]
        for level, outcomes in self._reached.items():
            self._fastest[level] = {stops: outcomes[stops] for stops in self.variants}
            self._keep(level, self._fastest[level].values(), thorough)
        return first.keys() <= self._fastest[self.levels[0]].keys()

    def plan_named(self, period_s: float | None = None) -> None:
        self._plan(self._entries(self.named, period_s), thorough=True)

    def plan_at(self, period_s: float) -> None:
        """Every variant that can run at this period."""
        self.plan_named(period_s)
        self._plan(self._entries(self.variants, period_s), self._few)

    def wrap_up(self, periods_s: Iterable[float]) -> None:
        """Where time has run out: make do with the plans in hand, and a few at these periods."""
        for period_s in periods_s:
            self._note_if_aside(period_s)
            entries = self._entries(self.variants, period_s)
            for level, own in entries.items():
                own.sort(key=lambda entry: self._fastest[level][entry.stops].score.travel)
                del own[_LAST_FEW:]
            self._plan(entries, thorough=False)
        for level, plans in self._plans.items():
            self._compared_s[level] = {period_s for _, period_s in plans}

    def compare_frequencies(self, prefer: Prefer, asked_s: float | None, whole: bool) -> None:
        """Unless `whole`, it skips those that cannot hold the recommended plan."""
        highest_s = {self._least_period_s(level) for level in self.levels}
        steps = round_steps(cycles_at(min(highest_s)))
        periods_s = {HOUR_S / cycles for cycles in steps} | highest_s | {asked_s or min(highest_s)}
        if not whole and prefer == "frequency":
            periods_s = highest_s
        while periods_s:
            self._compare(sorted(periods_s), whole)
            periods_s = set().union(*map(self._around_the_best_s, self.levels))

    def compare_at(self, period_s: float) -> None:
        """At one more period. Unless it is a clock-face one, only `no_more_often` tells of it."""
        self._note_if_aside(period_s)
        self._compare([period_s], whole=True)
        self.plan_named(period_s)

    def no_more_often(self, level: str, period_s: float) -> list[Outcome]:
        return [own for own in self._in_order(level, aside=True) if own.period_s >= period_s]

    def adopt_from_plainer_levels(self, only_the_best: bool = False) -> None:
        """A level is never shown worse than a plainer one whose timetable it could run."""
        ladder = sorted(
            set(self.levels) - {NORMS}, key=lambda k: (k == VIRTUAL_COUPLING, LEVELS.index(k))
        )
        for plainer, level in sorted(
            combinations(ladder, 2), key=lambda pair: ladder.index(pair[1])
        ):
            own, offers = self._plans[level], []
            winners = {outcome.period_s: outcome for outcome in self.table(level, aside=True)}
            for offer in (
                self.table(plainer, True) if only_the_best else self._plans[plainer].values()
            ):
                rival = own.get((offer.stops, offer.period_s)) or winners.get(offer.period_s)
                fastest = self._fastest[level][offer.stops]
                if rival and _clearly_better(offer, rival) and offer.period_s >= fastest.period_s:
                    offers.append((offer, fastest.capacity))
            self._keep(level, self.crew.ask(Assessor.adopted, {level: offers})[level], False)

    def at(self, level: str, stops: Variant, period_s: float | None) -> Outcome | None:
        """Without a period, at the variant's highest frequency."""
        fastest = self._fastest[level].get(self._twins.planned_for(stops))
        found = fastest and self._plans[level].get((fastest.stops, period_s or fastest.period_s))
        return found and self._twins.as_run_with(stops, found)

    def has(self, stops: Variant) -> bool:
        return self._twins.planned_for(stops) in self._fastest[self.levels[0]]

    def fastest(self, level: str) -> list[Outcome]:
        """The first plan of each variant at its highest frequency."""
        return list(self._fastest[level].values())

    def table(self, level: str, aside: bool = False) -> list[Outcome]:
        """The best plan at each frequency that was compared, the lowest frequency first."""
        best: dict[float, Outcome] = {}
        for outcome in self._in_order(level, aside):
            if outcome.period_s in self._compared_s[level]:
                rival = best.setdefault(outcome.period_s, outcome)
                best[outcome.period_s] = outcome if outcome.score.beats(rival.score) else rival
        return [best[period_s] for period_s in sorted(best, reverse=True)]

    def without_a_plan_s(self, level: str) -> list[float]:
        """Periods that were compared in vain, though a shorter one has a plan."""
        planned_s = {outcome.period_s for outcome in self.table(level)}
        return sorted(self._compared_s[level] - planned_s - self._aside_s, reverse=True)

    def recommended(
        self, level: str, prefer: Prefer, period_s: float | None, among: Collection[Variant] = ()
    ) -> Outcome | None:
        """From those `among` if any of them can run."""
        plans = [own for own in self._in_order(level) if period_s in (None, own.period_s)]
        plans = [own for own in plans if own.stops in among] or plans
        return recommended(plans, lambda own: own.score, prefer) if plans else None

    def _in_order(self, level: str, aside: bool = False) -> list[Outcome]:
        """Of the variants, so that ties do not depend on what was planned first."""
        number = {stops: k for k, stops in enumerate(self.variants)}
        plans = (o for o in self._plans[level].values() if aside or o.period_s not in self._aside_s)
        return sorted(plans, key=lambda own: number[own.stops])

    def _least_period_s(self, level: str) -> float:
        """Of the variants that leave the fewest pairs without a journey."""
        fastest = min(self._fastest[level].values(), key=lambda own: own.score.rank("frequency"))
        return fastest.period_s

    def _note_if_aside(self, period_s: float) -> None:
        if period_s != next(clock_face_s(period_s)):
            self._aside_s.add(period_s)

    @cached_property
    def _entrants(self) -> Entrants:
        return Entrants(self.crew, self._fastest)

    def _compare(self, periods_s: Sequence[float], whole: bool) -> None:
        wanted = []
        self._entrants.prepare(periods_s)
        for level in self.levels:
            good = min(own.score.travel for own in self._plans[level].values()).allowing(AS_GOOD)
            least_s, compared_s = self._least_period_s(level), self._compared_s[level]
            for period_s in (own for own in periods_s if own >= least_s and own not in compared_s):
                compared_s.add(period_s)
                if (
                    whole
                    or period_s == least_s
                    or self._entrants.could_reach(level, period_s, good)
                ):
                    wanted.append((level, period_s))
        contests = self._entrants.contests(wanted)
        run_heats(self.crew, contests)
        finalists = {level: list[Entry]() for level in self.levels}
        for contest in contests:
            finalists[contest.level] += contest.finalists()
        self._plan(finalists, thorough=True)

    def _around_the_best_s(self, level: str) -> set[float]:
        """What round steps leave out that could be recommended: the best plan's own frequency,
        and the one below it."""
        plans = self._plans[level].values()
        lowest = min(plans, key=lambda own: own.score.rank("travel-time"))
        best = recommended(list(plans), lambda own: own.score, "travel-time")
        periods_s = {lowest.period_s, best.period_s}
        if (cycles := best.score.applied_cycles) > 1:
            periods_s.add(HOUR_S / (cycles - 1))
        least_s = self._least_period_s(level)
        return {own for own in periods_s - self._compared_s[level] if own >= least_s}

    def _entries(
        self, variants: Iterable[Variant], period_s: float | None
    ) -> dict[str, list[Entry]]:
        return {
            level: [
                Entry.of(own, period_s or own.period_s)
                for own in filter(None, map(fastest.get, variants))
                if own.period_s <= (period_s or own.period_s)
            ]
            for level, fastest in self._fastest.items()
        }

    def _plan(self, by_level: Mapping[str, Sequence[Entry]], thorough: bool) -> None:
        """Those that have not had such a search yet."""

        def is_new(level: str, entry: Entry) -> bool:
            key = entry.stops, entry.period_s
            return (
                (level, *key) not in self._thorough if thorough else key not in self._plans[level]
            )

        entries = {
            level: [(e, self._fastest[level][e.stops].capacity) for e in own if is_new(level, e)]
            for level, own in by_level.items()
        }
        found = self.crew.ask_some(lambda: False, Assessor.at_periods, entries, thorough)
        for level, own in found.items():
            self._keep(level, (outcome for _, outcome in own), thorough)
        if any(len(found[level]) < len(own) for level, own in entries.items()):
            raise OutOfTimeError

    def _keep(self, level: str, outcomes: Iterable[Outcome | None], thorough: bool) -> None:
        for outcome in filter(None, outcomes):
            key = outcome.stops, outcome.period_s
            before = self._plans[level].get(key)
            if before is None or outcome.score.beats(before.score):
                self._plans[level][key] = outcome
            if thorough:
                self._thorough.add((level, *key))


def _clearly_better(one: Outcome, other: Outcome) -> bool:
    travel = one.score.travel
    return travel._replace(mean_min=travel.mean_min + 0.005) < other.score.travel
