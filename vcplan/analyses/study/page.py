"""What a study says."""

from collections.abc import Sequence

from vcplan.analyses.study import coupling, fleet_page, today_page, variant_page
from vcplan.analyses.study.advice import answers
from vcplan.analyses.study.findings import Findings
from vcplan.analyses.study.first_screen import first_screen
from vcplan.analyses.study.tables import (
    compact_frequencies,
    compact_ranking,
    frequency_table,
    ladder,
    ranking,
)
from vcplan.report.blocks import Block, Bullets, Heading, Paragraph
from vcplan.report.words import counted, level_title, listed
from vcplan.scoring.score import RULES

_TERMS = (
    "A cycle is one of each train. Generalized travel time (GTT) is the mean journey as passengers "
    "feel it, with waiting and changing weighted. Occupancy is the share of time that the line "
    "is taken."
)


def brief(findings: Findings) -> list[Block]:
    """For the terminal, where more than two levels do not fit side by side."""
    many = len(findings.levels) > 2
    return [
        Heading(f"{findings.corridor.name}: {_scope(findings)}{' (partial)' * findings.partial}"),
        *first_screen(findings),
        *(today_page.brief(findings, findings.today) if findings.today else []),
        _in_full_heading(findings),
        *compact_ranking(findings, [findings.best.level] if many else findings.levels),
        ladder(findings, compact=True) if many else compact_frequencies(findings),
        *map(Paragraph, answers(findings)),
        *map(Paragraph, coupling.answer(findings)),
        Paragraph(RULES[findings.prefer]),
    ]


def opening(findings: Findings, caveats: Sequence[str]) -> list[Block]:
    """The answer, for a reader who goes no further."""
    title = Heading(findings.corridor.name + " (partial)" * findings.partial, 1)
    return [title, *first_screen(findings, caveats)]


def in_full(findings: Findings, sentences: Sequence[str], basis: str) -> list[Block]:
    """The answer again, for a planner."""
    return [
        *(today_page.in_full(findings, findings.today) if findings.today else []),
        _in_full_heading(findings),
        Bullets([*sentences, *coupling.answer(findings)]),
        ladder(findings, compact=False),
        Paragraph(f"{_TERMS} {basis}"),
    ]


def _in_full_heading(findings: Findings) -> Heading:
    return Heading("With any number of trains" if findings.today else "The answer in full")


def summary(findings: Findings) -> list[Block]:
    """Stands in for the page's explorer where there are no charts."""
    blocks: list[Block] = [
        Heading("The best plan at each frequency"),
        frequency_table(findings),
        Heading("Leading and named variants"),
        ranking(findings, findings.levels, compact=False),
    ]
    for row in findings.recommended:
        blocks += [
            Heading(f"Recommended under {level_title(row.level)}: {row.name}"),
            Bullets([*variant_page.calls(findings, row), *variant_page.arrangement(findings, row)]),
            *coupling.tables(findings, row),
            *fleet_page.rounds_table(findings, row),
            *variant_page.chain(findings, row),
        ]
    return blocks


def verdicts(findings: Findings) -> list[Block]:
    proven, count = sum(row.outcome.capacity.proven for row in findings.rows), len(findings.rows)
    rest = "" if proven == count else " The rest are the best found."
    items = [
        f"This covers {_scope(findings)}.",
        f"Capacity: for {proven:,} of the {counted(count, 'plan')} it is proven that no other with "
        f"the same stops has a shorter cycle or fits more trains.{rest}",
        "Travel time: each timetable is the best that a search found, which is no proof. The "
        "recommended and named plans, and the best at each frequency, had the longer search.",
        "Checker: every timetable behind these figures was replayed, with no conflict.",
    ]
    return [Heading("How sure the figures are"), Bullets(items)]


def _scope(findings: Findings) -> str:
    levels = findings.levels
    under = f"{len(levels)} levels" if len(levels) > 3 else listed(list(map(level_title, levels)))
    return f"{counted(findings.variant_count, 'variant')} under {under}"
