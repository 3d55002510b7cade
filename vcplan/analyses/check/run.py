"""Checks a written timetable."""

from dataclasses import replace

from vcplan.analyses.common.doubts import IF_IT_RUNS, what_binds
from vcplan.checker.check import Checker
from vcplan.checker.conflict import PLATOON, TURN, Conflict
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError
from vcplan.model.mirror import line_for
from vcplan.model.patterns import Rules
from vcplan.model.signalling import VIRTUAL_COUPLING
from vcplan.model.timetable import Timetable
from vcplan.running.profile import StallError
from vcplan.running.replaying import Replayer

RUNNING_TIME = "running time"


def conflicts_in(
    corridor: Corridor,
    timetable: Timetable,
    level: str,
    notes: list[str],
    rules: Rules | None = None,
) -> list[Conflict]:
    replayer = Replayer(corridor, level)
    if stalled := _stalled(corridor, timetable, replayer):
        timetable = _without(timetable, {conflict.leader for conflict in stalled})
        notes.append("A train that stalls is not checked against the others.")
    if not timetable.trains:
        return stalled
    paths = [replayer.path(train) for train in timetable.trains]
    misses = [miss for train in timetable.trains for miss in replayer.misses(train)]
    conflicts = Checker(corridor, level, rules).conflicts(paths, timetable.period_s)
    if between := [
        conflict
        for conflict in conflicts
        if conflict.follower and conflict.rule not in (PLATOON, TURN)
    ]:
        notes.append(f"{IF_IT_RUNS} {what_binds(corridor, level, timetable, between)}")
    if late := [miss for miss in misses if miss.late_s > 0]:
        worst = max(late, key=lambda miss: miss.late_s).station
        notes.append(
            "If trains do keep these times, an assumption must be wrong: the speed limits or the "
            f"acceleration, most of all before {worst.label}."
        )
    for miss in misses:
        station = miss.station
        how = "late even flat out" if miss.late_s > 0 else "early at any pace it can keep"
        detail = f"{miss.train} reaches {station.label} {abs(miss.late_s):.1f} s {how}"
        conflicts.append(
            Conflict(
                miss.train,
                None,
                RUNNING_TIME,
                miss.visit.arrival_s,
                corridor.named(station.code).at_m,
                station.code,
                miss.late_s,
                detail,
            )
        )
    if level != VIRTUAL_COUPLING and any(train.coupled_to for train in timetable.trains):
        notes.append(f"Trains cannot couple under {level}, so coupled_to has no effect.")
    elif rules is None and any(train.coupled_to for train in timetable.trains):
        usual = Checker(corridor, level, Rules(platoons="flexible")).platoon_conflicts(
            paths, timetable.period_s
        )
        if beyond := [conflict for conflict in usual if conflict not in conflicts]:
            notes.append(
                f"The default rules would not allow these platoons: {beyond[0].detail}. Give "
                "--patterns to check them against your own."
            )
    return sorted(conflicts + stalled, key=lambda conflict: conflict.time_s)


def _stalled(corridor: Corridor, timetable: Timetable, replayer: Replayer) -> list[Conflict]:
    """A conflict for each train that cannot get over a bank even flat out."""
    conflicts = []
    for train in timetable.trains:
        try:
            replayer.path(train)
        except InputError as error:
            if not isinstance(stall := error.__cause__, StallError):
                raise
            line = line_for(corridor, train.returning)
            ahead = (v for v in train.visits if line.stations[v.station].at_m > stall.at_m)
            visit = next(ahead, train.visits[-1])
            station, at_m = line.stations[visit.station], line.post_m(stall.at_m)
            detail = (
                f"{train.name} cannot keep its time at {station.label}: {error.cause.rstrip('.')}"
            )
            conflicts.append(
                Conflict(
                    train.name,
                    None,
                    RUNNING_TIME,
                    visit.arrival_s,
                    at_m,
                    station.code,
                    None,
                    detail,
                )
            )
    return conflicts


def _without(timetable: Timetable, names: set[str]) -> Timetable:
    others = {train.name for train in timetable.trains} - names
    trains = (
        replace(train, next_train=None) if train.next_train in names else train
        for train in timetable.trains
        if train.name in others
    )
    return replace(timetable, trains=tuple(train.coupled_among(others) for train in trains))
