"""The tables that compare a study's plans."""

from collections.abc import Sequence

from vcplan.analyses.study import coupling
from vcplan.analyses.study.drawn_stops import stops_cells
from vcplan.analyses.study.findings import Findings, VariantRow
from vcplan.report.blocks import Block, Cell, Paragraph, TextTable
from vcplan.report.words import counted, level_short, level_title, listed, minutes, percent

_TOP = 6
_MOST_IN_FULL = 3  # levels side by side; with more, each has one column
_MOST_CLOSED = 2  # stations that a cell names


def compact_ranking(findings: Findings, levels: Sequence[str]) -> list[Block]:
    legend = (
        "* is recommended. Any stops are at the stations of the map above.\n"
        "max: trains an hour in the shortest cycle; run: trains an hour; occ: occupancy;\n"
        "GTT: generalized travel time in minutes; xfer: pairs without a direct train."
    )
    return [ranking(findings, levels, compact=True), Paragraph(legend)]


def ladder(findings: Findings, compact: bool) -> TextTable:
    """A row for each level. The gains are in the shortest cycle, over the row above."""
    advised, rows = {row.level: row for row in findings.recommended}, []
    fleet = findings.patterns.rules.round_trips
    for before, level in zip((None, *findings.levels), findings.levels, strict=False):
        cells: list[Cell] = [level if compact else level_title(level), *[""] * (5 + fleet)]
        if row := advised.get(level):
            score = row.outcome.score
            cells[1:] = (
                row.name,
                "" if compact else stops_cells(findings, [row])[0],
                f"{score.trains_per_hour:g}",
                *[str(score.fleet)] * fleet,
                f"{score.occupancy:.0%}",
                minutes(score.gtt_min),
            )
        highest = findings.highest(level).outcome.score
        cells += [f"{highest.trains_per_hour:g}", minutes(highest.gtt_min)]
        if len(findings.levels) > 1:
            gain = findings.gain(before, level) if before else None
            cells += [percent(gain.share), percent(gain.bare_share)] if gain else ["", ""]
        rows.append(cells)
    head = ["Level", "Variant", "Stops", "Trains\nan hour", *["Fleet"] * fleet]
    head += ["Occ." if compact else "Occupancy", "GTT\n(min)"]
    head += ["Most\ntrains", "Their\nGTT", "Capacity\ngain", "Without\nbuffers"]
    return _without_empty(head[: len(rows[0])], rows, 3)


def frequency_table(findings: Findings) -> TextTable:
    rows, fleet = [], findings.patterns.rules.round_trips
    energy = any(row.outcome.score.energy_kwh_per_hour for row in findings.table)
    plans = sorted(findings.table, key=lambda row: -row.outcome.period_s)
    for row, stops in zip(plans, stops_cells(findings, plans), strict=True):
        score, platoons = row.outcome.score, dict.fromkeys(row.outcome.arrangement.platoons)
        kwh = score.energy_kwh_per_hour
        rows.append(
            [
                level_title(row.level),
                row.name,
                stops,
                _closed(findings, row),
                "; ".join(map(" + ".join, platoons)),
                f"{score.trains_per_hour:g}",
                minutes(score.gtt_min),
                f"{score.occupancy:.0%}",
                *[str(score.fleet), f"{score.train_km_per_hour:,.0f}"] * fleet,
                *["" if kwh is None else f"{kwh:,.0f}"] * energy,
                str(score.transfer_pairs),
                coupling.closer_share(findings, row),
            ]
        )
    head = [
        "Level",
        "Variant",
        "Stops",
        "Closed",
        "Platoons",
        "Trains an hour",
        "GTT (min)",
        "Occupancy",
    ]
    head += ["Fleet", "Train-km an hour"] * fleet
    head += [*["kWh an hour"] * energy, "Pairs without direct train"]
    return _without_empty([*head, "Platoons closer than moving block"], rows, 5)


def ranking(findings: Findings, levels: Sequence[str], compact: bool) -> TextTable:
    """The best variants and the named ones, with the levels side by side."""
    leading = findings.of_level(findings.best.level)
    highest = map(findings.highest, findings.levels)
    shown = {findings.base, *(r.name for r in (*findings.recommended, *highest, *leading[:_TOP]))}
    shown.update(findings.named if len(leading) < 16 or not compact else ())
    plans, in_full = [row for row in leading if row.name in shown], len(levels) <= _MOST_IN_FULL
    if compact:
        titles = ["max", "run", "occ", "GTT"]
    elif in_full:
        titles = ["most trains/h", "trains/h run", "occupancy", "GTT (min)"]
    else:
        titles = ["GTT (min) at trains/h"]
    head = ["Variant", "Stops", "xfer" if compact else "Pairs without direct train"]
    head += [f"{level_short(level)}\n{title}" for level in levels for title in titles]
    rows = []
    for row, stops in zip(plans, stops_cells(findings, plans), strict=True):
        cells = [row.name, stops, str(row.outcome.score.transfer_pairs)]
        for own in (findings.row(level, row.name) for level in levels):
            _, trains, _, gtt_min = figures = _figures(own, mark=compact)
            cells += figures if in_full else [f"{gtt_min} at {trains}" if own else ""]
        rows.append(cells)
    return _without_empty(head, rows, 2)


def _without_empty(head: Sequence[str], rows: Sequence[Sequence[Cell]], texts: int) -> TextTable:
    kept = [k for k in range(len(head)) if any(row[k] for row in rows)]
    cells = [[row[k] for k in kept] for row in rows]
    return TextTable([head[k] for k in kept], cells, sum(k < texts for k in kept))


def _closed(findings: Findings, row: VariantRow) -> str:
    names = [findings.corridor.stations[k].label for k in row.outcome.closed(findings.corridor)]
    return listed(names) if len(names) <= _MOST_CLOSED else counted(len(names), "station")


def _figures(row: VariantRow | None, mark: bool) -> list[str]:
    if row is None:
        return [""] * 4
    score, most = row.outcome.score, len(row.outcome.stops) * row.outcome.capacity.cycles_per_hour
    star = "*" if mark and row.recommended else ""
    return [
        f"{most:.1f}",
        f"{star}{score.trains_per_hour:g}",
        f"{score.occupancy:.0%}",
        minutes(score.gtt_min),
    ]


def compact_frequencies(findings: Findings) -> TextTable:
    by_period = {(row.level, row.outcome.period_s): row for row in findings.table}
    trains = {row.outcome.period_s: row.outcome.score.trains_per_hour for row in findings.table}
    rows, titles = [], ["best", "GTT", *["fleet"] * findings.patterns.rules.round_trips]
    for period_s in sorted(trains, reverse=True):
        rows.append([f"{trains[period_s]:g}"])
        for row in (by_period.get((level, period_s)) for level in findings.levels):
            score = row and row.outcome.score
            cells = (
                [row.name, minutes(score.gtt_min), str(score.fleet)] if row and score else [""] * 3
            )
            rows[-1] += cells[: len(titles)]
    head = [f"{level_short(level)}\n{t}" for level in findings.levels for t in titles]
    return TextTable(["Trains\nan hour", *head], rows, 0)
