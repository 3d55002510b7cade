"""The part of a study's page in which a reader picks, sorts and compares variants."""

import json
from functools import partial
from importlib.resources import files

from vcplan.analyses.study import fleet_page
from vcplan.analyses.study.featured import featured
from vcplan.analyses.study.findings import Findings, VariantRow
from vcplan.analyses.study.frequency_chart import by_frequency
from vcplan.analyses.study.replay import replay
from vcplan.analyses.study.station_map import station_map
from vcplan.analyses.study.tables import frequency_table
from vcplan.analyses.study.trade_off_chart import trade_off
from vcplan.analyses.study.variant_page import in_detail
from vcplan.analyses.study.variant_table import variant_table
from vcplan.report.blocks import Block, Figure, Folded, Heading, Paragraph, Widget
from vcplan.report.words import level_title, trains_an_hour

_DETAIL_BYTES = 2_500_000  # with Plotly and a table of 10,000 variants, the page stays under 10 MB
_MOST_ROWS = 16  # of a table that is not folded away


def explorer(findings: Findings) -> tuple[list[Block], list[Block]]:
    """What follows the first screen directly, and what comes after the answer in full."""
    wanted, details, size = featured(findings), list[tuple[VariantRow, list[Block]]](), 0
    for row in filter(findings.is_finished, wanted):
        if size < _DETAIL_BYTES or row.recommended or row.name in findings.chosen:
            details.append((row, blocks := in_detail(findings, row)))
            # One is measured, as all of a level weigh about the same.
            size += (
                size // len(details[:-1]) if details[1:] else len(json.dumps(blocks, default=vars))
            )
    keys = {row.key: number for number, (row, _) in enumerate(details)}
    table = frequency_table(findings)
    text = (
        "Each dot is a variant as it is run; further right and lower is better. The line joins the "
        "Pareto front, a star marks the recommended variant and a ring a named one. Click any of "
        "those for its detail."
    )
    if len(details) < len(wanted):
        text += f" To keep this page small, {len(details)} of those {len(wanted)} have one."
    overview: list[Block] = [
        Heading("The best plan at each frequency"),
        Paragraph(
            "This compares the levels like for like. Each point is the plan with the lowest "
            "generalized travel time that was found at that frequency, and a star is the "
            "recommended one. Click a point for its detail."
        ),
        Figure("Lowest travel time by frequency", by_frequency(findings, keys)),
        Folded("The same as a table", [table]) if len(table.rows) > _MOST_ROWS else table,
        *station_map(findings),
    ]
    return overview, [
        *fleet_page.overview(findings),
        replay(findings, keys, partial(_title, findings)),
        Heading("Every variant"),
        Paragraph(text),
        Figure("All variants", trade_off(findings, keys)),
        Widget(
            files(__package__) / "explorer.html",
            files(__package__) / "explorer.js",
            {
                "table": variant_table(findings, keys),
                "details": [(_title(findings, row), blocks) for row, blocks in details],
            },
        ),
    ]


def _title(findings: Findings, row: VariantRow) -> str:
    if row.recommended:
        why = "recommended"
    elif row.name in findings.chosen and row is findings.row(row.level, row.name):
        why = "asked for"
    elif row is findings.same_trains.get(row.level):
        why = "best with today's trains"
    elif row.key == findings.highest(row.level).key:
        why = "most trains"
    elif row.name in findings.named and row is findings.row(row.level, row.name):
        why = "named"
    else:
        why = "front" if row.pareto else "best at that frequency"
    return f"{row.name}, {level_title(row.level)}, {trains_an_hour(row.outcome.score)} ({why})"
