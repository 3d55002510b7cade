"""Runs as rows of numbers, so that the plans of many variants can be timed in one batch."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from vcplan.headway.rule import Move
from vcplan.planning.options import Options
from vcplan.planning.plan_set import IntArray, RunChoice
from vcplan.planning.problem import Problem
from vcplan.planning.stretches import Stretches
from vcplan.running.leg import Leg
from vcplan.running.profile import FloatArray
from vcplan.running.run import Run
from vcplan.scoring.calls import NO_CALL


class RunRow(NamedTuple):
    """One run, with the fields of `RunTable` by [field, step]."""

    run: Run
    fields: FloatArray
    nodes: list[int]  # of its stretches


class RunTable(NamedTuple):
    """Some runs of one train, by [step, run] and on their own clocks.

    Step `s` leads to station `s`, and one more leaves the corridor. The last four fields are of
    the station that a step leads to.
    """

    leg: IntArray  # its number in `RunRows.moves`
    start_s: FloatArray  # of that leg
    track: IntArray
    call: IntArray  # the track again, or NO_CALL where the train passes
    arrival_s: FloatArray
    departure_s: FloatArray

    @classmethod
    def of(cls, rows: Sequence[RunRow]) -> "RunTable":
        fields = np.ascontiguousarray(np.array([row.fields for row in rows]).transpose(1, 2, 0))
        leg, track, call = fields[[0, 2, 3]].astype(np.intp)
        return cls(leg, fields[1], track, call, fields[4], fields[5])


class RunRows:
    """Works out each run of one problem once, and numbers the legs."""

    def __init__(self, problem: Problem, stretches: Stretches) -> None:
        self._problem, self._numbers = problem, dict[Leg, int]()
        self._first, self._leaving = stretches.first.tolist(), stretches.leaving.tolist()
        self.moves: list[Move] = []
        self.row = lru_cache(maxsize=20_000)(self._chosen)
        self._row = lru_cache(maxsize=20_000)(self._row_of)

    def _chosen(self, train: int, options: Options, choice: RunChoice) -> RunRow:
        return self._row(train, self._problem.run(train, choice.stops(options), choice.speeds))

    def _row_of(self, train: int, run: Run) -> RunRow:
        service = self._problem.services[train]
        steps, starts_s = len(run.tracks) + 1, run.starts_s(service.dwell_s)
        held = [stop for stop in run.stops if service.max_hold_s[stop.station]]
        leg, start_s = list[float](), list[float]()
        ends = pairwise([-1, *(stop.station for stop in run.stops), steps - 1])
        for own, own_s, (start, end) in zip(run.legs, starts_s, ends, strict=True):
            leg += [self._number(own)] * (end - start)
            start_s += [own_s] * (end - start)
        call, arrival_s, departure_s = [NO_CALL] * steps, [0.0] * steps, [0.0] * steps
        for number, stop in enumerate(run.stops):
            call[stop.station] = stop.track
            arrival_s[stop.station] = starts_s[number] + run.legs[number].running_s
            departure_s[stop.station] = starts_s[number + 1]
        # A train that passes its last station reaches it as its last leg ends.
        arrival_s[-1] = starts_s[-1] + run.legs[-1].running_s
        fields = np.array([leg, start_s, [*run.tracks, 0], call, arrival_s, departure_s])
        nodes = self._first[train], *(self._leaving[train][stop.station] for stop in held)
        return RunRow(run, fields, list(nodes))

    def _number(self, leg: Leg) -> int:
        if leg not in self._numbers:
            self._numbers[leg] = len(self.moves)
            self.moves.append(self._problem.separation.whole(leg))
        return self._numbers[leg]
