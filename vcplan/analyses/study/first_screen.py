"""A study's answer for a client who has one minute."""

from collections.abc import Iterator, Sequence

from vcplan.analyses.study import provisos, today_page
from vcplan.analyses.study.advice import busiest_section, clearly_quicker, left_out_of
from vcplan.analyses.study.all_stop import expresses
from vcplan.analyses.study.drawn_stops import service_map
from vcplan.analyses.study.findings import Findings
from vcplan.analyses.study.level_steps import level_steps
from vcplan.analyses.study.losers import losers
from vcplan.analyses.study.proposal import Offer, Proposal
from vcplan.analyses.study.today import Baseline
from vcplan.model.service import services_of
from vcplan.report.blocks import (
    Block,
    Bullets,
    Cautions,
    Heading,
    Headline,
    KeyFigure,
    KeyFigures,
    Paragraph,
    SideBySide,
    SmallPrint,
)
from vcplan.report.words import counted, level_title, listed, per_hour, sentence, trains_an_hour

_TRIP = (
    "A trip is timed as passengers feel it, with waiting and changing weighted (generalized "
    "travel time)."
)
_HEADWAY = (
    "A headway is the least time between two trains, and a buffer the spare time added to it. "
    "Each row is held against the one above, in seconds for one of each train."
)


def first_screen(findings: Findings, caveats: Sequence[str] = ()) -> list[Block]:
    """`caveats` are those of the search that found the plans."""
    proposal, today = Proposal.of(findings), findings.today
    cautions = [*filter(None, [findings.caveat]), *caveats, *_cautions(findings, proposal)]
    several = len(findings.levels) > 1
    steps = level_steps(findings)
    levels: list[Block] = [
        Heading("What each signalling level adds" if several else "What the line can carry"),
        steps,
        *[SmallPrint(_HEADWAY)] * (len(steps.rows) > 1),
    ]
    return [
        Headline(headline(findings, proposal)),
        *([Paragraph(_with_more_trains(findings, today))] if today else []),
        *([Cautions(cautions)] if cautions else []),
        service_map(findings.corridor, proposal.offer.timetable, _caption(findings, proposal)),
        _key_figures(findings, proposal),
        SmallPrint(" ".join(_terms(findings, proposal))),
        SideBySide(levels, [Heading("Who loses"), Bullets(losers(findings, proposal))]),
    ]


def headline(findings: Findings, proposal: Proposal) -> str:
    offer, against = proposal.offer, proposal.against
    trains = per_hour(offer.trains_per_hour) + " each way" * findings.patterns.rules.round_trips
    if proposal.row is None:
        return (
            f"Keep today's timetable of {trains}: no plan was found that does better without "
            "more trains."
        )
    under = f"under {level_title(proposal.row.level)}"
    if not findings.today or not against:
        action, other = f"Run {trains} {under}", "in the base service"
    elif offer.trains_per_hour == against.trains_per_hour:
        action, other = f"Run today's {trains} to a new timetable {under}", "today"
    else:
        action, other = f"Run {trains} {under}, not today's {against.trains_per_hour:.3g}", "today"
    text = f"{action}: the average trip takes {offer.travel.mean_min:.1f} min"
    if against is None or proposal.more_min is None:
        return f"{text}."
    if f"{offer.travel.mean_min:.1f}" == f"{against.travel.mean_min:.1f}":
        return f"{text}, as {other}."
    return f"{text}, against {against.travel.mean_min:.1f} min {other}."


def _with_more_trains(findings: Findings, today: Baseline) -> str:
    """The other of the two answers."""
    row = findings.best
    score = row.outcome.score
    plan = f"{trains_an_hour(score)} under {level_title(row.level)}"
    trip = f"an average trip of {score.travel.mean_min:.1f} min"
    if not today.is_beaten_by(score.travel):
        return (
            f"If the number of trains is free, the study's choice is {plan}. With {trip}, that is "
            "no better for passengers than today's service."
        )
    if score.trains_per_hour <= today.cycle.trains_per_hour:
        return (
            f"If the number of trains is free, the study's choice is still only {plan}, for {trip}."
        )
    sets = f" and {counted(score.fleet, 'train set')}" if score.fleet else ""
    return (
        f"If more trains can be had, run {plan}{sets}, for {trip}. The study does not say whether "
        "there are trains, staff or passengers for that."
    )


def _cautions(findings: Findings, proposal: Proposal) -> Iterator[str]:
    offer, against, today = proposal.offer, proposal.against, findings.today
    if pairs := offer.travel.unreachable_pairs:
        yield (
            f"This service leaves {counted(pairs, 'pair')} of stations with no journey, which the "
            "average trip leaves out."
        )
    if against and proposal.more_min is None:
        other = "Today's service" if today else "The base service"
        yield (
            f"{other} leaves {counted(against.travel.unreachable_pairs, 'pair')} of stations with "
            "no journey, so the two average trips cannot be compared."
        )
    if against and not today and clearly_quicker(against.travel, offer.travel):
        yield (
            f"The base service is better for passengers, with {per_hour(against.trains_per_hour)}. "
            "This plan was not chosen for its travel time alone."
        )
    yield from _all_stop(findings)
    if today:
        yield from today_page.conflicts(findings, today)
        yield from provisos.untypical_trains(today)
    yield from provisos.from_the_files(findings)


def _all_stop(findings: Findings) -> Iterator[str]:
    """If it beats the best plan: with as many trains, or else with as many as fit."""
    best, plain = findings.best.outcome, findings.all_stop
    services = services_of(findings.corridor, findings.patterns)
    if not plain or not expresses(findings.corridor, services, best.stops):
        return
    scores = (plain.alike,) if findings.cycles else (plain.alike, plain.highest)
    if score := next((s for s in scores if clearly_quicker(s.travel, best.score.travel)), None):
        plan = f"the plan with {trains_an_hour(best.score)}" if findings.today else "this plan"
        text = (
            f"A simpler service beats {plan}: if every train stops everywhere{left_out_of(plain)}, "
            f"the average trip takes {score.travel.mean_min:.1f} min at {trains_an_hour(score)}."
        )
        if findings.plainer_level:
            level, score = findings.plainer_level
            text += (
                f" That does not need {level_title(findings.best.level)}: under "
                f"{level_title(level)} it takes {score.travel.mean_min:.1f} min at "
                f"{trains_an_hour(score)}."
            )
        yield text


def _caption(findings: Findings, proposal: Proposal) -> str:
    if proposal.row is None:
        return "Today's service"
    how_often = f"Each train runs every {proposal.row.outcome.period_s / 60:.3g} min."
    if any(train.return_stops is not None for train in findings.patterns.trains):
        return how_often  # a description is of the way out alone
    return sentence(f"{how_often} {findings.described(proposal.row)}")


def _key_figures(findings: Findings, proposal: Proposal) -> KeyFigures:
    offer, against = proposal.offer, proposal.against
    each_way = " each way" * findings.patterns.rules.round_trips
    formats = {
        f"Trains an hour{each_way}": ".3g",
        "Average trip (min)": ".1f",
        "Train sets in service": "d",
        "Energy (kWh an hour)": ",.0f",
    }
    others = _numbers(against, proposal.more_min is not None) if against else [None] * len(formats)
    figures = [
        _figure(title, value, other, formats[title])
        for title, value, other in zip(formats, _numbers(offer), others, strict=True)
        if value
    ]
    whose_other = ("Today" if findings.today else "Base") if against else ""
    return KeyFigures(figures, "This plan" if proposal.row else "Today", whose_other)


def _numbers(offer: Offer, with_trip: bool = True) -> list[float | None]:
    trip_min = offer.travel.mean_min if with_trip else None
    return [offer.trains_per_hour, trip_min, offer.fleet, offer.energy_kwh_per_hour]


def _figure(title: str, value: float, other: float | None, spec: str) -> KeyFigure:
    if not other:
        return KeyFigure(title, format(value, spec))
    more = value / other - 1
    change = f"{more:+.0%}" if abs(more) > 0.005 else ""
    return KeyFigure(title, format(value, spec), format(other, spec), change)


def _terms(findings: Findings, proposal: Proposal) -> Iterator[str]:
    row, today = proposal.row, findings.today
    yield _TRIP
    yield from provisos.assumed_values(findings)
    yield from provisos.on_the_signalling(findings, row) if row else ()
    if row and (sections := list(busiest_section(findings, row.outcome.score))):
        yield from ("Trains an hour count every train on the line.", *sections)
    if today is None:
        if row and proposal.against:
            yield (
                "The base service is the same trains with every stop that they may make, also "
                f"under {level_title(row.level)}."
            )
        return
    if today.cycle.when:
        yield f"Today's trains are those of {today.cycle.when}."
    if row:
        yield from today_page.train_km(findings, today, row.level)
        yield f"This plan's times are in timetable-same-trains-{row.level}.csv."
    if row and today.is_uneven:
        yield (
            f"Today's trip is {today.travel.mean_min:.1f} min as timetabled, and is shown here "
            "at the running times that plans are given."
        )
    known = ["fleet"] * bool(today.fleet) + ["energy"] * bool(today.energy_kwh_per_hour)
    if known:
        verb = "are" if known[1:] else "is"
        yield f"Today's {listed(known)} {verb} worked out from the timetable, not measured."
