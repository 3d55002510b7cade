"""Where and when a train enters and leaves the simulation."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from vcplan.formats.sumo.sharing import Sharing
from vcplan.formats.sumo.vehicles import STEP_S, decel_mps2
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
    calls_s: tuple[tuple[float, float], ...]  # arrival and departure
    formed_by: "SumoTrip | None" = None  # the train that leaves its set at the platform

    @property
    def leave_s(self) -> float:
        return max([self.path.reaches_s(self.leave_m), *(until_s for _, until_s in self.calls_s)])

    def id(self, train_ids: Mapping[str, str]) -> str:
        return f"{train_ids[self.path.name]}.{self.cycle}"


def trips_of(
    paths: Sequence[Path], period_s: float, cycles: int, sharing: Sharing
) -> list[SumoTrip]:
    """For the trains of one direction."""
    trips = [
        _trip(_later(path, cycle * period_s), cycle + 1, sharing)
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


def _later(path: Path, by_s: float) -> Path:
    return replace(path, starts_s=tuple(start_s + by_s for start_s in path.starts_s))


def _final_mps(trip: SumoTrip) -> float:
    last = trip.path.run.legs[-1]
    return last.profile.nodes_mps[-1] if trip.leave_m > last.from_m else 0.0


def _trip(path: Path, cycle: int, sharing: Sharing) -> SumoTrip:
    """Beyond the corridor a train runs only as far as its track counts there.

    If it calls at an end whose tracks serve both directions, it holds its track only while it
    stands, so it does not run beyond at all.
    """
    first, last = path.run.legs[0], path.run.legs[-1]
    enter_m = first.from_m
    if first.end and first.end.station == 0 and 0 in sharing.stations:
        enter_m = first.to_m
    elif math.isfinite(first.counts_from_m):
        # It must be able to stop at the first signal.
        needs_m = min([first.counts_from_m, *sharing.signals_m])
        speed_mps = first.profile.passing(needs_m)[1]
        claim_m = braking_distance_m(speed_mps, decel_mps2(first.stock)) + SUMO_MARGIN_M
        enter_m = needs_m - claim_m
    enter_s = path.reaches_s(enter_m)
    if first.end:  # a call takes SUMO two steps, even where a train starts without a dwell
        enter_s = min(enter_s, path.starts_s[1] - 2 * STEP_S)
    # SUMO inserts on a whole step, so take the train as it is at that moment.
    depart_s = math.ceil(round(enter_s / STEP_S, 6)) * STEP_S
    depart_m, depart_mps = first.profile.state(depart_s - path.starts_s[0])
    if enter_m == first.to_m:
        depart_m, depart_mps = enter_m, 0.0
    leave_m = min(last.to_m, last.counts_to_m + last.length_m)
    end = len(path.corridor.stations) - 1
    if last.start and last.start.station == end and end in sharing.stations:
        leave_m = last.from_m
    calls_s = tuple(map(path.standing_s, range(len(path.run.stops))))
    return SumoTrip(path, cycle, depart_s, depart_m, depart_mps, leave_m, calls_s)
