"""What a study says."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from vcplan.formats.records import load_records
from vcplan.model.corridor import Corridor
from vcplan.model.patterns import Patterns
from vcplan.planning.chain import ChainLink
from vcplan.report.blocks import Block, Bullets, Figure, Heading, Paragraph, TextTable
from vcplan.report.figures.time_distance import time_distance
from vcplan.report.words import change, counted, level_short, level_title, listed, minutes
from vcplan.scoring.score import RECOMMENDATION_RULE
from vcplan.studies.assess import Outcome
from vcplan.studies.findings import Findings, Row

_TOP = 6
_MOST_COLUMNS = 6


def brief(findings: Findings) -> list[Block]:
    """For the terminal, where more than two levels do not fit side by side."""
    many = len(findings.levels) > 2
    return [
        Heading(f"{findings.corridor.name}: {_scope(findings)}"),
        *([ladder(findings)] if many else compact_ranking(findings)),
        *map(Paragraph, answers(findings, [findings.best] if many else None)),
        Paragraph(RECOMMENDATION_RULE),
    ]


def compact_ranking(findings: Findings) -> list[Block]:
    legend = (
        f"o calls and - passes at {' '.join(findings.corridor.codes)}; * is recommended.\n"
        "max: cycles an hour; run: whole cycles; occ: occupancy;\n"
        "GTT: generalized travel time in minutes; xfer: pairs without a direct train.\n"
    )
    return [ranking(findings, compact=True), Paragraph(legend)]


def full(findings: Findings, basis: str) -> list[Block]:
    blocks: list[Block] = [
        Heading(f"{findings.corridor.name}: corridor study", 1),
        Bullets(list(answers(findings))),
        Paragraph(f"{basis} The study covers {_scope(findings)}."),
        ladder(findings),
        Heading("Leading and named variants"),
        ranking(findings, compact=False),
        Paragraph("* marks the recommended variant. GTT is generalized travel time."),
    ]
    for row in findings.recommended:
        detail = findings.detail(row)
        blocks += [
            Heading(f"Recommended under {level_title(row.level)}: {row.name}"),
            Bullets(list(describe(findings.corridor, findings.patterns, row.outcome))),
            Figure("Time–distance diagram", time_distance(detail.paths, detail.applied.period_s)),
            Paragraph(
                f"These headways and buffers set the cycle of {row.outcome.score.cycle_s:.1f} s."
            ),
            chain_table(detail.chain),
        ]
    checked = "Every timetable behind these figures passed the independent conflict checker."
    return [*blocks, Paragraph(checked)]


def answers(findings: Findings, only: list[Row] | None = None) -> Iterator[str]:
    for row in only or findings.recommended:
        score = row.outcome.score
        text = (
            f"Under {level_title(row.level)}, run variant {row.name}: "
            f"{_frequency(score.applied_cycles)} at {score.occupancy:.0%} occupancy"
        )
        if score.gtt_min is not None:
            text += f", with a generalized travel time of {score.gtt_min:.1f} min"
        else:
            pairs = counted(score.travel.unreachable_pairs, "pair")
            text += f", leaving {pairs} of stations with no journey"
        base = findings.row(row.level, findings.base)
        if base and base is not row:
            was = base.outcome.score
            text += f" (all-stop: {_frequency(was.applied_cycles)}, {minutes(was.gtt_min, ' min')})"
        yield f"{text}."
        if loads := load_records(findings, row):
            load = max(loads, key=lambda load: (load["load_factor"] or 0, load["passengers"]))
            seats = f" on {load['seats']:,} seats" if load["seats"] else ""
            yield (
                f"Its fullest train is {load['train']} from {load['from']} to {load['to']}, with "
                f"{load['passengers']:,.0f} passengers{seats}."
            )
    for before, after in pairwise(() if only else findings.levels):
        old, new = map(findings.highest_frequency, (before, after))
        yield (
            f"From {level_title(before)} to {level_title(after)}, the highest frequency goes "
            f"from {old:.2f} to {new:.2f} cycles an hour ({change(new, old)})."
        )


def ladder(findings: Findings) -> TextTable:
    """A row for each level. Gain is in the highest frequency, over the row above."""
    rows, before = [], None
    for row in findings.recommended:
        score, most = row.outcome.score, findings.highest_frequency(row.level)
        gain, before = change(most, before) if before else "", most
        rows.append(
            [
                row.level,
                row.name,
                f"{most:.2f}",
                gain,
                str(score.applied_cycles),
                f"{score.occupancy:.0%}",
                minutes(score.gtt_min),
            ]
        )
    head = [
        "Level",
        "Recommended",
        "Highest\ncycles/h",
        "Gain",
        "Whole\ncycles",
        "Occupancy",
        "GTT\n(min)",
    ]
    return TextTable(head, rows, 2)


def describe(corridor: Corridor, patterns: Patterns, outcome: Outcome) -> Iterator[str]:
    for train, stops in zip(patterns.trains, outcome.stops, strict=True):
        names = [corridor.stations[station].label for station in stops]
        yield f"{train.name} calls at {listed(names) or 'no station'}."
    served = {station for stops in outcome.stops for station in stops}
    if closed := [s.label for k, s in enumerate(corridor.stations) if k not in served]:
        yield f"No train calls at {listed(closed)}."
    yield f"The order is {', '.join(outcome.order)}."
    for platoon in outcome.platoons:
        yield f"{listed(platoon)} run as one platoon."
    for one, other, station in outcome.overtakes:
        yield f"{one} overtakes {other} at {corridor.stations[station].label}."
    if outcome.hold_s >= 0.5:
        yield f"Trains are held for {outcome.hold_s:.0f} s a cycle in all."
    yield f"Station pairs without a direct train: {outcome.score.transfer_pairs}."


def ranking(findings: Findings, compact: bool) -> TextTable:
    """The best variants and the named ones, with the levels side by side."""
    leading = findings.of_level(findings.best.level)
    shown = {row.name for row in (*findings.recommended, *leading[:_TOP])}
    shown |= {findings.base or "", *(findings.named if len(leading) < 16 or not compact else ())}
    trains = findings.patterns.trains
    free = [k for k, train in enumerate(trains) if train.stops == "choose"]
    free = free if len(free) <= _MOST_COLUMNS else []
    head = [
        "Variant",
        *(trains[k].name for k in free),
        "xfer" if compact else "Pairs without direct train",
    ]
    for level in findings.levels:
        short = level_short(level)
        titles = (
            ("max", "run", "occ", "GTT")
            if compact
            else ("cycles/h", "whole cycles", "occupancy", "GTT (min)")
        )
        head += [f"{short}\n{title}" for title in titles]
    rows, codes = [], findings.corridor.codes
    for row in (row for row in leading if row.name in shown):
        cells = [row.name]
        for stops in (row.outcome.stops[k] for k in free):
            strip = "".join("o" if station in stops else "-" for station in range(len(codes)))
            cells.append(strip if compact else " ".join(codes[station] for station in stops))
        cells.append(str(row.outcome.score.transfer_pairs))
        for level in findings.levels:
            found = findings.row(level, row.name)
            assert found is not None
            score = found.outcome.score
            cells += [
                f"{'*' * found.recommended}{score.cycles_per_hour:.2f}",
                str(score.applied_cycles),
                f"{score.occupancy:.0%}",
                minutes(score.gtt_min),
            ]
        rows.append(cells)
    return TextTable(head, rows, 1 + len(free))


def chain_table(chain: Sequence[ChainLink]) -> TextTable:
    rows = [
        [
            link.leader,
            link.follower + " (coupled)" * link.coupled,
            f"{link.headway.manoeuvre} near {link.headway.station}",
            f"{link.headway.at_m / 1000:.2f}",
            f"{link.headway.headway_s:.1f}",
            f"{link.buffer_s:.0f}",
        ]
        for link in chain
    ]
    return TextTable(["Leader", "Follower", "Binds at", "km", "Headway (s)", "Buffer (s)"], rows, 3)


def _scope(findings: Findings) -> str:
    variants = counted(len(findings.rows) // len(findings.levels), "variant")
    return f"{variants} under {listed([level_title(level) for level in findings.levels])}"


def _frequency(cycles: int) -> str:
    return f"{counted(cycles, 'cycle')} an hour" if cycles else "less than one cycle an hour"
