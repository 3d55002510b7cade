"""The corridor file of an imported line, with what is assumed marked."""

from collections import Counter
from itertools import pairwise
from typing import Any

from vcplan.formats.gtfs.fit import Fit
from vcplan.formats.gtfs.trips import FeedStop
from vcplan.formats.yaml.writer import assumed, assumed_stock, safe_codes, yaml_text
from vcplan.model.corridor import Corridor
from vcplan.model.timetable import TimedTrain

_FASTEST_KMH = 350


_TURNING_SHARE = 0.1  # of the trips start or end at a station that is taken to be major


def station_entries(
    line: list[FeedStop],
    at_m: list[float],
    sources: list[str],
    trains: list[TimedTrain],
    loops: Counter[int],
) -> list[Any]:
    turning = Counter(train.visits[end].station for train in trains for end in (0, -1))
    entries: list[Any] = []
    for k, (code, place) in enumerate(zip(safe_codes(p.id for p in line), line, strict=True)):
        entry: dict[str, Any] = {"code": code, "name": place.name[:200], "at_m": at_m[k]}
        entry |= dict(zip(("lat", "lon"), place.point or (), strict=False))
        guessed = ["the distance up to here, a straight line"] * (sources[k] == "straight line")
        if 0 < k < len(line) - 1 and turning[k] >= _TURNING_SHARE * len(trains):
            entry["major"] = True
            guessed.append("major, as trips start or end here")
        if k in loops:
            back_m = int(min(450, 0.45 * (at_m[k] - at_m[k - 1])))
            on_m = int(min(190, 0.45 * (at_m[k + 1] - at_m[k])))
            entry["entry_switch_m"] = (at_m[k] - back_m, at_m[k] - int(0.9 * back_m))
            entry["exit_switch_m"] = (at_m[k] + int(0.8 * on_m), at_m[k] + on_m)
            entry["tracks"] = ({"name": "main"}, {"name": "loop"})
            guessed.append("the second track and its switches, as trains overtake here")
        entries.append(assumed(entry, "; ".join(guessed)) if guessed else entry)
    return entries


def corridor_text(
    heading: list[str], line: list[FeedStop], stations: list[Any], fit: Fit | None, source: str
) -> str:
    top_kmh = max(fit.speeds_kmh) if fit else _FASTEST_KMH
    at_m = [getattr(station, "value", station)["at_m"] for station in stations]
    spans = zip(pairwise(at_m), fit.speeds_kmh, strict=True) if fit else ()
    limits = [{"from_m": a, "to_m": b, "kmh": kmh} for (a, b), kmh in spans if kmh < top_kmh]
    fitted = "fitted to the feed's running times, less a 5% supplement"
    data = {
        "name": f"{line[0].name[:90]} - {line[-1].name[:90]}",
        "line_speed_kmh": assumed(top_kmh, fitted),
        "speed_limits": assumed(limits, "fitted likewise"),
        "stations": stations,
        "stock": assumed_stock(top_kmh, fit.acceleration_mps2 if fit else 0.8),
    }
    more = "A feed says nothing of gradients, platforms, signals or stock; add what you know."
    return yaml_text(Corridor, [*heading, more], data, source)
