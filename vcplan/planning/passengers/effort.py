"""How hard a search tries."""

from typing import NamedTuple

from vcplan.planning.listing import MAX_TRAINS
from vcplan.planning.passengers.descent import Descent
from vcplan.planning.problem import Problem


class Effort(NamedTuple):
    """How many trials each stage keeps for one set of stops, and how far it takes them."""

    even_starts: int
    connected_starts: int
    connected_plans: int  # of which every connection is scored, beyond those with an even start
    drawn_starts: int
    rough: Descent
    leaders: int
    finalists: int
    fine: Descent
    widenings: int  # where plans are too many to list: how often the best one is varied
    picked_plans: int = 120  # and how many are tried at a time


THOROUGH = Effort(
    6, 12, 200, 6, Descent(0.2, 2, 0.5, 30, 24), 4, 6, Descent(0.05, 0.1, 0.5, 40, 24), 4
)
# Where the trains are too many to list their orders, more of those must get a chance.
_WIDE = THOROUGH._replace(picked_plans=2000)
QUICK = Effort(3, 3, 0, 0, Descent(0.1, 8, 0.4, 10, 10), 2, 1, Descent(0.02, 0.5, 0.4, 15, 10), 0)
# These two stand in for them in large cycles.
_FAIR = Effort(3, 3, 0, 0, Descent(0.1, 4, 0.5, 15, 16), 2, 1, Descent(0.03, 0.5, 0.5, 25, 24), 1)
_GLANCE = Effort(1, 0, 0, 0, Descent(0.1, 8, 0.4, 6, 8), 1, 1, Descent(0.02, 2, 0.4, 4, 8), 0)

# Scoring one timetable takes time in proportion to the square of trains times stations.
_LARGE, _VERY_LARGE = 60, 250


def effort_for(problem: Problem, thorough: bool) -> Effort:
    size = len(problem.services) * len(problem.corridor.stations)
    if size > _VERY_LARGE:
        return _GLANCE
    if not thorough:
        return QUICK
    if size > _LARGE:
        return _FAIR
    return _WIDE if len(problem.services) > MAX_TRAINS else THOROUGH
