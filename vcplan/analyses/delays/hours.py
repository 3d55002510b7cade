"""One simulated hour, as the timetable that its trains really ran."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from vcplan.analyses.delays.events import DelayNetwork
from vcplan.analyses.delays.simulation import RUN_H, Experiment, RunCycles, draws_of_run_s
from vcplan.analyses.delays.spread import Driven, hindered
from vcplan.model.base import HOUR_S
from vcplan.model.platoons import leader_on
from vcplan.model.timetable import TimedTrain, Timetable
from vcplan.running.profile import FloatArray


class _Working(NamedTuple):
    """One train in one cycle."""

    cycle: int
    train: int


def simulated_hour(network: DelayNetwork, experiment: Experiment, hour: int) -> Timetable:
    """The trains that are due to enter in this hour, which counts from zero through all runs."""
    run, hour_of_run = divmod(hour, RUN_H)
    driven = hindered(network, draws_of_run_s(network, experiment, run))
    cycles, entries_s = RunCycles.of(network), [own.visits[0].arrival_s for own in network.trains]
    from_s = min(entries_s) + cycles.warm_up * network.period_s + hour_of_run * HOUR_S
    span_s = max(HOUR_S, network.period_s)  # so that there is always a train

    def due_s(working: _Working) -> float:
        return round(entries_s[working.train] + working.cycle * network.period_s - from_s, 3)

    every = [_Working(c, train) for c in range(cycles.total) for train in range(len(entries_s))]
    chosen = [working for working in every if 0 <= due_s(working) < span_s]
    ahead = _couplings(network, driven)
    for _ in network.trains:  # so that no platoon is cut off from its leader
        leaders = (leader for working in chosen for leader in ahead.get(working, {}).values())
        chosen = list(dict.fromkeys((*chosen, *leaders)))
    chosen.sort(key=due_s)
    names = dict(_names(network, chosen))
    late_s = _late_s(network, driven)

    def as_run(working: _Working) -> TimedTrain:
        train = _as_run(network, working.train, late_s[working.cycle])
        kept = {name: names.get(leader) for name, leader in ahead.get(working, {}).items()}
        if train.leaders:
            train = train.with_leaders(tuple(kept.get(name or "") for name in train.leaders))
        else:
            train = replace(train, coupled_to=kept.get(train.coupled_to or ""))
        next_train = None
        if working.train in network.onward:
            then, periods = network.onward[working.train]
            next_train = names.get(_Working(working.cycle + periods, then))
        return replace(train, name=names[working], next_train=next_train)

    trains = (
        as_run(working).later(
            working.cycle * network.period_s - from_s - min(0.0, due_s(chosen[0]))
        )
        for working in chosen
    )
    return Timetable(tuple(trains), None)


def _late_s(network: DelayNetwork, driven: Driven) -> FloatArray:
    """By cycle and event, in double precision: `check` tells a motion by its running time."""
    return np.hstack(
        [
            driven.start_s[:, number].astype(float) + leg.lost_s[driven.motion[:, number, 0]]
            for number, leg in enumerate(network.legs)
        ]
    )


def _names(network: DelayNetwork, workings: list[_Working]) -> Iterator[tuple[_Working, str]]:
    counts = [0] * len(network.trains)
    for working in workings:
        counts[working.train] += 1
        yield working, f"{network.trains[working.train].name}/{counts[working.train]}"


def _as_run(network: DelayNetwork, train: int, late_s: FloatArray) -> TimedTrain:
    times_s: dict[int, list[float]] = {}
    for event, own_s in zip(network.events, late_s.tolist(), strict=True):
        if event.train == train:
            times_s.setdefault(event.station, []).append(event.due_s + own_s)
    visits = (
        # Rounding must not make a train leave before it arrives.
        replace(visit, arrival_s=times_s[visit.station][0], departure_s=max(times_s[visit.station]))
        for visit in network.trains[train].visits
    )
    return replace(network.trains[train], visits=tuple(visits))


def _couplings(network: DelayNetwork, driven: Driven) -> dict[_Working, dict[str, _Working]]:
    """By follower and name, the trains that it stays coupled to.

    A platoon parts where no pair needs the link.
    """
    number_of = {train.name: number for number, train in enumerate(network.trains)}
    starts_s, motions = driven.start_s[..., 0].tolist(), driven.motion[..., 0].tolist()
    periods, needed = dict[tuple[int, int], int](), set[tuple[int, _Working]]()
    for tie in network.ties:
        if tie.parted_s is None:
            continue
        leader, follower = network.train_of(tie.leader), network.train_of(tie.follower)
        periods[leader, follower] = tie.periods
        for own in range(max(0, tie.periods), len(starts_s) + min(0, tie.periods)):
            other = own - tie.periods
            slack_s = tie.parted_s[motions[other][tie.leader], motions[own][tie.follower]]
            if starts_s[other][tie.leader] - slack_s > starts_s[own][tie.follower]:
                needed.add((leader, _Working(own, follower)))
    ahead: dict[_Working, dict[str, _Working]] = {}
    stretches = range(max(1, *(len(train.leaders) for train in network.trains)))
    for (leader, member), stretch in product(needed, stretches):
        for _ in network.trains:
            name = leader_on(network.trains[member.train], stretch)
            if member.train == leader or name is None:
                break
            before = _Working(
                member.cycle - periods[number_of[name], member.train], number_of[name]
            )
            ahead.setdefault(member, {})[name] = before
            member = before
    return ahead
