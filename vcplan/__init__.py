"""Stopping patterns, headways and capacity of railway corridors.

Only the names in `__all__` are public. Everything else may change in any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from vcplan.analyses.bottlenecks.function import Bottlenecks, bottlenecks
    from vcplan.analyses.check.function import Check, check
    from vcplan.analyses.common.demand import Demand
    from vcplan.analyses.compress.function import Compression, compress
    from vcplan.analyses.convert.function import Converted, export_gtfs, import_gtfs, import_track
    from vcplan.analyses.delays.function import Delays, delays
    from vcplan.analyses.headway.function import Headway, minimum_headway
    from vcplan.analyses.network.function import NetworkCapacity, network
    from vcplan.analyses.optimise.function import Optimum, optimise
    from vcplan.analyses.runtime.function import RunningTimes, running_times
    from vcplan.analyses.sensitivity.function import Sensitivity, sensitivity
    from vcplan.analyses.station.function import StationConflicts, station
    from vcplan.analyses.study.function import Study, study
    from vcplan.analyses.sumo_export.function import SumoExport, export_sumo
    from vcplan.analyses.sweep.function import Sweep, sweep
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
    "analyses.check.function": ("Check", "check"),
    "analyses.sumo_export.function": ("SumoExport", "export_sumo"),
    "analyses.headway.function": ("Headway", "minimum_headway"),
    "analyses.optimise.function": ("Optimum", "optimise"),
    "analyses.runtime.function": ("RunningTimes", "running_times"),
    "analyses.study.function": ("Study", "study"),
    "analyses.compress.function": ("Compression", "compress"),
    "analyses.bottlenecks.function": ("Bottlenecks", "bottlenecks"),
    "analyses.convert.function": ("Converted", "export_gtfs", "import_gtfs", "import_track"),
    "analyses.common.demand": ("Demand",),
    "analyses.delays.function": ("Delays", "delays"),
    "analyses.sweep.function": ("Sweep", "sweep"),
    "analyses.sensitivity.function": ("Sensitivity", "sensitivity"),
    "analyses.station.function": ("StationConflicts", "station"),
    "analyses.network.function": ("NetworkCapacity", "network"),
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
