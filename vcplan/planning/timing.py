"""The shortest period of a fixed plan, and its timetable at a given period."""

import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from vcplan.planning.paths import Arc, Closure, least_parameter
from vcplan.planning.plan import Plan
from vcplan.planning.problem import Problem
from vcplan.running.run import Path

FIT_S = 1e-5  # by which rounding may break a constraint


class Spacing(NamedTuple):
    """The headway that binds between a stretch of one run and a stretch of another."""

    leader: int
    leader_leg: int
    follower: int
    follower_leg: int
    zone: int
    periods: int
    coupled: bool
    offset_s: float  # between the two runs' own clocks


class Timing:
    """A run is rigid between the stops where it may be held, so each such stretch is one node.

    A node's time is how much later than its run's own clock that stretch is driven.
    """

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self.problem, self.plan = problem, plan
        self._starts_s = [
            run.starts_s(service.dwell_s)
            for run, service in zip(plan.runs, problem.services, strict=True)
        ]
        self.node: list[list[int]] = []  # by train and leg
        self._hold_arcs: list[Arc] = []
        self.nodes = 0
        self._fixed = [problem.fixed(train, run) for train, run in enumerate(plan.runs)]
        for own, starts_s in zip(self._fixed, self._starts_s, strict=True):
            for node, limit_s in enumerate(own.hold_limits_s, self.nodes):
                self._hold_arcs += [(node, node + 1, 0.0, 0), (node + 1, node, -limit_s, 0)]
            self.node.append([self.nodes + stretch for stretch in own.stretches])
            self.nodes += own.stretches[-1] + 1
            if (journey_s := own.service.max_journey_s) is not None:
                first, last = own.journey_steps
                over_s = starts_s[last] + own.running_s[last, 0] - starts_s[first] - journey_s
                self._hold_arcs.append((self.node[-1][last], self.node[-1][first], over_s, 0))
        self.train_of = [k for k, own in enumerate(self.node) for _ in range(own[0], own[-1] + 1)]
        binding: dict[tuple[int, int, int], Spacing] = {}
        for spacing in self.all_spacings():
            key = (*self._ends(spacing), spacing.periods)
            if key not in binding or spacing.offset_s > binding[key].offset_s + 1e-6:
                binding[key] = spacing
        self._spacings = list(binding.values())

    def shortest(self, buffered: bool) -> tuple[float, list[Spacing]] | None:
        """The period, and the chain of headways that sets it. None if the plan cannot run."""
        found = least_parameter(self.nodes, self.arcs(buffered), 0.0)
        if found is None:
            return None
        return found[0], [self._spacings[arc] for arc in found[1] if arc < len(self._spacings)]

    def paths(self, period_s: float, buffered: bool) -> tuple[Path, ...] | None:
        """The paths of `evenly_s`."""
        times_s = self.evenly_s(period_s, buffered)
        return None if times_s is None else self.paths_at(times_s, period_s)

    def evenly_s(self, period_s: float, buffered: bool) -> list[float] | None:
        """By node: holds as short as they can be, platoons closed up, spare time shared evenly.

        None if the plan does not fit this period. With overtakes that can be a longer one too.
        """
        arcs = self.arcs(buffered)
        found = least_parameter(self.nodes, arcs, period_s)
        if found is None or found[0] > period_s + 1e-6:
            return None
        closure = Closure(self.nodes, arcs, found[0])
        late_s = [0.0] * self.nodes
        for nodes in self.node:
            closure.tighten(nodes[0], nodes[-1])
        for nodes in self.node:
            for node in range(nodes[0], nodes[-1]):
                hold_s = closure.tighten(node, node + 1)
                late_s[node + 1] = late_s[node] + (hold_s if hold_s > 1e-4 else 0.0)
        groups = _Groups(len(self.node))
        for train, ahead in enumerate(self.plan.coupled_to):
            if ahead is not None:
                groups.join(ahead, train, closure.tighten(self.node[ahead][0], self.node[train][0]))
        groups.spread(
            [
                (spacing.leader, spacing.follower, w + late_s[u] - late_s[v] - k * period_s, 1)
                for spacing, (u, v, w, k) in zip(self._spacings, arcs, strict=False)
            ]
        )
        return [groups.at_s[train] + late_s[node] for node, train in enumerate(self.train_of)]

    def fits(self, times_s: Sequence[float], period_s: float) -> bool:
        """Whether these times keep every headway, buffer and limit on holds and journeys."""
        return all(
            times_s[v] - times_s[u] >= w - k * period_s - FIT_S for u, v, w, k in self.arcs(True)
        )

    def occupation_s(self, times_s: Sequence[float]) -> float:
        """The period of a timetable that fits, once it is compressed with its holds as they are."""
        train = self.train_of
        arcs = [
            (train[u], train[v], w + times_s[u] - times_s[v] - FIT_S, k)
            for u, v, w, k in self.headway_arcs(buffered=False)
        ]
        found = least_parameter(len(self.node), arcs, 0.0)
        assert found is not None  # its own period is one that will do
        return found[0]

    def own_clock(self, train: int) -> Path:
        name = self.problem.services[train].name
        return Path(name, self.plan.runs[train], self._starts_s[train])

    def paths_at(self, times_s: Sequence[float], period_s: float) -> tuple[Path, ...]:
        """Every train starts within the period, the first of the pattern file at zero."""
        services, paths = self.problem.services, []
        zero_s = times_s[0] + self._starts_s[0][0]
        for train, run in enumerate(self.plan.runs):
            legs = zip(self._starts_s[train], self.node[train], strict=True)
            starts_s = [start_s + times_s[node] - zero_s for start_s, node in legs]
            back_s = period_s * math.floor(starts_s[0] / period_s + 1e-9)
            ahead = self.plan.coupled_to[train]
            paths.append(
                Path(
                    services[train].name,
                    run,
                    tuple(start_s - back_s for start_s in starts_s),
                    None if ahead is None else services[ahead].name,
                )
            )
        return tuple(paths)

    def _ends(self, spacing: Spacing) -> tuple[int, int]:
        return (
            self.node[spacing.leader][spacing.leader_leg],
            self.node[spacing.follower][spacing.follower_leg],
        )

    def arcs(self, buffered: bool) -> list[Arc]:
        return self.headway_arcs(buffered) + self._hold_arcs

    def headway_arcs(self, buffered: bool) -> list[Arc]:
        buffer_s = self.problem.rules.buffer_between
        return [
            (*self._ends(s), s.offset_s + (buffer_s(s.coupled) if buffered else 0.0), s.periods)
            for s in self._spacings
        ]

    def all_spacings(self) -> Iterator[Spacing]:
        """Between every two legs that share track, binding or not."""
        plan, problem, fixed = self.plan, self.problem, self._fixed
        for leader, follower in product(range(len(fixed)), repeat=2):
            coupled = leader in plan.platoon_ahead(follower)
            ahead_s, behind_s = self._starts_s[leader], self._starts_s[follower]
            for ahead, behind, table in problem.tables.links(
                fixed[leader], fixed[follower], coupled
            ):
                offset_s = table.offsets_s.item() + ahead_s[ahead] - behind_s[behind]
                periods = plan.precedences[table.zone][leader][follower]
                yield Spacing(
                    leader, ahead, follower, behind, table.zone, periods, coupled, offset_s
                )


class _Groups:
    """Trains whose times are fixed relative to each other."""

    def __init__(self, trains: int) -> None:
        self.of = list(range(trains))
        self.at_s = [0.0] * trains

    def join(self, train: int, other: int, later_s: float) -> None:
        old, shift_s = self.of[other], self.at_s[train] + later_s - self.at_s[other]
        if old != self.of[train] and math.isfinite(later_s):
            for member in [member for member, group in enumerate(self.of) if group == old]:
                self.of[member] = self.of[train]
                self.at_s[member] += shift_s

    def spread(self, arcs: list[Arc]) -> None:
        """Make the least spare time between groups as long as it can be, then the next least."""
        while arcs := [arc for arc in arcs if self.of[arc[0]] != self.of[arc[1]]]:
            between = [
                (self.of[u], self.of[v], w + self.at_s[u] - self.at_s[v], k) for u, v, w, k in arcs
            ]
            plenty_s = 1 + sum(abs(arc[2]) for arc in between)
            found = least_parameter(len(self.of), between, -plenty_s)
            assert found is not None  # every arc gives way to the parameter
            spare_s, loop = -found[0], found[1]
            if not loop:  # a train that only ever leads or follows is not hemmed in
                spare_s, loop = 0.0, [0]
            for arc in loop:
                self.join(arcs[arc][0], arcs[arc][1], arcs[arc][2] + spare_s)
