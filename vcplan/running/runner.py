"""Works out the legs of one kind of train, each once."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from vcplan.model.base import KMH_PER_MPS, Driving
from vcplan.model.corridor import Corridor
from vcplan.running.brakes import brakes_of, steepest_under
from vcplan.running.braking import braking_distance_m
from vcplan.running.ceiling import ProfileSection
from vcplan.running.coasting import can_coast, coasted
from vcplan.running.cruise import cruise_for, keeping_times, stalls
from vcplan.running.drive import drive
from vcplan.running.envelope import rushing
from vcplan.running.leg import Leg, Stop
from vcplan.running.line import sections_between
from vcplan.running.outline import Outline
from vcplan.running.permitted import permitted_along
from vcplan.running.profile import STEP_S, FloatArray, Profile, StallError
from vcplan.running.run_up import Traction
from vcplan.running.traction import acceleration_of

_RUN_ON_M = 10_000  # worked out beyond each end; further out the speed stays as it is
FAR_M = 3_000_000
_MIN_RUN_OUT_M = 500


class Runner:
    """One kind of train on one corridor."""

    def __init__(
        self,
        corridor: Corridor,
        stock: str,
        units: int = 1,
        cruise_kmh: float | None = None,
        supplement: float = 0.0,
        step_s: float = STEP_S,
        driving: Driving = "cruise",
    ) -> None:
        self.corridor = corridor
        self.stock_name, self.units, self.cruise_kmh = stock, units, cruise_kmh
        self.stock = corridor.stock_named(stock)
        self.length_m = self.stock.length_m * units
        self.brakes = brakes_of(corridor, stock, units)
        self._supplement, self._driving = supplement, driving
        self._traction = Traction(acceleration_of(self.stock), step_s)
        self._cruise_mps = (cruise_kmh or math.inf) / KMH_PER_MPS
        self._legs: dict[tuple[object, ...], Leg] = {}
        self._coasting: dict[Leg, Leg] = {}  # by the leg that cruises in the same time

    @property
    def kind(self) -> tuple[str, int, float | None]:
        """Its stock, units and cruising speed."""
        return self.stock_name, self.units, self.cruise_kmh

    @property
    def seats(self) -> int | None:
        return self.stock.seats and self.stock.seats * self.units

    def legs(
        self, stops: Sequence[Stop], tracks: Sequence[int], first: int, last: int
    ) -> tuple[Leg, ...]:
        """A whole run. `tracks` gives, by station, the track on which it would pass."""
        ends = [None, *stops, None]
        return tuple(self.leg(start, end, tracks, first, last) for start, end in pairwise(ends))

    def leg(
        self,
        start: Stop | None,
        end: Stop | None,
        tracks: Sequence[int],
        first: int,
        last: int,
        running_s: float | None = None,
        passings_s: tuple[tuple[int, float], ...] = (),
        driving: Driving | None = None,
    ) -> Leg:
        """The scheduled leg, or the one that takes `running_s` if the train can do that.

        With `passings_s`, times by station, it cruises at a speed of its own between each two.
        `driving` outranks the runner's own, which coasts only where that keeps to `cruise_kmh`.
        """
        stations = range(start.station if start else first, (end.station if end else last) + 1)
        used = {station: tracks[station] for station in stations}
        used.update((stop.station, stop.track) for stop in (start, end) if stop)
        key = (start, end, running_s, passings_s, *used.values())
        if key not in self._legs:
            corridor = self.corridor
            if end and not start and end.station == first and corridor.starts_at_rest(first):
                self._legs[key] = self._standing(start, end, end)
            elif start and not end and start.station == last and corridor.ends_at_rest(last):
                self._legs[key] = self._standing(start, end, start)
            else:
                self._legs[key] = self._moving(start, end, used, running_s, passings_s)
        leg = self._legs[key]
        if (driving or self._driving) == "cruise" or passings_s:
            return leg
        if leg not in self._coasting:
            self._coasting[leg] = leg
            if can_coast(leg):
                flat_out = self.leg(start, end, tracks, first, last, 0.0, driving="cruise")
                self._coasting[leg] = coasted(leg, flat_out.profile)
        coasting = self._coasting[leg]
        return coasting if driving or self.keeps_to_its_speed(coasting) else leg

    def keeps_to_its_speed(self, leg: Leg) -> bool:
        return self.cruise_kmh is None or max(leg.profile.nodes_mps) <= self._cruise_mps + 1e-6

    def stop_m(self, stop: Stop) -> float:
        return self.corridor.stations[stop.station].at_m - stop.berth_m

    def _standing(self, start: Stop | None, end: Stop | None, stop: Stop) -> Leg:
        profile = Profile([self.stop_m(stop)], [0.0], [0.0])
        return Leg(self.brakes, start, end, profile, 0.0, 0.0)

    def _moving(
        self,
        start: Stop | None,
        end: Stop | None,
        tracks: dict[int, int],
        target_s: float | None,
        passings_s: tuple[tuple[int, float], ...],
    ) -> Leg:
        stations = self.corridor.stations
        run_in = end is not None and end.station == 0
        run_out = start is not None and start.station == len(stations) - 1
        top_mps = min(self.corridor.line_speed_kmh, self.stock.max_kmh) / KMH_PER_MPS
        weakest_mps2 = self.brakes.service_rates.least_below(top_mps)
        beyond_m = _RUN_ON_M + braking_distance_m(top_mps, weakest_mps2)
        from_m = self.stop_m(start) if start else stations[0].at_m - beyond_m
        to_m = self.stop_m(end) if end else stations[-1].at_m + beyond_m
        timed_from_m = from_m if start else to_m if run_in else stations[0].at_m
        timed_to_m = to_m if end else from_m if run_out else stations[-1].at_m
        sections = sections_between(
            self.corridor, (from_m, to_m), self.stock_name, tracks, self.brakes
        )
        etcs = self.brakes.supervision
        permitted = permitted_along(etcs, sections, end is not None) if etcs else None

        at_rest = start is not None, end is not None
        trials: dict[float, Outline] = {}

        def run_of(sections: Sequence[ProfileSection], cruise_mps: float) -> Outline:
            train = self._traction, self.brakes
            return drive(from_m, sections, *train, cruise_mps, *at_rest, permitted)

        def run_at(cruise_mps: float) -> Outline:
            if cruise_mps not in trials:
                trials[cruise_mps] = run_of(sections, cruise_mps)
            return trials[cruise_mps]

        def running_s(cruise_mps: float) -> float:
            run = run_at(cruise_mps)
            return run.passing_s(timed_to_m) - run.passing_s(timed_from_m)

        technical_s = None
        try:
            technical_s = running_s(top_mps)
            cruise_mps = min(top_mps, self._cruise_mps)
            if target_s is None:
                target_s = technical_s * (1 + self._supplement)
            elif stalls(run_at, cruise_mps) or (
                technical_s > 0 and target_s < running_s(cruise_mps) - 0.01
            ):
                cruise_mps = top_mps  # stated times outrank a stated cruising speed
            if technical_s > 0 and running_s(cruise_mps) < target_s - 1e-3:
                peak_mps = run_at(cruise_mps).peak_mps
                cruise_mps = cruise_for(target_s, running_s, timed_to_m - timed_from_m, peak_mps)
            if technical_s > 0 and stalls(run_at, cruise_mps):
                timed_m = timed_from_m, timed_to_m
                profile = rushing(run_at(top_mps).profile(), self.brakes, timed_m, target_s)
            else:
                profile = run_at(cruise_mps).profile()
            if passings_s:
                marks = [(stations[station].at_m, time_s) for station, time_s in passings_s]
                marks = [(timed_from_m, 0.0), *marks, (timed_to_m, target_s)]
                profile = keeping_times(marks, sections, run_of, top_mps)
        except StallError as stall:
            raise self._stall_error(stall, flat_out=technical_s is None) from stall

        counts_from_m, counts_to_m = -math.inf, math.inf
        if start is None:
            counts_from_m = _braking_from_m(profile) - self.length_m if run_in else timed_from_m
        if end is None:
            counts_to_m = _at_speed_from_m(profile) if run_out else timed_to_m
        return Leg(
            self.brakes,
            start,
            end,
            _extended(profile, timed_from_m, start is None, end is None),
            profile.passing(timed_to_m)[0] - profile.passing(timed_from_m)[0],
            technical_s,
            counts_from_m,
            counts_to_m,
        )

    def _stall_error(self, stall: StallError, flat_out: bool) -> Exception:
        key: tuple[str | int, ...] = ("stock", self.stock_name)
        if stall.permille > 0:
            under_m = self.brakes.slopes.length_m
            key = "gradients", steepest_under(self.corridor, stall.at_m + 1e-6, under_m, 1)[0]
        return self.corridor.error(
            key,
            f"stock {self.stock_name} stalls at {self.corridor.post_m(stall.at_m):.0f} m"
            f"{' on the way back' * self.corridor.returning}: its tractive effort cannot "
            f"overcome resistance and a gradient of {stall.permille:.3g} per mille.",
            "Check the gradient, and the stock's mass_t, tractive_effort_kn and power_kw."
            if flat_out
            else "Flat out it gets over: raise its cruising speed.",
        )


def _braking_from_m(profile: Profile) -> float:
    node = len(profile.nodes_m) - 1
    while node > 0 and profile.nodes_mps[node - 1] > profile.nodes_mps[node]:
        node -= 1
    return profile.nodes_m[node]


def _at_speed_from_m(profile: Profile) -> float:
    """Where a train that has left the corridor first stops gaining speed."""
    node = 0
    while node + 1 < len(profile.nodes_m) and profile.nodes_mps[node + 1] > profile.nodes_mps[node]:
        node += 1
    start_m = profile.nodes_m[0]
    return min(max(profile.nodes_m[node], start_m + _MIN_RUN_OUT_M), start_m + _RUN_ON_M)


def _extended(profile: Profile, clock_from_m: float, before: bool, after: bool) -> Profile:
    zero_s = profile.passing(clock_from_m)[0]
    if not (before or after or zero_s):
        return profile

    def far(node: int, by_m: float) -> FloatArray:
        x, v, t = profile.nodes_m[node], profile.nodes_mps[node], profile.nodes_s[node]
        return np.array([[x + by_m], [v], [t + by_m / v]])

    first, last = [far(0, -FAR_M)] if before else [], [far(-1, FAR_M)] if after else []
    nodes = np.concatenate((*first, profile.nodes, *last), axis=1)
    nodes[2] -= zero_s
    return Profile.of(nodes)
