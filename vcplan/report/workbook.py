"""Tables as one workbook, with real numbers, and text that is never a formula."""

import io
from collections.abc import Mapping

import xlsxwriter

from vcplan.formats.records import Cells, Records

_MOST_ROWS = 1_048_575


def as_workbook(sheets: Mapping[str, Records | Cells]) -> bytes:
    packed = io.BytesIO()
    with xlsxwriter.Workbook(packed, {"in_memory": True, "nan_inf_to_errors": True}) as book:
        bold = book.add_format({"bold": True, "bottom": 1})
        for name, table in sheets.items():
            sheet = book.add_worksheet(name[:31])
            head, rows = table if isinstance(table, Cells) else Cells.of(table)
            for column, heading in enumerate(head):
                sheet.write_string(0, column, heading, bold)
                values = [row[column] for row in rows[:_MOST_ROWS]]
                longest = max(len(str(value)) for value in (heading, *values[:50]))
                sheet.set_column(column, column, min(60, longest + 3))
                for number, value in enumerate(values, 1):
                    if isinstance(value, bool):
                        sheet.write_boolean(number, column, value)
                    elif isinstance(value, str) and value:
                        sheet.write_string(number, column, value)
                    elif value is not None and value != "":
                        sheet.write_number(number, column, value)
            sheet.freeze_panes(1, 0)
            if head and not isinstance(table, Cells):
                sheet.autofilter(0, 0, min(len(rows), _MOST_ROWS), len(head) - 1)
    return packed.getvalue()
