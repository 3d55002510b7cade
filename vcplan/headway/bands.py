"""The track that a train claims and has not yet released, as an outline in time and distance."""

import numpy as np

from vcplan.headway.levels import Level
from vcplan.running.profile import FloatArray
from vcplan.running.run import Course, Path


def band(
    level: Level, path: Path, course: Course, leader: tuple[Path, Course] | None, period_s: float
) -> tuple[FloatArray, FloatArray]:
    """Seconds and metres around the band. `leader` is the train that this one is coupled to."""
    claims_s, claims_m, releases_s, releases_m = level.plain.band(path, course)
    if leader and level.coupled:
        (ahead, its_course), runner = leader, path.run.runner
        at_m = runner.corridor.link_m(max(path.run.first, ahead.run.first))
        lag_s = (path.reaches_s(at_m) - ahead.reaches_s(at_m)) // period_s * period_s
        u = np.interp(course.time_s - lag_s, its_course.time_s, its_course.speed_mps)
        coupled_m = level.coupled.claimed_m(course, u, runner.stock, ahead.run.runner.stock)
        claims_m = np.minimum(claims_m, coupled_m)
    return np.concatenate((claims_s, releases_s[::-1])), np.concatenate(
        (claims_m, releases_m[::-1])
    )
