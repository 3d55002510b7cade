"""What all results have in common."""

import os
from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vcplan.formats.output import csv_text, write_files
from vcplan.formats.records import Records
from vcplan.model.errors import InputError, suggestion
from vcplan.report.blocks import Block, Bullets, Heading
from vcplan.report.markdown import as_markdown

if TYPE_CHECKING:
    from pandas import DataFrame


class Result(ABC):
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


class Written(Result):
    """A result with tables, which it can write along with a summary and a page."""

    _outdated: Sequence[str] = ()  # files that an earlier run may have written and this does not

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

    def write(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Write the tables, the summary and the page, replacing earlier ones whole."""
        from vcplan.report.page import as_page

        blocks = self._full()
        blocks += [Heading("Notes"), Bullets(self.notes)] if self.notes else []
        files = {f"{name}.csv": csv_text(records) for name, records in self._tables().items()}
        files |= {"summary.md": as_markdown(blocks), "report.html": as_page(blocks)}
        return write_files(Path(folder), files, self._outdated)


def frame(records: Sequence[dict[str, Any]], columns: list[str] | None = None) -> "DataFrame":
    from pandas import DataFrame  # slow to import, and the command line never needs it

    return DataFrame(list(records), columns=columns)
