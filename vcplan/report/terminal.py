"""Blocks for the terminal."""

import io
from collections.abc import Iterable

from rich.console import Console
from rich.text import Text

from vcplan.report.blocks import Block, Bullets, Heading, Headline, LineMap, Paragraph, TextTable
from vcplan.report.terminal_stops import map_lines
from vcplan.report.terminal_table import fitted
from vcplan.report.terminal_text import Screen, printable, wrapped
from vcplan.report.unstyled import unstyled


def safe(text: str) -> Text:
    """No markup and no escape codes, whatever a file held."""
    return Text(printable(text))


def show(console: Console, blocks: Iterable[Block]) -> None:
    screen = Screen(console.width, console.options.ascii_only)

    after_a_gap = True

    def write(lines: Iterable[str], style: str | None = None) -> None:
        """Empty lines do not add up."""
        nonlocal after_a_gap
        for line in lines:
            if line or not after_a_gap:
                console.print(Text(line), style=style, soft_wrap=True)
            after_a_gap = not line

    def prose(text: str, bullet: str = "") -> list[str]:
        """In a file or a pipe a sentence stays on one line, where a search finds it."""
        if not console.is_terminal:
            return [bullet + printable(text)]
        first, *rest = wrapped(printable(text), screen.width - len(bullet))
        return [bullet + first, *(" " * len(bullet) + line for line in rest)]

    for block in unstyled(blocks, keep_maps=True):
        if isinstance(block, Heading | Headline):
            write(["", *prose(block.text)], "bold")
        elif isinstance(block, Paragraph):
            write(prose(block.text))
        elif isinstance(block, Bullets):
            write(line for item in block.items for line in prose(item, "- "))
        elif isinstance(block, LineMap):
            write(["", *prose(block.title), "", *map_lines(block, screen), ""])
        elif isinstance(block, TextTable):
            for head, body in fitted(block, screen):
                write(["", *head], "bold")
                write(body)
            write([""])


def as_text(blocks: Iterable[Block]) -> str:
    show(Console(file=(out := io.StringIO()), width=120, force_jupyter=False), blocks)
    return out.getvalue().rstrip()
