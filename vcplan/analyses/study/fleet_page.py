"""What a study of round trips says of the fleet."""

from collections.abc import Iterator

from vcplan.analyses.study.findings import Findings, VariantRow
from vcplan.analyses.study.records import round_records
from vcplan.headway.opposing import SiteKind
from vcplan.report.blocks import Block, Figure, Heading, Paragraph
from vcplan.report.figures.fleet import against_fleet
from vcplan.report.figures.rounds import rounds
from vcplan.report.tables import shown
from vcplan.report.words import clock, counted, listed, trains_an_hour
from vcplan.scoring.score import AS_GOOD


def sentences(findings: Findings, row: VariantRow) -> Iterator[str]:
    """What the plan takes, and what its last sets buy."""
    score, most = row.outcome.score, findings.patterns.require.max_fleet
    if score.fleet is None:
        return
    of_those = f" of the {most} allowed" if most else ""
    yield (
        f"That is each way, and takes {counted(score.fleet, 'train set')}{of_those} and "
        f"{score.train_km_per_hour:,.0f} train-km an hour."
    )
    smaller = [own.outcome.score for own in findings.table_of(row.level)]
    smaller = [own for own in smaller if (own.fleet or 0) < score.fleet and own.gtt_min]
    if smaller and score.gtt_min:
        other = min(smaller, key=lambda own: own.travel)
        if (more_min := other.travel.mean_min - score.gtt_min) > AS_GOOD * score.gtt_min:
            yield (
                f"With {counted(other.fleet or 0, 'set')}, {trains_an_hour(other)} would take "
                f"{more_min:.1f} min longer."
            )


def binding_stretch(findings: Findings, row: VariantRow) -> Iterator[str]:
    if stretch := binding_single_track(findings, row):
        yield f"The single track {stretch} sets the shortest cycle."


def binding_single_track(findings: Findings, row: VariantRow) -> str:
    """From where to where, if the shortest cycle is set by one stretch of it."""
    links = [link.headway for link in findings.detail(row).chain]
    ends = {own.station for own in links if own.manoeuvre == SiteKind.SINGLE_TRACK.value}
    if len(ends) != 2:
        return ""
    first, last = (s.label for s in findings.corridor.stations if s.code in ends)
    return f"from {first} to {last}"


def crossings(findings: Findings, row: VariantRow) -> Iterator[str]:
    stations, detail = findings.corridor.stations, findings.detail(row)
    if places := sorted({own.station for own in row.outcome.arrangement.crossings}):
        yield f"Opposing trains cross at {listed([stations[k].label for k in places])}."
    for path in detail.paths:
        if waits := [stop.station for stop in path.run.stops if not stop.boarding]:
            names = listed([path.corridor.stations[k].label for k in waits])
            yield f"{path.name} stops at {names} only to wait, with its doors shut."


def chart(findings: Findings) -> Figure | None:
    if not findings.patterns.rules.round_trips:
        return None
    advised = {row.key for row in findings.recommended}
    series = {
        level: [
            (score.fleet or 0, score.travel.mean_min, score.trains_per_hour, row.key in advised)
            for row in findings.table_of(level)
            if (score := row.outcome.score).gtt_min is not None
        ]
        for level in findings.levels
    }
    return Figure("Travel time against fleet", against_fleet(series))


def overview(findings: Findings) -> list[Block]:
    if (figure := chart(findings)) is None:
        return []
    text = (
        "The fleet is the train sets in service, without spares: the fewest found at that travel "
        "time. Each point is the best plan at one frequency. Levels with the same fleet are drawn "
        "side by side."
    )
    return [Heading("What it takes in trains"), Paragraph(text), figure]


def rounds_figure(findings: Findings, row: VariantRow) -> Figure | None:
    own = findings.detail(row).rounds
    return (
        Figure("Each set's round", rounds(findings.corridor, own, row.outcome.period_s))
        if own
        else None
    )


def rounds_table(findings: Findings, row: VariantRow) -> list[Block]:
    records = [
        own | {key: clock(own[key]) for key in ("departure_s", "arrival_s", "turn_s")}
        for own in round_records(findings, row)
    ]
    columns = {
        "round": ("Round", "d"),
        "sets": ("Sets on it", "d"),
        "train": ("Train", ""),
        "from_name": ("From", ""),
        "departure_s": ("Leaves", ""),
        "to_name": ("To", ""),
        "arrival_s": ("Arrives", ""),
        "turn_s": ("Turns in", ""),
    }
    text = "A round is the trains that one set works in turn. Its sets run a cycle apart."
    return [Paragraph(text), shown(records, columns)] if records else []
