"""Small GTFS feeds for tests."""

import math
from itertools import accumulate

import pandas as pd

import vcplan
from vcplan.formats.tables.timetable_reader import read_timetable
from vcplan.formats.yaml.documents import read_corridor
from vcplan.model.turns import with_least_fleet
from vcplan.report.words import clock
from vcplan.scoring.fleet import fleet_of, rounds_of

DEGREE_M = 6_371_000 * math.pi / 180
STOPS = "stop_id,stop_name,stop_lat,stop_lon,parent_station\n" + "".join(
    f"{code},{code} town,{north},{east},\n"
    for code, north, east in (
        ("A", 0, 0),
        ("B", 0, 0.03),
        ("C", 0, 0.07),
        ("D", 0, 0.1),
        ("X", 0.04, 0.05),
    )
)
TIMES = "trip_id,arrival_time,departure_time,stop_id,stop_sequence"
WEEK = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"


def feed(folder, *trips, **files):
    """A trip is stop:time or stop:time:distance items. Times are minutes past seven: one, two as
    in 4/12, or none. Nobody gets on or off at a stop marked with !.
    """
    rows = []
    for number, trip in enumerate(trips):
        for order, item in enumerate(trip.split()):
            stop, minutes, *distance = item.split(":")
            times = [own and clock(25_200 + round(60 * float(own))) for own in minutes.split("/")]
            shut = int(stop.endswith("!"))
            cells = f"t{number}", times[0], times[-1], stop.rstrip("!"), 10 * order, shut, shut
            rows.append(",".join(map(str, cells)) + f",{''.join(distance)}\n")
    tables = {
        "stops": STOPS,
        "routes": "route_id,route_short_name,route_type\nR,Red,2\n",
        "calendar": WEEK + "S,1,1,1,1,1,0,0,20260101,20261231\n",
        "trips": "route_id,service_id,trip_id,direction_id\n"
        + "".join(f"R,S,t{k},0\n" for k in range(len(trips))),
        "stop_times": f"{TIMES},pickup_type,drop_off_type,shape_dist_traveled\n"
        + "".join(rows[::-1]),
        **files,
    }
    (folder := folder / "feed").mkdir()
    for name, text in tables.items():
        if text is not None:
            (folder / f"{name}.txt").write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder


def imported(folder, date="2026-03-04", route="R", direction=0, **more):
    out = folder.parent / "out"
    result = vcplan.import_gtfs(folder, out, route, direction, date, **more)
    return result, read_corridor(out / "corridor.yaml", []), pd.read_csv(out / "timetable.csv")


def trips_txt(*rows):
    """Each row is a service and a direction, as in S,0."""
    return "route_id,trip_id,service_id,direction_id\n" + "".join(
        f"R,t{k},{row}\n" for k, row in enumerate(rows)
    )


def minutes(table, train):
    rows = table[table.train == train]
    return dict(zip(rows.station, rows.departure_s / 60 - 420, strict=True))


EVEN = "stop_id,stop_name,stop_lat,stop_lon\n" + "".join(
    f"{code},{code} town,0,{0.03 * k}\n" for k, code in enumerate("ABCDE")
)
LOCAL = "A:0 B:4 C:8 D:12 E:16"
FREQUENCIES = "trip_id,start_time,end_time,headway_secs\n"


def routed(*rows, **types):
    """The routes and trips of a feed. Each row is a trip's route, direction and any block."""
    routes = dict.fromkeys((row.split(",")[0] for row in rows), 2) | types
    return {
        "routes": "route_id,route_type\n" + "".join(f"{r},{kind}\n" for r, kind in routes.items()),
        "trips": "service_id,trip_id,route_id,direction_id,block_id\n"
        + "".join(f"S,t{k},{row}\n" for k, row in enumerate(rows)),
    }


def stops_at(*km):
    """Stations A, B, C... on a straight line."""
    return "stop_id,stop_name,stop_lat,stop_lon\n" + "".join(
        f"{chr(65 + k)},{chr(65 + k)} town,{50 + 1000 * at / DEGREE_M},5\n"
        for k, at in enumerate(km)
    )


def running(start_min, *legs_min, codes="ABCDEFGH"):
    """A trip from A on that leaves then, and takes so long for each leg."""
    times = accumulate(legs_min, initial=start_min)
    return " ".join(f"{code}:{time}" for code, time in zip(codes, times, strict=False))


def conflicts(result):
    return vcplan.check(result.files[0], result.files[2], "mb").conflicts


def said(result):
    return " ".join(result.notes)


def both_ways(folder, out, back, stops, **more):
    """The trips out have the first numbers."""
    trips = trips_txt(*["S,0"] * len(out), *["S,1"] * len(back))
    return imported(feed(folder, *out, *back, stops=stops, trips=trips), direction="both", **more)


def fleets(result, *turns_s):
    """The fewest sets for an imported day, at each turning time."""
    corridor = read_corridor(result.files[0], [])
    trains = read_timetable(result.files[2], corridor, []).trains
    turned = ((with_least_fleet(corridor, trains, None, turn_s), turn_s) for turn_s in turns_s)
    return [fleet_of(rounds_of(corridor, own, None, turn_s)) for own, turn_s in turned]
