"""Finds a timetable in a file, and sorts its rows by train, station and direction."""

from collections import Counter
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

from vcplan.formats.tables.book import Book
from vcplan.formats.tables.cells import CellGrid
from vcplan.formats.tables.header import TableLayout, find_header
from vcplan.formats.tables.names import station_names
from vcplan.formats.tables.table import Row, Table, table_of
from vcplan.formats.tables.times import TIME_COLUMNS, Reading, Stations, Times
from vcplan.formats.tables.timetable_writer import BOOK_SHEET
from vcplan.model.base import DAY_S
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError
from vcplan.model.limits import MAX_TIMETABLE_TRAINS
from vcplan.model.mirror import DIRECTIONS, other_way, return_name
from vcplan.model.shared_track import directions_meet

_LAYOUT = TableLayout(
    {
        "train": (
            "train name",
            "train id",
            "train number",
            "trip",
            "trip id",
            "service",
            "headcode",
        ),
        "station": ("station code", "station name", "stop", "code"),
        "arrival_s": ("arrival", "arrival time", "arr", "planned arrival"),
        "departure_s": ("departure", "departure time", "dep", "planned departure"),
        **dict.fromkeys(("time", "date", "days"), ()),
        **dict.fromkeys(("calls", "boarding", "stock", "units", "track", "berth", "berth_m"), ()),
        **dict.fromkeys(("cruise_kmh", "coupled_to", "coupled_here", "period_s"), ()),
        **dict.fromkeys(("direction", "next_train", "driving"), ()),
    },
    required=(["train"], ["station"], ["departure_s", "time"]),
    numeric=(*TIME_COLUMNS, "time", "units", "berth_m", "cruise_kmh", "period_s"),
    units=dict.fromkeys((*TIME_COLUMNS, "time"), "s") | {"berth_m": "m", "cruise_kmh": "kmh"},
)


class TrainRows:
    """A timetable's rows in the long form, whichever form the file has."""

    def __init__(
        self, grids: list[CellGrid], corridor: Corridor, reading: Reading | None, notes: list[str]
    ) -> None:
        table, is_book = _table(grids, corridor, notes)
        self.corridor, self.stations, self.every = corridor, station_names(corridor), table.rows
        self.assumed: Counter[str] = Counter()
        self._rows = self._by_train(table.rows)
        if len(self._rows) > MAX_TIMETABLE_TRAINS:
            cause = f"there are {len(self._rows)} trains; the limit is {MAX_TIMETABLE_TRAINS}."
            raise InputError(cause, "Split the timetable.", table.file)
        self.placed = {name: self._in_line_order(name, rows) for name, rows in self._rows.items()}
        self.times = Times(corridor, list(self.placed.values()), reading, notes)
        # Where calls have two times, as in a working timetable, a lone time is a passing.
        self.lone_times_call = is_book or not any(
            len(self.written_s(row)) == 2 or row.text("calls")
            for rows in self.placed.values()
            for _, row in rows[1:-1]
        )

    def in_direction(self, back: bool) -> dict[str, Stations]:
        """Each train's rows in running order, with the stations numbered for that direction."""
        own = {name: rows for name, rows in self.placed.items() if (name in self._back) == back}
        if not back:
            return own
        return {
            name: [(other_way(self.corridor, station), row) for station, row in reversed(rows)]
            for name, rows in own.items()
        }

    @cached_property
    def _back(self) -> set[str]:
        """If all run against a one-way corridor, it is likelier to be the wrong one."""
        back, corridor = set(filter(self._returns, self.placed)), self.corridor
        two_way = corridor.sections or corridor.way_back or directions_meet(corridor)
        meant = two_way or len(back) < len(self.placed) or any(map(_stated_back, self.every))
        return back if meant else set()

    def _returns(self, name: str) -> bool:
        """As its `direction` says, or else as its times do."""
        if stated := {_stated_back(row) for row in self._rows[name]} - {None}:
            return True in stated
        timed = [(row, own) for _, row in self.placed[name] if (own := self.written_s(row))]
        steps_s = [after[0] - before[0] for (_, before), (_, after) in pairwise(timed)]
        if self.times.by_clock:
            steps_s = [(step_s + DAY_S / 2) % DAY_S - DAY_S / 2 for step_s in steps_s]
        if not steps_s or max(steps_s) > 0 or not any(steps_s):
            return False
        # With two stations a slip in one time looks the same, so something else must agree.
        (start, _), (end, _) = timed[0], timed[-1]
        return (
            len(timed) > 2
            or end.line < start.line
            or self.times.seconds(start, "departure_s") is None
        )

    def written_s(self, row: Row) -> list[float]:
        times_s = (self.times.seconds(row, column) for column in TIME_COLUMNS)
        return [time_s for time_s in times_s if time_s is not None]

    def _by_train(self, rows: list[Row]) -> dict[str, list[Row]]:
        by_train: dict[str, list[Row]] = {}
        name = ""
        for row in rows:
            if not (row.text("train") or name):
                raise InputError("this row names no train.", "Fill in the train.", row.place)
            if not row.text("train"):
                self.assumed["Rows that name no train belong to the train above"] = 0
            name = row.text("train") or name
            by_train.setdefault(name, []).append(row)
        return _one_name_each_way(by_train)

    def _in_line_order(self, name: str, rows: list[Row]) -> Stations:
        placed = sorted(((self._station(row), row) for row in rows), key=lambda pair: pair[0])
        codes = self.corridor.codes
        for (station, first), (again, row) in pairwise(placed):
            if station == again:
                raise InputError(
                    f"train {name} is at {codes[station]} twice, first on line {first.line}.",
                    "Give each run its own train name.",
                    row.place,
                )
        if len(placed) < 2:
            raise InputError(
                f"train {name} has only this row.", "Give it at least two stations.", rows[0].place
            )
        return placed

    def _station(self, row: Row) -> int:
        text = row.text("station")
        with row.reading("station"):
            return self.stations[text]


def _stated_back(row: Row) -> bool | None:
    """Other words, such as up and down, do not say which way that is on this corridor."""
    text = row.text("direction").casefold()
    return bool(DIRECTIONS.index(text)) if text in DIRECTIONS else None


def _one_name_each_way(by_train: dict[str, list[Row]]) -> dict[str, list[Row]]:
    """A name that `direction` gives to both ways stands for two trains."""
    parts: dict[str, list[list[Row]]] = {}
    for name, rows in by_train.items():
        parts[name], back = [[], []], False
        for row in rows:
            back = back if (stated := _stated_back(row)) is None else stated
            parts[name][back].append(row)
    twice = {
        n: return_name(n) for n, own in parts.items() if all(own) and return_name(n) not in parts
    }

    def pointing_back(row: Row) -> Row:
        column = "coupled_to" if _stated_back(row) else "next_train"
        name = twice.get(row.cells.get(column, ""))
        return replace(row, cells=row.cells | {column: name}) if name else row

    found = {name: parts[name][0] if name in twice else rows for name, rows in by_train.items()}
    found |= {other: parts[name][1] for name, other in twice.items()}
    return {name: list(map(pointing_back, rows)) for name, rows in found.items()}


def _table(grids: list[CellGrid], corridor: Corridor, notes: list[str]) -> tuple[Table, bool]:
    """In the long form, and whether it was a book. A report's own book sheet comes first."""
    own = [grid for grid in grids if grid.file.endswith(f"[{BOOK_SHEET}]")]
    long = [] if own else [grid for grid in grids if find_header(grid, _LAYOUT) is not None]
    books = [] if long else [Book(grid, station_names(corridor), _LAYOUT) for grid in own or grids]
    books = [book for book in books if book.is_one]
    if more := (long or [book.grid for book in books])[1:]:
        notes.append(
            f"{len(more)} more sheet(s) would fit, such as {more[0].file}; the first is read."
        )
    if books:
        return books[0].table(notes), True
    table = table_of((long or grids)[0], _LAYOUT, notes)
    if "departure_s" not in table.columns:
        table = replace(table, rows=[row.renamed("time", "departure_s") for row in table.rows])
    return table, False
