"""Blocks as Markdown."""

import re
from collections.abc import Iterable

from vcplan.report.blocks import (
    ABSENT,
    CALLS,
    PASSES,
    Block,
    Bullets,
    Cell,
    Heading,
    Headline,
    Paragraph,
    TextTable,
    Verbatim,
)
from vcplan.report.unstyled import unstyled

_MARKUP = re.compile(r"[\\`*\[\]|~$#]|(?<!\w)_|_(?![^\W_])|(?<=_)_|:(?=//)|(?<=www)\.")
_LINE_START = re.compile(r"^(\d*)([-+=]|(?<=\d)[.)](?!\d))")
_MARKS = str.maketrans({CALLS: "●", PASSES: "─", ABSENT: "·"})  # a code span drops spaces


def as_markdown(blocks: Iterable[Block]) -> str:
    return "\n\n".join(filter(None, map(_block, unstyled(blocks)))) + "\n"


def _inline(text: str) -> str:
    text = _MARKUP.sub(r"\\\g<0>", " ".join(text.split()))
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def _line(text: str) -> str:
    return _LINE_START.sub(r"\1\\\2", _inline(text))


def _cell(cell: Cell) -> str:
    if isinstance(cell, str):
        return _inline(cell)
    return "<br>".join(f"`{t.marks.translate(_MARKS)}` {_inline(t.name)}" for t in cell.trains)


def _block(block: Block) -> str:
    if isinstance(block, Heading):
        return f"{'#' * block.level} {_inline(block.text)}"
    if isinstance(block, Headline):
        return f"**{_inline(block.text)}**"
    if isinstance(block, Paragraph):
        return _line(block.text)
    if isinstance(block, Bullets):
        return "\n".join(f"- {_line(item)}" for item in block.items)
    if isinstance(block, Verbatim):
        return "\n".join(f"    {line}" for line in block.text.splitlines())
    if isinstance(block, TextTable):
        rule = ["---" if k < block.text_columns else "---:" for k in range(len(block.head))]
        rows = [map(_inline, block.head), rule, *(map(_cell, row) for row in block.rows)]
        return "\n".join(f"| {' | '.join(row)} |" for row in rows)
    return ""
