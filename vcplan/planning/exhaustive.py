"""Times every plan of a small cycle at once, which is quicker than starting the solver.

Without overtakes, a plan is an order, a set of platoons and a halt for every call.
"""

import math
from collections.abc import Sequence
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vcplan.model.service import Stops
from vcplan.planning.berths import berth_behind_m
from vcplan.planning.options import Options
from vcplan.planning.orders import Order, behind, couplings, orders
from vcplan.planning.paths import shortest_periods
from vcplan.planning.plan import PREFERENCE_S, Plan, laps_of
from vcplan.planning.problem import Problem
from vcplan.running.leg import Stop
from vcplan.running.profile import FloatArray

IntArray = NDArray[np.intp]
Halts = tuple[tuple[Stop, ...], ...]  # by train, its choices at one station

MAX_TRAINS = 5
MAX_CELLS = 400_000  # plans × nodes²; past this the solver is quicker


class _Candidates(NamedTuple):
    """Arrays with one entry for each plan."""

    shapes: list[tuple[Order, tuple[int | None, ...]]]  # order and couplings
    shape: IntArray
    halt: IntArray  # [station, train, plan]: which of its stops the train makes


class Exhaustive:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.trains = problem, range(len(problem.services))
        self._platoons = cache(lambda order: list(couplings(problem, order)))
        self._halts = cache(self._halts_at)
        self._flat = cache(self._flat_links)

    def best(self, stops: Sequence[Stops]) -> Plan | None:
        """The plan with the shortest cycle, or None if there are too many to time."""
        if self.problem.overtaking_at or len(self.trains) > MAX_TRAINS:
            return None
        options = self.problem.options(stops)
        nodes = sum(own.stretches[-1] + 1 for own in options)
        plans = self._candidates(options, MAX_CELLS // nodes**2)
        if plans is None:
            return None
        best = 0
        if len(plans.shape) > 1:
            costs_s = self._cycles_s(options, plans) + PREFERENCE_S * self._extras(options, plans)
            best = int((costs_s <= costs_s.min() + 1e-6).argmax())
        order, coupled_to = plans.shapes[plans.shape[best]]
        runs = tuple(
            self.problem.run(
                train, [own[plans.halt[s, train, best]] for s, own in options[train].stops.items()]
            )
            for train in self.trains
        )
        return Plan(runs, (laps_of(order),), coupled_to)

    def _candidates(self, options: Sequence[Options], most: int) -> _Candidates | None:
        stations = range(len(self.problem.corridor.stations))
        by_station = [tuple(own.stops.get(s, ()) for own in options) for s in stations]
        shapes: list[tuple[Order, tuple[int | None, ...]]] = []
        sizes, halts = [], []
        for order in orders(self.problem, options):
            ways = [self._halts(order, s, choices) for s, choices in enumerate(by_station)]
            count, platoons = math.prod(map(len, ways)), self._platoons(order)
            sizes += [count] * len(platoons)
            if not count or sum(sizes) > most:
                return None
            halt, digits = np.zeros((len(ways), len(order), count), np.intp), np.arange(count)
            for station, way in enumerate(ways):
                if len(way) > 1:
                    digits, digit = np.divmod(digits, len(way))
                    halt[station] = way[digit].T
            shapes += [(order, coupled_to) for coupled_to in platoons]
            halts += [halt] * len(platoons)
        return _Candidates(shapes, np.repeat(range(len(shapes)), sizes), np.concatenate(halts, 2))

    def _halts_at(self, order: Order, station: int, choices: Halts) -> IntArray:
        """Every way to place the trains here in which each rear berth has its leader ahead."""
        services, gap_m = self.problem.services, self.problem.level.berth_gap_m or 0.0
        if math.prod(len(stops) or 1 for stops in choices) > 2000:
            return np.empty((0, len(order)), np.intp)
        there = [k for k in order if services[k].first <= station <= services[k].last]
        passing = [Stop(-1, service.passing_tracks[station]) for service in services]

        def has_leader(train: int, made: list[Stop]) -> bool:
            same = [k for k in behind(tuple(there), train) if made[k].track == made[train].track]
            if not same or (front := made[same[-1]]).station != station:
                return False
            length_m = services[same[-1]].length_m
            return made[train].berth_m == berth_behind_m(front.berth_m, length_m, gap_m)

        found = []
        for picks in product(*(range(len(stops) or 1) for stops in choices)):
            made = [choices[k][picks[k]] if choices[k] else passing[k] for k in self.trains]
            if all(has_leader(train, made) for train in there if made[train].berth_m):
                found.append(picks)
        return np.array(found, np.intp)

    def _extras(self, options: Sequence[Options], plans: _Candidates) -> IntArray:
        links = [sum(ahead is not None for ahead in coupled_to) for _, coupled_to in plans.shapes]
        extras: IntArray = np.array(links)[plans.shape]
        for train, own in enumerate(options):
            for station, stops in own.stops.items():
                if len(stops) > 1:
                    extras += np.array(list(map(own.extras, stops)))[plans.halt[station, train]]
        return extras

    def _cycles_s(self, options: Sequence[Options], plans: _Candidates) -> FloatArray:
        problem, count = self.problem, len(plans.shape)
        first_node = np.cumsum([0, *(own.stretches[-1] + 1 for own in options)])
        # Arc weights by [u, v, plan]: of holds, and of headways.
        holds_s, spacings_s = np.full((2, first_node[-1], first_node[-1], count), -np.inf)
        moves, starts_s, too_slow = [], [], np.zeros(count, dtype=bool)
        for train, own in enumerate(options):
            move, start_s = _moves(own, plans.halt[:, train])
            moves.append(move)
            starts_s.append(start_s)
            for node, limit_s in enumerate(own.hold_limits_s, first_node[train]):
                holds_s[node, node + 1], holds_s[node + 1, node] = 0.0, -limit_s
            if own.service.max_journey_s is not None:
                first, last = own.journey_steps
                journey_s = start_s[last] + own.running_s[last, move[last]] - start_s[first]
                too_slow |= journey_s > own.service.max_journey_s
                u, v = (first_node[train] + own.stretches[step] for step in (last, first))
                over_s = np.minimum(journey_s - own.service.max_journey_s, 0)
                holds_s[u, v] = np.maximum(holds_s[u, v], over_s)
        for leader, follower in product(self.trains, repeat=2):
            together = [_leads(coupled_to, leader, follower) for _, coupled_to in plans.shapes]
            for mode in set(together):
                flat = self._flat(options[leader], options[follower], mode)
                if flat is None:
                    continue
                cells = flat.base + moves[leader][flat.ahead] * flat.width
                needs_s = flat.offsets_s[cells + moves[follower][flat.behind]]
                needs_s += starts_s[leader][flat.ahead] - starts_s[follower][flat.behind]
                for row, station, switch in flat.conditions:
                    one, other = (
                        _tracks(options[k], station)[plans.halt[station, k]]
                        for k in (leader, follower)
                    )
                    needs_s[row, (one == other) == switch] = -np.inf
                needs_s = np.maximum.reduceat(needs_s, flat.groups)
                needs_s += problem.rules.buffer_between(mode)
                u, v = first_node[leader] + flat.u, first_node[follower] + flat.v
                if len(set(together)) > 1:
                    other_mode = np.not_equal(together, mode)[plans.shape]
                    needs_s = np.where(other_mode, spacings_s[u, v], needs_s)
                spacings_s[u, v] = needs_s
        owner = np.repeat(self.trains, np.diff(first_node))
        places = np.argsort([order for order, _ in plans.shapes], axis=1).T[owner]
        late = (places[:, None] >= places)[:, :, plans.shape]
        np.copyto(holds_s, spacings_s, where=~late)
        periods_s = shortest_periods(holds_s, np.where(late, spacings_s, -np.inf))
        return np.where(too_slow, np.inf, periods_s)

    def _flat_links(self, leader: Options, follower: Options, coupled: bool) -> "_Flat | None":
        def nodes(link: tuple[int, int, object]) -> tuple[int, int]:
            return leader.stretches[link[0]], follower.stretches[link[1]]

        links = sorted(self.problem.tables.links(leader, follower, coupled), key=nodes)
        if not links:
            return None
        ends = list(map(nodes, links))
        groups = [row for row, pair in enumerate(ends) if row == 0 or pair != ends[row - 1]]
        tables = [link.table for link in links]
        return _Flat(
            np.concatenate([table.offsets_s.ravel() for table in tables]),
            np.cumsum([0, *(table.offsets_s.size for table in tables[:-1])])[:, None],
            np.array([table.offsets_s.shape[1] for table in tables])[:, None],
            np.array([link.leader_step for link in links]),
            np.array([link.follower_step for link in links]),
            np.array(groups),
            np.array([ends[row][0] for row in groups]),
            np.array([ends[row][1] for row in groups]),
            [(k, t.depends_on, t.switch) for k, t in enumerate(tables) if t.depends_on is not None],
        )


class _Flat(NamedTuple):
    """All tables between two trains end to end, grouped by the nodes they tie."""

    offsets_s: FloatArray
    base: IntArray
    width: IntArray
    ahead: IntArray
    behind: IntArray
    groups: IntArray
    u: IntArray
    v: IntArray
    conditions: list[tuple[int, int, bool]]


def _leads(coupled_to: Sequence[int | None], leader: int, follower: int) -> bool:
    ahead = coupled_to[follower]
    return ahead is not None and (ahead == leader or _leads(coupled_to, leader, ahead))


def _tracks(own: Options, station: int) -> IntArray:
    tracks = [stop.track for stop in own.stops.get(station, ())]
    return np.array(tracks or [own.service.passing_tracks[station]])


def _moves(own: Options, halt: IntArray) -> tuple[IntArray, FloatArray]:
    """By step and plan, the move made and when it starts on the run's own clock."""
    move = np.zeros((len(own.steps), halt.shape[1]), np.intp)
    widths = np.array([*map(len, own.stops.values()), 1])[:, None]
    move[:-1] = halt[list(own.stations)]
    move[1:] += move[:-1] * widths[1:]
    start_s = np.zeros(move.shape)
    running_s = np.take_along_axis(own.running_s, move, axis=1)
    np.cumsum(running_s[:-1] + own.dwells_s[:-1, None], axis=0, out=start_s[1:])
    return move, start_s
