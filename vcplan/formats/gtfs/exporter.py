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
from vcplan.formats.gtfs.trips import CALLS, DRIVING, STOP_EXTRAS, TRIP_EXTRAS, TURN_EXTRAS
from vcplan.formats.gtfs.workings import SERVICE_S, Working, workings_of
from vcplan.model.base import DAY_S
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError
from vcplan.model.timetable import TimedTrain, Timetable

ROUTE = "1"
_OPEN_SEA_LON = -140  # validators refuse points near 0, 0


def feed_bytes(
    corridor: Corridor,
    corridor_text: str,
    timetable: Timetable,
    start: datetime.date,
    notes: list[str],
) -> bytes:
    trains, period_s = timetable.trains, timetable.period_s
    if period_s and period_s > DAY_S:
        raise InputError(
            f"period_s is {period_s:g}, but a feed can only repeat a train within a day.",
            "Remove the column period_s, and the trains run once a day.",
        )
    if (earliest_s := min(train.visits[0].arrival_s for train in trains)) < 0:
        if period_s is None:
            raise InputError(
                "GTFS has no times before midnight.", f"Shift the timetable by {-earliest_s:g} s."
            )
        trains = tuple(
            train.later(period_s * math.ceil(-earliest_s / period_s)) for train in trains
        )
    in_blocks = workings_of(corridor, timetable, notes)
    workings = in_blocks or [Working(train.name, train) for train in trains]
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
        "trips.txt": _trips(workings, period_s),
        "stop_times.txt": _stop_times(corridor, workings),
        OWN_CORRIDOR: corridor_text,
    }
    if period_s and not in_blocks:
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


def _trips(workings: Sequence[Working], period_s: float | None) -> str:
    more = ("block_id", *TURN_EXTRAS) if workings[0].block else ()
    return _table(
        " ".join(("route_id service_id trip_id direction_id", *TRIP_EXTRAS, *more)),
        (
            (ROUTE, "daily", trip_id, int(t.returning))
            + (t.stock, t.units, t.cruise_kmh, t.coupled_to, period_s)
            + ((block, t.next_train, t.name, cycle) if more else ())
            for trip_id, t, block, cycle in workings
        ),
    )


def _stop_times(corridor: Corridor, workings: Sequence[Working]) -> str:
    stations = corridor.stations, corridor.stations[::-1]  # by whether a train returns
    some_shut = not all(visit.boarding for own in workings for visit in own.train.visits)
    more = (CALLS,) if some_shut or workings[0].block else ()
    driving = (DRIVING,) if any(own.train.coasts for own in workings) else ()
    rows = []
    for trip_id, train, block, _ in workings:
        for visit in train.visits:
            station = stations[train.returning][visit.station]
            shut = int(not (visit.calls and visit.boarding))
            times_s = [visit.arrival_s, visit.departure_s]
            # The trips of a block may not overlap, so the time between them belongs to neither.
            if block and visit is train.visits[0]:
                times_s[0] = visit.departure_s
            if block and visit is train.visits[-1]:
                times_s[1] = visit.arrival_s
            rows.append(
                (trip_id, *map(_clock, times_s), station.code, visit.station + 1, shut, shut)
                + (round(abs(station.at_m - stations[train.returning][0].at_m), 3),)
                + (visit.arrival_s, visit.departure_s, station.tracks[visit.track].name)
                + (visit.berth_m, train.leader_at(visit) if train.leaders else None)
                + ((int(visit.calls),) if more else ())
                + ((visit.driving,) if driving else ())
            )
    header = "trip_id arrival_time departure_time stop_id stop_sequence pickup_type drop_off_type"
    return _table(" ".join((header, "shape_dist_traveled", *STOP_EXTRAS, *more, *driving)), rows)


def _frequencies(train: TimedTrain, period_s: float) -> list[tuple[object, ...]]:
    """Each end_time lies between the last start and the next, as exact_times requires."""
    leaves_s, (from_s, until_s) = round(train.visits[0].departure_s, 3), SERVICE_S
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
