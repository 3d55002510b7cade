"""A feed's routes, and which of them run on rails."""

from collections import Counter
from collections.abc import Sequence
from typing import Literal

from vcplan.formats.gtfs.feed import Feed
from vcplan.model.errors import InputError, suggestion

Mode = Literal["rail", "metro", "tram"]

# By route_type: the basic ones, and the extended ones by their hundreds.
_BASIC: dict[int, Mode] = {0: "tram", 1: "metro", 2: "rail", 5: "tram", 7: "tram", 12: "metro"}
_EXTENDED: dict[int, Mode] = {
    1: "rail",
    3: "rail",
    4: "metro",
    5: "metro",
    6: "metro",
    9: "tram",
    14: "tram",
}


def mode_of(route_type: str) -> Mode | None:
    """None for what runs on no rails: a bus, a ferry, a lift."""
    if not route_type.isdecimal():
        return "rail"
    number = int(route_type)
    return _BASIC.get(number) if number < 100 else _EXTENDED.get(number // 100)


class Routes:
    """The routes of a feed by id."""

    def __init__(self, feed: Feed) -> None:
        self._feed = feed
        table = feed.table("routes.txt", ["route_id"], ["route_short_name", "route_type"])
        self._names = dict(zip(table.route_id, table.route_short_name, strict=True))
        self.modes = dict(zip(table.route_id, map(mode_of, table.route_type), strict=True))

    @property
    def on_rails(self) -> list[str]:
        return [route for route, mode in self.modes.items() if mode]

    def title(self, route: str) -> str:
        name = self._names[route]
        return f"{route} ({name})" if name and name != route else route

    def named(self, names: Sequence[str]) -> dict[str, list[str]]:
        """The ids for each id or short name. Beside rail routes, those of other modes drop out."""
        found = {name: self._matches(name) for name in names}
        ids = [route for own in found.values() for route in own]
        others = [route for route in ids if not self.modes[route]]
        titles = ", ".join(map(self.title, others))
        if len(others) == len(ids):
            self._feed.notes.append(f"By route_type, {titles} is no railway, but is taken as one.")
            return found
        if others:
            self._feed.notes.append(f"Left out, as route_type says it is not on rails: {titles}.")
        by_name = {name: [r for r in own if self.modes[r]] for name, own in found.items()}
        for name, own in by_name.items():
            if len(own) > 1:
                self._feed.notes.append(f"{name} stands for the routes {', '.join(own)}.")
        return {name: own for name, own in by_name.items() if own}

    def _matches(self, name: str) -> list[str]:
        if name in self._names:
            return [name]
        if found := [route for route, short in self._names.items() if short == name]:
            return found
        remedy = suggestion(name, self._names)
        raise InputError(f"unknown route {name!r}.", remedy, str(self._feed.path))


def route_choices(feed: Feed) -> list[dict[str, object]]:
    routes = feed.table(
        "routes.txt", ["route_id"], ["route_short_name", "route_long_name", "route_type"]
    )
    trips = feed.table("trips.txt", ["route_id"], ["direction_id", "trip_headsign"])
    signs = trips.value_counts().reset_index().drop_duplicates(["route_id", "direction_id"])
    towards = {
        (r, d): sign
        for r, d, sign in zip(signs.route_id, signs.direction_id, signs.trip_headsign, strict=True)
    }
    counts = Counter(trips.route_id)
    return [
        {
            "route": route,
            "name": " ".join(dict.fromkeys(filter(None, (short, long)))),
            "type": kind,
            "trips": counts[route],
            "direction_0": towards.get((route, "0"), ""),
            "direction_1": towards.get((route, "1"), ""),
        }
        for route, short, long, kind in routes.itertuples(index=False)
    ]
