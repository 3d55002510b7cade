"""A CSV file or a worksheet as rows of text cells."""

import csv
import datetime
import io
import math
import os
import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence, Sized
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, Union

from vcplan.formats.tables.cells import CellGrid, CellRow, cell_text, cleaned_cell, marking_errors
from vcplan.formats.tables.sheets import read_sheets
from vcplan.formats.text import decode, read_bytes
from vcplan.model.errors import InputError
from vcplan.model.limits import MAX_TABLE_BYTES

if TYPE_CHECKING:
    from pandas import DataFrame

TableSource: TypeAlias = Union[
    str, os.PathLike[str], "DataFrame", Mapping[str, Any], Sequence[Mapping[str, Any]]
]

_TABLE_FORMS = "Give a path, a data frame, a dict of columns, or a list with a dict for each row."
_DELIMITERS = ",;\t|"


def read_grids(
    source: TableSource, notes: list[str], encoding: str | None = None, sheet: str | None = None
) -> list[CellGrid]:
    """One for a text file; for a workbook, the sheet asked for or all that hold something."""
    if isinstance(source, Mapping | Sequence) and not isinstance(source, str):
        return [_from_code(source)]
    if not isinstance(source, str | os.PathLike):
        if not hasattr(source, "to_csv"):
            raise InputError(f"{source!r:.60} is no table.", _TABLE_FORMS)
        from pandas import DataFrame

        source = DataFrame(source).copy()
        for number in (k for k, kind in enumerate(source.dtypes) if kind.kind in "Om"):
            source.isetitem(
                number, source.iloc[:, number].map(_one_value, na_action="ignore").array
            )
        return [_delimited(source.to_csv(index=any(source.index.names)), "the data frame")]
    path = Path(source)
    data = read_bytes(path, MAX_TABLE_BYTES)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        grids = read_sheets(data, str(path), sheet, notes)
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
    cells = (
        ["" if _is_empty(cell) else cell_text(_one_value(cell)) for cell in row] for row in rows
    )
    return CellGrid("the table", [CellRow(k, own) for k, own in enumerate(cells, 1) if any(own)])


def _is_empty(cell: object) -> bool:
    return (
        cell is None
        or str(cell) in ("<NA>", "NaT")
        or (isinstance(cell, float) and math.isnan(cell))
    )


def _one_value(cell: Any) -> Any:
    """A list would be read as its text, brackets and all."""
    if isinstance(cell, Collection) and not isinstance(cell, str):
        remedy = 'Give one value a cell; write several as one text, as in "1 2".'
        raise InputError(f"a cell holds {cell!r:.60}.", remedy, "the table")
    return cell_text(cell) if isinstance(cell, datetime.timedelta) else cell


def _delimited(text: str, file: str) -> CellGrid:
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE):
        text, delimiter = "\n" + text[declared.end() :], declared[1]
    else:
        delimiter = max(_DELIMITERS, key=lambda mark: _evenness(text[:20_000], mark))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != "\t")
    lines, number = [], 1
    try:
        for cells in reader:
            if any(cleaned := [cleaned_cell(cell) for cell in cells]):
                lines.append(CellRow(number, marking_errors(cleaned, number)))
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
