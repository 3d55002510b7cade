"""The one reader of users' tables: finds the header, and accounts for all that it leaves out."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from vcplan.formats.tables.cells import CellGrid, CellRow, ErrorCell, require_value
from vcplan.formats.tables.grid import TableSource, read_grids
from vcplan.formats.tables.header import (
    TableLayout,
    columns_of,
    find_header,
    no_header,
    unit_of,
    with_units,
)
from vcplan.formats.tables.numbers import NumberReader, is_clock, looks_numeric
from vcplan.formats.tables.units import Unit, converted, in_cell
from vcplan.model.base import printable
from vcplan.model.errors import InputError

_TOTAL = re.compile(r"(grand |sub ?)?(totals?|totaal|sum|summe|gesamt|somme|totale)( .*)?:?", re.I)
_SURELY_TOTAL = re.compile(r"(grand |sub ?)?totals?:?|.*:", re.I)
_PROSE = re.compile(r"^[^\w']|:|\s[a-z]+\.?$|(\s+\S+){5}")
_YES, _NO = {"yes", "y", "true", "1", "x", "ja"}, {"no", "n", "false", "0", "nee", "nein"}

_NAMING_TRAINS = "train", "next_train", "coupled_to"


def is_total(text: str) -> bool:
    return bool(_TOTAL.fullmatch(text))


@dataclass(frozen=True)
class Row:
    """One row of data, whose cells are read by column name."""

    place: str
    line: int
    cells: dict[str, str]
    _numbers: NumberReader
    _wanted: Mapping[str, str] = field(default_factory=dict)  # the unit in which a column is read
    _headed: Mapping[str, Unit] = field(default_factory=dict)  # the one that its heading states

    def text(self, column: str) -> str:
        with self.reading(column):
            text = printable(str(require_value(self.cells.get(column, ""))))
        # A pasted name may hold no-break spaces, and must still match the same name as typed.
        return text.replace("\xa0", " ") if column in _NAMING_TRAINS else text

    def number(self, column: str, small: bool = False) -> float | None:
        """In the column's own unit, whichever the cell or the heading states."""

        def read(text: str) -> float:
            if (unit := self.unit(column)) is None:
                return self._numbers.number(text, small)
            value = self._numbers.number(in_cell(text)[0], small or unit.size > 1)
            return converted(value, unit, self._wanted[column])

        return self._read(column, read)

    def unit(self, column: str) -> Unit | None:
        """None if neither the cell nor the heading states one."""
        if column not in self._wanted:
            return None
        return in_cell(self.cells.get(column, ""))[1] or self._headed.get(column)

    def renamed(self, old: str, new: str) -> "Row":
        """With the cell and the unit of one column under the name of another."""
        headed = {new if column == old else column: unit for column, unit in self._headed.items()}
        return replace(self, cells=self.cells | {new: self.cells.get(old, "")}, _headed=headed)

    def count(self, column: str) -> float | None:
        return self._read(column, self._numbers.count)

    def seconds(self, column: str) -> float | None:
        return self._read(column, self._numbers.seconds)

    def flag(self, column: str) -> bool | None:
        text = self.text(column).casefold()
        if text and text not in _YES | _NO:
            raise InputError(f"{column} is {text!r}.", "Write yes or no.", self.place)
        return text in _YES if text else None

    @contextmanager
    def reading(self, column: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"column {column}: {error.cause}", error.remedy, self.place) from None

    def _read(self, column: str, read: Callable[[str], float]) -> float | None:
        text = self.cells.get(column, "")
        if text in ("", "-", "\u2013", "\u2014"):
            return None
        try:
            return read(require_value(text))
        except InputError:
            with self.reading(column):
                raise


@dataclass(frozen=True)
class Table:
    """The rows below a recognised header."""

    file: str
    columns: Collection[str]
    rows: list[Row]


def read_table(
    source: TableSource, layout: TableLayout, notes: list[str], encoding: str | None = None
) -> Table:
    grids = read_grids(source, notes, encoding)
    fitting = [grid for grid in grids if find_header(grid, layout) is not None]
    if len(fitting) > 1:
        notes.append(f"{fitting[0].file} was read; {len(fitting) - 1} more sheet(s) would fit.")
    return table_of((fitting or grids)[0], layout, notes)


def table_of(grid: CellGrid, layout: TableLayout, notes: list[str]) -> Table:
    position = find_header(grid, layout)
    if position is None:
        raise no_header(grid, layout)
    grid = with_units(grid, position, layout)
    header = grid.lines[position]
    headings = columns_of(header, layout)
    for index, column in headings.items():
        if list(headings.values()).count(column) > 1:
            raise InputError(
                f"two columns give {column}, one of them {header.cells[index]!r}.",
                "Keep one.",
                grid.place(header.number),
            )
    if unused := [cell for k, cell in enumerate(header.cells) if cell and k not in headings]:
        notes.append(f"{grid.file}: these columns are not used: {', '.join(unused)}.")
    lines = _data_lines(grid, position, layout, notes)
    numeric = [index for index, column in headings.items() if column in layout.numeric]
    numbers = NumberReader(
        (in_cell(line.cells[k])[0] for line in lines for k in numeric if k < len(line.cells)),
        grid.delimiter,
    )
    units = {c: unit for k, c in headings.items() if (unit := unit_of(header.cells[k], c, layout))}
    rows = []
    for number, cells in lines:
        if grid.delimiter and any(cells[len(header.cells) :]):
            raise InputError(
                f"this row has {len(cells)} cells, but the header has {len(header.cells)}.",
                f"Put quotes around cells that hold {grid.delimiter!r}, or use decimal points.",
                grid.place(number),
            )
        named = {column: cells[k] for k, column in headings.items() if k < len(cells)}
        rows.append(Row(grid.place(number), number, named, numbers, layout.units, units))
    if not rows:
        raise InputError(
            "there are no rows below the header.", "Add the data.", grid.place(header.number)
        )
    return Table(grid.file, tuple(headings.values()), rows)


def _data_lines(
    grid: CellGrid, position: int, layout: TableLayout, notes: list[str]
) -> list[CellRow]:
    """Without titles, repeated headers, totals, comments and footnotes, which the notes list."""
    header, lines = grid.lines[position], grid.lines[position + 1 :]
    headings, left_out = columns_of(header, layout), grid.lines[:position]

    def filled(line: CellRow) -> set[str]:
        return {column for k, column in headings.items() if any(line.cells[k : k + 1])}

    while lines and sum(map(bool, header.cells)) > 1:
        if not _is_remark(lines[-1], may_be_name=not filled(lines[-1]).isdisjoint(layout.names)):
            break
        left_out.append(lines.pop())
    kept: list[CellRow] = []
    for line in reversed(lines):
        first, *rest = (cell for cell in line.cells if cell)
        total = is_total(first) and all(looks_numeric(cell) or is_clock(cell) for cell in rest)
        if total and all(filled(line).intersection(group) for group in layout.required):
            # Sum and Total Refinery are places; a full row needs more to be taken for a total.
            at_foot = not kept and not re.search(" [A-Z]", first)
            total = at_foot or bool(_SURELY_TOTAL.fullmatch(first))
        comment = first.startswith("#") and not rest and not isinstance(first, ErrorCell)
        if total or comment or line.cells == header.cells:
            left_out.append(line)
        else:
            kept.append(line)
    if left_out:
        listed = ", ".join(
            f"{number} ({next(filter(None, cells))[:40]!r})"
            for number, cells in sorted(left_out)[:20]
        )
        more = ", ..." * (len(left_out) > 20)
        notes.append(f"{grid.file}: left out as title, total or remark: line {listed}{more}.")
    return kept[::-1]


def _is_remark(line: CellRow, may_be_name: bool) -> bool:
    """A lone cell of several words; a lone code is more likely a row that was cut short."""
    first, *rest = (cell for cell in line.cells if cell)
    return not rest and " " in first and (not may_be_name or bool(_PROSE.search(first)))
