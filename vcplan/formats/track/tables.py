"""A line from a planner's tables of stations, speeds, gradients and signals."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from vcplan.formats.grid import Grid
from vcplan.formats.table import Layout, Row, Table, find_header, table_of
from vcplan.formats.yaml_writer import assumed, safe_codes
from vcplan.model.errors import InputError

_POSITION = ("position", "at", "chainage", "distance", "location", "post", "station position")
_METRES, _KILOMETRES = (
    ("m", "metres", "meters", "metre", "meter"),
    ("km", "kilometres", "kilometers", "kilometre", "kilometer"),
)
_KMH = ("speed", "limit", "speed limit", "line speed", "max speed", "vmax", "v")
_ASSUMED_KMH = 120


def _places(stem: str, *names: str) -> dict[str, Sequence[str]]:
    """A position in metres, in kilometres, or with its unit left open."""

    def headings(units: Sequence[str]) -> list[str]:
        return [text for name in names for unit in units for text in (name + unit, unit + name)]

    return {
        f"{stem}_m": headings(_METRES),
        f"{stem}_km": headings(_KILOMETRES),
        stem: [n for n in names if n],
    }


_AT = _places("at", "", *_POSITION)
_SPAN = {**_places("from", "from", "start", "begin"), **_places("to", "to", "end")}
_SPEED = {"kmh": ["kph", *_KMH, *(name + unit for name in _KMH for unit in ("kmh", "kph"))]}
_STARTS = [*_AT, "from_m", "from_km", "from"]
_FIGURES = {
    "platform_m": ("platform", "platform length", "platform length m"),
    "dwell_s": ("dwell", "dwell time", "dwell time s"),
    "population": ("inhabitants",),
    "jobs": ("employment",),
    "lat": ("latitude",),
    "lon": ("longitude", "lng"),
}
_NAMES = {
    "code": ("station code", "id", "station id", "abbreviation"),
    "name": ("station", "station name", "stop", "stop name"),
}
_SLOPE = {"permille": ("gradient permille", "slope permille", "gradient", "slope", "per mille")}
LAYOUTS = {
    "stations": Layout(
        {**_NAMES, **_AT, **_SPEED, **_FIGURES, "major": ()},
        (list(_NAMES), list(_AT)),
        [*_AT, "kmh", *_FIGURES],
    ),
    "speeds": Layout({**_AT, **_SPAN, **_SPEED}, (_STARTS, ["kmh"]), [*_AT, *_SPAN, "kmh"]),
    "gradients": Layout(
        {**_AT, **_SPAN, **_SLOPE}, (_STARTS, ["permille"]), [*_AT, *_SPAN, "permille"]
    ),
    "signals": Layout(
        {**_AT, "signal": ("name", "id", "signal name", "signal id")}, (list(_AT),), _AT
    ),
}


def sorted_out(grids: list[Grid], notes: list[str]) -> dict[str, Grid]:
    """Which sheet is which table, by its name or else by its columns."""
    found: dict[str, Grid] = {}
    for by_name in (True, False):
        for kind, layout in LAYOUTS.items():
            for grid in grids:
                named = kind[:-1] in grid.file.rpartition("[")[2].lower() and len(grids) > 1
                fits = named if by_name else kind != "signals"
                if (
                    fits
                    and kind not in found
                    and grid not in found.values()
                    and find_header(grid, layout) is not None
                ):
                    found[kind] = grid
    found.setdefault("stations", grids[0])
    notes.extend(f"{grid.file} is not used." for grid in grids if grid not in found.values())
    return found


def line_from(name: str, grids: dict[str, Grid], notes: list[str]) -> dict[str, Any]:
    tables = {kind: table_of(grid, LAYOUTS[kind], notes) for kind, grid in grids.items()}
    rows, posts = tables["stations"].rows, _Posts(tables["stations"], notes)
    stations = []
    for code, row in zip(safe_codes(_label(row) for row in rows), rows, strict=True):
        if row.text("code") not in ("", code):
            notes.append(
                f"Station code {row.text('code')!r} cannot be used as it is, and becomes {code}."
            )
        figures = {column: row.number(column, column in ("lat", "lon")) for column in _FIGURES}
        stations.append(
            {
                "code": code,
                "name": row.text("name") or None,
                "at_m": posts.at_m(row, "at"),
                "major": row.flag("major"),
                **figures,
            }
        )
    end_m = posts.at_m(rows[-1], "at")
    speeds = _spans(tables["stations"], posts, "kmh", end_m, optional=True)
    if "speeds" in tables:
        speeds += _spans(tables["speeds"], posts, "kmh", end_m)
    top_kmh = max((span["kmh"] for span in speeds), default=None)
    covered_m = 0.0
    for span in sorted(speeds, key=lambda span: span["from_m"]):
        covered_m = max(covered_m, span["to_m"]) if span["from_m"] <= covered_m + 1 else covered_m
    line_speed: Any = top_kmh
    if top_kmh is None or covered_m < end_m - 1:
        line_speed = assumed(max(top_kmh or 0, _ASSUMED_KMH), "for where the tables give no speed")
        notes.append(
            f"No speed is given from {covered_m:.0f} m; where none is, {line_speed.value:g} km/h "
            "is assumed."
        )
    slopes = _spans(tables["gradients"], posts, "permille", end_m) if "gradients" in tables else []
    if slopes and posts.falling:
        notes.append(
            "Gradients are taken as uphill positive in the direction of travel, not of the posts."
        )
    signals_m = (
        {posts.at_m(row, "at") for row in tables["signals"].rows} if "signals" in tables else ()
    )
    return {
        "name": name,
        "line_speed_kmh": line_speed,
        "speed_limits": [
            span for span in speeds if span["kmh"] != getattr(line_speed, "value", line_speed)
        ],
        "gradients": [span for span in slopes if span["permille"]],
        "signals_m": tuple(sorted(signals_m)) or None,
        "stations": stations,
    }


def _label(row: Row) -> str:
    if not (label := row.text("code") or row.text("name")):
        raise InputError("this station has no code or name.", "Give one.", row.place)
    return label


class _Posts:
    """Positions count from the first station, whether the posts rise or fall."""

    def __init__(self, stations: Table, notes: list[str]) -> None:
        rows, self._open_unit_m = stations.rows, 1.0
        if len(rows) < 2:
            raise InputError("there is only one station.", "List at least two.", rows[0].place)
        if not {"at_m", "at_km"} & set(stations.columns) and "+" not in rows[-1].text("at"):
            values = [self._post_m(row, "at") for row in rows]
            gaps = [abs(b - a) for a, b in pairwise(values)]
            if min(gaps) < 100 < max(gaps):
                raise InputError(
                    "it is unclear whether positions are metres or kilometres.",
                    "Head the column km or at_m.",
                    stations.file,
                )
            self._open_unit_m = 1.0 if min(gaps) >= 100 else 1000.0
            notes.append(
                "Positions have no unit and are taken as "
                f"{'metres' if min(gaps) >= 100 else 'kilometres'}."
            )
        elif "at_km" in stations.columns:
            self._open_unit_m = 1000.0
        self._first_m = self._post_m(rows[0], "at")
        self.falling = self._post_m(rows[-1], "at") < self._first_m
        if self._first_m:
            notes.append(
                f"Positions count from the first station, at post km {self._first_m / 1000:g}; "
                f"posts {'fall' if self.falling else 'rise'}."
            )
        for before, row in pairwise(rows):
            if self.at_m(row, "at") <= self.at_m(before, "at"):
                raise InputError(
                    f"{_label(row)} is not past {_label(before)}.",
                    "List stations in the direction of travel, with posts that only rise or only "
                    "fall.",
                    row.place,
                )

    def at_m(self, row: Row, stem: str) -> float:
        return (
            round((self._post_m(row, stem) - self._first_m) * (-1 if self.falling else 1), 3) + 0.0
        )

    def _post_m(self, row: Row, stem: str) -> float:
        for column, unit_m in (
            (f"{stem}_m", 1.0),
            (f"{stem}_km", 1000.0),
            (stem, self._open_unit_m),
        ):
            if chainage := re.fullmatch(r"(\d+) ?\+ ?(\d{3}([.,]\d+)?)", row.text(column)):
                return 1000 * int(chainage[1]) + float(chainage[2].replace(",", "."))
            if (value := row.number(column, small=column.endswith("_km"))) is not None:
                return unit_m * value
        raise InputError("this row has no position.", "Give one.", row.place)


def _spans(
    table: Table, posts: _Posts, key: str, end_m: float, optional: bool = False
) -> list[dict[str, Any]]:
    """Rows give both ends, or a start from which the value holds until the next in travel."""
    stems = {column.partition("_")[0] for column in table.columns}
    start, found = "from" if "from" in stems else "at", []
    rows = sorted(table.rows, key=lambda row: posts.at_m(row, start))
    for row, after in zip(rows, [*rows[1:], None], strict=True):
        from_m = posts.at_m(row, start)
        to_m = (
            posts.at_m(row, "to")
            if "to" in stems
            else posts.at_m(after, start)
            if after
            else max(from_m, end_m)
        )
        if (value := row.number(key, small=True)) is None and not optional and from_m != to_m:
            raise InputError(
                f"this row gives no {key}.", "Fill it in, or remove the row.", row.place
            )
        if value is not None and from_m != to_m:
            found.append({"from_m": min(from_m, to_m), "to_m": max(from_m, to_m), key: value})
    return sorted(found, key=lambda span: span["from_m"])
