"""The blocks that need a style sheet, as text and tables for where there is none."""

from collections.abc import Iterable, Iterator

from vcplan.report.blocks import (
    ABSENT,
    CALLS,
    PASSES,
    Block,
    Bullets,
    Cautions,
    KeyFigures,
    LineMap,
    Paragraph,
    SideBySide,
    SmallPrint,
    TextTable,
)

_DOWN_THE_PAGE = {CALLS: "●", PASSES: "│", ABSENT: ""}


def unstyled(blocks: Iterable[Block], keep_maps: bool = False) -> Iterator[Block]:
    for block in blocks:
        if isinstance(block, SideBySide):
            yield from unstyled([*block.wide, *block.narrow], keep_maps)
        elif isinstance(block, Cautions):
            yield Bullets(block.items)
        elif isinstance(block, SmallPrint):
            yield Paragraph(block.text)
        elif isinstance(block, KeyFigures):
            yield _figures_table(block)
        elif isinstance(block, LineMap) and not keep_maps:
            yield from (Paragraph(block.title), _map_table(block))
        else:
            yield block


def _figures_table(block: KeyFigures) -> TextTable:
    head = ["", block.whose, *([block.whose_other, "Change"] if block.whose_other else [])]
    rows = [[own.title, own.value, own.other, own.change][: len(head)] for own in block.figures]
    return TextTable(head, rows)


def _map_table(block: LineMap) -> TextTable:
    """The line runs down the page, as names do not fit across it."""
    rows = [
        [
            name + " (no service)" * (station in block.closed),
            *(_DOWN_THE_PAGE[train.marks[station]] for train in block.trains),
        ]
        for station, name in enumerate(block.stations)
    ]
    head = ["Station", *(train.name for train in block.trains)]
    return TextTable(head, rows, len(head))
