"""The rules of a cycle, one method each."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations, permutations, product

import numpy as np
from numpy.typing import NDArray
from ortools.sat.python.cp_model import (
    BoundedLinearExpression,
    CpModel,
    LinearExpr,
    LiteralT,
)

from vcplan.planning.berths import berth_behind_m
from vcplan.planning.bounds import least_gap_s
from vcplan.planning.problem import Problem
from vcplan.planning.solver import ticks
from vcplan.planning.solver.variables import Choice, Expr, Variables
from vcplan.running.leg import Stop


def negated(choice: Choice) -> LiteralT:
    return 1 - choice if isinstance(choice, int) else ~choice


class Constraints:
    def __init__(self, model: CpModel, problem: Problem, variables: Variables) -> None:
        self.model, self.problem, self.v = model, problem, variables
        self.trains = range(len(variables.trains))
        self.zones = [set(problem.zones_of(service)) for service in problem.services]

    def add_all(self) -> None:
        self.legs_join_up()
        self.trains_run_and_dwell()
        self.order_is_a_cycle()
        self.trains_keep_their_headways()
        self.platoons_are_unbroken()
        self.platoons_are_short_enough()
        self.rear_berths_lie_behind_their_leader()
        self.period_holds_every_train()

    def legs_join_up(self) -> None:
        for train in self.v.trains:
            leaving: dict[Stop | None, list[Choice]] = defaultdict(list)
            arriving: dict[Stop | None, list[Choice]] = defaultdict(list)
            for leg, choice in train.legs.items():
                leaving[leg.start].append(choice)
                arriving[leg.end].append(choice)
            for stop, taken in (*train.stops.items(), (None, 1)):
                self._add(sum(leaving[stop]) == taken)
                self._add(sum(arriving[stop]) == taken)

    def trains_run_and_dwell(self) -> None:
        self.model.add(self.v.trains[0].starts[0] == 0)
        dwell = ticks.at_least(self.problem.rules.dwell_s)
        for train in self.v.trains:
            for step, station in enumerate(train.options.stations):
                running = [ticks.at_least(m.running_s) for m in train.options.steps[step].moves]
                calls = train.calls[station]
                hold = (
                    train.starts[step + 1]
                    - train.starts[step]
                    - LinearExpr.weighted_sum(train.moves[step], running)
                    - dwell * calls
                )
                longest = ticks.at_most(train.options.service.max_hold_s[station])
                self.model.add_linear_constraint(hold, 0, longest)
                if longest and not isinstance(calls, int):
                    self.model.add(hold <= longest * calls)

    def order_is_a_cycle(self) -> None:
        for three in combinations(self.trains, 3):
            for zone in set.intersection(*(self.zones[train] for train in three)):
                between = self.v.between(*three, zone)
                self._add(between >= 0)
                self._add(between <= 1)

    def trains_keep_their_headways(self) -> None:
        for pair in product(self.trains, repeat=2):
            buffer_s = self.problem.rules.buffer_s
            if (together := self.v.platoon.get((pair[0], pair[1]))) is None:
                self._headways(pair[0], pair[1], False, buffer_s, 1)
            else:
                self._headways(pair[0], pair[1], False, buffer_s, ~together)
                self._headways(pair[0], pair[1], True, 0.0, 1)

    def platoons_are_unbroken(self) -> None:
        for (leader, follower), link in self.v.links.items():
            shared = sorted(self.zones[leader] & self.zones[follower])
            for zone in shared[1:]:
                lap = self.v.lap(leader, follower, zone)
                self._add(lap == self.v.lap(leader, follower, zone - 1), link)
            for other in set(self.trains) - {leader, follower}:
                if self.problem.run_together(leader, other, follower):
                    for zone in self.zones[other].intersection(shared):
                        self._add(self.v.between(leader, other, follower, zone) == 0, link)

    def platoons_are_short_enough(self) -> None:
        """Numbering each platoon's members also leaves at least one link uncoupled."""
        links, longest = self.v.links, min(self.problem.rules.max_platoon, len(self.trains))
        if not links:
            return
        for train in self.trains:
            for sides in ([0, 1],) if longest == 2 else ([0], [1]):
                self.model.add_at_most_one(
                    link for pair, link in links.items() if any(pair[s] == train for s in sides)
                )
        if self.problem.rules.max_platoon == 2:
            return
        rank = [self.model.new_int_var(0, longest - 1, "") for _ in self.trains]
        for (leader, follower), link in links.items():
            together = self.v.platoon[leader, follower]
            self._add(rank[follower] == rank[leader] + 1, link)
            self._add(rank[follower] > rank[leader], together)
            self.model.add_implication(link, together)
            # Not linked directly, so linked to a train that is in the leader's platoon.
            ahead = {other: links[other, follower] for other, last in links if last == follower}
            self.model.add_bool_or(ahead.values()).only_enforce_if(together)
            for other in set(ahead) - {leader}:
                member = self.v.platoon.get((leader, other), 0)
                self.model.add_bool_or([~together, ~ahead[other], member])

    def rear_berths_lie_behind_their_leader(self) -> None:
        gap_m = self.problem.level.berth_gap_m or 0.0
        reasons: dict[tuple[int, Stop], list[LiteralT]] = defaultdict(list)
        for leader, follower in permutations(self.trains, 2):
            length_m = self.problem.services[leader].length_m
            for front, taken in self.v.trains[leader].stops.items():
                rear = front._replace(berth_m=berth_behind_m(front.berth_m, length_m, gap_m))
                if rear in self.v.trains[follower].stops:
                    behind = self.model.new_bool_var("")
                    self.model.add_implication(behind, taken)
                    self._next_on_track(leader, follower, front, behind)
                    reasons[follower, rear].append(behind)
        for follower, train in enumerate(self.v.trains):
            for stop, taken in train.stops.items():
                if stop.berth_m:
                    self.model.add_bool_or([negated(taken), *reasons[follower, stop]])

    def period_holds_every_train(self) -> None:
        """The gaps at one point add up to the period. That is implied, but gives the bound."""
        options = [train.options for train in self.v.trains]
        circuits: dict[tuple[int, tuple[int, ...]], dict[tuple[int, int], Choice]] = {}
        for station in range(len(self.problem.corridor.stations) - 1):
            present = tuple(
                k
                for k, own in enumerate(options)
                if own.service.first <= station < own.service.last
            )
            if len(present) < 3:
                continue
            zone = self.problem.zone_before(station + 1)
            if (zone, present) not in circuits:
                circuits[zone, present] = self._successors(present, zone)
            gaps: list[Expr] = []
            for (leader, follower), next_up in circuits[zone, present].items():
                apart, together = (
                    ticks.at_most(
                        least_gap_s(self.problem, options, leader, follower, station, mode)
                    )
                    for mode in (False, self.problem.can_couple(leader, follower))
                )
                apart += ticks.at_most(self.problem.rules.buffer_s)
                if (link := self.v.links.get((leader, follower))) is not None:
                    self.model.add_implication(link, next_up)
                    gaps.append((together - apart) * link)
                gaps.append(apart * next_up)
            self.model.add(self.v.period >= sum(gaps))

    def _successors(self, present: Sequence[int], zone: int) -> dict[tuple[int, int], Choice]:
        next_up = {pair: self.model.new_bool_var("") for pair in permutations(present, 2)}
        number = {train: place for place, train in enumerate(present)}
        self.model.add_circuit([(number[a], number[b], taken) for (a, b), taken in next_up.items()])
        for (leader, follower), taken in next_up.items():
            for other in set(present) - {leader, follower}:
                self._add(self.v.between(leader, other, follower, zone) == 0, taken)
        return {(a, b): taken for (a, b), taken in next_up.items()}

    def _next_on_track(self, leader: int, follower: int, stop: Stop, when: Choice) -> None:
        zone = self.problem.zone_before(stop.station)
        for other in set(self.trains) - {leader, follower}:
            service = self.problem.services[other]
            if service.first <= stop.station <= service.last:
                uses = self.v.trains[other].tracks[stop.station].get(stop.track, 0)
                self._add(self.v.between(leader, other, follower, zone) == 0, when, uses)

    def _headways(
        self, leader: int, follower: int, coupled: bool, buffer_s: float, when: LiteralT
    ) -> None:
        ahead, behind = self.v.trains[leader], self.v.trains[follower]
        for step, next_step, table in self.problem.tables.links(
            ahead.options, behind.options, coupled
        ):
            applies: LiteralT = 1
            if table.depends_on is not None:
                same = self.v.same_track(leader, follower, table.depends_on)
                applies = negated(same) if table.switch else same
            gap = behind.starts[next_step] - ahead.starts[step]
            gap += self.v.lag(leader, follower, table.zone)
            least = ticks.table(table.offsets_s + buffer_s, -3 * self.v.horizon)
            if leader == follower and step == next_step:
                own = LinearExpr.weighted_sum(ahead.moves[step], least.diagonal().tolist())
                self._add(gap >= own, when, applies)
            else:
                self._at_least(
                    gap, least, ahead.moves[step], behind.moves[next_step], when, applies
                )

    def _at_least(
        self,
        gap: Expr,
        least: NDArray[np.int64],
        rows: Sequence[Choice],
        columns: Sequence[Choice],
        *when: LiteralT,
    ) -> None:
        """One inequality covers what rows and columns add on their own; single rows do the rest."""
        by_column = least.min(axis=0)
        by_row = (least - by_column).min(axis=1)
        terms = LinearExpr.weighted_sum([*rows, *columns], [*by_row.tolist(), *by_column.tolist()])
        self._add(gap >= terms, *when)
        for row in np.flatnonzero((least - by_column - by_row[:, None]).max(axis=1) > 1).tolist():
            terms = LinearExpr.weighted_sum(columns, least[row].tolist())
            self._add(gap >= terms, rows[row], *when)

    def _add(self, rule: BoundedLinearExpression | bool, *when: LiteralT) -> None:
        open_ = [literal for literal in when if not isinstance(literal, int)]
        if rule is True or not all(literal for literal in when if isinstance(literal, int)):
            return
        constraint = self.model.add(rule)
        if open_:
            constraint.only_enforce_if(open_)
