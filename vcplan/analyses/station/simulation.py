"""Monte Carlo of a station: other occupations, scheduled arrivals, and trains that wait."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple

import numpy as np

from vcplan.analyses.common.chance import (
    DISTRIBUTIONS,
    WARM_UP_H,
    Disturbance,
    SampleMean,
    estimate,
)
from vcplan.analyses.station.dispatch import dispatch
from vcplan.analyses.station.model import StationLine, members, users_of
from vcplan.model.base import HOUR_S
from vcplan.planning.deadline import Deadline
from vcplan.running.profile import FloatArray

RUNS = 20
_LEAST_RUNS = 3  # that give an interval, if time runs out


@dataclass(frozen=True)
class Setting:
    """How trains arrive and occupy their routes in a simulation."""

    hours: float
    seed: int
    distribution: str = "exponential"  # of occupations
    entry: Disturbance | None = None  # lateness against the schedule; None for random arrivals
    wait: bool = False

    def window_s(self, lines: Sequence[StationLine]) -> tuple[float, float, float]:
        """When each run starts to count, when it stops counting, and when its arrivals end."""
        run_s, longest_s = self.hours * HOUR_S / RUNS, max(line.occupation_s for line in lines)
        late_s = self.entry.mean_s if self.entry else 0
        margin_s = max(WARM_UP_H * HOUR_S, 10 * longest_s, 10 * late_s)
        # Queues take far longer to build up than routes to fill.
        from_s = max(margin_s, run_s / 4 * self.wait)
        return from_s, from_s + run_s, from_s + run_s + margin_s * self.wait

    def trains(self, lines: Sequence[StationLine]) -> float:
        return RUNS * self.window_s(lines)[2] * sum(1 / line.interval_s for line in lines)


class Observed(NamedTuple):
    """Of one line or of all. Figures by train are None if none arrived."""

    busy: SampleMean
    accepted: SampleMean | None  # found the route free
    delay_s: SampleMean | None
    settles: bool


@dataclass(frozen=True)
class Simulated:
    """What a simulation saw, in all and by line."""

    setting: Setting
    trains: int
    overall: Observed
    lines: list[Observed]
    blocking: dict[str, SampleMean | None]  # by element
    runs: int = RUNS

    @property
    def hours(self) -> float:
        return self.setting.hours * self.runs / RUNS


class _Tally(NamedTuple):
    """Sums by line, or for `blocked` by element. Stacked, they are by run first."""

    busy: FloatArray
    trains: FloatArray
    accepted: FloatArray
    delay_s: FloatArray
    growth_s: FloatArray  # delay in the second half of the run less that in the first
    blocked: FloatArray


def simulate(
    lines: Sequence[StationLine],
    setting: Setting,
    progress: Callable[[int, int], None] | None = None,
    deadline: Deadline | None = None,
) -> Simulated:
    runs = []
    for run in range(RUNS):
        if run >= _LEAST_RUNS and deadline and not deadline.left_s:
            break
        if progress:
            progress(run, RUNS)
        runs.append(_run(lines, setting, run))
    tally = _Tally(*map(np.stack, zip(*runs, strict=True)))
    users = users_of([line.route for line in lines])
    overloaded = [
        on for on in users.values() if setting.wait and _overloaded([lines[k] for k in on], setting)
    ]
    by_line = [_observed(tally, [k]) for k in range(len(lines))]
    for on in overloaded:
        if all(by_line[k].settles for k in on):  # the runs were too short to show which queue grows
            for k in on:
                by_line[k] = by_line[k]._replace(settles=False)
    overall = _observed(tally, list(range(len(lines))))
    return Simulated(
        setting,
        int(tally.trains.sum()),
        overall._replace(settles=overall.settles and all(line.settles for line in by_line)),
        by_line,
        {
            element: _ratio(tally.blocked[:, number], tally.trains[:, on].sum(axis=1))
            for number, (element, on) in enumerate(users.items())
        },
        len(runs),
    )


def _overloaded(sharing: Sequence[StationLine], setting: Setting) -> bool:
    """A full element copes only with clockwork."""
    clockwork = setting.entry is not None and setting.distribution == "fixed"
    return sum(line.load for line in sharing) > 1 + (1e-9 if clockwork else -1e-9)


def _observed(tally: _Tally, lines: list[int]) -> Observed:
    busy, trains, accepted, delay_s, growth_s = (part[:, lines].sum(axis=1) for part in tally[:5])
    # Four standard errors, as each of many lines is tested. A growing queue gives about a third.
    growth = estimate(growth_s)
    grows = growth.mean > max(2 * growth.ci, 0.1 * float(delay_s.mean()))
    return Observed(estimate(busy), _ratio(accepted, trains), _ratio(delay_s, trains), not grows)


def _ratio(sums: FloatArray, trains: FloatArray) -> SampleMean | None:
    """Runs differ in their number of trains; the error follows by the delta method."""
    if not trains.any():
        return None
    mean = float(sums.sum() / trains.sum())
    return SampleMean(mean, estimate((sums - mean * trains) / trains.mean()).ci)


def _run(lines: Sequence[StationLine], setting: Setting, run: int) -> _Tally:
    from_s, to_s, end_s = setting.window_s(lines)
    drawn = [_trains(line, setting, end_s, (run, k)) for k, line in enumerate(lines)]
    arrival_s, occupation_s = np.concatenate(drawn, axis=1)
    order = np.argsort(arrival_s, kind="stable")
    line_of = np.repeat(np.arange(len(lines)), [own.shape[1] for own in drawn])[order]
    arrival_s, occupation_s = arrival_s[order], occupation_s[order]
    routes = [line.route for line in lines]
    done = dispatch(
        routes, line_of.tolist(), arrival_s.tolist(), occupation_s.tolist(), setting.wait
    )
    start_s, counts = np.array(done.start_s), (arrival_s >= from_s) & (arrival_s < to_s)
    busy_s = np.clip(start_s + occupation_s, from_s, to_s) - np.clip(start_s, from_s, to_s)
    delay_s = np.where(counts & np.isfinite(start_s), start_s - arrival_s, 0)
    by_train = (
        busy_s / (to_s - from_s),
        counts,
        counts & (start_s == arrival_s),
        delay_s,
        np.where(arrival_s < (from_s + to_s) / 2, -delay_s, delay_s),
    )
    blocked = np.zeros(len(users_of(routes)))
    for elements, count in Counter(compress(done.blocked_at, counts.tolist())).items():
        blocked[list(members(elements))] += count
    return _Tally._make(
        [*(np.bincount(line_of, part, len(lines)).astype(float) for part in by_train), blocked]
    )


def _trains(line: StationLine, setting: Setting, end_s: float, key: tuple[int, int]) -> FloatArray:
    """Arrivals and occupations. A stream for each line gives reroutings the same trains."""
    stream = np.random.default_rng([setting.seed, *key])
    if setting.entry is None:
        arrival_s = stream.uniform(0, end_s, stream.poisson(end_s / line.interval_s))
    else:
        first_s = (line.arrival_s or 0) % line.interval_s
        count = max(0, math.ceil((end_s - first_s) / line.interval_s))
        late_s = setting.entry.drawn_s(1 - stream.random(count, np.float32))
        arrival_s = first_s + line.interval_s * np.arange(count) + late_s
    factors = DISTRIBUTIONS[setting.distribution](1 - stream.random(len(arrival_s), np.float32))
    return np.stack([arrival_s, line.occupation_s * factors.astype(float)])
