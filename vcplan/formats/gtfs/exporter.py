"""A timetable as a GTFS feed. Extra columns and the corridor file let our import restore it all."""

import csv
import datetime
import io
import math
import zipfile
from collections.abc import Iterable, Sequence

import numpy as np

from vcplan.formats.gtfs.calendar import WEEKDAYS
from vcplan.formats.gtfs.geometry import METRES_PER_DEGREE
from vcplan.formats.gtfs.own_feed import OWN_CORRIDOR
from vcplan.formats.gtfs.trips import STOP_EXTRAS, TRIP_EXTRAS
from vcplan.model.base import DAY_S
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError
from vcplan.model.timetable import TimedTrain, Timetable

ROUTE = "1"
_SERVICE_S = (6 * 3600, 24 * 3600)  # when a cycle is repeated
_OPEN_SEA_LON = -140  # validators refuse points near 0, 0


def feed_bytes(
    corridor: Corridor,
    corridor_text: str,
    timetable: Timetable,
    start: datetime.date,
    notes: list[str],
) -> bytes:
    trains, period_s = timetable.trains, timetable.period_s
    if (earliest_s := min(train.visits[0].arrival_s for train in trains)) < 0:
        if period_s is None:
            raise InputError(
                "GTFS has no times before midnight.", f"Shift the timetable by {-earliest_s:g} s."
            )
        trains = tuple(
            train.later(period_s * math.ceil(-earliest_s / period_s)) for train in trains
        )
    if any(station.lat is None or station.lon is None for station in corridor.stations):
        notes.append("Some station has no lat and lon, so all are laid out along the equator.")
        points = [
            (0.0, _OPEN_SEA_LON + (s.at_m - corridor.stations[0].at_m) / METRES_PER_DEGREE)
            for s in corridor.stations
        ]
    else:
        points = [(station.lat or 0.0, station.lon or 0.0) for station in corridor.stations]
    notes.append(
        "agency.txt has a placeholder address and the time zone UTC; set them before publishing."
    )
    dates = (day.strftime("%Y%m%d") for day in (start, start + datetime.timedelta(364)))
    tables = {
        "agency.txt": _table(
            "agency_id agency_name agency_url agency_timezone",
            [("1", corridor.name, "https://example.org", "Etc/UTC")],
        ),
        "routes.txt": _table(
            "route_id agency_id route_long_name route_type", [(ROUTE, "1", corridor.name, 2)]
        ),
        "calendar.txt": _table(
            f"service_id {' '.join(WEEKDAYS)} start_date end_date", [("daily", *[1] * 7, *dates)]
        ),
        "stops.txt": _table(
            "stop_id stop_name stop_lat stop_lon",
            (
                (s.code, s.label, f"{lat:.7f}", f"{lon:.7f}")
                for s, (lat, lon) in zip(corridor.stations, points, strict=True)
            ),
        ),
        "trips.txt": _table(
            f"route_id service_id trip_id direction_id {' '.join(TRIP_EXTRAS)}",
            (
                (ROUTE, "daily", t.name, 0, t.stock, t.units, t.cruise_kmh, t.coupled_to, period_s)
                for t in trains
            ),
        ),
        "stop_times.txt": _table(
            "trip_id arrival_time departure_time stop_id stop_sequence pickup_type drop_off_type "
            f"shape_dist_traveled {' '.join(STOP_EXTRAS)}",
            (
                (
                    train.name,
                    _clock(v.arrival_s),
                    _clock(v.departure_s),
                    (s := corridor.stations[v.station]).code,
                    v.station + 1,
                    int(not v.calls),
                    int(not v.calls),
                    round(s.at_m - corridor.stations[0].at_m, 3),
                    v.arrival_s,
                    v.departure_s,
                    s.tracks[v.track].name,
                    v.berth_m,
                    train.leader_at(v) if train.leaders else None,
                )
                for train in trains
                for v in train.visits
            ),
        ),
        OWN_CORRIDOR: corridor_text,
    }
    if period_s:
        notes.append(
            f"frequencies.txt repeats the cycle every {period_s:.6g} s from 06:00 to 24:00."
        )
        tables["frequencies.txt"] = _table(
            "trip_id start_time end_time headway_secs exact_times",
            (row for train in trains for row in _frequencies(train, period_s)),
        )
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, text in tables.items():
            archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def _frequencies(train: TimedTrain, period_s: float) -> list[tuple[object, ...]]:
    """Each end_time lies between the last start and the next, as exact_times requires."""
    if period_s > DAY_S:
        raise InputError(
            f"period_s is {period_s:g}, but a feed can only repeat a train within a day.",
            "Remove the column period_s, and the trains run once a day.",
        )
    leaves_s, (from_s, until_s) = round(train.visits[0].departure_s, 3), _SERVICE_S
    first_s = from_s + (leaves_s - from_s + 0.25) % period_s - 0.25  # 06:00 itself, give or take
    starts_s = [round(start_s) for start_s in np.arange(first_s, until_s - 0.5, period_s).tolist()]
    starts_s = starts_s or [round(leaves_s % period_s)]  # it runs only before 06:00
    headway_s = math.ceil(period_s - 1e-6)
    # A headway is in whole seconds. Any other period would drift, so each start gets a row.
    whole = abs(headway_s - period_s) < 1e-6
    spans_s = [(starts_s[0], starts_s[-1])] if whole else [(own_s, own_s) for own_s in starts_s]
    return [(train.name, _clock(a), _clock(b + 1), headway_s, 1) for a, b in spans_s]


def _table(header: str, rows: Iterable[Sequence[object]]) -> str:
    """Other programs read a feed, so names go in exactly as they are."""
    csv.writer(text := io.StringIO(), lineterminator="\n").writerows([header.split(), *rows])
    return text.getvalue()


def _clock(time_s: float) -> str:
    minutes, seconds = divmod(round(time_s), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
