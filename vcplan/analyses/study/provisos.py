"""What a client must know of the input and the signalling before acting on the answer."""

import re
from collections.abc import Iterator

from vcplan.analyses.study.findings import Findings, VariantRow
from vcplan.analyses.study.today import Baseline
from vcplan.model.errors import Caution
from vcplan.model.signalling import aspects_of
from vcplan.report.words import counted, level_title, listed

_AMPLE_ROOM = 0.4  # an occupancy at which signalling seldom matters
_MOST_NAMED = 3


def untypical_trains(today: Baseline) -> Iterator[str]:
    if slow := today.cycle.slow_trains:
        told = [
            f"{own.name} takes {own.journey_s / 60:.0f} min where most take {own.usual_s / 60:.0f}"
            for own in slow[:_MOST_NAMED]
        ]
        yield (
            f"Today's hour is not typical, which flatters any plan: train {listed(told)}. Name "
            "another hour under today in the pattern file."
        )


def from_the_files(findings: Findings) -> Iterator[str]:
    """Comments that an import, or the planner, has marked for the first screen."""
    for document in (findings.corridor, findings.patterns):
        lines = (line.strip() for line in document.origin.text.splitlines())
        yield from (own.removeprefix(Caution.MARK) for own in lines if own.startswith(Caution.MARK))


def assumed_values(findings: Findings) -> Iterator[str]:
    texts = findings.corridor.origin.text, findings.patterns.origin.text
    if count := sum(len(re.findall(r"# assumed\b", text)) for text in texts):
        yield f"The input files mark {counted(count, 'value')} as assumed, not known."


def on_the_signalling(findings: Findings, row: VariantRow) -> Iterator[str]:
    occupancy = row.outcome.score.occupancy
    if occupancy < _AMPLE_ROOM and not any(map(aspects_of, findings.levels)):
        yield (
            f"The line is only {occupancy:.0%} occupied, so this plan may well run without "
            f"{level_title(row.level)}; lineside signals were not studied."
        )
    pairs = [pair for pair in findings.detail(row).pairings if pair.in_platoon]
    if pairs and not any(pair.closer_s for pair in pairs):
        yield (
            "Its coupled trains are never closer than moving block allows: coupling only spares "
            "them a buffer, or track beyond the ends of the line."
        )
