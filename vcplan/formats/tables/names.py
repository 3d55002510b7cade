"""Matching what a table calls a station, track or stock to the corridor's own names."""

import re
from collections.abc import Iterable, Mapping
from typing import Generic, TypeVar

from vcplan.formats.tables.header import folded
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError, suggestion

T = TypeVar("T")

_STREET = re.compile(r"\bstreet\b", re.IGNORECASE)
_FILLER = re.compile(r"\s+station$", re.IGNORECASE)


class Names(Generic[T]):
    """An exact match wins; else one that differs only in case, accents, spelling or zeros."""

    def __init__(self, what: str, *spellings: Iterable[tuple[str, T]]) -> None:
        self.what = what
        self._exact: dict[str, T] = {}
        self._loose: dict[str, dict[T, str]] = {}
        for pairs in spellings:
            for name, value in pairs:
                self._exact.setdefault(name, value)
                self._loose.setdefault(_loose(name), {}).setdefault(value, name)

    def find(self, text: str) -> T | None:
        if text in self._exact:
            return self._exact[text]
        found = self._loose.get(_loose(text), {})
        if len(found) > 1:
            raise InputError(
                f"{text!r} could be {self.what} {' or '.join(found.values())}.",
                "Spell it exactly as the corridor file does.",
            )
        return next(iter(found), None)

    def __getitem__(self, text: str) -> T:
        if (found := self.find(text)) is None:
            raise InputError(f"unknown {self.what} {text!r}.", suggestion(text, self._exact))
        return found


def station_names(corridor: Corridor, aliases: Mapping[str, int] | None = None) -> Names[int]:
    numbered = list(enumerate(corridor.stations))
    codes = [(station.code, index) for index, station in numbered]
    named = [(station.name, index) for index, station in numbered if station.name]
    # A name that two stations share stands for neither; "A/B" also goes by its first part.
    named += [(name.partition("/")[0].strip(), index) for name, index in named if "/" in name]
    unique = [pair for pair in named if sum(name == pair[0] for name, _ in named) == 1]
    return Names("station", (aliases or {}).items(), codes, unique)


def _loose(text: str) -> str:
    plain = folded(_FILLER.sub("", _STREET.sub("st", text))) or folded(text) or text
    return plain.lstrip("0") or "0" if plain.isdigit() else plain
