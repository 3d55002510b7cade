"""Which tracks and berths go together at one station."""

from collections.abc import Sequence
from itertools import permutations
from typing import NamedTuple

from vcplan.planning.berths import berth_behind_m
from vcplan.planning.orders import Order, behind, order_of
from vcplan.planning.plan import Precedence
from vcplan.planning.problem import Problem
from vcplan.running.leg import Stop

Made = Sequence[Stop | None]  # by train, where it halts at the station; None if it does not


class Meeting(NamedTuple):
    """The trains at one station, in the order in which they come."""

    station: int
    order: Order
    overtakes: tuple[tuple[int, int], ...]  # the train that is passed, and the one that passes

    @classmethod
    def of(cls, problem: Problem, station: int, before: Precedence, after: Precedence) -> "Meeting":
        present = problem.trains_at(station)
        pairs = permutations(present, 2)
        overtakes = tuple(
            (slow, fast) for slow, fast in pairs if after[slow][fast] > before[slow][fast]
        )
        return cls(station, order_of(before, present), overtakes)

    def allows(self, problem: Problem, made: Made) -> bool:
        """A train is passed on another track, and a rear berth needs its leader."""
        return all(
            self.track(problem, made, slow) != self.track(problem, made, fast)
            for slow, fast in self.overtakes
        ) and all(
            stop == self.rear_berth(problem, made, train)
            for train, stop in enumerate(made)
            if stop and stop.berth_m
        )

    def track(self, problem: Problem, made: Made, train: int) -> int:
        stop = made[train]
        return stop.track if stop else problem.services[train].passing_tracks[self.station]

    def rear_berth(self, problem: Problem, made: Made, train: int) -> Stop | None:
        """Behind the train before it on its track, if that one halts here."""
        track = self.track(problem, made, train)
        same = [k for k in behind(self.order, train) if self.track(problem, made, k) == track]
        if not same or (front := made[same[-1]]) is None:
            return None
        length_m, gap_m = problem.services[same[-1]].length_m, problem.level.berth_gap_m or 0.0
        return front._replace(berth_m=berth_behind_m(front.berth_m, length_m, gap_m))


def meeting_at(problem: Problem, precedences: Sequence[Precedence], station: int) -> Meeting:
    """`precedences` is by zone."""
    before, after = (precedences[problem.zone_before(at)] for at in (station, station + 1))
    return Meeting.of(problem, station, before, after)
