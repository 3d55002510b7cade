"""Which variants enter the contest at each period, without bounding all of them at every one.

A variant's bound is the least of some sums that each grow in a straight line with the period. So it
is concave, and lies on or above the chord between any two periods. Among many variants it is worked
out at three periods, and then exactly only where the chord leaves hope.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from vcplan.analyses.study.assessor import Assessor, Entry
from vcplan.analyses.study.contest import Contest, run_wave
from vcplan.analyses.study.crew import Crew
from vcplan.analyses.study.outcome import Outcome
from vcplan.model.base import HOUR_S
from vcplan.planning.requirements import Variant
from vcplan.running.profile import FloatArray
from vcplan.scoring.score import TravelTime

_FEW = 1000  # so few variants are bounded at every period
_FIRST, _FIRST_WAVE = 32, 8  # of many: those that enter first, and are estimated first
_KNOWN = 6  # of those whose highest frequency it is, the best
_ROUNDING_MIN = 0.001
_UNREACHABLE_MIN = 1e6  # for each such pair, so that one number orders travel times


class Entrants:
    """`fastest` has, by level, the same variants at their highest frequency."""

    def __init__(self, crew: Crew, fastest: Mapping[str, Mapping[Variant, Outcome]]) -> None:
        self._crew, self._outcomes = crew, {k: list(own.values()) for k, own in fastest.items()}
        self._least_s = {
            k: np.array([o.period_s for o in own]) for k, own in self._outcomes.items()
        }
        self._many = max(map(len, fastest.values())) > _FEW
        self._bounds: dict[str, dict[float, FloatArray]] = {level: {} for level in fastest}

    def prepare(self, periods_s: Sequence[float]) -> None:
        if self._many:
            least_s = min(float(own.min()) for own in self._least_s.values())
            most_s = max(HOUR_S, 2 * least_s)
            periods_s = [least_s, math.sqrt(least_s * most_s), most_s]
        if new_s := [own for own in periods_s if own not in next(iter(self._bounds.values()))]:
            variants = {k: [o.stops for o in own] for k, own in self._outcomes.items()}
            for level, bounds in self._crew.ask(Assessor.bounds, variants, new_s).items():
                by_period = (np.array(bounds) @ (_UNREACHABLE_MIN, 1.0)).T
                self._bounds[level] |= zip(new_s, by_period, strict=True)

    def could_reach(self, level: str, period_s: float, travel: TravelTime) -> bool:
        fitting = self._least_s[level] <= period_s
        return bool((self._bound(level, period_s)[fitting] <= _number(travel)).any())

    def contests(self, wanted: Sequence[tuple[str, float]]) -> list[Contest]:
        """By level and period, each with all that could win it."""
        contests = [Contest(*own) for own in wanted]
        waiting = [self._opened(contest) for contest in contests]
        if self._many:
            for contest, own in zip(contests, waiting, strict=True):
                self._enter(contest, own[:_FIRST])
            run_wave(self._crew, contests, _FIRST_WAVE, with_solver=True)
        for contest, own in zip(contests, waiting, strict=True):
            rest = own[_FIRST:] if self._many else own
            if ranking := contest.ranking():
                bounds = self._bound(contest.level, contest.period_s)
                rest = rest[bounds[rest] < _number(ranking[0][0])]
            self._enter(contest, rest)
        return contests

    def _opened(self, contest: Contest) -> np.ndarray:
        """Enters those that are planned at its period. Gives the others that fit, best first."""
        level, period_s = contest.level, contest.period_s
        planned = (
            self._outcomes[level][k] for k in np.flatnonzero(self._least_s[level] == period_s)
        )
        for outcome in sorted(planned, key=lambda own: own.score.travel)[:_KNOWN]:
            contest.enter(Entry.of(outcome, period_s), outcome.score.travel)
            contest.estimates[outcome.stops] = outcome.score.travel
        others = np.flatnonzero(self._least_s[level] < period_s)
        return others[self._bound(level, period_s)[others].argsort(kind="stable")]

    def _enter(self, contest: Contest, which: np.ndarray) -> None:
        level, period_s = contest.level, contest.period_s
        outcomes = [self._outcomes[level][k] for k in which]
        if period_s in self._bounds[level]:
            bounds = list(map(_travel, self._bounds[level][period_s][which].tolist()))
        else:
            asked = {level: [own.stops for own in outcomes]}
            bounds = [own for (own,) in self._crew.ask(Assessor.bounds, asked, [period_s])[level]]
        for outcome, bound in zip(outcomes, bounds, strict=True):
            contest.enter(Entry.of(outcome, period_s), bound)

    def _bound(self, level: str, period_s: float) -> FloatArray:
        """By variant. No bound falls as the period grows."""
        known = self._bounds[level]
        if period_s in known:
            return known[period_s]
        below_s = max(own for own in known if own < period_s)
        above_s = min((own for own in known if own > period_s), default=below_s)
        share = (period_s - below_s) / (above_s - below_s) if above_s > below_s else 0.0
        return known[below_s] + share * (known[above_s] - known[below_s]) - _ROUNDING_MIN


def _number(travel: TravelTime) -> float:
    return travel.unreachable_pairs * _UNREACHABLE_MIN + travel.mean_min


def _travel(number: float) -> TravelTime:
    unreachable, mean_min = divmod(number, _UNREACHABLE_MIN)
    return TravelTime(int(unreachable), round(mean_min, 3))
