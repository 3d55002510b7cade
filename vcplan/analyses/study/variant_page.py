"""One variant in detail."""

from collections.abc import Iterator

from vcplan.analyses.study import binding, coupling, fleet_page
from vcplan.analyses.study.advice import closed_stations, slowed
from vcplan.analyses.study.findings import Findings, VariantRow
from vcplan.analyses.study.records import chain_records, load_records
from vcplan.headway.opposing import SiteKind
from vcplan.model.station import Station
from vcplan.model.timetable import Visit
from vcplan.report.blocks import Block, Bullets, Figure, Heading, Paragraph, TextTable
from vcplan.report.figures.heat_map import heat_map
from vcplan.report.figures.line_map import line_map
from vcplan.report.figures.speeds import speeds
from vcplan.report.figures.time_distance import time_distance
from vcplan.report.tables import shown
from vcplan.report.words import (
    clock,
    leg_in_words,
    level_title,
    listed,
    minutes,
    sentence,
    trains_an_hour,
)

_MOST_HOLDS = 4  # that are named one by one


def figures(findings: Findings, row: VariantRow) -> dict[str, Figure]:
    detail, base = findings.detail(row), findings.row(row.level, findings.base)
    base_minutes = findings.detail(base).minutes if base and base.key != row.key else None
    travel = "Generalized travel time by station pair"
    if findings.today and row is findings.same_trains.get(row.level):
        base_minutes = findings.today.levelled_min
        travel = "Change in generalized travel time against today; blue is quicker"
    elif base and base_minutes is not None:
        against = f"{base.name} at {trains_an_hour(base.outcome.score)}"
        travel = f"Change in generalized travel time against {against}; blue is quicker"
    return {
        "stops": Figure("Stopping pattern", line_map(detail.paths)),
        "time-distance": Figure(
            "Time–distance diagram; drag to zoom",
            time_distance(
                detail.paths,
                detail.schedule.period_s,
                detail.level,
                findings.patterns.rules.turn_s,
                binding.places(findings, row),
            ),
        ),
        "speeds": Figure("Speed against the line limit", speeds(detail.paths)),
        "travel-times": Figure(travel, heat_map(findings.corridor, detail.minutes, base_minutes)),
        **({"rounds": rounds} if (rounds := fleet_page.rounds_figure(findings, row)) else {}),
    }


def in_detail(findings: Findings, row: VariantRow) -> list[Block]:
    drawn, pairs = figures(findings, row), coupling.tables(findings, row)
    fleet: list[Block] = [Heading("The fleet", 4), drawn["rounds"]] if "rounds" in drawn else []
    blocks: list[Block] = [
        Heading(
            f"{row.name} under {level_title(row.level)}, {trains_an_hour(row.outcome.score)}", 3
        ),
        _scores(row),
        drawn["stops"],
        Bullets(list(arrangement(findings, row))),
        drawn["time-distance"],
        Paragraph(" ".join(binding.sentences(findings, row))),
        drawn["speeds"],
        *([Heading("What virtual coupling does", 4), *pairs] if pairs else []),
        *fleet,
        *fleet_page.rounds_table(findings, row),
        Heading("What sets the shortest cycle", 4),
        *chain(findings, row),
        Heading("Passengers", 4),
        drawn["travel-times"],
    ]
    if loads := load_records(findings, row):
        columns = {
            "train": ("Train", ""),
            "from_name": ("From", ""),
            "to_name": ("To", ""),
            "passengers": ("Passengers", ",.0f"),
            "seats": ("Seats", ","),
        }
        blocks.append(shown(loads, columns))
    return [*blocks, Heading("Timetable", 4), *_timetable(findings, row)]


def calls(findings: Findings, row: VariantRow) -> Iterator[str]:
    for train, stops in zip(findings.patterns.trains, row.outcome.stops, strict=True):
        names = [findings.corridor.stations[station].label for station in stops]
        yield sentence(f"{train.name} calls at {listed(names) or 'no station'}")
    for train, path in zip(
        findings.patterns.trains, findings.detail(row).paths[len(row.outcome.stops) :], strict=False
    ):
        if train.return_stops is not None:
            names = [path.corridor.stations[s.station].label for s in path.run.stops if s.boarding]
            yield sentence(f"{path.name} calls at {listed(names) or 'no station'}")


def arrangement(findings: Findings, row: VariantRow) -> Iterator[str]:
    detail, stations = findings.detail(row), findings.corridor.stations
    arrangement = row.outcome.arrangement
    if closed := closed_stations(findings, row):
        yield sentence(f"No train calls at {closed}")
    yield f"The order is {', '.join(arrangement.order)}."
    for platoon, span in zip(arrangement.platoons, arrangement.platoon_spans, strict=True):
        where = f" {leg_in_words([s.label for s in stations], *span)}" if span else ""
        yield sentence(f"{listed(platoon)} are planned as one platoon{where}")
    yield from slowed(findings, row)
    yield from coupling.sentences(findings, row)
    for overtake in arrangement.overtakes:
        place = stations[overtake.station].label
        where = "on the move near" if 4 in findings.corridor.sides(overtake.station) else "at"
        yield sentence(f"{overtake.fast} overtakes {overtake.slow} {where} {place}")
    yield from fleet_page.crossings(findings, row)
    holds = [
        f"{hold.train} is held {hold.hold_s:.0f} s at {stations[hold.station].label}"
        for hold in detail.schedule.holds()
    ]
    if len(holds) > _MOST_HOLDS:
        yield f"Trains are held at {len(holds)} calls, {arrangement.hold_s:.0f} s a cycle in all."
    elif holds:
        yield sentence(listed(holds))
    yield f"Station pairs without a direct train: {row.outcome.score.transfer_pairs}."


def chain(findings: Findings, row: VariantRow) -> list[Block]:
    records = chain_records(findings.detail(row).chain)
    for record in records:
        record["pair"] = (
            f"{record['leader']} → {record['follower']}" + " (coupled)" * record["coupled"]
        )
        near = findings.corridor.named(record["station"]).label
        record["place"] = f"{record['manoeuvre']} near {near}, km {record['at_m'] / 1000:.2f}"
    parts = ("headway", "buffer", "setup", "reaction", "approach", "running", "clearing", "release")
    columns = {
        "pair": ("Trains", ""),
        "place": ("Binds at", ""),
        **{f"{p}_s": (f"{p.title()} (s)", ".1f") for p in parts},
    }
    cycle_s = row.outcome.capacity.cycle_s
    held_s = sum(record["headway_s"] + record["buffer_s"] for record in records) - cycle_s
    text = (
        f"The shortest cycle with these stops is {cycle_s:.1f} s, set by these headways and "
        "buffers. The timetable is planned for its passengers, so its order, platoons and berths "
        "can differ. The last six columns add up to the headway; running includes dwells and what "
        "the follower gains on the way."
    )
    if any(record["manoeuvre"] in ("turn", *(own.value for own in SiteKind)) for record in records):
        text += (
            " On single track, at a platform or in a throat, the headway is the time for which the "
            "first train holds that place; in a turn it is the least turning time."
        )
        text += " The trains' runs between these places take the rest." * (abs(held_s) > 0.1)
    elif abs(held_s) > 0.1:
        text += (
            " They do not simply add up to the cycle, as a hold is at its limit or the chain "
            "spans several cycles."
        )
    return [Paragraph(text), shown(records, columns)]


def _scores(row: VariantRow) -> TextTable:
    score = row.outcome.score
    figures = {
        "Trains an hour": f"{score.trains_per_hour:g}",
        "Cycles an hour": str(score.applied_cycles),
        "Occupancy": f"{score.occupancy:.1%}",
        "GTT (min)": minutes(score.gtt_min),
        **({"Fleet": str(score.fleet)} if score.fleet else {}),
        "Shortest cycle (s)": f"{row.outcome.capacity.cycle_s:.1f}",
    }
    return TextTable(list(figures), [list(figures.values())], 0)


def _timetable(findings: Findings, row: VariantRow) -> list[Block]:
    timetable, stations = findings.detail(row).timetable, findings.corridor.stations
    text = (
        "Arrival and departure in h:mm:ss, with passing times in brackets. It repeats every "
        f"{clock(timetable.period_s or 0)}."
    )
    blocks: list[Block] = [Paragraph(text)]
    for back, own in timetable.by_direction().items():
        by_train = [{visit.station: visit for visit in train.visits} for train in own.trains]
        rows = [
            [station.label, *(_cell(station, visits.get(k)) for visits in by_train)]
            for k, station in enumerate(stations[::-1] if back else stations)
        ]
        head = ["Station", *(train.name for train in own.trains)]
        blocks.append(TextTable(head, rows, len(head)))
    return blocks


def _cell(station: Station, visit: Visit | None) -> str:
    if visit is None or not visit.calls:
        return f"({clock(visit.arrival_s)})" if visit else ""
    track = station.tracks[visit.track].name
    where = [f"track {track}" if track[0].isdigit() else track] * (len(station.tracks) > 1)
    where += ["rear"] * (visit.berth_m > 0) + ["doors shut"] * (not visit.boarding)
    return " ".join([f"{clock(visit.arrival_s)}–{clock(visit.departure_s)}", *where])
