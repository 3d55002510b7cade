"""What stopping less often saves in energy, and what running more often costs."""

from collections.abc import Iterator

from vcplan.analyses.study.findings import Findings
from vcplan.report.words import level_title, trains_an_hour
from vcplan.scoring.score import Score

_THE_SAME = 0.005


def sentences(findings: Findings) -> Iterator[str]:
    """Of the best plan, if the energy of all its trains is known."""
    row, plain = findings.best, findings.all_stop
    score = row.outcome.score
    if not (kwh := score.energy_kwh_per_hour):
        return
    under = f" under {level_title(row.level)}" * (len(findings.levels) > 1)
    net = "" if (net_kwh := score.net_energy_kwh_per_hour) is None else f", or {net_kwh:,.0f} net"
    yield f"The recommended plan{under} takes {kwh:,.0f} kWh an hour at the wheel{net}."
    # Only the same trains, as often, tell what the stops alone do.
    if plain and not plain.left_out and plain.alike.trains_per_hour == score.trains_per_hour:
        yield from _against("All-stop with as many trains", plain.alike, kwh)
    else:
        base = findings.row(row.level, findings.base)
        if base and base.outcome.stops != row.outcome.stops:
            often = score.trains_per_hour / base.outcome.score.trains_per_hour
            subject = f"Variant {base.name}, with every stop allowed and run as often,"
            yield from _against(subject, base.outcome.score, kwh, often)
    highest = findings.highest(row.level).outcome.score
    if highest.trains_per_hour > score.trains_per_hour:
        yield from _against(f"The plan with {trains_an_hour(highest)}", highest, kwh)


def _against(subject: str, other: Score, kwh: float, scale: float = 1.0) -> Iterator[str]:
    if other.energy_kwh_per_hour is None:
        return
    other_kwh = scale * other.energy_kwh_per_hour
    if abs(more := other_kwh / kwh - 1) >= _THE_SAME:
        change = f"{abs(more):.0%} {'more' if more > 0 else 'less'}"
        yield f"{subject} would take {other_kwh:,.0f} kWh, {change}."
