"""A cycle as a ring of trains that each mind only the one ahead, in arrays by station.

That leaves constraints out, so no real plan is shorter than its ring.
"""

from functools import cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vcplan.headway.rule import Move
from vcplan.model.shared_track import four_track_sections
from vcplan.planning.deadline import Deadline
from vcplan.planning.options import Options
from vcplan.planning.problem import Problem
from vcplan.running.leg import Stop
from vcplan.running.profile import FloatArray

IntArray = NDArray[np.intp]
UNTIED_S = -1e7


class LegNetwork:
    """One train's legs. Step `s` ends at station `s`, and the last one leaves the corridor."""

    def __init__(self, options: Options, deadline: Deadline) -> None:
        self.options = options
        count = len(options.stations)
        # Node 0 is the line before the corridor, and the last node the line after it.
        self.stops = [
            Stop(-1),
            *(s for stops in options.stops.values() for s in stops),
            Stop(count),
        ]
        self.station, self.track = (np.array([stop[k] for stop in self.stops]) for k in (0, 1))
        self.berth_m = np.array([stop.berth_m for stop in self.stops])
        node = {stop: number for number, stop in enumerate(self.stops)}
        legs = dict.fromkeys(leg for step in options.steps for alike in step.legs for leg in alike)
        number = {leg: k for k, leg in enumerate(legs)}
        self.start = np.array([node[leg.start] if leg.start else 0 for leg in legs])
        self.end = np.array([node[leg.end] if leg.end else len(node) - 1 for leg in legs])
        self.slowed_kmh = [leg.slowed_kmh for leg in legs]
        # By [slowest, start, end]: the leg at the train's own speed, and that at its least.
        self.leg = np.full((2, len(node), len(node)), -1)
        for leg in sorted(legs, key=lambda leg: options.speeds.index(leg.slowed_kmh)):
            k = number[leg]
            self.leg[bool(leg.slowed_kmh) :, self.start[k], self.end[k]] = k
        self.move = np.zeros((count + 1, len(legs)), np.intp)  # by step and leg
        self.time_s = np.zeros(self.move.shape)  # with the dwell at the step's end
        for s, step in enumerate(options.steps):
            deadline.check()
            for move, alike in enumerate(step.legs):
                for leg, running_s in alike.items():
                    self.move[s, number[leg]] = move
                    self.time_s[s, number[leg]] = (
                        running_s + options.dwells_s[s] * step.moves[move].stops
                    )


class Needs(NamedTuple):
    """Headways by [step, leader's move, follower's move], between the starts of their steps."""

    level_s: FloatArray  # both in this step
    ahead_s: FloatArray  # the follower is in the step before
    behind_s: FloatArray  # the leader is in the step before


class Ring:
    """The headways between neighbours, by step and by the moves of the two trains."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.stations = len(problem.corridor.stations)
        course = cache(partial(LegNetwork, deadline=problem.deadline))
        self.courses: list[LegNetwork] = [
            course(own) for own in problem.options(every_station=True)
        ]
        self._needs = cache(self._needs_of)

    @staticmethod
    def suits(problem: Problem) -> bool:
        corridor = problem.corridor
        return not any(
            corridor.starts_at_rest(service.first) or corridor.ends_at_rest(service.last)
            for service in problem.services
        )

    @staticmethod
    def bounds(problem: Problem) -> bool:
        """Whether every plan is a ring: one line, no overtakes, the same platoons all along."""
        return not (
            problem.overtaking_at or problem.flexible or four_track_sections(problem.corridor)
        )

    def needs(self, leader: int, follower: int, coupled: bool, held: bool = False) -> Needs:
        """Unless `held`, it leaves out the headways that a hold at an end station frees."""
        one, other = self.courses[leader].options, self.courses[follower].options
        return self._needs(one, other, coupled, held)

    def _needs_of(self, leader: Options, follower: Options, coupled: bool, held: bool) -> Needs:
        widths = [max(len(step.moves) for step in own.steps) for own in (leader, follower)]
        needs = Needs(*np.full((3, self.stations + 1, *widths), UNTIED_S))
        buffer_s = self.problem.rules.buffer_between(coupled)
        for a, b, table in self.problem.tables.links(leader, follower, coupled):
            self.problem.deadline.check()
            early = a == 0 and leader.stops[0] and leader.service.max_hold_s[0]
            late = b == self.stations and follower.stops[b - 1] and follower.service.max_hold_s[-1]
            if abs(a - b) > 1 or ((early or late) and not held):
                continue
            offsets_s = table.offsets_s + buffer_s
            if (station := table.depends_on) is not None:
                one, other = (
                    [_track(own, move, station) for move in own.steps[step].moves]
                    for own, step in ((leader, a), (follower, b))
                )
                known = np.minimum.outer(one, other) >= 0
                offsets_s = np.where(
                    known & (np.equal.outer(one, other) != table.switch), offsets_s, UNTIED_S
                )
            cells = needs[a - b][max(a, b), : offsets_s.shape[0], : offsets_s.shape[1]]
            np.maximum(cells, offsets_s, out=cells)
        return needs


def _track(own: Options, move: Move, station: int) -> int:
    """The track that a move uses at a station, or -1 if that depends on another move."""
    leg, at_m = move.leg, own.runner.corridor.stations[station].at_m
    for stop in (leg.start, leg.end):
        if (
            stop
            and stop.station == station
            and (move.stops if stop is leg.end else move.start_s == 0)
        ):
            return stop.track
    passes = move.from_m <= at_m <= move.to_m or len(own.tracks[station]) == 1
    return own.service.passing_tracks[station] if passes else -1
