"""The tables of `compress` and `bottlenecks`."""

from collections.abc import Sequence
from typing import Any

from vcplan.analyses.bottlenecks.locations import Location
from vcplan.analyses.bottlenecks.run import Diagnosis, Effect
from vcplan.analyses.compress.run import Occupation
from vcplan.formats.records import Records, rounded


def section_records(found: Occupation) -> Records:
    codes, seats = found.corridor.codes, found.seats_per_hour
    return [
        {
            "from": codes[section.first],
            "to": codes[section.last],
            "trains": section.trains,
            "occupation_s": rounded(section.occupation_s),
            "occupancy": round(section.occupation_s / found.window_s, 4),
            "seats_per_hour": seats and round(seats[section.first]),
        }
        for section in found.sections
    ]


def call_records(found: Occupation) -> Records:
    calls = found.calls
    return [
        {
            "station": code,
            "calls": calls[station],
            "mean_interval_min": rounded(found.window_s / 60 / calls[station])
            if calls[station]
            else None,
        }
        for station, code in enumerate(found.corridor.codes)
    ]


def critical_records(found: Occupation) -> Records:
    return [
        {
            "leader": spacing.tie.leader.name,
            "follower": spacing.tie.follower.name,
            "local_headway_s": rounded(headway.local_headway_s),
            "at_m": round(headway.at_m, 1),
            "station": headway.station,
            "manoeuvre": headway.manoeuvre,
        }
        for spacing, headway in found.whole.chain
    ]


def location_records(found: Diagnosis, spots: Sequence[Location]) -> Records:
    return [
        {
            "station": found.corridor.codes[spot.station],
            "headway_s": rounded(spot.headway_s),
            "from_m": round((spot.headway.block_m or [spot.headway.at_m])[0], 1),
            "to_m": round((spot.headway.block_m or [spot.headway.at_m])[-1], 1),
            "manoeuvre": spot.headway.manoeuvre,
            "leader": spot.leader,
            "follower": spot.follower,
        }
        for spot in spots
    ]


def effect_record(found: Diagnosis, effect: Effect) -> dict[str, Any]:
    state, worst = effect.state or found.now, found.now.spots[0]
    return {
        "lever": effect.lever,
        "change": effect.text,
        "headway_s": rounded(state.at(worst.station)),
        "trains_per_hour": rounded(state.trains_per_hour),
        "next_bottleneck": found.corridor.codes[state.spots[0].station],
        "cycle_s": rounded(state.cycle.cycle_s),
    }
