"""A winding line of 40 stations with long names, and trains for it."""

import math

from builders import SIMPLE, cycle

_PLACES = "Ashford", "Wimborne Minster", "Ely", "Market Harborough", "Newcastle-under-Lyme"
_PARTS = "", " North", " Parkway", " Central", " West", " International", " Road", " Junction"
NAMES = [place + part for place in _PLACES for part in _PARTS]
NO_COORDINATES, CHOSEN = (7, 8), (3, 20, 31)


def long_line():
    """From west to east, so that it must be turned to fit a phone. Every fifth gap is short."""
    stations, at_m, lat, lon = [], 0, 52.0, 0.0
    for k, name in enumerate(NAMES):
        place = {} if k in NO_COORDINATES else {"lat": lat, "lon": lon}
        stations.append({"code": f"S{k}", "name": name, "at_m": at_m, **place})
        stations[-1]["major"] = k not in CHOSEN
        gap_m, heading = 2500 if k % 5 else 900, 1.1 * math.sin(k / 4)
        at_m += gap_m
        lat += gap_m * math.sin(heading) / 111_195
        lon += gap_m * math.cos(heading) / 111_195 / math.cos(math.radians(lat))
    return {
        "format": 1,
        "name": "Ashford – Newcastle-under-Lyme Junction",
        "line_speed_kmh": 100,
        "stations": stations,
        "stock": {"simple": SIMPLE},
    }


def long_trains():
    trains = {"name": "Stopping train", "stops": "all"}, {"name": "Semi-fast", "stops": "choose"}
    return cycle(*trains, holds="none")
