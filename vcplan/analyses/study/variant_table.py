"""What the page's table of variants is drawn from.

A study can have tens of thousands of rows, so whatever repeats stands once in a list, and is
referred to by its number there: a variant, a train's stops, and each clause of a description.
"""

import shlex
from collections import defaultdict
from itertools import count

from vcplan.analyses.study.description import Describer
from vcplan.analyses.study.findings import Findings
from vcplan.analyses.study.trade_off_chart import Keys
from vcplan.model.service import Stops, services_of
from vcplan.report.words import level_title

_BETWEEN_CLAUSES = "; "


def variant_table(findings: Findings, keys: Keys) -> dict[str, object]:
    """A variant is its name, the stops of each train, and the clauses that describe it."""
    corridor, round_trips = findings.corridor, findings.patterns.rules.round_trips
    services = services_of(corridor, findings.patterns)
    describer = Describer(corridor, services)
    stops_by_name = {row.name: row.outcome.stops for row in findings.rows}
    patterns = defaultdict[Stops, int](count().__next__)
    clauses = defaultdict[str, int](count().__next__)
    variants = [
        [
            name,
            *map(patterns.__getitem__, stops),
            *map(clauses.__getitem__, describer.described(stops).split(_BETWEEN_CLAUSES)),
        ]
        for name, stops in stops_by_name.items()
    ]
    number = {name: k for k, name in enumerate(stops_by_name)}
    return {
        "levels": list(map(level_title, findings.levels)),
        "stations": [
            {"name": own.label, "code": own.short_label, "open": own.passengers}
            for own in corridor.stations
        ],
        "trains": [
            {"name": own.name, "first": own.first, "last": own.last, "chooses": bool(own.optional)}
            for own in services
        ],
        "patterns": list(patterns),
        "clauses": list(clauses),
        "variants": variants,
        "rows": [
            [
                number[row.name],
                findings.levels.index(row.level),
                row.outcome.capacity.cycle_s,
                score.trains_per_hour,
                score.occupancy,
                score.transfer_pairs,
                score.gtt_min,
                int(row.pareto),
                keys.get(row.key, -1),
                *[score.fleet] * round_trips,
            ]
            for row in findings.rows
            for score in [row.outcome.score]
        ],
        "commands": _commands(findings),
    }


def _commands(findings: Findings) -> dict[str, object] | None:
    """What comes before a variant's name, and the names that a shell needs quoted.

    A study runs every variant at its highest frequency, but for the one that it recommends. Among
    fewer variants that could be any, so the other rows' command recommends by frequency.
    """
    if findings.command is None:
        return None
    at_highest = findings.prefer != "frequency" and findings.cycles is None
    return {
        "recommended": f"{findings.command} --variants",
        "other": f"{findings.command}{' --prefer frequency' * at_highest} --variants",
        "recommendedRows": [k for k, row in enumerate(findings.rows) if row.recommended],
        "quoted": [(name, shlex.quote(name)) for name in findings.named],
    }
