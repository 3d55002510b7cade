"""The shortest period of a fixed plan, and its timetable at a given period."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import product

from vcplan.model.platoons import Leaders, as_written
from vcplan.planning.graph import Arc, Event, EventGraph, separating
from vcplan.planning.paths import Closure, Difference, least_parameter
from vcplan.planning.plan import Plan, coupled_pairs
from vcplan.planning.problem import Problem
from vcplan.running.run import Path

FIT_S = 1e-5  # by which rounding may break a constraint


class Timing:
    """The event graph of a plan, with every train written on its own clock.

    A node's time is how much later than that clock its stretch is driven.
    """

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self.problem, self.plan = problem, plan
        self._graph = graph = _trains_alone(problem, plan)
        self.node, self.nodes, self.train_of = graph.node, graph.nodes, graph.train_of

    @cached_property
    def graph(self) -> EventGraph:
        """A plan that was timed in a batch seldom needs its arcs again, so they come late."""
        self._graph.between = _between(self.problem, self.plan, self._graph.paths)
        return self._graph

    @cached_property
    def binding(self) -> list[Arc]:
        return self.graph.binding(self.graph.between)

    @cached_property
    def _within_trains(self) -> list[Difference]:
        return list(map(self._graph.difference, self._graph.within_trains()))

    def shortest(self, buffered: bool) -> tuple[float, list[Arc]] | None:
        """The period, and the chain of headways that sets it. None if the plan cannot run."""
        found = least_parameter(self.nodes, self.arcs(buffered), 0.0)
        if found is None:
            return None
        return found.value, [self.binding[k] for k in found.loop if k < len(self.binding)]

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
        if found is None or found.value > period_s + 1e-6:
            return None
        closure = Closure(self.nodes, arcs, found.value)
        late_s = [0.0] * self.nodes
        for nodes in self.node:
            closure.tighten(nodes[0], nodes[-1])
        for nodes in self.node:
            for node in range(nodes[0], nodes[-1]):
                hold_s = closure.tighten(node, node + 1)
                late_s[node + 1] = late_s[node] + (hold_s if hold_s > 1e-4 else 0.0)
        groups = _Groups(len(self.node))
        for ahead, train, _, _ in sorted(
            coupled_pairs(self.plan.couplings), key=lambda own: own.first
        ):
            if groups.of[ahead] != groups.of[train]:
                groups.join(ahead, train, closure.tighten(self.node[ahead][0], self.node[train][0]))
        groups.spread(
            [
                Difference(
                    self.train_of[arc.tail],
                    self.train_of[arc.head],
                    -arc.slack_s(late_s, period_s),
                    1,
                )
                for arc in arcs[: len(self.binding)]
            ]
        )
        return [groups.at_s[train] + late_s[node] for node, train in enumerate(self.train_of)]

    def fits(self, times_s: Sequence[float], period_s: float) -> bool:
        """Whether these times keep every headway, buffer and limit on holds and journeys."""
        return all(arc.slack_s(times_s, period_s) >= -FIT_S for arc in self.arcs(buffered=True))

    def occupation_s(self, times_s: Sequence[float]) -> float:
        """The period of a timetable that fits, once it is compressed with its holds as they are."""
        train = self.train_of
        arcs = [
            Difference(
                train[arc.tail], train[arc.head], -arc.slack_s(times_s, 0) - FIT_S, arc.periods
            )
            for arc in self.headway_arcs(buffered=False)
        ]
        found = least_parameter(len(self.node), arcs, 0.0)
        assert found is not None  # its own period is one that will do
        return found.value

    def own_clock(self, train: int) -> Path:
        return self._graph.paths[train]

    def paths_at(self, times_s: Sequence[float], period_s: float) -> tuple[Path, ...]:
        """Every train starts within the period, the first of the pattern file at zero."""
        zero_s = times_s[0] + self.own_clock(0).starts_s[0]
        return self.paths_on_its_clock([time_s - zero_s for time_s in times_s], period_s)

    def paths_on_its_clock(
        self, times_s: Sequence[float], period_s: float | None = None
    ) -> tuple[Path, ...]:
        """With a period, each train is moved by whole ones until it starts in the first."""
        services, paths = self.problem.services, []
        for train, run in enumerate(self.plan.runs):
            legs = zip(self.own_clock(train).starts_s, self.node[train], strict=True)
            starts_s = [start_s + times_s[node] for start_s, node in legs]
            back_s = period_s * math.floor(starts_s[0] / period_s + 1e-9) if period_s else 0.0
            moved_s = tuple(start_s - back_s for start_s in starts_s)
            paths.append(Path(services[train].name, run, moved_s, *self._leaders(train)))
        return tuple(paths)

    def _leaders(self, train: int) -> tuple[str | None, Leaders]:
        services, ways = self.problem.services, self.plan.couplings
        names = tuple(None if (k := way[train]) is None else services[k].name for way in ways)
        return (
            as_written(names, (services[train].first, services[train].last))
            if ways[1:]
            else (names[0], ())
        )

    def arcs(self, buffered: bool) -> list[Difference]:
        return self.headway_arcs(buffered) + self._within_trains

    def headway_arcs(self, buffered: bool) -> list[Difference]:
        buffer_s = self.problem.rules.buffer_between
        return [
            self.graph.difference(arc, buffer_s(arc.coupled) if buffered else 0.0)
            for arc in self.binding
        ]


def _trains_alone(problem: Problem, plan: Plan) -> EventGraph:
    fixed = [problem.fixed(train, run) for train, run in enumerate(plan.runs)]
    paths = [
        Path(service.name, run, run.starts_s(service.dwell_s))
        for run, service in zip(plan.runs, problem.services, strict=True)
    ]
    graph = EventGraph(paths, [own.holds_s for own in fixed])
    for train, own in enumerate(fixed):
        if (most_s := own.service.max_journey_s) is not None:
            first, last = own.journey_steps
            graph.limit_journey(Event(train, first), Event(train, last, arrives=True), most_s)
    return graph


def _between(problem: Problem, plan: Plan, paths: Sequence[Path]) -> list[Arc]:
    """An arc between every two legs that share track, binding or not."""
    fixed, arcs = [problem.fixed(train, run) for train, run in enumerate(plan.runs)], []
    departures = [
        [Event(k, leg) for leg in range(len(run.legs))] for k, run in enumerate(plan.runs)
    ]
    together = problem.together(plan.couplings).tolist()
    for leader, follower in product(range(len(fixed)), repeat=2):
        on, ahead_s, behind_s = (
            together[leader][follower],
            paths[leader].starts_s,
            paths[follower].starts_s,
        )
        for coupled in set(on):
            kind, links = (
                separating(coupled),
                problem.tables.links(fixed[leader], fixed[follower], coupled),
            )
            for ahead, behind, table in links:
                if coupled == (on[table.stretches[0]] and on[table.stretches[1]]):
                    tail, head = departures[leader][ahead], departures[follower][behind]
                    least_s = table.offsets_s.item() + ahead_s[ahead] - behind_s[behind]
                    periods = plan.precedences[table.zone][leader][follower]
                    arcs.append(Arc(kind, tail, head, least_s, periods, table.zone))
    return arcs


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

    def spread(self, arcs: list[Difference]) -> None:
        """Make the least spare time between groups as long as it can be, then the next least."""
        while arcs := [arc for arc in arcs if self.of[arc.tail] != self.of[arc.head]]:
            between = [
                Difference(
                    self.of[arc.tail], self.of[arc.head], -arc.slack_s(self.at_s, 0), arc.periods
                )
                for arc in arcs
            ]
            plenty_s = 1 + sum(abs(arc.least_s) for arc in between)
            found = least_parameter(len(self.of), between, -plenty_s)
            assert found is not None  # every arc gives way to the parameter
            spare_s, loop = -found.value, found.loop
            if not loop:  # a train that only ever leads or follows is not hemmed in
                spare_s, loop = 0.0, [0]
            for arc in (arcs[number] for number in loop):
                self.join(arc.tail, arc.head, arc.least_s + spare_s)
