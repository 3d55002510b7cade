"""The constraints on the times of many plans at once, as matrices.

The nodes are those of `Timing`: each stretch of a run between two stops where it may be held. An
entry [u, v] is the least time of v less that of u, and minus infinity ties nothing. The last
axis of every array is the plan.
"""

from functools import cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vcplan.planning.options import Options
from vcplan.planning.plan_set import IntArray, PlanSet
from vcplan.planning.problem import Problem
from vcplan.planning.tables import Link
from vcplan.running.profile import FloatArray


class PlanArcs(NamedTuple):
    """The arcs of the event graph, for many plans with the same stretches."""

    own_s: FloatArray  # [u, v, plan]: the limits on holds and on journey times
    headways_s: FloatArray  # [zone, u, v, plan], without buffers
    buffered_s: FloatArray  # the same with them
    periods: NDArray[np.int8]  # [zone, u, v, plan]: the periods by which v's train comes later
    too_slow: NDArray[np.bool_]  # by plan: some train breaks its journey limit even unheld
    # By train, and then by [step, plan], on the run's own clock.
    starts_s: list[FloatArray]
    running_s: list[FloatArray]

    def plus(self, other: "PlanArcs") -> "PlanArcs":
        def joined(one: Any, more: Any) -> Any:
            by_train = isinstance(one, list)
            return list(map(joined, one, more)) if by_train else np.concatenate((one, more), -1)

        return PlanArcs._make(map(joined, self, other))


class _Headways(NamedTuple):
    """All tables between two trains end to end, grouped by the zone and the nodes they tie."""

    offsets_s: FloatArray
    # By table: where it begins, its width, and the steps of the two trains.
    base: IntArray
    width: IntArray
    ahead: IntArray
    behind: IntArray
    stretches: IntArray  # [which of the two, table]
    # By group: its first table, its zone and the stretches of the two trains.
    groups: IntArray
    zone: IntArray
    u: IntArray
    v: IntArray
    conditions: list[tuple[int, int, bool]]  # a table, the station it depends on, and `switch`


class ArcMaker:
    """Keeps the headway tables that the variants of one problem share."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._headways = cache(self._headways_of)

    def arcs(self, plans: PlanSet) -> PlanArcs:
        options, rules, trains = plans.options, self.problem.rules, range(len(plans.options))
        first_node = np.cumsum([0, *(own.stretches[-1] + 1 for own in options)])
        shape = (first_node[-1], first_node[-1], len(plans))
        own_s, too_slow = np.full(shape, -np.inf), np.zeros(len(plans), dtype=bool)
        moves, starts_s, running_s = [], [], []
        for train, own in enumerate(options):
            moves.append(move := _moves(own, plans.halt[:, train], plans.notches.get(train)))
            running_s.append(np.take_along_axis(own.running_s, move, axis=1))
            starts_s.append(start_s := np.zeros(move.shape))
            np.cumsum(running_s[-1][:-1] + own.dwells_s[:-1, None], axis=0, out=start_s[1:])
            if own.service.first in own.stops:  # its clock reads zero as it leaves there
                start_s -= own.dwells_s[0]
            for node, limit_s in enumerate(own.hold_limits_s, first_node[train]):
                own_s[node, node + 1], own_s[node + 1, node] = 0.0, -limit_s
            if own.service.max_journey_s is not None:
                first, last = own.journey_steps
                over_s = start_s[last] + running_s[-1][last] - start_s[first]
                over_s -= own.service.max_journey_s
                too_slow |= over_s > 0
                u, v = (first_node[train] + own.stretches[step] for step in (last, first))
                own_s[u, v] = np.maximum(own_s[u, v], np.minimum(over_s, 0))

        headways_s = np.full((len(self.problem.overtaking_at) + 1, *shape), -np.inf)
        buffered_s = headways_s.copy()
        coupled = np.array([self.problem.together(f.couplings) for f in plans.formations])
        for leader, follower in product(trains, repeat=2):
            together = coupled[:, leader, follower].T  # [stretch, formation]
            for mode in set(together.ravel().tolist()):
                if (tables := self._headways(options[leader], options[follower], mode)) is None:
                    continue
                cells = tables.base + moves[leader][tables.ahead] * tables.width
                needs_s = tables.offsets_s[cells + moves[follower][tables.behind]]
                needs_s += starts_s[leader][tables.ahead] - starts_s[follower][tables.behind]
                for row, station, switch in tables.conditions:
                    one, other = (
                        tracks_at(options[k], station)[plans.halt[station, k]]
                        for k in (leader, follower)
                    )
                    needs_s[row, (one == other) == switch] = -np.inf
                ends = tables.zone, first_node[leader] + tables.u, first_node[follower] + tables.v
                if self.problem.flexible:
                    needs_s[
                        (together[tables.stretches].all(axis=0) != mode)[:, plans.formation]
                    ] = -np.inf
                needs_s = np.maximum.reduceat(needs_s, tables.groups)
                if not self.problem.flexible:
                    needs_s[:, together[0, plans.formation] != mode] = -np.inf
                headways_s[ends] = np.maximum(headways_s[ends], needs_s)
                buffered_s[ends] = np.maximum(
                    buffered_s[ends], needs_s + rules.buffer_between(mode)
                )

        owner = np.repeat(trains, np.diff(first_node))
        periods = np.array([formation.precedences for formation in plans.formations], np.int8)
        # From [formation, zone, leader, follower] to [zone, u, v, plan].
        periods = np.moveaxis(periods[..., owner[:, None], owner], 0, -1).take(plans.formation, -1)
        return PlanArcs(own_s, headways_s, buffered_s, periods, too_slow, starts_s, running_s)

    def _headways_of(self, leader: Options, follower: Options, coupled: bool) -> _Headways | None:
        def tied(link: Link) -> tuple[int, int, int]:
            stretches = leader.stretches[link.leader_step], follower.stretches[link.follower_step]
            return link.table.zone, *stretches

        links = sorted(self.problem.tables.links(leader, follower, coupled), key=tied)
        if not links:
            return None
        ends = list(map(tied, links))
        groups = [row for row, own in enumerate(ends) if row == 0 or own != ends[row - 1]]
        zone, u, v = np.array([ends[row] for row in groups]).T
        tables = [link.table for link in links]
        return _Headways(
            np.concatenate([table.offsets_s.ravel() for table in tables]),
            np.cumsum([0, *(table.offsets_s.size for table in tables[:-1])])[:, None],
            np.array([table.offsets_s.shape[1] for table in tables])[:, None],
            np.array([link.leader_step for link in links]),
            np.array([link.follower_step for link in links]),
            np.array([table.stretches for table in tables]).T,
            np.array(groups),
            zone,
            u,
            v,
            [(k, t.depends_on, t.switch) for k, t in enumerate(tables) if t.depends_on is not None],
        )


def tracks_at(own: Options, station: int) -> IntArray:
    """By each stop that the train can make there; or the one track on which it passes."""
    tracks = [stop.track for stop in own.stops.get(station, ())]
    return np.array(tracks or [own.service.passing_tracks[station]])


def _moves(own: Options, halt: IntArray, notches: IntArray | None) -> IntArray:
    """By [step, plan], the move that the train makes."""
    move = np.zeros((len(own.steps), halt.shape[1]), np.intp)
    widths = np.array([*map(len, own.stops.values()), 1])[:, None]
    move[:-1] = halt[list(own.stations)]
    move[1:] += move[:-1] * widths[1:]
    if notches is not None:
        for step, by_speed in enumerate(own.moves_by_speed):
            move[step] = by_speed[move[step], notches[step]]
    return move
