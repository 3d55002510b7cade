"""Turns the best drafts of a batch into timetables.

It does for many at once what `scheduled` and `Schedule.without_idle_couplings` do for one. Arrays
are by [node or arc, timetable].
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vcplan.planning.arc_list import ArcList, Grouping
from vcplan.planning.paths import Difference, close, least_parameter
from vcplan.planning.plan import shortest_first, without
from vcplan.planning.plan_arcs import PlanArcs
from vcplan.planning.plan_set import IntArray
from vcplan.planning.schedule import OVER_S, Schedule
from vcplan.planning.stretches import Stretches
from vcplan.planning.timing import FIT_S, Timing
from vcplan.running.profile import FloatArray


def settled(
    inner: Stretches, batch: PlanArcs, plans: IntArray, period_s: FloatArray, inner_s: FloatArray
) -> list[Schedule | None]:
    """None for a draft that breaks a rule as it stands. `inner_s` is by inner stretch."""
    arcs, times_s = batch.arcs, _with_ends_s(inner, batch, plans, period_s, inner_s)
    needs_s = batch.least_s.take(batch.layout[plans], axis=1)
    needs_s += times_s[arcs.tail] - times_s[arcs.head]
    groupings = [batch.groupings[own] for own in batch.grouping[plans].tolist()]
    occupations_s = _occupations_s(arcs, needs_s, period_s, groupings)
    pairs = [shortest_first(own.couplings) for own in groupings]
    for turn in range(max(map(len, pairs))):
        which = [k for k, own in enumerate(pairs) if own[turn:] and occupations_s[k] is not None]
        parted = [
            Grouping(groupings[k].precedences, without(groupings[k].couplings, pairs[k][turn]))
            for k in which
        ]
        found_s = _occupations_s(arcs, needs_s[:, which], period_s[which], parted)
        for k, grouping, occupation_s in zip(which, parted, found_s, strict=True):
            if occupation_s is not None:
                groupings[k], occupations_s[k] = grouping, occupation_s

    def schedule(k: int, occupation_s: float) -> Schedule:
        plan = replace(batch.plan(plans[k]), couplings=groupings[k].couplings)
        by_node_s = times_s[:, k].tolist()
        own_s = tuple(by_node_s[node] for node in batch.nodes_in_timing(plans[k]))
        return Schedule.occupying(Timing(arcs.problem, plan), period_s.item(k), own_s, occupation_s)

    return [None if own is None else schedule(k, own) for k, own in enumerate(occupations_s)]


def _with_ends_s(
    inner: Stretches, batch: PlanArcs, plans: IntArray, period_s: FloatArray, inner_s: FloatArray
) -> FloatArray:
    """With the shortest holds at the corridor's ends that will do."""
    every, known = batch.arcs.stretches, inner.nodes[: inner.inner].tolist()
    matrix_s = batch.matrix_s(plans, period_s, buffered=True)
    close(matrix_s, len(matrix_s))
    times_s = np.empty(matrix_s.shape[1:])
    times_s[known] = inner_s
    for node in (node for node in every.first.tolist() if node not in known):
        times_s[node] = (times_s[known] - matrix_s[node, known]).min(axis=0)
        known.append(node)
    for node in (node for node in every.last.tolist() if node not in known):
        times_s[node] = (times_s[known] + matrix_s[known, node]).max(axis=0)
        known.append(node)
    return times_s


def _occupations_s(
    arcs: ArcList, needs_s: FloatArray, period_s: FloatArray, groupings: Sequence[Grouping]
) -> list[float | None]:
    """As `Timing.occupation_s`; None for a timetable that breaks a buffer or the limit."""
    if not groupings:
        return []
    periods, off_s = np.stack(list(map(arcs.terms, groupings)), axis=-1)
    needs_s = needs_s + off_s
    fits = (needs_s + arcs.buffer_s[:, None] - periods * period_s <= FIT_S).all(axis=0)
    order, firsts = arcs.by_trains
    leaders, followers = (own[order[firsts]].tolist() for own in (arcs.leader, arcs.follower))
    least_s = (np.maximum.reduceat(needs_s[order], firsts) - FIT_S).T.tolist()
    spans = periods[order[firsts]].T.tolist()
    most_s, trains = arcs.problem.rules.max_occupancy * period_s + OVER_S, len(arcs.stretches.first)
    found: list[float | None] = [None] * len(groupings)
    for k in np.flatnonzero(fits).tolist():
        between = list(map(Difference, leaders, followers, least_s[k], spans[k]))
        compressed = least_parameter(trains, between, 0.0)
        found[k] = compressed.value if compressed and compressed.value <= most_s[k] else None
    return found
