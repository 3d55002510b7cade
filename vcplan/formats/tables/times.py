"""What the times of one timetable mean. A bare 1715 is read in the way that fits the line."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from itertools import pairwise
from statistics import fmean
from typing import Literal

from vcplan.formats.tables.clock import clock_s, dated_s, hh_mm_s, hhmm_s, hhmmss_s
from vcplan.formats.tables.numbers import NumberReader, looks_numeric
from vcplan.formats.tables.table import Row
from vcplan.formats.tables.units import in_cell
from vcplan.model.base import DAY_S, KMH_PER_MPS
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError, placed

Reading = Literal["seconds", "hhmm", "hhmmss", "hh.mm", "days", "minutes"]
TIME_COLUMNS = ("arrival_s", "departure_s")
NO_TIME = re.compile(r"[-|.:*/\u2013\u2014\u2016\u2026\u2192\u2193\u2502 ]*")

# Of readings that fit equally well, the first is taken.
_MEANINGS: dict[Reading, str] = {
    "hhmm": "clock times, as 715 for 7:15",
    "hh.mm": "clock times, as 7.15 for 7:15",
    "seconds": "seconds",
    "hhmmss": "clock times, as 71530 for 7:15:30",
    "days": "fractions of a day, as 0.5 for 12:00",
    "minutes": "minutes",
}
_CLOCKS: dict[Reading, Callable[[str], float | None]] = {
    "hhmm": hhmm_s,
    "hhmmss": hhmmss_s,
    "hh.mm": hh_mm_s,
}
_USUAL = 2.0  # times the run at top speed: up to this, a running time is nothing odd
_WORST_MISFIT = 5.0

Stations = Sequence[tuple[int, Row]]  # a train's rows, each with its station, in the line's order


class Times:
    """Reads the arrivals and departures of one table, all in the same way."""

    def __init__(
        self,
        corridor: Corridor,
        trains: Sequence[Stations],
        asked: Reading | None,
        notes: list[str],
    ) -> None:
        self._corridor = corridor
        cells = [
            (row, column, text)
            for rows in trains
            for _, row in rows
            for column in TIME_COLUMNS
            if not NO_TIME.fullmatch(text := row.text(column))
        ]
        self._dated_s = from_the_first_day({text for _, _, text in cells})
        undated = [cell for cell in cells if cell[2] not in self._dated_s]
        if self._dated_s and undated:
            row, _, text = undated[0]
            raise InputError(
                f"{text} has no date, but other times do.", "Give all or none one.", row.place
            )
        numbers = [(row, column, text) for row, column, text in undated if clock_s(text) is None]
        bare = [(row, column, text) for row, column, text in numbers if not row.unit(column)]
        self.reading: Reading = asked or "seconds"
        self._first_day_s = 0.0
        if bare and not asked:
            self.reading = self._best_fit(trains, bare)
            notes.append(
                f"Times such as {bare[-1][2]} are read as {_MEANINGS[self.reading]}, which best "
                "fits the line's running times. If that is wrong, say how with --times."
            )
        if bare and self.reading == "days":  # a spreadsheet's date and time is days since 1900
            first_s = min(self.seconds(row, column) or 0.0 for row, column, _ in bare)
            self._first_day_s = first_s // DAY_S * DAY_S if first_s > 7 * DAY_S else 0.0
        counted = len(numbers) > len(bare) or (
            bool(bare) and self.reading in ("seconds", "minutes")
        )
        self.form: str = self.reading if bare else "seconds" if counted else "clock"
        # Such times come round again after a day, so a train at 0:10 may follow one at 23:50.
        self.by_clock = not self._dated_s and (not counted or len(numbers) < len(undated))

    def seconds(self, row: Row, column: str) -> float | None:
        text = row.text(column)
        if NO_TIME.fullmatch(text):
            return None
        if (time_s := self._dated_s.get(text, clock_s(text))) is not None:
            return time_s
        if row.unit(column):
            _require_a_number(row, column)
            return row.number(column)
        return self._bare_s(row, column, self.reading) - self._first_day_s

    def _bare_s(self, row: Row, column: str, reading: Reading) -> float:
        if reading in _CLOCKS:
            if (time_s := _CLOCKS[reading](text := row.text(column))) is None:
                with row.reading(column):
                    remedy = f"Write it like the others, which are {_MEANINGS[reading]}."
                    raise InputError(f"{text!r} is not a time.", remedy)
            return time_s
        _require_a_number(row, column)
        value = row.number(column, small=reading == "days") or 0.0
        if reading == "days":
            return round(value * DAY_S, 0)  # cells hold only so many digits
        return 60 * value if reading == "minutes" else value

    def _best_fit(self, trains: Sequence[Stations], bare: list[tuple[Row, str, str]]) -> Reading:
        """A reading that suits all cells but a few is still taken, so that those are named."""
        misfits: dict[Reading, float] = {}
        for reading in _MEANINGS:
            if reading == "hhmmss" and not any(re.match(r"\d{5}", text) for _, _, text in bare):
                continue
            refused = 0
            for row, column, _ in bare:
                try:
                    self._bare_s(row, column, reading)
                except InputError:
                    refused += 1
            if refused < len(bare):
                misfits[reading] = self._misfit(trains, reading) + (0.5 if refused else 0.0)
        if not misfits:
            row, column, text = bare[0]
            with row.reading(column):
                raise InputError(f"{text!r} is not a time.", "Write seconds, or as in 07:05:30.")
        return min(misfits, key=misfits.__getitem__)

    def _misfit(self, trains: Sequence[Stations], reading: Reading) -> float:
        """The mean factor, as a logarithm, by which running times are too short or oddly long."""
        self.reading, stations, misfits = reading, self._corridor.stations, [0.0]
        top_kmh = max(stock.max_kmh for stock in self._corridor.stock.values())
        top_mps = min(top_kmh, self._corridor.line_speed_kmh) / KMH_PER_MPS
        for rows in trains[:200]:
            timed = [(station, own) for station, row in rows if (own := self._known_s(row))]
            for (before, before_s), (after, after_s) in pairwise(timed):
                least_s = (stations[after].at_m - stations[before].at_m) / top_mps
                # Either way round, as some trains may run the other way, and through midnight.
                taken_s = min(abs(after_s[0] - before_s[-1]), abs(before_s[0] - after_s[-1]))
                if reading not in ("seconds", "minutes"):
                    taken_s = min(taken_s, abs(DAY_S - taken_s))
                rounding_s = 60 if reading in ("hhmm", "hh.mm", "minutes") else 1
                too_short = 2 * math.log(least_s / (taken_s + rounding_s))
                too_long = math.log(max(taken_s, 1) / (_USUAL * least_s + 60))
                misfits.append(min(_WORST_MISFIT, max(0.0, too_short, too_long)))
            misfits += [_WORST_MISFIT for _, row in rows if self._is_refused(row)]
        return fmean(misfits)

    def _known_s(self, row: Row) -> list[float]:
        with suppress(InputError):
            times_s = (self.seconds(row, column) for column in TIME_COLUMNS)
            return [time_s for time_s in times_s if time_s is not None]
        return []

    def _is_refused(self, row: Row) -> bool:
        written = any(not NO_TIME.fullmatch(row.text(column)) for column in TIME_COLUMNS)
        return written and not self._known_s(row)


def window_s(texts: Mapping[str, str], reading: str, notes: list[str]) -> dict[str, float]:
    """The ends of a window, by name. Bare numbers are seconds, unless the timetable's are clock
    times or one of them is padded as in 0900.
    """
    bare = [text for text in texts.values() if clock_s(text) is None]
    on_clock = reading in _CLOCKS or any(re.match(r"0\d", text) for text in bare)
    if bare and not on_clock and reading != "seconds":
        notes.append(
            f"The window's {' and '.join(bare)}: read as seconds. Write clock times as 9:30."
        )
    found = {}
    for name, text in texts.items():
        read = hh_mm_s if "." in text else hhmm_s if len(text) < 5 else hhmmss_s
        time_s = read(text) if on_clock else None
        with placed(name):
            found[name] = NumberReader([], ",").seconds(text) if time_s is None else time_s
    return found


def _require_a_number(row: Row, column: str) -> None:
    """0705 and 07.05 are clock times to their author; no one pads seconds."""
    text = row.text(column)
    if re.match(r"0\d", text) or not looks_numeric(in_cell(text)[0]):
        with row.reading(column):
            remedy = "Write a plain number like the others, or a clock time as in 07:05:30."
            raise InputError(f"{text!r} is not a time.", remedy)


def from_the_first_day(texts: set[str]) -> dict[str, float]:
    """Times with a date. Day and month are taken in the order that keeps them closest together."""
    readings = [
        {text: time_s for text in texts if (time_s := dated_s(text, day_first)) is not None}
        for day_first in (True, False)
    ]
    if not any(readings):
        return {}
    found = min(
        filter(None, readings), key=lambda own: (-len(own), max(own.values()) - min(own.values()))
    )
    first_day_s = min(found.values()) // DAY_S * DAY_S
    return {text: round(time_s - first_day_s, 3) for text, time_s in found.items()}
