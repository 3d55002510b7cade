"""Demand estimated from where people live and work, after Duan (2018)."""

import numpy as np

from vcplan.model.corridor import Corridor
from vcplan.running.profile import FloatArray


def gravity(corridor: Corridor, both_ways: bool = False) -> FloatArray:
    """Jobs at one end times population at the other, both ways, over distance squared.

    Only the ratios mean anything. Where no station gives jobs, population stands in for them.
    """
    people = np.array([station.population or 0.0 for station in corridor.stations])
    jobs = np.array([station.jobs or 0.0 for station in corridor.stations])
    pull = np.outer(people, jobs if jobs.any() else people)
    at_m = np.array([station.at_m for station in corridor.stations])
    trips = np.triu(pull + pull.T, 1) / np.maximum(1.0, np.subtract.outer(at_m, at_m) ** 2)
    if not trips.any():
        raise corridor.error(
            ("stations",),
            "a gravity estimate needs to know who lives and works at the stations.",
            "Give them population and jobs.",
        )
    return np.asarray(trips + trips.T if both_ways else trips)
