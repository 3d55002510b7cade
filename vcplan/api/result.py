"""What all results have in common."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from vcplan.report.blocks import Block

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


def frame(records: Sequence[dict[str, Any]], columns: list[str] | None = None) -> "DataFrame":
    from pandas import DataFrame  # slow to import, and the command line never needs it

    return DataFrame(list(records), columns=columns)
