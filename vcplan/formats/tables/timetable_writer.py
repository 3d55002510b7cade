"""A timetable as the rows of its CSV file."""

from vcplan.formats.records import Records, rounded
from vcplan.model.corridor import Corridor
from vcplan.model.timetable import Timetable


def timetable_records(corridor: Corridor, timetable: Timetable) -> Records:
    return [
        {
            "train": train.name,
            "station": corridor.stations[visit.station].code,
            "arrival_s": rounded(visit.arrival_s),
            "departure_s": rounded(visit.departure_s),
            "calls": visit.calls,
            "stock": train.stock,
            "units": train.units,
            "track": corridor.stations[visit.station].tracks[visit.track].name,
            "berth": ("rear" if visit.berth_m else "front") if visit.calls else None,
            "berth_m": rounded(visit.berth_m) if visit.calls else None,
            "cruise_kmh": train.cruise_kmh,
            "coupled_to": train.coupled_to,
            "period_s": timetable.period_s and round(timetable.period_s, 6),
        }
        for train in timetable.trains
        for visit in train.visits
    ]
