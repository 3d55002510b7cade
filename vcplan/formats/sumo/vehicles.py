"""Rolling stock as vehicle types of SUMO's Rail model: kg, m/s and kN."""

import math
from collections.abc import Sequence
from xml.etree.ElementTree import Element

import numpy as np

from vcplan.formats.sumo.markup import add, number
from vcplan.formats.sumo.phases import Phase
from vcplan.model.base import KMH_PER_MPS
from vcplan.model.steps import Steps
from vcplan.model.stock import Resistance, Stock
from vcplan.running.brakes import Brakes
from vcplan.running.braking import Brake, braking_distance_m
from vcplan.running.traction import acceleration_of, effort_curve

STEP_S = 0.1
_TABLE_STEP_MPS = 0.5
# Nearly all the inertia is rotating mass, so that gradients do not slow the train.
_TOKEN_T, _TOKEN_FACTOR = 1.0, 1000.0
_RESTART_MPS2 = 0.05  # on a bank where it would stall, and block the line for good
_RESTART_ROWS = 8
_BLEND_MPS = 0.1
# As resistance, with traction to match: SUMO adds it to the brake if a phase began a step late.
_RESERVE_MPS2 = 0.1

Attributes = dict[str, str | float]


def add_type(root: Element, type_id: str, stock: Stock, units: int, min_gap_m: float) -> Element:
    top_mps = stock.max_kmh / KMH_PER_MPS
    if stock.acceleration_mps2 is not None:
        mass_t, mass_factor = _TOKEN_T, _TOKEN_FACTOR
        speeds_mps = [0.0, top_mps + 1]
        efforts_kn = [stock.acceleration_mps2 * mass_t * mass_factor] * 2
        drags_kn = [0.0, 0.0]
    else:
        assert stock.mass_t is not None
        mass_t, mass_factor = stock.mass_t * units, stock.rotating_mass_factor
        speeds_mps = _table_speeds_mps(stock)
        effort_n, drag = effort_curve(stock), stock.resistance or Resistance()
        efforts_kn = [units * effort_n(v) / 1000 for v in speeds_mps]
        drags_kn = [
            units * (drag.a_n + v * (drag.b_n_per_mps + v * drag.c_n_per_mps2)) / 1000
            for v in speeds_mps
        ]
    return add(
        root,
        "vType",
        id=type_id,
        vClass="rail",
        carFollowModel="Rail",
        trainType="custom",
        length=stock.length_m * units,
        minGap=min_gap_m,
        tau=STEP_S,
        speedFactor=1,
        speedDev=0,
        # At maxSpeed itself the model ignores forces, and a climb would not slow the train.
        desiredMaxSpeed=top_mps,
        maxSpeed=top_mps + 0.1,
        decel=decel_mps2(stock),
        # The model only warns by this rate, and does so at every stop if it equals `decel`.
        emergencyDecel=max(*Steps.of(stock.emergency_brake_mps2).values, decel_mps2(stock) + 0.1),
        mass=mass_t * 1000,
        massFactor=mass_factor,
        speedTable=" ".join(map(number, speeds_mps)),
        tractionTable=" ".join(map(number, efforts_kn)),
        resistanceTable=" ".join(map(number, drags_kn)),
    )


def following(brakes: Brakes, phases: Sequence[Phase]) -> Attributes:
    """What makes a type drive the first of these phases, which are the rest of its leg.

    Its traction table gives the phase's acceleration, also where that is negative. Below the
    phase's speeds it gives the stock's own, for a train that has been held up.
    """
    phase, stock = phases[0], brakes.stock
    low_mps, high_mps = sorted((phase.from_mps, phase.to_mps))
    stops = not phase.to_mps  # SUMO finds the mark itself
    # SUMO looks ahead at one rate, which must not make it brake before the run does.
    sight_m = phase.to_m + braking_distance_m(high_mps, decel_mps2(stock))
    rates_mps2 = [-own.mps2 for own in phases if own.from_m < sight_m]
    brake_mps2 = -phase.mps2 if stops else max(decel_mps2(stock), *rates_mps2)
    permille = float(brakes.slopes.mean_permille(np.array([phase.to_m]))[0])
    acceleration, blend_mps = acceleration_of(stock), min(_BLEND_MPS, low_mps / 10)
    own_to_mps = high_mps if stops else low_mps - blend_mps
    speeds_mps = np.linspace(0.0, own_to_mps, _RESTART_ROWS).round(4).tolist()
    rows = {v: acceleration(v, permille) for v in speeds_mps}
    rows = {v: a if a > 0 else _RESTART_MPS2 for v, a in rows.items()}
    if not stops:
        rows |= dict.fromkeys((round(low_mps, 4), high_mps + 1), phase.mps2)
    inertia_t = _TOKEN_T * _TOKEN_FACTOR
    return {
        "desiredMaxSpeed": high_mps,
        "decel": brake_mps2,
        "emergencyDecel": max(
            *Steps.of(stock.emergency_brake_mps2).values, brake_mps2 + 2 * _RESERVE_MPS2
        ),
        "mass": _TOKEN_T * 1000,
        "massFactor": _TOKEN_FACTOR,
        "speedTable": " ".join(map(number, rows)),
        "tractionTable": " ".join(number((a + _RESERVE_MPS2) * inertia_t) for a in rows.values()),
        "resistanceTable": " ".join(number(_RESERVE_MPS2 * inertia_t) for _ in rows),
    }


def decel_mps2(stock: Stock) -> float:
    """SUMO has one rate: that which stops the train from its top speed in the same distance."""
    rates, top_mps = Steps.of(stock.service_brake_mps2), stock.max_kmh / KMH_PER_MPS
    if len(rates.values) == 1:
        return rates.values[0]
    stop_m = float(Brake.of(rates, np.empty(0), np.zeros(1)).reaches_m(0.0, top_mps, 0.0))
    return round(braking_distance_m(top_mps, 1.0) / stop_m, 4)


def _table_speeds_mps(stock: Stock) -> list[float]:
    steps = math.ceil(stock.max_kmh / KMH_PER_MPS / _TABLE_STEP_MPS) + 1
    speeds_mps = {step * _TABLE_STEP_MPS for step in range(steps + 1)}
    if isinstance(stock.tractive_effort_kn, tuple):
        speeds_mps |= {round(kmh / KMH_PER_MPS, 3) for kmh, _ in stock.tractive_effort_kn}
    return sorted(speeds_mps)
