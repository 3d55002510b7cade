"""A rough generalized travel time for many sets of stops at once. It only steers a search."""

import numpy as np

from vcplan.model.patterns import Patterns
from vcplan.planning.search.anneal import Appraisal, Calls
from vcplan.running.profile import FloatArray


def rough_travel_s(
    calls: Calls,
    estimate: Appraisal,
    period_s: float,
    patterns: Patterns,
    demand: FloatArray | None,
) -> FloatArray:
    """Direct trains are taken as evenly spaced, and a change as costing half a period."""
    weights, direct = patterns.weights, estimate.direct
    served = calls.astype(np.float32)
    times_s = estimate.times_s.astype(np.float32)
    reaching_s = served.transpose(0, 2, 1) @ (served * times_s)
    on_board_s = (reaching_s - reaching_s.transpose(0, 2, 1)) / np.maximum(direct, 1)
    slowest_s = times_s.max(axis=1)
    changing_s = weights.in_vehicle * (slowest_s[:, None, :] - slowest_s[:, :, None])
    changing_s += 60 * weights.transfer_min + (weights.wait + weights.transfer_wait) * period_s / 2
    direct_s = weights.in_vehicle * on_board_s + weights.wait * period_s / 2 / np.maximum(direct, 1)
    shares = np.triu(np.ones(direct.shape[1:]) if demand is None else demand, 1)
    cost_s = np.where(direct > 0, direct_s, changing_s)
    return np.asarray(cost_s.reshape(len(calls), -1) @ (shares / shares.sum()).ravel())
