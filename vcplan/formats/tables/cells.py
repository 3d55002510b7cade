"""The cells of a table, as text."""

import datetime
import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    pass


from xlsxwriter.utility import xl_rowcol_to_cell

from vcplan.formats.tables.clock import clock_text
from vcplan.model.errors import InputError

_QUOTED_FORMULA = re.compile(r"'+[=+\-@]")
# Excel's, in English, Dutch, German, French, Spanish and Italian.
_ERROR = re.compile(r"#(N/[ABD]|NV|[¡¿]?[A-ZÚ/0]{3,10}[!?])")
# Excel counts from one of these, so a time from 24:00 on arrives as a date just after it.
_EPOCHS = {
    1899: datetime.datetime(1899, 12, 31),
    1900: datetime.datetime(1899, 12, 31),
    1904: datetime.datetime(1904, 1, 1),
}


class Number(str):
    """A workbook's numeric cell, whose decimal mark is beyond doubt."""


class ErrorCell(str):
    """A cell whose formula has failed, such as #N/A. It is refused where it is used."""

    address = ""


def require_value(cell: str) -> str:
    if isinstance(cell, ErrorCell):
        raise InputError(
            f"cell {cell.address} holds the error {cell}.", "Mend its formula, or write the value."
        )
    return cell


def error_cell(text: str, address: str) -> ErrorCell:
    cell = ErrorCell(text)
    cell.address = address
    return cell


def marking_errors(cells: list[str], row: int) -> list[str]:
    """For a text file, in which an error is only its text."""
    return [
        error_cell(cell, xl_rowcol_to_cell(row - 1, column)) if _ERROR.fullmatch(cell) else cell
        for column, cell in enumerate(cells)
    ]


class CellRow(NamedTuple):
    """The cells of one row, with its number in the file."""

    number: int
    cells: list[str]


@dataclass(frozen=True)
class CellGrid:
    """Cells are trimmed, and rows that hold nothing are left out."""

    file: str
    lines: list[CellRow]
    delimiter: str = ""  # empty for a worksheet

    def place(self, line: int) -> str:
        return f"{self.file}:{line}"


def cleaned_cell(cell: str) -> str:
    cell = cell.replace("\u200b", "").replace("\ufeff", "").strip()
    if len(cell) > 3 and cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]  # how spreadsheets keep leading zeros
    return cell[1:] if _QUOTED_FORMULA.match(cell) else cell


def cell_text(cell: object) -> str:
    if isinstance(cell, datetime.date) and cell.year in _EPOCHS:
        if not isinstance(cell, datetime.datetime):
            cell = datetime.datetime.combine(cell, datetime.time())
        cell = cell - _EPOCHS[cell.year]
    if isinstance(cell, datetime.timedelta):
        return clock_text(cell.total_seconds())
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return Number(f"{cell:.15g}")
    return cleaned_cell(str(cell))
