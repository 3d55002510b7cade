"""The parts of any report. All their text is plain; each renderer escapes it for its medium."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib.resources.abc import Traversable
from typing import Any


@dataclass(frozen=True)
class Heading:
    """A title; level 1 is the report's own."""

    text: str
    level: int = 2


@dataclass(frozen=True)
class Paragraph:
    """Running text."""

    text: str


@dataclass(frozen=True)
class Bullets:
    """A list."""

    items: Sequence[str]


@dataclass(frozen=True)
class TextTable:
    """A table whose cells are already formatted."""

    head: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int = 1  # from the left; the rest hold numbers


@dataclass(frozen=True)
class Figure:
    """Only pages show it."""

    title: str
    spec: dict[str, Any]  # Plotly's data and layout


@dataclass(frozen=True)
class Verbatim:
    """Text to be shown as it is, such as a command or a file."""

    text: str


@dataclass(frozen=True)
class Folded:
    """Only pages show it, closed until the reader asks."""

    title: str
    blocks: Sequence["Block"]


@dataclass(frozen=True)
class Widget:
    """Only pages show it: an analysis's own controls. Its files are code, and its values text."""

    template: Traversable  # Jinja, which may render blocks of its own
    script: Traversable
    values: dict[str, Any]


Block = Heading | Paragraph | Bullets | TextTable | Figure | Verbatim | Folded | Widget
