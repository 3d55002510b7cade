"""A line from a planner's tables of stations, speeds, gradients and signals."""

import re
from collections.abc import Sequence
from itertools import pairwise, product
from typing import Any

from vcplan.formats.tables.cells import CellGrid
from vcplan.formats.tables.header import TableLayout, find_header, folded, no_header
from vcplan.formats.tables.languages import FOREIGN
from vcplan.formats.tables.table import Row, Table, table_of
from vcplan.formats.track.posts import Posts, label
from vcplan.formats.yaml.writer import assumed, safe_codes
from vcplan.model.errors import InputError

_POSITION = ("position", "at", "chainage", "distance", "location", "post", "station position")
_METRES, _KILOMETRES = (
    ("m", "metres", "meters", "metre", "meter"),
    ("km", "kilometres", "kilometers", "kilometre", "kilometer"),
)
_KMH = ("speed", "limit", "speed limit", "line speed", "max speed", "vmax", "v")
_ASSUMED_KMH = 120
_FRACTION_BELOW = 0.1  # a steepest gradient under this is a ratio, as a cell shown as 1.5% holds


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
_CHAINS = {"at_chains": ("ch", "chain", "chains")}  # beside a column of miles
_SPAN = {**_places("from", "from", "start", "begin"), **_places("to", "to", "end")}
_SPAN |= {"from_chains": ("from ch",), "to_chains": ("to ch",)}
_SPEED = {"kmh": ["kph", *_KMH, *(name + unit for name in _KMH for unit in ("kmh", "kph"))]}
_STARTS = [*_AT, *_CHAINS, "from_m", "from_km", "from", "from_chains"]
_UNITS = {
    **{
        f"{stem}{end}": unit
        for stem in ("at", "from", "to")
        for end, unit in (("", "m"), ("_m", "m"), ("_km", "km"), ("_chains", "m"))
    },
    "kmh": "kmh",
    "platform_m": "m",
    "dwell_s": "s",
}
_MEASURED: dict[str, Any] = {"units": _UNITS, "by_unit": {"m": "at", "kmh": "kmh"}}
_SHORTEST_PLATFORM_M, _SHORTEST_DWELL_S = 20, 10  # that are believed without a unit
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
_COUNTS, _DEGREES = ("population", "jobs"), ("lat", "lon")
_GRADIENT = ("gradient", "slope", "grade")
_SLOPE = {
    "permille": ["gradient", "slope", *(f"{name} permille" for name in (*_GRADIENT, "permille"))],
    "percent": [f"{name} percent" for name in (*_GRADIENT, "percent")],
}
LAYOUTS = {
    "stations": TableLayout(
        {**_NAMES, **_AT, **_CHAINS, **_SPEED, **_FIGURES, "major": ()},
        (list(_NAMES), [*_AT, *_CHAINS]),
        # Coordinates are pasted in with points, so they say nothing of the table's decimal mark.
        [*_AT, "kmh", *(column for column in _FIGURES if column not in _DEGREES)],
        _NAMES,
        **_MEASURED,
    ),
    "speeds": TableLayout(
        {**_AT, **_CHAINS, **_SPAN, **_SPEED},
        (_STARTS, ["kmh"]),
        [*_AT, *_SPAN, "kmh"],
        **_MEASURED,
    ),
    "gradients": TableLayout(
        {**_AT, **_CHAINS, **_SPAN, **_SLOPE},
        (_STARTS, list(_SLOPE)),
        [*_AT, *_SPAN, *_SLOPE],
        **_MEASURED,
    ),
    "signals": TableLayout(
        {**_AT, **_CHAINS, "signal": ("name", "id", "signal name", "signal id")},
        ([*_AT, *_CHAINS],),
        _AT,
        **_MEASURED,
    ),
}


def sorted_out(grids: list[CellGrid], notes: list[str]) -> dict[str, CellGrid]:
    """Which sheet is which table, by its name or else by its columns."""
    found: dict[str, CellGrid] = {}
    for by_name in (True, False):
        for kind, layout in LAYOUTS.items():
            for grid in grids:
                named = _is_named(grid, kind) and len(grids) > 1
                fits = named if by_name else kind != "signals"
                if (
                    fits
                    and kind not in found
                    and grid not in found.values()
                    and find_header(grid, layout) is not None
                ):
                    found[kind] = grid
    found.setdefault("stations", grids[0])
    for grid in (grid for grid in grids if grid not in found.values()):
        why = "neither its name nor its columns make it a table that is still wanted."
        for kind, layout in LAYOUTS.items():
            if _is_named(grid, kind) and find_header(grid, layout) is None:
                error = no_header(grid, layout)
                why = f"{error.cause} {error.remedy}"
        notes.append(f"{grid.file} is not used: {why}")
    return found


def _is_named(grid: CellGrid, kind: str) -> bool:
    title, word = folded(grid.file.rpartition("[")[2]), kind[:-1]
    return any(folded(name) in title for name in (word, *FOREIGN[word]))


def line_from(name: str, grids: dict[str, CellGrid], notes: list[str]) -> dict[str, Any]:
    tables = {kind: table_of(grid, LAYOUTS[kind], notes) for kind, grid in grids.items()}
    rows, posts = tables["stations"].rows, Posts(tables["stations"], notes)
    stations, columns = [], _believable(tables["stations"], notes)
    codes = safe_codes(map(label, rows))
    for code, row, at_m in zip(codes, rows, posts.stations_m, strict=True):
        if row.text("code") not in ("", code):
            notes.append(
                f"Station code {row.text('code')!r} cannot be used as it is, and becomes {code}."
            )
        figures = {
            column: row.count(column)
            if column in _COUNTS
            else row.number(column, column in _DEGREES)
            for column in columns
        }
        stations.append(
            {
                "code": code,
                "name": row.text("name") or None,
                "at_m": at_m,
                "major": row.flag("major"),
                **figures,
            }
        )
    for row in (row for table in tables.values() for row in table.rows):
        if posts.in_miles and row.text("kmh") and not row.unit("kmh"):
            cause = "this speed has no unit, and positions are in miles."
            raise InputError(cause, "Head the column mph or km/h.", row.place)
    end_m = posts.end_m
    speeds = [
        {"from_m": from_m, "to_m": to_m, "kmh": kmh}
        for row, (from_m, to_m) in zip(rows, pairwise(posts.stations_m), strict=False)
        if (kmh := row.number("kmh", small=True)) is not None
    ]
    if "speeds" in tables:
        more = _spans(tables["speeds"], posts, "kmh", notes)
        notes.extend(_disagreement(speeds, more, tables["speeds"].file))
        speeds += more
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
    slopes = _slopes(tables["gradients"], posts, notes) if "gradients" in tables else []
    signals_m = _signals_m(tables["signals"], posts) if "signals" in tables else ()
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


def _believable(table: Table, notes: list[str]) -> list[str]:
    """The columns of figures, less a `platform` that holds numbers and not lengths."""
    columns = list(_FIGURES)
    for row in table.rows:
        text = row.text("platform_m")
        if not row.unit("platform_m") and _is_platform_number(text) and "platform_m" in columns:
            columns.remove("platform_m")
            notes.append(
                f"{row.place}: platform {text} is no length in metres, so that column is not "
                "used. Head lengths platform_m."
            )
        if (
            not row.unit("dwell_s")
            and 0 < (dwell := row.number("dwell_s") or 0) < _SHORTEST_DWELL_S
        ):
            raise InputError(
                f"a dwell of {dwell:g} has no unit, and is too short to be seconds.",
                "Head the column dwell (min) or dwell_s.",
                row.place,
            )
    return columns


def _is_platform_number(text: str) -> bool:
    """Such as 2, 4b, A or 1/2."""
    found = re.fullmatch(r"(\d+)? ?[A-Za-z]?( ?[/+&-] ?\d{1,2}[A-Za-z]?)*", text)
    return bool(text and found and int(found[1] or 0) < _SHORTEST_PLATFORM_M)


def _disagreement(own: list[dict[str, Any]], more: list[dict[str, Any]], file: str) -> list[str]:
    for a, b in product(own, more):
        from_m = max(a["from_m"], b["from_m"])
        if a["kmh"] != b["kmh"] and from_m < min(a["to_m"], b["to_m"]):
            return [
                f"The station table and {file} give different speeds, first at {from_m:.0f} m "
                f"({a['kmh']:g} and {b['kmh']:g} km/h); the lower one holds."
            ]
    return []


def _signals_m(table: Table, posts: Posts) -> set[float]:
    (signals_m,) = posts.positions_m(table, "at")
    placed = zip(table.rows, signals_m, strict=True)
    posts.note_rows_off_line(table, [row for row, at_m in placed if not 0 <= at_m <= posts.end_m])
    return set(signals_m)


def _slopes(table: Table, posts: Posts, notes: list[str]) -> list[dict[str, Any]]:
    column = "permille" if "permille" in table.columns else "percent"
    spans = _spans(table, posts, column, notes)
    if 0 < (steepest := max((abs(span[column]) for span in spans), default=0)) < _FRACTION_BELOW:
        raise InputError(
            f"the steepest gradient is {steepest:g}, which looks like a ratio; a cell shown as "
            f"{100 * steepest:g}% holds that.",
            f"Write plain numbers under the heading permille, such as {1000 * steepest:g}.",
            table.file,
        )
    if column == "percent":
        notes.append(f"{table.file}: gradients are in per cent, and are converted to per mille.")
        for span in spans:
            span["permille"] = round(10 * span.pop("percent"), 9)
    if spans and posts.falling:
        notes.append(
            "Gradients are taken as uphill positive in the direction of travel, not of the posts."
        )
    return spans


def _spans(table: Table, posts: Posts, key: str, notes: list[str]) -> list[dict[str, Any]]:
    """Rows give both ends, or a start from which the value holds until the next row."""
    stems = {column.partition("_")[0] for column in table.columns}
    start = "from" if "from" in stems else "at"
    if "to" in stems:
        starts_m, ends_m = posts.positions_m(table, start, "to")
    else:
        (starts_m,) = posts.positions_m(table, start)
        ends_m = _until_next_m(table, starts_m, posts.end_m, notes)
    found, off = [], list[Row]()
    for row, *pair_m in zip(table.rows, starts_m, ends_m, strict=True):
        from_m, to_m = sorted(pair_m)
        value = row.number(key, small=True)
        if to_m < 0 or from_m > posts.end_m:
            off.append(row)
        elif from_m == to_m and value is not None and 0 < from_m < posts.end_m:
            notes.append(f"{row.place} holds for no distance, and is not used.")
        if from_m == to_m:
            continue
        if value is None:
            raise InputError(
                f"this row gives no {key}.", "Fill it in, or remove the row.", row.place
            )
        found.append({"from_m": from_m, "to_m": to_m, key: value})
    posts.note_rows_off_line(table, off)
    return sorted(found, key=lambda span: span["from_m"])


def _until_next_m(
    table: Table, starts_m: list[float], end_m: float, notes: list[str]
) -> list[float]:
    """Where each row ends. A table is read down the page, even against the direction of travel."""
    against = starts_m[0] > starts_m[-1] or min(starts_m) >= end_m
    if against and starts_m == sorted(starts_m, reverse=True):
        notes.append(
            f"{table.file} runs against the direction of travel; each row holds from its position "
            "to that of the row below."
        )
        return [*starts_m[1:], min(starts_m[-1], 0.0)]
    if starts_m != sorted(starts_m):
        notes.append(
            f"{table.file}: the rows are in no order, so each holds until the next position in "
            "the direction of travel."
        )
    ends_m = [max(*starts_m, end_m)] * len(starts_m)
    for row, after in pairwise(sorted(range(len(starts_m)), key=starts_m.__getitem__)):
        ends_m[row] = starts_m[after]
    return ends_m
