"""The motion that takes a given time between two stops on the least traction energy.

Give time a price, in energy. Speed then has a worth: the cost that one more unit of kinetic energy
saves from there on. Along a coasting train's way it follows the adjoint equation of optimal train
control. It is 0 where the train has to brake, and it is held to 1, at which traction supplies more.
So the train should draw power up to the speed whose worth is 1, and coast above it. The worth is
worked out backwards from the stop, for several prices at once; then the price is sought at which
the run takes its time.

The flat-out run gives the nodes and the ceiling, since no run that keeps the limits, the brakes'
rates and the permitted curve is faster anywhere. Forces and energies are per kilogram of inertia.
The axes of the table of worths are [node, speed, price].
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from vcplan.model.base import GRAVITY_MPS2
from vcplan.model.stock import Resistance
from vcplan.running.brakes import Brakes
from vcplan.running.energy import energy_of, felt_permille
from vcplan.running.leg import Leg
from vcplan.running.profile import Profile
from vcplan.running.slopes import FloatArray
from vcplan.running.traction import acceleration_of

_LONGEST_STEP_S = 3.0
_SPEEDS = np.linspace(0.0, 1.0, 48)  # as shares of the flat-out speed at a node
_PRICES = np.geomspace(0.003, 1000, 14)  # in the square of the top speed over the flat-out time
_CRAWL_MPS = 0.5
_TOLERANCE_S = 1e-5
_LEAST_SPARE_S = 0.01


def can_coast(leg: Leg) -> bool:
    """One that runs on beyond the corridor cannot: its other stop is not known, and it would seem
    to save energy by leaving slower than it came."""
    spare = leg.running_s > leg.technical_s + _LEAST_SPARE_S
    return bool(spare and leg.start and leg.end and energy_of(leg))


def coasted(leg: Leg, flat_out: Profile) -> Leg:
    """In the time of a cruising leg, or that leg itself if coasting saves nothing."""
    if (profile := _profile_in(leg.running_s, _CoastingCourse(leg.brakes, flat_out))) is None:
        return leg
    coasting = replace(leg, profile=profile, driving="coast")
    before, after = energy_of(leg), energy_of(coasting)
    return coasting if before and after and after.wheel_kwh < before.wheel_kwh else leg


def _profile_in(running_s: float, course: "_CoastingCourse") -> Profile | None:
    """None if no price gives that time, as on a descent where only the brake can lose it."""
    worths = course.worths()

    @cache
    def speeds_mps(price: float) -> FloatArray | None:
        """The price is counted along `_PRICES`."""
        below = min(int(price), len(_PRICES) - 2)
        cheap, dear = worths[:, :, below], worths[:, :, below + 1]
        return course.driven_mps(course.worth_power_mps(cheap + (price - below) * (dear - cheap)))

    def early_s(price: float) -> float:
        speeds = speeds_mps(price)
        return -math.inf if speeds is None else running_s - float(course.times_s(speeds)[-1])

    price = _root(early_s, len(_PRICES))
    if price is None or (speeds := speeds_mps(price)) is None:
        return None
    changing = np.abs(np.diff(speeds)) > 1e-9
    kept = np.concatenate(([True], changing[:-1] | changing[1:], [True]))
    return Profile(*(own[kept].tolist() for own in (course.at_m, speeds, course.times_s(speeds))))


class _CoastingCourse:
    """A leg in steps, each with one gradient."""

    def __init__(self, brakes: Brakes, flat_out: Profile) -> None:
        stock = brakes.stock
        assert stock.mass_t is not None
        self._flat_out_s, self._acceleration = flat_out.nodes_s[-1], acceleration_of(stock)
        parts = np.ceil(np.diff(flat_out.time_s) / _LONGEST_STEP_S).clip(1)
        ends = np.concatenate(([0.0], parts.cumsum()))
        self.at_m = np.unique(np.interp(np.arange(ends[-1] + 1), ends, flat_out.at_m))
        self._top_squares = np.interp(self.at_m, flat_out.at_m, flat_out.speed_mps**2)
        self._top_mps, self._steps_m = np.sqrt(self._top_squares), np.diff(self.at_m)
        permille = felt_permille(brakes, self.at_m)
        drag, inertia_kg = stock.resistance or Resistance(), 1000 * stock.mass_t
        inertia_kg *= stock.rotating_mass_factor
        # A coasting train slows at steady + linear·v + quadratic·v².
        self._steady = (drag.a_n + stock.mass_t * GRAVITY_MPS2 * permille) / inertia_kg
        self._linear = drag.b_n_per_mps / inertia_kg
        self._quadratic = drag.c_n_per_mps2 / inertia_kg
        tops = self._top_squares
        columns = self._steps_m, permille, self._steady, tops[:-1], tops[1:]
        self._steps = list(zip(*(column.tolist() for column in columns), strict=True))

    def times_s(self, speeds_mps: FloatArray) -> FloatArray:
        steps_s = 2 * self._steps_m / (speeds_mps[:-1] + speeds_mps[1:])
        return np.concatenate(([0.0], steps_s.cumsum()))

    def worths(self) -> FloatArray:
        """At each node but the last, for a train that coasts over the step from there."""
        steps_m, top_mps = self._steps_m[:, None], self._top_mps[:, None]
        v = np.maximum(top_mps[:-1] * _SPEEDS, 0.01)
        slowing = self._steady[:, None] + v * (self._linear + v * self._quadratic)
        after_mps = np.sqrt(np.maximum(v * v - 2 * slowing * steps_m, 1e-4))
        # Where it lands among the speeds of the next node. Above them it brakes, and worth is lost.
        lands = after_mps / np.maximum(top_mps[1:], 1e-9) * (len(_SPEEDS) - 1)
        below = np.minimum(lands, len(_SPEEDS) - 2).astype(int)
        left = np.exp(-(self._linear / v + 2 * self._quadratic) * steps_m)
        left[lands > len(_SPEEDS) - 1 + 1e-9] = 0.0
        of_above = (left * (lands - below))[:, :, None]
        of_below, above = left[:, :, None] - of_above, below + 1
        saved_s = 2 * steps_m / (v * after_mps * (v + after_mps))
        worths = saved_s[:, :, None] * (_PRICES * self._top_squares.max() / self._flat_out_s)
        for node in reversed(range(len(worths) - 1)):
            ahead = np.minimum(worths[node + 1], 1.0)
            worths[node] += of_below[node] * ahead.take(below[node], 0)
            worths[node] += of_above[node] * ahead.take(above[node], 0)
        return np.asarray(worths)

    def worth_power_mps(self, worths: FloatArray) -> FloatArray:
        """At the end of each step, the speed whose worth is 1. `worths` is [node, speed]."""
        # Summing each band's share that is worth power keeps the speed continuous in the price.
        slower, faster = worths[1:, :-1], worths[1:, 1:]
        more, less = np.maximum(slower, faster), np.minimum(slower, faster)
        shares = ((more - 1) / np.maximum(more - less, 1e-12)).clip(0, 1)
        return np.append(shares.mean(axis=1) * self._top_mps[1:-1], 0.0)

    def driven_mps(self, wanted_mps: FloatArray) -> FloatArray | None:
        """At each node, drawing power only to reach the wanted speed. None if it stalls."""
        linear, quadratic, acceleration = self._linear, self._quadratic, self._acceleration
        square, squares = 0.0, [0.0]
        wanted_squares = (np.maximum(wanted_mps, _CRAWL_MPS) ** 2).tolist()
        for step, wanted in zip(self._steps, wanted_squares, strict=True):
            step_m, permille, steady, top_before, top = step
            v = math.sqrt(square)
            middle = abs(square - (steady + linear * v + quadratic * square) * step_m)
            after = square - 2 * (steady + linear * math.sqrt(middle) + quadratic * middle) * step_m
            if after < wanted and after < top:
                powered = top
                if square < top_before * (1 - 1e-12):
                    middle = abs(square + acceleration(v, permille) * step_m)
                    powered = square + 2 * acceleration(math.sqrt(middle), permille) * step_m
                after = min(wanted, powered)
                if after <= 0 < top:
                    return None
            square = max(0.0, min(after, top))
            squares.append(square)
        return np.sqrt(squares)


def _root(rising: Callable[[float], float], count: int) -> float | None:
    """Between 0 and `count` - 1: by halving to whole numbers, then by regula falsi (Illinois)."""
    whole = bisect_left(range(count), 0.0, key=rising)
    if not 0 < whole < count:
        return None
    low, high, moved = whole - 1.0, float(whole), 0
    low_s, high_s = rising(low), rising(high)
    for _ in range(40):
        trial = low + (high - low) * (0.5 if math.isinf(low_s) else low_s / (low_s - high_s))
        if abs(error_s := rising(trial)) <= _TOLERANCE_S:
            return trial
        if error_s < 0:
            low, low_s, high_s, moved = trial, error_s, high_s / (2 if moved < 0 else 1), -1
        else:
            high, high_s, low_s, moved = trial, error_s, low_s / (2 if moved > 0 else 1), 1
    return None
