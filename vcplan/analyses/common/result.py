"""What all results have in common."""

import os
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vcplan.formats.folder import write_files, write_keeping_edits
from vcplan.formats.output import csv_text
from vcplan.formats.records import Cells, Records
from vcplan.formats.tables.timetable_writer import BOOK_SHEET
from vcplan.model.errors import InputError, suggestion
from vcplan.report.blocks import Block, Figure
from vcplan.report.inputs import Inputs, assumption_records, closing_blocks
from vcplan.report.markdown import as_markdown

if TYPE_CHECKING:
    import plotly.graph_objects
    from pandas import DataFrame


class Result(ABC):
    """What a job returns. It prints as the command does."""

    notes: Sequence[str]  # assumptions made, and warnings

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """What the command prints with `--json`."""

    @abstractmethod
    def _brief(self) -> list[Block]:
        """What the command prints without it."""

    def __str__(self) -> str:
        from vcplan.report.terminal import as_text

        return as_text(self._brief())

    def _repr_html_(self) -> str:
        from vcplan.report.page import as_fragment

        return as_fragment(self._brief(), None)


class Written(Result):
    """A result with tables, which it can write along with a summary, a page and a workbook."""

    _outdated: Sequence[str] = ()  # files that an earlier run may have written and this does not

    _inputs: Inputs

    @abstractmethod
    def _tables(self) -> dict[str, Records]: ...

    @abstractmethod
    def _full(self) -> list[Block]:
        """The report, which opens with its title."""

    def table(self, name: str) -> "DataFrame":
        """The rows of the CSV file of this name."""
        tables = self._tables()
        if name not in tables:
            raise InputError(f"there is no table {name!r}.", suggestion(name, tables))
        return frame(tables[name])

    def figures(self) -> dict[str, "plotly.graph_objects.Figure"]:
        """The report's charts by title, as Plotly figures."""
        from vcplan.report.page import as_plotly

        return {
            block.title: as_plotly(block) for block in self._full() if isinstance(block, Figure)
        }

    def write(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Write tables, summary, page and workbook, replacing an earlier run's as a whole.

        Any other file in the way is kept under a backup name, which `notes` then gives.
        """
        from vcplan.report.workbook import as_workbook

        tables = self._tables()
        if isinstance(read := self._inputs.table, str | os.PathLike):
            for name in ("report.xlsx", *self._outdated, *(f"{name}.csv" for name in tables)):
                if os.path.realpath(Path(folder, name)) == os.path.realpath(read):
                    cause = f"the results would replace {name}, which is the input."
                    raise InputError(cause, "Choose another place with --out.", str(folder))
        sheets: dict[str, Records | Cells] = {
            **self._sheets(tables),
            "assumptions": assumption_records(self._inputs, self._own_notes),
            **({BOOK_SHEET: book} if (book := self._book()) else {}),
        }
        files: dict[str, str | bytes] = {
            **{f"{name}.csv": csv_text(records) for name, records in tables.items()},
            "summary.md": as_markdown(
                [*self._summary(), *closing_blocks(self._inputs, self._own_notes, False)]
            ),
            "report.html": self._page(),
        }
        files["report.xlsx"], kept = as_workbook(sheets), list[str]()
        written = write_keeping_edits(Path(folder), self._editable(), kept)
        written += write_files(Path(folder), files, kept, self._outdated)
        self.notes = (*self._own_notes, *kept)
        return written

    @cached_property
    def _own_notes(self) -> Sequence[str]:
        """Those of the job, without what any one writing has added."""
        return self.notes

    def _editable(self) -> dict[str, str]:
        """Input files that the job has derived."""
        return {}

    def _summary(self) -> list[Block]:
        return self._full()

    def _sheets(self, tables: dict[str, Records]) -> dict[str, Records]:
        return tables

    def _book(self) -> Cells | None:
        """Its timetable in book form, if it has one."""
        return None

    def _page(self) -> str:
        from vcplan.report.page import as_page

        return as_page([*self._full(), *closing_blocks(self._inputs, self._own_notes, True)])

    def _repr_html_(self) -> str:
        from vcplan.report.page import as_fragment

        return as_fragment(self._brief(), self._page())


def frame(records: Sequence[dict[str, Any]], columns: list[str] | None = None) -> "DataFrame":
    from pandas import DataFrame  # slow to import, and the command line never needs it

    return DataFrame(list(records), columns=columns)
