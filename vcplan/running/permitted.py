"""The permitted speed of ETCS along one leg, as the lowest of its curves to all targets."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from vcplan.running.ceiling import Permitted, ProfileSection
from vcplan.running.supervision import Supervision

_STEP_MPS = 0.5


def permitted_along(
    supervision: Supervision, sections: Sequence[ProfileSection], to_rest: bool
) -> Permitted:
    """The curve to a stop never quite gets there, so it ends at the release speed."""
    top_mps = max(section.limit_mps for section in sections)
    targets: list[tuple[float, float | None]] = [
        (section.end_m, then.limit_mps)
        for section, then in pairwise(sections)
        if then.limit_mps < section.limit_mps
    ]
    targets += [(sections[-1].end_m, None)] * (to_rest and supervision.release_mps < top_mps)
    curves = []
    for target_m, to_mps in targets:
        least_mps = to_mps or supervision.release_mps
        speeds_mps = np.append(np.arange(least_mps, top_mps - 1e-6, _STEP_MPS), top_mps)[::-1]
        before_m = supervision.curves(target_m, speeds_mps, to_mps).permitted_m
        curves.append((target_m, target_m - np.maximum(before_m, 0.0), speeds_mps**2))
    ends_m = [section.end_m for section in sections]
    at_m = np.unique(np.concatenate([ends_m, *(nodes_m for _, nodes_m, _ in curves)]))
    squares = np.full_like(at_m, np.inf)
    for target_m, nodes_m, own in curves:
        on = (nodes_m[0] <= at_m) & (at_m < target_m)
        squares[on] = np.minimum(squares[on], np.interp(at_m[on], nodes_m, own))
    return Permitted(at_m.tolist(), squares.tolist())
