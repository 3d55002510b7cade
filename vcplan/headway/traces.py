"""Where every train of a repeating timetable is, at moments that all of them share."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from vcplan.running.brakes import Brakes
from vcplan.running.profile import FloatArray
from vcplan.running.run import Path

_STEP_S = 0.5
_MOST_SAMPLES = 300_000  # of all trains; past 40 hours of running, the steps grow


@dataclass(frozen=True, eq=False)
class Trace:
    """One train while it is on the line. Its sample `k` is at `first + k` steps of the clock."""

    path: Path
    first: int
    time_s: FloatArray
    head_m: FloatArray
    speed_mps: FloatArray
    next_stop_m: FloatArray  # a standing train's next stop is the one it stands at
    leaves_s: FloatArray  # when it leaves that stop

    @property
    def brakes(self) -> Brakes:
        return self.path.run.runner.brakes

    @property
    def length_m(self) -> float:
        return self.path.run.runner.length_m


def steps_in(period_s: float, paths: Iterable[Path]) -> int:
    """A whole number, so that every repeat of a train falls on the same moments."""
    running_s = sum(path.starts_s[-1] - path.starts_s[0] for path in paths)
    return math.ceil(period_s / max(_STEP_S, running_s / _MOST_SAMPLES))


def traces_of(paths: Sequence[Path], period_s: float, steps: int) -> list[Trace]:
    return [_trace(path, period_s / steps) for path in paths]


def _trace(path: Path, step_s: float) -> Trace:
    legs, starts_s = path.run.legs, path.starts_s
    from_s, until_s = _on_the_line_s(path)
    first = math.ceil(from_s / step_s - 1e-9)
    last = max(first, math.floor(until_s / step_s + 1e-9))
    time_s = step_s * np.arange(first, last + 1, dtype=np.float64)
    nodes_s = np.concatenate(
        [leg.profile.time_s + start_s for leg, start_s in zip(legs, starts_s, strict=True)]
    )
    nodes_s = np.maximum.accumulate(nodes_s)  # rounding may start a leg before the last one ends
    nodes_m = np.concatenate([leg.profile.at_m for leg in legs])
    nodes_mps = np.concatenate([leg.profile.speed_mps for leg in legs])
    speed_mps = np.interp(time_s, nodes_s, nodes_mps)
    # Acceleration is constant between nodes, so the mean of two speeds gives the way exactly.
    node = np.maximum(nodes_s.searchsorted(time_s, "right") - 1, 0)
    run_m = (time_s - nodes_s[node]) * (nodes_mps[node] + speed_mps) / 2
    head_m = np.minimum(nodes_m[node] + run_m, nodes_m[np.minimum(node + 1, len(nodes_m) - 1)])
    leg = np.searchsorted(starts_s[1:], time_s)
    stops_m, leaves_s = np.array([leg.to_m for leg in legs]), np.array([*starts_s[1:], until_s])
    return Trace(path, first, time_s, head_m, speed_mps, stops_m[leg], leaves_s[leg])


def _on_the_line_s(path: Path) -> tuple[float, float]:
    """Beyond the corridor, only for as long as the plan keeps other trains clear of it."""
    first, last = path.run.legs[0], path.run.legs[-1]
    before_s = first.profile.passing(first.counts_from_m + first.length_m)[0]
    after_s = last.profile.passing(last.counts_to_m + last.length_m)[0]
    return path.starts_s[0] + min(0.0, before_s), path.starts_s[-1] + after_s
