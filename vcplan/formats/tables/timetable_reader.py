"""Reads a timetable: one that vcplan wrote, or a planner's own."""

from dataclasses import replace
from functools import cache, partial
from itertools import pairwise
from typing import Any

from vcplan.formats.tables.both_ways import completed
from vcplan.formats.tables.grid import TableSource, read_grids
from vcplan.formats.tables.midnight import in_one_day, on_their_dates
from vcplan.formats.tables.names import Names
from vcplan.formats.tables.platoons import REAR, check_couplings, with_couplings, with_rear_berths
from vcplan.formats.tables.table import Row
from vcplan.formats.tables.times import Reading, Stations
from vcplan.formats.tables.timetable_rows import TrainRows
from vcplan.model.base import DAY_S, Driving, Speed, Units
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError, suggestion
from vcplan.model.limits import MAX_TIMETABLE_S
from vcplan.model.mirror import line_for
from vcplan.model.shared_track import shares_tracks
from vcplan.model.timetable import TimedTrain, Timetable, Visit
from vcplan.model.validation import argument
from vcplan.running.arrivals import USUAL_DWELL_S, with_arrivals
from vcplan.running.runner import Runner

RUNS_ONCE = "There is no period_s, so the timetable runs once"


def read_timetable(
    source: TableSource,
    corridor: Corridor,
    notes: list[str],
    encoding: str | None = None,
    times: str | None = None,
) -> Timetable:
    """`times` says what bare numbers mean; by default, whatever fits the line."""
    reading = argument(Reading | None, times, "times")
    found = TrainRows(read_grids(source, notes, encoding), corridor, reading, notes)
    readers = [_Reader(found, back) for back in (False, True) if found.in_direction(back)]
    by_train = {name: _as_written(own) for r in readers for name, own in r.placed.items()}
    trains = [reader.train(name, by_train[name]) for reader in readers for name in reader.placed]
    by_clock = found.times.by_clock
    period_s = _one_value(found.every, "period_s", Row.seconds, "the timetable")
    if period_s is None:
        found.assumed[RUNS_ONCE] = 0
        if len({row.text("date") for row in found.every} - {""}) > 1 and by_clock:
            trains, by_clock = on_their_dates(trains, by_train), False
        elif by_clock:
            trains = in_one_day(trains, notes)
    elif not 10 <= period_s <= MAX_TIMETABLE_S:
        row = next(row for row in found.every if row.cells.get("period_s"))
        raise InputError(f"period_s is {period_s:g}.", "Give 10 seconds to a week.", row.place)
    if len({row.text("days") for row in found.every} - {""}) > 1:
        notes.append("The column days is not used: all trains are taken to run on the same day.")
    for reader in readers:
        own = [train for train in trains if train.name in reader.placed]
        rows = {train.name: by_train[train.name] for train in own}
        check_couplings(reader.corridor, own, rows)
        placed = iter(with_rear_berths(reader.corridor, own, period_s, rows))
        trains = [next(placed) if train.name in rows else train for train in trains]
    unsaid = {visit for reader in readers for visit in reader.without_track}
    trains = completed(corridor, trains, period_s, by_train, unsaid, found.assumed)
    notes.extend(
        f"{what} ({count} of {len(trains)} trains)." if count else f"{what}."
        for what, count in found.assumed.items()
    )
    return Timetable(tuple(trains), period_s, by_clock, found.times.form)


def _as_written(placed: Stations) -> list[Row]:
    return sorted((row for _, row in placed), key=lambda row: row.line)


class _Reader:
    """Makes each train of one direction of its rows, and counts what it had to assume."""

    def __init__(self, rows: TrainRows, back: bool) -> None:
        self.rows, self.times, self.assumed = rows, rows.times, rows.assumed
        self.placed = rows.in_direction(back)
        self.corridor = corridor = line_for(rows.corridor, back)
        self.without_track: set[tuple[str, int]] = set()  # trains and stations
        self.stock = Names("stock", ((name, name) for name in corridor.stock))
        self.tracks = [
            Names(f"track at {s.code}", s.track_numbers.items()) for s in corridor.stations
        ]
        self._runner = cache(partial(Runner, corridor))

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
            returning=self.corridor.returning,
            next_train=_one_value(rows, "next_train", Row.text, f"train {name}"),
        )
        train = with_couplings(self.corridor, train, self.placed[name], rows, assumed)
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

    def _visits(self, name: str, assumed: set[str]) -> tuple[Visit, ...]:
        placed, codes, visits = self.placed[name], self.corridor.codes, list[Visit]()
        driving: Driving = "cruise"
        for station, row in placed:
            if text := row.text("driving"):
                with row.reading("driving"):
                    driving = argument(Driving, text.casefold(), "driving")
            end = station in (placed[0][0], placed[-1][0])
            if visit := self._visit(row, station, end, visits[-1] if visits else None, assumed):
                visits.append(
                    visit if driving == visit.driving else replace(visit, driving=driving)
                )
                self.without_track.update([(name, station)] * (not row.text("track")))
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
                    "Check its times. If it runs against the corridor's direction, write return in "
                    "a column direction.",
                    row.place,
                )
        return tuple(visits)

    def _visit(
        self, row: Row, station: int, end: bool, before: Visit | None, assumed: set[str]
    ) -> Visit | None:
        times_s = self.rows.written_s(row)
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
        lone = len(times_s) == 1 and not end and self.rows.lone_times_call and calls is not False
        at_rest = self.corridor.ends_at_rest if before else self.corridor.starts_at_rest
        if lone or (end and at_rest(station)):
            calls = (
                True  # a train can only start or end part-way, or at a terminus, at a standstill
            )
        elif calls is None:
            calls = departure_s > arrival_s or (end and len(times_s) == 1)
            if not calls:
                assumed.add("Without a dwell, a train passes the station; calls: yes makes it stop")
        track = 0
        if text := row.text("track"):
            with row.reading("track"):
                track = self.tracks[station][text]
        elif len(self.corridor.stations[station].tracks) > 1 and not self._is_chosen(station):
            assumed.add("Where no track is given, a train uses the station's first")
        berth_m = self._berth_m(row, station) if calls else 0.0
        written = not lone or self.times.seconds(row, "arrival_s") is not None
        boarding = not calls or row.flag("boarding") is not False
        return Visit(station, arrival_s, departure_s, calls, track, berth_m, written, boarding)

    def _is_chosen(self, station: int) -> bool:
        """Whether a missing track is worked out from the other trains."""
        return 4 in self.corridor.sides(station) or shares_tracks(self.corridor, station)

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
