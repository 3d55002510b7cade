"""The tables of `compress`."""

from typing import Any

from vcplan.analyses.compress.direction import DirectionOccupation
from vcplan.analyses.compress.fleet import LeastFleet
from vcplan.analyses.compress.run import Occupation
from vcplan.formats.records import Records, rounded, with_names
from vcplan.headway.minimum import MinimumHeadway, Tie, explain
from vcplan.model.corridor import Corridor
from vcplan.model.mirror import DIRECTIONS
from vcplan.model.turns import place_of
from vcplan.planning.single_track import SiteHandover

BOTH = "both"


def section_records(found: Occupation) -> Records:
    seats = iter(found.seats_per_hour or ())

    def row(line: Corridor, ends: tuple[int, int], trains: int, time_s: float) -> dict[str, Any]:
        return {
            "from": line.codes[ends[0]],
            "to": line.codes[ends[1]],
            "trains": trains,
            "occupation_s": rounded(time_s),
            "occupancy": round(time_s / found.window_s, 4),
            "seats_per_hour": None,
        }

    rows = [
        row(way.line, (section.first, section.last), section.trains, section.occupation_s)
        | ({"seats_per_hour": round(next(seats))} if found.seats_per_hour else {})
        | _direction(found, way.line)
        for way in found.directions
        for section in way.sections
    ]
    rows += [
        row(found.corridor, single, len(own.users), own.occupation_s) | {"direction": BOTH}
        for single, own in found.stretches.items()
    ]
    return with_names(found.corridor, rows, "from", "to")


def set_by_record(found: Occupation) -> dict[str, str]:
    """The direction, or the single-track stretch, whose occupancy is that of the timetable."""
    part, codes = found.fullest, found.corridor.codes
    if isinstance(part, DirectionOccupation):
        codes = part.line.codes
        return {"direction": DIRECTIONS[part.line.returning], "from": codes[0], "to": codes[-1]}
    return {"direction": BOTH, "from": codes[part.first], "to": codes[part.last]}


def call_records(found: Occupation) -> Records:
    rows = [
        {
            "station": code,
            "calls": calls[station],
            "mean_interval_min": rounded(found.window_s / 60 / calls[station])
            if calls[station]
            else None,
        }
        | _direction(found, way.line)
        for way in found.directions
        for calls in [found.calls(way)]
        for station, code in enumerate(way.line.codes)
    ]
    return with_names(found.corridor, rows, "station")


def critical_records(found: Occupation) -> Records:
    def following(tie: Tie, headway: MinimumHeadway) -> dict[str, Any]:
        return {
            "leader": tie.leader.name,
            "follower": tie.follower.name,
            "local_headway_s": rounded(headway.local_headway_s),
            "at_m": round(tie.leader.corridor.post_m(headway.at_m), 1),
            "station": headway.station,
            "manoeuvre": headway.manoeuvre,
        } | _direction(found, tie.leader.corridor)

    def crossing(handover: SiteHandover) -> dict[str, Any]:
        station = found.corridor.stations[handover.station]
        return {
            "leader": handover.leader.name,
            "follower": handover.follower.name,
            "local_headway_s": rounded(handover.local_headway_s),
            "at_m": round(station.at_m, 1),
            "station": station.code,
            "manoeuvre": "crossing",
            "direction": BOTH,
        }

    if isinstance(part := found.fullest, DirectionOccupation):
        rows = [following(*link) for link in part.whole.chain]
    else:
        rows = [
            following(link, explain(link, link.shift_s))
            if isinstance(link, Tie)
            else crossing(link)
            for link in found.stretches[part].chain
        ]
    return with_names(found.corridor, rows, "station")


def terminus_records(found: Occupation) -> Records:
    stations = found.corridor.stations
    rows = [
        {
            "station": stations[use.site.first].code,
            "part": use.site.kind.value,
            "track": None if use.track is None else stations[use.site.first].tracks[use.track].name,
            "towards": stations[use.site.last].code if use.track is None else None,
            "uses": use.uses,
            "held_s": rounded(use.held_s),
            "held_share": round(use.held_s / found.window_s, 4),
        }
        for use in found.termini
    ]
    return with_names(found.corridor, rows, "station")


def round_records(corridor: Corridor, fleet: LeastFleet) -> Records:
    """A row for each train. In a timetable that repeats, several sets may share a round."""
    rows = []
    for number, own in enumerate(fleet.rounds, 1):
        leave_s: list[float | None] = [train.visits[0].departure_s for train in own.trains]
        again_s = fleet.period_s and own.trains[0].visits[0].departure_s + own.sets * fleet.period_s
        for train, next_s in zip(own.trains, [*leave_s[1:], again_s], strict=True):
            arrival_s = train.visits[-1].arrival_s
            rows.append(
                {
                    "round": number,
                    "sets": own.sets,
                    "train": train.name,
                    "direction": DIRECTIONS[train.returning],
                    "stock": train.stock,
                    "units": train.units,
                    "from": corridor.codes[place_of(corridor, train, 0)],
                    "departure_s": rounded(train.visits[0].departure_s),
                    "to": corridor.codes[place_of(corridor, train, -1)],
                    "arrival_s": rounded(arrival_s),
                    "layover_s": None if next_s is None else rounded(next_s - arrival_s),
                }
            )
    return with_names(corridor, rows, "from", "to")


def _direction(found: Occupation, line: Corridor) -> dict[str, str]:
    return {"direction": DIRECTIONS[line.returning]} if found.with_direction else {}
