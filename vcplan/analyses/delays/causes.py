"""Where knock-on delay arises: what each train that is held up waits for, and at which station.

A train loses time on a leg if it arrives later than it would have with the line to itself, from the
same moment of being ready. The loss goes to the leader that it would have had to wait for longest.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from vcplan.analyses.common.chance import SampleMean, Seconds, estimate
from vcplan.analyses.delays.events import DelayNetwork, HeldAt, Hindrance, KnockOn
from vcplan.analyses.delays.simulation import Experiment, RunCycles, batches_s
from vcplan.analyses.delays.spread import Pace, hindered
from vcplan.model.base import HOUR_S
from vcplan.model.corridor import Corridor
from vcplan.model.mirror import other_way
from vcplan.running.profile import FloatArray

_ROUNDING_S = 0.01

_Source = tuple[HeldAt, bool]  # and whether the train that waits is returning


class Loss(NamedTuple):
    """The time that the trains of one direction lose in one way at one station."""

    held_at: HeldAt
    returning: bool
    s_per_hour: SampleMean


def losses_of(corridor: Corridor, network: DelayNetwork, experiment: Experiment) -> list[Loss]:
    """The largest first."""
    warm_up, kept, _ = RunCycles.of(network)
    by_run_s: dict[_Source, FloatArray] = defaultdict(lambda: np.zeros(experiment.runs))
    done = 0
    for drawn_s in batches_s(network, experiment):
        runs = slice(done, done + drawn_s.shape[2])
        for source, lost_s in _lost_s(corridor, network, drawn_s):
            by_run_s[source][runs] += lost_s[warm_up : warm_up + kept].mean(axis=0)
        done = runs.stop
    found = [
        Loss(*source, estimate(own_s * HOUR_S / network.period_s))
        for source, own_s in by_run_s.items()
        if own_s.any()
    ]
    return sorted(found, key=lambda loss: -loss.s_per_hour.mean)


def _lost_s(
    corridor: Corridor, network: DelayNetwork, drawn_s: Seconds
) -> Iterator[tuple[_Source, Seconds]]:
    """By cycle and run."""
    driven, into = hindered(network, drawn_s), defaultdict[int, list[KnockOn]](list)
    for tie in network.ties:
        into[tie.follower].append(tie)
    arrival_s = np.zeros_like(drawn_s[:, 0])
    blamed, sources = np.zeros(arrival_s.shape, np.intp), list[_Source]()
    for number, leg in enumerate(network.legs):
        pace, ready_s, start = Pace(leg), drawn_s[:, number], network.events[leg.events[0]]
        if leg.reserve_s is not None:
            ready_s = ready_s + (arrival_s - leg.reserve_s)
        alone = pace.alone(ready_s)
        station = other_way(corridor, start.station) if start.returning else start.station
        longest_s = np.zeros_like(ready_s)
        for tie in into[number]:
            wait_s = driven.needed_s(tie, alone.motion) - alone.start_s
            source = tie.held_at or HeldAt(Hindrance.FOLLOWING, station), start.returning
            sources += [source] * (source not in sources)
            blamed[wait_s > longest_s] = sources.index(source)
            np.maximum(longest_s, wait_s, out=longest_s)
        arrival_s = alone.start_s + pace.lost_s.take(alone.motion)
        if len(leg.events) == 1:
            # It only comes to its first platform, where a wait counts once it makes it leave late,
            # or it only clears its last, when its run is over.
            continue
        held_s = driven.start_s[:, number] + pace.lost_s.take(driven.motion[:, number])
        lost_s, arrival_s = held_s - arrival_s, held_s
        for index in np.unique(blamed[lost_s > _ROUNDING_S]).tolist():
            yield sources[index], lost_s * ((lost_s > _ROUNDING_S) & (blamed == index))
