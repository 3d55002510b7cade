"""Stopping patterns, headways and capacity of railway corridors.

Only the names in `__all__` are public. Everything else may change in any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from vcplan.api.bottlenecks import Bottlenecks, bottlenecks
    from vcplan.api.check import Check, check
    from vcplan.api.compress import Compression, compress
    from vcplan.api.delays import Delays, delays
    from vcplan.api.demand import Demand
    from vcplan.api.export_sumo import SumoExport, export_sumo
    from vcplan.api.headway import Headway, minimum_headway
    from vcplan.api.imports import Converted, export_gtfs, import_gtfs, import_track
    from vcplan.api.network import NetworkCapacity, network
    from vcplan.api.optimise import Optimum, optimise
    from vcplan.api.running import RunningTimes, running_times
    from vcplan.api.sensitivity import Sensitivity, sensitivity
    from vcplan.api.station import StationConflicts, station
    from vcplan.api.study import Study, study
    from vcplan.api.sweep import Sweep, sweep
    from vcplan.model.errors import InfeasibleError, InputError

__all__ = [
    "Bottlenecks",
    "Check",
    "Compression",
    "Converted",
    "Delays",
    "Demand",
    "Headway",
    "InfeasibleError",
    "InputError",
    "NetworkCapacity",
    "Optimum",
    "RunningTimes",
    "Sensitivity",
    "StationConflicts",
    "Study",
    "SumoExport",
    "Sweep",
    "bottlenecks",
    "check",
    "compress",
    "delays",
    "export_gtfs",
    "export_sumo",
    "import_gtfs",
    "import_track",
    "minimum_headway",
    "network",
    "optimise",
    "running_times",
    "sensitivity",
    "station",
    "study",
    "sweep",
]

_HOMES = {
    "api.check": ("Check", "check"),
    "api.export_sumo": ("SumoExport", "export_sumo"),
    "api.headway": ("Headway", "minimum_headway"),
    "api.optimise": ("Optimum", "optimise"),
    "api.running": ("RunningTimes", "running_times"),
    "api.study": ("Study", "study"),
    "api.compress": ("Compression", "compress"),
    "api.bottlenecks": ("Bottlenecks", "bottlenecks"),
    "api.imports": ("Converted", "export_gtfs", "import_gtfs", "import_track"),
    "api.demand": ("Demand",),
    "api.delays": ("Delays", "delays"),
    "api.sweep": ("Sweep", "sweep"),
    "api.sensitivity": ("Sensitivity", "sensitivity"),
    "api.station": ("StationConflicts", "station"),
    "api.network": ("NetworkCapacity", "network"),
    "model.errors": ("InfeasibleError", "InputError"),
}


def __getattr__(name: str) -> Any:
    """Imports on first use, so that `vcplan --help` is instant."""
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"vcplan.{module}"), name)
    raise AttributeError(f"module 'vcplan' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
