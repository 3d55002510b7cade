"""The traction energy of a timetable."""

from collections.abc import Sequence

from vcplan.model.base import HOUR_S
from vcplan.running.energy import energy_of
from vcplan.running.run import Path


def energy_kwh_per_hour(paths: Sequence[Path], period_s: float) -> float | None:
    """At the wheel, of all trains. None if that of any train is unknown."""
    total_kwh = 0.0
    for path in paths:
        for leg in path.run.legs:
            if (energy := energy_of(leg)) is None:
                return None
            total_kwh += energy.wheel_kwh
    return round(total_kwh * HOUR_S / period_s, 1)
