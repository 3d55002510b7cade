"""The slack in a timed plan's event graph, told at every station that a train reaches."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from vcplan.planning.graph import Arc, ArcKind, Event
from vcplan.planning.schedule import Schedule
from vcplan.planning.timing import Timing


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


def network_of(schedule: Schedule, reserves: Reserves) -> DelayNetwork:
    timing, period_s = schedule.timing, schedule.period_s
    graph, events = timing.graph, list[StationEvent]()
    on_leg: dict[tuple[int, int], dict[int, int]] = {}  # event numbers by station
    for train in range(len(graph.paths)):
        for leg, event in _events(schedule, train, reserves):
            on_leg.setdefault((train, leg), {})[event.station] = len(events)
            events.append(event)
    least_s: dict[tuple[int, int, int], float] = {}
    for arc in graph.between:
        slack_s = max(0.0, graph.slack_s(arc, schedule.times_s, period_s))  # rounding can dip below
        ahead, behind = (on_leg[end.train, end.leg] for end in (arc.tail, arc.head))
        for pair in _meetings(timing, arc, ahead, behind):
            key = (*pair, arc.periods)
            least_s[key] = min(slack_s, least_s.get(key, slack_s))
    ties = tuple(KnockOn(*key, slack_s) for key, slack_s in least_s.items())
    return DelayNetwork(period_s, tuple(events), ties)


def _events(
    schedule: Schedule, train: int, reserves: Reserves
) -> Iterator[tuple[int, StationEvent]]:
    """Each with the number of its leg."""
    graph, problem = schedule.timing.graph, schedule.timing.problem
    run, stations = graph.paths[train].run, problem.corridor.stations
    for arc in graph.along(train):
        number, leg = arc.head.leg, run.legs[arc.head.leg]
        start_s = graph.written_s(Event(train, number)) + schedule.times_s[graph.node_of(arc.head)]
        first = leg.start.station if leg.start else run.first
        last = leg.end.station if leg.end else run.last
        if arc.kind is ArcKind.DWELL:
            spare_s = graph.slack_s(arc, schedule.times_s, schedule.period_s)  # its hold
            if reserves.min_dwell_s is not None:
                spare_s += max(0.0, problem.services[train].dwell_s[first] - reserves.min_dwell_s)
            yield number, StationEvent(train, first, start_s, True, True, max(0.0, spare_s))
            continue
        if not leg.start:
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
    timing: Timing, arc: Arc, ahead: dict[int, int], behind: dict[int, int]
) -> Iterator[tuple[int, int]]:
    """The events at which two legs' headway is enforced.

    Holding it at both ends of each shared section keeps a follower that makes up time, or a
    leader that loses some, from closing the gap on the way.
    """
    # Order, and so this headway, holds only from one overtaking station to the next.
    bounds = (0, *timing.problem.overtaking_at, len(timing.problem.corridor.stations) - 1)
    low, high = bounds[arc.zone : arc.zone + 2]
    first = min(max(min(ahead), min(behind), low), high)
    last = max(min(max(ahead), max(behind), high), low)
    # Legs with no station in common can still be within a claim's reach of each other.
    for station in range(first, last + 1) if first <= last else (first,):
        yield _nearest(ahead, station), _nearest(behind, station)


def _nearest(events: dict[int, int], station: int) -> int:
    return events[min(max(station, min(events)), max(events))]
