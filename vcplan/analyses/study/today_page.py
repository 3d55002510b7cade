"""What a study says against today's service."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from vcplan.analyses.study.all_stop import expresses
from vcplan.analyses.study.changes import FELT_MIN, longest_lost_ride
from vcplan.analyses.study.drawn_stops import service_map
from vcplan.analyses.study.findings import Findings, VariantRow
from vcplan.analyses.study.today import Baseline
from vcplan.analyses.study.today_records import (
    best_level,
    same_trains_record,
    same_trains_timetable,
    same_trains_travel,
    station_records,
    today_record,
)
from vcplan.model.service import services_of
from vcplan.report.blocks import Block, Bullets, Figure, Folded, Heading, Paragraph, TextTable
from vcplan.report.figures.bars import bars
from vcplan.report.figures.heat_map import heat_map
from vcplan.report.figures.time_distance import time_distance
from vcplan.report.tables import shown
from vcplan.report.words import (
    capitalised,
    counted,
    level_title,
    listed,
    minutes,
    per_hour,
    percent,
    sentence,
)
from vcplan.scoring.score import AS_GOOD, TravelTime

_TITLE = "Against today's service"
_MOST_NAMED = 3  # stations that gain most, and that lose most
_MOST_STEPS = 2  # from level to level; with more, the table tells of each


def brief(findings: Findings, today: Baseline) -> list[Block]:
    return [Heading(_TITLE), table(findings, today), *map(Paragraph, answers(findings, today))]


def in_full(findings: Findings, today: Baseline) -> list[Block]:
    blocks: list[Block] = [
        Heading(_TITLE),
        Bullets(list(answers(findings, today))),
        table(findings, today),
        Paragraph(_basis(findings)),
    ]
    level = best_level(findings, today)
    if row := findings.same_trains[level]:
        stations = [
            r for r in station_records(findings, today, level) if r["change_min"] is not None
        ]
        names, changes = ([own[key] for own in stations] for key in ("station_name", "change_min"))
        plan = f"the plan under {level_title(level)}"
        columns = {
            "station_name": ("Station", ""),
            "today_calls_per_hour": ("Calls an hour today", ".3g"),
            "calls_per_hour": ("In the plan", ".3g"),
            "change_min": ("Change (min)", "+.1f"),
        }
        by_pair = heat_map(today.corridor, findings.detail(row).minutes, today.levelled_min)
        blocks += [
            Figure(
                f"Who gains and who loses with {plan}; left is quicker",
                bars(names, changes, "Change in generalized travel time (min)"),
            ),
            Folded(
                "The change by station", [shown(station_records(findings, today, level), columns)]
            ),
            Folded("The change by station pair", [Figure("Blue is quicker than today", by_pair)]),
        ]
    drawn: list[Block] = [
        service_map(today.corridor, today.cycle.timetable, "Today's stops"),
        Figure("Today's time–distance diagram", time_distance(today.paths, None)),
    ]
    return [*blocks, Folded("Today's trains", drawn)]


def table(findings: Findings, today: Baseline) -> TextTable:
    now = today_record(today)
    rows = [["Today", *_service(now), minutes(today.gtt_min), "", "", ""]]
    if today.is_uneven and any(findings.same_trains.values()):
        rows.append(
            ["Today, levelled", *_service(now), minutes(now["levelled_gtt_min"]), "", "", ""]
        )
    for level in findings.levels:
        plan = same_trains_record(findings, today, level)
        title = capitalised(level_title(level))
        changes = ["as today", "", ""]
        if findings.same_trains[level]:
            shares = (f"{plan[key]:.0%}" for key in ("share_gaining", "share_losing"))
            changes = [f"{plan['change_min']:+.1f}", *shares]
        rows.append([title, *_service(plan), minutes(plan["gtt_min"]), *changes])
    head = ["With no more\ntrains", "Trains\nan hour", "Train-km\nan hour", "GTT\n(min)"]
    return TextTable([*head, "Change\n(min)", "Trips\nquicker", "Trips\nslower"], rows)


def answers(findings: Findings, today: Baseline) -> Iterator[str]:
    yield " ".join(_today(findings, today))
    levels, best = findings.levels, best_level(findings, today)
    if not findings.same_trains[best]:
        under = "under any of these levels" if levels[1:] else f"under {level_title(best)}"
        yield f"With no more trains, no plan found beats it {under}: keep today's timetable."
    else:
        # The first level stands for what a new timetable alone would give.
        for level in dict.fromkeys((levels[0], best)):
            yield " ".join(_plan(findings, today, level))
            if findings.same_trains[level]:
                yield " ".join(_who_gains(findings, today, level))
    steps = list(pairwise(levels))
    if findings.same_trains[best]:
        for before, after in steps if len(steps) <= _MOST_STEPS else [(levels[0], levels[-1])]:
            yield _step(findings, today, before, after)
    yield from _with_more_trains(findings, today)


def _today(findings: Findings, today: Baseline) -> Iterator[str]:
    cycle, (unreachable, mean_min) = today.cycle, today.travel
    when = f" ({cycle.when})" if cycle.when else ""
    apart = f", leaving out {counted(unreachable, 'pair')} with no journey" if unreachable else ""
    yield (
        f"Today's service{when} has {per_hour(cycle.trains_per_hour)}, and a generalized travel "
        f"time of {mean_min:.1f} min{apart}."
    )
    if today.is_uneven:
        yield (
            f"Levelled, with the running times that plans are given, it is "
            f"{today.levelled.mean_min:.1f} min; every change is counted from that."
        )
    yield from conflicts(findings, today)


def conflicts(findings: Findings, today: Baseline) -> Iterator[str]:
    if failing := [level_title(level) for level in findings.levels if today.conflicts[level]]:
        yield (
            f"As modelled, today's service has conflicts under {listed(failing)}. It runs every "
            "day, so an assumption may be wrong; the notes say which binds."
        )


def _plan(findings: Findings, today: Baseline, level: str) -> Iterator[str]:
    if not (row := findings.same_trains[level]):
        yield f"Under {level_title(level)}, no plan with no more trains beats it."
        return
    plan = same_trains_record(findings, today, level)
    yield (
        f"Under {level_title(level)}, the best plan with no more trains runs "
        f"{per_hour(plan['trains_per_hour'])} (variant {row.name}) and "
        f"{_against(row.outcome.score.travel, today.levelled)}."
    )
    yield from train_km(findings, today, level)
    yield from _plainer(findings, row)


def train_km(findings: Findings, today: Baseline, level: str) -> Iterator[str]:
    """As many trains need not run as far."""
    plan, now = same_trains_record(findings, today, level), today_record(today)
    if abs(more := plan["train_km_per_hour"] / now["train_km_per_hour"] - 1) > 0.02:
        change = f"{abs(more):.0%} {'more' if more > 0 else 'fewer'}"
        yield f"The plan runs {change} train-km than today."


def _who_gains(findings: Findings, today: Baseline, level: str) -> Iterator[str]:
    plan = same_trains_record(findings, today, level)
    stations = [r for r in station_records(findings, today, level) if r["change_min"] is not None]
    stations.sort(key=lambda record: record["change_min"])
    gaining = [own for own in stations if own["change_min"] <= -FELT_MIN]
    losing = [own for own in stations[::-1] if own["change_min"] >= FELT_MIN]
    yield f"{plan['share_gaining']:.0%} of trips get quicker and {plan['share_losing']:.0%} slower."
    if gaining:
        yield sentence(f"The most is gained at {_named(gaining)}")
    if losing:
        yield sentence(f"The most is lost at {_named(losing)}")
    elif plan["share_losing"]:
        yield "The slower trips do not outweigh the others at any station."
    planned = same_trains_timetable(findings, today, level)
    if ride := longest_lost_ride(today.corridor, today.cycle.timetable, planned):
        origin, destination = (today.corridor.stations[k].label for k in ride.stations)
        yield (
            f"The quickest train from {origin} to {destination} takes {ride.after_min:.0f} min, "
            f"against {ride.before_min:.0f} today."
        )


def _plainer(findings: Findings, row: VariantRow) -> Iterator[str]:
    """How much of the gain needs no skipped stop."""
    services = services_of(findings.corridor, findings.patterns)
    base, score = findings.row(row.level, findings.base), findings.base_as_often.get(row.level)
    if not expresses(findings.corridor, services, row.outcome.stops):
        yield "Every train stops everywhere on its way."
        return
    yield sentence(findings.described(row))
    if base and score and score.gtt_min is not None and base.name != row.name:
        fixed = expresses(findings.corridor, services, base.outcome.stops)
        what = (
            "every stop that the pattern file allows"
            if fixed
            else "every train stopping everywhere"
        )
        yield f"With {what}, today's number of trains would take {score.gtt_min:.1f} min."


def _step(findings: Findings, today: Baseline, before: str, after: str) -> str:
    old, new = (same_trains_travel(findings, today, level) for level in (before, after))
    text = f"At today's number of trains, {level_title(after)}"
    if new.allowing(AS_GOOD) >= old:
        return f"{text} adds nothing worth having to {level_title(before)}."
    if today.conflicts[before] and not findings.same_trains[before]:
        return (
            f"{text} makes room for that plan, where {level_title(before)} as modelled would not "
            "even carry today's trains. If the real signalling does carry them, the gain comes "
            "from the timetable alone."
        )
    return (
        f"{text} saves a further {old.mean_min - new.mean_min:.1f} min over {level_title(before)}."
    )


def _with_more_trains(findings: Findings, today: Baseline) -> Iterator[str]:
    row, trains = findings.best, today.cycle.trains_per_hour
    score = row.outcome.score
    if not today.is_beaten_by(score.travel):
        yield (
            f"The plan recommended below, with {per_hour(score.trains_per_hour)}, is no better for "
            f"passengers than today's: it {_against(score.travel, today.levelled)}."
        )
    elif score.trains_per_hour > trains:
        yield (
            f"If the number of trains is free, the best plan is under {level_title(row.level)}. It "
            f"runs {per_hour(score.trains_per_hour)}, {score.trains_per_hour / trains:.1f} times "
            f"today's, and {_against(score.travel, today.levelled)}. Nothing here says that there "
            "are trains, staff or passengers for that."
        )


def _basis(findings: Findings) -> str:
    demand = (
        "the demand that was given" if findings.demand_given else "today's calls at each station"
    )
    return (
        f"Generalized travel time (GTT) is the mean journey as passengers feel it, weighted by "
        f"{demand}. A trip counts as quicker or slower from {FELT_MIN:g} min. Plans run with a "
        f"{findings.patterns.rules.supplement:.0%} supplement on every leg. So that no gain comes "
        "from that alone, changes are counted from today's service levelled to the same running "
        "times. Each level's plan is written as timetable-same-trains-<level>.csv, which delays "
        "and bottlenecks take."
    )


def _against(travel: TravelTime, today: TravelTime) -> str:
    text = f"takes {travel.mean_min:.1f} min"
    if travel.unreachable_pairs != today.unreachable_pairs:
        return f"{text}, with {counted(travel.unreachable_pairs, 'pair')} left without a journey"
    change_min = travel.mean_min - today.mean_min
    if abs(change_min) < 0.05:
        return f"{text}, as today"
    more = f"{abs(change_min):.1f} min {'more' if change_min > 0 else 'less'}"
    return f"{text}, {more} than today ({percent(change_min / today.mean_min)})"


def _named(stations: list[dict[str, Any]]) -> str:
    named = (f"{own['station_name']} ({own['change_min']:+.1f} min)" for own in stations)
    return listed(list(named)[:_MOST_NAMED])


def _service(record: dict[str, Any]) -> list[str]:
    return [f"{record['trains_per_hour']:.3g}", f"{record['train_km_per_hour']:,.0f}"]
