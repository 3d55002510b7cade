"""What-if cases: the same question put to many versions of a corridor."""

import os
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from vcplan.analyses.study.assessor import Assessor
from vcplan.analyses.study.comparison import Comparison
from vcplan.analyses.study.crew import Assessors, Crew, assessor_for
from vcplan.analyses.study.findings import VariantRow, shortest_of
from vcplan.headway.pair import pair_headway
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InfeasibleError, InputError, UnsafePlanError
from vcplan.model.limits import MAX_VARIANTS
from vcplan.model.patterns import Patterns
from vcplan.planning.requirements import Requirements, Variant
from vcplan.planning.variants import all_variants, count_variants
from vcplan.running.profile import FloatArray
from vcplan.running.train_spec import TrainSpec
from vcplan.scoring.score import Prefer

_last = threading.local()  # a cluster's worker runs several cases at once


class Failure(NamedTuple):
    """Why a case has no answer."""

    status: str  # infeasible or failed
    reason: str

    @classmethod
    def of(cls, error: BaseException) -> "Failure":
        if isinstance(error, InputError):  # the reason goes into a report that others read
            error = InputError(error.cause, error.remedy, os.path.basename(error.place))
        expected = isinstance(error, InputError | InfeasibleError)
        reason = " ".join((str(error) if expected else repr(error)).split())
        return cls("infeasible" if isinstance(error, InfeasibleError) else "failed", reason)


class Best(NamedTuple):
    """The recommended plan of one case."""

    row: VariantRow
    highest_cycles_per_hour: float


Answer = Best | float | Failure


@dataclass(frozen=True)
class Case:
    """One version of the corridor and its trains, and the question put to it."""

    corridor: Corridor
    patterns: Patterns
    level: str
    demand: FloatArray | None
    question: Callable[["Case"], Answer]

    def assessor(self) -> Assessor:
        earlier = getattr(_last, "problem", None)
        assessor = assessor_for(self.corridor, self.patterns, self.level, self.demand, earlier)
        _last.problem = assessor.problem
        return assessor


@dataclass(frozen=True)
class BestVariant:
    """Asks which plan a study would recommend."""

    levels: tuple[str, ...]
    among: tuple[Variant, ...] | None  # None lists them all
    named: tuple[Variant, ...]
    prefer: Prefer

    def __call__(self, case: Case) -> Best:
        wanted = Requirements(case.corridor, case.patterns, self.levels)
        wanted.check_calls()
        if self.among is None and (count := count_variants(wanted)) > MAX_VARIANTS:
            raise InputError(f"{count:,} variants are too many to list.", "Name some: --variants.")
        variants = all_variants(wanted) if self.among is None else _allowed(wanted, self.among)
        assessors = Assessors(case.corridor, case.patterns, case.demand)
        assessor = assessors.by_level[case.level] = case.assessor()
        named = [stops for stops in self.named if stops in variants]
        comparison = Comparison(Crew(assessors), [case.level], variants, named)
        comparison.plan_at_highest()
        comparison.compare_frequencies(self.prefer, None, whole=False)
        best = comparison.recommended(case.level, self.prefer, None)
        assert best is not None  # every variant has a plan at its highest frequency
        assessor.check_compressed(assessor.in_full(best))
        shortest = shortest_of(comparison.fastest(case.level))
        return Best(VariantRow("", case.level, best), shortest.cycles_per_hour)


@dataclass(frozen=True)
class VariantFigure:
    """Asks for the cycle or the travel time of given stops."""

    stops: Variant
    travel_time: bool  # in minutes; otherwise the cycle in seconds

    def __call__(self, case: Case) -> float:
        _allowed(Requirements(case.corridor, case.patterns, [case.level]), [self.stops])
        assessor = case.assessor()
        (outcome,) = assessor.at_highest([self.stops], thorough=self.travel_time)
        figure = outcome.score.gtt_min if self.travel_time else outcome.capacity.cycle_s
        if figure is None:
            raise InfeasibleError("a pair of stations has no journey.")
        return figure


@dataclass(frozen=True)
class PairHeadway:
    """Asks for the minimum headway of two trains."""

    specs: tuple[TrainSpec, TrainSpec]

    def __call__(self, case: Case) -> float:
        rules, corridor = case.patterns.rules, case.corridor
        stations = tuple(
            station.model_copy(update={"dwell_s": dwell_s})
            for station, dwell_s in zip(
                corridor.stations, corridor.dwells_s(rules.dwell_s), strict=True
            )
        )
        corridor = corridor.model_copy(update={"stations": stations})
        found, _ = pair_headway(
            corridor, case.level, self.specs, None, rules.supplement, driving=rules.driving
        )
        return round(found.headway_s, 3)


def answers(batch: Sequence[tuple[int, Case]]) -> list[tuple[int, Answer]]:
    found: list[tuple[int, Answer]] = []
    for number, case in batch:
        try:
            found.append((number, case.question(case)))
        except UnsafePlanError:  # no answer of this run can be trusted
            raise
        except Exception as error:  # whatever else it is, the other cases go on
            forget()
            found.append((number, Failure.of(error)))
    return found


def forget() -> None:
    _last.problem = None


def _allowed(wanted: Requirements, variants: Sequence[Variant]) -> list[Variant]:
    allowed = [
        stops
        for stops in variants
        if all(
            set(s.calls) <= set(own) <= {*s.calls, *s.optional}
            for s, own in zip(wanted.services, stops, strict=True)
        )
        and wanted.met_by(stops)
    ]
    if not allowed:
        raise InfeasibleError("the chosen stops do not fit the platforms or the requirements.")
    return allowed
