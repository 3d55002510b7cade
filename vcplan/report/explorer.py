"""The part of a study's page in which a reader picks, sorts and compares variants."""

import json

from vcplan.report.blocks import Block, Explorer, Figure, Heading, Paragraph
from vcplan.report.figures.trade_off import trade_off
from vcplan.report.variant import in_detail
from vcplan.report.words import level_title
from vcplan.studies.findings import Findings, Row

_DETAIL_BYTES = 2_500_000  # with Plotly and a table of 10,000 variants, the page stays under 10 MB
_MOST_FEATURED = 80
_MOST_CODES = 12  # more do not fit a cell, so a row of dots shows the calls


def featured(findings: Findings) -> list[Row]:
    """By importance: the recommended, the base, the named, and then the fronts level by level."""
    names = dict.fromkeys((findings.base, *findings.named))
    named = [
        row for name in names for level in findings.levels if (row := findings.row(level, name))
    ]
    fronts = [[row for row in findings.of_level(level) if row.pareto] for level in findings.levels]
    turns = sorted(
        ((k, row) for front in fronts for k, row in enumerate(front)), key=lambda pair: pair[0]
    )
    rows = (findings.best, *findings.recommended, *named, *(row for _, row in turns))
    return list({(row.level, row.name): row for row in rows}.values())


def explorer(findings: Findings) -> list[Block]:
    wanted, details, size = featured(findings), list[tuple[Row, list[Block]]](), 0
    for row in wanted[:_MOST_FEATURED]:
        if size < _DETAIL_BYTES or row.recommended:
            details.append((row, blocks := in_detail(findings, row)))
            # One is measured, as all of a level weigh about the same.
            size += (
                size // len(details[:-1])
                if details[1:]
                else len(json.dumps([vars(b) for b in blocks]))
            )
    keys = {(row.level, row.name): number for number, (row, _) in enumerate(details)}
    text = (
        "Each dot is a variant; further right and lower is better. The line joins the Pareto "
        "front, "
        "a star marks the recommended variant and a ring a named one. Click any of those for its "
        "detail."
    )
    if len(details) < len(wanted):
        text += f" To keep this page small, {len(details)} of those {len(wanted)} have one."
    return [
        Heading("Frequency against travel time"),
        Paragraph(text),
        Figure("All variants", trade_off(findings, keys)),
        Explorer(
            _table(findings, keys), [(_title(findings, row), blocks) for row, blocks in details]
        ),
    ]


def _title(findings: Findings, row: Row) -> str:
    why = (
        "recommended"
        if row.recommended
        else "all-stop"
        if row.name == findings.base
        else "front"
        if row.pareto
        else "named"
    )
    return f"{row.name}, {level_title(row.level)} ({why})"


def _table(findings: Findings, keys: dict[tuple[str, str], int]) -> dict[str, object]:
    """Names and stops stand once, and rows refer to them by number."""
    trains, codes = findings.patterns.trains, findings.corridor.codes
    free = [k for k, train in enumerate(trains) if train.stops == "choose"]
    variants = {row.name: row.outcome.stops for row in findings.rows}
    patterns = {
        stops: None for variant in variants.values() for stops in (variant[k] for k in free)
    }
    pattern, number = ({key: k for k, key in enumerate(found)} for found in (patterns, variants))
    return {
        "levels": list(map(level_title, findings.levels)),
        "trains": [trains[k].name for k in free],
        "patterns": [" ".join(codes[station] for station in stops) for stops in patterns],
        "strips": [
            "".join("●" if station in stops else "○" for station in range(len(codes)))
            for stops in patterns
        ]
        if len(codes) > _MOST_CODES
        else None,
        "variants": [
            [name, *(pattern[variant[k]] for k in free)] for name, variant in variants.items()
        ],
        "rows": [
            [
                number[row.name],
                findings.levels.index(row.level),
                (s := row.outcome.score).cycle_s,
                s.cycles_per_hour,
                s.applied_cycles,
                s.occupancy,
                s.transfer_pairs,
                s.gtt_min,
                int(row.pareto),
                keys.get((row.level, row.name), -1),
            ]
            for row in findings.rows
        ],
    }
