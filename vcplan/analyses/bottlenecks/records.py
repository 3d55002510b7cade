"""The tables of `bottlenecks`."""

from collections.abc import Sequence
from typing import Any

from vcplan.analyses.bottlenecks.locations import Location
from vcplan.analyses.bottlenecks.run import Diagnosis, Effect
from vcplan.formats.records import Records, rounded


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
            "station_name": found.corridor.stations[spot.station].label,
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
        "cycle_s": state.cycle_s and rounded(state.cycle_s),
        "next_bottleneck_name": found.corridor.stations[state.spots[0].station].label,
    }
