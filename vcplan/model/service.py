"""A pattern file's trains, resolved against a corridor."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError, Key, placed
from vcplan.model.patterns import Patterns, Rules, Train
from vcplan.model.shared_track import crossing_places, four_track_sections, usual_track
from vcplan.model.turns import least_turn_s

Stops = tuple[int, ...]  # stations by index, in the direction of travel


@dataclass(frozen=True)
class Service:
    """One train of the cycle, with stations and tracks by index."""

    name: str
    stock: str
    units: int
    length_m: float
    cruise_kmh: float | None
    first: int
    last: int
    calls: Stops  # where it must call
    optional: Stops  # where the planner decides
    tracks: tuple[int | None, ...]  # by station; None leaves the choice open
    dwell_s: tuple[float, ...]  # by station
    max_hold_s: tuple[float, ...]  # by station
    max_journey_s: float | None  # from leaving its first station to reaching its last
    min_cruise_kmh: float | None = None  # down to which the planner may slow it
    waits: Stops = ()  # where it may stop only to let another cross
    # By station, the track on which it passes. There are several where it can choose its line.
    routes: tuple[tuple[int, ...], ...] = ()

    @property
    def most_stops(self) -> Stops:
        """Wherever it must or may call."""
        return tuple(sorted(self.calls + self.optional))

    @property
    def passing_tracks(self) -> tuple[int, ...]:
        """A train passes on the first track of a station unless it is given another."""
        return self.routes[0]


def services_of(corridor: Corridor, patterns: Patterns) -> tuple[Service, ...]:
    services = []
    for index, train in enumerate(patterns.trains):
        try:
            services.append(_resolve(corridor, patterns, train))
        except InputError as error:
            key: Key = ("trains", index, *error.key)
            if corridor.returning and train.return_stops is not None and key[2:3] == ("stops",):
                key = "trains", index, "return_stops", *key[3:]
            raise patterns.error(key, f"train {train.name}: {error.cause}", error.remedy) from None
    return tuple(services)


def require_platform(corridor: Corridor, station: int, length_m: float, what: str) -> None:
    place = corridor.stations[station]
    if not place.fits(length_m):
        raise InputError(
            f"{what} is {length_m:g} m long, but the platform at {place.code} "
            f"is {place.platform_m:g} m.",
            f"Run fewer units, pass {place.code}, or raise its platform_m.",
        )


def station_list(corridor: Corridor, codes: tuple[str, ...]) -> Stops:
    """Codes as indices. They may come in any order, but a repeat is likely a slip."""
    found: list[int] = []
    for position, code in enumerate(codes):
        with placed(key=(position,)):
            if (index := corridor.index(code)) in found:
                raise InputError(f"station {code} is listed twice.", "List each station once.")
        found.append(index)
    return tuple(sorted(found))


def _resolve(corridor: Corridor, patterns: Patterns, train: Train) -> Service:
    with placed(key=("stock",)):
        length_m = corridor.stock_named(train.stock).length_m * train.units
    first, last = _ends(corridor, train)
    with placed(key=("stops",)):
        calls = _calls(corridor, train, first, last)
        for station in calls:
            require_platform(corridor, station, length_m, f"{train.units} × {train.stock}")
    tracks: list[int | None] = [0 if len(s.tracks) == 1 else None for s in corridor.stations]
    for code, name in train.tracks.items():
        with placed(key=("tracks", code)):
            station = corridor.index(code)
            tracks[station] = corridor.stations[station].track_index(name)
    if train.cruise_kmh and (train.min_cruise_kmh or 0) > train.cruise_kmh:
        raise InputError(
            f"min_cruise_kmh ({train.min_cruise_kmh:g}) is above its cruise_kmh "
            f"({train.cruise_kmh:g}).",
            "Lower it, or raise cruise_kmh.",
            key=("min_cruise_kmh",),
        )
    top_kmh = min(corridor.line_speed_kmh, corridor.stock_named(train.stock).max_kmh)
    if (train.min_cruise_kmh or 0) > corridor.stock_named(train.stock).max_kmh:
        raise InputError(
            f"min_cruise_kmh ({train.min_cruise_kmh:g}) is above what its stock can run.",
            f"Give less than {top_kmh:g}.",
            key=("min_cruise_kmh",),
        )
    rules = patterns.rules
    hold_s = rules.max_hold_s if train.max_hold_s is None else train.max_hold_s
    optional = tuple(
        station
        for station in corridor.passenger_stations
        if train.stops == "choose"
        and first <= station <= last
        and station not in calls
        and corridor.stations[station].fits(length_m)
    )
    with placed(key=("tracks",)):
        routes = _routes(corridor, tracks, range(first, last + 1))
    service = Service(
        name=train.name,
        stock=train.stock,
        units=train.units,
        length_m=length_m,
        cruise_kmh=train.cruise_kmh,
        first=first,
        last=last,
        calls=calls,
        optional=optional,
        tracks=tuple(tracks),
        dwell_s=corridor.dwells_s(rules.dwell_s if train.dwell_s is None else train.dwell_s),
        max_journey_s=train.max_journey_s,
        min_cruise_kmh=train.min_cruise_kmh,
        max_hold_s=tuple(
            hold_s if rules.holds == "all" or (rules.holds == "major" and major) else 0.0
            for major in map(corridor.is_major, range(len(tracks)))
        ),
        routes=routes,
    )
    return _on_a_round_trip(corridor, rules, service, hold_s) if rules.round_trips else service


def _on_a_round_trip(corridor: Corridor, rules: Rules, service: Service, hold_s: float) -> Service:
    """It may wait before any single track. At a terminus, its dwell is part of the turn."""
    dwells_s, holds_s = list(service.dwell_s), list(service.max_hold_s)
    on_its_way = crossing_places(corridor).intersection(range(service.first + 1, service.last))
    crossing = sorted(on_its_way) if rules.holds != "none" and hold_s else []
    waits = tuple(station for station in crossing if station not in service.most_stops)
    for station in crossing:
        holds_s[station], dwells_s[station] = hold_s, dwells_s[station] * (station not in waits)
    for end in (service.first, service.last):
        if (station_there := corridor.stations[end]).terminus:
            half_turn_s = least_turn_s(station_there, rules.turn_s) / 2
            holds_s[end], dwells_s[end] = 0.0, min(dwells_s[end], half_turn_s)
    return replace(service, dwell_s=tuple(dwells_s), max_hold_s=tuple(holds_s), waits=waits)


def _routes(
    corridor: Corridor, tracks: Sequence[int | None], way: range
) -> tuple[tuple[int, ...], ...]:
    """A train keeps to one line through each section of four tracks."""
    routes = [[usual_track(corridor, k) if own is None else own for k, own in enumerate(tracks)]]
    for section in (own for own in four_track_sections(corridor) if set(own) & set(way)):
        given = {station: track for station in section if (track := tracks[station]) is not None}
        if len(lines := {int(track > 0) for track in given.values()} or {0, 1}) > 1 and given:
            ends = corridor.codes[section[0]], corridor.codes[section[-1]]
            raise InputError(
                f"its tracks from {ends[0]} to {ends[1]} are on both the fast and the slow line.",
                "Give it a station's first track throughout, or never.",
            )
        routes = [
            [given.get(k, line) if k in section else track for k, track in enumerate(route)]
            for route in routes
            for line in sorted(lines)
        ]
    return tuple(map(tuple, routes))


def _ends(corridor: Corridor, train: Train) -> tuple[int, int]:
    with placed(key=("from",)):
        first = corridor.index(train.origin or corridor.codes[0])
    with placed(key=("to",)):
        last = corridor.index(train.destination or corridor.codes[-1])
    if first >= last:
        raise InputError(
            f"it ends at {corridor.codes[last]}, which is not past "
            f"its start at {corridor.codes[first]}.",
            "Give from and to in the direction of travel.",
            key=("to",),
        )
    return first, last


def _calls(corridor: Corridor, train: Train, first: int, last: int) -> Stops:
    stations = range(first, last + 1)
    if isinstance(train.stops, tuple):
        calls = set(station_list(corridor, train.stops))
        for outside in sorted(calls - set(stations)):
            raise InputError(
                f"it calls at {corridor.codes[outside]}, outside its run from "
                f"{corridor.codes[first]} to {corridor.codes[last]}.",
                "Drop that stop, or change from or to.",
            )
    else:
        everywhere = corridor.passenger_stations if train.stops == "all" else ()
        calls = {s for s in stations if s in everywhere or corridor.is_major(s)}
    # A train can only start or end part-way, or at a terminus, at a standstill.
    calls.update([first] * corridor.starts_at_rest(first), [last] * corridor.ends_at_rest(last))
    return tuple(sorted(calls))
