"""The shortest period of a fixed plan, and its timetable at a given period."""

import math
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from vcplan.planning.paths import Arc, Closure, least_parameter
from vcplan.planning.plan import Plan
from vcplan.planning.problem import Problem
from vcplan.running.run import Path


class Spacing(NamedTuple):
    """The headway that binds between a stretch of one run and a stretch of another."""

    leader: int
    leader_leg: int
    follower: int
    follower_leg: int
    zone: int
    lap: int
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
        self._node: list[list[int]] = []  # by train and leg
        self._hold_arcs: list[Arc] = []
        self._nodes = 0
        self._fixed = [problem.fixed(train, run) for train, run in enumerate(plan.runs)]
        for own, starts_s in zip(self._fixed, self._starts_s, strict=True):
            for node, limit_s in enumerate(own.hold_limits_s, self._nodes):
                self._hold_arcs += [(node, node + 1, 0.0, 0), (node + 1, node, -limit_s, 0)]
            self._node.append([self._nodes + stretch for stretch in own.stretches])
            self._nodes += own.stretches[-1] + 1
            if (journey_s := own.service.max_journey_s) is not None:
                first, last = own.journey_steps
                over_s = starts_s[last] + own.running_s[last, 0] - starts_s[first] - journey_s
                self._hold_arcs.append((self._node[-1][last], self._node[-1][first], over_s, 0))
        binding: dict[tuple[int, int, int], Spacing] = {}
        for spacing in self.all_spacings():
            key = (*self._ends(spacing), spacing.lap)
            if key not in binding or spacing.offset_s > binding[key].offset_s + 1e-6:
                binding[key] = spacing
        self._spacings = list(binding.values())

    def shortest(self, buffered: bool) -> tuple[float, list[Spacing]] | None:
        """The period, and the chain of headways that sets it. None if the plan cannot run."""
        found = least_parameter(self._nodes, self._arcs(buffered), 0.0)
        if found is None:
            return None
        return found[0], [self._spacings[arc] for arc in found[1] if arc < len(self._spacings)]

    def paths(self, period_s: float, buffered: bool) -> tuple[Path, ...] | None:
        """Holds as short as they can be, platoons closed up, and spare time shared evenly.

        None if the plan does not fit this period. With overtakes that can be a longer one too.
        """
        placed = self._placed(period_s, buffered)
        return self._set_out(*placed, period_s) if placed else None

    def shifts_s(self, period_s: float, buffered: bool) -> list[list[float]] | None:
        """How far `paths` moves each leg off its run's clock, before wrapping into one period."""
        if not (placed := self._placed(period_s, buffered)):
            return None
        at_s, late_s = placed
        return [[at_s[k] + late_s[node] for node in nodes] for k, nodes in enumerate(self._node)]

    def _placed(self, period_s: float, buffered: bool) -> tuple[list[float], list[float]] | None:
        """Each train's time, and each node's holds so far."""
        arcs = self._arcs(buffered)
        found = least_parameter(self._nodes, arcs, period_s)
        if found is None or found[0] > period_s + 1e-6:
            return None
        closure = Closure(self._nodes, arcs, found[0])
        late_s = [0.0] * self._nodes
        for nodes in self._node:
            closure.tighten(nodes[0], nodes[-1])
        for nodes in self._node:
            for node in range(nodes[0], nodes[-1]):
                hold_s = closure.tighten(node, node + 1)
                late_s[node + 1] = late_s[node] + (hold_s if hold_s > 1e-4 else 0.0)
        groups = _Groups(len(self._node))
        for train, ahead in enumerate(self.plan.coupled_to):
            if ahead is not None:
                groups.join(
                    ahead, train, closure.tighten(self._node[ahead][0], self._node[train][0])
                )
        groups.spread(
            [
                (spacing.leader, spacing.follower, w + late_s[u] - late_s[v] - k * period_s, 1)
                for spacing, (u, v, w, k) in zip(self._spacings, arcs, strict=False)
            ]
        )
        return groups.at_s, late_s

    def own_clock(self, train: int) -> Path:
        name = self.problem.services[train].name
        return Path(name, self.plan.runs[train], self._starts_s[train])

    def _set_out(self, at_s: list[float], late_s: list[float], period_s: float) -> tuple[Path, ...]:
        """Every train starts within the period, the first of the pattern file at zero."""
        services, paths = self.problem.services, []
        zero_s = at_s[0] + self._starts_s[0][0]
        for train, (run, ahead) in enumerate(
            zip(self.plan.runs, self.plan.coupled_to, strict=True)
        ):
            own_s = self._starts_s[train]
            shift_s = (at_s[train] + own_s[0] - zero_s) % period_s - own_s[0]
            starts_s = tuple(
                start_s + shift_s + late_s[node]
                for start_s, node in zip(own_s, self._node[train], strict=True)
            )
            coupled_to = None if ahead is None else services[ahead].name
            paths.append(Path(services[train].name, run, starts_s, coupled_to))
        return tuple(paths)

    def _ends(self, spacing: Spacing) -> tuple[int, int]:
        return (
            self._node[spacing.leader][spacing.leader_leg],
            self._node[spacing.follower][spacing.follower_leg],
        )

    def _arcs(self, buffered: bool) -> list[Arc]:
        buffer_s = self.problem.rules.buffer_between
        return [
            (*self._ends(s), s.offset_s + (buffer_s(s.coupled) if buffered else 0.0), s.lap)
            for s in self._spacings
        ] + self._hold_arcs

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
                lap = plan.laps[table.zone][leader][follower]
                yield Spacing(leader, ahead, follower, behind, table.zone, lap, coupled, offset_s)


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
