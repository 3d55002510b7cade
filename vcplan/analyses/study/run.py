"""The main job: every variant under every level, ranked."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from vcplan.analyses.common.arguments import Progress
from vcplan.analyses.common.hour import WrittenCycle
from vcplan.analyses.common.workers import cores
from vcplan.analyses.study.all_stop import all_stop
from vcplan.analyses.study.comparison import Comparison
from vcplan.analyses.study.crew import Assessors, Crew, railway_notes
from vcplan.analyses.study.findings import (
    Findings,
    VariantRow,
    caveats,
    ranked,
    shortest_of,
    why_not_every_frequency,
)
from vcplan.analyses.study.names import VariantNames
from vcplan.analyses.study.shortlist import most_planned, shortlist
from vcplan.analyses.study.today import Baseline
from vcplan.model.base import HOUR_S
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InfeasibleError
from vcplan.model.limits import MAX_VARIANTS
from vcplan.model.patterns import Patterns
from vcplan.model.service import Service
from vcplan.planning.deadline import Deadline
from vcplan.planning.requirements import Requirements, Variant
from vcplan.planning.schedule import cycles_at
from vcplan.planning.variants import count_variants
from vcplan.report.words import large_number, listed
from vcplan.running.profile import FloatArray
from vcplan.scoring.fleet import train_km_per_hour
from vcplan.scoring.score import Prefer, recommended

_PLANS_PER_WORKER = 100  # fewer do not repay starting a process
_SOLVED_PER_WORKER, _JOINT_PER_WORKER = 10, 3
_MOST_WORKERS = 8
_MORE_TRAIN_KM = 0.06  # than today, that still count as no more trains


@dataclass(frozen=True)
class Brief:
    """What a study is asked for."""

    prefer: Prefer = "travel-time"
    cycles: int | None = None  # an hour, for every variant; by default each runs its most
    limit_s: float = 40.0  # for the search, if there are too many variants to list
    seed: int = 0

    @property
    def period_s(self) -> float | None:
        return None if self.cycles is None else HOUR_S / self.cycles


def run_study(
    corridor: Corridor,
    patterns: Patterns,
    levels: Sequence[str],
    notes: list[str],
    progress: Progress | None = None,
    demand: FloatArray | None = None,
    brief: Brief = Brief(),
    today: WrittenCycle | None = None,
) -> Findings:
    wanted = Requirements(corridor, patterns, levels)
    naming = VariantNames(wanted)
    named = naming.named
    wanted.check_calls()
    notes.extend(wanted.notes())
    assessors = Assessors(corridor, patterns, demand)
    today_s = _as_often_s(corridor, today, wanted.services) if today else None
    notes.extend(railway_notes(assessors, levels[0]))
    most = most_planned(brief.limit_s, len(levels)) if assessors.solve_jointly else MAX_VARIANTS
    if (count := count_variants(wanted)) <= most or 0 < len(naming.listed) <= most:
        names, count = naming.listed, min(count, most)
    elif assessors.solve_jointly:
        asked_s = list(filter(None, (brief.period_s, today_s)))
        found = shortlist(assessors[levels[-1]], wanted, list(named), asked_s, most)
        names = naming.listed or naming.searched(found, {})
        names = {stops: name for stops, name in names.items() if stops in found}
        notes.append(
            f"Each timetable here takes the solver, so the study covers {len(names)} of the "
            f"{large_number(count)} combinations of stops: the named ones, the one with the "
            "shortest cycle found, and those that promise the lowest travel time. Better ones may "
            "exist; a longer --time-limit takes in more."
        )
    else:
        assessors.effort = 0.3  # these cycles are large, and the search has had its time
        found = _searched(assessors, wanted, levels, list(named), brief, today_s, progress)
        names = naming.searched(found, {})
        notes.append(
            f"There are {large_number(count)} combinations of stops, more than the "
            f"{MAX_VARIANTS:,} that can be listed. The study covers {len(names)}: the named ones, "
            f"and those that a search of at most {brief.limit_s:g} s found for each frequency and "
            "for the shortest cycle. Better ones may exist."
        )
    variants = list(names)
    for stops in (stops for stops in named if stops not in names):
        notes.append(f"Variant {named[stops]} does not meet the requirements and is left out.")
    named = {stops: name for stops, name in named.items() if stops in names}

    comparison = _compared(assessors, levels, variants, list(named), brief, today_s, progress)
    rows = [row for level in levels for row in _rows(comparison, level, names, brief)]
    table = [
        VariantRow(names[o.stops], level, o) for level in levels for o in comparison.table(level)
    ]
    if brief.cycles:
        notes.extend(_cannot_run(assessors, rows, table, len(variants), brief.cycles))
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
        searched=count > most,
    )
    if today and today_s:
        findings.today = baseline = Baseline.of(assessors, today, levels, notes)
        for level in levels:
            plan = baseline.best_instead(comparison.no_more_often(level, today_s), most_stops)
            findings.same_trains[level] = (
                VariantRow(names[plan.stops], level, plan) if plan else None
            )
            if plain := comparison.at(level, most_stops, today_s):
                findings.base_as_often[level] = plain.score
    findings.check_compressed()
    return findings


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


def _searched(
    assessors: Assessors,
    wanted: Requirements,
    levels: Sequence[str],
    named: list[Variant],
    brief: Brief,
    today_s: float | None,
    progress: Progress | None,
) -> list[Variant]:
    from vcplan.analyses.study.design import Designer  # loads the solver, which is slow

    deadline, found = Deadline(brief.limit_s), list(filter(wanted.met_by, named))
    asked = [HOUR_S / period_s for period_s in (brief.period_s, today_s) if period_s]
    for number, level in enumerate(levels):
        if progress:
            progress(number, len(levels))
        designer = Designer(assessors, level, wanted, deadline, brief.seed)
        with designer.problem.stage(deadline, 1 / (len(levels) - number)):
            found += designer.front(found, asked)
    if not found:
        raise InfeasibleError(
            "none was found in time.\nRaise --time-limit, or relax the requirements."
        )
    return list(dict.fromkeys(found))


def _compared(
    assessors: Assessors,
    levels: Sequence[str],
    variants: Sequence[Variant],
    named: Sequence[Variant],
    brief: Brief,
    today_s: float | None,
    progress: Progress | None,
) -> Comparison:
    plans, done = len(levels) * len(variants), list[int]()
    per_worker = _SOLVED_PER_WORKER if assessors.need_the_solver else _PLANS_PER_WORKER
    per_worker = _JOINT_PER_WORKER if assessors.solve_jointly else per_worker
    with Crew(assessors, max(1, min(cores(), _MOST_WORKERS, plans // per_worker))) as crew:
        comparison = Comparison(crew, levels, variants)

        def count(items: int) -> None:
            done.append(items)
            if progress:
                progress(min(sum(done), plans), plans)

        crew.on_done = count
        comparison.plan_at_highest(named)
        comparison.compare_frequencies(brief.prefer, brief.period_s, whole=True)
        if brief.period_s:
            comparison.plan_at(brief.period_s, named)
        if today_s:
            comparison.compare_at(today_s, named)
        comparison.adopt_from_plainer_levels()
    return comparison


def _rows(
    comparison: Comparison, level: str, names: Mapping[Variant, str], brief: Brief
) -> list[VariantRow]:
    """Each variant at the frequency asked for, or its highest; the advised one as it is advised."""
    if (advised := comparison.recommended(level, brief.prefer, brief.period_s)) is None:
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
