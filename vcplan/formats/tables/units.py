"""The units in which planners give lengths, times and speeds, in headings and in cells."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from vcplan.model.errors import InputError


class Unit(NamedTuple):
    """So many of the unit `of`, which is m, s or kmh."""

    of: str
    size: float


MILE_M, CHAIN_M = 1609.344, 20.1168
_NAMES = {
    Unit("m", 1): "m metre metres meter meters mètres metros metri",
    Unit("m", 1000): "km kilometre kilometres kilometer kilometers",
    Unit("m", MILE_M): "mi mile miles mileage",
    Unit("m", CHAIN_M): "ch chain chains",
    Unit("m", 0.9144): "yd yds yards",
    Unit("m", 0.3048): "ft feet",
    Unit("s", 1): "s sec secs second seconds sek sekunden seconden secondes segundos secondi",
    Unit("s", 60): "min mins minute minutes minuten minutos minuti",
    Unit("kmh", 1): "kmh km/h km/u kph",
    Unit("kmh", MILE_M / 1000): "mph",
    Unit("kmh", 3.6): "m/s",
}
UNITS = {name: unit for unit, names in _NAMES.items() for name in names.split()}
_ANY = "|".join(sorted(map(re.escape, UNITS), key=len, reverse=True))
_AFTER = re.compile(rf"(?:(.*?)(?:\sin\s|[\s_,(\[]))?\s*({_ANY})[.)\]\s]*", re.I)
_BEFORE = re.compile(rf"({_ANY})[\s_]+(.+)", re.I)
_IN_CELL = re.compile(rf"(.*\d)\s*({_ANY})\.?", re.I)
_MILES_AND_CHAINS = re.compile(r"(\d+)\s*(?:m|mi|miles?)\s*([0-7]?\d)\s*(?:c|ch|chains?)", re.I)


def headed(heading: str) -> Iterator[tuple[str, Unit]]:
    """The ways to read a heading as a name, which may be empty, and a unit."""
    if (found := _AFTER.fullmatch(heading)) and (unit := UNITS.get(found[2].lower())):
        yield found[1] or "", unit
    if (found := _BEFORE.fullmatch(heading)) and (unit := UNITS.get(found[1].lower())):
        yield found[2], unit


def in_cell(text: str) -> tuple[str, Unit | None]:
    """The number, and its unit if it has one."""
    if both := _MILES_AND_CHAINS.fullmatch(text):
        return str(80 * int(both[1]) + int(both[2])), UNITS["ch"]
    if (found := _IN_CELL.fullmatch(text)) and (unit := UNITS.get(found[2].lower())):
        return found[1], unit
    return text, None


def converted(value: float, given: Unit, wanted: str) -> float:
    if given.of != UNITS[wanted].of:
        raise InputError("its unit is of another kind.", f"Give it in {wanted}.")
    return round(value * given.size / UNITS[wanted].size, 9)
