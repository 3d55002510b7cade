"""The way back, as a corridor of its own on which every one-way rule holds unchanged.

Its stations are in reverse order and its positions are negated, so they still rise as a train runs.
"""

from dataclasses import replace
from typing import Any

from vcplan.model.base import plain
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError, Key, Origin
from vcplan.model.patterns import Patterns
from vcplan.model.sections import WayBack
from vcplan.model.shared_track import shared_stations
from vcplan.model.spans import Span
from vcplan.model.station import Station
from vcplan.model.validation import validated

DIRECTIONS = "out", "return"


class ReturnLine(Corridor):
    """A corridor as its returning trains meet it."""

    @property
    def returning(self) -> bool:
        return True

    def post_m(self, at_m: float) -> float:
        return 0.0 - at_m


def return_name(name: str) -> str:
    """Of a train on its way back."""
    return f"{name} return"


def other_way(corridor: Corridor, station: int) -> int:
    """The number that a station has in the other direction."""
    return len(corridor.stations) - 1 - station


def out_index(corridor: Corridor, station: int) -> int:
    """The number that a station of either direction has in the corridor file."""
    return other_way(corridor, station) if corridor.returning else station


def line_for(corridor: Corridor, returning: bool) -> Corridor:
    """The corridor itself, or its way back."""
    return corridor if returning == corridor.returning else return_line(corridor)


def return_line(corridor: Corridor) -> ReturnLine:
    assert not corridor.returning
    back, data = corridor.way_back or WayBack(), plain(corridor)
    limits = corridor.speed_limits if back.speed_limits is None else back.speed_limits
    signals_m = corridor.signals_m if back.signals_m is None else back.signals_m
    for own in data.get("signalling", {}).values():
        if own.get("signals_m"):
            own["signals_m"] = _mirrored_m(back.signals_m or own["signals_m"])
    data |= {
        "line_speed_kmh": back.line_speed_kmh or corridor.line_speed_kmh,
        "stations": [_station(station, back) for station in reversed(corridor.stations)],
        "speed_limits": [_span(limit) for limit in limits],
        "gradients": [_span(slope) | {"permille": -slope.permille} for slope in corridor.gradients],
        "signals_m": _mirrored_m(signals_m),
        "return": None,
    }
    try:
        return validated(ReturnLine, data, _origin(corridor))
    except InputError as error:
        raise _bad_stop_mark(corridor, back, error) from None


def return_patterns(corridor: Corridor, patterns: Patterns) -> Patterns:
    """The same trains on the way back. In a loop on single track, their tracks are left open."""
    loops = {
        corridor.codes[k] for k in shared_stations(corridor) if not corridor.stations[k].terminus
    }
    trains = tuple(
        train.model_copy(
            update={
                "name": return_name(train.name),
                "origin": train.destination,
                "destination": train.origin,
                "stops": train.stops if train.return_stops is None else train.return_stops,
                "tracks": {code: name for code, name in train.tracks.items() if code not in loops},
            }
        )
        for train in patterns.trains
    )
    for number, train in enumerate(patterns.trains):
        if train.name in (other.name for other in trains):
            cause = f"{train.name} is also the name of another train on its way back."
            raise patterns.error(("trains", number, "name"), cause, "Rename it.")
    return patterns.model_copy(update={"trains": trains})


def return_mark_m(station: Station, back: WayBack) -> float:
    """Where the head of a returning train halts: at the other end of the platform."""
    if station.code in back.at_m:
        return back.at_m[station.code]
    at_m = station.at_m - (station.platform_m or 0.0)
    if station.entry_switch_m:  # a platform may reach right up to it
        return min(station.at_m, max(at_m, station.entry_switch_m[1] + 1))
    return at_m


def _mirrored_m(positions_m: Any) -> list[float]:
    return [0.0 - at_m for at_m in reversed(positions_m)]


def _span(span: Span) -> dict[str, Any]:
    return {**plain(span), "from_m": 0.0 - span.to_m, "to_m": 0.0 - span.from_m}


def _station(station: Station, back: WayBack) -> dict[str, Any]:
    return {
        **plain(station),
        "at_m": 0.0 - return_mark_m(station, back),
        "entry_switch_m": station.exit_switch_m and _mirrored_m(station.exit_switch_m),
        "exit_switch_m": station.entry_switch_m and _mirrored_m(station.entry_switch_m),
        "tracks": [
            {"name": track.name, "entry_kmh": track.exit_kmh, "exit_kmh": track.entry_kmh}
            for track in station.tracks
        ],
    }


def _origin(corridor: Corridor) -> Origin:
    """So that an error on the way back still points at the right line of the file."""
    back = corridor.way_back or WayBack()

    def mirrored(key: Key) -> Key:
        if key[0] == "stations" and key[1:] and isinstance(key[1], int):
            return key[0], other_way(corridor, key[1]), *key[2:]
        return key[1:] if key[0] == "return" and key[1:] else key

    given = back.model_fields_set
    lines = corridor.origin.lines.items()
    kept = {mirrored(key): line for key, line in lines if key and key[0] not in given}
    if back.signals_m is None and (count := len(corridor.signals_m)):
        own = {("signals_m", k): kept.get(("signals_m", count - 1 - k)) for k in range(count)}
        kept |= {key: line for key, line in own.items() if line}
    return replace(corridor.origin, lines=kept)


def _bad_stop_mark(corridor: Corridor, back: WayBack, error: InputError) -> InputError:
    """All else mirrors what was valid, so it is a stop mark that does not fit."""
    number = next((step for step in error.key if isinstance(step, int)), 0)
    index = other_way(corridor, number)
    near = corridor.stations[index : index + 2]
    station = next((own for own in near if own.code in back.at_m), near[-1])
    if "switch_m of" in error.cause:
        station = near[0]
    given = station.code in back.at_m
    return corridor.error(
        ("return", "at_m", station.code) if given else ("stations", corridor.index(station.code)),
        f"on the way back, trains would halt at {return_mark_m(station, back):.10g} m in "
        f"{station.code}, which is beyond its switches or too near the next station.",
        "Give a stop mark between them under return: at_m"
        + ("." if given else ", or a shorter platform_m."),
    )
