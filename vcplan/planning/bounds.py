"""How close two trains can be at a station, whatever the planner chooses for them."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from vcplan.planning.options import Options
from vcplan.planning.problem import Problem
from vcplan.running.profile import FloatArray


def least_gap_s(
    problem: Problem,
    options: Sequence[Options],
    leader: int,
    follower: int,
    station: int,
    coupled: bool,
    only_here: bool = False,
) -> float:
    """A lower bound on the time between the two, just past the station, without buffer.

    `only_here` leaves out the headways of other stretches, where they may be coupled otherwise.
    """
    zone = problem.zone_before(station + 1)
    ahead_s = _to_link_s(options[leader])[1, station]
    behind_s = _to_link_s(options[follower])[0, station]
    gaps_s = (
        table.least_s + behind_s[next_step] - ahead_s[step]
        for step, next_step, table in problem.tables.links(
            options[leader], options[follower], coupled
        )
        if table.zone == zone and table.depends_on is None and table.on_line is None
        if not only_here or table.stretches == (station, station)
    )
    return max(0.0, *gaps_s, 0.0)


@lru_cache(maxsize=256)
def _to_link_s(own: Options) -> FloatArray:
    """[least or most, station, step]: from the start of the step to a point past the station."""
    corridor, service = own.runner.corridor, own.service
    least_s, most_s = [0.0], [0.0]
    for step, station in zip(own.steps, own.stations, strict=False):
        dwell_s = service.dwell_s[station]
        running_s = [move.running_s for move in step.moves]
        least_s.append(least_s[-1] + min(running_s) + (0 if station in own.optional else dwell_s))
        most_s.append(most_s[-1] + max(running_s) + dwell_s + service.max_hold_s[station])
    least, most = np.array(least_s), np.array(most_s)
    spans_s = np.zeros((2, len(corridor.stations), len(least)))
    for station in range(service.first, service.last):
        here = sum(call <= station for call in own.stations)
        at_m = corridor.link_m(station)
        into_s = [m.profile.passing(at_m)[0] - m.start_s for m in own.steps[here].moves]
        short_s, long_s = least[here] - least, most[here] - most
        spans_s[0, station] = np.minimum(short_s, long_s) + min(into_s)
        spans_s[1, station] = np.maximum(short_s, long_s) + max(into_s)
    return spans_s
