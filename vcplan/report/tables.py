"""A published table as text, so that a page shows the very figures of its CSV file."""

from collections.abc import Mapping
from typing import Any

from vcplan.formats.records import Records
from vcplan.report.blocks import TextTable


def shown(records: Records, columns: Mapping[str, tuple[str, str]]) -> TextTable:
    """`columns` gives each key's heading and number format; text, with none, comes first."""

    def cell(value: Any, spec: str) -> str:
        return "" if value is None else format(value, spec)

    rows = [[cell(record[key], spec) for key, (_, spec) in columns.items()] for record in records]
    head = [title for title, _ in columns.values()]
    return TextTable(head, rows, sum(not spec for _, spec in columns.values()))
