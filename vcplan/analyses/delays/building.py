"""The delay network of a cycle, with a headway for every two motions of legs that meet."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import accumulate

import numpy as np

from vcplan.analyses.common.chance import Seconds
from vcplan.analyses.delays.cycle import Succession, TimedCycle
from vcplan.analyses.delays.events import DelayNetwork, DrivenLeg, KnockOn, Reserves, StationEvent
from vcplan.analyses.delays.motions import Motions
from vcplan.analyses.delays.ordering import EndlessWaitError, timing_order
from vcplan.headway.minimum import ties
from vcplan.model.timetable import TimedTrain
from vcplan.running.leg import Leg
from vcplan.running.profile import FloatArray
from vcplan.running.replaying import Replayer
from vcplan.running.run import Run

_APART_S = 0.005  # so that written times, which are rounded, still show who was first

_LegPair = tuple[int, int, int]  # the leader's leg, the follower's, and the periods between them


class NetworkBuilder:
    """Serves one set of trains at any period, as their motions and headways stay the same."""

    def __init__(self, planned: TimedCycle, reserves: Reserves) -> None:
        self._min_dwell_s, corridor, level = reserves.min_dwell_s, planned.corridor, planned.level
        motions = Motions(corridor, level, reserves.recoverable)
        # Even a train on time drives as its written times say, so that `check` agrees.
        replayer = Replayer(corridor, level)
        runs = [replayer.path(path.timed_train()).run for path in planned.paths]
        self._motions = [motions.of(run, leg) for run in runs for leg in run.legs]
        self._first_leg = list(accumulate((len(run.legs) for run in runs), initial=0))
        self._headways_s: dict[_LegPair, FloatArray] = {}
        self._parted_s: dict[_LegPair, FloatArray] = {}
        for succession in planned.successions:
            self._add_headways(planned, succession, self._headways_s)
            if succession.coupled:
                self._add_headways(planned, succession._replace(coupled=False), self._parted_s)

    def network(self, cycle: TimedCycle) -> DelayNetwork:
        events, legs = list[StationEvent](), list[DrivenLeg]()
        for train, path in enumerate(cycle.paths):
            for number, start_s in enumerate(path.starts_s):
                motions, first = self._motions[len(legs)], len(events)
                clocks_s = np.array([_clocks_s(path.run, motion) for motion in motions])
                events += _events(cycle, train, motions[0], start_s)
                lost_s = _single(clocks_s - clocks_s[0])
                reserve_s = self._standing_reserve_s(cycle, train, number)
                legs.append(DrivenLeg(range(first, len(events)), reserve_s, lost_s))
        network = DelayNetwork(
            cycle.period_s,
            tuple(_scheduled(cycle, train) for train in range(len(cycle.paths))),
            tuple(events),
            tuple(legs),
            (*self._knock_ons(cycle), *self._handed_on(cycle)),
            dict(_onward(cycle)),
        )
        if cycle.handovers or cycle.corridor.sections:
            network = _with_endless_waits_foreseen(network)
        return _with_loops_as_scheduled(network)

    def _standing_reserve_s(self, cycle: TimedCycle, train: int, leg: int) -> float | None:
        path = cycle.paths[train]
        if (stop := path.run.legs[leg].start) is None:
            return None
        least_s = cycle.dwells_s[train][stop.station]
        if self._min_dwell_s is not None:
            least_s = min(least_s, self._min_dwell_s)
        arrival_s, departure_s = path.standing_s(leg - 1)
        return max(0.0, departure_s - arrival_s - least_s)

    def _add_headways(
        self, cycle: TimedCycle, succession: Succession, into_s: dict[_LegPair, FloatArray]
    ) -> None:
        separation = cycle.separation_of(succession.leader)
        for legs in self._meeting_legs(cycle, succession):
            leaders, followers = (tuple(map(separation.whole, self._motions[leg])) for leg in legs)
            here_s = separation.offsets_s(leaders, followers, succession.place, succession.coupled)
            key = (*legs, succession.periods)
            into_s[key] = np.maximum(here_s, into_s.get(key, here_s))

    def _meeting_legs(self, cycle: TimedCycle, succession: Succession) -> list[tuple[int, int]]:
        ahead, behind = self._first_leg[succession.leader], self._first_leg[succession.follower]
        found = list(cycle.ties(succession))
        if succession.place.switch:
            # A faster approach can reach a switch that the scheduled one stops short of.
            leader, follower = cycle.paths[succession.leader], cycle.paths[succession.follower]
            own = self._motions[behind : self._first_leg[succession.follower + 1]]
            fastest = tuple(min(motions, key=lambda leg: leg.running_s) for motions in own)
            hurried = replace(follower, run=replace(follower.run, legs=fastest))
            separation = cycle.separation_of(succession.leader)
            found += ties(separation, leader, hurried, False, places=[succession.place])
        return sorted({(ahead + tie.leader_leg, behind + tie.follower_leg) for tie in found})

    def _knock_ons(self, cycle: TimedCycle) -> Iterator[KnockOn]:
        starts_s = [start_s for path in cycle.paths for start_s in path.starts_s]
        # Two legs may be tied only once they part, so go over the pairs of both tables.
        for key in self._headways_s | self._parted_s:
            leader, follower, periods = key
            apart_s = starts_s[follower] + periods * cycle.period_s - starts_s[leader]
            parted_s = self._parted_s.get(key)
            shape = len(self._motions[leader]), len(self._motions[follower])
            slack_s = _slack_s(apart_s, self._headways_s.get(key, np.full(shape, -np.inf)))
            yield KnockOn(*key, slack_s, None if parted_s is None else _single(apart_s - parted_s))

    def _handed_on(self, cycle: TimedCycle) -> Iterator[KnockOn]:
        starts_s = [start_s for path in cycle.paths for start_s in path.starts_s]
        for handover in cycle.handovers:
            leader, follower = (
                self._first_leg[end.train] + end.leg for end in (handover.leader, handover.follower)
            )
            apart_s = starts_s[follower] + handover.periods * cycle.period_s - starts_s[leader]
            offsets_s = handover.offsets_s(self._motions[leader], self._motions[follower])
            slack_s = _slack_s(apart_s, offsets_s)
            yield KnockOn(leader, follower, handover.periods, slack_s, held_at=handover.held_at)


def _slack_s(apart_s: float, least_s: FloatArray) -> Seconds:
    slack_s = apart_s - least_s - _APART_S
    # Trains that are too close even on time get no slack, and no delay from that alone.
    return _single(slack_s - min(0.0, slack_s[0, 0]))


def _single(times_s: FloatArray) -> Seconds:
    return times_s.astype(np.float32)


def _stations(run: Run, leg: Leg) -> range:
    first = leg.start.station if leg.start else run.first
    return range(first, (leg.end.station if leg.end else run.last) + 1)


def _clocks_s(run: Run, leg: Leg) -> list[float]:
    """At each of its stations."""
    stations, own = run.runner.corridor.stations, _stations(run, leg)
    passings_s = [leg.profile.passing(stations[station].at_m)[0] for station in own[1:-1]]
    return [0.0, *passings_s, leg.running_s] if len(own) > 1 else [0.0]


def _events(cycle: TimedCycle, train: int, leg: Leg, start_s: float) -> Iterator[StationEvent]:
    run, returning = cycle.paths[train].run, cycle.paths[train].returning
    halts = {stop.station for stop in (leg.start, leg.end) if stop}
    for station, clock_s in zip(_stations(run, leg), _clocks_s(run, leg), strict=True):
        departs = leg.start is not None and station == leg.start.station
        calls = station in halts and (train, station) not in cycle.doors_shut
        yield StationEvent(train, station, start_s + clock_s, calls, departs, returning)


def _scheduled(cycle: TimedCycle, number: int) -> TimedTrain:
    train = cycle.paths[number].timed_train()
    visits = (
        replace(visit, boarding=(number, visit.station) not in cycle.doors_shut)
        for visit in train.visits
    )
    return replace(train, visits=tuple(visits))


def _onward(cycle: TimedCycle) -> Iterator[tuple[int, tuple[int, int]]]:
    """At a terminus, to name a turn is to say that the set keeps its track meanwhile."""
    for turn in cycle.turns:
        path = cycle.paths[turn.train]
        if turn.written or not path.corridor.stations[path.run.last].terminus:
            yield turn.train, (turn.then, turn.periods)


def _with_endless_waits_foreseen(network: DelayNetwork) -> DelayNetwork:
    """On long legs, a train can wait for one that leaves later, and that for a later one again."""
    with suppress(EndlessWaitError):
        timing_order(network.legs, network.ties)
        return network
    starts_s = [network.events[leg.events[0]].due_s for leg in network.legs]
    knock_ons = (
        tie._replace(
            foreseen=starts_s[tie.leader] > starts_s[tie.follower] + tie.periods * network.period_s
        )
        for tie in network.ties
    )
    return replace(network, ties=tuple(knock_ons))


def _with_loops_as_scheduled(network: DelayNetwork) -> DelayNetwork:
    """Trains that overtake or cross on the move wait for each other, so both keep their pace."""
    groups = timing_order(network.legs, network.ties).groups
    legs = list(network.legs)
    for number in (number for group in groups if len(group) > 1 for number in group):
        legs[number] = legs[number]._replace(lost_s=legs[number].lost_s[:1])
    knock_ons = (
        tie._replace(slack_s=tie.slack_s[:, : len(legs[tie.follower].lost_s)])
        for tie in network.ties
    )
    return replace(network, legs=tuple(legs), ties=tuple(knock_ons))
