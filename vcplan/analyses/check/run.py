"""Checks a written timetable."""

from vcplan.checker.check import Checker
from vcplan.checker.conflict import Conflict
from vcplan.model.corridor import Corridor
from vcplan.model.signalling import VIRTUAL_COUPLING
from vcplan.model.timetable import Timetable
from vcplan.running.replaying import paths_of


def conflicts_in(
    corridor: Corridor, timetable: Timetable, level: str, notes: list[str]
) -> list[Conflict]:
    paths, misses = paths_of(corridor, timetable, level)
    conflicts = Checker(corridor, level).conflicts(paths, timetable.period_s)
    for miss in misses:
        station = corridor.stations[miss.visit.station]
        how = "late even flat out" if miss.late_s > 0 else "early at any pace it can keep"
        detail = f"{miss.train} reaches {station.code} {abs(miss.late_s):.1f} s {how}"
        conflicts.append(
            Conflict(
                miss.train,
                None,
                "running time",
                miss.visit.arrival_s,
                station.at_m,
                station.code,
                miss.late_s,
                detail,
            )
        )
    if level != VIRTUAL_COUPLING and any(train.coupled_to for train in timetable.trains):
        notes.append(f"Trains cannot couple under {level}, so coupled_to has no effect.")
    return sorted(conflicts, key=lambda conflict: conflict.time_s)
