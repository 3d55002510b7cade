"""The energy that a leg takes, from the forces that its motion needs."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from vcplan.model.base import GRAVITY_MPS2
from vcplan.model.stock import Resistance, Stock
from vcplan.running.brakes import Brakes
from vcplan.running.leg import Leg
from vcplan.running.slopes import FloatArray, middles_m

_JOULES_PER_KWH = 3.6e6


class Energy(NamedTuple):
    """Of a whole train."""

    wheel_kwh: float  # the work of traction, without credit for braking
    net_kwh: float | None  # drawn less returned; None without the stock's traction_efficiency


@lru_cache(maxsize=8192)
def energy_of(leg: Leg) -> Energy | None:
    """Inside the corridor. None if the leg was not driven by forces."""
    stock, profile = leg.stock, leg.profile
    if stock.acceleration_mps2 is not None or leg.by_norms:
        return None
    from_m, to_m = (profile.state(time_s)[0] for time_s in (0.0, leg.running_s))
    at_m = np.concatenate((profile.at_m, leg.brakes.driving_cuts_m))
    at_m = np.unique(np.clip(at_m, from_m, to_m))
    squares = np.interp(at_m, profile.at_m, profile.speed_mps**2)
    lengths_m, speeds_mps = np.diff(at_m), np.sqrt((squares[:-1] + squares[1:]) / 2)
    work_j = _work_j(stock, squares, lengths_m, speeds_mps, felt_permille(leg.brakes, at_m))
    kwh_per_j = leg.length_m / stock.length_m / _JOULES_PER_KWH  # of all its units
    wheel_kwh = kwh_per_j * float(np.maximum(work_j, 0.0).sum())
    if stock.traction_efficiency is None:
        return Energy(wheel_kwh, None)
    returned_kwh = kwh_per_j * _returned_j(stock, np.maximum(-work_j, 0.0), lengths_m, speeds_mps)
    return Energy(wheel_kwh, wheel_kwh / stock.traction_efficiency - returned_kwh)


def felt_permille(brakes: Brakes, at_m: FloatArray) -> FloatArray:
    """Between positions, in the steps by which the train was driven, so that coasting is free."""
    cuts_m = brakes.driving_cuts_m
    if not len(cuts_m):
        return np.zeros(len(at_m) - 1)
    permille = np.pad(brakes.slopes.mean_permille(middles_m(cuts_m)), 1)
    return permille[cuts_m.searchsorted(middles_m(at_m))]


def _work_j(
    stock: Stock,
    squares: FloatArray,
    lengths_m: FloatArray,
    speeds_mps: FloatArray,
    permille: FloatArray,
) -> FloatArray:
    """Of one unit on each piece, negative where it brakes. `squares` are of the ends' speeds."""
    assert stock.mass_t is not None
    drag = stock.resistance or Resistance()
    against_n = drag.a_n + speeds_mps * (drag.b_n_per_mps + speeds_mps * drag.c_n_per_mps2)
    against_n += stock.mass_t * GRAVITY_MPS2 * permille
    inertia_kg = 1000 * stock.mass_t * stock.rotating_mass_factor
    return np.asarray(inertia_kg * np.diff(squares) / 2 + against_n * lengths_m)


def _returned_j(
    stock: Stock, braking_j: FloatArray, lengths_m: FloatArray, speeds_mps: FloatArray
) -> float:
    """The regenerative brake does all that it can, and friction the rest."""
    if (brake := stock.regeneration) is None:
        return 0.0
    if brake.max_kn is not None:
        braking_j = np.minimum(braking_j, 1000 * brake.max_kn * lengths_m)
    if brake.max_kw is not None:
        braking_j = np.minimum(braking_j, 1000 * brake.max_kw * lengths_m / speeds_mps)
    return brake.efficiency * float(braking_j.sum())
