"""The traction energy of a timetable."""

from collections.abc import Sequence

from vcplan.model.base import HOUR_S
from vcplan.running.energy import energy_of
from vcplan.running.run import Path


def energies_per_hour(paths: Sequence[Path], period_s: float) -> tuple[float | None, float | None]:
    """In kWh, of all trains: at the wheel, and net. Each is None if unknown for any train."""
    legs = [energy_of(leg) or (None, None) for path in paths for leg in path.run.legs]
    wheel_kwh, net_kwh = (
        None if None in own else round(sum(own) * HOUR_S / period_s, 1)
        for own in zip(*legs, strict=True)
    )
    return wheel_kwh, net_kwh
