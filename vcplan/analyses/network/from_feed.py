"""A network file from several routes of a feed. What GTFS does not say is marked as assumed."""

import datetime
import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import groupby, pairwise
from statistics import median
from typing import Any

from vcplan.analyses.network.feed_lines import LineKey, ends_of, feed_lines
from vcplan.analyses.network.model import Network
from vcplan.formats.gtfs.feed import Feed
from vcplan.formats.gtfs.geometry import straight_m
from vcplan.formats.gtfs.line import with_stations_between
from vcplan.formats.gtfs.trips import FeedStop, Pattern, Trip
from vcplan.formats.yaml.writer import assumed, yaml_text
from vcplan.model.errors import InputError

Link = tuple[FeedStop, FeedStop]

_DWELL_S, _BLOCK_S = 25, 25


def network_text(feed: Feed, routes: Sequence[str], date: datetime.date | None) -> str:
    lines, peak = feed_lines(feed, routes, date)
    ways = _ways({key: trips[0].pattern for key, trips in lines.items()})
    names = _unique_names([station for way in ways.values() for station in way])
    own_s = {key: _times_s(feed, trips, ways[key]) for key, trips in lines.items()}
    _level_out(own_s, {key: set(pairwise(trips[0].pattern)) for key, trips in lines.items()})
    # A section takes the first line's times, and a line that differs lists its own.
    times_s = {part: time_s for key in reversed(lines) for part, time_s in own_s[key].items()}
    stretches = _stretches(ways, names)
    passed: dict[str, dict[str, None]] = defaultdict(dict)
    for key, trips in lines.items():
        passed[key[0]] |= dict.fromkeys(names[s] for s in ways[key] if s not in trips[0].pattern)
    feed.notes.extend(
        f"Route {route} is taken to pass {', '.join(own)} on the others' track."
        for route, own in passed.items()
        if own
    )

    def name(link: Link, platform: bool) -> str:
        a, b = names[link[0]], names[link[1]]
        return f"{b}, platform from {a}" if platform else f"{a} to {b}"

    def section(link: Link, platform: bool) -> dict[str, Any]:
        time_s = times_s[link, platform]
        blocks = max(1, min(50, math.ceil(time_s / _BLOCK_S)))
        own = (
            {"running_s": 0, "dwell_s": time_s}
            if platform
            else {"running_s": time_s, "blocks": blocks}
        )
        return {"name": name(link, platform), **own, "stretch": stretches[frozenset(link)]}

    turned = {
        route
        for route, d in ways
        if ends_of(ways[route, d]) == ends_of(ways.get((route, 1 - d), ()))[::-1]
    }
    for route in sorted({route for route, _ in ways} - turned):
        feed.notes.append(
            f"Route {route} does not run back between the same ends, so its turning is left out."
        )
    ends = {
        key: [names[s] if key[0] in turned else None for s in ends_of(way)]
        for key, way in ways.items()
    }
    data = {
        "name": feed.path.resolve().stem,
        "headway_s": assumed(90),
        "sections": assumed(
            [section(*part) for part in times_s], "one track each way, blocks, and no crossings"
        ),
        "termini": assumed(
            [
                {"name": n, "tracks": 2, "turning_s": 120}
                for n in dict.fromkeys(n for pair in ends.values() for n in pair if n)
            ]
        ),
        "lines": [
            {
                "name": key[0],
                "direction": f"to {names[way[-1]]}"
                + f" ({key[1]})" * (way[0] == way[-1] or key[0] not in turned),
                "share": 1,
                "today_per_hour": peak[key],
                "routes": [
                    {
                        "from": ends[key][0],
                        "to": ends[key][1],
                        "sections": [name(*part) for part in own_s[key]],
                        "times_s": {name(*p): s for p, s in own_s[key].items() if s != times_s[p]}
                        or None,
                    }
                ],
            }
            for key, way in ways.items()
        ],
    }
    feed.notes.append(
        "GTFS says nothing of track. Assumed: one track each way, no flat crossings, two tracks "
        f"and 120 s to turn at each terminus, {_DWELL_S} s dwell where the feed has none, and "
        "equal frequencies. Correct these in network.yaml and run that."
    )
    heading = [f"From the GTFS feed {feed.path.name}: each route's usual pattern and median times."]
    return yaml_text(Network, heading, data, str(feed.path))


def _ways(patterns: dict[LineKey, Pattern]) -> dict[LineKey, Pattern]:
    """With the stations that each line passes: by the others' stops, and then by the map."""
    ways = {key: _over_local_track(own, list(patterns.values())) for key, own in patterns.items()}
    for key in [*ways, *ways]:  # what one line gains can join it to a third
        if len(set(ways[key])) == len(ways[key]):
            ways[key] = tuple(with_stations_between(ways[key], ways.values()))
    return ways


def _over_local_track(pattern: Pattern, patterns: Sequence[Pattern]) -> Pattern:
    """With the stations put in at which other lines call between two of this one's."""
    way = list(pattern[:1])
    for a, b in pairwise(pattern):
        between = (p[p.index(a) + 1 : p.index(b)] for p in patterns if a in p and b in p)
        way += [*max((s for s in between if not set(s) & set(pattern)), key=len, default=()), b]
    return tuple(way)


def _times_s(feed: Feed, trips: Sequence[Trip], way: Pattern) -> dict[tuple[Link, bool], int]:
    """By link, the time on it and then at the platform at its end."""
    calls = trips[0].pattern
    at = [0]
    for station in calls[1:]:
        at.append(way.index(station, at[-1] + 1))
    timed = [k for k in range(len(calls)) if all(t.stops[k].departure_s is not None for t in trips)]
    if timed[:1] + timed[-1:] != [0, len(calls) - 1]:
        cause = f"trip {trips[0].id} or one like it has no time at its first or last stop."
        raise InputError(cause, "Give both.", feed.place("stop_times.txt"))
    dwells_s = {
        at[k]: median((t.stops[k].departure_s or 0) - (t.stops[k].arrival_s or 0) for t in trips)
        or _DWELL_S
        for k in range(1, len(calls) - 1)
    }
    times_s = {}
    for a, b in pairwise(timed):
        total_s = median(
            (t.stops[b].departure_s or 0) - (t.stops[a].departure_s or 0) for t in trips
        )
        steps = range(at[a] + 1, at[b] + 1)
        running_s = total_s - sum(dwells_s.get(k, 0) for k in steps)
        for k, share in zip(steps, _shares(way[at[a] : at[b] + 1]), strict=True):
            times_s[(way[k - 1], way[k]), False] = max(1, round(share * running_s))
            times_s[(way[k - 1], way[k]), True] = max(0, round(dwells_s.get(k, 0)))
    return times_s


def _shares(stations: Pattern) -> list[float]:
    """Of each link in the distance; equal ones without coordinates."""
    points = [station.point for station in stations if station.point]
    lengths_m = [max(1.0, straight_m(a, b)) for a, b in pairwise(points)]
    lengths_m = lengths_m if len(points) == len(stations) else [1.0] * (len(stations) - 1)
    return [length_m / sum(lengths_m) for length_m in lengths_m]


def _level_out(
    own_s: dict[LineKey, dict[tuple[Link, bool], int]],
    hops: dict[LineKey, set[Link]],
) -> None:
    """Lines that make the same hop get one time, as feeds round each to the minute."""
    for link in set().union(*hops.values()):
        alike = [own_s[key] for key in hops if link in hops[key] and (link, False) in own_s[key]]
        through = [times_s for times_s in alike if times_s[link, True]]
        for part in [(link, False), (link, True)] * bool(through):
            usual_s = round(median(times_s[part] for times_s in through))
            for times_s in through if part[1] else alike:
                times_s[part] = usual_s


def _unique_names(stations: Sequence[FeedStop]) -> dict[FeedStop, str]:
    counts = Counter(station.name[:60] for station in set(stations))
    return {s: s.name[:60] + f" ({s.id[:20]})" * (counts[s.name[:60]] > 1) for s in stations}


def _stretches(
    ways: dict[LineKey, Pattern], names: dict[FeedStop, str]
) -> dict[frozenset[FeedStop], str]:
    """Each run of links that the same routes use, named by its ends."""
    users: dict[frozenset[FeedStop], set[str]] = defaultdict(set)
    for (route, _), way in ways.items():
        for link in pairwise(way):
            users[frozenset(link)].add(route)
    stretches: dict[frozenset[FeedStop], str] = {}
    for way in ways.values():
        for _, group in groupby(pairwise(way), key=lambda link: users[frozenset(link)]):
            links = list(group)
            for link in links:
                stretches.setdefault(
                    frozenset(link), f"{names[links[0][0]]} – {names[links[-1][1]]}"
                )
    return stretches
