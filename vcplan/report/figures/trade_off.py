"""Frequency against generalized travel time, with each level's Pareto front."""

from collections.abc import Mapping, Sequence

from vcplan.report.figures.style import COLOURS, Spec, axis, label, layout
from vcplan.report.words import level_title
from vcplan.studies.findings import Findings, Row

_SYMBOLS = (
    "circle",
    "square",
    "diamond",
    "triangle-up",
    "cross",
    "x",
    "pentagon",
    "hexagon",
    "triangle-down",
)
_MOST_DOTS = 2000


def trade_off(findings: Findings, keys: Mapping[tuple[str, str], int]) -> Spec:
    """`keys` numbers the featured variants, so that a click can open one."""
    rest, marks = [], []
    for number, level in enumerate(findings.levels):
        rows = [row for row in findings.of_level(level) if row.outcome.score.gtt_min is not None]
        colour, symbol = COLOURS[number % len(COLOURS)], _SYMBOLS[number % len(_SYMBOLS)]
        front = sorted(
            (row for row in rows if row.pareto), key=lambda row: row.outcome.score.cycle_s
        )
        picked = [row for row in rows if not row.pareto and (level, row.name) in keys]
        others = _thinned(
            [row for row in rows if not row.pareto], _MOST_DOTS // len(findings.levels)
        )
        ring = {
            "color": "white",
            "symbol": symbol,
            "size": 9,
            "line": {"color": colour, "width": 2},
        }
        star = {
            "color": colour,
            "symbol": "star",
            "size": 18,
            "line": {"color": "#1c2733", "width": 1},
        }
        rest.append(
            _dots(others, keys, {"color": colour, "symbol": symbol, "size": 5, "opacity": 0.3})
        )
        marks += [
            _dots(picked, keys, ring),
            _dots(front, keys, {"color": colour, "symbol": symbol, "size": 9})
            | {
                "mode": "lines+markers",
                "line": {"color": colour},
                "name": level_title(level),
                "showlegend": True,
            },
            _dots([row for row in rows if row.recommended], keys, star),
        ]
    return {
        "data": rest + marks,
        "layout": layout(
            460,
            showlegend=True,
            xaxis=axis("Highest frequency (cycles an hour)"),
            yaxis=axis("Generalized travel time (min)"),
        ),
    }


def _dots(rows: Sequence[Row], keys: Mapping[tuple[str, str], int], marker: Spec) -> Spec:
    return {
        "x": [row.outcome.score.cycles_per_hour for row in rows],
        "y": [row.outcome.score.gtt_min for row in rows],
        "text": [label(f"{row.name}, {level_title(row.level)}") for row in rows],
        "customdata": [keys.get((row.level, row.name)) for row in rows],
        "mode": "markers",
        "marker": marker,
        "showlegend": False,
        "hovertemplate": "%{text}<br>%{x:.2f} cycles an hour, %{y:.1f} min<extra></extra>",
    }


def _thinned(rows: list[Row], most: int) -> list[Row]:
    """Of dots that would cover each other, one is drawn."""
    points = [
        (row.outcome.score.cycles_per_hour, row.outcome.score.travel.mean_min) for row in rows
    ]
    cells = 300
    while len(rows) > most:
        spans = [max(values) - min(values) or 1.0 for values in zip(*points, strict=True)]
        kept = {
            (int(cells * x / spans[0]), int(cells * y / spans[1])): k
            for k, (x, y) in enumerate(points)
        }
        rows, points, cells = (
            [rows[k] for k in kept.values()],
            [points[k] for k in kept.values()],
            cells * 3 // 4,
        )
    return rows
