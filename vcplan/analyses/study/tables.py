"""The tables that compare a study's plans."""

from vcplan.analyses.study import coupling
from vcplan.analyses.study.advice import closed_stations
from vcplan.analyses.study.findings import Findings, VariantRow
from vcplan.report.blocks import Block, Paragraph, TextTable
from vcplan.report.words import (
    level_short,
    level_title,
    minutes,
    percent,
    short_labels,
)

_TOP = 6
_MOST_COLUMNS = 6


def compact_ranking(findings: Findings) -> list[Block]:
    legend = (
        f"o calls and - passes at {short_labels(findings.corridor.stations)}; * is recommended.\n"
        "max: trains an hour in the shortest cycle; run: trains an hour; occ: occupancy;\n"
        "GTT: generalized travel time in minutes; xfer: pairs without a direct train.\n"
    )
    return [ranking(findings, compact=True), Paragraph(legend)]


def ladder(findings: Findings, compact: bool) -> TextTable:
    """A row for each level. The gains are in the shortest cycle, over the row above."""
    advised, rows = {row.level: row for row in findings.recommended}, []
    fleet = findings.patterns.rules.round_trips
    for before, level in zip((None, *findings.levels), findings.levels, strict=False):
        cells = [level if compact else level_title(level), *[""] * (4 + fleet)]
        if row := advised.get(level):
            score = row.outcome.score
            cells[1:] = (
                row.name,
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
    head = ["Level", "Variant", "Trains\nan hour", *["Fleet"] * fleet]
    head += ["Occ." if compact else "Occupancy", "GTT\n(min)"]
    head += ["Most\ntrains", "Their\nGTT", "Capacity\ngain", "Without\nbuffers"]
    return TextTable(head[: len(rows[0])], rows, 2)


def frequency_table(findings: Findings) -> TextTable:
    rows, fleet = [], findings.patterns.rules.round_trips
    energy = any(row.outcome.score.energy_kwh_per_hour for row in findings.table)
    for row in sorted(findings.table, key=lambda row: -row.outcome.period_s):
        score, platoons = row.outcome.score, dict.fromkeys(row.outcome.arrangement.platoons)
        kwh = score.energy_kwh_per_hour
        rows.append(
            [
                level_title(row.level),
                row.name,
                closed_stations(findings, row),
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
    head = ["Level", "Variant", "Closed", "Platoons", "Trains an hour", "GTT (min)", "Occupancy"]
    head += ["Fleet", "Train-km an hour"] * fleet
    head += [*["kWh an hour"] * energy, "Pairs without direct train"]
    if any(cells[-1] for cells in rows):
        head.append("Platoons closer than moving block")
    return TextTable(head, [cells[: len(head)] for cells in rows], 4)


def ranking(findings: Findings, compact: bool) -> TextTable:
    """The best variants and the named ones, with the levels side by side."""
    leading = findings.of_level(findings.best.level)
    highest = map(findings.highest, findings.levels)
    shown = {findings.base, *(r.name for r in (*findings.recommended, *highest, *leading[:_TOP]))}
    shown.update(findings.named if len(leading) < 16 or not compact else ())
    trains, stations = findings.patterns.trains, findings.corridor.stations
    free = [k for k, train in enumerate(trains) if train.stops == "choose"]
    free = free if len(free) <= _MOST_COLUMNS else []
    titles = (
        ("max", "run", "occ", "GTT")
        if compact
        else ("most trains/h", "trains/h run", "occupancy", "GTT (min)")
    )
    head = [
        "Variant",
        *(trains[k].name for k in free),
        "xfer" if compact else "Pairs without direct train",
    ]
    head += [f"{level_short(level)}\n{title}" for level in findings.levels for title in titles]
    rows = []
    for row in (row for row in leading if row.name in shown):
        cells = [row.name]
        for stops in (row.outcome.stops[k] for k in free):
            strip = "".join("o" if station in stops else "-" for station in range(len(stations)))
            cells.append(strip if compact else short_labels([stations[k] for k in stops]))
        cells.append(str(row.outcome.score.transfer_pairs))
        for level in findings.levels:
            cells += _figures(findings.row(level, row.name), mark=compact)
        rows.append(cells)
    return TextTable(head, rows, 1 + len(free))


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
