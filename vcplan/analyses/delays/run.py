"""Each level's plan under random delays, at its planned frequency and at others."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from vcplan.analyses.common.arguments import Progress
from vcplan.analyses.delays.events import DelayNetwork, Reserves, network_of
from vcplan.analyses.delays.simulation import Experiment, Measures, Tally, counted_events, simulate
from vcplan.analyses.study.assess import Assessor
from vcplan.analyses.study.names import VariantNames
from vcplan.analyses.study.run import Brief, run_study
from vcplan.model.base import HOUR_S
from vcplan.model.corridor import Corridor
from vcplan.model.patterns import Patterns
from vcplan.planning.requirements import Requirements
from vcplan.planning.schedule import Schedule, evenly
from vcplan.scoring.score import Prefer

_MOST_STEPS = 10  # of the curve


class Chosen(NamedTuple):
    """The plan that is tried under one level."""

    level: str
    variant: str
    schedule: Schedule


class Point(NamedTuple):
    """How a plan fares at one frequency."""

    cycles_per_hour: float
    occupancy: float
    planned: bool
    settles: bool
    measures: Measures


@dataclass(frozen=True)
class Trial:
    """One level. The network and tally are those of the planned frequency."""

    level: str
    variant: str
    network: DelayNetwork
    tally: Tally
    curve: list[Point]

    @property
    def planned(self) -> Point:
        return next(point for point in self.curve if point.planned)


@dataclass(frozen=True)
class Robustness:
    """One experiment, and how each level's plan fares in it."""

    corridor: Corridor
    patterns: Patterns
    experiment: Experiment
    reserves: Reserves
    trials: list[Trial]


def chosen_plans(
    corridor: Corridor,
    patterns: Patterns,
    levels: Sequence[str],
    variant: str | None,
    notes: list[str],
    progress: Progress | None = None,
    prefer: Prefer = "travel-time",
) -> list[Chosen]:
    """The variant of this name in `study`, or else the one it recommends for each level."""
    if variant is None:
        found = run_study(corridor, patterns, levels, notes, progress, brief=Brief(prefer))
        found.finish(found.recommended)
        return [
            Chosen(row.level, row.name, found.detail(row).schedule) for row in found.recommended
        ]
    wanted = Requirements(corridor, patterns, levels)
    stops = VariantNames(wanted).stops_of(variant)
    if not wanted.met_by(stops):
        notes.append(f"Variant {variant} does not meet the requirements.")
    return [
        Chosen(level, variant, Assessor(corridor, patterns, level).of_stops(stops).schedule)
        for level in levels
    ]


def trial_of(plan: Chosen, experiment: Experiment, reserves: Reserves, notes: list[str]) -> Trial:
    timing, planned_s = plan.schedule.timing, plan.schedule.period_s

    def point(schedule: Schedule, network: DelayNetwork, tally: Tally) -> Point:
        events = counted_events(network)
        return Point(
            HOUR_S / schedule.period_s,
            schedule.occupancy,
            schedule is plan.schedule,
            tally.settles(events),
            tally.measures(events),
        )

    network = network_of(plan.schedule, reserves)
    tally = simulate(network, experiment)
    curve, unfit = [point(plan.schedule, network, tally)], []
    shortest = timing.shortest(buffered=True)
    assert shortest is not None  # it runs at the planned period
    for period_s in _other_periods_s(shortest[0], planned_s):
        if schedule := evenly(timing, period_s):
            other = network_of(schedule, reserves)
            curve.append(point(schedule, other, simulate(other, experiment, with_recovery=False)))
        else:
            unfit.append(f"{HOUR_S / period_s:.3g}")
    if unfit:
        notes.append(
            f"Under {plan.level}, the plan's overtakes do not fit {', '.join(unfit)} cycles an "
            "hour, so the curve leaves that out."
        )
    curve.sort(key=lambda point: point.cycles_per_hour)
    return Trial(plan.level, plan.variant, network, tally, curve)


def _other_periods_s(shortest_s: float, planned_s: float) -> Iterator[float]:
    """Round frequencies, so that levels can be compared, and the plan's highest."""
    highest = HOUR_S / shortest_s
    step = next((s for s in (0.25, 0.5, 1, 2, 5) if highest / s < _MOST_STEPS + 1), 10)
    periods_s = [HOUR_S / (k * step) for k in range(1, math.floor(highest / step) + 1)]
    for period_s in (*(p for p in periods_s if p > shortest_s + 0.01), shortest_s):
        if abs(period_s - planned_s) > 0.01:
            yield period_s
