"""The track that a train claims and has not yet released, as an outline in time and distance."""

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import groupby

import numpy as np

from vcplan.headway.levels import Level
from vcplan.headway.opposing import Bookings, RunEnds, Site, SiteKind, moment_of
from vcplan.model.platoons import changes_m, leader_on
from vcplan.running.profile import FloatArray
from vcplan.running.run import Course, Path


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
        coupled_m = level.coupled.claimed_m(course, u, runner.stock, leader.stock)
        claims_m = np.where(coupled, np.minimum(claims_m, coupled_m), claims_m)
    return np.concatenate((claims_s, releases_s[::-1])), np.concatenate(
        (claims_m, releases_m[::-1])
    )


def single_track_held(bookings: Bookings, path: Path) -> Iterator[tuple[Site, float, float]]:
    """Each stretch that the train shuts to the other direction, from when and until when."""
    for booking in bookings.of(RunEnds.of(path.run)):
        if booking.site.kind is SiteKind.SINGLE_TRACK:
            claim_s = moment_of(path, booking.claim)[1] - bookings.lead_s
            yield booking.site, claim_s, moment_of(path, booking.release)[1] + bookings.lag_s
