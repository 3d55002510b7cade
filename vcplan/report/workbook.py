"""Tables as one workbook, with real numbers, and text that is never a formula."""

import io
import math
import re
from collections.abc import Mapping
from functools import lru_cache
from html import escape
from zipfile import ZIP_DEFLATED, ZipFile

import xlsxwriter
from xlsxwriter.utility import xl_rowcol_to_cell

from vcplan.formats.records import Cells, Records

_MOST_ROWS = 1_048_575
_LONG = 500  # rows; the library takes a second for every few thousand
_LONGEST_TEXT = 32_767


def as_workbook(sheets: Mapping[str, Records | Cells]) -> bytes:
    packed, long = io.BytesIO(), dict[str, Cells]()
    with xlsxwriter.Workbook(packed, {"in_memory": True, "nan_inf_to_errors": True}) as book:
        bold = book.add_format({"bold": True, "bottom": 1})
        for name, table in sheets.items():
            sheet = book.add_worksheet(name[:31])
            head, rows = table if isinstance(table, Cells) else Cells.of(table)
            if len(rows) > _LONG:
                long[f"xl/worksheets/sheet{len(book.worksheets())}.xml"] = Cells(head, rows)
            for column, heading in enumerate(head):
                sheet.write_string(0, column, heading, bold)
                values = [row[column] for row in rows[:_LONG]]
                longest = max(len(str(value)) for value in (heading, *values[:50]))
                sheet.set_column(column, column, min(60, longest + 3))
                for number, value in enumerate(values if len(rows) <= _LONG else (), 1):
                    if isinstance(value, bool):
                        sheet.write_boolean(number, column, value)
                    elif isinstance(value, str) and value:
                        sheet.write_string(number, column, value)
                    elif value is not None and value != "":
                        sheet.write_number(number, column, value)
            sheet.freeze_panes(1, 0)
            if head and not isinstance(table, Cells):
                sheet.autofilter(0, 0, min(len(rows), _MOST_ROWS), len(head) - 1)
    return _filled(packed, long) if long else packed.getvalue()


def _filled(book: io.BytesIO, long: Mapping[str, Cells]) -> bytes:
    """With the rows of these sheets, which have only their heads, put in as XML."""
    packed = io.BytesIO()
    with ZipFile(book) as old, ZipFile(packed, "w", ZIP_DEFLATED, compresslevel=1) as new:
        for name in old.namelist():
            if name not in long:
                new.writestr(name, old.read(name))
                continue
            rows = long[name].rows[:_MOST_ROWS]
            before, end, after = old.read(name).decode().partition("</sheetData>")
            last = xl_rowcol_to_cell(len(rows), len(long[name].head) - 1)
            before = re.sub(r'<dimension ref="[^"]*"', f'<dimension ref="A1:{last}"', before)
            cell = lru_cache(maxsize=10_000, typed=True)(_cell)
            with new.open(name, "w") as sheet:
                sheet.write(before.encode())
                for number, row in enumerate(rows, 2):
                    sheet.write(f'<row r="{number}">{"".join(map(cell, row))}</row>'.encode())
                sheet.write((end + after).encode())
    return packed.getvalue()


def _cell(value: str | float | None) -> str:
    if value is None or value == "":
        return "<c/>"
    if isinstance(value, bool):
        return f'<c t="b"><v>{value:d}</v></c>'
    if isinstance(value, str):
        # Excel reads _x0041_ as a character, and XML has no other way to hold control characters.
        text = re.sub(
            r"_(?=x[0-9a-fA-F]{4}_)|[\x00-\x08\x0b-\x1f\ufffe\uffff]",
            lambda found: f"_x{ord(found[0]):04X}_",
            value[:_LONGEST_TEXT],
        )
        return f'<c t="inlineStr"><is><t xml:space="preserve">{escape(text)}</t></is></c>'
    return f"<c><v>{value:.16G}</v></c>" if math.isfinite(value) else '<c t="e"><v>#NUM!</v></c>'
