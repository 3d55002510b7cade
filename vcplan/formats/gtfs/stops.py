"""A feed's stops as stations, and those whose coordinates cannot be right."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from vcplan.formats.gtfs.feed import Feed
from vcplan.formats.gtfs.geometry import Point, straight_m
from vcplan.formats.gtfs.trips import FeedStop, Trip, number

_SAME_STATION_M = 400
_FASTEST_MPS = 125  # no service averages 450 km/h between two stops


class Placed(NamedTuple):
    """A stop's parent, or else itself, and the station that this belongs to."""

    own: FeedStop
    station: FeedStop


def stations_of(feed: Feed, used: Collection[str], needed: Collection[str]) -> dict[str, Placed]:
    """By stop. Platforms without a parent are one station if they have one name and lie close.

    Only the `needed` stops must be well written.
    """
    columns = ["stop_name", "stop_lat", "stop_lon", "parent_station"]
    rows = {row[1]: row for row in feed.table("stops.txt", ["stop_id"], columns).itertuples()}
    places: dict[str, Placed] = {}
    by_name: dict[str, list[FeedStop]] = defaultdict(list)
    for stop in sorted(rows.keys() & set(used), key=lambda stop: (stop not in needed, stop)):
        row = rows[stop]
        for _ in range(2):  # a boarding area lies in a platform, and that in a station
            row = rows.get(row[5], row)
        name, place = " ".join(row[2].split()) or row[1], feed.place("stops.txt", row[0])
        point = _point(row[3:5], name, place, feed.notes if stop in needed else None)
        own = FeedStop(row[1], name, point)
        places[stop] = Placed(own, _namesake(own, by_name[name]) if row is rows[stop] else own)
        by_name[name].append(places[stop].station)
    return places


def _point(texts: Sequence[str], name: str, place: str, notes: list[str] | None) -> Point | None:
    try:
        lat, lon = (number(text, place) for text in texts)
    except ValueError:
        if notes is None:
            return None
        raise
    if lat is None or lon is None:
        return None
    if abs(lat) <= 90 and abs(lon) <= 180:
        return lat, lon
    note = f"{place}: {name} lies at {lat:g}, {lon:g}, which is not on the globe; that is not used."
    if notes is not None and note not in notes:
        notes.append(note)
    return None


def _namesake(place: FeedStop, others: Iterable[FeedStop]) -> FeedStop:
    """The first of `others` that lies close to it, or else itself."""
    for other in others:
        if not (other.point and place.point):
            return other
        if straight_m(other.point, place.point) < _SAME_STATION_M:
            return other
    return place


def as_called(trips: Sequence[Trip]) -> dict[FeedStop, FeedStop]:
    """The stations to rename, so that each goes by the first of its stops that these trips use."""
    used = {(stop.station, stop.own_stop or stop.station) for trip in trips for stop in trip.stops}
    first = dict(sorted(used, key=lambda pair: pair[1].id, reverse=True))
    return {station: own for station, own in first.items() if station != own}


def misplaced(trips: Sequence[Trip], notes: list[str]) -> dict[FeedStop, FeedStop]:
    """Stations that no train could reach in the feed's times, each without its coordinates."""
    longest_s: dict[tuple[FeedStop, FeedStop], float] = {}
    for a, b in (pair for trip in trips for pair in pairwise(trip.stops)):
        if a.departure_s is not None and b.arrival_s is not None:
            link = a.station, b.station
            longest_s[link] = max(longest_s.get(link, 0), b.arrival_s - a.departure_s)
    apart_m = {(a, b): straight_m(a.point, b.point) for a, b in longest_s if a.point and b.point}
    too_far = {link for link, m in apart_m.items() if m > _FASTEST_MPS * (longest_s[link] + 60)}
    if not too_far:
        return {}
    points = [point for link in apart_m for station in link if (point := station.point)]
    middle = median(lat for lat, _ in points), median(lon for _, lon in points)
    links, found = Counter(station for link in apart_m for station in link), {}
    while too_far:
        faults = Counter(station for link in too_far for station in link)
        worst = max(
            faults, key=lambda s: (faults[s] / links[s], straight_m(s.point or middle, middle))
        )
        link = min((link for link in too_far if worst in link), key=apart_m.__getitem__)
        lat, lon = worst.point or middle
        notes.append(
            f"{worst.name} (stop {worst.id}) cannot lie at {lat:g}, {lon:g}: that is "
            f"{apart_m[link] / 1000:,.0f} km from {link[link[0] == worst].name}, "
            f"{longest_s[link] / 60:.0f} min away. Its coordinates are not used."
        )
        found[worst] = worst._replace(point=None)
        too_far = {link for link in too_far if worst not in link}
    return found
