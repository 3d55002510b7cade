"""Acceleration under full power."""

from bisect import bisect_right
from collections.abc import Callable

from vcplan.model.base import GRAVITY_MPS2, KMH_PER_MPS
from vcplan.model.stock import Resistance, Stock

# (speed in m/s, gradient in per mille) -> m/s²
Acceleration = Callable[[float, float], float]


def effort_curve(stock: Stock) -> Callable[[float], float]:
    """Tractive effort of one unit in newtons by speed in m/s. A table holds beyond its ends."""
    effort = stock.tractive_effort_kn
    rows = effort if isinstance(effort, tuple) else ((0.0, effort or 0.0),)
    speeds_mps = [kmh / KMH_PER_MPS for kmh, _ in rows]
    forces_n = [kn * 1000 for _, kn in rows]
    power_w, count = (stock.power_kw or float("inf")) * 1000, len(rows)

    def effort_n(speed_mps: float) -> float:
        row = bisect_right(speeds_mps, speed_mps)
        if row == count:
            force_n = forces_n[-1]
        elif row == 0:
            force_n = forces_n[0]
        else:
            share = (speed_mps - speeds_mps[row - 1]) / (speeds_mps[row] - speeds_mps[row - 1])
            force_n = forces_n[row - 1] + share * (forces_n[row] - forces_n[row - 1])
        return power_w / speed_mps if force_n * speed_mps > power_w else force_n

    return effort_n


def acceleration_of(stock: Stock) -> Acceleration:
    """The same for any number of units, since forces and mass grow together."""
    if (constant_mps2 := stock.acceleration_mps2) is not None:
        return lambda speed_mps, permille: constant_mps2
    assert stock.mass_t is not None
    effort_n = effort_curve(stock)
    drag = stock.resistance or Resistance()
    a_n, b_n, c_n = drag.a_n, drag.b_n_per_mps, drag.c_n_per_mps2
    weight_kn = stock.mass_t * GRAVITY_MPS2
    inertia_kg = stock.mass_t * 1000 * stock.rotating_mass_factor

    def acceleration_mps2(speed_mps: float, permille: float) -> float:
        resistance_n = a_n + speed_mps * (b_n + speed_mps * c_n)
        return (effort_n(speed_mps) - resistance_n - weight_kn * permille) / inertia_kg

    if isinstance(stock.tractive_effort_kn, tuple):
        return acceleration_mps2
    force_n, power_w = effort_n(0.0), (stock.power_kw or float("inf")) * 1000

    def without_table_mps2(speed_mps: float, permille: float) -> float:
        """The same in one call, as a run asks twice a step."""
        pull_n = power_w / speed_mps if force_n * speed_mps > power_w else force_n
        resistance_n = a_n + speed_mps * (b_n + speed_mps * c_n)
        return (pull_n - resistance_n - weight_kn * permille) / inertia_kg

    return without_table_mps2
