"""One train's run, as a command's flags describe it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from vcplan.model.base import Driving
from vcplan.model.corridor import Corridor
from vcplan.model.errors import placed
from vcplan.model.service import require_platform, station_list
from vcplan.running.by_norms import runner_for
from vcplan.running.leg import Stop
from vcplan.running.run import Run
from vcplan.running.runner import Runner


@dataclass(frozen=True)
class TrainSpec:
    """A stock, its stops and its tracks."""

    stock: str
    stops: str | Sequence[str]  # all, major, none, or codes
    units: int = 1
    cruise_kmh: float | None = None
    tracks: Mapping[str, str] = field(default_factory=dict)


def run_of(
    corridor: Corridor,
    spec: TrainSpec,
    supplement: float,
    berths_m: Mapping[int, float] | None = None,
    runner: Runner | None = None,
    level: str | None = None,
    driving: Driving = "cruise",
) -> Run:
    runner = runner or runner_for(
        corridor, level, spec.stock, spec.units, spec.cruise_kmh, supplement, driving
    )
    tracks = [0] * len(corridor.stations)
    for code, name in spec.tracks.items():
        tracks[corridor.index(code)] = corridor.stations[corridor.index(code)].track_index(name)
    stops = []
    for station in _stations(corridor, spec.stops):
        if not corridor.stations[station].fits(runner.length_m):  # finding the place is slow
            with placed(corridor.origin.place(("stations", station, "platform_m"))):
                require_platform(corridor, station, runner.length_m, f"{spec.units} × {spec.stock}")
        stops.append(Stop(station, tracks[station], (berths_m or {}).get(station, 0.0)))
    return Run.of(runner, stops, tracks)


def _stations(corridor: Corridor, stops: str | Sequence[str]) -> Sequence[int]:
    everywhere = range(len(corridor.stations))
    if not isinstance(stops, str):
        return station_list(corridor, tuple(stops))
    if stops == "major" and stops not in corridor.codes:
        return [station for station in everywhere if corridor.is_major(station)]
    if stops in ("all", "none"):
        return corridor.passenger_stations if stops == "all" else ()
    return station_list(corridor, tuple(code.strip() for code in stops.split(",")))
