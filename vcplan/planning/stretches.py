"""One numbering of the trains' stretches that serves every choice of stops."""

from collections.abc import Sequence

import numpy as np

from vcplan.planning.options import Options
from vcplan.planning.plan_set import IntArray
from vcplan.planning.problem import Problem


class Stretches:
    """A run is cut at every station where its train could be held; where it passes, for 0 s.

    The search moves the inner stretches, which come first in the numbering. A hold at either end
    of the corridor changes no journey, so the stretches beyond the ends are inner only
    `with_ends`. Leaving them out is quicker, but takes for granted that one set of holds there
    suits both the timetable and its compressed form.

    The stretches `with_ends` are the nodes of listed plans.
    """

    def __init__(self, problem: Problem, with_ends: bool = False) -> None:
        stations = np.arange(len(problem.corridor.stations))
        last = int(stations[-1])
        cuts = [
            [s for s in service.most_stops if service.max_hold_s[s]] for service in problem.services
        ]
        inner_cuts = [[s for s in own if with_ends or 0 < s < last] for own in cuts]
        opening = -1 if with_ends else 0
        # Each stretch by its train and the station that it leaves from; -1 is the line before.
        self._starts = [(k, s) for k, own in enumerate(inner_cuts) for s in (opening, *own)]
        self.train, self.station = np.array(self._starts).T
        self.inner = len(self._starts)
        if not with_ends:
            self._starts += [(k, -1) for k, own in enumerate(cuts) if 0 in own]
            self._starts += [(k, last) for k, own in enumerate(cuts) if last in own]
        first_node = np.cumsum([0, *(len(own) + 1 for own in cuts)])
        self.nodes: IntArray = np.array(
            [first_node[k] + sum(cut <= at for cut in cuts[k]) for k, at in self._starts]
        )
        self.first = np.flatnonzero(self.station == opening)  # by train
        self.last = np.append(self.first[1:], self.inner) - 1
        self.held: list[int] = np.flatnonzero(self.station > opening).tolist()  # begin with a hold
        # By [train, station]: the inner stretch on which it leaves, and on which it arrives.
        cut_here = np.array([np.isin(stations, own) for own in inner_cuts])
        self.leaving: IntArray = self.first[:, None] + cut_here.cumsum(axis=1)
        self.arriving: IntArray = self.leaving - cut_here

    def in_timing(self, options: Sequence[Options]) -> IntArray:
        """By stretch, its node in a `Timing` with these stops. Two may share one."""
        first_node = np.cumsum([0, *(own.stretches[-1] + 1 for own in options)])
        return np.array(
            [
                first_node[k] + options[k].stretches[sum(s <= at for s in options[k].stations)]
                for k, at in self._starts
            ]
        )
