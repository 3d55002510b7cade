"""What all charts share."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

from vcplan.model.station import Station
from vcplan.report.figures.abbreviation import abbreviated, shared_words

Spec = dict[str, Any]

# Okabe and Ito's palette, which colour-blind readers can tell apart, without its pale yellow and
# with a wine and an olive, so that each of nine levels has its own. page.css has them too.
COLOURS = (
    *("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00"),
    *("#56B4E9", "#000000", "#882255", "#807D1E"),
)
# One for each colour, as greyscale shows none.
_DASHES = (
    *("solid", "9px,3px", "3px,2px", "10px,3px,2px,3px", "20px,4px"),
    *("10px,2px,2px,2px,2px,2px", "5px,6px", "14px,3px,6px,3px", "2px,2px,2px,7px"),
)
_SYMBOLS = (
    "circle",
    "square",
    "diamond",
    "triangle-up",
    "cross",
    "x",
    "triangle-down",
    "hourglass",
    "bowtie",
)
GRID, SOFT, INK, BAD = "#e3e8ed", "#55616d", "#1c2733", "#b3261e"


def label(text: str) -> str:
    """Plotly reads a little HTML, `%{...}` and `$...$` in labels; users' names must stay text."""
    return escape(text, quote=False).replace("%", "&#37;").replace("$", "&#36;")


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def line_of(number: int, width: float = 2) -> Spec:
    """Past the palette, each colour comes back with other dashes."""
    dash = _DASHES[(number + number // len(COLOURS)) % len(_DASHES)]
    return {"color": COLOURS[number % len(COLOURS)], "dash": dash, "width": width}


def pale(colour: str) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},0.12)"


def marker_of(number: int) -> Spec:
    return {"color": COLOURS[number % len(COLOURS)], "symbol": _SYMBOLS[number % len(_SYMBOLS)]}


def star(number: int) -> Spec:
    """Hollow, so that the level's own symbol shows inside it."""
    return marker_of(number) | {"symbol": "star-open", "size": 22, "line": {"width": 2}}


def key_entry(name: str, **style: Any) -> Spec:
    """A trace that only explains a mark in the legend."""
    return {"x": [None], "y": [None], "name": name, "showlegend": True, **style}


def axis(title: str, **more: Any) -> Spec:
    base = {"gridcolor": GRID, "zeroline": False, "automargin": True}
    base |= {"ticks": "outside", "ticklen": 3, "tickcolor": GRID}  # or the two zeros touch
    return {"title": {"text": label(title), "standoff": 8}, **base, **more}


def station_axis(
    title: str, stations: Sequence[Station], at: Iterable[float], with_km: bool = False, **more: Any
) -> Spec:
    """`shorttext` holds the labels that the page takes where space is short."""
    shared = shared_words([station.label for station in stations])

    def texts(names: Iterable[str], most: int) -> list[str]:
        cut = (abbreviated(name, most, shared) for name in names)
        return [
            label(name) + f" {s.at_m / 1000:.1f}" * with_km
            for name, s in zip(cut, stations, strict=True)
        ]

    long = texts((station.label for station in stations), 24)
    short = texts((s.short_label for s in stations), 11)
    return axis(
        title, tickvals=list(at), ticktext=long, shorttext=short, tickfont={"size": 11}, **more
    )


def layout(height_px: int, **more: Any) -> Spec:
    return {
        "height": height_px,
        "margin": {"l": 10, "r": 10, "t": 30, "b": 10},
        "font": {"family": "system-ui, sans-serif", "size": 13, "color": INK},
        "legend": {
            "orientation": "h",
            "yanchor": "bottom",
            "y": 1.01,
            "x": 0,
            "font": {"size": 12},
        },
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "hovermode": "closest",
        **more,
    }
