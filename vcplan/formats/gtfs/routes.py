"""A feed's routes, and which of them run on rails."""

from collections import Counter

from vcplan.formats.gtfs.feed import Feed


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
