"""Planning norms: a follower gets to each point a fixed time after the leader has left it."""

from vcplan.headway.places import Place
from vcplan.headway.rule import Band, Bound, Cause, Move
from vcplan.model.signalling import NORMS, Parameters
from vcplan.running.leg import Leg
from vcplan.running.run import Course, Path


class Norms:
    """One headway everywhere, whatever the speeds."""

    name = NORMS
    slack_m = 1.0

    def __init__(self, parameters: Parameters) -> None:
        self.headway_s = parameters.headway_s

    def bound(self, leader: Move, follower: Move, place: Place) -> Bound | None:
        from_m = max(place.from_m, leader.from_m, follower.from_m)
        to_m = min(place.to_m, leader.to_m, follower.to_m)
        if from_m > to_m:
            return None
        nodes_m = (at_m for move in (leader, follower) for at_m in move.profile.nodes_m)
        best = None
        for at_m in sorted({from_m, to_m, *(m for m in nodes_m if from_m < m < to_m)}):
            leader_s, follower_s = (move.profile.passing(at_m)[0] for move in (leader, follower))
            offset_s = (
                (leader_s - leader.start_s) - (follower_s - follower.start_s) + self.headway_s
            )
            if best is None or offset_s > best.offset_s + 1e-7:
                best = Bound(offset_s, leader_s, follower_s, at_m, self)
        return best

    def cause(self, bound: Bound, leader: Leg, follower: Leg) -> Cause:
        return Cause(bound.at_m, 0.0, 0.0, self.headway_s)

    def band(self, path: Path, course: Course) -> Band:
        return Band(course.time_s - self.headway_s, course.at_m, course.time_s, course.at_m)

    def needs_clear_s(self, leg: Leg, at_m: float) -> float:
        return leg.profile.passing(at_m)[0]

    def reach_m(self, leg: Leg) -> float:
        return 1.0
