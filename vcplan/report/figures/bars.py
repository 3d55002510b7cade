"""Plain bar and line charts."""

from collections.abc import Mapping, Sequence

from vcplan.report.figures.style import COLOURS, Spec, axis, label, layout, line_of, marker_of


def bars(
    names: Sequence[str], values: Sequence[float], title: str, limit: float | None = None
) -> Spec:
    """Lying down, so that long names fit. `limit` draws a line across."""
    places = list(range(len(names)))
    trace = {
        "type": "bar",
        "orientation": "h",
        "x": [round(value, 3) for value in values],
        "y": places,
        "marker": {"color": COLOURS[0]},
        "customdata": list(map(label, names)),
        "hovertemplate": "%{customdata}: %{x}<extra></extra>",
    }
    line = {"type": "line", "x0": limit, "x1": limit, "yref": "paper", "y0": 0, "y1": 1}
    return {
        "data": [trace],
        "layout": layout(
            110 + 24 * len(names),
            xaxis=axis(title, rangemode="tozero"),
            yaxis=axis(
                "",
                tickvals=places,
                ticktext=list(map(label, names)),
                autorange="reversed",
                showgrid=False,
            ),
            shapes=[]
            if limit is None
            else [{**line, "line": {"color": COLOURS[1], "dash": "dash"}}],
        ),
    }


def lines(
    series: Mapping[str, Sequence[tuple[float | str, float | None]]], x_title: str, y_title: str
) -> Spec:
    data = [
        {
            "x": [label(x) if isinstance(x, str) else x for x, _ in points],
            "y": [None if y is None else round(y, 4) for _, y in points],
            "name": label(name),
            "mode": "lines+markers",
            "line": line_of(number),
            "marker": marker_of(number) | {"size": 8},
        }
        for number, (name, points) in enumerate(series.items())
    ]
    return {
        "data": data,
        "layout": layout(360, showlegend=len(data) > 1, xaxis=axis(x_title), yaxis=axis(y_title)),
    }
