"""What a study says."""

from collections.abc import Iterator
from itertools import pairwise

from vcplan.formats.records import load_records
from vcplan.report import variant
from vcplan.report.blocks import Block, Bullets, Heading, Paragraph, TextTable
from vcplan.report.words import change, counted, level_short, level_title, listed, minutes
from vcplan.scoring.score import RECOMMENDATION_RULE
from vcplan.studies.findings import Findings, Row

_TOP = 6
_MOST_COLUMNS = 6
_TERMS = (
    "A cycle is one of each train. Generalized travel time (GTT) is the mean journey as passengers "
    "feel it, with waiting and changing weighted. Occupancy is the share of time that the line "
    "is taken."
)


def brief(findings: Findings) -> list[Block]:
    """For the terminal, where more than two levels do not fit side by side."""
    many = len(findings.levels) > 2
    return [
        Heading(f"{findings.corridor.name}: {_scope(findings)}"),
        *([ladder(findings, against_base=False)] if many else compact_ranking(findings)),
        *map(Paragraph, answers(findings)),
        Paragraph(RECOMMENDATION_RULE),
    ]


def opening(findings: Findings, basis: str) -> list[Block]:
    """The answer, for a reader who goes no further."""
    return [
        Heading(findings.corridor.name, 1),
        Bullets(list(answers(findings))),
        ladder(findings, against_base=True),
        Paragraph(f"{_TERMS} {basis}"),
    ]


def summary(findings: Findings) -> list[Block]:
    """Stands in for the page's explorer where there are no charts."""
    blocks: list[Block] = [Heading("Leading and named variants"), ranking(findings, compact=False)]
    for row in findings.recommended:
        blocks += [
            Heading(f"Recommended under {level_title(row.level)}: {row.name}"),
            Bullets([*variant.calls(findings, row), *variant.arrangement(findings, row)]),
            *variant.chain(findings, row),
        ]
    return blocks


def verdicts(findings: Findings) -> list[Block]:
    proven, count = sum(row.outcome.proven for row in findings.rows), len(findings.rows)
    return [
        Heading("How sure the figures are"),
        Bullets(
            [
                f"This covers {_scope(findings)}.",
                f"Solver: for {proven:,} of the {counted(count, 'plan')}, no other with the same "
                "stops has a shorter cycle"
                + (
                    ", so their gap is zero."
                    if proven == count
                    else "; the rest are the best found."
                ),
                "Checker: every timetable behind these figures was replayed, with no conflict.",
            ]
        ),
    ]


def compact_ranking(findings: Findings) -> list[Block]:
    legend = (
        f"o calls and - passes at {' '.join(findings.corridor.codes)}; * is recommended.\n"
        "max: cycles an hour; run: whole cycles; occ: occupancy;\n"
        "GTT: generalized travel time in minutes; xfer: pairs without a direct train.\n"
    )
    return [ranking(findings, compact=True), Paragraph(legend)]


def answers(findings: Findings) -> Iterator[str]:
    """With many levels the table tells of each, and the sentences of the best and the whole way."""
    levels, many = findings.levels, len(findings.levels) > 3
    for row in [findings.best] if many else findings.recommended:
        yield _advice(findings, row)
        if loads := load_records(findings, row):
            load = max(loads, key=lambda load: (load["load_factor"] or 0, load["passengers"]))
            seats = f" on {load['seats']:,} seats" if load["seats"] else ""
            yield (
                f"Its fullest train is {load['train']} from {load['from']} to {load['to']}, with "
                f"{load['passengers']:,.0f} passengers{seats}."
            )
    for before, after in pairwise((levels[0], levels[-1]) if many else levels):
        old, new = map(findings.highest_frequency, (before, after))
        yield (
            f"From {level_title(before)} to {level_title(after)}, the highest frequency goes "
            f"from {old:.2f} to {new:.2f} cycles an hour ({change(new, old)})."
        )


def ladder(findings: Findings, against_base: bool) -> TextTable:
    """A row for each level. Gain is in the highest frequency, over the row above."""
    rows, before = [], None
    for row in findings.recommended:
        score, most = row.outcome.score, findings.highest_frequency(row.level)
        gain, before = change(most, before) if before else "", most
        base = findings.row(row.level, findings.base)
        was = (
            [str(base.outcome.score.applied_cycles), minutes(base.outcome.score.gtt_min)]
            if base
            else ["", ""]
        )
        cells = [
            str(score.applied_cycles),
            f"{score.occupancy:.0%}",
            minutes(score.gtt_min),
            *was * against_base,
        ]
        rows.append(
            [
                level_title(row.level) if against_base else row.level,
                row.name,
                *cells,
                f"{most:.2f}",
                gain,
            ]
        )
    head = [
        "Level",
        "Variant",
        "Cycles\nan hour",
        "Occupancy",
        "GTT\n(min)",
        *["All-stop cycles", "All-stop GTT (min)"] * against_base,
    ]
    return TextTable([*head, "Highest\n(cycles/h)", "Gain"], rows, 2)


def ranking(findings: Findings, compact: bool) -> TextTable:
    """The best variants and the named ones, with the levels side by side."""
    leading = findings.of_level(findings.best.level)
    shown = {findings.base, *(row.name for row in (*findings.recommended, *leading[:_TOP]))}
    shown.update(findings.named if len(leading) < 16 or not compact else ())
    trains, codes = findings.patterns.trains, findings.corridor.codes
    free = [k for k, train in enumerate(trains) if train.stops == "choose"]
    free = free if len(free) <= _MOST_COLUMNS else []
    titles = (
        ("max", "run", "occ", "GTT")
        if compact
        else ("cycles/h", "whole cycles", "occupancy", "GTT (min)")
    )
    head = [
        "Variant",
        *(trains[k].name for k in free),
        "xfer" if compact else "Pairs without direct train",
    ]
    head += [f"{level_short(level)}\n{title}" for level in findings.levels for title in titles]
    rows = []
    for row in (row for row in leading if row.name in shown):
        cells = [row.name]
        for stops in (row.outcome.stops[k] for k in free):
            strip = "".join("o" if station in stops else "-" for station in range(len(codes)))
            cells.append(strip if compact else " ".join(codes[station] for station in stops))
        cells.append(str(row.outcome.score.transfer_pairs))
        for found in filter(None, (findings.row(level, row.name) for level in findings.levels)):
            score, mark = found.outcome.score, "*" * (found.recommended and compact)
            cells += [
                f"{mark}{score.cycles_per_hour:.2f}",
                str(score.applied_cycles),
                f"{score.occupancy:.0%}",
                minutes(score.gtt_min),
            ]
        rows.append(cells)
    return TextTable(head, rows, 1 + len(free))


def _advice(findings: Findings, row: Row) -> str:
    score, base = row.outcome.score, findings.row(row.level, findings.base)
    served = {station for stops in row.outcome.stops for station in stops}
    closed = [s.label for k, s in enumerate(findings.corridor.stations) if k not in served]
    text = (
        f"Under {level_title(row.level)}, run variant {row.name}: "
        f"{_frequency(score.applied_cycles)} at {score.occupancy:.0%} occupancy"
    )
    if score.gtt_min is None:
        text += (
            f", leaving {counted(score.travel.unreachable_pairs, 'pair')} of stations with no "
            "journey."
        )
    else:
        text += f", with a generalized travel time of {score.gtt_min:.1f} min."
    if base and base is not row:
        was = base.outcome.score
        text += (
            f" All-stop gives {_frequency(was.applied_cycles)} and {minutes(was.gtt_min, ' min')}."
        )
    return text + f" The variant leaves {listed(closed)} unserved." * bool(closed)


def _scope(findings: Findings) -> str:
    levels = findings.levels
    under = f"{len(levels)} levels" if len(levels) > 3 else listed(list(map(level_title, levels)))
    return f"{counted(len(findings.rows) // len(levels), 'variant')} under {under}"


def _frequency(cycles: int) -> str:
    return f"{counted(cycles, 'cycle')} an hour" if cycles else "less than one cycle an hour"
