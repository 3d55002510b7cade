"""One variant in detail."""

from collections.abc import Iterator

from vcplan.formats.records import chain_records, load_records
from vcplan.model.timetable import Visit
from vcplan.report.blocks import Block, Bullets, Figure, Heading, Paragraph, TextTable
from vcplan.report.figures.heat_map import heat_map
from vcplan.report.figures.line_map import line_map
from vcplan.report.figures.speeds import speeds
from vcplan.report.figures.time_distance import time_distance
from vcplan.report.tables import shown
from vcplan.report.words import clock, level_title, listed, minutes
from vcplan.studies.findings import Findings, Row


def figures(findings: Findings, row: Row) -> dict[str, Figure]:
    detail, base = findings.detail(row), findings.row(row.level, findings.base)
    level = detail.shortest.timing.problem.level
    base_minutes = findings.detail(base).minutes if base and base is not row else None
    travel = "Generalized travel time by station pair"
    if base_minutes is not None:
        travel = "Change in generalized travel time against all-stop; blue is quicker"
    return {
        "stops": Figure("Stopping pattern", line_map(detail.paths)),
        "time-distance": Figure(
            "Time–distance diagram; drag to zoom",
            time_distance(detail.paths, detail.applied.period_s, level),
        ),
        "speeds": Figure("Speed against the line limit", speeds(detail.paths)),
        "travel-times": Figure(travel, heat_map(findings.corridor, detail.minutes, base_minutes)),
    }


def in_detail(findings: Findings, row: Row) -> list[Block]:
    drawn = figures(findings, row)
    blocks: list[Block] = [
        Heading(f"{row.name} under {level_title(row.level)}", 3),
        _scores(row),
        drawn["stops"],
        Bullets(list(arrangement(findings, row))),
        drawn["time-distance"],
        drawn["speeds"],
        Heading("What sets the cycle", 4),
        *chain(findings, row),
        Heading("Passengers", 4),
        drawn["travel-times"],
    ]
    if loads := load_records(findings, row):
        columns = {
            "train": ("Train", ""),
            "from": ("From", ""),
            "to": ("To", ""),
            "passengers": ("Passengers", ",.0f"),
            "seats": ("Seats", ","),
        }
        blocks.append(shown(loads, columns))
    return [*blocks, Heading("Timetable", 4), *_timetable(findings, row)]


def calls(findings: Findings, row: Row) -> Iterator[str]:
    for train, stops in zip(findings.patterns.trains, row.outcome.stops, strict=True):
        names = [findings.corridor.stations[station].label for station in stops]
        yield f"{train.name} calls at {listed(names) or 'no station'}."


def arrangement(findings: Findings, row: Row) -> Iterator[str]:
    outcome, stations = row.outcome, findings.corridor.stations
    served = {station for stops in outcome.stops for station in stops}
    if closed := [station.label for k, station in enumerate(stations) if k not in served]:
        yield f"No train calls at {listed(closed)}."
    yield f"The order is {', '.join(outcome.order)}."
    for platoon in outcome.platoons:
        yield f"{listed(platoon)} run as one platoon."
    for one, other, station in outcome.overtakes:
        yield f"{one} overtakes {other} at {stations[station].label}."
    if outcome.hold_s >= 0.5:
        yield f"Trains are held for {outcome.hold_s:.0f} s a cycle in all."
    yield f"Station pairs without a direct train: {outcome.score.transfer_pairs}."


def chain(findings: Findings, row: Row) -> list[Block]:
    records = chain_records(findings.detail(row).chain)
    for record in records:
        record["pair"] = (
            f"{record['leader']} → {record['follower']}" + " (coupled)" * record["coupled"]
        )
        record["place"] = (
            f"{record['manoeuvre']} near {record['station']}, km {record['at_m'] / 1000:.2f}"
        )
    parts = ("headway", "buffer", "setup", "reaction", "approach", "running", "clearing", "release")
    columns = {
        "pair": ("Trains", ""),
        "place": ("Binds at", ""),
        **{f"{p}_s": (f"{p.title()} (s)", ".1f") for p in parts},
    }
    cycle_s = row.outcome.score.cycle_s
    held_s = sum(record["headway_s"] + record["buffer_s"] for record in records) - cycle_s
    text = (
        f"These headways and buffers set the cycle of {cycle_s:.1f} s. The last six columns add "
        "up to "
        "the headway; running includes dwells and what the follower gains on the way."
    )
    if abs(held_s) > 0.1:
        text += (
            " They do not simply add up to the cycle, as a hold is at its limit or the chain "
            "spans several cycles."
        )
    return [Paragraph(text), shown(records, columns)]


def _scores(row: Row) -> TextTable:
    score = row.outcome.score
    cells = [
        f"{score.cycle_s:.1f}",
        f"{score.cycles_per_hour:.2f}",
        str(score.applied_cycles),
        f"{score.occupancy:.1%}",
        minutes(score.gtt_min),
    ]
    return TextTable(
        ["Cycle (s)", "Highest (cycles/h)", "Whole cycles", "Occupancy", "GTT (min)"], [cells], 0
    )


def _timetable(findings: Findings, row: Row) -> list[Block]:
    def cell(visit: Visit | None) -> str:
        if visit is None or not visit.calls:
            return f"({clock(visit.arrival_s)})" if visit else ""
        tracks = findings.corridor.stations[visit.station].tracks
        where = [tracks[visit.track].name] * (len(tracks) > 1) + ["rear"] * (visit.berth_m > 0)
        return " ".join([f"{clock(visit.arrival_s)}–{clock(visit.departure_s)}", *where])

    timetable = findings.detail(row).timetable
    by_train = [{visit.station: visit for visit in train.visits} for train in timetable.trains]
    rows = [
        [s.label, *(cell(own.get(k)) for own in by_train)]
        for k, s in enumerate(findings.corridor.stations)
    ]
    head = ["Station", *(train.name for train in timetable.trains)]
    text = (
        "Arrival and departure in h:mm:ss, with passing times in brackets. It repeats every "
        f"{clock(timetable.period_s or 0)}."
    )
    return [Paragraph(text), TextTable(head, rows, len(head))]
