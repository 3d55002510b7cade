"""A CSV file or a worksheet as rows of text cells."""

import csv
import datetime
import io
import os
import re
import zipfile
from collections import Counter
from collections.abc import Mapping, Sequence, Sized
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, Union

from vcplan.formats.text import decode, read_bytes
from vcplan.model.errors import InputError, suggestion
from vcplan.model.limits import MAX_TABLE_BYTES, MAX_WORKBOOK_BYTES

if TYPE_CHECKING:
    from pandas import DataFrame

TableSource: TypeAlias = Union[
    str, os.PathLike[str], "DataFrame", Mapping[str, Any], Sequence[Mapping[str, Any]]
]

_TABLE_FORMS = "Give a path, a data frame, a dict of columns, or a list with a dict for each row."
_DELIMITERS = ",;\t|"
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


def read_grids(
    source: TableSource, notes: list[str], encoding: str | None = None, sheet: str | None = None
) -> list[CellGrid]:
    """One for a text file; for a workbook, the sheet asked for or all that hold something."""
    if isinstance(source, Mapping | Sequence) and not isinstance(source, str):
        return [_from_code(source)]
    if not isinstance(source, str | os.PathLike):
        if not hasattr(source, "to_csv"):
            raise InputError(f"{source!r:.60} is no table.", _TABLE_FORMS)
        return [_delimited(source.to_csv(index=any(source.index.names)), "the data frame")]
    path = Path(source)
    data = read_bytes(path, MAX_TABLE_BYTES)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        grids = _sheets(data, str(path), sheet)
    else:
        grids = [_delimited(decode(data, str(path), notes, encoding), str(path))]
        if sheet is not None:
            notes.append(f"{path} is not a workbook, so --sheet is not used.")
    if not (grids := [grid for grid in grids if grid.lines]):
        raise InputError("the table is empty.", "Give a header row and data below it.", str(path))
    return grids


def _from_code(source: Mapping[str, Any] | Sequence[Any]) -> CellGrid:
    """A dict of columns, or a list of rows by column name. The heading counts as row 1."""
    if isinstance(source, Mapping):
        lists = all(
            isinstance(c, Sized) and not isinstance(c, str | Mapping) for c in source.values()
        )
        if not lists or len({len(column) for column in source.values()}) != 1:
            raise InputError("its columns are not lists of one length.", _TABLE_FORMS, "the table")
        source = [dict(zip(source, row, strict=True)) for row in zip(*source.values(), strict=True)]
    if not source or not all(isinstance(row, Mapping) for row in source):
        raise InputError("it has no rows with named columns.", _TABLE_FORMS, "the table")
    names = list(dict.fromkeys(name for row in source for name in row))
    rows = [names, *([row.get(name) for name in names] for row in source)]
    # A cell that is None, or not a number and so unequal to itself, is empty.
    cells = (["" if cell is None or cell != cell else _text(cell) for cell in row] for row in rows)
    return CellGrid("the table", [CellRow(k, own) for k, own in enumerate(cells, 1) if any(own)])


def _delimited(text: str, file: str) -> CellGrid:
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE):
        text, delimiter = "\n" + text[declared.end() :], declared[1]
    else:
        delimiter = max(_DELIMITERS, key=lambda mark: _evenness(text[:20_000], mark))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != "\t")
    lines, number = [], 1
    try:
        for cells in reader:
            if any(cleaned := [_clean(cell) for cell in cells]):
                lines.append(CellRow(number, cleaned))
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"cannot split this line into cells: {error}.",
            "Check that every opening quote is closed.",
            f"{file}:{number}",
        ) from None
    return CellGrid(file, lines, delimiter)


def _evenness(sample: str, delimiter: str) -> tuple[int, bool, int]:
    """How many rows split into the same number of cells. Commas lose a tie: they mark decimals."""
    rows = csv.reader(io.StringIO(sample), delimiter=delimiter)
    widths = Counter(len(row) for row in rows if len(row) > 1)
    width, count = max(widths.items(), key=lambda item: item[::-1], default=(0, 0))
    return count, delimiter != ",", width


def _clean(cell: str) -> str:
    cell = cell.replace("\u200b", "").replace("\ufeff", "").strip()
    if len(cell) > 3 and cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]  # how spreadsheets keep leading zeros
    return cell[1:] if _QUOTED_FORMULA.match(cell) else cell


def _sheets(data: bytes, file: str, sheet: str | None) -> list[CellGrid]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if data.startswith(b"PK"):
            unpacked = sum(info.file_size for info in zipfile.ZipFile(io.BytesIO(data)).infolist())
            if unpacked > MAX_WORKBOOK_BYTES:
                raise InputError(
                    f"the workbook unpacks past the limit of {MAX_WORKBOOK_BYTES // 10**6} MB.",
                    "Save the sheet that is needed on its own.",
                    file,
                )
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = book.sheet_names
        if sheet is not None:
            names = [name for name in names if name.strip().casefold() == sheet.strip().casefold()]
            if not names:
                remedy = suggestion(sheet, book.sheet_names)
                raise InputError(f"there is no sheet {sheet!r}.", remedy, file)
        grids = []
        for name in names:
            cells = book.get_sheet_by_name(name)
            if cells.end and (cells.end[0] + 1) * (cells.end[1] + 1) > 5_000_000:
                raise InputError(
                    f"sheet {name} spans more than 5 million cells.",
                    "Delete the stray cells far outside the table.",
                    file,
                )
            rows = enumerate(cells.to_python(skip_empty_area=False), 1)
            lines = [CellRow(number, [_text(cell) for cell in row]) for number, row in rows]
            grids.append(CellGrid(f"{file}[{name}]", [line for line in lines if any(line.cells)]))
        return grids
    except (CalamineError, zipfile.BadZipFile) as error:
        raise InputError(
            f"cannot open it as a workbook: {error}.", "Save it again as xlsx or CSV.", file
        ) from None


def _text(cell: object) -> str:
    if isinstance(cell, datetime.datetime) and cell.year < 1901:
        cell = cell - datetime.datetime(1899, 12, 31)  # a time past 24:00
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return Number(f"{cell:.15g}")
    return _clean(str(cell))
