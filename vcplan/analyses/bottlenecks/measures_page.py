"""The operating measures as a table, and what they come to."""

from collections.abc import Iterator, Sequence
from typing import Any

from vcplan.analyses.bottlenecks.measures import SIGNALLING, TIMETABLE
from vcplan.analyses.bottlenecks.ranking import NO_CHANGE, Replanned
from vcplan.analyses.bottlenecks.works import LOOP, PLATFORM
from vcplan.formats.records import Records
from vcplan.report.blocks import Block, Heading, Paragraph, TextTable
from vcplan.report.tables import shown
from vcplan.report.words import counted, listed, per_hour
from vcplan.scoring.score import AS_GOOD

_FELT_S = 30
_FELT_SHARE = 0.02


def measure_records(ranked: Sequence[Replanned]) -> Records:
    now = next(own for own in ranked if own.measure.name == NO_CHANGE)

    def figures(own: Replanned) -> dict[str, Any]:
        score, capacity = (own.highest.score, own.highest.capacity) if own.highest else (None, None)
        return {
            "trains_per_hour": score and score.trains_per_hour,
            "gtt_min": score and score.gtt_min,
            "same_trains_gtt_min": own.as_often and own.as_often.score.gtt_min,
            **({"fleet": score and score.fleet} if _has_a_fleet(ranked) else {}),
            "cycle_s": capacity and capacity.cycle_s,
            "occupancy": score and score.occupancy,
            "longer_journey_s": score and round(_longer_s(own, now), 1),
            "status": "does not apply"
            if not capacity
            else "optimal"
            if capacity.proven
            else "feasible",
        }

    return [
        {
            "measure": own.measure.name,
            "change": own.measure.text,
            "needs": own.measure.needs,
            "signalling": own.measure.setting and own.measure.setting.level,
            **figures(own),
        }
        for own in ranked
    ]


def blocks(ranked: Sequence[Replanned]) -> list[Block]:
    """Those that do not apply get a sentence."""
    left_out = [f"{own.measure.name} ({own.measure.text})" for own in ranked if not own.highest]
    text = (
        "Each measure is tried alone, at the most whole cycles an hour that "
        "it allows. GTT is generalized travel time: the mean journey as passengers feel it."
        + f" Not tried: {listed(left_out)}."
        * bool(left_out)
    )
    return [Heading("What would help most"), table(ranked), Paragraph(text)]


def table(ranked: Sequence[Replanned]) -> TextTable:
    columns = {
        "measure": ("Measure", ""),
        "change": ("Change", ""),
        "needs": ("Needs", ""),
        "trains_per_hour": ("Trains\nan hour", "g"),
        "gtt_min": ("GTT\n(min)", ".1f"),
        "same_trains_gtt_min": ("With no\nmore trains", ".1f"),
    }
    if _has_a_fleet(ranked):  # with few trains an hour, a gain seldom makes a whole one more
        columns |= {"fleet": ("Train\nsets", "d"), "cycle_s": ("Shortest\ncycle (s)", ".0f")}
    return shown([own for own in measure_records(ranked) if own["signalling"]], columns)


def answers(ranked: Sequence[Replanned]) -> Iterator[str]:
    now = next(own for own in ranked if own.measure.name == NO_CHANGE)
    helping = [own for own in ranked if _beats(own, now)]
    free = next((own for own in helping if own.measure.needs == TIMETABLE), None)
    signalling = next((own for own in helping if own.measure.needs == SIGNALLING), None)
    parts = [f"Planned as it is, the service runs {_result(now, now)}."]
    if free:
        parts.append(
            f"The best change of timetable alone, {_named(free)}, gives {_result(free, now)}."
        )
        parts.extend(_gentler(free, helping, now))
    else:
        parts.append("None of the changes of timetable that were tried helps.")
    if signalling:
        parts.append(
            f"New signalling ({signalling.measure.text}) gives {_result(signalling, now)}."
        )
        if free:
            verdict = "beats" if _beats(signalling, free) else "does not beat"
            parts.append(f"So it {verdict} a change that costs nothing to build.")
    elif any(own.highest and own.measure.needs == SIGNALLING for own in ranked):
        parts.append(
            "New signalling alone adds no train, and saves passengers no time to speak of."
        )
    built = next((own for own in helping if own.measure.name in (LOOP, PLATFORM)), None)
    if built and built is not helping[0]:
        parts.append(f"New track, {_named(built)}, gives {_result(built, now)}.")
    parts.extend(() if built else _more_slack(ranked, now))
    if helping and helping[0] not in (free, signalling):
        parts.append(f"Best of all is {_named(helping[0])}, with {_result(helping[0], now)}.")
    cut_short = [own for own in ranked if own.highest and not own.highest.capacity.proven]
    if cut_short and _has_a_fleet(ranked):
        names = dict.fromkeys(f"“{own.measure.name}”" for own in cut_short)
        parts.append(f"The search was cut short for {listed(list(names))}, so more trains may fit.")
    yield " ".join(parts)


def _more_slack(ranked: Sequence[Replanned], now: Replanned) -> Iterator[str]:
    """The new track that adds no train, but leaves most room."""
    built = [
        (own.highest.score.occupancy, _named(own))
        for own in ranked
        if own.highest and own.measure.name in (LOOP, PLATFORM) and own.period_s == now.period_s
    ]
    if built and now.highest and min(built)[0] < now.highest.score.occupancy - _FELT_SHARE:
        yield (
            f"New track, {min(built)[1]}, adds no whole train an hour, but lowers the occupancy "
            f"from {now.highest.score.occupancy:.0%} to {min(built)[0]:.0%}."
        )


def _has_a_fleet(ranked: Sequence[Replanned]) -> bool:
    return any(own.highest and own.highest.score.fleet for own in ranked)


def _gentler(best: Replanned, helping: Sequence[Replanned], now: Replanned) -> Iterator[str]:
    """Travel time leaves out those who ride on beyond the line, so an express may lose a lot."""
    as_many = [
        own for own in helping if own.measure.needs == TIMETABLE and own.period_s == best.period_s
    ]
    gentlest = min(as_many, key=lambda own: _longer_s(own, now))
    if _longer_s(gentlest, now) + _FELT_S < _longer_s(best, now):
        yield f"With less loss to one train, {_named(gentlest)} gives {_result(gentlest, now)}."


def _beats(one: Replanned, other: Replanned) -> bool:
    """By more trains, or as many in clearly less time."""
    if not (one.highest and other.highest):
        return False
    if one.period_s != other.period_s:
        return one.period_s < other.period_s
    return one.highest.score.travel.allowing(AS_GOOD) < other.highest.score.travel


def _named(own: Replanned) -> str:
    return f"“{own.measure.name}” ({own.measure.text})"


def _result(own: Replanned, now: Replanned) -> str:
    assert own.highest is not None
    score, longer_s = own.highest.score, _longer_s(own, now)
    text = f"{per_hour(score.trains_per_hour)} at {score.travel.mean_min:.1f} min"
    text += f" with {counted(score.fleet, 'train set')}" if score.fleet else ""
    return text + f", though one train takes {longer_s / 60:.1f} min longer" * (longer_s >= _FELT_S)


def _longer_s(own: Replanned, now: Replanned) -> float:
    return max(0.0, *(new - old for new, old in zip(own.journeys_s, now.journeys_s, strict=True)))
