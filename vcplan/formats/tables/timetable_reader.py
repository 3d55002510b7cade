"""Reads a timetable: one that vcplan wrote, or a planner's own."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise
from typing import Any

from vcplan.formats.tables.grid import TableSource
from vcplan.formats.tables.header import TableLayout
from vcplan.formats.tables.names import Names, station_names
from vcplan.formats.tables.numbers import is_clock
from vcplan.formats.tables.table import Row, read_table
from vcplan.model.base import Speed, Units
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError, suggestion
from vcplan.model.limits import MAX_TIMETABLE_S, MAX_TIMETABLE_TRAINS
from vcplan.model.signalling import MOVING_BLOCK
from vcplan.model.timetable import TimedTrain, Timetable, Visit
from vcplan.model.validation import argument

_DAY_S = 86_400
_LAYOUT = TableLayout(
    {
        "train": ("train name", "train id", "train number", "trip", "trip id", "service"),
        "station": ("station code", "station name", "stop", "code"),
        "arrival_s": ("arrival", "arrival time", "arr"),
        "departure_s": ("departure", "departure time", "dep"),
        **dict.fromkeys(("calls", "stock", "units", "track", "berth", "berth_m"), ()),
        **dict.fromkeys(("cruise_kmh", "coupled_to", "period_s"), ()),
    },
    required=(["train"], ["station"], ["arrival_s"], ["departure_s"]),
    numeric=("arrival_s", "departure_s", "units", "berth_m", "cruise_kmh", "period_s"),
)
_REAR = -1.0  # a rear berth whose distance follows from the train ahead


def read_timetable(
    source: TableSource, corridor: Corridor, notes: list[str], encoding: str | None = None
) -> Timetable:
    table = read_table(source, _LAYOUT, notes, encoding)
    reader = _Reader(corridor)
    by_train = reader.by_train(table.rows)
    if len(by_train) > MAX_TIMETABLE_TRAINS:
        raise InputError(
            f"there are {len(by_train)} trains; the limit is {MAX_TIMETABLE_TRAINS}.",
            "Split the timetable.",
            table.file,
        )
    trains = [reader.train(name, rows) for name, rows in by_train.items()]
    if any(is_clock(row.cells.get("departure_s", "")) for row in table.rows):
        trains = _through_midnight(trains, notes)
    period_s = _one_value(table.rows, "period_s", Row.seconds, "the timetable")
    if period_s is None:
        reader.assumed["There is no period_s, so the timetable runs once"] = 0
    elif not 10 <= period_s <= MAX_TIMETABLE_S:
        row = next(row for row in table.rows if row.cells.get("period_s"))
        raise InputError(f"period_s is {period_s:g}.", "Give 10 seconds to a week.", row.place)
    _check_couplings(trains, by_train)
    trains = _with_rear_berths(corridor, trains, period_s, by_train)
    notes.extend(
        f"{what} ({count} of {len(trains)} trains)." if count else f"{what}."
        for what, count in reader.assumed.items()
    )
    return Timetable(tuple(trains), period_s)


class _Reader:
    def __init__(self, corridor: Corridor) -> None:
        self.corridor, self.stations = corridor, station_names(corridor)
        self.stock = Names("stock", ((name, name) for name in corridor.stock))
        self.tracks = [
            Names(f"track at {s.code}", ((track.name, k) for k, track in enumerate(s.tracks)))
            for s in corridor.stations
        ]
        self.assumed: Counter[str] = Counter()

    def by_train(self, rows: list[Row]) -> dict[str, list[Row]]:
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
            self._visits(name, rows, assumed),
            _one_value(rows, "coupled_to", Row.text, f"train {name}"),
        )
        self.assumed.update(sorted(assumed))
        return train

    def _stock(self, row: Row, column: str) -> str:
        text = row.text(column)
        with row.reading(column):
            return self.stock[text]

    def _visits(self, name: str, rows: list[Row], assumed: set[str]) -> tuple[Visit, ...]:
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
        visits: list[Visit] = []
        for station, row in placed:
            end = station in (placed[0][0], placed[-1][0])
            if visit := self._visit(row, station, end, visits[-1] if visits else None, assumed):
                visits.append(visit)
        for before, visit in pairwise(visits):
            run_m = (
                self.corridor.stations[visit.station].at_m
                - self.corridor.stations[before.station].at_m
            )
            if not 0 < (taken_s := visit.arrival_s - before.departure_s) <= run_m + 600:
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
        written = [row.seconds(column) for column in ("arrival_s", "departure_s")]
        times_s = [time_s for time_s in written if time_s is not None]
        calls = row.flag("calls")
        if not times_s:
            if end or calls or row.text("track"):
                raise InputError("this row has no time.", "Give its times.", row.place)
            return None
        if max(map(abs, times_s)) > MAX_TIMETABLE_S:
            raise InputError("this time is more than a week away.", "Give seconds.", row.place)
        if any(is_clock(row.cells.get(column, "")) for column in ("arrival_s", "departure_s")):
            latest_s = before.departure_s if before else times_s[0]
            for k, time_s in enumerate(times_s):
                if time_s < latest_s - _DAY_S / 2:
                    times_s[k] += _DAY_S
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
        if end and 0 < station < len(self.corridor.stations) - 1:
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
        return Visit(station, arrival_s, departure_s, calls, track, berth_m)

    def _berth_m(self, row: Row, station: int) -> float:
        berth, berth_m = row.text("berth").casefold(), row.number("berth_m")
        if berth not in ("", "front", "rear"):
            remedy = suggestion(berth, ["front", "rear"])
            raise InputError(f"berth is {berth!r}.", remedy, row.place)
        if berth_m is None:
            return _REAR if berth == "rear" else 0.0
        if not 0 <= berth_m < min(10_000, self.corridor.room_m(station)) or (
            berth and (berth == "rear") != (berth_m > 0)
        ):
            raise InputError(
                f"berth_m is {berth_m:g}{f' for a {berth} berth' if berth else ''}.",
                "Give how far short of the stop mark the head halts: 0 at the front berth.",
                row.place,
            )
        return berth_m


def _through_midnight(trains: list[TimedTrain], notes: list[str]) -> list[TimedTrain]:
    """Trains of the small hours belong after the evening's, if the day has a longer lull."""
    starts_s = sorted(train.visits[0].departure_s for train in trains)
    night_s = starts_s[0] + _DAY_S - starts_s[-1]
    lull_s, opens_s = max(((b - a, b) for a, b in pairwise(starts_s)), default=(0.0, 0.0))
    if starts_s[-1] >= _DAY_S or night_s > min(lull_s, 4 * 3600):
        return trains
    late = [train.name for train in trains if train.visits[0].departure_s < opens_s]
    notes.append(
        f"{len(late)} train(s), the first being {late[0]}, are taken to run after midnight."
    )
    return [train.later(_DAY_S) if train.name in late else train for train in trains]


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


def _check_couplings(trains: list[TimedTrain], rows: dict[str, list[Row]]) -> None:
    ahead = {train.name: train.coupled_to for train in trains}
    for train in trains:
        place, name, seen = rows[train.name][0].place, train.coupled_to, {train.name}
        if name is not None and name not in ahead:
            raise InputError(
                f"coupled_to names no train: {name!r}.", suggestion(name, ahead), place
            )
        while name is not None and name not in seen:
            seen.add(name)
            name = ahead.get(name)
        if name == train.name:
            raise InputError(
                f"the couplings from train {name} lead back to it.",
                "Leave coupled_to empty for the first train of each platoon.",
                place,
            )


def _with_rear_berths(
    corridor: Corridor, trains: list[TimedTrain], period_s: float | None, rows: dict[str, list[Row]]
) -> list[TimedTrain]:
    gap_m = corridor.parameters(MOVING_BLOCK).berth_gap_m

    def berth_m(train: TimedTrain, visit: Visit, depth: int = 0) -> float:
        if visit.berth_m != _REAR:
            return visit.berth_m
        earlier = [
            (since_s % period_s if period_s else since_s, k, call)
            for k, other in enumerate(trains)
            for call in other.visits
            if other is not train
            and call.calls
            and (call.station, call.track) == (visit.station, visit.track)
            if (since_s := visit.arrival_s - call.arrival_s) >= 0 or period_s
        ]
        if earlier and depth < 20:
            _, k, call = min(earlier, key=lambda found: found[0])
            length_m = corridor.stock[trains[k].stock].length_m * trains[k].units
            behind_m = berth_m(trains[k], call, depth + 1) + length_m + gap_m
            if behind_m < corridor.room_m(visit.station):
                return behind_m
        raise InputError(
            f"train {train.name} has a rear berth at {corridor.codes[visit.station]}, "
            "but no train ahead leaves it one.",
            "Write front, or give berth_m.",
            rows[train.name][0].place,
        )

    return [
        replace(train, visits=tuple(replace(v, berth_m=berth_m(train, v)) for v in train.visits))
        if any(visit.berth_m == _REAR for visit in train.visits)
        else train
        for train in trains
    ]
