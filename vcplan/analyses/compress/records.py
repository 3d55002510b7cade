"""The tables of `compress`."""

from vcplan.analyses.compress.run import Occupation
from vcplan.formats.records import Records, rounded, with_names


def section_records(found: Occupation) -> Records:
    codes, seats = found.corridor.codes, found.seats_per_hour
    rows = [
        {
            "from": codes[section.first],
            "to": codes[section.last],
            "trains": section.trains,
            "occupation_s": rounded(section.occupation_s),
            "occupancy": round(section.occupation_s / found.window_s, 4),
            "seats_per_hour": seats and round(seats[number]),
        }
        for number, section in enumerate(found.sections)
    ]
    return with_names(found.corridor, rows, "from", "to")


def call_records(found: Occupation) -> Records:
    calls = found.calls
    rows = [
        {
            "station": code,
            "calls": calls[station],
            "mean_interval_min": rounded(found.window_s / 60 / calls[station])
            if calls[station]
            else None,
        }
        for station, code in enumerate(found.corridor.codes)
    ]
    return with_names(found.corridor, rows, "station")


def critical_records(found: Occupation) -> Records:
    rows = [
        {
            "leader": tie.leader.name,
            "follower": tie.follower.name,
            "local_headway_s": rounded(headway.local_headway_s),
            "at_m": round(headway.at_m, 1),
            "station": headway.station,
            "manoeuvre": headway.manoeuvre,
        }
        for tie, headway in found.whole.chain
    ]
    return with_names(found.corridor, rows, "station")
