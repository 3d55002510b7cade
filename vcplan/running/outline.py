"""A run in a few phases, which is enough to time it, and its profile in short steps."""

from bisect import bisect_left
from itertools import accumulate

import numpy as np

from vcplan.running.profile import Profile
from vcplan.running.run_up import RunUp


class Outline:
    """Phases end to end. Each is a run-up, or has one acceleration throughout.

    Most runs are trials, of which only a time is wanted, so the steps are filled in on request.
    """

    def __init__(self, ends: Profile, steps: list[int], run_ups: dict[int, RunUp]) -> None:
        """Phase `k` lies between nodes `k` and `k + 1` of `ends`, and has `steps[k]` steps."""
        self._ends, self._steps, self._run_ups = ends, steps, run_ups
        self._profile: Profile | None = None

    @property
    def peak_mps(self) -> float:
        return max(self._ends.nodes_mps)

    def passing_s(self, at_m: float) -> float:
        ends_m = self._ends.nodes_m
        phase = bisect_left(ends_m, at_m) - 1
        mid_run_up = phase in self._run_ups and at_m < ends_m[phase + 1]
        return (self.profile() if mid_run_up else self._ends).passing(at_m)[0]

    def profile(self) -> Profile:
        if self._profile is None:
            self._profile = self._filled_in()
        return self._profile

    def _filled_in(self) -> Profile:
        """Every phase in steps of equal time, and then the run-ups' own steps in their place."""
        ends = np.array((self._ends.nodes_m, self._ends.nodes_mps, self._ends.nodes_s))
        firsts = list(accumulate(self._steps, initial=0))
        nodes = ends.repeat([*self._steps, 1], axis=1)  # so far, each is where its phase begins
        numbers, end_numbers = np.arange(firsts[-1] + 1.0), np.array(firsts, dtype=np.float64)
        speed_mps = np.interp(numbers, end_numbers, ends[1])
        time_s = np.interp(numbers, end_numbers, ends[2])
        nodes[0] += (nodes[1] + speed_mps) * (time_s - nodes[2]) / 2
        nodes[1], nodes[2] = speed_mps, time_s
        for phase, run_up in self._run_ups.items():
            own = nodes[:, firsts[phase] : firsts[phase + 1]]
            own[:, 1:] = run_up.table(self._steps[phase] - 1)
            np.add.accumulate(own[::2], axis=1, out=own[::2])  # lengths and times add up
        return Profile.of(nodes)
