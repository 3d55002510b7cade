"""Every variant as it is run: trains an hour against travel time, with each level's front."""

from collections.abc import Mapping, Sequence

from vcplan.analyses.study.findings import Findings, VariantRow
from vcplan.report.figures.style import Spec, axis, label, layout, line_of, marker_of, star
from vcplan.report.words import level_title, trains_an_hour

_MOST_DOTS = 2000


Keys = Mapping[tuple[str, str, float], int]  # numbers the featured plans, so that a click opens one


def trade_off(findings: Findings, keys: Keys) -> Spec:
    rest, marks = [], []
    # Levels stand side by side at each frequency, so that they do not hide each other.
    spread = 0.5 * len(findings.patterns.trains) / len(findings.levels)
    for number, level in enumerate(findings.levels):
        rows = [row for row in findings.of_level(level) if row.outcome.score.gtt_min is not None]
        marker, aside = marker_of(number), spread * (number - (len(findings.levels) - 1) / 2)
        front = sorted((row for row in rows if row.pareto), key=lambda row: row.outcome.period_s)
        others = [row for row in rows if not row.pareto]
        picked = [row for row in others if row.key in keys]
        others = _thinned(others, _MOST_DOTS // len(findings.levels))
        ring = marker | {
            "color": "white",
            "size": 9,
            "line": {"color": marker["color"], "width": 2},
        }
        rest.append(dots(others, keys, marker | {"size": 6, "opacity": 0.45}, aside))
        marks += [
            dots(picked, keys, ring, aside),
            dots(front, keys, marker | {"size": 9}, aside)
            | {
                "mode": "lines+markers",
                "line": line_of(number),
                "name": level_title(level),
                "showlegend": True,
            },
            dots([row for row in rows if row.recommended], keys, star(number), aside),
        ]
    trains = sorted({row.outcome.score.trains_per_hour for row in findings.rows})
    return {
        "data": rest + marks,
        "layout": layout(
            460,
            showlegend=True,
            xaxis=axis("Trains an hour", **({"tickvals": trains} if len(trains) < 16 else {})),
            yaxis=axis("Generalized travel time (min)"),
        ),
    }


def dots(rows: Sequence[VariantRow], keys: Keys, marker: Spec, aside: float = 0.0) -> Spec:
    return {
        "x": [round(row.outcome.score.trains_per_hour + aside, 3) for row in rows],
        "y": [row.outcome.score.gtt_min for row in rows],
        "text": [
            label(f"{row.name}, {level_title(row.level)}, {trains_an_hour(row.outcome.score)}")
            for row in rows
        ],
        "customdata": [keys.get(row.key) for row in rows],
        "mode": "markers",
        "marker": marker,
        "showlegend": False,
        "hovertemplate": "%{text}<br>%{y:.1f} min<extra></extra>",
    }


def _thinned(rows: list[VariantRow], most: int) -> list[VariantRow]:
    """Of dots that would cover each other, one is drawn."""
    points = [
        (row.outcome.score.trains_per_hour, row.outcome.score.travel.mean_min) for row in rows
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
