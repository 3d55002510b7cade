"""A station table: a row for each line, with its interval, occupation and routes."""

import math
import os
import re
from collections.abc import Sequence
from pathlib import Path

from vcplan.analyses.station.model import Route, StationLine
from vcplan.formats.tables.cells import Number
from vcplan.formats.tables.grid import TableSource
from vcplan.formats.tables.header import TableLayout
from vcplan.formats.tables.numbers import is_clock
from vcplan.formats.tables.table import Row, Table, read_table
from vcplan.formats.yaml.documents import locate
from vcplan.model.base import DAY_S
from vcplan.model.errors import InputError

MAX_LINES = 300
MAX_ROUTES = 10  # of one line
MAX_ELEMENTS = 200  # of one route

_INTERVALS = ("interval_min", "interval_s", "trains_per_hour", "interval")
_OCCUPATIONS = ("occupation_min", "occupation_s", "occupation")
_ARRIVALS = ("arrival_min", "arrival_s", "arrival")
_TIMES = (*_INTERVALS, *_OCCUPATIONS, *_ARRIVALS)
_UNITS = {"min": ("min", "mins", "minutes"), "s": ("s", "sec", "seconds"), "": ("",)}
_WORDS = {
    "interval": ("interval", "headway"),
    "occupation": ("occupation", "occupation time", "handling", "handling time"),
    "arrival": ("arrival", "arrival time"),
}
_LAYOUT = TableLayout(
    {
        "line": ("name", "line name", "service", "train"),
        **{
            f"{time}_{unit}".rstrip("_"): [f"{word} {mark}" for word in words for mark in marks]
            for time, words in _WORDS.items()
            for unit, marks in _UNITS.items()
        },
        "trains_per_hour": ("trains/h", "per hour", "tph"),
        "route": ("routes", "elements"),
        "alternatives": ("alternative", "alternative route", "alternative routes"),
        "source": (),  # for the reader of the file
    },
    required=(("line",), _INTERVALS, _OCCUPATIONS, ("route",)),
    numeric=_TIMES,
    names=("line",),
    units={
        time: "s" if time.endswith("_s") else "min" for time in _TIMES if time != "trains_per_hour"
    },
)
_MARKS = re.compile(r"\s[-\u2013>]\s|->|[,;\u2192]")
_BETWEEN_ELEMENTS = re.compile(rf"{_MARKS.pattern}|\s")
_DASHED = re.compile(r"\d\w*([-\u2013]\d\w*)+")
_DATE = re.compile(r"(19|20)\d\d-\d\d-\d\d( 00:00:00)?")


def read_station(
    source: TableSource, notes: list[str], encoding: str | None = None, scheduled: bool = False
) -> tuple[str, list[StationLine]]:
    """The station's name, which is its file's, and its lines."""
    name = "Station"
    if isinstance(source, str | os.PathLike):
        source = locate(source, "stations")
        name = Path(source).stem
    table = read_table(source, _LAYOUT, notes, encoding)
    if len(table.rows) > MAX_LINES:
        raise InputError(
            f"there are {len(table.rows):,} lines; the limit is {MAX_LINES}.",
            "Give a row for each line, not for each train.",
            table.rows[MAX_LINES].place,
        )
    columns = [_column(table, group, notes) for group in (_INTERVALS, _OCCUPATIONS, _ARRIVALS)]
    dashed = _is_dashed(table, notes)
    lines, seen = [], dict[str, int]()
    for row in table.rows:
        line = _line(row, columns, dashed, scheduled)
        if seen.setdefault(line.name, row.line) != row.line:
            raise InputError(
                f"{line.name} is also the name in row {seen[line.name]}.",
                "Give each direction its own name. Put a line's other routes under alternatives.",
                row.place,
            )
        if line.load > 1:
            notes.append(
                f"{row.place}: {line.name} holds its route for longer than its interval. "
                "Check the units."
            )
        lines.append(line)
    _note_lookalikes(table.file, lines, notes)
    if scheduled and math.lcm(*(round(line.interval_s * 10) for line in lines)) > 10 * DAY_S:
        notes.append(
            f"{table.file}: the intervals share no period within a day, so lines drift past each "
            "other and their arrival times mean little. Give the timetable's own intervals."
        )
    return name, lines


def _column(table: Table, group: Sequence[str], notes: list[str]) -> str:
    column, *more = [name for name in group if name in table.columns] or group[:1]
    if more:
        raise InputError(f"{column} and {more[0]} say the same.", "Keep one.", table.file)
    if column in _WORDS and not all(row.unit(column) for row in table.rows):
        notes.append(f"{table.file}: {column} has no unit, so its numbers are taken as minutes.")
    return column


def _line(row: Row, columns: Sequence[str], dashed: bool, scheduled: bool) -> StationLine:
    if not (name := " ".join(row.text("line").split())):
        raise InputError("the line has no name.", "Fill in the column line.", row.place)
    interval, occupation, arrival = columns
    interval_s, occupation_s = _duration_s(row, interval), _duration_s(row, occupation)
    arrival_s = _arrival_s(row, arrival)
    if scheduled and arrival_s is None:
        raise InputError(
            f"{name} has no {arrival}, which --scheduled needs.",
            "Give the minute at which one of its trains is due, in the column arrival_min.",
            row.place,
        )
    routes = _routes(row, "route", dashed)
    if not routes:
        raise InputError(
            f"{name} has no route.", "List its track elements, as in 1 4 7.", row.place
        )
    distinct: dict[frozenset[str], Route] = {}
    for route in (*routes, *_routes(row, "alternatives", dashed)):
        distinct.setdefault(frozenset(route), route)
    if len(distinct) > MAX_ROUTES or max(map(len, distinct)) > MAX_ELEMENTS:
        raise InputError(
            f"{name} is past the limit of {MAX_ROUTES} routes of {MAX_ELEMENTS} elements.",
            "Leave out unlikely routes, and join elements that are always used together.",
            row.place,
        )
    return StationLine(name, interval_s, occupation_s, tuple(distinct.values()), arrival_s)


def _seconds(row: Row, column: str) -> float | None:
    if is_clock(row.cells.get(column, "")):
        return row.seconds(column)
    value = row.number(column, small=not column.endswith("_s"))
    if not value or column.endswith("_s"):
        return value
    return 3600 / value if column == "trains_per_hour" else 60 * value


def _duration_s(row: Row, column: str) -> float:
    text = row.cells.get(column, "")
    with row.reading(column):
        if text.count(":") == 1:
            raise InputError(f"{text} could be hours or minutes.", "Write a number, or h:mm:ss.")
    value_s = _seconds(row, column)
    with row.reading(column):
        if value_s is None:
            raise InputError("the cell is empty.", "Give a number above 0.")
        if not 1 <= value_s <= 7 * DAY_S:
            raise InputError(f"{text} is out of range.", "Give a time between a second and a week.")
    return value_s


def _arrival_s(row: Row, column: str) -> float | None:
    text = row.cells.get(column, "")
    with row.reading(column):
        if re.fullmatch(r"[.:]\d\d", text):  # timetables print minute 26 as .26
            raise InputError(f"{text} is ambiguous.", f"Write {text[1:]} or 0.{text[1:]}.")
    value_s = _seconds(row, column)
    with row.reading(column):
        if value_s is not None and not 0 <= value_s <= 7 * DAY_S:
            raise InputError(f"{text} is out of range.", "Give a time between 0 and a week.")
    return value_s


def _is_dashed(table: Table, notes: list[str]) -> bool:
    """A dash belongs to a name such as W-12, unless nothing else parts the elements."""
    texts = [row.cells.get("route", "") for row in table.rows]
    routes = [route.strip() for text in texts for route in text.split("|")]
    if any(map(_BETWEEN_ELEMENTS.search, routes)):
        return False
    if dashed := any(map(_DASHED.fullmatch, routes)):
        notes.append(f"{table.file}: dashes in routes are taken to separate elements.")
    return dashed


def _routes(row: Row, column: str, dashed: bool) -> list[Route]:
    cell = row.cells.get(column, "")
    with row.reading(column):
        if _DATE.fullmatch(cell) or (isinstance(cell, Number) and "." in cell):
            raise InputError(
                f"{cell} looks like a route that a spreadsheet turned into a date or number.",
                "Format the column as text, and put spaces between the elements.",
            )
    routes = []
    for text in re.split(r"\||\sor\s", row.text(column)):
        parts = _MARKS.split(text)
        # Split, Track 1 and Track 2 would share an element called Track.
        if len(parts) > 1 and (spaced := [part.split() for part in parts if part.split()[1:]]):
            raise InputError(
                f"column {column}: {' '.join(spaced[0])!r} could be one element or several.",
                f"Write {'_'.join(spaced[0])} for one, or use the same separator throughout.",
                row.place,
            )
        names = _BETWEEN_ELEMENTS.split(re.sub("[-\u2013]", " ", text) if dashed else text)
        routes.append(tuple(dict.fromkeys(name for name in names if name.strip("-\u2013\u2014"))))
    return [route for route in routes if route]


def _note_lookalikes(file: str, lines: Sequence[StationLine], notes: list[str]) -> None:
    """A slip in an element's name would silently remove a conflict."""
    names = dict.fromkeys(name for line in lines for route in line.routes for name in route)
    first: dict[str, str] = {}
    for name in names:
        other = first.setdefault(re.sub(r"(?<!\d)0+(?=\d)|\.0$", "", name.casefold()), name)
        if other != name:
            notes.append(f"{file}: {other} and {name} count as different elements.")
        elif len(parts := re.split("[-\u2013/+>]", name)) > 1 and any(p in names for p in parts):
            notes.append(f"{file}: {name} counts as one element. Put spaces between several.")
