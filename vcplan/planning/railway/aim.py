"""What the solver minimises at a given period: roughly the generalized travel time.

Passengers share the direct trains alike. They lose time where a train is slower than it could be,
and where two that they can take are unevenly spaced. Each loss is counted in a few steps, so the
solver decides on steps and never on a time. The search that follows goes by the exact figure.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise

import numpy as np
from numpy.typing import NDArray
from ortools.sat.python.cp_model import IntVar

from vcplan.planning.options import Options
from vcplan.planning.railway.model import ModelTrain, RailwayModel
from vcplan.planning.solver import ticks
from vcplan.planning.solver.clock import Clock
from vcplan.planning.solver.logic import Expr
from vcplan.running.profile import FloatArray

PER_SECOND = 100  # what a second of mean travel time weighs
_PER_SET = 2 * PER_SECOND
_PER_SLOW_LINE = PER_SECOND // 2  # for a train that passes stations on it
_SLOWER_S = (2, 10, 25, 50, 90, 150, 240, 360, 540, 800, 1200)
_SHORT_SHARES = (0.01, 0.06, 0.13, 0.22, 0.33, 0.46, 0.62, 0.8)  # of an even interval
_MOST_PLACES = 2  # at which the spacing of two trains is weighed


class PassengerAim:
    """`trips` are by direction. A set counts for two seconds, which only settles near ties."""

    def __init__(self, cycle: RailwayModel, trips: Sequence[FloatArray], fleet: Expr) -> None:
        self._cycle, self._model = cycle, cycle.model
        self._steps: list[tuple[int, IntVar]] = []  # what exceeding each costs, and whether it is
        total = sum(own.sum() for own in trips)
        for clock, own in zip(cycle.clocks, trips, strict=True):
            trains = [train for train in cycle.trains if train.way is clock.problem]
            calls = np.zeros((len(trains), len(own)), dtype=bool)
            for row, train in zip(calls, trains, strict=True):
                row[[k for k in train.choices.options.stops if k not in train.service.waits]] = True
            direct = calls[:, :, None] & calls[:, None]  # by [train, origin, destination]
            self._riding(trains, direct, own / total)
            self._waiting(clock, trains, direct, own / total)
        for train in cycle.trains:
            self._steps += [(_PER_SLOW_LINE, own) for own in _passing_on_the_slow_line(train)]
        self._model.minimize(_PER_SET * fleet + sum(cost * over for cost, over in self._steps))

    @property
    def losses(self) -> list[IntVar]:
        """To be avoided in this order."""
        return [over for _, over in sorted(self._steps, key=lambda step: -step[0])]

    def _riding(
        self, trains: Sequence[ModelTrain], direct: NDArray[np.bool_], shares: FloatArray
    ) -> None:
        count, weight = direct.sum(axis=0), trains[0].way.patterns.weights.in_vehicle
        carried = np.where(count > 0, direct / np.maximum(count, 1), 1 / len(trains)) * shares
        for train, own in zip(trains, carried, strict=True):
            first, last = train.service.first, train.service.last
            on_board = np.mean([own[: k + 1, k + 1 :].sum() for k in range(first, last)])
            journey = train.arrival(last) - train.departure(first)
            slower = journey - ticks.at_least(_quickest_s(train.choices.options))
            self._in_steps(slower, _SLOWER_S, [weight * on_board * s for s in _SLOWER_S])

    def _waiting(
        self,
        clock: Clock,
        trains: Sequence[ModelTrain],
        direct: NDArray[np.bool_],
        shares: FloatArray,
    ) -> None:
        cycle, problem, count = self._cycle, clock.problem, direct.sum(axis=0)
        period_s = cycle.period / ticks.TICKS_PER_S
        for one, other in combinations(range(len(trains)), 2):
            shared = shares * direct[one] * direct[other]
            for station, share in _places(shared.sum(axis=1)):
                lag = clock.lag(one, other, problem.zone_before(station + 1))
                if 4 in problem.corridor.sides(station):  # the order says nothing across two lines
                    lag = cycle.periods(cycle.new_count())
                gap = trains[other].departure(station) + lag - trains[one].departure(station)
                even_s = period_s / round((shared * count).sum() / shared.sum())
                shorts_s = [own * even_s for own in _SHORT_SHARES]
                costs_s = [
                    problem.patterns.weights.wait * share * s * s / period_s for s in shorts_s
                ]
                for own_gap in (gap, cycle.period - gap):
                    self._in_steps(ticks.at_most(even_s) - own_gap, shorts_s, costs_s)

    def _in_steps(self, loss: Expr, limits_s: Sequence[float], costs_s: Sequence[float]) -> None:
        """Between two limits, a loss costs the mean of what they do."""
        ends_s = [*costs_s, 1.5 * costs_s[-1]]
        means = np.round(PER_SECOND * np.add(ends_s[:-1], ends_s[1:]) / 2).astype(int)
        before = None
        for limit_s, cost in zip(limits_s, np.diff(means, prepend=0).tolist(), strict=True):
            self._steps.append((max(1, cost), over := self._model.new_bool_var("")))
            self._model.add(loss <= ticks.at_least(limit_s)).only_enforce_if(~over)
            if before is not None:
                self._model.add_implication(over, before)
            before = over


def _passing_on_the_slow_line(train: ModelTrain) -> Iterator[IntVar]:
    """The two lines are often alike, and then nothing else keeps an express to the fast one."""
    line, service = train.way.corridor, train.service
    for leg, taken in train.choices.legs.items() if 4 in line.line_tracks else ():
        first = leg.start.station + 1 if leg.start else service.first
        passed = range(first, leg.end.station if leg.end else service.last + 1)
        route = train.choices.options.route_of[leg]
        if isinstance(taken, IntVar) and any(route[k] and 4 in line.sides(k) for k in passed):
            yield taken


def _quickest_s(own: Options) -> float:
    """From its first station to its last, with no stop but its calls."""
    service = own.service
    calls = [station for station in own.stations if station not in service.waits]
    quickest_s: dict[tuple[int | None, ...], float] = {}
    for leg in own.route_of:
        ends = tuple(stop.station if stop else None for stop in (leg.start, leg.end))
        quickest_s[ends] = min(leg.running_s, quickest_s.get(ends, leg.running_s))
    dwells_s = sum(service.dwell_s[k] for k in calls if service.first < k < service.last)
    return dwells_s + sum(quickest_s.get(ends, 0.0) for ends in pairwise([None, *calls, None]))


def _places(by_station: FloatArray) -> Iterator[tuple[int, float]]:
    """A few stations that stand for all, each with its share of the trips."""
    if total := by_station.sum():
        marks = (np.arange(_MOST_PLACES) + 0.5) / _MOST_PLACES * total
        stations, counts = np.unique(by_station.cumsum().searchsorted(marks), return_counts=True)
        yield from zip(stations.tolist(), (counts * total / _MOST_PLACES).tolist(), strict=True)
