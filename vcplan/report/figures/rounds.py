"""What each train set does over time."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from vcplan.model.corridor import Corridor
from vcplan.model.turns import place_of
from vcplan.report.figures.style import GRID, INK, SOFT, Spec, axis, label, layout, line_of, pale
from vcplan.report.figures.trains import colour_numbers
from vcplan.scoring.fleet import SetRound


class _Bar(NamedTuple):
    """A run or a turn."""

    from_s: float
    until_s: float
    train: str | None  # None while it turns
    short: str  # on the bar
    told: str  # on hovering


def rounds(corridor: Corridor, rounds: Sequence[SetRound], period_s: float | None) -> Spec:
    """A row for each set, for as long as the longest round takes."""
    trains = [train for own in rounds for train in own.trains]
    from_s = min(train.visits[0].departure_s for train in trains)
    until_s = max(train.visits[-1].arrival_s for train in trains)
    if period_s:
        from_s, until_s = 0.0, period_s * max(own.sets for own in rounds)
    sets = [(own, k) for own in rounds for k in range(own.sets)]
    bars: dict[str | None, list[tuple[int, _Bar]]] = {}
    for row, (own, later) in enumerate(sets):
        for bar in _bars(corridor, own, period_s):
            for repeat in _repeats(bar, own.sets, later, period_s, until_s):
                bars.setdefault(bar.train, []).append((row, repeat))
    data = []
    for train, number in zip(trains, colour_numbers(trains), strict=True):
        colour = line_of(number)["color"]
        fill = pale(colour) if train.returning else colour
        style = {"marker": {"color": fill, "line": {"color": colour, "width": 1}}, "width": 0.7}
        data.append(_trace(bars[train.name]) | style)
        if train.returning:
            data[-1]["textfont"] = {"color": INK}
    if None in bars:
        grey = {"marker": {"color": GRID}, "width": 0.7, "textfont": {"color": SOFT}}
        data.append(_trace(bars[None]) | grey)
    names = [f"Set {row + 1}" for row in range(len(sets))]
    return {
        "data": data,
        "layout": layout(
            100 + 30 * len(sets),
            showlegend=False,
            barmode="overlay",
            uniformtext={"minsize": 10, "mode": "hide"},
            xaxis=axis(
                "Time (min); a turn is grey, with its minutes",
                range=[from_s / 60, until_s / 60],
                showgrid=True,
            ),
            yaxis=axis(
                "",
                tickvals=list(range(len(sets))),
                ticktext=names,
                range=[len(sets) - 0.5, -0.5],
                showgrid=False,
                fixedrange=True,
            ),
        ),
    }


def _bars(corridor: Corridor, own: SetRound, period_s: float | None) -> Iterator[_Bar]:
    """Once round. In a timetable that repeats, it ends with the turn into its first train."""
    leaves_s = [train.visits[0].departure_s for train in own.trains]
    next_s = [*leaves_s[1:], leaves_s[0] + own.sets * period_s if period_s else None]
    for train, from_s, then_s in zip(own.trains, leaves_s, next_s, strict=True):
        first, last = (corridor.stations[place_of(corridor, train, end)] for end in (0, -1))
        arrives_s = train.visits[-1].arrival_s
        told = f"{train.name}, {first.label} to {last.label} in {(arrives_s - from_s) / 60:.1f} min"
        yield _Bar(from_s, arrives_s, train.name, f"{train.name} → {last.short_label}", told)
        if then_s is not None:
            minutes = f"{(then_s - arrives_s) / 60:.1f}"
            yield _Bar(arrives_s, then_s, None, minutes, f"Turns at {last.label} in {minutes} min")


def _repeats(
    bar: _Bar, sets: int, later: int, period_s: float | None, until_s: float
) -> Iterator[_Bar]:
    """For the set that is `later` periods behind the first: each time, cut to what is shown."""
    if not period_s:
        yield bar
        return
    first = math.floor(-bar.until_s / period_s) + 1
    for cycle in range(first, math.ceil((until_s - bar.from_s) / period_s)):
        if cycle % sets == later:
            by_s = cycle * period_s
            yield bar._replace(
                from_s=max(0.0, bar.from_s + by_s), until_s=min(until_s, bar.until_s + by_s)
            )


def _trace(bars: Sequence[tuple[int, _Bar]]) -> Spec:
    return {
        "type": "bar",
        "orientation": "h",
        "y": [row for row, _ in bars],
        "base": [round(bar.from_s / 60, 3) for _, bar in bars],
        "x": [round((bar.until_s - bar.from_s) / 60, 3) for _, bar in bars],
        "text": [label(bar.short) for _, bar in bars],
        "hovertext": [label(bar.told) for _, bar in bars],
        "hoverinfo": "text",
        "textposition": "inside",
        "insidetextanchor": "middle",
        "textangle": 0,
    }
