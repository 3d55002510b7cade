"""How many passengers each train carries on each leg, if all take their best journey."""

import numpy as np

from vcplan.running.profile import FloatArray
from vcplan.scoring.journeys import Call, Journeys, Routing


def loads(journeys: Journeys, trips_per_hour: FloatArray) -> dict[Call, float]:
    """On board as each train leaves each call. Those who ride back count until they turn."""
    forward, cost_s, stranded, back = journeys.routings()
    trips, moved = trips_per_hour * journeys.period_s / 3600, np.zeros_like(trips_per_hour)
    for origin, destination in zip(*np.nonzero(trips), strict=True):
        if ends := journeys.best_ends(cost_s, origin, destination):
            moved[ends[1], ends[2]] += trips[origin, destination]
    moved[~np.isfinite(cost_s) | np.eye(len(moved), dtype=bool)] = 0.0
    carried = _assigned(journeys, forward, moved * ~stranded)
    if back:
        carried = {
            call: load + carried[call]
            for call, load in _assigned(journeys, back, moved * stranded).items()
        }
    return carried


def _assigned(journeys: Journeys, routing: Routing, trips: FloatArray) -> dict[Call, float]:
    everywhere, carried = np.arange(journeys.count), {}
    on_board: dict[int, FloatArray] = {}  # by train and destination
    for station, leaving in enumerate(routing.leaving):
        if not leaving:
            continue
        calls, gaps_s, costs_s = journeys.departures(leaving)
        boarding = np.zeros((len(calls) + 1, journeys.count))  # the last row leaves the train
        for gap_s, own_s in zip(gaps_s, costs_s, strict=True):
            # Equally good trains share their passengers.
            best = own_s <= own_s.min(axis=0) + 1e-6
            boarding[:-1] += best / best.sum(axis=0) * trips[station] * gap_s / journeys.period_s
        for call in journeys.at[station]:
            if (riders := on_board.pop(call.train, None)) is not None:
                off_s = np.where(everywhere == station, 0.0, routing.back_s[station])
                onward_s = [journeys.changing_s(call, other) + leaving[other] for other in calls]
                boarding[np.argmin([*onward_s, off_s], axis=0), everywhere] += riders
        for call, riders in zip(calls, boarding, strict=False):
            on_board[call.train], carried[call] = riders, float(riders.sum())
    return carried
