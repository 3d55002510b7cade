"""Which plans of a study its report shows in detail."""

import math
from itertools import takewhile, zip_longest

from vcplan.analyses.study.findings import Findings, VariantRow
from vcplan.planning.deadline import Deadline

_MOST_FEATURED, _LEAST_FEATURED = 80, 12
_GRACE_S = 0.15  # past a deadline
_MOST_VISITS = 3000  # of a train to a station, in all featured plans: about what a page can hold


def featured(findings: Findings) -> list[VariantRow]:
    """By importance: those asked for, those with today's trains, the recommended, the most trains,
    the base, the named, and then the best at each frequency and the fronts, level by level."""
    names = dict.fromkeys((findings.base, *findings.named))
    named = [
        row for name in names for level in findings.levels if (row := findings.row(level, name))
    ]
    levels = dict.fromkeys((findings.best.level, *findings.levels))
    rows = [row for name in findings.chosen for own in levels if (row := findings.row(own, name))]
    rows += filter(None, findings.same_trains.values())
    rows += [findings.best, *findings.recommended, *map(findings.highest, findings.levels), *named]
    tables = [findings.table_of(level)[::-1] for level in findings.levels]
    fronts = [[row for row in findings.of_level(level) if row.pareto] for level in findings.levels]
    for by_level in (tables, fronts):
        rows += [row for turn in zip_longest(*by_level) for row in turn if row]
    unique: dict[tuple[str, str, float], VariantRow] = {}
    for row in rows:
        unique.setdefault(row.key, row)
    return list(unique.values())


def finish_featured(findings: Findings, deadline: Deadline | None = None) -> None:
    """As many as the page and the time allow, and always the recommended ones, the base, and any
    that were asked for."""
    visits = len(findings.patterns.trains) * len(findings.corridor.stations)
    count = min(_MOST_FEATURED, max(_LEAST_FEATURED, _MOST_VISITS // visits))
    rows = featured(findings)
    findings.finish(filter(None, findings.same_trains.values()))
    needed = {findings.base, *findings.chosen}
    findings.finish(row for row in rows if row.recommended or row.name in needed)
    grace = Deadline(_GRACE_S + deadline.left_s if deadline else math.inf)
    findings.finish(takewhile(lambda _: grace.left_s, rows[:count]))
