"""The delay network of a cycle, with a headway for every two motions of legs that meet."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate

import numpy as np

from vcplan.analyses.common.chance import Seconds
from vcplan.analyses.delays.cycle import Succession, TimedCycle
from vcplan.analyses.delays.events import DelayNetwork, DrivenLeg, KnockOn, Reserves, StationEvent
from vcplan.analyses.delays.motions import Motions
from vcplan.analyses.delays.ordering import timing_order
from vcplan.headway.minimum import ties
from vcplan.running.leg import Leg
from vcplan.running.profile import FloatArray
from vcplan.running.replaying import Replayer
from vcplan.running.run import Run

_APART_S = 0.005  # so that written times, which are rounded, still show who was first

_LegPair = tuple[int, int, int]  # the leader's leg, the follower's, and the periods between them


class NetworkBuilder:
    """Serves one set of trains at any period, as their motions and headways stay the same."""

    def __init__(self, planned: TimedCycle, reserves: Reserves) -> None:
        self._min_dwell_s, self._separation = reserves.min_dwell_s, planned.separation
        corridor, level = planned.paths[0].run.runner.corridor, planned.separation.level.name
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
                events += _events(train, path.run, motions[0], start_s)
                lost_s = _single(clocks_s - clocks_s[0])
                reserve_s = self._standing_reserve_s(cycle, train, number)
                legs.append(DrivenLeg(range(first, len(events)), reserve_s, lost_s))
        trains = tuple(path.timed_train() for path in cycle.paths)
        knock_ons = tuple(self._knock_ons(cycle))
        network = DelayNetwork(cycle.period_s, trains, tuple(events), tuple(legs), knock_ons)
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
        for legs in self._meeting_legs(cycle, succession):
            leaders, followers = (
                tuple(map(self._separation.whole, self._motions[leg])) for leg in legs
            )
            here_s = self._separation.offsets_s(
                leaders, followers, succession.place, succession.coupled
            )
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
            found += ties(self._separation, leader, hurried, False, places=[succession.place])
        return sorted({(ahead + tie.leader_leg, behind + tie.follower_leg) for tie in found})

    def _knock_ons(self, cycle: TimedCycle) -> Iterator[KnockOn]:
        starts_s = [start_s for path in cycle.paths for start_s in path.starts_s]
        # Two legs may be tied only once they part, so go over the pairs of both tables.
        for key in self._headways_s | self._parted_s:
            leader, follower, periods = key
            apart_s = starts_s[follower] + periods * cycle.period_s - starts_s[leader]
            parted_s = self._parted_s.get(key)
            shape = len(self._motions[leader]), len(self._motions[follower])
            slack_s = apart_s - self._headways_s.get(key, np.full(shape, -np.inf)) - _APART_S
            # Trains that are too close even on time get no slack, and no delay from that alone.
            slack_s -= min(0.0, slack_s[0, 0])
            yield KnockOn(
                *key, _single(slack_s), None if parted_s is None else _single(apart_s - parted_s)
            )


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


def _events(train: int, run: Run, leg: Leg, start_s: float) -> Iterator[StationEvent]:
    calls = {stop.station for stop in (leg.start, leg.end) if stop}
    for station, clock_s in zip(_stations(run, leg), _clocks_s(run, leg), strict=True):
        departs = leg.start is not None and station == leg.start.station
        yield StationEvent(train, station, start_s + clock_s, station in calls, departs)


def _with_loops_as_scheduled(network: DelayNetwork) -> DelayNetwork:
    """Trains that overtake on the move wait for each other, so neither can choose its pace."""
    groups = timing_order(network.legs, network.ties).groups
    legs = list(network.legs)
    for number in (number for group in groups if len(group) > 1 for number in group):
        legs[number] = legs[number]._replace(lost_s=legs[number].lost_s[:1])
    knock_ons = (
        tie._replace(slack_s=tie.slack_s[:, : len(legs[tie.follower].lost_s)])
        for tie in network.ties
    )
    return replace(network, legs=tuple(legs), ties=tuple(knock_ons))
