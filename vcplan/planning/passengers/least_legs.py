"""The least running time between any two calls of a train, whatever else is chosen."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from vcplan.model.base import KMH_PER_MPS
from vcplan.model.service import Service
from vcplan.planning.berths import stops_at
from vcplan.planning.problem import Problem
from vcplan.running.leg import Stop
from vcplan.running.profile import FloatArray


class LeastLegs:
    """`running_s` is by [train, from, to], and infinite where the train has no such leg.

    It starts as the distance at top speed, which costs nothing to know. `work_out` raises that to
    the quickest real leg, over all tracks, berths and lines. The other arrays are by [train,
    station].
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, services = problem, problem.services
        stations = np.arange(len(problem.corridor.stations))
        self.must_call = np.array([np.isin(stations, own.calls) for own in services])
        self.may_call = np.array([np.isin(stations, own.most_stops) for own in services])
        self.dwell_s = np.array([own.dwell_s for own in services])
        self.halts = {kind: self._halts(kind) for kind in set(problem.kinds)}
        at_top_speed_s = {kind: self._at_top_speed_s(kind) for kind in self.halts}
        self.running_s: FloatArray = np.array([at_top_speed_s[kind] for kind in problem.kinds])
        self.exact = False

    def work_out(self) -> None:
        """Under the problem's deadline."""
        for kind in () if self.exact else self.halts:
            twins = np.equal(self.problem.kinds, kind)
            self.running_s[twins] = np.where(
                np.isinf(self.running_s[kind]), np.inf, self._quickest_s(kind)
            )
        self.exact = True

    def _halts(self, train: int) -> dict[int, tuple[Stop, ...]]:
        """Where it may call, or wait for a crossing."""
        problem, service = self.problem, self.problem.services[train]
        others = [own for k, own in enumerate(problem.services) if k != train]
        return {
            station: stops_at(
                problem.corridor,
                station,
                service,
                [own for own in others if station in own.most_stops],
                problem.level.berth_gap_m if station in service.most_stops else None,
            )
            for station in sorted({*service.most_stops, *service.waits})
        }

    def _at_top_speed_s(self, train: int) -> FloatArray:
        corridor, service = self.problem.corridor, self.problem.services[train]
        top_kmh = min(corridor.line_speed_kmh, corridor.stock_named(service.stock).max_kmh)
        pace = (1 + self.problem.rules.supplement) * KMH_PER_MPS / top_kmh
        at_m = [station.at_m for station in corridor.stations]
        rearmost_m = {
            station: at_m[station] - max(stop.berth_m for stop in own)
            for station, own in self.halts[train].items()
        }
        running_s = np.full((len(at_m), len(at_m)), np.inf)
        for start, end in _legs(service, service.most_stops):
            running_s[start, end] = pace * max(0.0, rearmost_m[end] - at_m[start])
        return running_s

    def _quickest_s(self, train: int) -> FloatArray:
        """At the train's own speed, as the planner can only lower that."""
        service, driver = self.problem.services[train], self.problem.drivers[train]
        halts, running_s = self.halts[train], np.full(self.running_s.shape[1:], np.inf)
        for start, end in _legs(service, list(halts)):
            self.problem.deadline.check()
            running_s[start, end] = min(
                driver.leg(*way, service.first, service.last).running_s
                for way in product(halts[start], halts[end], service.routes)
            )
        for wait in service.waits:  # a halt on a fast track can beat passing on a slow one
            np.minimum(running_s, running_s[:, wait, None] + running_s[wait], out=running_s)
        return running_s


def _legs(service: Service, stations: Sequence[int]) -> Iterator[tuple[int, int]]:
    """Between two of these stations, with none between them at which the train must call."""
    for number, start in enumerate(stations):
        for end in stations[number + 1 :]:
            yield start, end
            if end in service.calls:
                break
