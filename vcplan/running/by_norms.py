"""Motion by planning norms: no forces, but a fixed penalty for each call."""

import math
from bisect import bisect_left
from itertools import accumulate, pairwise

from vcplan.model.base import Driving
from vcplan.model.corridor import Corridor
from vcplan.model.signalling import NORMS
from vcplan.running.leg import Leg, Stop
from vcplan.running.line import sections_between
from vcplan.running.profile import Profile
from vcplan.running.runner import FAR_M, Runner

_PENALTY_M = 1.0  # half the penalty is lost over this distance on each side of a stop
_BEYOND_M = 500.0


def runner_for(
    corridor: Corridor,
    level: str | None,
    stock: str,
    units: int = 1,
    cruise_kmh: float | None = None,
    supplement: float = 0.0,
    driving: Driving = "cruise",
) -> Runner:
    kind = NormRunner if level == NORMS else Runner
    return kind(corridor, stock, units, cruise_kmh, supplement, driving=driving)


class NormRunner(Runner):
    """A runner at line speed, which loses a fixed time for each call."""

    def _moving(
        self,
        start: Stop | None,
        end: Stop | None,
        tracks: dict[int, int],
        target_s: float | None,
        passings_s: tuple[tuple[int, float], ...],
    ) -> Leg:
        stations = self.corridor.stations
        from_m = self.stop_m(start) if start else stations[0].at_m - FAR_M
        to_m = self.stop_m(end) if end else stations[-1].at_m + FAR_M
        timed_from_m = from_m if start else min(to_m, stations[0].at_m)
        timed_to_m = to_m if end else max(from_m, stations[-1].at_m)
        marks = [(stations[station].at_m, time_s) for station, time_s in passings_s]
        sections = sections_between(self.corridor, (from_m, to_m), self.stock_name, tracks)
        ends_m = [section.end_m for section in sections]
        slow_m = [from_m + _PENALTY_M] * bool(start) + [to_m - _PENALTY_M] * bool(end)
        nodes_m = sorted(
            {from_m, timed_from_m, timed_to_m, *ends_m, *slow_m, *(m for m, _ in marks)}
        )
        pieces = list(pairwise(nodes_m))
        half_s = self.corridor.parameters(NORMS).stop_penalty_s / 2
        lost_s = [
            half_s * (bool(start) * (a == from_m) + bool(end) * (b == to_m)) for a, b in pieces
        ]
        least_s = [(b - a) / sections[bisect_left(ends_m, b)].limit_mps for a, b in pieces]
        times_s = [
            max(time_s * (1 + self._supplement), (b - a) / self._cruise_mps)
            for (a, b), time_s in zip(pieces, least_s, strict=True)
        ]
        first, last = nodes_m.index(timed_from_m), nodes_m.index(timed_to_m)
        if target_s is not None and first < last:
            begin, clock_s = first, 0.0
            for at_m, due_s in (*marks, (timed_to_m, target_s)):
                span = slice(begin, nodes_m.index(at_m))
                scale = max(1.0, (due_s - clock_s - sum(lost_s[span])) / sum(least_s[span]))
                times_s[span] = [scale * time_s for time_s in least_s[span]]
                begin, clock_s = span.stop, clock_s + sum(times_s[span]) + sum(lost_s[span])
        times_s = [time_s + more_s for time_s, more_s in zip(times_s, lost_s, strict=True)]
        clocks_s = list(accumulate(times_s, initial=-sum(times_s[:first])))
        speeds_mps = [(b - a) / time_s for (a, b), time_s in zip(pieces, times_s, strict=True)]
        # Each piece has its own two nodes, so the speed can jump between them.
        profile = Profile(
            [at_m for piece in pieces for at_m in piece],
            [speed_mps for speed_mps in speeds_mps for _ in range(2)],
            [time_s for piece in pairwise(clocks_s) for time_s in piece],
        )
        return Leg(
            self.brakes,
            start,
            end,
            profile,
            sum(times_s[first:last]),
            sum(least_s[first:last]) + sum(lost_s[first:last]),
            -math.inf if start else timed_from_m - _BEYOND_M * (first == last),
            math.inf if end else timed_to_m + _BEYOND_M * (first == last),
            by_norms=True,
        )
