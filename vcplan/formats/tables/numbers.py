"""Numbers and times as people write them."""

import math
import re
from collections.abc import Iterable

from vcplan.formats.tables.cells import Number, require_value
from vcplan.formats.tables.clock import clock_s
from vcplan.model.errors import InputError

_SPACES = re.compile(r"(?<=\d)[ \u00a0\u202f\u2009'\u2019](?=\d{3}(?!\d))")
_DIGITS = re.compile(r"[+-]?(?=[.,]?\d)[\d.,]+([eE][+-]?\d{1,3})?")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


def _bare(text: str) -> str:
    return _SPACES.sub("", text).replace("\u2212", "-")


def looks_numeric(text: str) -> bool:
    return bool(_DIGITS.fullmatch(_bare(text)))


def is_clock(text: str) -> bool:
    return clock_s(text) is not None


class NumberReader:
    """Reads a table's numbers with the decimal mark that the table itself gives away."""

    def __init__(self, cells: Iterable[str], delimiter: str) -> None:
        marks = {_decimal_mark(cell) for cell in cells if not isinstance(cell, Number)} - {None}
        # A table with commas between its cells is written with decimal points.
        self._mark = marks.pop() if len(marks) == 1 else None
        self._point_by_default = delimiter in (",", "\t", "|") and "," not in marks

    def number(self, text: str, small: bool = False) -> float:
        """A `small` number, such as a kilometre post, never has its thousands marked."""
        bare = _bare(require_value(text))
        if not _DIGITS.fullmatch(bare):
            raise InputError(f"{text!r} is not a number.", "Write digits only, without a unit.")
        mark = "." if isinstance(text, Number) else _decimal_mark(bare) or self._mark
        if small and _EITHER_WAY.fullmatch(bare):
            mark = bare[-4]
        if mark is None and _EITHER_WAY.fullmatch(bare):
            if "," in bare or not self._point_by_default:
                plain = re.sub("[.,]", "", bare)
                raise InputError(
                    f"{text} could mean {plain} or {bare.replace(',', '.')}0, "
                    "and no other number in the table settles it.",
                    f"If the mark groups thousands, write {plain}. If it marks decimals, add a "
                    f"zero at the end ({bare}0), so that it cannot be taken for thousands.",
                )
            mark = "."
        mark = mark or "."
        whole, _, decimals = bare.partition(mark)
        group = "," if mark == "." else "."
        grouped = re.fullmatch(rf"[+-]?\d{{1,3}}([{group}]\d{{3}})+", whole)
        try:
            value = float(
                (whole.replace(group, "") if grouped else whole) + "." * bool(decimals) + decimals
            )
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise InputError(f"{text!r} is not a number.", "Write it as in 1234.5.")
        return value

    def count(self, text: str) -> float:
        """Of people or things. These have no thousandths, so 12.500 marks thousands."""
        if not isinstance(text, Number) and _EITHER_WAY.fullmatch(bare := _bare(text)):
            return float(re.sub("[.,]", "", bare))
        return self.number(text)

    def seconds(self, text: str) -> float:
        """A clock time, which may pass 24:00, or a number of seconds."""
        if (time_s := clock_s(text)) is None:
            # 0705 and 07.05 are clock times to their author, and no one pads seconds.
            if not looks_numeric(text) or re.match(r"0\d", text):
                raise InputError(
                    f"{text!r} is not a time.", "Write seconds, or a clock time as in 07:05:30."
                )
            return self.number(text)
        return time_s


def _decimal_mark(text: str) -> str | None:
    """The mark that this one number shows to be the decimal one, if it does."""
    text = _bare(text)
    marks = [char for char in text if char in ".,"]
    if not marks or not _DIGITS.fullmatch(text) or _EITHER_WAY.fullmatch(text):
        return None
    if len(marks) > 1 and len(set(marks)) == 1:
        return "," if marks[0] == "." else "."
    return marks[-1]
