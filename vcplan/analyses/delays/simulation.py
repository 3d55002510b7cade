"""Monte Carlo of one timetable: punctuality, knock-on delay and recovery, with their precision."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vcplan.analyses.common.chance import WARM_UP_H, Disturbance, SampleMean, Seconds, estimate
from vcplan.analyses.delays.draws import draws_s
from vcplan.analyses.delays.events import DelayNetwork
from vcplan.analyses.delays.spread import hindered, unhindered
from vcplan.model.base import HOUR_S
from vcplan.planning.deadline import Deadline
from vcplan.running.profile import FloatArray

RUN_H, RUN_OUT_H = 10, 2
_BATCH = 500  # runs in memory at once
_ROUNDING_S = 0.01


@dataclass(frozen=True)
class Experiment:
    """The delays to draw, and how often."""

    entry: Disturbance
    dwell: Disturbance
    punctual_s: float  # the most delay that counts as punctual
    runs: int
    seed: int


class Measures(NamedTuple):
    """What the runs say of some events."""

    punctuality: SampleMean
    delay_s: SampleMean
    primary_s: SampleMean
    knock_on_s: SampleMean
    recovery_s: SampleMean | None  # None if no train was late, or it was not measured


class Tally(NamedTuple):
    """Means over each run's cycles, by event and run."""

    delay_s: FloatArray
    primary_s: FloatArray
    late: FloatArray
    recovery_s: FloatArray  # zero for punctual trains
    growth_s_per_h: FloatArray

    def measures(self, events: Sequence[int]) -> Measures:
        delay_s, primary_s, late, recovery_s = (
            part[list(events)].mean(axis=0)
            for part in (self.delay_s, self.primary_s, self.late, self.recovery_s)
        )
        recovery = None
        if recovery_s.any():
            # A ratio of two means; its error follows by the delta method.
            mean_s = float(recovery_s.mean() / late.mean())
            recovery = SampleMean(mean_s, estimate((recovery_s - mean_s * late) / late.mean()).ci)
        parts = (1 - late, delay_s, primary_s, delay_s - primary_s)
        punctuality, delay, primary, knock_on = map(estimate, parts)
        return Measures(punctuality, delay, primary, knock_on, recovery)

    def settles(self, events: Sequence[int]) -> bool:
        """False if delay grows by over 1% an hour, and by more than chance explains."""
        growth = estimate(self.growth_s_per_h[list(events)].mean(axis=0))
        return growth.mean - 1.5 * growth.ci <= 0.01 * float(self.delay_s[list(events)].mean())


def counted_events(network: DelayNetwork) -> list[int]:
    """Arrivals at calls, and the passing of the last station by a train that does not call."""
    last = {event.train: number for number, event in enumerate(network.events)}
    return [
        number
        for number, event in enumerate(network.events)
        if not event.departs and (event.calls or number == last[event.train])
    ]


class RunCycles(NamedTuple):
    """How many cycles a run has."""

    warm_up: int
    kept: int
    total: int

    @classmethod
    def of(cls, network: DelayNetwork) -> "RunCycles":
        per_hour = HOUR_S / network.period_s
        warm_up, kept = math.ceil(WARM_UP_H * per_hour), max(2, round(RUN_H * per_hour))
        return cls(warm_up, kept, warm_up + kept + math.ceil(RUN_OUT_H * per_hour))


def draws_of_run_s(network: DelayNetwork, experiment: Experiment, run: int) -> Seconds:
    """The very delays that `simulate` gives this run."""
    return _batch_s(network, experiment, run - run % _BATCH)[..., [run % _BATCH]]


def batches_s(network: DelayNetwork, experiment: Experiment) -> Iterator[Seconds]:
    """The delays of all runs, so many at a time as fit in memory."""
    return (_batch_s(network, experiment, done) for done in range(0, experiment.runs, _BATCH))


def _batch_s(network: DelayNetwork, experiment: Experiment, done: int) -> Seconds:
    runs, seed = min(_BATCH, experiment.runs - done), (experiment.seed, done)
    cycles = RunCycles.of(network).total
    return draws_s(network, experiment.entry, experiment.dwell, seed, cycles, runs)


def simulate(
    network: DelayNetwork,
    experiment: Experiment,
    with_recovery: bool = True,
    deadline: Deadline | None = None,
) -> Tally:
    per_hour, (warm_up, kept, _) = HOUR_S / network.period_s, RunCycles.of(network)
    window, half = slice(warm_up, warm_up + kept), kept // 2
    batches: list[Tally] = []
    for drawn_s in batches_s(network, experiment):
        if batches and deadline:
            deadline.check()
        all_s = hindered(network, drawn_s).late_s(network)
        alone_s = unhindered(network, drawn_s[window]).late_s(network)
        late_s, limit_s = all_s[window], experiment.punctual_s + _ROUNDING_S
        delay_s = _mean(late_s)
        batches.append(
            Tally(
                delay_s,
                # In another motion, a hindered train can pass a station a little sooner.
                _mean(np.minimum(alone_s, late_s)),
                (late_s > limit_s).mean(axis=0),
                _recovery_s(network, all_s, limit_s, window) if with_recovery else 0 * delay_s,
                (_mean(late_s[-half:]) - _mean(late_s[:half])) * per_hour / (kept - half),
            )
        )
    return Tally(*(np.concatenate(parts, axis=1) for parts in zip(*batches, strict=True)))


def _mean(values_s: Seconds) -> FloatArray:
    return np.asarray(values_s.mean(axis=0), np.float64)


def _recovery_s(
    network: DelayNetwork, late_s: Seconds, limit_s: float, window: slice
) -> FloatArray:
    """From when a late train was due until the next train its way gets there punctually."""
    cycles, count, runs = late_s.shape
    found_s, events = np.zeros((count, runs)), network.events
    for place in {(event.station, event.returning) for event in events}:
        here = [
            k for k, e in enumerate(events) if (e.station, e.returning) == place and not e.departs
        ]
        due_s = np.add.outer(np.arange(cycles) * network.period_s, [events[k].due_s for k in here])
        order = np.argsort(due_s.ravel(), kind="stable")[::-1]
        own_s = late_s[:, here]
        late, actual_s = own_s > limit_s, due_s[..., None] + own_s
        # A run that never recovers counts until its last arrival.
        punctual_s = np.where(late, actual_s.max(axis=(0, 1)), actual_s).reshape(-1, runs)
        punctual_s[order] = np.minimum.accumulate(punctual_s[order], axis=0)
        waits_s = (punctual_s.reshape(own_s.shape) - due_s[..., None]) * late
        found_s[here] = waits_s[window].mean(axis=0)
    return found_s
