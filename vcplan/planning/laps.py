"""Whether a train could be passed twice by the same train at one station. No listing has that.

It would stay on its own track for a period more than the other takes there, and for a buffer on
either side. It stands for at most a period less a buffer, since its own next run needs that berth.
So it must lose three buffers on the move, which takes a long loop.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import permutations

from vcplan.planning.options import Options, Step
from vcplan.planning.problem import Problem


def may_be_passed_twice(problem: Problem, options: Sequence[Options]) -> bool:
    buffers_s = 3 * problem.rules.buffer_s
    if problem.flexible:  # the two may be coupled on one side
        buffers_s = 3 * min(problem.rules.buffer_s, problem.rules.platoon_buffer_s)
    for station in problem.overtaking_at:
        apart_m = problem.corridor.separate_m(station)
        moving_s = [
            [
                sum(own)
                for own in zip(*(_moving_s(s, *apart_m) for s in options[k].steps), strict=True)
            ]
            for k in problem.trains_at(station)
        ]
        if any(
            most_s - least_s > buffers_s for (_, most_s), (least_s, _) in permutations(moving_s, 2)
        ):
            return True
    return False


@lru_cache(maxsize=4096)
def _moving_s(step: Step, from_m: float, to_m: float) -> tuple[float, float]:
    """The least and the most time that a train spends between two places in this step."""
    times_s = [own.profile.passing(to_m)[0] - own.profile.passing(from_m)[0] for own in step.moves]
    return min(times_s), max(times_s)
