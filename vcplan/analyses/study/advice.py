"""The conclusions of a study, in full sentences."""

from collections.abc import Iterator
from itertools import groupby, pairwise

from vcplan.analyses.study import energy_advice, fleet_page
from vcplan.analyses.study.all_stop import AllStop, expresses
from vcplan.analyses.study.findings import Findings, VariantRow
from vcplan.analyses.study.records import load_records
from vcplan.model.base import HOUR_S
from vcplan.model.mirror import out_index, return_name
from vcplan.model.service import services_of
from vcplan.planning.schedule import cycles_at
from vcplan.report.words import (
    counted,
    leg_in_words,
    level_title,
    listed,
    percent,
    sentence,
    trains_an_hour,
)
from vcplan.running.run import Path
from vcplan.scoring.score import AS_GOOD, Score, TravelTime, recommended

_MOST_LEVELS = 3  # with more, the table tells of each, and the sentences of the best
_MOST_LEGS = 3  # that are named where a train is slowed
_FEW_CYCLES = 3
_MOST_NAMES = 12  # of stations, in the sentence on who stops where


def answers(findings: Findings) -> Iterator[str]:
    levels, many = findings.levels, len(findings.levels) > _MOST_LEVELS
    advised = {row.level: row for row in findings.recommended}
    for level in [findings.best.level] if many else levels:
        parts = (
            [*advice(findings, advised[level])]
            if level in advised
            else [_too_many(findings, level)]
        )
        yield " ".join([*parts, *_other_frequencies(findings, level, advised.get(level))])
    yield from plainer_services(findings)
    for before, after in pairwise((levels[0], levels[-1]) if many else levels):
        yield " ".join([*_like_for_like(findings, before, after), _gain(findings, before, after)])
    if energy := " ".join(energy_advice.sentences(findings)):
        yield energy


def advice(findings: Findings, row: VariantRow) -> Iterator[str]:
    score = row.outcome.score
    text = (
        f"Under {level_title(row.level)}, run {trains_an_hour(score)} (variant {row.name}, "
        f"{_cycles(row.outcome.period_s)}) at {score.occupancy:.0%} occupancy"
    )
    if score.gtt_min is None:
        pairs = counted(score.travel.unreachable_pairs, "pair")
        yield f"{text}, leaving {pairs} of stations with no journey."
        yield f"The other pairs take {score.travel.mean_min:.1f} min of generalized travel time."
    else:
        yield f"{text}, for a generalized travel time of {score.gtt_min:.1f} min."
    yield from fleet_page.sentences(findings, row)
    yield from busiest_section(findings, score)
    yield from fleet_page.binding_stretch(findings, row)
    yield from _skips(findings, row)
    yield from slowed(findings, row)
    if closed := closed_stations(findings, row):
        yield sentence(f"No train calls at {closed}")
    if loads := load_records(findings, row):
        load = max(loads, key=lambda load: (load["load_factor"] or 0, load["passengers"]))
        start, end = load["from_name"], load["to_name"]
        seats = f" on {load['seats']:,} seats" if load["seats"] else ""
        yield (
            f"The fullest train is {load['train']} from {start} to {end}, with "
            f"{load['passengers']:,.0f} passengers{seats}."
        )


def plainer_services(findings: Findings) -> Iterator[str]:
    """Beside the best plan: the base if it has an express, and all-stop."""
    row = findings.best
    services, score = services_of(findings.corridor, findings.patterns), row.outcome.score
    base, parts = findings.row(row.level, findings.base), []
    if (
        base
        and base is not row
        and (fast := expresses(findings.corridor, services, base.outcome.stops))
    ):
        was = base.outcome.score
        parts.append(
            f"With every stop that the pattern file allows (variant {base.name}, in which "
            f"{listed(fast)} still {'passes' if len(fast) == 1 else 'pass'} stations), "
            f"{trains_an_hour(was)} take {_time(was)}."
        )
    plain = findings.all_stop
    if plain and expresses(findings.corridor, services, row.outcome.stops):
        alike, highest = plain.alike, plain.highest
        verb = (
            "beats the recommendation, with"
            if clearly_quicker(alike.travel, score.travel)
            else "takes"
        )
        parts.append(
            f"All-stop, in which every train stops everywhere{left_out_of(plain)}, {verb} "
            f"{_time(alike)} at {trains_an_hour(alike)}"
            + (f", with {counted(alike.fleet, 'set')}." if alike.fleet else ".")
        )
        if highest != alike:
            parts.append(f"It can run {trains_an_hour(highest)}, at {_time(highest)}.")
    if parts:
        under = f"Plainer services under {level_title(row.level)}. " * (len(findings.levels) > 1)
        yield under + " ".join(parts)


def left_out_of(plain: AllStop) -> str:
    names = listed(plain.left_out)
    return f" (without {names}, too long for the platforms)" if names else ""


def closed_stations(findings: Findings, row: VariantRow) -> str:
    stations = findings.corridor.stations
    return listed([stations[k].label for k in row.outcome.closed(findings.corridor)])


def difference(score: Score, other: Score) -> str:
    """What the one costs or saves passengers against the other."""
    if score.gtt_min is None or other.gtt_min is None:
        return f"takes {_time(score)}"
    more_min = score.gtt_min - other.gtt_min
    if abs(more_min) < 0.05:
        return f"takes about as long, {score.gtt_min:.1f} min"
    verb = "costs" if more_min > 0 else "saves"
    share = abs(more_min) / other.gtt_min
    amount = f"{abs(more_min):.1f} min ({share:.1%})"
    return f"takes {score.gtt_min:.1f} min, which {verb} passengers {amount}"


def _time(score: Score) -> str:
    unreachable, mean_min = score.travel
    apart = f" ({counted(unreachable, 'pair')} with no journey left out)" if unreachable else ""
    return f"{mean_min:.1f} min{apart}"


def busiest_section(findings: Findings, score: Score) -> Iterator[str]:
    """If no section sees all the trains, their number overstates the frequency."""
    services = services_of(findings.corridor, findings.patterns)
    most = max(sum(s.first <= own.first < s.last for s in services) for own in services)
    if most < len(services):
        yield f"The busiest section carries {score.trains_per_hour * most / len(services):.3g}."
    ways = range(min(s.first for s in services), max(s.last for s in services))
    counts = [sum(s.first <= k < s.last for s in services) for k in ways]
    if min(counts) < most:
        fewest = score.trains_per_hour * min(counts) / len(services)
        yield f"As some trains run part-way, the quietest section has {fewest:.3g}."


def _skips(findings: Findings, row: VariantRow) -> Iterator[str]:
    """The expresses, and what the other trains skip if that is quickly said."""
    stations = findings.corridor.stations
    services = services_of(findings.corridor, findings.patterns)
    closed = row.outcome.closed(findings.corridor)
    skipped = {
        service.name: [stations[k].label for k in service.optional if k not in (*stops, *closed)]
        for service, stops in zip(services, row.outcome.stops, strict=True)
    }
    passing = expresses(findings.corridor, services, row.outcome.stops)
    fixed = [s.name for s in services if s.name in passing and not s.optional]
    back = [own.name for own in findings.detail(row).paths[len(services) :] if _passes(own)]
    back = [name for name in back if name not in map(return_name, passing)]
    if back:
        verb = "passes" if len(back) == 1 else "pass"
        yield f"{listed(back)} {verb} some stations, as return_stops says."
    elif not passing:
        yield f"Every train stops everywhere{' on its way' if closed else ''}."
    if fixed:
        verb = "passes" if len(fixed) == 1 else "pass"
        yield f"{listed(fixed)} {verb} some stations, as the pattern file says."
    if 0 < sum(map(len, skipped.values())) <= _MOST_NAMES:
        yield sentence("; ".join(f"{name} skips {listed(s)}" for name, s in skipped.items() if s))
    elif any(skipped.values()):
        yield sentence(findings.described(row))


def _passes(path: Path) -> bool:
    way, calls = range(path.run.first, path.run.last + 1), path.run.stops
    served = {stop.station for stop in calls if stop.boarding}
    return any(k in way and k not in served for k in path.corridor.passenger_stations)


def slowed(findings: Findings, row: VariantRow) -> Iterator[str]:
    names = [station.label for station in findings.corridor.stations]
    for train, group in groupby(row.outcome.arrangement.slowings, key=lambda own: own.train):
        legs = list(group)
        speeds = [
            f"{own.cruise_kmh:g} km/h {leg_in_words(names, own.start, own.end)}" for own in legs
        ]
        where = listed(speeds)
        if len(legs) > _MOST_LEGS:
            ends_kmh = dict.fromkeys(
                f"{end(own.cruise_kmh for own in legs):g}" for end in (min, max)
            )
            where = f"{'–'.join(ends_kmh)} km/h on {len(legs)} legs"
        lost_s = sum(own.lost_s for own in legs)
        path = next(path for path in findings.detail(row).paths if path.name == train)
        held_s = sum(
            hold.hold_s
            for hold in findings.detail(row).schedule.holds()
            if hold.train == train
            and path.run.first < out_index(path.corridor, hold.station) < path.run.last
        )
        held = f", and held for {held_s:.0f} s more" * (held_s >= 1)
        yield f"{train} is slowed to {where}, which costs it {lost_s:.0f} s{held}."


def _other_frequencies(findings: Findings, level: str, advised: VariantRow | None) -> Iterator[str]:
    """The most trains, and the lowest travel time if that was not what was asked for."""
    highest = findings.highest(level)
    if advised is None:
        return
    score = advised.outcome.score
    if highest.outcome.score.trains_per_hour <= score.trains_per_hour:
        limited = findings.patterns.require.max_fleet is not None
        # With so few cycles, the shortest one promises far more than the next whole number gives.
        whole = " in whole cycles an hour" * (score.applied_cycles < _FEW_CYCLES)
        among = ", with any of the stops studied" * findings.searched
        yield f"No more of these trains fit{' the line and that fleet' * limited}{whole}{among}."
    else:
        among = " with the stops studied" * findings.searched
        yield f"The most of these trains that fit{among} is {_described(findings, highest, score)}."
    quickest = recommended(findings.table_of(level), lambda row: row.outcome.score, "travel-time")
    if quickest is not highest and clearly_quicker(quickest.outcome.score.travel, score.travel):
        yield f"The best for passengers is {_described(findings, quickest, score)}."


def _described(findings: Findings, row: VariantRow, against: Score) -> str:
    score = row.outcome.score
    sets = f", {counted(score.fleet, 'set')}" if score.fleet else ""
    plan = f"variant {row.name}{sets}: {findings.described(row)}"
    return f"{trains_an_hour(score)} ({plan}); it {difference(score, against)}"


def _too_many(findings: Findings, level: str) -> str:
    return (
        f"Under {level_title(level)}, no variant runs {counted(findings.cycles or 0, 'cycle')} an "
        f"hour; the most that fit is {trains_an_hour(findings.highest(level).outcome.score)}."
    )


def _like_for_like(findings: Findings, before: str, after: str) -> Iterator[str]:
    """At the frequencies advised for the two levels, or else the highest that both reach."""
    old, new = (
        {row.outcome.period_s: row.outcome.score for row in findings.table_of(level)}
        for level in (before, after)
    )
    shared_s = sorted(old.keys() & new.keys(), reverse=True)
    advised_s = {r.outcome.period_s for r in findings.recommended if r.level in (before, after)}
    for period_s in [own for own in shared_s if own in advised_s] or shared_s[-1:]:
        yield (
            f"At {trains_an_hour(old[period_s])}, the best plan takes "
            f"{_time(old[period_s])} under {level_title(before)} and "
            f"{_time(new[period_s])} under {level_title(after)}."
        )


def _gain(findings: Findings, before: str, after: str) -> str:
    gain, trains = findings.gain(before, after), len(findings.patterns.trains)
    old, new = (trains * findings.capacities[level].cycles_per_hour for level in (before, after))
    old_s, new_s = (findings.capacities[level].cycle_s for level in (before, after))
    text = f"From {level_title(before)} to {level_title(after)}, the shortest cycle"
    if abs(gain.share) < 5e-4:
        return f"{text} stays at {old_s:.1f} s, or {old:.1f} trains an hour."
    text += (
        f" goes from {old_s:.1f} to {new_s:.1f} s, or from {old:.1f} to {new:.1f} trains an hour "
        f"({percent(gain.share)})."
    )
    if abs(gain.buffers_s) < 0.5:
        return f"{text} That is all due to the headways: the buffers stay the same."
    bare = f"without any buffers the gain is {percent(gain.bare_share)}."
    if min(gain.buffers_s, gain.headways_s) < 0:
        return f"{text} The two plans differ in the buffers that they need; {bare}"
    return (
        f"{text} Shorter headways save {gain.headways_s:.1f} s and waived buffers "
        f"{gain.buffers_s:.1f} s; {bare}"
    )


def clearly_quicker(travel: TravelTime, other: TravelTime) -> bool:
    return travel.allowing(AS_GOOD) < other


def _cycles(period_s: float) -> str:
    if cycles := cycles_at(period_s):
        return counted(cycles, "cycle")
    return f"one cycle every {period_s / HOUR_S:g} hours"
