"""Tables that fit the terminal.

One that is too wide gives way in this order: stopping patterns move under their row, headings
wrap, text wraps, and then the columns go on in a further table. A number is never cut.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from vcplan.report.blocks import StopPatterns, TextTable
from vcplan.report.terminal_stops import pattern_head, pattern_lines
from vcplan.report.terminal_text import Screen, padded, printable, width_of, wrapped

_GAP = "  "
_NARROW_TEXT = 12  # text is not wrapped to less


@dataclass
class _Column:
    """Its text is printable, and may have several lines."""

    head: str
    cells: list[str]
    numeric: bool = False
    wraps: bool = False

    @property
    def full_width(self) -> int:
        return max(map(width_of, (self.head, *self.cells)))

    @property
    def unwrapped_width(self) -> int:
        """With only its heading wrapped, unless that has its own line breaks."""
        head = [self.head] if "\n" in self.head else self.head.split()
        return max(map(width_of, (*head, *self.cells)), default=0)

    def least_width(self, screen: Screen) -> int:
        if not self.wraps:
            return max(map(width_of, (*self.head.split(), *self.cells)), default=0)
        words = (word for text in (self.head, *self.cells) for word in text.split())
        longest = min(max(map(width_of, words), default=0), screen.width // 2)
        return min(self.unwrapped_width, max(_NARROW_TEXT, longest))


def fitted(table: TextTable, screen: Screen) -> Iterator[tuple[list[str], list[str]]]:
    """For each part of the table, the lines of its head and those of the rest."""
    columns, drawn, inset = list[_Column](), None, screen._replace(width=screen.width - len(_GAP))
    for number, title in enumerate(table.head):
        cells = [row[number] if number < len(row) else "" for row in table.rows]
        if patterns := [cell for cell in cells if isinstance(cell, StopPatterns)]:
            lines = [
                pattern_lines(cell.trains, inset) if isinstance(cell, StopPatterns) else []
                for cell in cells
            ]
            ruler = pattern_head(patterns[0].trains, inset)
            drawn = _Column("\n".join([printable(title), *ruler]), list(map("\n".join, lines)))
            columns.append(drawn)
        else:
            texts = [printable(str(cell)).expandtabs() for cell in cells]
            is_text = number < table.text_columns
            columns.append(_Column(printable(title), texts, not is_text, is_text))
    under = None
    if drawn and _total([own.full_width for own in columns]) > screen.width:
        columns, under = [own for own in columns if own is not drawn], drawn
    for part in _parts(columns, max(1, table.text_columns - bool(under)), screen):
        yield _lines(part, under, screen)
        under = None


def _total(widths: Sequence[int]) -> int:
    return sum(widths) + len(_GAP) * (len(widths) - 1)


def _parts(columns: Sequence[_Column], naming: int, screen: Screen) -> Iterator[list[_Column]]:
    """Each opens with the columns that name a row, or as many of them as leave room."""

    def least(part: Sequence[_Column]) -> int:
        return _total([own.least_width(screen) for own in part])

    while naming > 1 and least(columns[:naming]) > screen.width * 2 // 3:
        naming -= 1
    part = list(columns[:naming])
    for column in columns[naming:]:
        if len(part) > naming and least([*part, column]) > screen.width:
            yield part
            part = list(columns[:naming])
        part.append(column)
    yield part


def _widths(columns: Sequence[_Column], screen: Screen) -> list[int]:
    """The widest column that can give way does so first."""
    widths = [own.full_width for own in columns]
    least = [own.least_width(screen) for own in columns]
    # Text wraps before a heading that was laid out by hand does.
    text_wrapped = [least[k] if own.wraps else own.unwrapped_width for k, own in enumerate(columns)]
    for floors in ([own.unwrapped_width for own in columns], text_wrapped, least):
        while _total(widths) > screen.width:
            if not (loose := [k for k, floor in enumerate(floors) if widths[k] > floor]):
                break
            widths[max(loose, key=widths.__getitem__)] -= 1
    return widths


def _lines(
    columns: Sequence[_Column], under: _Column | None, screen: Screen
) -> tuple[list[str], list[str]]:
    widths = _widths(columns, screen)

    def side_by_side(texts: Sequence[str], from_below: bool = False) -> list[str]:
        step = -1 if from_below else 1
        cells = [wrapped(text, width)[::step] for text, width in zip(texts, widths, strict=True)]
        return [
            _GAP.join(map(padded, line, widths, (own.numeric for own in columns))).rstrip()
            for line in zip_longest(*cells, fillvalue="")
        ][::step]

    head, body = side_by_side([own.head for own in columns], from_below=True), []
    for number, row in enumerate(zip(*(own.cells for own in columns), strict=True)):
        body += side_by_side(row)
        body += [_GAP + line for line in under.cells[number].splitlines()] if under else []
    ruler = [_GAP + line for line in under.head.splitlines()[1:]] if under else []
    rule = ("-" if screen.ascii_only else "─") * max([_total(widths), *map(width_of, body)])
    return head, [rule, *ruler, *body]
