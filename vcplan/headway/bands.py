"""The track that a train claims and has not yet released, as an outline in time and distance."""

from bisect import bisect_left, bisect_right

import numpy as np

from vcplan.headway.blocks import BlockRule
from vcplan.headway.gap import GapRule
from vcplan.headway.levels import Level
from vcplan.headway.norms import Norms
from vcplan.running.profile import FloatArray
from vcplan.running.run import Course, Path


def band(
    level: Level, path: Path, course: Course, leader: tuple[Path, Course] | None, period_s: float
) -> tuple[FloatArray, FloatArray]:
    """Seconds and metres around the band. `leader` is the train that this one is coupled to."""
    rule, times_s, head_m = level.plain, course.time_s, course.at_m
    if isinstance(rule, BlockRule):
        return _stairs(rule, path)
    if isinstance(rule, Norms):
        return np.concatenate((times_s - rule.headway_s, times_s[::-1])), np.concatenate(
            (head_m, head_m[::-1])
        )
    assert isinstance(rule, GapRule)
    runner, v = path.run.runner, course.speed_mps
    ahead_m = rule.ahead_m(v, v, runner.stock, runner.stock)
    if leader and isinstance(level.coupled, GapRule):
        at_m = runner.corridor.link_m(max(path.run.first, leader[0].run.first))
        lag_s = (path.reaches_s(at_m) - leader[0].reaches_s(at_m)) // period_s * period_s
        u = np.interp(times_s - lag_s, leader[1].time_s, leader[1].speed_mps)
        ahead_m = np.minimum(
            ahead_m, level.coupled.ahead_m(v, u, runner.stock, leader[0].run.runner.stock)
        )
    claim_m = np.minimum(head_m + ahead_m, course.next_stop_m + rule.parameters.static_margin_m)
    return np.concatenate((times_s, times_s[::-1])), np.concatenate(
        (claim_m, head_m[::-1] - runner.length_m)
    )


def _stairs(rule: BlockRule, path: Path) -> tuple[FloatArray, FloatArray]:
    run, signals_m = path.run, rule.signals_m
    first_m, last_m = (run.runner.corridor.stations[end].at_m for end in (run.first, run.last))
    blocks = range(bisect_left(signals_m, first_m) - 1, bisect_right(signals_m, last_m))
    ends_m, claims_s, releases_s = [leg.to_m for leg in run.legs], [], []
    for block in blocks:
        leg = min(bisect_right(ends_m, signals_m[block]), len(ends_m) - 1)
        claims_s.append(path.starts_s[leg] + rule.claim_s(run.legs[leg], block) - rule.lead_s)
        clear_m = signals_m[block + 1] + rule.overlap_m + run.runner.length_m
        releases_s.append(path.reaches_s(clear_m) + rule.release_s)
    edges_m = np.repeat(signals_m[blocks.start : blocks.stop + 1], 2)[1:-1]
    return np.repeat(claims_s + releases_s[::-1], 2), np.concatenate((edges_m, edges_m[::-1]))
