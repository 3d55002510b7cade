"""The use of switches and platforms."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from vcplan.checker.replay import STEP_S, Replay
from vcplan.checker.stopping import Stopping
from vcplan.checker.supervised import Supervised
from vcplan.model.corridor import Corridor
from vcplan.model.signalling import Parameters, aspects_of
from vcplan.running.leg import Leg
from vcplan.running.run import Path, Run


class Use(NamedTuple):
    """A train needs a switch, or stands at a platform, from one time until another."""

    from_s: float
    until_s: float
    track: int
    head_m: float


class _OverSwitch(NamedTuple):
    """A run over a switch. Each of its two times is on the clock of a leg."""

    switch: tuple[int, str]
    first_leg: int
    from_s: float
    last_leg: int
    until_s: float
    block_m: float


class Switches:
    """Those of one corridor, under one level."""

    def __init__(self, corridor: Corridor, level: str) -> None:
        self._corridor, self._level = corridor, level
        self._passings = lru_cache(maxsize=8192)(self._passings_at)

    def uses(self, train: Replay, stations: set[int]) -> dict[tuple[int, str], Use]:
        run, starts_s = train.path.run, train.path.starts_s
        return {
            switch: Use(starts_s[first] + from_s, starts_s[last] + until_s, run.tracks[index], at_m)
            for index in stations
            for switch, first, from_s, last, until_s, at_m in self._passings(run, index)
        }

    def _passings_at(self, run: Run, index: int) -> list[_OverSwitch]:
        p, station = self._corridor.parameters(self._level), self._corridor.stations[index]
        train, found = Replay(Path("", run, (0.0,) * len(run.legs))), []
        brake = (aspects_of(self._level) is None and train.etcs) or train.emergency
        for side, span in (("diverge", station.entry_switch_m), ("merge", station.exit_switch_m)):
            if span is None:
                continue
            block_m, clear_m = span[0] - p.switch_margin_m, span[1] + train.length_m
            if run.legs[0].from_m < block_m and clear_m <= run.legs[-1].to_m:
                first, from_s = _reaches_s(p, run, brake, block_m)
                from_s -= p.switch_setup_s + p.switch_reaction_s
                last = next(k for k, leg in enumerate(run.legs) if clear_m <= leg.to_m + 1e-6)
                until_s = run.legs[last].profile.passing(clear_m)[0] + p.switch_release_s
                found.append(_OverSwitch((index, side), first, from_s, last, until_s, block_m))
        return found


def _reaches_s(
    p: Parameters, run: Run, brake: Stopping | Supervised, block_m: float
) -> tuple[int, float]:
    """On which leg, and when, its emergency braking or indication curve first touches the block."""
    for number, leg in enumerate(run.legs):
        if leg.to_m + p.static_margin_m >= block_m:
            time_s = _leg_reaches_s(leg, block_m, p.switch_build_up_s, brake)
            if time_s is not None:
                return number, time_s
    raise AssertionError("only asked of a train that runs into the block")


@lru_cache(maxsize=4096)
def _leg_reaches_s(
    leg: Leg, block_m: float, build_up_s: float, brake: Stopping | Supervised
) -> float | None:
    profile = leg.profile
    top_mps = max(profile.nodes_mps)
    longest_m = build_up_s * top_mps + brake.longest_m(top_mps)
    from_s, until_s = profile.passing(block_m - longest_m - 1)[0], profile.passing(block_m)[0]
    times_s = np.arange(from_s, until_s + 2 * STEP_S, STEP_S)
    v = np.interp(times_s, profile.time_s, profile.speed_mps)
    head_m = np.interp(times_s, profile.time_s, profile.at_m)
    if isinstance(brake, Supervised):
        touches = head_m + brake.indication_m(head_m, v) >= block_m
    else:
        head_m += build_up_s * v
        touches = head_m + brake.distance_m(head_m, v) >= block_m
    return float(times_s[touches.argmax()]) if touches.any() else None


def platform_uses(train: Replay) -> dict[int, Use]:
    run = train.path.run
    return {
        stop.station: Use(*train.path.standing_s(number), stop.track, run.runner.stop_m(stop))
        for number, stop in enumerate(run.stops)
    }


def off_platform(corridor: Corridor, train: Replay) -> Iterator[tuple[int, str]]:
    """Calls at which the train does not stand wholly along the platform."""
    for stop in train.path.run.stops:
        station = corridor.stations[stop.station]
        if not stop.boarding:
            continue
        if stop.berth_m > 0 and station.platform_m is None:
            yield stop.station, f"a rear berth at {station.code} needs its platform_m"
        elif not station.fits(stop.berth_m + train.length_m - 1e-3):
            yield (
                stop.station,
                f"it needs {stop.berth_m + train.length_m:g} m of the "
                f"{station.platform_m:g} m platform at {station.code}",
            )
