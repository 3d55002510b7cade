"""From the posts in a planner's tables to positions on the line."""

import re
from collections.abc import Sequence
from itertools import pairwise

from vcplan.formats.tables.table import Row, Table
from vcplan.formats.tables.units import UNITS
from vcplan.model.errors import InputError

# Kilometres and metres, as in 12+543; or hectometres and metres, as in 12,5+43.
_CHAINAGE = re.compile(r"(\d+[.,]\d|\d+(?= ?\+ ?\d{3})) ?\+ ?(\d{1,3}([.,]\d+)?)")
_IMPERIAL = (UNITS["miles"], UNITS["chains"])
_UNIT_NAMES = {1.0: "metres", 1000.0: "kilometres"}
# How far a table reaches if read as kilometres, in multiples of the line's farthest post.
_SURELY_KM, _SURELY_METRES = 3, 50


def label(row: Row) -> str:
    if not (text := row.text("code") or row.text("name")):
        raise InputError("this station has no code or name.", "Give one.", row.place)
    return text


class Posts:
    """Positions count from the first station, whether the posts rise or fall."""

    def __init__(self, stations: Table, notes: list[str]) -> None:
        rows, self._notes = stations.rows, notes
        if len(rows) < 2:
            raise InputError("there is only one station.", "List at least two.", rows[0].place)
        self.in_miles = any(row.unit("at") in _IMPERIAL or row.text("at_chains") for row in rows)
        unit_m = self._station_unit_m(stations)
        posts_m = [_post_m(row, "at", unit_m) for row in rows]
        self._first_m, self._ends_m = posts_m[0], sorted((posts_m[0], posts_m[-1]))
        self.falling = posts_m[-1] < posts_m[0]
        self.stations_m = [self._at_m(post_m) for post_m in posts_m]
        self.end_m = self.stations_m[-1]
        if self._first_m:
            notes.append(
                f"Positions count from the first station, at post km {self._first_m / 1000:g}; "
                f"posts {'fall' if self.falling else 'rise'}."
            )
        for k, (before_m, at_m) in enumerate(pairwise(self.stations_m), 1):
            if at_m <= before_m:
                raise InputError(
                    f"{label(rows[k])} is not past {label(rows[k - 1])}.",
                    "List stations in the direction of travel, with posts that only rise or only "
                    "fall.",
                    rows[k].place,
                )

    def positions_m(self, table: Table, *stems: str) -> list[list[float]]:
        """For each of the columns `stems`, the position of every row."""
        unit_m = self._fitting_unit_m(table, stems)
        return [[self._at_m(_post_m(row, stem, unit_m)) for row in table.rows] for stem in stems]

    def note_rows_off_line(self, table: Table, off: Sequence[Row]) -> None:
        line = "the line from km {:g} to {:g}".format(*(end_m / 1000 for end_m in self._ends_m))
        if len(off) == len(table.rows):
            raise InputError(
                f"no row lies on {line}.",
                "Use the same posts as the station table, and check the unit in the heading.",
                table.file,
            )
        if off:
            numbers = ", ".join(str(row.line) for row in off[:20]) + ", ..." * (len(off) > 20)
            self._notes.append(f"{table.file}: wholly off {line}: line {numbers}.")

    def _at_m(self, post_m: float) -> float:
        return round((post_m - self._first_m) * (-1 if self.falling else 1), 3) + 0.0

    def _station_unit_m(self, stations: Table) -> float:
        if {"at_km", "at_m"} & set(stations.columns):
            return 1000.0 if "at_km" in stations.columns else 1.0
        if not any(_has_no_unit(row, "at") for row in stations.rows) or any(
            "+" in row.text("at") for row in stations.rows
        ):
            return 1.0
        gaps = [abs(b - a) for a, b in pairwise(_post_m(row, "at", 1) for row in stations.rows)]
        if min(gaps) < 100 < max(gaps):
            raise InputError(
                "it is unclear whether positions are metres or kilometres.",
                "Head the column km or at_m.",
                stations.file,
            )
        unit_m = 1.0 if min(gaps) >= 100 else 1000.0
        self._notes.append(f"Positions have no unit and are taken as {_UNIT_NAMES[unit_m]}.")
        return unit_m

    def _fitting_unit_m(self, table: Table, stems: Sequence[str]) -> float:
        """Tables come from different hands, so the stations' unit says nothing of this one's."""
        values = [
            value
            for row in table.rows
            for stem in stems
            if _has_no_unit(row, stem) and (value := row.number(stem)) is not None
        ]
        if not any(values):
            return 1.0
        if self.in_miles:
            cause = "positions have no unit, and the stations' are in miles."
            raise InputError(cause, "Put miles, km or m in the headings.", table.file)
        low_m, high_m = self._ends_m
        fits = [u for u in _UNIT_NAMES if min(values) * u <= high_m and max(values) * u >= low_m]
        if len(fits) == 2:
            reach = 1000 * max(map(abs, values)) / max(abs(low_m), abs(high_m))
            fits = [1000.0] if reach <= _SURELY_KM else [1.0] if reach >= _SURELY_METRES else fits
        if len(fits) != 1:
            raise InputError(
                f"positions have no unit, and {'both' if fits else 'neither'} metres "
                f"{'and' if fits else 'nor'} kilometres put them on the line from km "
                f"{low_m / 1000:g} to {high_m / 1000:g}.",
                "Put km or m in the headings, and use the same posts as the station table.",
                table.file,
            )
        self._notes.append(
            f"{table.file}: positions have no unit and are taken as {_UNIT_NAMES[fits[0]]}, "
            "which fits the line."
        )
        return fits[0]


def _has_no_unit(row: Row, column: str) -> bool:
    text = row.text(column)
    return bool(text) and not (row.unit(column) or _CHAINAGE.fullmatch(text))


def _post_m(row: Row, stem: str, open_unit_m: float) -> float:
    chains_m = row.number(f"{stem}_chains")
    open_unit_m = 1.0 if row.unit(stem) else open_unit_m
    for column, unit_m in ((f"{stem}_m", 1.0), (f"{stem}_km", 1000.0), (stem, open_unit_m)):
        if chainage := _CHAINAGE.fullmatch(row.text(column)):
            kilometres, metres = (float(part.replace(",", ".")) for part in chainage.group(1, 2))
            return 1000 * kilometres + metres
        if (value := row.number(column, small=column.endswith("_km"))) is not None:
            in_miles = row.unit(column) == UNITS["miles"]
            return unit_m * value + (chains_m if chains_m and in_miles else 0.0)
    if chains_m is not None:
        return chains_m
    raise InputError(
        "this row has no position.",
        "Give one, or start the row with # if it is a remark.",
        row.place,
    )
