"""Each level's plan under random delays, at its planned frequency and at others."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from vcplan.analyses.delays.building import NetworkBuilder
from vcplan.analyses.delays.causes import Loss, losses_of
from vcplan.analyses.delays.cycle import TimedCycle
from vcplan.analyses.delays.events import DelayNetwork, Reserves
from vcplan.analyses.delays.hours import simulated_hour
from vcplan.analyses.delays.motions import Motions
from vcplan.analyses.delays.ordering import EndlessWaitError
from vcplan.analyses.delays.simulation import Experiment, Measures, Tally, counted_events, simulate
from vcplan.analyses.delays.subjects import Subject
from vcplan.model.base import HOUR_S
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError
from vcplan.model.patterns import AMPLE_SUPPLEMENT
from vcplan.model.timetable import Timetable
from vcplan.planning.deadline import Deadline, OutOfTimeError

_GRACE_S = 0.5  # past the deadline, for the planned frequency
_ALIKE = 0.002  # a frequency this close to the planned one would be printed as that
_MOST_STEPS = 10  # of the curve
_MANY_EVENTS = 500  # in a cycle, beyond which the curve has half as many


class Point(NamedTuple):
    """How a plan fares at one frequency."""

    cycles_per_hour: float
    occupancy: float | None
    planned: bool
    settles: bool
    measures: Measures
    fleet: int | None


@dataclass(frozen=True)
class Trial:
    """One level. The network, tally and hour are those of the planned frequency."""

    level: str
    variant: str
    network: DelayNetwork
    tally: Tally
    curve: list[Point]
    first_hour: Timetable
    losses: Sequence[Loss] = ()  # only where trains return

    @property
    def planned(self) -> Point:
        return next(point for point in self.curve if point.planned)


@dataclass(frozen=True)
class Robustness:
    """One experiment, and how each level's plan fares in it."""

    corridor: Corridor
    written: bool  # whether the trains come from a timetable, and not from a plan
    experiment: Experiment
    reserves: Reserves
    trials: list[Trial]
    replanned: bool = False  # for each frequency

    @property
    def has_returns(self) -> bool:
        return any(train.returning for train in self.trials[0].network.trains)

    @property
    def trains_per_cycle(self) -> int:
        """In the direction that has more."""
        return max(Counter(train.returning for train in self.trials[0].network.trains).values())


def trial_of(
    subject: Subject,
    experiment: Experiment,
    reserves: Reserves,
    of_other_levels_s: Collection[float],
    notes: list[str],
    deadline: Deadline | None = None,
) -> Trial:
    def point(cycle: TimedCycle, network: DelayNetwork, tally: Tally) -> Point:
        events = counted_events(network)
        return Point(
            HOUR_S / cycle.period_s,
            cycle.occupancy,
            cycle is subject.planned,
            tally.settles(events),
            tally.measures(events),
            cycle.fleet,
        )

    builder, deadline = NetworkBuilder(subject.planned, reserves), deadline or Deadline()
    network = builder.network(subject.planned)
    try:
        tally = simulate(network, experiment, deadline=Deadline(deadline.left_s + _GRACE_S))
    except OutOfTimeError:
        cause = f"so many hours cannot be simulated in that time under {subject.level}."
        raise InputError(cause, "Lower --hours, or raise --time-limit.", "time limit") from None
    curve, unfit = [point(subject.planned, network, tally)], []
    steps = _MOST_STEPS if len(network.events) <= _MANY_EVENTS else _MOST_STEPS // 2
    for period_s in subject.periods_s(steps, of_other_levels_s):
        if abs(period_s / subject.planned.period_s - 1) <= _ALIKE:
            continue
        try:
            deadline.check()
            if cycle := subject.at(period_s):
                own = builder if subject.keeps_its_runs else NetworkBuilder(cycle, reserves)
                other = own.network(cycle)
                curve.append(point(cycle, other, simulate(other, experiment, False, deadline)))
                continue
        except EndlessWaitError:
            pass
        except OutOfTimeError:
            notes.append(f"Under {subject.level}, time ran out before the curve was complete.")
            break
        unfit.append(f"{HOUR_S / period_s:.3g}")
    if unfit:
        why = (
            "the plan's overtakes do not fit" if subject.keeps_its_runs else "no plan is found for"
        )
        notes.append(
            f"Under {subject.level}, {why} {', '.join(unfit)} cycles an hour, so the curve leaves "
            "that out."
        )
    curve.sort(key=lambda point: point.cycles_per_hour)
    first_hour = simulated_hour(network, experiment, 0)
    returns = any(train.returning for train in network.trains)
    losses = losses_of(subject.planned.corridor, network, experiment) if returns else []
    return Trial(subject.level, subject.variant, network, tally, curve, first_hour, losses)


def ample_supplement(cycle: TimedCycle, reserves: Reserves) -> Iterator[str]:
    motions = Motions(cycle.corridor, cycle.level, 1.0)
    legs = [(path.run, leg) for path in cycle.paths for leg in path.run.legs]
    supplement_s = sum(motions.reserve_s(run, leg) for run, leg in legs)
    share = supplement_s / (sum(leg.running_s for _, leg in legs) - supplement_s)
    if reserves.recoverable * share > AMPLE_SUPPLEMENT + 0.005:
        yield (
            f"The trains have a supplement of {share:.0%}. If part of that stands for dwells or "
            "slow track, late trains make up too much time here: lower --recoverable."
        )
