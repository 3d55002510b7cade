"""The cells of a table, as text."""

import datetime
import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    pass


_QUOTED_FORMULA = re.compile(r"'+[=+\-@]")


class Number(str):
    """A workbook's numeric cell, whose decimal mark is beyond doubt."""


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
    if isinstance(cell, datetime.datetime) and cell.year < 1901:
        cell = cell - datetime.datetime(1899, 12, 31)  # a time past 24:00
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return Number(f"{cell:.15g}")
    return cleaned_cell(str(cell))
