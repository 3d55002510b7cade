"""The part of a study's page in which a reader picks, sorts and compares variants."""

import json
from functools import partial
from importlib.resources import files

from vcplan.analyses.study import fleet_page
from vcplan.analyses.study.featured import featured
from vcplan.analyses.study.findings import Findings, VariantRow
from vcplan.analyses.study.frequency_chart import by_frequency
from vcplan.analyses.study.replay import replay
from vcplan.analyses.study.tables import frequency_table
from vcplan.analyses.study.trade_off_chart import Keys, trade_off
from vcplan.analyses.study.variant_page import in_detail
from vcplan.report.blocks import Block, Figure, Heading, Paragraph, Widget
from vcplan.report.words import level_title, short_labels, trains_an_hour

_DETAIL_BYTES = 2_500_000  # with Plotly and a table of 10,000 variants, the page stays under 10 MB
_MOST_CODES = 12  # more do not fit a cell, so a row of dots shows the calls


def explorer(findings: Findings) -> list[Block]:
    wanted, details, size = featured(findings), list[tuple[VariantRow, list[Block]]](), 0
    for row in filter(findings.is_finished, wanted):
        if size < _DETAIL_BYTES or row.recommended:
            details.append((row, blocks := in_detail(findings, row)))
            # One is measured, as all of a level weigh about the same.
            size += (
                size // len(details[:-1]) if details[1:] else len(json.dumps(blocks, default=vars))
            )
    keys = {row.key: number for number, (row, _) in enumerate(details)}
    text = (
        "Each dot is a variant as it is run; further right and lower is better. The line joins the "
        "Pareto front, a star marks the recommended variant and a ring a named one. Click any of "
        "those for its detail."
    )
    if len(details) < len(wanted):
        text += f" To keep this page small, {len(details)} of those {len(wanted)} have one."
    return [
        Heading("The best plan at each frequency"),
        Paragraph(
            "This compares the levels like for like. Each point is the plan with the lowest "
            "generalized travel time that was found at that frequency, and a star is the "
            "recommended one. Click a point for its detail."
        ),
        Figure("Lowest travel time by frequency", by_frequency(findings, keys)),
        frequency_table(findings),
        *fleet_page.overview(findings),
        replay(findings, keys, partial(_title, findings)),
        Heading("Every variant"),
        Paragraph(text),
        Figure("All variants", trade_off(findings, keys)),
        Widget(
            files(__package__) / "explorer.html",
            files(__package__) / "explorer.js",
            {
                "table": _table(findings, keys),
                "details": [(_title(findings, row), blocks) for row, blocks in details],
            },
        ),
    ]


def _title(findings: Findings, row: VariantRow) -> str:
    if row.recommended:
        why = "recommended"
    elif row is findings.same_trains.get(row.level):
        why = "best with today's trains"
    elif row.key == findings.highest(row.level).key:
        why = "most trains"
    elif row.name in findings.named and row is findings.row(row.level, row.name):
        why = "named"
    else:
        why = "front" if row.pareto else "best at that frequency"
    return f"{row.name}, {level_title(row.level)}, {trains_an_hour(row.outcome.score)} ({why})"


def _table(findings: Findings, keys: Keys) -> dict[str, object]:
    """Names and stops stand once, and rows refer to them by number."""
    trains, stations = findings.patterns.trains, findings.corridor.stations
    free = [k for k, train in enumerate(trains) if train.stops == "choose"]
    variants = {row.name: row.outcome.stops for row in findings.rows}
    patterns = {
        stops: None for variant in variants.values() for stops in (variant[k] for k in free)
    }
    pattern, number = ({key: k for k, key in enumerate(found)} for found in (patterns, variants))
    return {
        "levels": list(map(level_title, findings.levels)),
        "trains": [trains[k].name for k in free],
        "patterns": [short_labels([stations[k] for k in stops]) for stops in patterns],
        "strips": [
            "".join("●" if station in stops else "○" for station in range(len(stations)))
            for stops in patterns
        ]
        if len(stations) > _MOST_CODES
        else None,
        "variants": [
            [name, *(pattern[variant[k]] for k in free)] for name, variant in variants.items()
        ],
        "rows": [
            [
                number[row.name],
                findings.levels.index(row.level),
                row.outcome.capacity.cycle_s,
                row.outcome.capacity.cycles_per_hour,
                (s := row.outcome.score).trains_per_hour,
                s.occupancy,
                s.transfer_pairs,
                s.gtt_min,
                int(row.pareto),
                keys.get(row.key, -1),
                *[s.fleet] * findings.patterns.rules.round_trips,
            ]
            for row in findings.rows
        ],
    }
