"""Text measured in a terminal's columns, of which some letters take two."""

from typing import NamedTuple

from rich.cells import cell_len, chop_cells, set_cell_size


class Screen(NamedTuple):
    """What a terminal can show."""

    width: int
    ascii_only: bool = False


def printable(text: str) -> str:
    """No escape codes, whatever a file held."""
    return "".join(c if c.isprintable() or c.isspace() else ascii(c)[1:-1] for c in text)


def one_line(text: str) -> str:
    return " ".join(printable(text).split())


def width_of(text: str) -> int:
    return max(map(cell_len, text.split("\n")))


def padded(line: str, width: int, to_the_right: bool = False) -> str:
    space = " " * (width - cell_len(line))
    return space + line if to_the_right else line + space


def cut(line: str, width: int) -> str:
    return line if cell_len(line) <= width else set_cell_size(line, width - 1) + "~"


def wrapped(text: str, width: int) -> list[str]:
    """Between words, and within one only if it is wider than a line."""
    lines = []
    for given in text.split("\n"):
        if cell_len(given) <= width:
            lines.append(given)
            continue
        line = ""
        words = filter(None, given.split(" "))
        for word in (piece for whole in words for piece in chop_cells(whole, max(2, width))):
            if line and cell_len(f"{line} {word}") > width:
                lines.append(line)
                line = ""
            line = f"{line} {word}" if line else word
        lines.append(line)
    return lines
