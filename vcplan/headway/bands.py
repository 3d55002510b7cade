"""The track that a train claims and has not yet released, as an outline in time and distance."""

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import groupby
from typing import NamedTuple

import numpy as np

from vcplan.headway.levels import Level
from vcplan.headway.opposing import Bookings, RunEnds, SiteKind, moment_of
from vcplan.headway.sampling import Moving
from vcplan.model.mirror import out_index
from vcplan.model.platoons import changes_m, leader_on
from vcplan.running.profile import FloatArray
from vcplan.running.run import Course, Path


class HeldStretch(NamedTuple):
    """Single track from loop to loop, while a train shuts it to the other direction."""

    from_s: float
    until_s: float
    from_m: float  # in the train's own direction
    to_m: float


def band(
    level: Level, path: Path, others: Mapping[str, tuple[Path, Course]], period_s: float
) -> tuple[FloatArray, FloatArray]:
    """Seconds and metres around the band. `others` has every train by name, this one too."""
    course, runner = others[path.name][1], path.run.runner
    claims_s, claims_m, releases_s, releases_m = level.plain.band(path, course)
    for name, stretches in groupby(range(path.run.first, path.run.last), partial(leader_on, path)):
        if name is None or name not in others or not level.coupled:
            continue
        (ahead, its_course), own = others[name], list(stretches)
        at_m = runner.corridor.link_m(max(own[0], ahead.run.first))
        lag_s = (path.reaches_s(at_m) - ahead.reaches_s(at_m)) // period_s * period_s
        u, head_m = (
            np.interp(course.time_s - lag_s, its_course.time_s, values)
            for values in (its_course.speed_mps, its_course.at_m)
        )
        leader = ahead.run.runner
        on = np.searchsorted(changes_m(runner.corridor, leader.length_m), head_m - leader.length_m)
        coupled = np.isin(on.clip(path.run.first, path.run.last - 1), own)
        coupled_m = level.coupled.claimed_m(course, runner.brakes, Moving(leader.brakes, head_m, u))
        claims_m = np.where(coupled, np.minimum(claims_m, coupled_m), claims_m)
    return np.concatenate((claims_s, releases_s[::-1])), np.concatenate(
        (claims_m, releases_m[::-1])
    )


def single_track_held(bookings: Bookings, path: Path) -> Iterator[HeldStretch]:
    line = path.corridor
    for booking in bookings.of(RunEnds.of(path.run)):
        site = booking.site
        if site.kind is SiteKind.SINGLE_TRACK:
            first, last = sorted(out_index(line, end) for end in (site.first, site.last))
            yield HeldStretch(
                moment_of(path, booking.claim)[1] - bookings.lead_s,
                moment_of(path, booking.release)[1] + bookings.lag_s,
                line.separate_m(first)[1],
                line.separate_m(last)[0],
            )
