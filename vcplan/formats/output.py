"""Rows as CSV, with users' text kept as text."""

import csv
import io
import re
from collections.abc import Iterable, Mapping

Record = Mapping[str, object]

_FORMULA = re.compile(r"'*[=+\-@]")


def csv_text(records: Iterable[Record]) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe; our reader drops it."""
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    for number, record in enumerate(records):
        if number == 0:
            writer.writerow(map(_cell, record))
        writer.writerow(map(_cell, record.values()))
    return out.getvalue()


def _cell(value: object) -> object:
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value
