"""A workbook's sheets as rows of cells."""

import io
import posixpath
import re
import zipfile
from typing import TYPE_CHECKING
from xml.etree import ElementTree

from xlsxwriter.utility import xl_cell_to_rowcol

from vcplan.formats.tables.cells import CellGrid, CellRow, ErrorCell, cell_text, error_cell
from vcplan.model.errors import InputError, suggestion
from vcplan.model.limits import MAX_WORKBOOK_BYTES

if TYPE_CHECKING:
    pass

_BOOK, _RELATIONS = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"


def read_sheets(data: bytes, file: str, sheet: str | None, notes: list[str]) -> list[CellGrid]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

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
        if sheet is None:
            hidden = [s.name for s in book.sheets_metadata if s.visible != SheetVisibleEnum.Visible]
            names = [name for name in names if name not in hidden]
            if hidden:
                notes.append(f"{file}: hidden sheets are not read: {', '.join(hidden)}.")
        else:
            names = [name for name in names if name.strip().casefold() == sheet.strip().casefold()]
            if not names:
                remedy = suggestion(sheet, book.sheet_names)
                raise InputError(f"there is no sheet {sheet!r}.", remedy, file)
        grids, errors = [], _error_cells(data)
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
            for error in errors.get(name, ()):
                row, column = xl_cell_to_rowcol(error.address)
                lines += [CellRow(number + 1, []) for number in range(len(lines), row + 1)]
                lines[row].cells.extend([""] * (column + 1 - len(lines[row].cells)))
                lines[row].cells[column] = error
            grids.append(CellGrid(f"{file}[{name}]", [line for line in lines if any(line.cells)]))
        return grids
    except (CalamineError, zipfile.BadZipFile, ElementTree.ParseError) as error:
        raise InputError(
            f"cannot open it as a workbook: {error}.", "Save it again as xlsx or CSV.", file
        ) from None


def _error_cells(data: bytes) -> dict[str, list[ErrorCell]]:
    """By sheet. Calamine gives them as empty, which would pass for no trips or no limit."""
    found: dict[str, list[ErrorCell]] = {}
    if not data.startswith(b"PK"):
        return found
    archive = zipfile.ZipFile(io.BytesIO(data))
    parts = set(archive.namelist())
    if not {_BOOK, _RELATIONS} <= parts:
        return found
    targets = {
        r.get("Id"): r.get("Target", "") for r in ElementTree.fromstring(archive.read(_RELATIONS))
    }
    for sheet in ElementTree.fromstring(archive.read(_BOOK)).iterfind(".//{*}sheet"):
        relation = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        part = posixpath.join("/xl", targets.get(relation, ""))[1:]
        if part in parts and re.search(rb"""\st=["']e["']""", xml := archive.read(part)):
            found[sheet.get("name", "")] = [
                error_cell(cell.findtext("{*}v") or "#", address)
                for cell in ElementTree.fromstring(xml).iterfind(".//{*}c[@t='e']")
                if re.fullmatch(r"[A-Z]{1,3}[1-9]\d{0,6}", address := cell.get("r", ""))
            ]
    return found
