"""What a feed that vcplan wrote holds beyond GTFS."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vcplan.formats.gtfs.feed import Feed
from vcplan.formats.gtfs.trips import Trip, number
from vcplan.formats.tables.names import station_names
from vcplan.formats.text import decode
from vcplan.formats.yaml.tree import parse_yaml
from vcplan.model.corridor import Corridor
from vcplan.model.limits import MAX_YAML_BYTES
from vcplan.model.timetable import TimedTrain
from vcplan.model.validation import validated

OWN_CORRIDOR = "vcplan_corridor.yaml"


def corridor_in(text: str, source: str) -> Corridor:
    return validated(Corridor, *parse_yaml(text, source)).with_both_lines()


def own_corridor(
    feed: Feed, out: list[Trip], back: list[Trip], origin: str | None, destination: str | None
) -> tuple[str, Corridor] | None:
    if not feed.has(OWN_CORRIDOR):
        return None
    text = decode(feed.read(OWN_CORRIDOR, MAX_YAML_BYTES), feed.place(OWN_CORRIDOR), feed.notes)
    corridor = corridor_in(text, feed.place(OWN_CORRIDOR))
    # The trips need not visit every station, but must run along the corridor.
    rank, names = {code: k for k, code in enumerate(corridor.codes)}, station_names(corridor)
    patterns = {trip.pattern for trip in out} | {trip.pattern[::-1] for trip in back}
    orders = {tuple(rank.get(place.id, -1) for place in pattern) for pattern in patterns}
    if any(-1 in order or list(order) != sorted(set(order)) for order in orders):
        feed.notes.append(f"{OWN_CORRIDOR} has other stations than these trips, and is not used.")
        return None
    ends = ((origin, 0), (destination, len(rank) - 1))
    if any(end is not None and names.find(end) != station for end, station in ends):
        feed.notes.append(f"{OWN_CORRIDOR} has other ends than --from and --to, and is not used.")
        return None
    feed.notes.append(f"The corridor is the one that vcplan put in the feed as {OWN_CORRIDOR}.")
    return text, corridor


def own_cycle(feed: Feed, ways: Sequence[list[Trip]]) -> tuple[float, list[list[Trip]]] | None:
    """The period and trips of a cycle that was written out run by run, unless it has changed."""
    place = feed.place("trips.txt")
    if not (period_s := number(ways[0][0].extras[-1], place)):
        return None
    found: list[list[Trip]] = []
    for trips in ways:
        runs: dict[str, dict[float, Trip]] = defaultdict(dict)
        for trip in trips:
            _, name, text = trip.turn_extras
            if (cycle := number(text, place)) is None or cycle in runs[name]:
                return None
            runs[name][cycle] = replace(trip.later(-cycle * period_s), id=name, label=name)
        if not all(map(_repeats, runs.values())):
            return None
        found.append([own[min(own)] for own in runs.values()])
    return period_s, found


def _repeats(by_cycle: dict[float, Trip]) -> bool:
    trips = by_cycle.values()
    if max(by_cycle) - min(by_cycle) >= len(trips) or len({own.pattern for own in trips}) > 1:
        return False
    times_s = np.array([[stop[1:3] for stop in trip.stops] for trip in trips], float)
    return bool(np.ptp(times_s, axis=0).max() < 0.01)


def restored(feed: Feed, corridor: Corridor, trip: Trip, train: TimedTrain) -> TimedTrain:
    stock, units, cruise_kmh, coupled_to, _ = trip.extras
    visits = tuple(
        replace(
            visit,
            track=corridor.stations[visit.station].track_index(stop.track) if stop.track else 0,
            driving="coast" if stop.coasts else "cruise",
        )
        for visit, stop in zip(train.visits, trip.stops, strict=True)
    )
    place = feed.place("trips.txt")
    found = TimedTrain(
        train.name,
        stock or next(iter(corridor.stock)),
        int(number(units, place) or 1),
        number(cruise_kmh, place),
        visits,
        coupled_to or None,
        returning=corridor.returning,
        next_train=trip.turn_extras[0] or None,
    )
    changes = [(v.station, s.coupled_to or None) for v, s in zip(visits, trip.stops, strict=True)]
    by_stop = any(leader for _, leader in changes[:-1])
    return found.coupled_from(changes, len(corridor.stations) - 1) if by_stop else found
