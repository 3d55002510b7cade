"""The constraints on the times of many plans at once, which may have different stops.

A plan is a layout, which says how each train runs, in a grouping. Headways depend only on the
layout. Which of them apply, and over how many periods, depends only on the grouping. So the two are
kept apart, and put together only for the plans that come to be timed.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from vcplan.planning.arc_list import ArcList, Grouping
from vcplan.planning.options import Options
from vcplan.planning.plan import Plan
from vcplan.planning.plan_set import IntArray, PlanSet, distinct
from vcplan.planning.run_rows import RunRow, RunTable
from vcplan.running.profile import FloatArray
from vcplan.scoring.calls import NO_CALL, CallTimes


@dataclass(frozen=True, eq=False)
class PlanArcs:
    """The plans of some sets, numbered on through all of them."""

    arcs: ArcList
    firsts: list[int]  # by set, its first plan; and then the number of all
    layout: IntArray  # by plan
    grouping: IntArray  # by plan
    groupings: list[Grouping]
    rows: list[list[RunRow]]  # by train, its runs
    tables: list[RunTable]  # the same
    run: IntArray  # [train, layout]
    least_s: FloatArray  # [arc, layout], without buffers
    terms: FloatArray  # [the two of `ArcList.terms`, arc, grouping]
    too_slow: NDArray[np.bool_]  # by plan: some train breaks its journey limit even unheld

    def weights_s(
        self, plans: IntArray, period_s: FloatArray | float, buffered: bool
    ) -> FloatArray:
        """By [arc, plan]."""
        periods, off_s = self.terms.take(self.grouping[plans], axis=2)
        off_s += self.least_s.take(self.layout[plans], axis=1)
        off_s -= periods * period_s
        return np.asarray(off_s + self.arcs.buffer_s[:, None] if buffered else off_s)

    def matrix_s(
        self,
        plans: IntArray,
        period_s: FloatArray | float,
        buffered: bool,
        order: IntArray | None = None,
    ) -> FloatArray:
        """By [u, v, plan], the least time of v less that of u."""
        matrix_s = self.arcs.matrix_s(self.weights_s(plans, period_s, buffered), order)
        diagonal = np.diag_indices(len(matrix_s))
        matrix_s[diagonal] = np.maximum(0.0, matrix_s[diagonal])
        return matrix_s

    def unheld(self, plans: IntArray, period_s: FloatArray) -> CallTimes:
        """On the runs' own clocks."""
        runs = list(zip(self.tables, self.run[:, self.layout[plans]], strict=True))
        return CallTimes(
            np.array([own.call[:-1].take(run, axis=1) for own, run in runs], np.int8),
            np.array([own.arrival_s[:-1].take(run, axis=1) for own, run in runs]),
            np.array([own.departure_s[:-1].take(run, axis=1) for own, run in runs]),
            period_s,
        )

    def running_s(self) -> FloatArray:
        """By plan, the time that all its trains take, with their dwells."""
        by_train = zip(self.tables, self.run, strict=True)
        by_layout_s = np.array([own.arrival_s[-1, run] for own, run in by_train]).sum(axis=0)
        return np.asarray(by_layout_s[self.layout])

    def plan(self, number: int) -> Plan:
        runs = tuple(row.run for row in self._rows_of(number))
        return Plan(runs, *self.groupings[self.grouping[number]])

    def nodes_in_timing(self, plan: int) -> list[int]:
        """Those that the `Timing` of this plan has: it lacks the holds where trains pass."""
        return [node for row in self._rows_of(plan) for node in row.nodes]

    def _rows_of(self, plan: int) -> list[RunRow]:
        runs = zip(self.rows, self.run[:, self.layout[plan]].tolist(), strict=True)
        return [rows[run] for rows, run in runs]


def arcs_of(arcs: ArcList, sets: Sequence[tuple[tuple[Options, ...], PlanSet]]) -> PlanArcs:
    """For sets of plans, each with the options of its trains."""
    numbers, by_set = dict[Grouping, int](), dict[PlanSet, IntArray]()
    for plans in dict.fromkeys(plans for _, plans in sets):
        own = [numbers.setdefault(Grouping(*f[:2]), len(numbers)) for f in plans.formations]
        by_set[plans] = np.array(own)[plans.formation]
    terms = np.stack(list(map(arcs.terms, numbers)), axis=-1)
    rows, runs = zip(*(_runs(arcs, k, sets) for k in range(len(sets[0][0]))), strict=True)
    tables, run = list(map(RunTable.of, rows)), np.array(runs)
    sizes = [len(plans) for _, plans in sets]
    before = np.cumsum([0, *(plans.layouts.run.shape[1] for _, plans in sets[:-1])])
    layout = np.concatenate([plans.layouts.of_plan for _, plans in sets]) + before.repeat(sizes)
    over_s = _over_s(arcs, tables, run)
    least_s = (
        _headways_s(arcs, tables, run, applies=(terms[1] == 0).any(axis=1)),
        *_holds_s(arcs, tables, run),
        np.minimum(over_s, 0.0),
    )
    return PlanArcs(
        arcs,
        list(accumulate(sizes, initial=0)),
        layout,
        np.concatenate([by_set[plans] for _, plans in sets]),
        list(numbers),
        list(rows),
        tables,
        run,
        np.concatenate(least_s),
        terms,
        over_s.max(axis=0, initial=0.0)[layout] > 0,
    )


def _runs(
    arcs: ArcList, train: int, sets: Sequence[tuple[tuple[Options, ...], PlanSet]]
) -> tuple[list[RunRow], IntArray]:
    """Its different runs, and by layout which of them it makes."""
    by_set = [
        [arcs.runs.row(train, options[train], own) for own in plans.layouts.choices[train]]
        for options, plans in sets
    ]
    rows = {row.run: row for own in by_set for row in own}
    numbers = {run: number for number, run in enumerate(rows)}
    picks = [plans.layouts.run[train] for _, plans in sets]
    before = np.cumsum([0, *map(len, by_set[:-1])]).repeat(list(map(len, picks)))
    number = np.array([numbers[row.run] for own in by_set for row in own])
    return list(rows.values()), number[np.concatenate(picks) + before]


def _headways_s(
    arcs: ArcList, tables: Sequence[RunTable], run: IntArray, applies: NDArray[np.bool_]
) -> FloatArray:
    needs_s = np.full((arcs.headways, run.shape[1]), -np.inf)
    for leader, follower, headways, first, modes in arcs.pairs:
        groups, counts = headways.groups.shape[1], run[[leader, follower]].max(axis=1) + 1
        modes = 1 + bool(applies[first + groups : first + modes * groups].any())
        pairs, pair = distinct(run[leader] * counts[1] + run[follower], counts.prod())
        ahead, behind = np.divmod(pairs, counts[1])
        own_s = headways.needs_s(tables[leader], tables[follower], ahead, behind, modes)
        needs_s[first : first + modes * groups] = own_s.reshape(-1, len(pairs)).take(pair, axis=1)
    return needs_s


def _holds_s(
    arcs: ArcList, tables: Sequence[RunTable], run: IntArray
) -> tuple[FloatArray, FloatArray]:
    """The least of each hold, and minus the most."""
    stretches, services = arcs.stretches, arcs.problem.services
    most_s = np.zeros((len(stretches.held), run.shape[1]))
    for own_s, held in zip(most_s, stretches.held, strict=True):
        train, station = stretches.train[held], stretches.station[held]
        calls = tables[train].call[station, run[train]] != NO_CALL
        own_s[calls] = services[train].max_hold_s[station]
    return np.zeros_like(most_s), -most_s


def _over_s(arcs: ArcList, tables: Sequence[RunTable], run: IntArray) -> FloatArray:
    """By train with a limit and by layout, how much its journey exceeds that even unheld."""
    over_s = np.empty((len(arcs.limited), run.shape[1]))
    for own_s, train in zip(over_s, arcs.limited, strict=True):
        service, table = arcs.problem.services[train], tables[train]
        calls = table.call[service.last] != NO_CALL
        reached_s = np.where(calls, table.arrival_s[service.last], table.arrival_s[-1])
        own_s[:] = reached_s[run[train]] - (service.max_journey_s or 0.0)
    return over_s
