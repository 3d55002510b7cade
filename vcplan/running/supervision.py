"""The braking curves of ETCS, from the safe deceleration back to the driver's first warning."""

from typing import NamedTuple

import numpy as np

from vcplan.model.base import KMH_PER_MPS
from vcplan.model.etcs import DRIVER_S, WARNING_S, EtcsBrakes, NationalValues, safe_brakes
from vcplan.model.spans import Gradient
from vcplan.running.braking import Brake
from vcplan.running.slopes import FloatArray, Slopes, middles_m

_GRAVITY_MPS2 = 9.81  # as ETCS rounds it
# The emergency curve passes a speed target too fast by 7.5 km/h, rising to 15 km/h.
_TARGETS_KMH, _EXCESS_KMH = (110, 210), (7.5, 15)


class Curves(NamedTuple):
    """By speed, how far before its target a train meets each."""

    ebd_m: FloatArray  # emergency brake deceleration
    ebi_m: FloatArray  # emergency brake intervention
    sbi_m: FloatArray  # service brake intervention
    warning_m: FloatArray
    permitted_m: FloatArray
    indication_m: FloatArray


class Supervision:
    """Of one train on one line. It is taken not to be accelerating as it meets a curve."""

    def __init__(
        self,
        train: EtcsBrakes,
        national: NationalValues,
        length_m: float,
        gradients: tuple[Gradient, ...],
    ) -> None:
        self.safe = safe = safe_brakes(train, national, length_m)
        self.release_mps = national.release_kmh / KMH_PER_MPS
        self._inaccuracy_mps = national.inaccuracy_mps()
        slopes = Slopes(gradients, length_m)
        self.cuts_m, permille = np.empty(0), np.zeros(1)
        if not slopes.level:
            self.cuts_m = slopes.corners_m
            permille = np.pad(slopes.lowest_permille(middles_m(self.cuts_m)), 1)
        rotating_percent = np.where(permille < 0, *safe.rotating_percent)
        self.gravity_mps2 = _GRAVITY_MPS2 * permille / (1000 + 10 * rotating_percent)
        self._emergency = Brake.of(safe.emergency, self.cuts_m, self.gravity_mps2)
        self._service = Brake.of(safe.service, self.cuts_m, self.gravity_mps2)

    def curves(self, target_m: float, v: FloatArray, to_mps: float | None = None) -> Curves:
        """To a speed target, or else to a stop that has no overlap beyond it."""
        times, through_mps = self.safe.to_speed if to_mps else self.safe.to_stop, 0.0
        if to_mps is not None:
            excess_kmh = float(np.interp(to_mps * KMH_PER_MPS, _TARGETS_KMH, _EXCESS_KMH))
            through_mps = to_mps + excess_kmh / KMH_PER_MPS
        at_most_mps = np.maximum(self._at_most_mps(v), to_mps or 0.0)
        ebd_m, from_most_m = (
            target_m - self._emergency.reaches_m(target_m, through_mps, own)
            for own in (v, at_most_mps)
        )
        sbi_m = ebi_m = from_most_m + at_most_mps * times.emergency_s
        if to_mps is None:
            sbi_m = np.maximum(ebi_m, target_m - self._service.reaches_m(target_m, 0.0, v))
        sbi_m = sbi_m + v * times.service_s
        before_s = WARNING_S, DRIVER_S, DRIVER_S + times.indication_s
        return Curves(ebd_m, ebi_m, sbi_m, *(sbi_m + v * time_s for time_s in before_s))

    def intervention_m(self, at_m: FloatArray, v: FloatArray) -> FloatArray:
        """How far ahead a stop must be for the emergency brake not to intervene here."""
        at_most_mps = self._at_most_mps(v)
        unbraked_m = at_most_mps * self.safe.to_stop.emergency_s
        return unbraked_m + self._emergency.distance_m(at_m + unbraked_m, at_most_mps)

    def indication_m(self, at_m: FloatArray, v: FloatArray) -> FloatArray:
        """The same for the driver not to be told to brake."""
        times = self.safe.to_stop
        lead_m = v * (times.indication_s + DRIVER_S + times.service_s)
        service_m = self._service.distance_m(at_m + lead_m, v)
        return np.asarray(lead_m + np.maximum(service_m, self.intervention_m(at_m + lead_m, v)))

    def _at_most_mps(self, v: FloatArray) -> FloatArray:
        return np.asarray(v + np.interp(v, *self._inaccuracy_mps))
