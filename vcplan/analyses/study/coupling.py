"""What virtual coupling does in a plan, as rows, sentences and tables."""

import math
from collections.abc import Iterator

from vcplan.analyses.study.findings import Findings, VariantRow
from vcplan.formats.records import Records
from vcplan.headway.pairings import Pairing, Spell
from vcplan.headway.states import STATES
from vcplan.report.blocks import Block, Folded, Paragraph, TextTable
from vcplan.report.words import level_title

_MOST_SENTENCES = 3  # more pairs than this are summed up in one


def pair_records(findings: Findings, row: VariantRow) -> Records:
    return [
        {
            **_whose(row, pair),
            "in_platoon": pair.in_platoon,
            "run_m": _tenths(pair.run_m()),
            **{f"{state.replace(' ', '_')}_m": _tenths(pair.run_m(state)) for state in STATES},
            "closer_share": round(pair.closer_share, 4),
            "closer_s": _tenths(pair.closer_s),
            **_least_gap(pair.closest),
            "least_apart_s": _tenths(min(pair.apart_s, default=math.inf)),
            "most_apart_s": _tenths(max(pair.apart_s, default=math.inf)),
        }
        for pair in findings.detail(row).pairings
    ]


def state_records(findings: Findings, row: VariantRow) -> Records:
    return [
        {
            **_whose(row, pair),
            "state": spell.state,
            "from_m": _tenths(spell.from_m),
            "to_m": _tenths(spell.to_m),
            "from_s": _tenths(spell.from_s),
            "to_s": _tenths(spell.to_s),
            **_least_gap(spell),
        }
        for pair in findings.detail(row).pairings
        for spell in pair.spells
    ]


def sentences(findings: Findings, row: VariantRow) -> Iterator[str]:
    """How much the platoons use their coupling."""
    pairs = _in_platoons(findings, row)
    if len(pairs) > _MOST_SENTENCES:
        never = sum(not pair.closer_s for pair in pairs)
        yield (
            f"Of the {len(pairs)} pairs in platoons, {never or 'none'} keep the moving-block gap "
            f"throughout. Together they run closer than that on {closer_share(findings, row)} of "
            "their way."
        )
        return
    for pair in pairs:
        facts = [f"{_apart(pair)} s apart between stations"] if pair.apart_s else []
        if math.isfinite(gap_m := pair.closest.least_gap_m):
            facts.append(f"least gap {gap_m:,.0f} m")
        told = f" ({'; '.join(facts)})" if facts else ""
        if pair.closer_s:
            yield (
                f"{pair.follower} is closer to {pair.leader} than moving block allows on "
                f"{_share(pair.closer_share)} of its run behind it, "
                f"for {pair.closer_s:.0f} s{told}."
            )
        else:
            yield (
                f"{pair.follower} is never closer to {pair.leader} than moving block allows{told}, "
                "so on the corridor they are a platoon on paper only. Their coupling saves a "
                "buffer, or track beyond the ends of the line."
            )


def answer(findings: Findings) -> Iterator[str]:
    """For the recommended plan, if it has platoons."""
    for row in findings.recommended:
        if told := " ".join(sentences(findings, row)):
            yield f"Platoons under {level_title(row.level)} (variant {row.name}): {told}"


def closer_share(findings: Findings, row: VariantRow) -> str:
    """Of the way of all trains in platoons; empty without any, or if the plan has no detail."""
    pairs = _in_platoons(findings, row) if findings.is_finished(row) else []
    run_m = sum(pair.run_m() for pair in pairs)
    return _share(sum(pair.closer_m for pair in pairs) / run_m) if run_m else ""


def tables(findings: Findings, row: VariantRow) -> list[Block]:
    pairs = findings.detail(row).pairings
    if not pairs:
        return []
    head = ["Trains", "Platoon", "Closer than moving block", "Least gap (m)", "Apart (s)"]
    head += [f"{state.capitalize()} (km)" for state in STATES]
    rows = [
        [
            f"{pair.leader} → {pair.follower}",
            "yes" if pair.in_platoon else "no",
            _share(pair.closer_share),
            _gap(pair.closest),
            _apart(pair),
            *(f"{pair.run_m(state) / 1000:.2f}" for state in STATES),
        ]
        for pair in pairs
    ]
    text = (
        "Each train with the one directly ahead of it. A pair is coupling, coupled or parting only "
        "while it is closer than moving block allows. The gap is from head to tail, and the time "
        "apart is taken midway between stations."
    )
    blocks: list[Block] = [Paragraph(text), TextTable(head, rows, 2)]
    if stretches := [_stretch(findings, p, s) for p in pairs if p.closer_s for s in p.spells]:
        head = ["Trains", "State", "Starts near", "From (km)", "To (km)", "Time (s)"]
        table = TextTable([*head, "Least gap (m)"], stretches, 3)
        blocks.append(Folded("The stretches in each state", [table]))
    return blocks


def _stretch(findings: Findings, pair: Pairing, spell: Spell) -> list[str]:
    return [
        f"{pair.leader} → {pair.follower}",
        spell.state,
        findings.corridor.nearest(spell.from_m).label,
        f"{spell.from_m / 1000:.2f}",
        f"{spell.to_m / 1000:.2f}",
        f"{spell.to_s - spell.from_s:.1f}",
        _gap(spell),
    ]


def _in_platoons(findings: Findings, row: VariantRow) -> list[Pairing]:
    return [pair for pair in findings.detail(row).pairings if pair.in_platoon]


def _whose(row: VariantRow, pair: Pairing) -> dict[str, str]:
    plan = {"signalling": row.level, "variant": row.name}
    return plan | {"leader": pair.leader, "follower": pair.follower}


def _least_gap(spell: Spell) -> dict[str, float | None]:
    gap_m = _tenths(spell.least_gap_m)
    at_m = None if gap_m is None else _tenths(spell.least_gap_at_m)
    return {"least_gap_m": gap_m, "least_gap_at_m": at_m}


def _tenths(value: float) -> float | None:
    return round(value, 1) + 0.0 if math.isfinite(value) else None


def _gap(spell: Spell) -> str:
    return f"{spell.least_gap_m:,.0f}" if math.isfinite(spell.least_gap_m) else ""


def _apart(pair: Pairing) -> str:
    ends_s = (min(pair.apart_s), max(pair.apart_s)) if pair.apart_s else ()
    return " to ".join(dict.fromkeys(f"{time_s:.0f}" for time_s in ends_s))


def _share(share: float) -> str:
    """A little must not read as none."""
    return "under 1%" if 0 < share < 0.01 else f"{share:.0%}"
