"""A workbook's sheets as rows of cells."""

import io
import zipfile
from typing import TYPE_CHECKING

from vcplan.formats.tables.cells import CellGrid, CellRow, cell_text
from vcplan.model.errors import InputError, suggestion
from vcplan.model.limits import MAX_WORKBOOK_BYTES

if TYPE_CHECKING:
    pass


def read_sheets(data: bytes, file: str, sheet: str | None) -> list[CellGrid]:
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
            lines = [CellRow(number, [cell_text(cell) for cell in row]) for number, row in rows]
            grids.append(CellGrid(f"{file}[{name}]", [line for line in lines if any(line.cells)]))
        return grids
    except (CalamineError, zipfile.BadZipFile) as error:
        raise InputError(
            f"cannot open it as a workbook: {error}.", "Save it again as xlsx or CSV.", file
        ) from None
