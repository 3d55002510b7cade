"""Where a plan's shortest cycle binds, and how far its own timetable's diagram shows that."""

from collections.abc import Iterator

from vcplan.analyses.study.findings import Findings, VariantRow
from vcplan.headway.switch import SwitchRule
from vcplan.report.figures.binding import BindingPlace
from vcplan.report.words import listed

_MOST_PLACES = 4  # that the text names; the chain's table has them all
_LEAST_SLACK_S = 0.5


def places(findings: Findings, row: VariantRow) -> list[BindingPlace]:
    return [
        BindingPlace(link.headway.at_m, findings.corridor.named(link.headway.station).label)
        for link in findings.detail(row).chain
    ]


def sentences(findings: Findings, row: VariantRow) -> Iterator[str]:
    """The chain is that of the shortest cycle, which is seldom the timetable that is drawn."""
    chain, cycle_s = findings.detail(row).chain, row.outcome.capacity.cycle_s
    yield "A band is the track that a train has claimed and not yet released."
    if not chain:
        return
    links = list(zip(chain, places(findings, row), strict=True))
    told = list(dict.fromkeys(f"{link.headway.manoeuvre} near {at.near}" for link, at in links))
    if len(told) > _MOST_PLACES:
        told[_MOST_PLACES - 1 :] = [f"{len(told) - _MOST_PLACES + 1} more, in the table below"]
    yield (
        f"The dashed lines across the diagram mark what binds in the shortest cycle with these "
        f"stops, of {cycle_s:.0f} s: {'; '.join(told)}."
    )
    if (slack_s := row.outcome.period_s - cycle_s) >= _LEAST_SLACK_S:
        yield (
            f"This timetable's cycle is {slack_s:.0f} s longer and its trains may follow each "
            "other differently, so its bands need not be closest there."
        )
    if any(link.buffer_s for link in chain):
        yield "Buffer time keeps bands apart even where they bind."
    switches = dict.fromkeys(at.near for link, at in links if link.headway.rule == SwitchRule.name)
    if switches:
        yield f"Near {listed(list(switches))} a switch binds, which the bands do not show."
