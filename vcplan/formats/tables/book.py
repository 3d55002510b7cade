"""A timetable in book form: stations down the side, and a column for each train."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from vcplan.formats.tables.cells import CellGrid, CellRow, require_value
from vcplan.formats.tables.clock import clock_s
from vcplan.formats.tables.header import TableLayout, columns_of, folded
from vcplan.formats.tables.names import Names
from vcplan.formats.tables.numbers import NumberReader, looks_numeric
from vcplan.formats.tables.table import Row, Table
from vcplan.formats.tables.times import NO_TIME
from vcplan.model.errors import InputError, placed

OF_TRAINS = (
    "stock", "units", "cruise_kmh", "coupled_to", "period_s", "direction", "next_train", "driving",
)  # fmt: skip

_MARKS = {
    **dict.fromkeys(("a", "arr", "an", "aank", "ank", "ll", "lleg"), "arrival_s"),
    **dict.fromkeys(("d", "dep", "ab", "v", "vert", "abf", "s", "sal", "p", "part"), "departure_s"),
    **dict.fromkeys(("pass", "passes", "passing"), "pass"),
    **dict.fromkeys(("platform", "plat", "spoor", "gleis", "voie", "via", "binario"), "unused"),
}
_OF_VISITS = ("arrival_s", "departure_s", "track", "berth_m", "coupled_here", "driving")
_MEASURE = re.compile(r"\b(k?m|miles|mileage|ch|chains|pk|min|distance|kilomet\w+)\b", re.I)
_PASSING = re.compile(r"\((.+)\)|(\d\d?)/(\d\d.?)")
_SIDE = 4  # columns, among which that of the stations stands


class Book:
    """Turns one sheet into the rows of the long form, which `layout` describes."""

    def __init__(self, grid: CellGrid, stations: Names[int], layout: TableLayout) -> None:
        self.grid, self._stations, self._layout = grid, stations, layout
        self.grid = self._with_marks_apart(grid)
        sides = [self._stations_in(column) for column in range(_SIDE)]
        self._side = max(range(_SIDE), key=sides.__getitem__)
        self._mark = next(
            (k for k in range(self._side + 1, _SIDE + 1) if self._holds_marks(k)), None
        )
        self._first = (self._mark or self._side) + 1
        self._names = {k for k in range(_SIDE) if 2 * sides[k] > sides[self._side]}
        self._top = self._header() if sides[self._side] > 1 else None

    @property
    def is_one(self) -> bool:
        return self._top is not None

    def table(self, notes: list[str]) -> Table:
        lines, rows, left_out = self.grid.lines[self._top :], list[Row](), list[int]()
        tops = [0, *(k for k, line in enumerate(lines) if k and self._opens_a_page(line))]
        numbers = NumberReader((c for line in lines for c in line.cells), self.grid.delimiter)
        for top, end in zip(tops, [*tops[1:], len(lines)], strict=True):
            for line, cells in self._page(lines[top], lines[top + 1 : end], left_out):
                rows.append(Row(self.grid.place(line), line, cells, numbers, self._layout.units))
        if not rows:
            raise InputError("no train has a time.", "Fill them in.", self.grid.file)
        notes.append(f"{self.grid.file} is read in book form, with a column for each train.")
        if left_out:
            listed = ", ".join(map(str, left_out[:20]))
            notes.append(
                f"{self.grid.file}: left out as remarks: line {listed}. Whatever they say, all "
                "trains are taken to run on the same day."
            )
        return Table(self.grid.file, tuple(self._layout.columns), rows)

    def _with_marks_apart(self, grid: CellGrid) -> CellGrid:
        """Some books have "Aston dep" in one cell."""
        parts = [line.cells[0].rpartition(" ") for line in grid.lines]
        joined = [
            bool(_mark_of(mark, self._meaning(mark)))
            and self._is_station(name)
            and not self._is_station(name + space + mark)
            for name, space, mark in parts[:200]
        ]
        if sum(joined) < 2:
            return grid
        lines = [
            CellRow(line.number, [name, mark, *line.cells[1:]])
            if _mark_of(mark, self._meaning(mark)) and not self._is_station(line.cells[0])
            else CellRow(line.number, [line.cells[0], "", *line.cells[1:]])
            for line, (name, _, mark) in zip(grid.lines, parts, strict=True)
        ]
        return replace(grid, lines=lines)

    def _page(
        self, header: CellRow, lines: list[CellRow], left_out: list[int]
    ) -> Iterator[tuple[int, dict[str, str]]]:
        """Train by train, the cells of each visit with the line that it starts on."""
        trains, entries = self._trains(header), list(self._entries(header, lines, left_out))
        for name, count in Counter(trains.values()).items():
            if count > 1:
                cause, place = f"{count} columns are headed {name}.", self.grid.place(header.number)
                raise InputError(cause, "Give each train a name or number of its own.", place)
        for column, name in trains.items():
            own, visits = {"train": name}, dict[int, tuple[int, dict[str, str]]]()
            for line, block, station, what in entries:
                if NO_TIME.fullmatch(text := _cell(line, column)):
                    continue
                if what in OF_TRAINS and not (what == "driving" and self._marks_driving(line)):
                    own[what] = text
                    continue
                _, cells = visits.setdefault(block, (line.number, {"station": station}))
                if what == "coupled_here":  # which names the leader in this form
                    cells |= {what: "yes", "coupled_to": text}
                    continue
                if passing := _PASSING.fullmatch(text):
                    text, what = passing[1] or f"{passing[2]}:{passing[3]}", "pass"
                if what == "pass":
                    cells["calls"], what = "no", "departure_s"
                if what == "departure_s" and "departure_s" in cells:  # two rows without marks
                    cells["arrival_s"] = cells["departure_s"]
                cells[what] = text
            for number, cells in visits.values():
                if cells.keys() & {"arrival_s", "departure_s"}:
                    yield number, {"calls": "yes", **own, **cells}

    def _entries(
        self, header: CellRow, lines: list[CellRow], left_out: list[int]
    ) -> Iterator[tuple[CellRow, int, str, str]]:
        """Each line that counts, with the number and name of its station, and what it gives."""
        block, station, trains = 0, "", self._trains(header)
        for line in lines:
            label, mark = _cell(line, self._side), self._marked(line)
            texts = [_cell(line, column) for column in trains]
            with placed(self.grid.place(line.number)):
                known = self._stations.find(require_value(label)) if label else None
                if (what := self._meaning(label)) in OF_TRAINS and (known is None or not mark):
                    yield line, block, station, what or ""
                elif known is None and label and not any(map(_looks_like_a_time, texts)):
                    left_out.append(line.number)
                    station = ""
                elif mark == "unused" or not (label or station):
                    left_out.append(line.number)
                else:
                    if label and label != station:
                        self._stations[label]  # refuses a station that the corridor lacks
                        block, station = block + 1, label
                    for column, text in enumerate(line.cells[self._first :], self._first):
                        if not _cell(header, column) and clock_s(text) is not None:
                            raise InputError(f"{text} stands under no train.", "Name its column.")
                    yield line, block, station, mark or "departure_s"

    def _trains(self, header: CellRow) -> dict[int, str]:
        return {
            column: name
            for column, name in enumerate(header.cells[self._first :], self._first)
            if name
            and (self._mark or column not in self._names)
            and not self._measures(name, column)
        }

    def _measures(self, heading: str, column: int) -> bool:
        """Whether a column gives distances or minutes from the start, and is no train."""
        cells = (_cell(line, column) for line in self.grid.lines)
        return bool(_MEASURE.search(heading)) and all(clock_s(cell) is None for cell in cells)

    def _header(self) -> int | None:
        """Above the first station, the row that tells most trains apart."""
        lines = self.grid.lines
        labels = [_cell(line, self._side) for line in lines]
        first = next((k for k, label in enumerate(labels) if k and self._is_station(label)), 0)
        above = [
            k
            for k in range(first)
            if self._trains(lines[k]) and self._meaning(labels[k]) not in OF_TRAINS
        ]

        def fitness(k: int) -> tuple[int, bool, int]:
            return len(set(self._trains(lines[k]).values())), self._opens_a_page(lines[k]), k

        if (top := max(above, key=fitness, default=None)) is None:
            return None
        # These headings belong to the long form, with a column missing or misnamed.
        meant = set(columns_of(lines[top], self._layout).values())
        long = {"train", "station"} <= meant or meant - {"train", "station"}
        return None if long and not self._mark else top

    def _opens_a_page(self, line: CellRow) -> bool:
        labels = line.cells[: self._first]
        named = any(self._meaning(label) in ("train", "station") for label in labels)
        return (
            named
            and bool(self._trains(line))
            and not any(clock_s(cell) is not None for cell in line.cells)
        )

    def _marks_driving(self, line: CellRow) -> bool:
        """As a mark it belongs to one station, and as a label to the whole train."""
        return self._mark is not None and self._meaning(_cell(line, self._mark)) == "driving"

    def _marked(self, line: CellRow) -> str | None:
        text = "" if self._mark is None else _cell(line, self._mark)
        if text and _mark_of(text, self._meaning(text)) is None:
            remedy = "Write arr, dep, pass, track or berth_m."
            raise InputError(
                f"cannot tell what {text!r} gives.", remedy, self.grid.place(line.number)
            )
        return _mark_of(text, self._meaning(text))

    def _holds_marks(self, column: int) -> bool:
        texts = [text for line in self.grid.lines[:200] if (text := _cell(line, column))]
        marks = [text for text in texts if _mark_of(text, self._meaning(text))]
        if self._stations_in(column) > 2:  # the codes A, D and S are no marks
            return False
        return len(marks) > 1 and 2 * len(marks) > len(texts)

    def _meaning(self, text: str) -> str | None:
        return columns_of(CellRow(0, [text]), self._layout).get(0)

    def _stations_in(self, column: int) -> int:
        return sum(map(self._is_station, {_cell(line, column) for line in self.grid.lines[:500]}))

    def _is_station(self, text: str) -> bool:
        with placed(self.grid.file):
            return bool(text) and self._stations.find(text) is not None


def _cell(line: CellRow, column: int) -> str:
    return line.cells[column] if column < len(line.cells) else ""


def _mark_of(text: str, meaning: str | None) -> str | None:
    return meaning if meaning in _OF_VISITS else _MARKS.get(folded(text))


def _looks_like_a_time(text: str) -> bool:
    return clock_s(text) is not None or (len(text) > 2 and looks_numeric(text))
