"""Where and when a train enters and leaves the simulation."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from vcplan.formats.sumo.vehicles import STEP_S
from vcplan.running.braking import braking_distance_m
from vcplan.running.run import Path

SUMO_MARGIN_M = 50.0  # fixed in its Rail model, from 30 km/h up


@dataclass(frozen=True)
class SumoTrip:
    """One train of one cycle, as a vehicle."""

    path: Path
    cycle: int
    depart_s: float
    depart_m: float
    depart_mps: float
    leave_m: float


def trips_of(paths: Sequence[Path], period_s: float, cycles: int) -> list[SumoTrip]:
    trips = [
        _trip(replace(path, starts_s=tuple(s + cycle * period_s for s in path.starts_s)), cycle + 1)
        for cycle in range(cycles)
        for path in paths
    ]
    # Track past the end counts for a pair while it does for either train. So the fastest trains,
    # which may catch up there but cannot be caught, stay for as long as any other.
    furthest_m = max(trip.leave_m for trip in trips)
    fastest_mps = max(map(_final_mps, trips))
    return [
        replace(trip, leave_m=furthest_m) if 0 < _final_mps(trip) > fastest_mps - 1e-3 else trip
        for trip in trips
    ]


def _final_mps(trip: SumoTrip) -> float:
    return trip.path.run.legs[-1].profile.nodes_mps[-1]


def _trip(path: Path, cycle: int) -> SumoTrip:
    """Beyond the corridor a train runs only as far as its track counts there."""
    first, last = path.run.legs[0], path.run.legs[-1]
    enter_m = first.from_m
    if math.isfinite(first.counts_from_m):
        speed_mps = first.profile.passing(first.counts_from_m)[1]
        claim_m = braking_distance_m(speed_mps, first.stock.service_brake_mps2) + SUMO_MARGIN_M
        enter_m = first.counts_from_m - claim_m
    enter_s = path.reaches_s(enter_m)
    if first.end:  # a call takes SUMO two steps, even where a train starts without a dwell
        enter_s = min(enter_s, path.starts_s[1] - 2 * STEP_S)
    # SUMO inserts on a whole step, so take the train as it is at that moment.
    depart_s = math.ceil(round(enter_s / STEP_S, 6)) * STEP_S
    depart_m, depart_mps = first.profile.state(depart_s - path.starts_s[0])
    leave_m = min(last.to_m, last.counts_to_m + last.length_m)
    return SumoTrip(path, cycle, depart_s, depart_m, depart_mps, leave_m)
