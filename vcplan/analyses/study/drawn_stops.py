"""Who calls where, as a line map and as the cell of a table. Both leave out timing points."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from vcplan.analyses.study.changes import posted_at, served
from vcplan.analyses.study.findings import Findings, VariantRow
from vcplan.model.corridor import Corridor
from vcplan.model.mirror import return_name
from vcplan.model.service import services_of
from vcplan.model.timetable import TimedTrain, Timetable
from vcplan.report.blocks import ABSENT, CALLS, PASSES, Cell, LineMap, StopPatterns, TrainLine
from vcplan.report.figures.trains import colour_numbers

_MOST_LINES = 12  # of a map; beyond that, trains with the same stops share one
_MOST_IN_A_CELL = 8  # trains; more are told in words


def service_map(corridor: Corridor, timetable: Timetable, title: str) -> LineMap:
    """A returning train has a line of its own only if its stops are not those of the way out."""
    trains, stations = timetable.trains, corridor.passenger_stations
    marks = {train.name: _timed_marks(corridor, train) for train in trains}
    out, back = (sorted(marks[t.name] for t in trains if t.returning == way) for way in (0, 1))
    mirrored = {return_name(t.name): marks[t.name] for t in trains if not t.returning}
    lines = [
        TrainLine(
            return_name(t.name) if t.returning and t.name not in mirrored else t.name,
            marks[t.name],
            colour,
        )
        for t, colour in zip(trains, colour_numbers(trains), strict=True)
        if not t.returning or (out != back and mirrored.get(t.name) != marks[t.name])
    ]
    open_stations = served(corridor, trains)
    return LineMap(
        title,
        [corridor.stations[k].label for k in stations],
        [corridor.stations[k].short_label for k in stations],
        lines if len(lines) <= _MOST_LINES else _shared(lines),
        {place for place, k in enumerate(stations) if k not in open_stations},
    )


def stops_cells(findings: Findings, rows: Sequence[VariantRow]) -> list[Cell]:
    """Of the trains that choose their stops, and empty if none does."""
    corridor = findings.corridor
    services = services_of(corridor, findings.patterns)
    free = [(k, service) for k, service in enumerate(services) if service.optional]
    if not free or len(free) > _MOST_IN_A_CELL:
        return [findings.described(row) if free else "" for row in rows]
    return [
        StopPatterns(
            [
                TrainLine(own.name, _marks(corridor, own.first, own.last, row.outcome.stops[k]), k)
                for k, own in free
            ]
        )
        for row in rows
    ]


def _marks(corridor: Corridor, first: int, last: int, calls: Collection[int]) -> str:
    return "".join(
        CALLS if station in calls else PASSES if first <= station <= last else ABSENT
        for station in corridor.passenger_stations
    )


def _timed_marks(corridor: Corridor, train: TimedTrain) -> str:
    way = [posted_at(corridor, train, visit) for visit in train.visits]
    return _marks(corridor, min(way), max(way), served(corridor, [train]))


def _shared(lines: Sequence[TrainLine]) -> list[TrainLine]:
    alike: dict[str, list[TrainLine]] = {}
    for line in lines:
        alike.setdefault(line.marks, []).append(line)
    return [
        replace(first, name=first.name + f" +{len(rest)}" * bool(rest), colour=colour)
        for colour, (first, *rest) in enumerate(alike.values())
    ]
