"""How far ahead a train with ETCS curves needs the line, written straight from the method."""

from functools import lru_cache

import numpy as np

from vcplan.checker.stopping import BrakedTrain, Stopping, edges_along_m
from vcplan.model.etcs import DRIVER_S, NationalValues, safe_brakes
from vcplan.running.profile import FloatArray


class Supervised:
    """Distances to a stop, from positions and speeds."""

    def __init__(self, train: BrakedTrain, national: NationalValues) -> None:
        assert train.stock.etcs is not None
        safe, edges_m = (
            safe_brakes(train.stock.etcs, national, train.length_m),
            edges_along_m(train),
        )
        self._times, self._inaccuracy_mps = safe.to_stop, national.inaccuracy_mps()
        self._lead_s = self._times.indication_s + DRIVER_S + self._times.service_s
        permille = _lowest_permille(train, (edges_m[1:] + edges_m[:-1]) / 2)
        downhill, uphill = (9.81 / (1000 + 10 * percent) for percent in safe.rotating_percent)
        pull_mps2 = permille * np.where(permille > 0, uphill, downhill)
        self._emergency, self._service = (
            Stopping(np.array(own.from_mps), edges_m, np.add.outer(own.values, pull_mps2))
            for own in (safe.emergency, safe.service)
        )

    def intervention_m(self, from_m: FloatArray, v: FloatArray) -> FloatArray:
        u = v + np.interp(v, *self._inaccuracy_mps)
        runs_on_m = u * self._times.emergency_s
        return np.asarray(runs_on_m + self._emergency.distance_m(from_m + runs_on_m, u))

    def indication_m(self, from_m: FloatArray, v: FloatArray) -> FloatArray:
        at_m = from_m + self._lead_s * v
        braking_m = np.maximum(self.intervention_m(at_m, v), self._service.distance_m(at_m, v))
        return np.asarray(self._lead_s * v + braking_m)

    def longest_m(self, v: float) -> float:
        u = v + self._inaccuracy_mps[1][-1]
        braking_m = max(self._emergency.longest_m(u), self._service.longest_m(v))
        return self._lead_s * v + self._times.emergency_s * u + braking_m


supervised = lru_cache(maxsize=32)(Supervised)


def _lowest_permille(train: BrakedTrain, head_m: FloatArray) -> FloatArray:
    lowest, sloping_m = np.full_like(head_m, np.inf), np.zeros_like(head_m)
    for slope in train.gradients:
        on = slice(*head_m.searchsorted((slope.from_m, slope.to_m + train.length_m)))
        lowest[on] = np.minimum(lowest[on], slope.permille)
        tail_m = head_m[on] - train.length_m
        sloping_m[on] += np.minimum(head_m[on], slope.to_m) - np.maximum(tail_m, slope.from_m)
    return np.where(sloping_m < train.length_m - 1e-6, np.minimum(lowest, 0.0), lowest)
