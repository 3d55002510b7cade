"""A network's capacity as rows."""

from itertools import pairwise

from vcplan.analyses.network.limits import clocks_s
from vcplan.analyses.network.run import NetworkFindings
from vcplan.formats.records import Records, rounded


def train_records(found: NetworkFindings) -> Records:
    network, trips_s, rows = found.network, clocks_s(found.network), []
    for number, slot in found.starts:
        k, route = network.routes[number]
        line = network.lines[k]
        rows.append(
            {
                "line": line.name,
                "direction": line.direction,
                "route": route.name or str(line.routes.index(route) + 1),
                "from": route.origin,
                "to": route.destination,
                "departure_s": slot * network.step_s,
                "arrival_s": rounded(slot * network.step_s + trips_s[number][-1]),
            }
        )
    return rows


def line_records(found: NetworkFindings) -> Records:
    network, rows = found.network, []
    for k, line in enumerate(network.lines):
        times_s = found.departures_s(k)
        around_s = [time_s + network.window_s for time_s in times_s[: network.repeats]]
        gaps_s = [b - a for a, b in pairwise(times_s + around_s)]
        rows.append(
            {
                "line": line.name,
                "direction": line.direction,
                "share": line.share,
                "trains": len(times_s),
                "shortest_gap_s": min(gaps_s, default=None),
                "longest_gap_s": max(gaps_s, default=None),
                "today_per_hour": line.today_per_hour,
            }
        )
    return rows


def limit_records(found: NetworkFindings) -> Records:
    return [
        {
            "name": place.name,
            "kind": place.kind,
            "lines": " + ".join(place.lines),
            "tightest": place.tightest,
            "load": round(place.load, 4),
            "binds": found.binds(place),
            "eased_trains": len(place.eased.starts) if place.eased else None,
            "eased_bound": place.eased.bound if place.eased else None,
            "lifted_trains": len(place.lifted.starts) if place.lifted else None,
            "lifted_bound": place.lifted.bound if place.lifted else None,
        }
        for place in found.places
    ]
