"""The headways between two trains, for many pairs of their runs at once.

A row is a place, with a step of the leader and a step of the follower that are both near it. The
rows are the same whatever the stops. A run says which of its legs covers each step, and the headway
of two legs at a place is worked out once and then looked up. Rows that tie the same two stretches
of the trains make a group, of which the longest headway counts.
"""

import math

import numpy as np

from vcplan.headway.places import Place, TrackChoices
from vcplan.model.service import Service
from vcplan.planning.plan_set import IntArray, distinct
from vcplan.planning.problem import Problem
from vcplan.planning.run_rows import RunRows, RunTable
from vcplan.running.profile import FloatArray

_LEGS = 2**24  # more than any problem has
_CELLS = 100_000  # rows × pairs at a time, which the processor's cache holds


class PairHeadways:
    """For a leader and a follower of given kinds, by whether they are coupled."""

    def __init__(self, problem: Problem, runs: RunRows, leader: Service, follower: Service) -> None:
        self._problem, self._runs = problem, runs
        self._known_s = dict[int, float](), dict[int, float]()  # by place and the two legs
        places = problem.tables.places(_tracks(problem, leader), _tracks(problem, follower))
        parts = problem.tables.parts(places, leader.length_m)
        self._places = [place for place, _ in parts]
        place, ahead, behind = _rows(problem, leader, follower, self._places)
        ties = np.array([(own.zone, *stretches) for own, stretches in parts], np.intp)
        ends = _holds_before(leader)[ahead], _holds_before(follower)[behind]
        # By group: its zone, the two stretches of line on which a coupling counts for it, and how
        # many holds each train has before it.
        self.groups, group = np.unique(
            np.vstack((ties.reshape(-1, 3)[place].T, *ends)), axis=1, return_inverse=True
        )
        order = group.ravel().argsort(kind="stable")
        self._place, self._ahead, self._behind = place[order], ahead[order], behind[order]
        firsts = group.ravel()[order].searchsorted(np.arange(self.groups.shape[1] + 1)).tolist()
        self._rows = list(map(slice, firsts, firsts[1:]))
        self._conditions = [
            (np.flatnonzero(self._place == number), own.depends_on, own.switch)
            for number, own in enumerate(self._places)
            if own.depends_on is not None
        ]

    def needs_s(
        self, leaders: RunTable, followers: RunTable, a: IntArray, b: IntArray, modes: int
    ) -> FloatArray:
        """By [coupled, group, pair], for runs `a` followed by runs `b`; with one mode, uncoupled.

        It is how much later than its own clock the follower must be, if the leader keeps its own.
        """
        needs_s = np.empty((modes, len(self._rows), len(a)))
        size = max(1, _CELLS // max(1, len(self._place)))
        ahead, behind = (np.unique(own.leg, return_inverse=True) for own in (leaders, followers))
        for part in (slice(start, start + size) for start in range(0, len(a), size)):
            one, other, legs = a[part], b[part], (len(ahead[0]), len(behind[0]))
            cells = ahead[1].take(one, axis=1)[self._ahead] + self._place[:, None] * legs[0]
            cells = cells * legs[1] + behind[1].take(other, axis=1)[self._behind]
            later_s = leaders.start_s.take(one, axis=1)[self._ahead]
            later_s -= followers.start_s.take(other, axis=1)[self._behind]
            for rows, station, switch in self._conditions:
                same = leaders.track[station, one] == followers.track[station, other]
                later_s[rows] += np.where(same == switch, -np.inf, 0.0)
            used, cell = distinct(cells, len(self._places) * math.prod(legs))
            place, first, second = np.unravel_index(used, (len(self._places), *legs))
            keys = ((place * _LEGS + ahead[0][first]) * _LEGS + behind[0][second]).tolist()
            for coupled in range(modes):
                by_row_s = self._offsets_s(keys, bool(coupled))[cell] + later_s
                for group, own in enumerate(self._rows):
                    by_row_s[own].max(axis=0, out=needs_s[coupled, group, part])
        return needs_s

    def _offsets_s(self, keys: list[int], coupled: bool) -> FloatArray:
        known_s, moves, problem = self._known_s[coupled], self._runs.moves, self._problem
        for key in [key for key in keys if key not in known_s]:
            problem.deadline.check()
            rest, behind = divmod(key, _LEGS)
            place, ahead = divmod(rest, _LEGS)
            found = problem.separation.bound(
                moves[ahead], moves[behind], self._places[place], coupled
            )
            known_s[key] = found.offset_s if found else -math.inf
        return np.fromiter(map(known_s.__getitem__, keys), float, len(keys))


def _tracks(problem: Problem, service: Service) -> TrackChoices:
    """Those that it may use with any stops."""
    calls = service.most_stops
    return tuple(
        frozenset(range(len(station.tracks)))
        if index in calls and service.tracks[index] is None
        else frozenset({service.passing_tracks[index]})
        for index, station in enumerate(problem.corridor.stations)
    )


def _holds_before(service: Service) -> IntArray:
    """By step."""
    calls = service.most_stops
    return np.cumsum([0, *(s in calls and own > 0 for s, own in enumerate(service.max_hold_s))])


def _rows(
    problem: Problem, leader: Service, follower: Service, places: list[Place]
) -> tuple[IntArray, ...]:
    """The place, the leader's step and the follower's step of each."""
    stations = problem.corridor.stations
    at_m = np.array([-math.inf, *(station.at_m for station in stations), math.inf])
    from_m, to_m = at_m[:-1].copy(), at_m[1:]
    from_m[1:] -= [station.platform_m or 0.0 for station in stations]  # from a rear berth
    ahead, behind = (np.arange(own.first, own.last + 2) for own in (leader, follower))
    ahead, behind = (steps.ravel() for steps in np.meshgrid(ahead, behind, indexing="ij"))
    slack_m = problem.tables.slack_m + max(leader.length_m, follower.length_m)
    first_m, last_m = (
        np.maximum(from_m[ahead], from_m[behind]),
        np.minimum(to_m[ahead], to_m[behind]),
    )
    near = np.flatnonzero(first_m < last_m + slack_m)
    ends_m = np.array([(own.from_m, own.to_m) for own in places]).reshape(-1, 2, 1)
    place, pair = np.nonzero(
        (ends_m[:, 0] <= last_m[near] + slack_m) & (ends_m[:, 1] >= first_m[near] - slack_m)
    )
    return place, ahead[near[pair]], behind[near[pair]]
