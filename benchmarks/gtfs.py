"""`import gtfs` on a synthetic feed of 2 million stop times."""

import tempfile
import zipfile
from pathlib import Path

from measure import median

ROUTES, STOPS, TRIPS = 200, 25, 400
DAYS = "monday,tuesday,wednesday,thursday,friday,saturday,sunday"


def clock(time_s: int) -> str:
    return f"{time_s // 3600:02}:{time_s // 60 % 60:02}:{time_s % 60:02}"


def stop_times(route: int) -> str:
    return "".join(
        f"{route}-{trip},{clock(at_s)},{clock(at_s + 30)},{route}-{stop},{stop}\n"
        for trip in range(TRIPS)
        for stop in range(STOPS)
        for at_s in [18_000 + 180 * trip + 170 * stop]
    )


with tempfile.TemporaryDirectory() as folder:
    routes, feed = range(ROUTES), Path(folder, "feed.zip")
    with zipfile.ZipFile(feed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, header, rows in (
            (
                "calendar",
                f"service_id,{DAYS},start_date,end_date",
                ["S,1,1,1,1,1,1,1,20260101,20261231\n"],
            ),
            ("routes", "route_id,route_type", (f"{r},2\n" for r in routes)),
            (
                "stops",
                "stop_id,stop_lat,stop_lon",
                (f"{r}-{s},{r / 10},{s / 40}\n" for r in routes for s in range(STOPS)),
            ),
            (
                "trips",
                "route_id,service_id,trip_id,direction_id",
                (f"{r},S,{r}-{t},0\n" for r in routes for t in range(TRIPS)),
            ),
            (
                "stop_times",
                "trip_id,arrival_time,departure_time,stop_id,stop_sequence",
                map(stop_times, routes),
            ),
        ):
            archive.writestr(f"{name}.txt", header + "\n" + "".join(rows))
    result = median(
        "import", "gtfs", feed, "--route", 7, "--direction", 0, "--date", "2026-05-05", runs=3
    )
    print(
        f"import gtfs, {ROUTES * STOPS * TRIPS:,} stop times: {result.wall_s:.1f} s, "
        f"{result.peak_mb:.0f} MB"
    )
