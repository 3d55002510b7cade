"""Blocks for the terminal."""

import io
from collections.abc import Iterable

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from vcplan.report.blocks import Block, Bullets, Heading, Paragraph, TextTable


def safe(text: str) -> Text:
    """No markup and no escape codes, whatever a file held."""
    return Text("".join(c if c.isprintable() or c.isspace() else ascii(c)[1:-1] for c in text))


def show(console: Console, blocks: Iterable[Block]) -> None:
    for block in blocks:
        if isinstance(block, Heading):
            console.print(safe(block.text), style="bold", soft_wrap=True)
        elif isinstance(block, Paragraph):
            console.print(safe(block.text), soft_wrap=True)
        elif isinstance(block, Bullets):
            for item in block.items:
                console.print(safe(f"- {item}"), soft_wrap=True)
        elif isinstance(block, TextTable):
            _show_table(console, block)


def as_text(blocks: Iterable[Block]) -> str:
    show(Console(file=(out := io.StringIO()), width=120, force_jupyter=False), blocks)
    return out.getvalue().rstrip()


def _show_table(console: Console, block: TextTable) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for column, title in enumerate(block.head):
        numeric = column >= block.text_columns
        table.add_column(safe(title), justify="right" if numeric else "left", overflow="fold")
    for row in block.rows:
        table.add_row(*map(safe, row))
    # A number cut in two is worse than a line that runs past the edge.
    width = console.measure(table, options=console.options.update_width(10_000)).maximum
    before, console.width = console.width, max(console.width, width)
    console.print("", table, "", sep="\n")
    console.width = before
