"""The parts of any report. All their text is plain; each renderer escapes it for its medium."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from importlib.resources.abc import Traversable
from typing import Any

CALLS, PASSES, ABSENT = "o", "-", " "  # what a train does at a station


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
class TrainLine:
    """A train as a line past the stations."""

    name: str
    marks: str  # for each station, CALLS, PASSES or ABSENT
    colour: int = 0  # by number


@dataclass(frozen=True)
class StopPatterns:
    """A cell of a table that draws its trains one under another. A table has one such column."""

    trains: Sequence[TrainLine]


Cell = str | StopPatterns


@dataclass(frozen=True)
class TextTable:
    """A table whose cells are already formatted."""

    head: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    text_columns: int = 1  # from the left; the rest hold numbers


@dataclass(frozen=True)
class LineMap:
    """Who calls where, with the stations named."""

    title: str
    stations: Sequence[str]
    short_names: Sequence[str]  # of the stations, for where space is short
    trains: Sequence[TrainLine]
    closed: Collection[int] = ()  # stations by number


@dataclass(frozen=True)
class Headline:
    """The answer in one sentence."""

    text: str


@dataclass(frozen=True)
class Cautions:
    """What a reader must know before quoting the answer."""

    items: Sequence[str]


@dataclass(frozen=True)
class SmallPrint:
    """Running text that explains the terms above it."""

    text: str


@dataclass(frozen=True)
class KeyFigure:
    """A formatted number, and what it is held against if that is known."""

    title: str
    value: str
    other: str = ""
    change: str = ""


@dataclass(frozen=True)
class KeyFigures:
    """The few numbers that matter most."""

    figures: Sequence[KeyFigure]
    whose: str
    whose_other: str = ""


@dataclass(frozen=True)
class SideBySide:
    """Two runs of blocks, which a wide page sets next to each other."""

    wide: Sequence["Block"]
    narrow: Sequence["Block"]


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
    script: Traversable | None
    values: dict[str, Any]


Block = (
    Heading
    | Paragraph
    | Bullets
    | TextTable
    | LineMap
    | Headline
    | Cautions
    | SmallPrint
    | KeyFigures
    | SideBySide
    | Figure
    | Verbatim
    | Folded
    | Widget
)
