"""Travel time against the train sets that it takes."""

from collections.abc import Mapping, Sequence

from vcplan.report.figures.style import Spec, axis, label, layout, line_of, marker_of, star
from vcplan.report.words import counted, level_title, per_hour

FleetPoint = tuple[int, float, float, bool]  # sets, minutes, trains an hour, and if recommended

_SPREAD = 0.3  # of a set, over which the levels stand side by side so as not to hide each other
_MOST_TICKS = 16


def against_fleet(series: Mapping[str, Sequence[FleetPoint]]) -> Spec:
    """By level, in the order that gives their colours. A line joins the best of each fleet."""
    rest, lines, stars = [], [], []
    for number, (level, points) in enumerate(series.items()):
        aside = _SPREAD * (number - (len(series) - 1) / 2) / len(series)
        best = sorted({point[0]: point for point in sorted(points, reverse=True)}.values())
        others, marker = [point for point in points if point not in best], marker_of(number)
        rest.append(_dots(level, others, marker | {"size": 6, "opacity": 0.4}, aside))
        lines.append(
            _dots(level, best, marker | {"size": 9}, aside)
            | {"mode": "lines+markers", "line": line_of(number)}
            | {"name": level_title(level), "showlegend": True}
        )
        stars.append(_dots(level, [point for point in points if point[3]], star(number), aside))
    fleets = sorted({point[0] for points in series.values() for point in points})
    ticks = {"tickvals": fleets} if len(fleets) < _MOST_TICKS else {}
    return {
        "data": rest + lines + stars,
        "layout": layout(
            420,
            showlegend=True,
            xaxis=axis("Train sets", **ticks),
            yaxis=axis("Generalized travel time (min)"),
        ),
    }


def _dots(level: str, points: Sequence[FleetPoint], marker: Spec, aside: float) -> Spec:
    return {
        "x": [round(fleet + aside, 3) for fleet, *_ in points],
        "y": [round(minutes, 3) for _, minutes, *_ in points],
        "text": [
            label(f"{counted(fleet, 'set')}, {level_title(level)}, {per_hour(trains)}")
            for fleet, _, trains, _ in points
        ],
        "mode": "markers",
        "marker": marker,
        "legendgroup": level,
        "showlegend": False,
        "hovertemplate": "%{text}<br>%{y:.1f} min<extra></extra>",
    }
