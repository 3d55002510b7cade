"""Synthetic commuter lines that are too long to enumerate."""

import random
from math import comb
from typing import Any

UNIT = {
    "length_m": 110, "max_kmh": 160, "mass_t": 200, "rotating_mass_factor": 1.07,
    "tractive_effort_kn": 190, "power_kw": 2200,
    "resistance": {"a_n": 1000, "b_n_per_mps": 10, "c_n_per_mps2": 6},
    "service_brake_mps2": 0.8, "emergency_brake_mps2": 1.0,
}  # fmt: skip


def corridor(stations: int, platform_m: float | None = None, seed: int = 1) -> dict[str, Any]:
    rng, at_m, places = random.Random(seed), 0, []
    for number in range(stations):
        places.append({"code": f"S{number:02}", "at_m": at_m, "platform_m": platform_m})
        at_m += rng.randint(1800, 4000)
    return {
        "name": "Synthetic line",
        "line_speed_kmh": 140,
        "stations": places,
        "stock": {"unit": UNIT},
    }


def patterns(
    stations: int, free: int, direct: float | None, cruise_kmh: float | None
) -> dict[str, Any]:
    express = {"name": "Express", "stock": "unit", "units": 2, "stops": "major"}
    locals_ = [
        {"name": f"L{k}", "stock": "unit", "stops": "choose", "cruise_kmh": cruise_kmh}
        for k in range(1, free + 1)
    ]
    limit = None if direct is None else int((1 - direct) * comb(stations, 2))
    return {"trains": [express, *locals_], "require": {"max_transfer_pairs": limit}}
