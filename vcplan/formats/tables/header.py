"""Which row of a table is its header, and which column each heading means."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from vcplan.formats.tables.cells import CellGrid, CellRow
from vcplan.model.errors import InputError, suggestion

_HEADER_WITHIN = 50


_UNIT = re.compile(
    r"\[\D*\]|\(\D*\)|k?m|s|sec|min|km/?h|mph|mi|ft|hh:mm(:ss)?|-|%|\u2030|units?", re.I
)


def folded(text: str) -> str:
    """Text as it is compared: letter case, accents, spacing and punctuation do not count."""
    return "".join(
        char for char in unicodedata.normalize("NFKD", text).casefold() if char.isalnum()
    )


def _heading(text: str) -> str:
    """Folded, but for the signs that are units."""
    return folded(re.sub("\u2030|%[o0]|[o0]/(oo|00)", "permille", text).replace("%", "percent"))


@dataclass(frozen=True)
class TableLayout:
    """The columns of one kind of table, each with the other headings it may go by."""

    columns: Mapping[str, Sequence[str]]
    required: Sequence[Collection[str]]  # at least one of each group
    numeric: Collection[str] = ()
    names: Collection[str] = ()  # a name alone in one of these is a row cut short, not a remark


def find_header(grid: CellGrid, layout: TableLayout) -> int | None:
    for position, line in enumerate(grid.lines[:_HEADER_WITHIN]):
        found = set(columns_of(line, layout).values())
        if all(found.intersection(group) for group in layout.required):
            return position
    return None


def with_units(grid: CellGrid, position: int, layout: TableLayout) -> CellGrid:
    """A row of units under the header becomes part of the headings."""
    header, *rest = grid.lines[position:]
    if not rest or not all(_UNIT.fullmatch(cell) for cell in rest[0].cells if cell):
        return grid
    both = [
        f"{name} {unit}"
        for name, unit in zip(
            header.cells, [*rest[0].cells, *[""] * len(header.cells)], strict=False
        )
    ]
    plain, joined = columns_of(header, layout), columns_of(CellRow(0, both), layout)
    for k, column in plain.items():
        unit = _heading(rest[0].cells[k]) if k < len(rest[0].cells) else ""
        if (
            k not in joined
            and column in layout.numeric
            and not (folded(column).endswith(unit) or "hh" in unit)
        ):
            raise InputError(
                f"column {header.cells[k]} cannot be in {rest[0].cells[k]}.",
                f"Convert it, and head it {column}.",
                grid.place(rest[0].number),
            )
    cells = [both[k] if k in joined else cell for k, cell in enumerate(header.cells)]
    return replace(grid, lines=[*grid.lines[:position], CellRow(header.number, cells), *rest[1:]])


def columns_of(line: CellRow, layout: TableLayout) -> dict[int, str]:
    known = {
        _heading(name): column
        for column, names in layout.columns.items()
        for name in (column, *names)
    }
    return {k: known[text] for k, text in enumerate(map(_heading, line.cells)) if text in known}


def no_header(grid: CellGrid, layout: TableLayout) -> InputError:
    line = max(grid.lines[:_HEADER_WITHIN], key=lambda line: len(columns_of(line, layout)))
    found = set(columns_of(line, layout).values())
    missing = next(list(group) for group in layout.required if not found.intersection(group))
    wanted = ", ".join(" or ".join(group) for group in layout.required)
    close = suggestion(missing[0], [cell for cell in line.cells if cell])
    hint = f" {close[13:-1]} may be it." if close.startswith("Did you mean") else ""
    return InputError(
        f"there is no column {' or '.join(missing)}.{hint}",
        f"Give a header row with the columns {wanted}.",
        grid.place(line.number),
    )
