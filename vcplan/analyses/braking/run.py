"""The ETCS curves of one train to one target."""

import math
from dataclasses import dataclass

import numpy as np

from vcplan.model.base import KMH_PER_MPS
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError
from vcplan.model.etcs import BuildUps
from vcplan.running.brakes import brakes_of
from vcplan.running.line import sections_between
from vcplan.running.profile import FloatArray
from vcplan.running.supervision import Curves

_STEP_KMH = 5
_OFF_THE_LINE_M = 20_000


@dataclass(frozen=True, eq=False)
class Approach:
    """Distances are by speed, and count back from the target."""

    line: Corridor
    stock: str
    length_m: float
    post_m: float  # of the target, as the corridor file has it
    to_kmh: float | None  # None for a stop
    speeds_kmh: FloatArray
    curves: Curves
    plain_m: FloatArray  # at the stock's service_brake_mps2, without any build-up
    build_ups: BuildUps
    fastest: int  # the row of the highest speed that the limits allow at its indication
    permille: tuple[float, float]  # the lowest and highest gradient from there on


def approach(
    line: Corridor, stock: str, units: int, post_m: float, to_kmh: float | None, notes: list[str]
) -> Approach:
    brakes, at_m = brakes_of(line, stock, units), line.post_m(post_m)
    if (supervision := brakes.supervision) is None:
        raise line.error(
            ("stock", stock),
            f"stock {stock} has no etcs, and so no ETCS curves.",
            "Give it some, as in etcs: {brake_percent: 150, position: passenger-P}.",
        )
    top_kmh = min(line.line_speed_kmh, brakes.stock.max_kmh)
    if to_kmh is not None and to_kmh >= top_kmh:
        cause = f"{stock} runs at {top_kmh:g} km/h at most, so it never brakes to {to_kmh:g}."
        raise InputError(cause, "Give a lower speed, or leave it out for a stop.", "to")
    first_m, last_m = line.stations[0].at_m, line.stations[-1].at_m
    if not first_m - _OFF_THE_LINE_M <= at_m <= last_m + _OFF_THE_LINE_M:
        ends = " to ".join(f"{line.post_m(end_m):.10g}" for end_m in (first_m, last_m))
        cause = f"{post_m:.10g} m is far off the line, which runs from {ends} m."
        raise InputError(cause, "Give the target's position in metres.", "at")
    steps = range(math.ceil((to_kmh or 0) / _STEP_KMH), math.floor(top_kmh / _STEP_KMH) + 1)
    speeds_kmh = np.union1d([_STEP_KMH * step for step in steps], [to_kmh or 0.0, top_kmh])
    v, to_mps = speeds_kmh / KMH_PER_MPS, to_kmh and to_kmh / KMH_PER_MPS
    curves = supervision.curves(at_m, v, to_mps)
    if at_m - curves.indication_m[-1] < first_m and line.gradients:
        notes.append(
            "The curves begin before the first station. Track without a gradient is level."
        )
    plain_m = at_m - brakes.service.reaches_m(at_m, to_mps or 0.0, v)
    build_ups = supervision.safe.to_speed if to_mps else supervision.safe.to_stop
    sections = sections_between(
        line, (at_m - curves.indication_m[-1] - 1, at_m + 1), stock, {}, brakes
    )
    ends_m = [section.end_m for section in sections[:-1]]
    at_indications = [sections[k] for k in np.searchsorted(ends_m, at_m - curves.indication_m)]
    allowed = v <= np.array([section.limit_mps for section in at_indications]) + 1e-6
    fastest = int(np.flatnonzero(allowed).max(initial=0)) or len(v) - 1
    permille = [s.permille for s in sections if s.end_m > at_m - curves.indication_m[fastest]]
    target = line, stock, brakes.length_m, post_m, to_kmh
    slopes = min(permille), max(permille)
    return Approach(*target, speeds_kmh, curves, plain_m, build_ups, fastest, slopes)
