"""A generalized travel time that no timetable with given stops and period can beat.

Each pair of stations gets the timetable that would suit it best: no holds, every change as short
as the rules allow, and the departures spaced for that pair alone.
"""

import numpy as np

from vcplan.running.profile import FloatArray
from vcplan.scoring.calls import CallTimes
from vcplan.scoring.journeys import Boarding, Journeys

_NO_JOURNEY_S = 1e12


class IdealJourneys(Journeys):
    """Its times must be the quickest that each train can run. Their offsets do not count."""

    def changing_s(self, times: CallTimes) -> FloatArray:
        rules, weights = self.rules, self.weights
        least_s = min(
            weights.in_vehicle * rules.platform_change_s,
            weights.transfer_wait * rules.min_transfer_s,
        )
        trains = len(times.track)
        cost_s = np.where(np.eye(trains), np.inf, 60 * weights.transfer_min + least_s)
        return cost_s[:, :, None, None]

    def _boarding(self, times: CallTimes) -> Boarding:
        """Quicker trains get longer gaps, until the last to come for each fares equally badly."""
        whole_wait_s = np.maximum(self.weights.wait * times.period_s, 1e-9)
        taken = np.arange(1, len(times.track) + 1)[:, None, None]

        def mean_s(station: int, leaving_s: FloatArray) -> FloatArray:
            rides_s = np.sort(np.minimum(leaving_s, _NO_JOURNEY_S), axis=0)
            worst_s = ((whole_wait_s + rides_s.cumsum(axis=0)) / taken).min(axis=0)
            gains_s = (np.maximum(0.0, worst_s - rides_s) ** 2).sum(axis=0) / (2 * whole_wait_s)
            return np.where(rides_s[0] < _NO_JOURNEY_S, worst_s - gains_s, np.inf)

        return mean_s
