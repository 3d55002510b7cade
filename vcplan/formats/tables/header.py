"""Which row of a table is its header, and which column each heading means."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cache

from vcplan.formats.tables.cells import CellGrid, CellRow
from vcplan.formats.tables.languages import FOREIGN
from vcplan.formats.tables.units import UNITS, Unit, headed
from vcplan.model.errors import InputError

_HEADER_WITHIN = 50


_UNIT = re.compile(
    r"\[\D*\]|\(\D*\)|k?m|s|sec|min|km/?h|mph|mi|miles|ch|ft|hh:mm(:ss)?|-|%|\u2030|units?", re.I
)


def folded(text: str) -> str:
    """Text as it is compared: letter case, accents, spacing and punctuation do not count."""
    return "".join(
        char for char in unicodedata.normalize("NFKD", text).casefold() if char.isalnum()
    )


def _heading(text: str) -> str:
    """Folded, but for the signs that are units."""
    text = re.sub(r"(?i)(?<=\w)\s*[(\[]h+[:.]?m(m|in)([:.]?ss)?[)\]]$", "", text)  # as in (hh:mm)
    return folded(re.sub("\u2030|%[o0]|[o0]/(oo|00)", "permille", text).replace("%", "percent"))


@dataclass(frozen=True, eq=False)
class TableLayout:
    """The columns of one kind of table, each with the other headings it may go by."""

    columns: Mapping[str, Sequence[str]]
    required: Sequence[Collection[str]]  # at least one of each group
    numeric: Collection[str] = ()
    names: Collection[str] = ()  # a name alone in one of these is a row cut short, not a remark
    units: Mapping[str, str] = field(default_factory=dict)  # of the columns that take others too
    by_unit: Mapping[str, str] = field(default_factory=dict)  # what a bare m, s or kmh heads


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
    """By position. An English heading wins over a translated one, and that over other units."""
    english, foreign = _spellings(layout)
    known, texts = foreign | english, list(map(_heading, line.cells))
    found = {k: english[text] for k, text in enumerate(texts) if text in english}
    for k, text in enumerate(texts):
        if k not in found and text in foreign and foreign[text] not in found.values():
            found[k] = foreign[text]
    for k, cell in enumerate(line.cells):
        for name, unit in headed(cell) if k not in found and len(cell) < 60 else ():
            column = known.get(_heading(name)) if name else layout.by_unit.get(unit.of)
            if column and column not in found.values() and _takes(layout, column, unit):
                found[k] = column
    return dict(sorted(found.items()))


def unit_of(heading: str, column: str, layout: TableLayout) -> Unit | None:
    """The one that a column's heading states."""
    return next((unit for _, unit in headed(heading) if _takes(layout, column, unit)), None)


def _takes(layout: TableLayout, column: str, unit: Unit) -> bool:
    return column in layout.units and UNITS[layout.units[column]].of == unit.of


@cache
def _spellings(layout: TableLayout) -> tuple[dict[str, str], dict[str, str]]:
    """Columns by their English headings, and by their others."""
    named = [
        (name, column) for column, names in layout.columns.items() for name in (column, *names)
    ]
    foreign = [
        (f"{word} {rest}", column)
        for name, column in named
        for english, rest in ((name, ""), name.partition(" ")[::2])
        for word in FOREIGN.get(english, ())
    ]
    return {_heading(n): column for n, column in named}, {
        _heading(n): column for n, column in foreign
    }


def no_header(grid: CellGrid, layout: TableLayout) -> InputError:
    line = max(grid.lines[:_HEADER_WITHIN], key=lambda line: len(columns_of(line, layout)))
    found = set(columns_of(line, layout).values())
    missing = next(list(group) for group in layout.required if not found.intersection(group))
    wanted = ", ".join(" or ".join(group) for group in layout.required)
    # Only a heading that means nothing else, and is a slip of the pen away, is worth naming.
    known = columns_of(line, layout)
    unknown = {_heading(cell): cell for k, cell in enumerate(line.cells) if cell and k not in known}
    names = [_heading(name) for column in missing for name in (column, *layout.columns[column])]
    close = [
        c for name in names if len(name) > 4 for c in get_close_matches(name, unknown, 1, 0.85)
    ]
    hint = f" {unknown[close[0]]} may be it." if close else ""
    return InputError(
        f"there is no column {' or '.join(missing)}.{hint}",
        f"Give a header row with the columns {wanted}.",
        grid.place(line.number),
    )
