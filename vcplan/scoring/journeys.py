"""Generalized travel time between all stations, by routing passengers through a timetable."""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vcplan.model.corridor import Corridor
from vcplan.model.patterns import Rules, Weights
from vcplan.running.profile import FloatArray
from vcplan.running.run import Path


class Call(NamedTuple):
    train: int
    station: int
    track: int
    arrival_s: float
    departure_s: float


class Routing(NamedTuple):
    cost_s: FloatArray  # by origin and destination
    leaving: list[dict[Call, FloatArray]]  # by station and call, from departure to each destination
    back_s: FloatArray  # from alighting to each earlier station


class Journeys:
    """Costs are in seconds on board, by [origin, destination], and infinite without a journey."""

    def __init__(
        self, paths: Sequence[Path], period_s: float, rules: Rules, weights: Weights
    ) -> None:
        self.period_s, self.rules, self.weights = period_s, rules, weights
        self.corridor: Corridor = paths[0].run.runner.corridor
        self.count = len(self.corridor.stations)
        self.trains = [
            [
                Call(train, stop.station, stop.track, *path.standing_s(number))
                for number, stop in enumerate(path.run.stops)
            ]
            for train, path in enumerate(paths)
        ]
        self.at: list[list[Call]] = [[] for _ in range(self.count)]
        for calls in self.trains:
            for call in calls:
                self.at[call.station].append(call)

    def minutes(self) -> FloatArray:
        """For every pair in the direction of travel; NaN for the rest."""
        cost_s = self.routings()[1]
        result_s = cost_s.copy()
        for closed in (station for station in range(self.count) if not self.at[station]):
            for other in range(self.count):
                origin, destination = sorted((closed, other))
                ends = self.best_ends(cost_s, origin, destination)
                result_s[origin, destination] = ends[0] if ends else np.inf
        return np.where(np.tri(self.count, k=-1, dtype=bool).T, result_s / 60, np.nan)

    def routings(self) -> tuple[Routing, FloatArray, NDArray[np.bool_], Routing | None]:
        """Forward journeys; costs between open stations; the pairs that ride back, and how."""
        is_open = np.array([bool(calls) for calls in self.at])
        forward = self._routed(np.full((self.count, self.count), np.inf))
        stranded = np.triu(np.isinf(forward.cost_s) & is_open & is_open[:, None], 1)
        back = self._routed(self._riding_back()) if stranded.any() else None
        cost_s = np.where(stranded, (back or forward).cost_s, forward.cost_s)
        if self.rules.waiting == "even":
            direct_s = self._direct(self.weights.wait)
            cost_s = np.where(np.isinf(direct_s), cost_s, direct_s)
        np.fill_diagonal(cost_s, 0.0)
        return forward, cost_s, stranded, back

    def best_ends(
        self, cost_s: FloatArray, origin: int, destination: int
    ) -> tuple[float, int, int] | None:
        """The cost with any cycling, and the open stations between which the train is taken."""
        ways = product(self._access[origin], self._access[destination])
        return min(
            ((a_s + cost_s[a, b] + b_s, a, b) for (a, a_s), (b, b_s) in ways if a <= b),
            default=None,
        )

    @cached_property
    def _access(self) -> list[list[tuple[int, float]]]:
        return list(map(self._access_s, range(self.count)))

    def _routed(self, back_s: FloatArray) -> Routing:
        """Works upstream, so that every onward journey is known when a change is weighed."""
        routing = Routing(np.full((self.count, self.count), np.inf), [{} for _ in self.at], back_s)
        ahead: dict[int, tuple[float, FloatArray]] = {}  # a train's next arrival, and costs from it
        for station in reversed(range(self.count)):
            leaving = routing.leaving[station] = {
                call: self.weights.in_vehicle * (ahead[call.train][0] - call.departure_s)
                + ahead[call.train][1]
                for call in self.at[station]
                if call.train in ahead
            }
            if leaving:
                _, gaps_s, costs_s = self.departures(leaving)
                waiting_s = self.weights.wait * sum(gap_s * gap_s for gap_s in gaps_s) / 2
                routing.cost_s[station] = (
                    np.dot(gaps_s, costs_s.min(axis=1)) + waiting_s
                ) / self.period_s
            for call in self.at[station]:
                onward_s = back_s[station].copy()
                for other, rest_s in leaving.items():
                    np.minimum(onward_s, self.changing_s(call, other) + rest_s, out=onward_s)
                onward_s[station] = 0.0
                ahead[call.train] = call.arrival_s, onward_s
        return routing

    def changing_s(self, arriving: Call, leaving: Call) -> float:
        weights = self.weights
        if arriving is leaving:
            return weights.in_vehicle * (leaving.departure_s - arriving.arrival_s)
        penalty_s = 60 * weights.transfer_min
        wait_s = (leaving.departure_s - arriving.arrival_s) % self.period_s
        both_s = sum(call.departure_s - call.arrival_s for call in (arriving, leaving))
        if arriving.track == leaving.track and wait_s < both_s:
            return penalty_s + weights.in_vehicle * wait_s  # spent on board, as by those who stay
        least_s = self.rules.min_transfer_s
        wait_s = (wait_s - least_s + 1e-6) % self.period_s + least_s - 1e-6
        return penalty_s + weights.transfer_wait * wait_s

    def departures(
        self, leaving: dict[Call, FloatArray]
    ) -> tuple[list[Call], list[float], FloatArray]:
        """In order, with the gap before each, and costs by [gap come in, train taken, destination].

        Passengers come at random and may let a slower train go.
        """
        period_s, wait = self.period_s, self.weights.wait
        calls = sorted(leaving, key=lambda call: call.departure_s % period_s)
        at_s = [call.departure_s % period_s for call in calls]
        gaps_s = [max(1e-9, b - a) for a, b in pairwise([at_s[-1] - period_s, *at_s])]
        later_s = [
            [wait * (b - a + period_s * (j < k)) for j, b in enumerate(at_s)]
            for k, a in enumerate(at_s)
        ]
        return calls, gaps_s, np.array(later_s)[:, :, None] + [leaving[call] for call in calls]

    def _direct(self, wait: float) -> FloatArray:
        """By direct trains taken as evenly spaced: mean time on board plus half their interval."""
        trains, riding_s = np.zeros((2, self.count, self.count))
        for calls in self.trains:
            arrival_s, departure_s = np.full((2, self.count), np.nan)
            for call in calls:
                arrival_s[call.station], departure_s[call.station] = call[3:]
            on_board_s = arrival_s - departure_s[:, None]
            trains += on_board_s > 0
            riding_s += np.fmax(on_board_s, 0)
        total_s = self.weights.in_vehicle * riding_s + wait * self.period_s / 2
        return np.where(trains > 0, total_s / np.maximum(trains, 1), np.inf)

    def _riding_back(self) -> FloatArray:
        """From alighting to an earlier station, on a mirror image of this timetable."""
        back_s = self._direct(self.weights.transfer_wait).T + 60 * self.weights.transfer_min
        for via in range(self.count):
            np.minimum(back_s, back_s[:, via, None] + back_s[via], out=back_s)
        return back_s

    def _access_s(self, station: int) -> list[tuple[int, float]]:
        """The open stations that stand in for this one, and the cost of cycling to each."""
        if self.at[station]:
            return [(station, 0.0)]
        stations, weights = self.corridor.stations, self.weights
        here, found = stations[station], []
        for way in (range(station - 1, -1, -1), range(station + 1, self.count)):
            if (neighbour := next((s for s in way if self.at[s]), None)) is not None:
                km = abs(stations[neighbour].at_m - here.at_m) / 1000
                given = here.access_min
                given = given.get(stations[neighbour].code) if isinstance(given, dict) else given
                minutes = 60 * km * weights.detour / weights.cycling_kmh if given is None else given
                found.append((neighbour, 60 * minutes * weights.cycling))
        return found
