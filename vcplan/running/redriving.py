"""A leg driven afresh, where cruising misses written times that another run may keep."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache

from vcplan.running.leg import Leg
from vcplan.running.passing import passing_at
from vcplan.running.profile import Profile

Marks = Sequence[tuple[float, float]]  # positions, with their times on the leg's clock


def redriven(leg: Leg, flat_out: Callable[[], Leg], marks: Marks, rounding_s: float) -> Leg:
    """The same leg, unless another run misses fewer times. The last mark is its end."""
    missed = _missed(leg, marks, rounding_s)
    if not missed or missed <= _out_of_reach(flat_out(), marks, rounding_s):
        return leg
    other = _driven(flat_out(), tuple(marks), rounding_s)
    return other if _missed(other, marks, rounding_s) < missed else leg


def _missed(leg: Leg, marks: Marks, rounding_s: float) -> int:
    return sum(abs(leg.profile.passing(at_m)[0] - due_s) > rounding_s for at_m, due_s in marks)


def _out_of_reach(flat_out: Leg, marks: Marks, rounding_s: float) -> int:
    """How many times it misses at least, if it is nowhere early."""
    count, lost_s = 0, 0.0
    for at_m, due_s in marks:
        spare_s = due_s - flat_out.profile.passing(at_m)[0]
        count += lost_s > spare_s + rounding_s
        lost_s = max(lost_s, spare_s - rounding_s)
    return count


@lru_cache(maxsize=256)
def _driven(flat_out: Leg, marks: Marks, rounding_s: float) -> Leg:
    from_m = flat_out.profile.state(0.0)[0]
    run = passing_at(flat_out.profile, flat_out.brakes, [(from_m, 0.0), *marks], rounding_s)
    zero_s = run.passing(from_m)[0]
    profile = Profile(run.nodes_m, run.nodes_mps, [time_s - zero_s for time_s in run.nodes_s])
    return replace(flat_out, profile=profile, running_s=profile.passing(marks[-1][0])[0])
