"""The main job: every variant under every level, ranked."""

import math
from collections.abc import Mapping, Sequence

from vcplan.analyses.common.arguments import Progress
from vcplan.analyses.common.hour import WrittenCycle
from vcplan.analyses.study.all_stop import all_stop
from vcplan.analyses.study.brief import Brief
from vcplan.analyses.study.comparison import Comparison
from vcplan.analyses.study.coverage import Coverage
from vcplan.analyses.study.crew import Assessors, railway_notes
from vcplan.analyses.study.findings import (
    Findings,
    VariantRow,
    caveats,
    ranked,
    shortest_of,
    why_not_every_frequency,
)
from vcplan.analyses.study.today import Baseline
from vcplan.model.base import HOUR_S
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InfeasibleError
from vcplan.model.patterns import Patterns
from vcplan.model.service import Service
from vcplan.model.signalling import LEVELS, NORMS, aspects_of
from vcplan.planning.requirements import Requirements, Variant
from vcplan.planning.schedule import cycles_at
from vcplan.planning.variants import named_variants
from vcplan.report.words import listed
from vcplan.running.profile import FloatArray
from vcplan.scoring.fleet import train_km_per_hour
from vcplan.scoring.score import AS_GOOD, Score, recommended

_MORE_TRAIN_KM = 0.06  # than today, that still count as no more trains


def run_study(
    corridor: Corridor,
    patterns: Patterns,
    levels: Sequence[str],
    notes: list[str],
    progress: Progress | None = None,
    demand: FloatArray | None = None,
    brief: Brief | None = None,
    today: WrittenCycle | None = None,
) -> Findings:
    wanted, brief = Requirements(corridor, patterns, levels), brief or Brief()
    named = named_variants(wanted)
    wanted.check_calls()
    notes.extend(wanted.notes())
    assessors = Assessors(corridor, patterns, demand)
    today_s = _as_often_s(corridor, today, wanted.services) if today else None
    notes.extend(railway_notes(assessors, levels[0]))
    covered = Coverage(assessors, wanted, levels, brief, today_s, progress).covered()
    comparison, names = covered.comparison, covered.names
    notes.extend(filter(None, [covered.caveat]))
    for stops in (stops for stops in named if not wanted.met_by(stops)):
        notes.append(f"Variant {named[stops]} does not meet the requirements and is left out.")
    named = {stops: name for stops, name in named.items() if stops in names}
    # Variants that are asked for by name lead their page; the base is only held against them.
    asked = [stops for stops, name in names.items() if name in covered.chosen]
    rows = [row for level in levels for row in _rows(comparison, level, names, brief, asked)]
    table = [
        VariantRow(names[o.stops], level, o) for level in levels for o in comparison.table(level)
    ]
    if brief.cycles and covered.partial and not rows:
        raise InfeasibleError(
            f"none of the variants reached in time runs {brief.cycles} cycles an hour.\n"
            "Give it more time, or ask for fewer."
        )
    if brief.cycles and not covered.partial:
        notes.extend(_cannot_run(assessors, rows, table, len(names), brief.cycles))
    for level in levels:
        if gaps := [str(cycles_at(period_s)) for period_s in comparison.without_a_plan_s(level)]:
            notes.append(
                f"Under {level}, no plan was found at {listed(gaps)} cycles an hour, though more "
                f"fit. {why_not_every_frequency(corridor, patterns)}"
            )
    problems = [assessors[level].problem for level in levels]
    notes.extend(caveats(rows, tuned=any(p.has_speeds or p.flexible for p in problems)))
    most_stops = wanted.full_stop()
    best = recommended([r for r in rows if r.recommended], lambda r: r.outcome.score, brief.prefer)
    base = comparison.at(best.level, most_stops, None)
    if brief.limited:
        assessors[best.level].solver_limit_s = max(0.2, brief.deadline.left_s / 4)
    findings = Findings(
        assessors,
        tuple(levels),
        rows,
        table,
        tuple(named.values()),
        named.get(most_stops),
        all_stop(assessors, best.level, best.outcome, base),
        {level: shortest_of(comparison.fastest(level)) for level in levels},
        notes,
        brief.prefer,
        brief.cycles,
        searched=covered.searched,
        caveat=covered.caveat,
        chosen=covered.chosen,
        partial=covered.partial,
        interrupted=covered.partial and brief.deadline.interrupted,
    )
    if brief.deadline.left_s:
        findings.plainer_level = _plainer_level_that_wins(findings, comparison, most_stops)
    if today and today_s:
        findings.today = baseline = Baseline.of(assessors, today, levels, notes)
        for level in levels:
            plans = comparison.no_more_often(level, today_s)
            plans = [own for own in plans if own.stops in asked] or plans
            plan = baseline.best_instead(plans, most_stops)
            findings.same_trains[level] = (
                VariantRow(names[plan.stops], level, plan) if plan else None
            )
            if plain := comparison.at(level, most_stops, today_s):
                findings.base_as_often[level] = plain.score
    findings.check_compressed()
    return findings


def _plainer_level_that_wins(
    findings: Findings, comparison: Comparison, most_stops: Variant
) -> tuple[str, Score] | None:
    """The plainest level of the study under which all-stop beats the best plan with its trains."""
    best, plain = findings.best, findings.all_stop
    to_beat = best.outcome.score.travel
    if not plain or plain.alike.travel.allowing(AS_GOOD) >= to_beat:
        return None
    ladder = sorted(findings.levels, key=lambda own: (not aspects_of(own), LEVELS.index(own)))
    for level in ladder[: ladder.index(best.level)]:
        base = comparison.at(level, most_stops, None)
        own = level != NORMS and all_stop(findings.assessors, level, best.outcome, base)
        if own and own.alike.travel.allowing(AS_GOOD) < to_beat:
            return level, own.alike
    return None


def _as_often_s(corridor: Corridor, today: WrittenCycle, services: Sequence[Service]) -> float:
    """The period at which these trains are as many as today's. It need not divide the hour.

    If they would run much further than today's, it is that at which they run as far.
    """
    at_m, ways = [station.at_m for station in corridor.stations], today.timetable.by_direction()
    today_m = 1000 * train_km_per_hour(corridor, today.trains, HOUR_S) / len(ways)
    as_far_s = today.period_s * sum(at_m[own.last] - at_m[own.first] for own in services) / today_m
    period_s = today.period_s * len(services) / max(len(own.trains) for own in ways.values())
    if as_far_s > (1 + _MORE_TRAIN_KM) * period_s:
        period_s = math.ceil(round(as_far_s, 3))
    whole_s = HOUR_S / max(1, cycles_at(period_s))
    return whole_s if abs(whole_s - period_s) < 0.01 else period_s


def _rows(
    comparison: Comparison,
    level: str,
    names: Mapping[Variant, str],
    brief: Brief,
    among: Sequence[Variant],
) -> list[VariantRow]:
    """Each variant at the frequency asked for, or its highest; the advised one as it is advised."""
    if (advised := comparison.recommended(level, brief.prefer, brief.period_s, among)) is None:
        return []
    outcomes = {
        name: outcome
        for stops, name in names.items()
        if (outcome := comparison.at(level, stops, brief.period_s))
    }
    name = names[advised.stops]
    return ranked(level, outcomes | {name: advised}, name, brief.prefer)


def _cannot_run(
    assessors: Assessors,
    rows: Sequence[VariantRow],
    table: Sequence[VariantRow],
    variants: int,
    cycles: int,
) -> list[str]:
    fleet = assessors.patterns.require.max_fleet
    most = {row.level: row.outcome.score.applied_cycles for row in table}
    if not rows and cycles < max(most.values()):
        fitting = sorted({row.outcome.score.applied_cycles for row in table} - {0})
        raise InfeasibleError(
            f"no variant runs {cycles} cycles an hour, though plans were found for "
            f"{listed(list(map(str, fitting)))}. "
            f"{why_not_every_frequency(assessors.corridor, assessors.patterns)}\n"
            "Ask for one of those, or raise those limits.",
            ("cycles_per_hour", "max_hold_s", "max_journey_s"),
        )
    if not rows:
        raise InfeasibleError(
            f"no variant reaches {cycles} cycles an hour"
            + f" with a max_fleet of {fleet}" * bool(fleet)
            + f"; the most is {max(most.values())}.\n"
            "Ask for fewer, or leave out --cycles.",
            ("cycles_per_hour", *["max_fleet"] * bool(fleet)),
        )
    short = {level: variants - sum(row.level == level for row in rows) for level in most}
    return [
        f"Under {level}, {count:,} of {variants:,} variants cannot run {cycles} cycles an hour and "
        "are left out."
        for level, count in short.items()
        if count
    ]
