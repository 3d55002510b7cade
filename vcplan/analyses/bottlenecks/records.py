"""The tables of `bottlenecks`."""

from collections.abc import Sequence
from typing import Any

from vcplan.analyses.bottlenecks.locations import Location
from vcplan.analyses.bottlenecks.run import Diagnosis, Effect
from vcplan.analyses.bottlenecks.traffic import Spot
from vcplan.formats.records import Records, rounded
from vcplan.model.mirror import DIRECTIONS


def location_records(found: Diagnosis, spots: Sequence[Spot]) -> Records:
    return [
        {
            "station": spot.line.codes[spot.station],
            "headway_s": rounded(spot.headway_s),
            "from_m": round(spot.span_m[0], 1),
            "to_m": round(spot.span_m[1], 1),
            "manoeuvre": spot.headway.manoeuvre
            if isinstance(spot, Location)
            else spot.site.kind.value,
            "leader": spot.leader,
            "follower": spot.follower,
            "station_name": spot.line.stations[spot.station].label,
            **(_way(spot) if found.with_direction else {}),
        }
        for spot in spots
    ]


def effect_record(found: Diagnosis, effect: Effect) -> dict[str, Any]:
    state = effect.state or found.now
    worst = state.spots[0]
    return {
        "lever": effect.lever,
        "change": effect.text,
        "headway_s": rounded(state.at(found.now.spots[0])),
        "trains_per_hour": rounded(state.trains_per_hour),
        "next_bottleneck": worst.line.codes[worst.station],
        "cycle_s": state.cycle_s and rounded(state.cycle_s),
        "next_bottleneck_name": place_name(found, worst),
    }


def place_name(found: Diagnosis, spot: Spot) -> str:
    if isinstance(spot, Location) and found.with_direction:
        return f"{spot.label} on the way {'back' if spot.line.returning else 'out'}"
    return spot.label


def _way(spot: Spot) -> dict[str, str | None]:
    if isinstance(spot, Location):
        return {"direction": DIRECTIONS[spot.line.returning], "towards": None}
    _, first, last = spot.site
    return {"direction": "both", "towards": spot.line.codes[last] if last != first else None}
