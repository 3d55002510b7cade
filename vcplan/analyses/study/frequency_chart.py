"""The lowest generalized travel time of each level at each frequency."""

from vcplan.analyses.study.findings import Findings
from vcplan.analyses.study.trade_off_chart import Keys, dots
from vcplan.report.figures.style import Spec, axis, layout, marker_of, star
from vcplan.report.words import level_title


def by_frequency(findings: Findings, keys: Keys) -> Spec:
    """`keys` numbers the featured plans, so that a click can open one."""
    lines, stars = [], []
    for number, level in enumerate(findings.levels):
        rows = [row for row in findings.table_of(level) if row.outcome.score.gtt_min is not None]
        marker = marker_of(number)
        lines.append(
            dots(rows, keys, marker | {"size": 9})
            | {
                "mode": "lines+markers",
                "line": {"color": marker["color"]},
                "name": level_title(level),
                "showlegend": True,
            }
        )
        advised = [row for row in findings.recommended if row.level == level]
        stars.append(dots(advised, keys, star(number)))
    trains = sorted({row.outcome.score.trains_per_hour for row in findings.table})
    return {
        "data": lines + stars,
        "layout": layout(
            420,
            showlegend=True,
            xaxis=axis("Trains an hour", **({"tickvals": trains} if len(trains) < 16 else {})),
            yaxis=axis("Generalized travel time (min)"),
        ),
    }
