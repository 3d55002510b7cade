"""A demand matrix: where its stations stand, which way it reads, and what are only totals."""

import re
from collections.abc import Iterator

import numpy as np

from vcplan.formats.tables.cells import CellGrid, CellRow, require_value
from vcplan.formats.tables.header import folded
from vcplan.formats.tables.languages import FOREIGN
from vcplan.formats.tables.names import Names
from vcplan.formats.tables.numbers import NumberReader, looks_numeric
from vcplan.formats.tables.table import is_total
from vcplan.model.errors import InputError, placed
from vcplan.running.profile import FloatArray

_ORIGIN = re.compile("|".join(["origins?|from|entry|entries|o", *map(folded, FOREIGN["origin"])]))
_DESTINATION = re.compile(
    "|".join(["destinations?|dest|to|exits?|d", *map(folded, FOREIGN["destination"])])
)
_FILLER = re.compile(
    "|".join(
        ["(station|stop|code|name|zone|id|trip|passenger)s?", *map(folded, FOREIGN["station"])]
    )
)
_POINTS_RIGHT = re.compile(r"[>\u2192]\W*$")
_MARGINS = re.compile(r"entries|exits|all|in|out|boardings|alightings", re.I)
_BLANK = ("", "-", "\u2013", "\u2014", "x", "X")

Flow = tuple[str, str, float, str]  # origin, destination, trips, and the place in the file


def matrix_flows(
    grid: CellGrid, names: Names[int], rows_are: str | None, notes: list[str]
) -> Iterator[Flow]:
    top, side = _corner(grid, names)
    header = grid.lines[top].cells
    columns = {k: text for k, text in enumerate(header) if k > side and text}
    lines = [line for line in grid.lines[top + 1 :] if any(line.cells[side + 1 :])]
    while lines and _is_heading(lines[0], header, side, names):
        notes.append(f"{grid.place(lines.pop(0).number)} is taken as a second row of headings.")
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
            for cell in (line.cells[side], *header[side + 1 :]):
                require_value(cell)
            if line.cells == header and not all(map(looks_numeric, columns.values())):
                raise InputError("a second matrix starts here.", "Keep one to a file or sheet.")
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
        rows_are, why = _rows_are(grid, top, side)
    notes.append(f"The matrix's rows are read as {rows_are}, {why}.")
    totals = [
        *(f"row {line.cells[side]!r}" for r, line in enumerate(lines) if r not in starts),
        *(f"column {text!r}" for c, text in enumerate(columns.values()) if c not in ends),
    ]
    if totals:
        notes.append(
            f"Left out as totals, by their name or as the sum of the rest: {', '.join(totals)}."
        )
    for r, row_name in starts.items():
        for c, column_name in ends.items():
            pair = (row_name, column_name) if rows_are == "origins" else (column_name, row_name)
            yield *pair, float(values[r, c]), grid.place(lines[r].number)


def _is_heading(line: CellRow, header: list[str], side: int, names: Names[int]) -> bool:
    """Whether the line names the header's stations again, as names under codes do."""
    pairs = [
        (above, cell)
        for above, cell in zip(header[side + 1 :], line.cells[side + 1 :], strict=False)
        if above and cell not in _BLANK
    ]
    if not pairs or names.find(line.cells[side]) is not None:
        return False
    known = [(names.find(above), names.find(cell)) for above, cell in pairs]
    same = sum(above is not None and above == below for above, below in known)
    return same > 1 or not any(looks_numeric(cell) for _, cell in pairs)


def _rows_are(grid: CellGrid, top: int, side: int) -> tuple[str, str]:
    """From the labels in the corner, above the columns and beside the rows; and the reason."""
    found: dict[bool, str] = {}
    first = max(0, top - 2)
    for row, line in enumerate(grid.lines[first:], first):
        cells = line.cells if row < top else line.cells[: side + (row == top)]
        for column, text in enumerate(cells):
            words = [
                w for w in map(folded, re.findall(r"[^\W_]+", text)) if not _FILLER.fullmatch(w)
            ]
            # A title may hold "to" or "from" as well; a label holds nothing else.
            if not words or not all(
                _ORIGIN.fullmatch(w) or _DESTINATION.fullmatch(w) for w in words
            ):
                continue
            if len(words) == 1 and len(words[0]) == 1:
                continue  # a lone O or D may be a station's code
            of_columns = len(words) == 1 and (column > side or bool(_POINTS_RIGHT.search(text)))
            found.setdefault(bool(_ORIGIN.fullmatch(words[0])) != of_columns, text)
    if len(found) > 1:
        raise InputError(
            f"{found[True]!r} makes the rows origins, but {found[False]!r} says destinations.",
            "Say which with --rows.",
            grid.file,
        )
    for origins, text in found.items():
        return "origins" if origins else "destinations", f"going by {text!r}"
    return "origins", "as nothing says otherwise; --rows destinations turns that round"


def _corner(grid: CellGrid, names: Names[int]) -> tuple[int, int]:
    """The header row, and the column of row names: those in which the most names are the same."""
    best = (1, 0, 0, 0)
    for top, line in enumerate(grid.lines[:20]):
        for side in range(min(3, len(line.cells))):
            across = Names("", ((text, 0) for text in line.cells[side + 1 :] if text))
            down = {other.cells[side] for other in grid.lines[top + 1 :] if other.cells[side:]}
            same = [text for text in down if text and across.find(text) is not None]
            # Where both codes and names are given, those that the corridor knows are wanted.
            known = sum(names.find(text) is not None for text in same)
            best = max(best, (len(same), known, -top, -side))
    if best[0] > 1 or best[1]:
        return -best[2], -best[3]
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
