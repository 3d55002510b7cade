"""Reads a timetable: one that vcplan wrote, or a planner's own."""

from collections import Counter
from dataclasses import replace
from functools import cache, partial
from itertools import pairwise
from typing import Any

from vcplan.formats.tables.book import Book
from vcplan.formats.tables.cells import CellGrid
from vcplan.formats.tables.clock import DAY_S
from vcplan.formats.tables.grid import TableSource, read_grids
from vcplan.formats.tables.header import TableLayout, find_header
from vcplan.formats.tables.midnight import in_one_day, on_their_dates
from vcplan.formats.tables.names import Names, station_names
from vcplan.formats.tables.platoons import REAR, check_couplings, with_rear_berths
from vcplan.formats.tables.table import Row, Table, table_of
from vcplan.formats.tables.times import TIME_COLUMNS, Reading, Stations, Times
from vcplan.formats.tables.timetable_writer import BOOK_SHEET
from vcplan.model.base import Speed, Units
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError, suggestion
from vcplan.model.limits import MAX_TIMETABLE_S, MAX_TIMETABLE_TRAINS
from vcplan.model.timetable import TimedTrain, Timetable, Visit
from vcplan.model.validation import argument
from vcplan.running.arrivals import USUAL_DWELL_S, with_arrivals
from vcplan.running.runner import Runner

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
        **dict.fromkeys(("calls", "stock", "units", "track", "berth", "berth_m"), ()),
        **dict.fromkeys(("cruise_kmh", "coupled_to", "period_s"), ()),
    },
    required=(["train"], ["station"], ["departure_s", "time"]),
    numeric=(*TIME_COLUMNS, "time", "units", "berth_m", "cruise_kmh", "period_s"),
    units=dict.fromkeys((*TIME_COLUMNS, "time"), "s") | {"berth_m": "m", "cruise_kmh": "kmh"},
)


def read_timetable(
    source: TableSource,
    corridor: Corridor,
    notes: list[str],
    encoding: str | None = None,
    times: str | None = None,
) -> Timetable:
    """`times` says what bare numbers mean; by default, whatever fits the line."""
    reading = argument(Reading | None, times, "times")
    table, is_book = _table(read_grids(source, notes, encoding), corridor, notes)
    reader = _Reader(corridor, table, is_book, reading, notes)
    by_train = reader.in_this_direction(notes)
    trains = [reader.train(name, rows) for name, rows in by_train.items()]
    by_clock = reader.times.by_clock
    period_s = _one_value(table.rows, "period_s", Row.seconds, "the timetable")
    if period_s is None:
        reader.assumed["There is no period_s, so the timetable runs once"] = 0
        if len({row.text("date") for row in table.rows} - {""}) > 1 and by_clock:
            trains, by_clock = on_their_dates(trains, by_train), False
        elif by_clock:
            trains = in_one_day(trains, notes)
    elif not 10 <= period_s <= MAX_TIMETABLE_S:
        row = next(row for row in table.rows if row.cells.get("period_s"))
        raise InputError(f"period_s is {period_s:g}.", "Give 10 seconds to a week.", row.place)
    if len({row.text("days") for row in table.rows} - {""}) > 1:
        notes.append("The column days is not used: all trains are taken to run on the same day.")
    check_couplings(trains, by_train)
    trains = with_rear_berths(corridor, trains, period_s, by_train)
    notes.extend(
        f"{what} ({count} of {len(trains)} trains)." if count else f"{what}."
        for what, count in reader.assumed.items()
    )
    return Timetable(tuple(trains), period_s, by_clock, reader.times.form)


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


class _Reader:
    def __init__(
        self,
        corridor: Corridor,
        table: Table,
        is_book: bool,
        reading: Reading | None,
        notes: list[str],
    ) -> None:
        self.corridor, self.stations = corridor, station_names(corridor)
        self.stock = Names("stock", ((name, name) for name in corridor.stock))
        self.tracks = [
            Names(f"track at {s.code}", ((track.name, k) for k, track in enumerate(s.tracks)))
            for s in corridor.stations
        ]
        self.assumed: Counter[str] = Counter()
        self._runner = cache(partial(Runner, corridor))
        self._rows = self._by_train(table.rows)
        if len(self._rows) > MAX_TIMETABLE_TRAINS:
            cause = f"there are {len(self._rows)} trains; the limit is {MAX_TIMETABLE_TRAINS}."
            raise InputError(cause, "Split the timetable.", table.file)
        self._placed = {name: self._in_line_order(name, rows) for name, rows in self._rows.items()}
        self.times = Times(corridor, list(self._placed.values()), reading, notes)
        # Where calls have two times, as in a working timetable, a lone time is a passing.
        self._lone_times_call = is_book or not any(
            len(self._written_s(row)) == 2 or row.text("calls")
            for rows in self._placed.values()
            for _, row in rows[1:-1]
        )

    def in_this_direction(self, notes: list[str]) -> dict[str, list[Row]]:
        """Each train's rows. If none runs the corridor's way, the first is refused later."""
        against = [name for name in self._rows if self._runs_against(name)]
        if not against or len(against) == len(self._rows):
            return self._rows
        notes.append(
            f"{len(against)} train(s) run the other way and are left out, the first being "
            f"{against[0]}."
        )
        return {name: rows for name, rows in self._rows.items() if name not in against}

    def _runs_against(self, name: str) -> bool:
        timed = [(row, own) for _, row in self._placed[name] if (own := self._written_s(row))]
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

    def _written_s(self, row: Row) -> list[float]:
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
        return by_train

    def train(self, name: str, rows: list[Row]) -> TimedTrain:
        assumed: set[str] = set()
        stock = _one_value(rows, "stock", self._stock, f"train {name}")
        if stock is None:
            stock = next(iter(self.corridor.stock))
            assumed.add(f"Trains that name no stock are taken to be {stock}")
        units = _one_value(rows, "units", _bounded(Units), f"train {name}")
        if units is None:
            assumed.add("Trains that give no units are taken to be one unit")
        train = TimedTrain(
            name,
            stock,
            units or 1,
            _one_value(rows, "cruise_kmh", _bounded(Speed), f"train {name}"),
            self._visits(name, assumed),
            _one_value(rows, "coupled_to", Row.text, f"train {name}"),
        )
        if not all(visit.arrival_written for visit in train.visits):
            train = with_arrivals(self._runner(stock, train.units), train)
            assumed.add(
                "A departure without an arrival is a call, of the station's dwell_s or "
                f"{USUAL_DWELL_S:g} s if the running time allows"
            )
        self.assumed.update(sorted(assumed))
        return train

    def _stock(self, row: Row, column: str) -> str:
        text = row.text(column)
        with row.reading(column):
            return self.stock[text]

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

    def _visits(self, name: str, assumed: set[str]) -> tuple[Visit, ...]:
        placed, codes, visits = self._placed[name], self.corridor.codes, list[Visit]()
        for station, row in placed:
            end = station in (placed[0][0], placed[-1][0])
            if visit := self._visit(row, station, end, visits[-1] if visits else None, assumed):
                visits.append(visit)
        whole_minutes = not any(v.arrival_s % 60 or v.departure_s % 60 for v in visits)
        for before, visit in pairwise(visits):
            run_m = (
                self.corridor.stations[visit.station].at_m
                - self.corridor.stations[before.station].at_m
            )
            taken_s = visit.arrival_s - before.departure_s
            if not (0 < taken_s <= run_m + 600 or (whole_minutes and taken_s == 0)):
                row = next(row for station, row in placed if station == visit.station)
                raise InputError(
                    f"train {name} reaches {codes[visit.station]} {abs(taken_s):g} s "
                    f"{'after' if taken_s > 0 else 'before'} it leaves {codes[before.station]}.",
                    "Check its times, and that it runs in the corridor's direction.",
                    row.place,
                )
        return tuple(visits)

    def _station(self, row: Row) -> int:
        text = row.text("station")
        with row.reading("station"):
            return self.stations[text]

    def _visit(
        self, row: Row, station: int, end: bool, before: Visit | None, assumed: set[str]
    ) -> Visit | None:
        times_s = self._written_s(row)
        calls = row.flag("calls")
        if not times_s:
            if end or calls or row.text("track"):
                raise InputError("this row has no time.", "Give its times.", row.place)
            return None
        if max(map(abs, times_s)) > MAX_TIMETABLE_S:
            raise InputError("this time is more than a week away.", "Give seconds.", row.place)
        if self.times.by_clock:
            latest_s = before.departure_s if before else times_s[0]
            for k, time_s in enumerate(times_s):
                if time_s < latest_s - DAY_S / 2:
                    times_s[k] += DAY_S
                    assumed.add("Clock times that fall back are taken to pass midnight")
                latest_s = times_s[k]
        arrival_s, departure_s = times_s[0], times_s[-1]
        if departure_s < arrival_s or (calls is False and departure_s > arrival_s):
            raise InputError(
                "the train leaves before it arrives."
                if departure_s < arrival_s
                else "the train dwells, but calls says it does not.",
                "Check arrival_s and departure_s.",
                row.place,
            )
        lone = len(times_s) == 1 and not end and self._lone_times_call and calls is not False
        if lone or (end and 0 < station < len(self.corridor.stations) - 1):
            calls = True  # a train can only start or end part-way at a standstill
        elif calls is None:
            calls = departure_s > arrival_s or (end and len(times_s) == 1)
            if not calls:
                assumed.add("Without a dwell, a train passes the station; calls: yes makes it stop")
        track = 0
        if text := row.text("track"):
            with row.reading("track"):
                track = self.tracks[station][text]
        elif len(self.corridor.stations[station].tracks) > 1:
            assumed.add("Where no track is given, a train uses the station's first")
        berth_m = self._berth_m(row, station) if calls else 0.0
        written = not lone or self.times.seconds(row, "arrival_s") is not None
        return Visit(station, arrival_s, departure_s, calls, track, berth_m, written)

    def _berth_m(self, row: Row, station: int) -> float:
        berth, berth_m = row.text("berth").casefold(), row.number("berth_m")
        if berth not in ("", "front", "rear"):
            remedy = suggestion(berth, ["front", "rear"])
            raise InputError(f"berth is {berth!r}.", remedy, row.place)
        if berth_m is None:
            return REAR if berth == "rear" else 0.0
        if not 0 <= berth_m < min(10_000, self.corridor.room_m(station)) or (
            berth and (berth == "rear") != (berth_m > 0)
        ):
            raise InputError(
                f"berth_m is {berth_m:g}{f' for a {berth} berth' if berth else ''}.",
                "Give how far short of the stop mark the head halts: 0 at the front berth.",
                row.place,
            )
        return berth_m


def _bounded(kind: Any) -> Any:
    def read(row: Row, column: str) -> Any:
        value = row.number(column)
        with row.reading(column):
            return None if value is None else argument(kind, value, column)

    return read


def _one_value(rows: list[Row], column: str, read: Any, whose: str) -> Any:
    """A value that may stand on one row or be repeated on all."""
    found, seen = None, {""}
    for row in rows:
        if (text := row.cells.get(column, "")) not in seen:
            seen.add(text)
            value = read(row, column)
            if found is not None and value is not None and value != found:
                raise InputError(
                    f"{column} of {whose} is {text} here, but {found} above.",
                    "Give one value throughout.",
                    row.place,
                )
            found = found if value is None else value
    return found
