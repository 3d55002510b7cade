"""Origin–destination demand from a matrix or a long table."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from vcplan.formats.grid import Grid, TableSource, read_grids
from vcplan.formats.names import Names, station_names
from vcplan.formats.numbers import NumberReader, looks_numeric
from vcplan.formats.table import Layout, find_header, is_total, table_of
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError, placed
from vcplan.running.profile import FloatArray

_LONG = Layout(
    {
        "origin": (
            "from",
            "o",
            "origin station",
            "from station",
            "entry",
            "entry station",
            "origin code",
        ),
        "destination": (
            "to",
            "d",
            "dest",
            "destination station",
            "to station",
            "exit",
            "exit station",
            "destination code",
        ),
        "trips": (
            "demand",
            "passengers",
            "pax",
            "riders",
            "ridership",
            "journeys",
            "flow",
            "count",
            "volume",
            "value",
        ),
    },
    (["origin"], ["destination"], ["trips"]),
    ["trips"],
)
_SIDES = re.compile(r"\b(?:(origins?|from|entry|entries|o)|(destinations?|to|exits?|d))\b", re.I)
_MARGINS = re.compile(r"entries|exits|all|in|out|boardings|alightings", re.I)
_BLANK = ("", "-", "\u2013", "\u2014", "x", "X")

Flow = tuple[str, str, float, str]  # origin, destination, trips, and the place in the file


@dataclass(frozen=True)
class DemandOptions:
    aliases: TableSource | None = None
    sheet: str | None = None
    rows: str | None = None  # origins or destinations


def read_demand(
    source: TableSource,
    corridor: Corridor,
    options: DemandOptions,
    notes: list[str],
    encoding: str | None,
) -> FloatArray:
    """Trips by origin and destination, in the direction of travel."""
    grid, *others = read_grids(source, notes, encoding, options.sheet)
    if others:
        notes.append(
            f"Demand is read from {grid.file}; --sheet picks one of the {len(others)} other "
            "sheet(s)."
        )
    names = station_names(corridor)
    if options.aliases is not None:
        names = station_names(corridor, _aliases(options.aliases, names, notes, encoding))
    long = find_header(grid, _LONG) is not None
    flows = _long(grid, notes) if long else _matrix(grid, names, options.rows, notes)
    trips, left_out = np.zeros((len(corridor.stations),) * 2), defaultdict[str, float](float)
    unknown, seen = dict[str, None](), Counter[tuple[int, int]]()
    total = 0.0
    for origin, destination, count, place in flows:
        if count < 0:
            raise InputError(f"the demand is {count:g}.", "Give zero or more.", place)
        with placed(place):
            start, end = names.find(origin), names.find(destination)
        total += count
        if start is None or end is None:
            unknown.update(
                (text, None)
                for text, found in ((origin, start), (destination, end))
                if found is None
            )
            left_out["to or from stations that are not on the corridor"] += count
        elif start >= end:
            left_out["within one station" if start == end else "in the other direction"] += count
        else:
            trips[start, end] += count
            seen[start, end] += 1
    listed = ", ".join(list(unknown)[:40]) + ", ..." * (len(unknown) > 40)
    if not trips.any():
        raise InputError(
            "none of this demand runs along the corridor."
            + f" No station matches {listed}." * bool(unknown),
            "Use the corridor's codes or names, give --aliases, or check which way the table is "
            "read.",
            grid.file,
        )
    reasons = "; ".join(f"{count:,.1f} {why}" for why, count in left_out.items() if count)
    notes.append(
        f"Of {total:,.1f} trips, {trips.sum():,.1f} are used. Left out: {reasons or 'none'}."
    )
    if unknown:
        notes.append(f"Names in the demand that match no station: {listed}.")
    if repeated := sum(count > 1 for count in seen.values()):
        notes.append(f"{repeated} pair(s) stand more than once in the demand, and are added up.")
    if unused := [
        code for k, code in enumerate(corridor.codes) if not (trips[k].any() or trips[:, k].any())
    ]:
        notes.append(f"Stations without any demand: {', '.join(unused)}.")
    return trips


def _aliases(
    source: TableSource, names: Names[int], notes: list[str], encoding: str | None
) -> dict[str, int]:
    """The first two cells of a row name one station, one of them as the corridor does."""
    grid, aliases = read_grids(source, notes, encoding)[0], dict[str, int]()
    for line in (line for line in grid.lines if len(line.cells) > 1):
        with placed(grid.place(line.number)):
            for alias, own in (line.cells[:2], line.cells[1::-1]):
                if alias and own and (station := names.find(own)) is not None:
                    if aliases.setdefault(alias, station) != station:
                        raise InputError(f"{alias!r} stands for two stations.", "Keep one row.")
                    break
    notes.append(
        f"{grid.file}: {len(aliases)} of its {len(grid.lines)} rows name a station of the corridor."
    )
    return aliases


def _long(grid: Grid, notes: list[str]) -> Iterator[Flow]:
    for row in table_of(grid, _LONG, notes).rows:
        ends = row.text("origin"), row.text("destination")
        if any(map(is_total, ends)):
            notes.append(f"{row.place} is left out as a total.")
        elif (count := row.number("trips")) is None or not all(ends):
            raise InputError(
                "this row lacks a station or its trips.", "Fill it in, or remove it.", row.place
            )
        else:
            yield *ends, count, row.place


def _matrix(
    grid: Grid, names: Names[int], rows_are: str | None, notes: list[str]
) -> Iterator[Flow]:
    top, side = _corner(grid)
    header = grid.lines[top].cells
    columns = {k: text for k, text in enumerate(header) if k > side and text}
    lines = [line for line in grid.lines[top + 1 :] if any(line.cells[side + 1 :])]
    for k, text in list(columns.items()):
        texts = {cell for line in lines for cell in line.cells[k : k + 1]} - set(_BLANK)
        if texts and names.find(text) is None and not any(map(looks_numeric, texts)):
            notes.append(f"{grid.file}: column {columns.pop(k)} holds no numbers and is not used.")
    reader = NumberReader(
        (cell for line in lines for cell in line.cells[side + 1 :]), grid.delimiter
    )
    values = np.zeros((len(lines), len(columns)))
    for row, line in zip(values, lines, strict=True):
        with placed(grid.place(line.number)):
            if any(
                cell
                for k, cell in enumerate(line.cells)
                if k > side and k not in columns and grid.delimiter and k >= len(header)
            ):
                raise InputError(
                    "this row has more cells than the header.", "Check for decimal commas."
                )
            cells = (line.cells[k] if k < len(line.cells) else "" for k in columns)
            row[:] = [0.0 if cell in _BLANK else reader.number(cell) for cell in cells]

    def is_margin(text: str, own: FloatArray, whole: FloatArray) -> bool:
        adds_up = own.any() and np.allclose(2 * own, whole, rtol=1e-3)
        return names.find(text) is None and bool(
            is_total(text) or _MARGINS.fullmatch(text) or adds_up
        )

    starts = {
        r: line.cells[side]
        for r, line in enumerate(lines)
        if not is_margin(line.cells[side], values[r], values.sum(axis=0))
    }
    ends = {
        c: text
        for c, text in enumerate(columns.values())
        if not is_margin(text, values[:, c], values.sum(axis=1))
    }
    why = "as --rows says"
    if rows_are is None:
        corner = next(
            filter(
                None,
                (
                    _SIDES.search(line.cells[side])
                    for line in reversed(grid.lines[max(0, top - 1) : top + 1])
                    if line.cells[side:]
                ),
            ),
            None,
        )
        rows_are = "destinations" if corner and corner[2] else "origins"
        why = (
            f"going by {corner.string!r}"
            if corner
            else "as nothing says otherwise; --rows destinations turns that round"
        )
    totals = len(lines) - len(starts) + len(columns) - len(ends)
    notes.append(
        f"The matrix's rows are read as {rows_are}, {why}."
        + f" {totals} total row(s) and column(s) are left out." * bool(totals)
    )
    for r, row_name in starts.items():
        for c, column_name in ends.items():
            pair = (row_name, column_name) if rows_are == "origins" else (column_name, row_name)
            yield *pair, float(values[r, c]), grid.place(lines[r].number)


def _corner(grid: Grid) -> tuple[int, int]:
    """The header row, and the column of row names: those in which the most names are the same."""
    best = (1, 0, 0)
    for top, line in enumerate(grid.lines[:20]):
        for side in range(min(3, len(line.cells))):
            across = Names("", ((text, 0) for text in line.cells[side + 1 :] if text))
            down = {other.cells[side] for other in grid.lines[top + 1 :] if other.cells[side:]} - {
                ""
            }
            best = max(best, (sum(across.find(text) is not None for text in down), -top, -side))
    if best[0] > 1 or best[1:] != (0, 0):
        return -best[1], -best[2]
    first = grid.lines[0].cells
    if (
        len(first) > 2
        and grid.lines[1:]
        and all(cell in _BLANK or looks_numeric(cell) for cell in grid.lines[1].cells[1:])
    ):
        return 0, 0
    raise InputError(
        "this is neither a matrix with stations along its top and side, nor a long table.",
        "For a long table, head the columns origin, destination and trips.",
        grid.file,
    )
