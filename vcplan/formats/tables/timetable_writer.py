"""A timetable as the rows of its CSV file."""

from typing import Any

from vcplan.formats.records import Cells, Records, rounded
from vcplan.formats.tables.clock import clock_text
from vcplan.model.corridor import Corridor
from vcplan.model.mirror import DIRECTIONS, other_way
from vcplan.model.station import Station
from vcplan.model.timetable import TimedTrain, Timetable, Visit

BOOK_SHEET = "timetable book"


def timetable_records(corridor: Corridor, timetable: Timetable) -> Records:
    some_shut = not all(visit.boarding for train in timetable.trains for visit in train.visits)
    flexible = any(train.leaders for train in timetable.trains)
    both_ways, turning = timetable.has_returns, any(t.next_train for t in timetable.trains)
    coasting = any(train.coasts for train in timetable.trains)
    stations = corridor.stations, corridor.stations[::-1]  # by whether a train returns
    return [
        {
            "train": train.name,
            "station": stations[train.returning][visit.station].code,
            "arrival_s": rounded(visit.arrival_s),
            "departure_s": rounded(visit.departure_s),
            "calls": visit.calls,
            "stock": train.stock,
            "units": train.units,
            "track": stations[train.returning][visit.station].tracks[visit.track].name,
            "berth": ("rear" if visit.berth_m else "front") if visit.calls else None,
            "berth_m": rounded(visit.berth_m) if visit.calls else None,
            "cruise_kmh": train.cruise_kmh,
            "coupled_to": train.leader_at(visit),
            "period_s": timetable.period_s and round(timetable.period_s, 6),
            **({"boarding": visit.calls and visit.boarding} if some_shut else {}),
            **({"coupled_here": bool(train.leader_at(visit))} if flexible else {}),
            **({"direction": DIRECTIONS[train.returning]} if both_ways else {}),
            **({"next_train": train.next_train} if turning else {}),
            **({"driving": visit.driving} if coasting else {}),
        }
        for train in timetable.trains
        for visit in train.visits
    ]


def timetable_book(corridor: Corridor, timetable: Timetable) -> Cells:
    """The same in book form, with passing times in brackets. It reads back to the same plan."""
    trains, period_s = timetable.trains, timetable.period_s and round(timetable.period_s, 6)
    of_trains: dict[str, list[Any]] = {
        "stock": [train.stock for train in trains],
        "units": [train.units for train in trains],
        "cruise_kmh": [train.cruise_kmh for train in trains],
        "coupled_to": [None if train.leaders else train.coupled_to for train in trains],
        "period_s": [period_s] * len(trains),
        "direction": [DIRECTIONS[train.returning] for train in trains if timetable.has_returns],
        "next_train": [train.next_train for train in trains],
        "driving": ["coast" if _coasts_throughout(train) else None for train in trains],
    }
    rows = [[key, None, None, *values] for key, values in of_trains.items() if any(values)]
    by_station = [
        {other_way(corridor, v.station) if train.returning else v.station: v for v in train.visits}
        for train in trains
    ]
    for number, station in enumerate(corridor.stations):
        cells = [_book_cells(station, own.get(number)) for own in by_station]
        for train, visits, own in zip(trains, by_station, cells, strict=True):
            if own and train.leaders and (leader := train.leader_at(visits[number])):
                own["coupled_here"] = leader
            if own and train.coasts and not _coasts_throughout(train):
                own["driving"] = visits[number].driving
        labels = [station.code, station.name]
        for mark in ("arr", "dep", "track", "berth_m", "coupled_here", "driving"):
            if any(mark in own for own in cells):
                rows.append([*labels, mark, *(own.get(mark) for own in cells)])
                labels = [None, None]
    return Cells(["station", "name", "", *(train.name for train in trains)], rows)


def _coasts_throughout(train: TimedTrain) -> bool:
    return all(visit.driving == "coast" for visit in train.visits)


def _book_cells(station: Station, visit: Visit | None) -> dict[str, Any]:
    if visit is None:
        return {}
    leaves = clock_text(visit.departure_s)
    cells: dict[str, Any] = {"dep": f"({leaves})"}
    if visit.calls:
        cells = {"arr": clock_text(visit.arrival_s), "dep": leaves}
    if len(station.tracks) > 1:
        cells["track"] = station.tracks[visit.track].name
    return cells | ({"berth_m": rounded(visit.berth_m)} if visit.berth_m else {})
