"""Tables as one workbook, with real numbers, and text that is never a formula."""

import io
from collections.abc import Mapping

import xlsxwriter

from vcplan.formats.records import Records

_MOST_ROWS = 1_048_575


def as_workbook(sheets: Mapping[str, Records]) -> bytes:
    packed = io.BytesIO()
    with xlsxwriter.Workbook(packed, {"in_memory": True, "nan_inf_to_errors": True}) as book:
        bold = book.add_format({"bold": True, "bottom": 1})
        for name, records in sheets.items():
            sheet, keys = book.add_worksheet(name[:31]), list(records[0]) if records else []
            writers = {str: sheet.write_string, bool: sheet.write_boolean}
            for column, key in enumerate(keys):
                sheet.write_string(0, column, key, bold)
                values = [record[key] for record in records[:_MOST_ROWS]]
                longest = max(len(str(value)) for value in (key, *values[:50]))
                sheet.set_column(column, column, min(60, longest + 3))
                for row, value in enumerate(values, 1):
                    if value is not None and value != "":
                        writers.get(type(value), sheet.write_number)(row, column, value)
            sheet.freeze_panes(1, 0)
            if keys:
                sheet.autofilter(0, 0, min(len(records), _MOST_ROWS), len(keys) - 1)
    return packed.getvalue()
