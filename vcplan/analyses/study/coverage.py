"""Which variants a study covers in the time that it has, and their plans."""

from collections.abc import Sequence
from contextlib import ExitStack
from typing import NamedTuple

from vcplan.analyses.common.arguments import Progress
from vcplan.analyses.common.cluster import Cluster, connected
from vcplan.analyses.common.workers import cores
from vcplan.analyses.study.brief import Brief, finishing_s
from vcplan.analyses.study.comparison import Comparison
from vcplan.analyses.study.crew import Assessors, Crew
from vcplan.analyses.study.listing_pace import ListingPace
from vcplan.analyses.study.names import VariantNames
from vcplan.analyses.study.shortlist import most_planned, shortlist
from vcplan.model.base import HOUR_S
from vcplan.model.errors import InfeasibleError
from vcplan.model.limits import MAX_VARIANTS
from vcplan.planning.deadline import Deadline, OutOfTimeError
from vcplan.planning.requirements import Requirements, Variant
from vcplan.planning.variants import count_variants
from vcplan.report.words import large_number
from vcplan.scoring.score import pareto

_PLANS_PER_WORKER = 100  # fewer do not repay starting a process
_SOLVED_PER_WORKER, _JOINT_PER_WORKER = 10, 3
_FEW = 50  # variants, which a search would only list again
_MOST_WORKERS = 8
# Shares of the time left: for a search, and for listing more variants after it.
_SEARCHING, _LISTING = 0.45, 0.5
_WRITING_S = 1.2e-4  # for a row of the report
_SEARCHED_EFFORT = 0.3  # where variants are too many to list, cycles are large too
_STARTS = 8  # that a listing which is given up hands to the search


class Covered(NamedTuple):
    """The variants that have plans, with their names."""

    comparison: Comparison
    names: dict[Variant, str]
    searched: bool  # whether some combinations of stops are left out
    partial: bool  # whether it was cut short
    caveat: str | None  # says so, in either case
    chosen: tuple[str, ...]  # the variants that were asked for by name


class Coverage:
    """It lists the variants if it can, and otherwise searches."""

    def __init__(
        self,
        assessors: Assessors,
        wanted: Requirements,
        levels: Sequence[str],
        brief: Brief,
        today_s: float | None,
        progress: Progress | None,
    ) -> None:
        self.assessors, self.wanted, self.levels, self.brief = assessors, wanted, levels, brief
        self.naming, self._caveats = VariantNames(wanted), list[str]()
        self._today_s, self._progress, self._count = today_s, progress, count_variants(wanted)
        self._asked_s = list(filter(None, (brief.period_s, today_s)))
        self._cluster: Cluster | None = None
        self._chosen = self.naming.chosen(brief.variants)

    def covered(self) -> Covered:
        deadline, assessors = self.brief.deadline, self.assessors
        kept_s = len(self.levels) * finishing_s(assessors.corridor, assessors.patterns)
        with ExitStack() as stack:
            stack.enter_context(deadline.at_most(deadline.left_s - kept_s))
            if self.brief.cluster is not None:
                self._cluster = stack.enter_context(connected(self.brief.cluster))
            return self._covered()

    def _covered(self) -> Covered:
        if self._chosen:
            return self._compared(self._chosen_and_base())
        listed, jointly = self.naming.listed, self.assessors.solve_jointly
        most = most_planned(self.brief.limit_s, len(self.levels)) if jointly else MAX_VARIANTS
        if self._count <= most or 0 < len(listed) <= most:
            return self._compared(listed)
        if jointly:
            return self._compared(self._shortlisted(most))
        limit_s = min(self.brief.limit_s, _SEARCHING * self.brief.deadline.left_s)
        names = self.naming.searched(self._searched(limit_s, []), {})
        self._caveats.append(
            f"There are {large_number(self._count)} combinations of stops, more than the "
            f"{MAX_VARIANTS:,} that can be listed. The study covers {len(names)}: the named ones, "
            f"and those that a search of at most {limit_s:.3g} s found for each frequency and for "
            "the shortest cycle. Better ones may exist."
        )
        return self._compared(names)

    def _chosen_and_base(self) -> dict[Variant, str]:
        names, base = dict(self._chosen), self.wanted.full_stop()
        with_base = base not in names and base in self.naming.named and self.wanted.met_by(base)
        if with_base:
            names = {base: self.naming.named[base], **names}
        if self._count > MAX_VARIANTS and not self.assessors.solve_jointly:
            self.assessors.effort = _SEARCHED_EFFORT
        if len(names) < (count := len(self.naming.listed) or self._count):
            self._caveats.append(
                f"This study covers only {len(names):,} of the {large_number(count)} combinations "
                f"of stops: what was asked for by name{', and the base' * with_base}. Better ones "
                "may exist. Each timetable was searched anew, with the longer search, so its "
                "figures can differ slightly from those in the whole study."
            )
        return names

    def _shortlisted(self, most: int) -> dict[Variant, str]:
        assessor, naming = self.assessors[self.levels[-1]], self.naming
        limit_s = assessor.solver_limit_s
        assessor.solver_limit_s = min(limit_s, self.brief.deadline.left_s / 5)
        found = shortlist(assessor, self.wanted, list(naming.named), self._asked_s, most)
        assessor.solver_limit_s = limit_s
        names = naming.listed or naming.searched(found, {})
        names = {stops: name for stops, name in names.items() if stops in found}
        self._caveats.append(
            f"Each timetable here takes the solver, so the study covers {len(names)} of the "
            f"{large_number(self._count)} combinations of stops: the named ones, the one with the "
            "shortest cycle found, and those that promise the lowest travel time. Better ones may "
            "exist; a longer --time-limit takes in more."
        )
        return names

    def _searched(self, limit_s: float, starts: Sequence[Variant]) -> list[Variant]:
        from vcplan.analyses.study.design import Designer  # loads the solver, which is slow

        self.assessors.effort = _SEARCHED_EFFORT
        found = [*filter(self.wanted.met_by, self.naming.named), *starts]
        asked, deadline = [HOUR_S / period_s for period_s in self._asked_s], self.brief.deadline
        with deadline.at_most(limit_s):
            for number, level in enumerate(self.levels):
                if self._progress:
                    self._progress(number, len(self.levels))
                designer = Designer(self.assessors, level, self.wanted, deadline, self.brief.seed)
                with designer.problem.stage(deadline, 1 / (len(self.levels) - number)):
                    deadline.check()
                    found += designer.front(found, asked)
        if not found:
            raise InfeasibleError(
                "none was found in time.\nRaise --time-limit, or relax the requirements."
            )
        return found

    def _compared(self, names: dict[Variant, str]) -> Covered:
        deadline = self.brief.deadline
        named = [stops for stops in self._chosen | self.naming.named if stops in names]
        kept_s = min(deadline.left_s / 10, _WRITING_S * len(names) * len(self.levels))
        with deadline.at_most(deadline.left_s - kept_s), self._crew(len(names)) as crew:
            comparison = Comparison(crew, self.levels, list(names), named)
            may_search = not (self._caveats or self.assessors.solve_jointly or len(names) < _FEW)
            pace = ListingPace(crew, self.brief.limited and may_search)
            whole = comparison.plan_each(pace.enough)
            if pace.gave_up and not (whole or deadline.interrupted):
                whole = self._searched_and_listed(comparison, names)
            if partial := not (whole and self._finished(comparison)):
                self._cut_short(comparison, names, whole)
        reached = {stops: name for stops, name in names.items() if comparison.has(stops)}
        caveat = " ".join(self._caveats) or None
        left_out = len(reached) < (len(self.naming.listed) or self._count)
        chosen = tuple(name for stops, name in self._chosen.items() if stops in reached)
        return Covered(comparison, reached, left_out, partial, caveat, chosen)

    def _searched_and_listed(self, comparison: Comparison, names: dict[Variant, str]) -> bool:
        """What a search finds, and then as much of the list as there is time for."""
        deadline = self.brief.deadline
        found = self._searched(_SEARCHING * deadline.left_s, self._leaders(comparison))
        if not comparison.plan_each(lambda: False, only=filter(names.__contains__, found)):
            return False
        listing = Deadline(_LISTING * deadline.left_s)
        if not comparison.plan_each(lambda: not listing.left_s):
            self._caveats.append(
                f"Listing all {len(names):,} combinations of stops would not fit the time limit. "
                f"The study covers {sum(map(comparison.has, names)):,}: the named ones, those that "
                "a search found, and as many others as there was time for. Better ones may exist, "
                "and more trains may fit."
            )
        return True

    def _crew(self, variants: int) -> Crew:
        size = self.assessors.batch_size(self.levels[-1])
        per_worker = min(_PLANS_PER_WORKER, max(_SOLVED_PER_WORKER, 2 * size))
        per_worker = _JOINT_PER_WORKER if self.assessors.solve_jointly else per_worker
        count = max(1, min(cores(), _MOST_WORKERS, variants * len(self.levels) // per_worker))
        count = self.brief.workers or count
        return Crew(self.assessors, count, self.brief.deadline, self._cluster, self._progress)

    def _leaders(self, comparison: Comparison) -> list[Variant]:
        """Of the variants that were listed, the best for their frequency."""
        found = []
        for outcomes in filter(None, map(comparison.fastest, self.levels)):
            front = pareto([own.score for own in outcomes])
            found += [own.stops for own, on_it in zip(outcomes, front, strict=True) if on_it][
                :_STARTS
            ]
        return found

    def _finished(self, comparison: Comparison) -> bool:
        """Whether there was time to compare all frequencies."""
        brief = self.brief
        try:
            comparison.plan_named()
            comparison.compare_frequencies(brief.prefer, brief.period_s, whole=True)
            if brief.period_s:
                comparison.plan_at(brief.period_s)
            if self._today_s:
                comparison.compare_at(self._today_s)
            comparison.adopt_from_plainer_levels()
        except OutOfTimeError:
            return False
        return True

    def _cut_short(self, comparison: Comparison, names: dict[Variant, str], whole: bool) -> None:
        interrupted = self.brief.deadline.interrupted
        if interrupted and not comparison.variants:
            raise KeyboardInterrupt
        with comparison.crew.whatever_the_time():
            if not comparison.variants:
                comparison.plan_each(lambda: False, only=(comparison.named or list(names))[:1])
            comparison.wrap_up(self._asked_s)
            comparison.adopt_from_plainer_levels(only_the_best=True)
        why = "it was interrupted" if interrupted else "the time limit was reached"
        if whole:
            self._caveats.insert(
                0, f"This study is partial: {why} before every frequency was compared."
            )
            return
        every = large_number(self._count) if self._caveats else f"{len(names):,}"
        self._caveats = [
            f"This study is partial: {why}, so it has {sum(map(comparison.has, names)):,} of "
            f"{every} variants. Better ones may exist, and more trains may fit."
        ]
