"""The slack in a cycle of trains, told at every station that a train reaches."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from vcplan.planning.graph import Event
from vcplan.running.run import Path


class StationEvent(NamedTuple):
    """An arrival, a passing or a departure. A train's events are numbered in running order."""

    train: int
    station: int
    due_s: float
    calls: bool
    departs: bool
    reserve_s: float | None  # what it can make up since its event before; None where it enters


class KnockOn(NamedTuple):
    """The follower, `periods` cycles on, is at least as late as the leader less the slack."""

    leader: int
    follower: int
    periods: int
    slack_s: float


@dataclass(frozen=True)
class DelayNetwork:
    """The events of one cycle, and how each passes delay on to others."""

    period_s: float
    events: tuple[StationEvent, ...]
    ties: tuple[KnockOn, ...]


@dataclass(frozen=True)
class Reserves:
    """How much time a late train can make up."""

    recoverable: float  # the share of the running supplement that a late train uses
    min_dwell_s: float | None  # None keeps the planned dwell, so that only holds can be cut


class LegSlack(NamedTuple):
    """What a headway between two legs has to spare."""

    leader: Event
    follower: Event
    periods: int
    slack_s: float
    stations: tuple[int, int]  # between which the two are in this order


@dataclass(frozen=True)
class TimedCycle:
    """Trains that repeat, whether they were planned or read."""

    paths: Sequence[Path]
    period_s: float
    occupancy: float | None  # None if the trains cannot be compressed
    dwells_s: Sequence[Sequence[float]]  # by train and station; to stand longer is a hold
    slacks: Sequence[LegSlack]


def network_of(cycle: TimedCycle, reserves: Reserves) -> DelayNetwork:
    events = list[StationEvent]()
    on_leg: dict[tuple[int, int], dict[int, int]] = {}  # event numbers by station
    for train in range(len(cycle.paths)):
        for leg, event in _events(cycle, train, reserves):
            on_leg.setdefault((train, leg), {})[event.station] = len(events)
            events.append(event)
    least_s: dict[tuple[int, int, int], float] = {}
    for slack in cycle.slacks:
        slack_s = max(0.0, slack.slack_s)
        ahead, behind = (on_leg[end.train, end.leg] for end in (slack.leader, slack.follower))
        for pair in _meetings(*slack.stations, ahead, behind):
            key = (*pair, slack.periods)
            least_s[key] = min(slack_s, least_s.get(key, slack_s))
    ties = tuple(KnockOn(*key, slack_s) for key, slack_s in least_s.items())
    return DelayNetwork(cycle.period_s, tuple(events), ties)


def _events(
    cycle: TimedCycle, train: int, reserves: Reserves
) -> Iterator[tuple[int, StationEvent]]:
    """Each with the number of its leg."""
    path = cycle.paths[train]
    run, stations = path.run, path.run.runner.corridor.stations
    for number, (leg, start_s) in enumerate(zip(run.legs, path.starts_s, strict=True)):
        first = leg.start.station if leg.start else run.first
        last = leg.end.station if leg.end else run.last
        if leg.start:
            least_s = cycle.dwells_s[train][first]
            least_s = (
                least_s if reserves.min_dwell_s is None else min(least_s, reserves.min_dwell_s)
            )
            spare_s = start_s - path.standing_s(number - 1)[0] - least_s
            yield number, StationEvent(train, first, start_s, True, True, max(0.0, spare_s))
        else:
            calls = leg.end is not None and first == last
            due_s = start_s + leg.running_s if calls else start_s
            yield number, StationEvent(train, first, due_s, calls, False, None)
        passings_s = [leg.profile.passing(stations[s].at_m)[0] for s in range(first + 1, last)]
        times_s = [0.0, *passings_s, leg.running_s] if last > first else []
        for station, (from_s, to_s) in enumerate(pairwise(times_s), first + 1):
            share = reserves.recoverable * max(0.0, 1 - leg.technical_s / leg.running_s)
            calls, spare_s = leg.end is not None and station == last, share * (to_s - from_s)
            yield number, StationEvent(train, station, start_s + to_s, calls, False, spare_s)


def _meetings(
    low: int, high: int, ahead: dict[int, int], behind: dict[int, int]
) -> Iterator[tuple[int, int]]:
    """The events at which two legs' headway is enforced.

    Holding it at both ends of each shared section keeps a follower that makes up time, or a
    leader that loses some, from closing the gap on the way.
    """
    first = min(max(min(ahead), min(behind), low), high)
    last = max(min(max(ahead), max(behind), high), low)
    # Legs with no station in common can still be within a claim's reach of each other.
    for station in range(first, last + 1) if first <= last else (first,):
        yield _nearest(ahead, station), _nearest(behind, station)


def _nearest(events: dict[int, int], station: int) -> int:
    return events[min(max(station, min(events)), max(events))]
