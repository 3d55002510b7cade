"""Checks a written timetable."""

from vcplan.analyses.common.doubts import IF_IT_RUNS, what_binds
from vcplan.checker.check import Checker
from vcplan.checker.conflict import PLATOON, TURN, Conflict
from vcplan.model.corridor import Corridor
from vcplan.model.patterns import Rules
from vcplan.model.signalling import VIRTUAL_COUPLING
from vcplan.model.timetable import Timetable
from vcplan.running.replaying import paths_of

RUNNING_TIME = "running time"


def conflicts_in(
    corridor: Corridor,
    timetable: Timetable,
    level: str,
    notes: list[str],
    rules: Rules | None = None,
) -> list[Conflict]:
    paths, misses = paths_of(corridor, timetable, level)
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
    return sorted(conflicts, key=lambda conflict: conflict.time_s)
