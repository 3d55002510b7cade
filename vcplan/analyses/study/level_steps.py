"""What each signalling level adds to the one before, and why."""

from collections.abc import Sequence

from vcplan.analyses.study.findings import Findings, Gain
from vcplan.analyses.study.fleet_page import binding_single_track
from vcplan.report.blocks import TextTable
from vcplan.report.words import capitalised, counted, level_title, listed
from vcplan.scoring.score import TravelTime

_THE_SAME = 0.005  # a smaller change in capacity counts as none
_FELT_S = 0.5


def level_steps(findings: Findings) -> TextTable:
    """Levels that follow each other with the same results share a row."""
    groups: list[list[str]] = []
    for level in findings.levels:
        if groups and _alike(findings, groups[-1][0], level):
            groups[-1].append(level)
        else:
            groups.append([level])
    rows = [
        [
            capitalised(listed(list(map(level_title, group)))),
            _why(findings, before, group),
            *_figures(findings, group[0]),
        ]
        for before, group in zip((None, *(own[-1] for own in groups)), groups, strict=False)
    ]
    head = ["Signalling", "Capacity", "Most trains\nan hour"]
    head += ["Trip with\ntoday's trains"] * bool(findings.today)
    return TextTable([*head, "Trip with\nits best plan"], rows, 2)


def _alike(findings: Findings, one: str, other: str) -> bool:
    same_capacity = abs(findings.gain(one, other).share) < _THE_SAME
    return same_capacity and _figures(findings, one) == _figures(findings, other)


def _figures(findings: Findings, level: str) -> list[str]:
    cells = [f"{findings.highest(level).outcome.score.trains_per_hour:.3g}"]
    if findings.today:
        row = findings.same_trains[level]
        cells.append(_trip(row.outcome.score.travel) if row else "as today")
    if advised := [row.outcome.score for row in findings.recommended if row.level == level]:
        return [*cells, f"{_trip(advised[0].travel)} at {advised[0].trains_per_hour:.3g}/h"]
    return [*cells, "does not fit"]


def _trip(travel: TravelTime) -> str:
    pairs = travel.unreachable_pairs
    return f"{travel.mean_min:.1f} min" + f" ({counted(pairs, 'pair')} left out)" * bool(pairs)


def _why(findings: Findings, before: str | None, group: Sequence[str]) -> str:
    parts = [_gain(findings.gain(before, group[0]))] if before else ["The same"] * (len(group) > 1)
    return capitalised("; ".join(filter(None, [*parts, _limit(findings, group[0])])))


def _gain(gain: Gain) -> str:
    if abs(gain.share) < _THE_SAME:
        return "no more"
    more = gain.share > 0
    causes = [
        (saved_s > 0, f"{helping if saved_s > 0 else hindering} ({abs(saved_s):.0f} s)")
        for saved_s, helping, hindering in (
            (gain.headways_s, "shorter headways", "longer headways"),
            (gain.buffers_s, "waived buffers", "more buffers"),
        )
        if abs(saved_s) > _FELT_S
    ]
    text = f"{abs(gain.share):.0%} {'more' if more else 'less'}"
    for word, helps in ((" from", more), (", despite", not more)):
        if named := [words for saves, words in causes if saves == helps]:
            text += f"{word} {listed(named)}"
    return text


def _limit(findings: Findings, level: str) -> str:
    """Where the plan with the most trains has the longest of the headways that set its cycle."""
    row = findings.highest(level)
    if not findings.is_finished(row) or not (chain := findings.detail(row).chain):
        return ""
    if stretch := binding_single_track(findings, row):
        return f"limited by the single track {stretch}"
    longest = max(chain, key=lambda link: link.headway.headway_s).headway
    return f"limited near {findings.corridor.named(longest.station).label}"
