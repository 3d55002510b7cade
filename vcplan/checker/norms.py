"""Planning norms compare times at points, not claims on track."""

import numpy as np

from vcplan.checker.replay import Replay
from vcplan.checker.track import TOLERANCE_S, Stretch

_HAIR_M = 1e-6


def worst_shortfall(
    headway_s: float,
    leader: Replay,
    follower: Replay,
    lag_s: float,
    shared: list[Stretch],
) -> tuple[float, float, float] | None:
    """Time, place and shortfall where the follower, run `lag_s` late, comes soonest after."""
    found = []
    for from_m, to_m, _ in shared:
        from_m = max(from_m, *(train.nodes_m[0] for train in (leader, follower)))
        to_m = min(to_m, *(train.nodes_m[-1] for train in (leader, follower)))
        at_m = np.unique(np.concatenate([leader.nodes_m, follower.nodes_m, [from_m, to_m]]))
        at_m = at_m[(at_m >= from_m) & (at_m <= to_m)]
        comes_s = follower.passes_all_s(at_m - _HAIR_M)
        behind_s = comes_s + lag_s - leader.passes_all_s(at_m - _HAIR_M)
        short_s = headway_s - (comes_s + lag_s - leader.passes_all_s(at_m + _HAIR_M))
        if (behind_s >= 0).any():
            # Having been behind on this track, it cannot get ahead on it.
            short_s[: (behind_s >= 0).argmax()] = -np.inf
            worst = int((short_s >= short_s.max() - 1e-3).argmax())
            found.append((float(comes_s[worst]), float(at_m[worst]), float(short_s[worst])))
    return max((f for f in found if f[2] > TOLERANCE_S), key=lambda f: f[2], default=None)
