"""Who is worse off with the proposed service, which a mean hides."""

from collections.abc import Iterator, Sequence

from vcplan.analyses.study.changes import (
    FELT_MIN,
    PairChanges,
    longest_lost_ride,
    quickest_rides_min,
    served,
)
from vcplan.analyses.study.findings import Findings, VariantRow
from vcplan.analyses.study.proposal import Offer, Proposal
from vcplan.report.words import counted, listed, sentence

_MOST_NAMED = 3


def losers(findings: Findings, proposal: Proposal) -> list[str]:
    if proposal.row is None:
        return ["Nobody: the timetable stays as it is."]
    found = list(_closed(findings, proposal))
    if proposal.against:
        found += _slower_trips(findings, proposal.offer, proposal.against)
        found += _lost_rides(findings, proposal.offer, proposal.against)
    found += _slowed(proposal.row)
    if proposal.against:
        return found or [f"Nobody: no trip gets slower by {FELT_MIN:g} min or more."]
    if proposal.row.name == findings.base:
        return found or ["No station loses a stop: every train makes all that it may."]
    return [*found, "This study has no base service to compare the trips with."]


def _closed(findings: Findings, proposal: Proposal) -> Iterator[str]:
    """A station that has no train today loses none."""
    corridor = findings.corridor
    closed = set(corridor.passenger_stations) - served(corridor, proposal.offer.timetable.trains)
    if findings.today:
        closed &= served(corridor, findings.today.cycle.trains)
    if closed:
        names = [corridor.stations[station].label for station in sorted(closed)]
        yield sentence(f"No train stops at {_first_few(names)}")


def _slower_trips(findings: Findings, offer: Offer, against: Offer) -> Iterator[str]:
    changes = PairChanges.between(findings, against.minutes, offer.minutes)
    if not changes.share_losing:
        return
    names = [station.label for station in findings.corridor.stations]
    origin, destination = worst = changes.worst_pair
    yield (
        f"{_share(changes.share_losing)} of trips get slower, and {_share(changes.share_gaining)} "
        f"quicker. {names[origin]} to {names[destination]} loses most: "
        f"+{changes.more_min[worst]:.1f} min."
    )
    by_station = {k: changes.mean_at_min(k) or 0.0 for k in findings.corridor.passenger_stations}
    losing = [
        f"{names[station]} (+{more_min:.1f} min)"
        for station, more_min in sorted(by_station.items(), key=lambda own: -own[1])
        if more_min >= FELT_MIN
    ]
    if losing:
        yield f"Worse off on average: {_first_few(losing)}."


def _lost_rides(findings: Findings, offer: Offer, against: Offer) -> Iterator[str]:
    corridor = findings.corridor
    old, new = (quickest_rides_min(corridor, own.timetable) for own in (against, offer))
    if lost := {frozenset(pair) for pair in old.keys() - new.keys()}:
        verb = "loses its" if len(lost) == 1 else "lose their"
        yield f"{counted(len(lost), 'pair')} of stations {verb} direct train."
    if ride := longest_lost_ride(corridor, against.timetable, offer.timetable):
        origin, destination = (corridor.stations[k].label for k in ride.stations)
        yield (
            f"The quickest train from {origin} to {destination} takes {ride.after_min:.0f} min "
            f"instead of {ride.before_min:.0f}."
        )


def _slowed(row: VariantRow) -> Iterator[str]:
    lost_s: dict[str, float] = {}
    for leg in row.outcome.arrangement.slowings:
        lost_s[leg.train] = lost_s.get(leg.train, 0.0) + leg.lost_s
    if lost_s:
        trains = [
            f"{name} (+{lost_s[name]:.0f} s)"
            for name in sorted(lost_s, key=lambda name: -lost_s[name])
        ]
        yield f"Slowed to keep in step with other trains: {_first_few(trains)}."


def _first_few(items: Sequence[str]) -> str:
    if len(items) <= _MOST_NAMED + 1:
        return listed(items)
    return listed([*items[:_MOST_NAMED], f"{len(items) - _MOST_NAMED} more"])


def _share(share: float) -> str:
    return "1% or less" if 0 < share < 0.01 else f"{share:.0%}"
