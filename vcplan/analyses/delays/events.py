"""A timed plan as events at stations, with the slack between them."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from vcplan.planning.schedule import Schedule
from vcplan.planning.timing import Spacing, Timing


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
    period_s: float
    events: tuple[StationEvent, ...]
    ties: tuple[KnockOn, ...]


@dataclass(frozen=True)
class Reserves:
    recoverable: float  # the share of the running supplement that a late train uses
    min_dwell_s: float | None  # None keeps the planned dwell, so that only holds can be cut


def network_of(schedule: Schedule, reserves: Reserves) -> DelayNetwork:
    timing, period_s = schedule.timing, schedule.period_s
    shifts_s = [[schedule.times_s[node] for node in nodes] for nodes in timing.node]
    events: list[StationEvent] = []
    on_leg: dict[tuple[int, int], dict[int, int]] = {}  # event numbers by station
    for train, own_s in enumerate(shifts_s):
        for leg, event in _events(timing, train, own_s, reserves):
            on_leg.setdefault((train, leg), {})[event.station] = len(events)
            events.append(event)
    least_s: dict[tuple[int, int, int], float] = {}
    for s in timing.all_spacings():
        apart_s = shifts_s[s.follower][s.follower_leg] - shifts_s[s.leader][s.leader_leg]
        slack_s = max(
            0.0, apart_s + s.periods * period_s - s.offset_s
        )  # rounding can dip below zero
        ahead, behind = on_leg[s.leader, s.leader_leg], on_leg[s.follower, s.follower_leg]
        for pair in _meetings(timing, s, ahead, behind):
            key = (*pair, s.periods)
            least_s[key] = min(slack_s, least_s.get(key, slack_s))
    return DelayNetwork(
        period_s, tuple(events), tuple(KnockOn(*key, s) for key, s in least_s.items())
    )


def _events(
    timing: Timing, train: int, shifts_s: list[float], reserves: Reserves
) -> Iterator[tuple[int, StationEvent]]:
    path, stations = timing.own_clock(train), timing.problem.corridor.stations
    run, arrived_s = path.run, 0.0
    for number, leg in enumerate(run.legs):
        start_s = path.starts_s[number] + shifts_s[number]
        first = leg.start.station if leg.start else run.first
        last = leg.end.station if leg.end else run.last
        if leg.start:
            dwell_s = timing.problem.services[train].dwell_s[first]
            if reserves.min_dwell_s is not None:
                dwell_s = min(dwell_s, reserves.min_dwell_s)
            spare_s = max(0.0, start_s - arrived_s - dwell_s)
            yield number, StationEvent(train, first, start_s, True, True, spare_s)
        else:
            calls = leg.end is not None and first == last
            yield (
                number,
                StationEvent(train, first, start_s + calls * leg.running_s, calls, False, None),
            )
        passings_s = [leg.profile.passing(stations[s].at_m)[0] for s in range(first + 1, last)]
        times_s = [0.0, *passings_s, leg.running_s] if last > first else []
        for station, (from_s, to_s) in enumerate(pairwise(times_s), first + 1):
            share = reserves.recoverable * max(0.0, 1 - leg.technical_s / leg.running_s)
            calls = leg.end is not None and station == last
            yield (
                number,
                StationEvent(train, station, start_s + to_s, calls, False, share * (to_s - from_s)),
            )
        arrived_s = start_s + leg.running_s


def _meetings(
    timing: Timing, spacing: Spacing, ahead: dict[int, int], behind: dict[int, int]
) -> Iterator[tuple[int, int]]:
    """The events at which two legs' headway is enforced.

    Holding it at both ends of each shared section keeps a follower that makes up time, or a
    leader that loses some, from closing the gap on the way.
    """
    # Order, and so this headway, holds only from one overtaking station to the next.
    bounds = (0, *timing.problem.overtaking_at, len(timing.problem.corridor.stations) - 1)
    low, high = bounds[spacing.zone : spacing.zone + 2]
    first = min(max(min(ahead), min(behind), low), high)
    last = max(min(max(ahead), max(behind), high), low)
    # Legs with no station in common can still be within a claim's reach of each other.
    for station in range(first, last + 1) if first <= last else (first,):
        yield _nearest(ahead, station), _nearest(behind, station)


def _nearest(events: dict[int, int], station: int) -> int:
    return events[min(max(station, min(events)), max(events))]
