"""Which trains each level runs under delays."""

from collections.abc import Iterable, Iterator, Sequence

from vcplan.analyses.common.arguments import Progress
from vcplan.analyses.common.hour import WrittenCycle
from vcplan.analyses.delays.cycle import TimedCycle
from vcplan.analyses.delays.replanned import ReplannedTrains
from vcplan.analyses.delays.subjects import PlannedTrains, Subject, WrittenTrains
from vcplan.analyses.delays.turning import USUAL_TURN_S, SetTurn
from vcplan.analyses.study.assessor import Assessor
from vcplan.analyses.study.brief import Brief
from vcplan.analyses.study.comparison import Comparison
from vcplan.analyses.study.crew import Assessors, Crew
from vcplan.analyses.study.names import VariantNames
from vcplan.analyses.study.outcome import Outcome
from vcplan.analyses.study.railway_assess import RailwayAssessor
from vcplan.analyses.study.run import run_study
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InfeasibleError
from vcplan.model.signalling import VIRTUAL_COUPLING
from vcplan.planning.requirements import Requirements, Variant
from vcplan.planning.schedule import Schedule
from vcplan.report.words import counted, level_title, listed


def planned(
    assessors: Assessors,
    levels: Sequence[str],
    variant: str | None,
    brief: Brief,
    notes: list[str],
    progress: Progress | None,
) -> list[Subject]:
    """The plan that `variants.csv` gives under this name, or else the recommended one."""
    corridor, patterns, demand = assessors.corridor, assessors.patterns, assessors.demand
    if variant is not None:
        wanted = Requirements(corridor, patterns, levels)
        naming = VariantNames(wanted)
        if not wanted.met_by(stops := naming.stops_of(variant)):
            notes.append(f"Variant {variant} does not meet the requirements.")
        alone = _alone(assessors, levels, stops, brief)
        if not alone:
            raise InfeasibleError(
                f"variant {variant} cannot run {brief.cycles} cycles an hour.\nAsk for fewer.",
                ("cycles_per_hour",),
            )
        # Only if it is recommended does a study run it below its highest frequency.
        slower = any(own.period_s > own.capacity.least_period_s for own in alone.values())
        if brief.cycles or not (slower and stops in naming.listed):
            notes.extend(
                f"Under {level}, it cannot run {brief.cycles} cycles an hour."
                for level in levels
                if level not in alone
            )
            return [_subject(assessors[level], variant, own) for level, own in alone.items()]
    found = run_study(corridor, patterns, levels, notes, progress, demand, brief)
    rows = [row for row in found.rows if (row.name == variant if variant else row.recommended)]
    return [_subject(found.assessors[row.level], row.name, row.outcome) for row in rows]


def _subject(assessor: Assessor, variant: str, outcome: Outcome) -> Subject:
    if isinstance(assessor, RailwayAssessor):
        return ReplannedTrains(assessor, variant, outcome)
    schedule = assessor.in_full(outcome).schedule
    assert isinstance(schedule, Schedule)
    return PlannedTrains(assessor.problem.level.name, variant, schedule)


def _alone(
    assessors: Assessors, levels: Sequence[str], stops: Variant, brief: Brief
) -> dict[str, Outcome]:
    """By level, what a study of these stops alone would recommend."""
    comparison = Comparison(Crew(assessors), levels, [stops], [stops])
    comparison.plan_at_highest()
    if brief.period_s:
        comparison.plan_at(brief.period_s)
    else:
        comparison.compare_frequencies(brief.prefer, None, whole=False)
    comparison.adopt_from_plainer_levels()
    found = {own: comparison.recommended(own, brief.prefer, brief.period_s) for own in levels}
    return {level: outcome for level, outcome in found.items() if outcome}


def written(
    corridor: Corridor,
    levels: Sequence[str],
    name: str,
    cycle: WrittenCycle,
    turn_s: float | None,
    notes: list[str],
) -> list[Subject]:
    if cycle.when:
        notes.append(f"The trains from {cycle.when} are taken to repeat; --from and --to set that.")
    subjects: list[Subject] = []
    for level in levels:
        subject = WrittenTrains(corridor, level, name, cycle, turn_s)
        close = subject.planned.too_close()
        coupled = VIRTUAL_COUPLING in levels and any(train.coupled_to for train in cycle.trains)
        if close and coupled and level != VIRTUAL_COUPLING:
            notes.append(f"{level} is left out, as this timetable needs its platoons.")
            continue
        if close:
            notes.append(
                f"Under {level_title(level)}, trains are too close even on time "
                f"({counted(len(close), 'pair')}). They count as having no slack, so real delays "
                "would be higher."
            )
        if subject.misses and not subjects:
            notes.append(f"The stock cannot keep {len(subject.misses)} of the written times.")
        if not subjects:
            notes.extend(_on_the_window(cycle, subject))
            notes.extend(_on_turns(subject.planned, turn_s))
        subjects.append(subject)
    return subjects


def _on_the_window(cycle: WrittenCycle, subject: WrittenTrains) -> Iterator[str]:
    counts = [len(own.trains) for own in cycle.timetable.by_direction().values()]
    if cycle.when and len(set(counts)) > 1:
        yield (
            f"The window has {counted(counts[0], 'train')} out and {counts[1]} back, so some sets "
            "do not go on. One in which the service is regular gives truer figures."
        )
    if pairs := {(own.leader.train, own.follower.train) for own in subject.clashing_repeats}:
        yield (
            "Some trains would meet head-on, or at a platform, only because the window is repeated "
            f"({counted(len(pairs), 'pair')}). No delay passes between them there, and a simulated "
            "hour can show the conflict."
        )


def _on_turns(cycle: TimedCycle, turn_s: float | None) -> Iterator[str]:
    def stations(turns: Iterable[SetTurn]) -> str:
        ends = (cycle.paths[turn.train] for turn in turns)
        return listed(sorted({path.corridor.stations[path.run.last].label for path in ends}))

    usual_s = USUAL_TURN_S if turn_s is None else turn_s
    if taken := [turn for turn in cycle.turns if not turn.written]:
        yield (
            "Without a next_train, each set goes on as the first train that it can, after "
            f"{usual_s:g} s or the station's turn_s ({counted(len(taken), 'turn')}). That takes "
            "the fewest sets; with more, less delay would carry over."
        )
    if shortened := [turn for turn in cycle.turns if turn.shortened]:
        yield (
            f"At {stations(shortened)}, sets turn in less than the usual {usual_s:g} s "
            f"({counted(len(shortened), 'turn')}). They are taken to need all the time that they "
            "have, and pass on every delay; --turn gives the real turning time."
        )
    if short := cycle.too_short():
        yield (
            f"At {stations(short)}, sets have less than their turning time even on time "
            f"({counted(len(short), 'turn')}). They count as having no slack, so real delays would "
            "be higher."
        )
