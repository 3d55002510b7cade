"""How the trains of both directions follow, pass and cross each other."""

from collections.abc import Iterator, Sequence
from itertools import pairwise, permutations, product

from vcplan.analyses.study.outcome import Arrangement, Crossing, Overtake, arrangement_of
from vcplan.model.mirror import other_way, out_index
from vcplan.model.shared_track import single_tracks
from vcplan.planning.railway.schedule import RailwaySchedule
from vcplan.planning.schedule import Schedule
from vcplan.running.run import Path


def railway_arrangement(schedule: RailwaySchedule) -> Arrangement:
    """With the corridor file's stations. The order is that of the outward trains."""
    ways = list(map(_of_one_way, schedule.ways))
    return Arrangement(
        ways[0].order,
        tuple(platoon for way in ways for platoon in way.platoons),
        tuple(overtake for way in ways for overtake in way.overtakes),
        abs(round(schedule.hold_s, 1)),
        tuple(slowing for way in ways for slowing in way.slowings),
        tuple(span for way in ways for span in way.platoon_spans),
        tuple(_crossings(schedule)) if schedule.railway.meets else (),
    )


def _of_one_way(way: Schedule) -> Arrangement:
    line, own = way.timing.problem.corridor, arrangement_of(way)

    def place(station: int | None) -> int | None:
        return None if station is None else out_index(line, station)

    overtakes = _passes(way.paths, way.period_s) if 4 in line.line_tracks else own.overtakes
    return own._replace(
        overtakes=tuple(o._replace(station=out_index(line, o.station)) for o in overtakes),
        slowings=tuple(s._replace(start=place(s.start), end=place(s.end)) for s in own.slowings),
        platoon_spans=tuple(
            span and (out_index(line, span[0]), out_index(line, span[1]))
            for span in own.platoon_spans
        ),
    )


def _passes(paths: Sequence[Path], period_s: float) -> Iterator[Overtake]:
    """From the times, as the planner keeps no order on four tracks; at the nearest station."""
    line = paths[0].corridor
    for fast, slow in permutations(paths, 2):
        first, last = max(fast.run.first, slow.run.first), min(fast.run.last, slow.run.last)
        marks_m = [line.stations[first].at_m + 1, *map(line.link_m, range(first, last))]
        marks_m.append(line.stations[last].at_m - 1)
        laps = [(fast.reaches_s(at_m) - slow.reaches_s(at_m)) // period_s for at_m in marks_m]
        for station, before, after in zip(range(first, last + 1), laps, laps[1:], strict=False):
            if after < before and first < last:
                yield Overtake(fast.name, slow.name, station)


def _crossings(schedule: RailwaySchedule) -> Iterator[Crossing]:
    """Two trains cross between two stretches of single track if their order on those differs."""
    corridor, period_s = schedule.railway.corridor, schedule.period_s
    out, back = ([p for p in schedule.paths if p.returning == way] for way in (False, True))
    singles = single_tracks(corridor)
    for (before, after), one, other in product(pairwise(singles), out, back):
        stretches = after.first - 1, after.first
        its = [other_way(corridor, stretch + 1) for stretch in stretches]
        there = all(one.run.first <= k < one.run.last for k in stretches)
        if (
            before.last == after.first
            and there
            and all(other.run.first <= k < other.run.last for k in its)
        ):
            laps = {
                (other.reaches_s(other.corridor.link_m(j)) - one.reaches_s(corridor.link_m(k)))
                // period_s
                for k, j in zip(stretches, its, strict=True)
            }
            yield from [Crossing(one.name, other.name, after.first)] * (len(laps) > 1)
