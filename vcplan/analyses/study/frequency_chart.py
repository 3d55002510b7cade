"""The lowest generalized travel time of each level at each frequency."""

from collections.abc import Iterator

from vcplan.analyses.study.findings import Findings
from vcplan.analyses.study.today_records import best_level
from vcplan.analyses.study.trade_off_chart import Keys, dots
from vcplan.report.figures.style import INK, Spec, axis, layout, line_of, marker_of, star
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
                "line": line_of(number),
                "name": level_title(level),
                "showlegend": True,
            }
        )
        advised = [row for row in findings.recommended if row.level == level]
        stars.append(dots(advised, keys, star(number)))
    trains = sorted({row.outcome.score.trains_per_hour for row in findings.table})
    if findings.today:
        trains = sorted({*trains, findings.today.cycle.trains_per_hour})
    return {
        "data": [*lines, *stars, *_with_todays_trains(findings, keys)],
        "layout": layout(
            420,
            showlegend=True,
            xaxis=axis("Trains an hour", **({"tickvals": trains} if len(trains) < 16 else {})),
            yaxis=axis("Generalized travel time (min)"),
        ),
    }


def _with_todays_trains(findings: Findings, keys: Keys) -> Iterator[Spec]:
    """The two points that the headline compares. Neither need be at a frequency of the lines."""
    if (today := findings.today) is None or today.gtt_min is None:
        return
    yield {
        "x": [today.cycle.trains_per_hour],
        "y": [today.levelled.mean_min],
        "mode": "markers",
        "marker": {"color": INK, "symbol": "x", "size": 11},
        "name": "today" + ", levelled" * today.is_uneven,
        "showlegend": True,
        "hovertemplate": "Today: %{y:.1f} min<extra></extra>",
    }
    if row := findings.same_trains[best_level(findings, today)]:
        ring = {"color": INK, "symbol": "circle-open", "size": 16, "line": {"width": 2}}
        yield dots([row], keys, ring) | {"name": "best with today's trains", "showlegend": True}
