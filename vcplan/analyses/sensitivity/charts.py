"""Charts of how an answer depends on its inputs."""

import re
from collections.abc import Mapping, Sequence

from vcplan.report.figures.style import COLOURS, Spec, axis, label, layout

_MOST_LINES = 400


def indices(keys: Sequence[str], series: Mapping[str, Sequence[tuple[float, float]]]) -> Spec:
    """Each series gives, by key, an index and the half-width of its interval."""
    data = [
        {
            **_bars(name, number, [value for value, _ in pairs]),
            "error_x": {"type": "data", "array": [half for _, half in pairs], "thickness": 1},
        }
        for number, (name, pairs) in enumerate(series.items())
    ]
    return {"data": data, "layout": _by_key(keys, "Share of the variance (0 to 1)")}


def tornado(
    keys: Sequence[str], middle: float, ends: Mapping[str, Sequence[float | None]], title: str
) -> Spec:
    data = [
        {
            **_bars(name, number, [None if value is None else value - middle for value in values]),
            "base": middle,
        }
        for number, (name, values) in enumerate(ends.items())
    ]
    return {"data": data, "layout": _by_key(keys, title)}


def parallel(columns: Mapping[str, Sequence[float]]) -> Spec:
    """A line for each run, the last column's extreme fifths in colour. It needs no WebGL."""
    spans = [(min(values), max(values)) for values in columns.values()]
    runs = sorted(list(zip(*columns.values(), strict=True))[:_MOST_LINES], key=lambda run: run[-1])
    fifth = max(1, len(runs) // 5)
    groups = {
        "between": (runs[fifth:-fifth], "rgba(150,150,150,0.15)", "longdash"),
        "lowest fifth": (runs[:fifth], "rgba(0,114,178,0.6)", "solid"),
        "highest fifth": (runs[-fifth:], "rgba(213,94,0,0.6)", "dot"),
    }
    data = [
        {
            "x": [
                share
                for run in group
                for share in (
                    *(
                        round((v - a) / (b - a or 1), 3)
                        for v, (a, b) in zip(run, spans, strict=True)
                    ),
                    None,
                )
            ],
            "y": [*range(len(columns)), None] * len(group),
            "name": name,
            "mode": "lines",
            "line": {"color": colour, "width": 1, "dash": dash},
            "hoverinfo": "skip",
        }
        for name, (group, colour, dash) in groups.items()
    ]
    names = [
        f"{key} ({low:.3g} to {high:.3g})" for key, (low, high) in zip(columns, spans, strict=True)
    ]
    spec = _by_key(names, "Place in its range (0 to 1)", 90)
    return {"data": data, "layout": spec}


def _bars(name: str, number: int, values: Sequence[float | None]) -> Spec:
    return {
        "type": "bar",
        "orientation": "h",
        "name": name,
        "x": list(values),
        "y": list(range(len(values))),
        "marker": {"color": COLOURS[number], "pattern": {"shape": "/" * (number % 2)}},
        "hovertemplate": "%{x:.3f}",
    }


def _by_key(keys: Sequence[str], title: str, row_px: int = 60) -> Spec:
    texts = [re.sub(r"(?<=\.)(?=[a-z_0-9]{12})| (?=\(\S+ to )", "<br>", label(key)) for key in keys]
    places = axis("", tickvals=list(range(len(keys))), ticktext=texts, autorange="reversed")
    return layout(130 + row_px * len(keys), xaxis=axis(title), yaxis=places)
