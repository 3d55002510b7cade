"""Stopping patterns, headways and capacity of railway corridors.

Only the names in `__all__` are public. Everything else may change in any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from vcplan.analyses.bottlenecks.function import bottlenecks
    from vcplan.analyses.bottlenecks.result import Bottlenecks
    from vcplan.analyses.braking.function import braking_curves
    from vcplan.analyses.braking.result import BrakingCurves
    from vcplan.analyses.check.function import check
    from vcplan.analyses.check.result import Check
    from vcplan.analyses.common.demand import Demand
    from vcplan.analyses.compress.function import compress
    from vcplan.analyses.compress.result import Compression
    from vcplan.analyses.convert.function import export_gtfs, import_gtfs, import_track
    from vcplan.analyses.convert.result import Converted
    from vcplan.analyses.delays.function import delays
    from vcplan.analyses.delays.result import Delays
    from vcplan.analyses.headway.function import minimum_headway
    from vcplan.analyses.headway.result import Headway
    from vcplan.analyses.network.function import network
    from vcplan.analyses.network.result import NetworkCapacity
    from vcplan.analyses.optimise.function import optimise
    from vcplan.analyses.optimise.result import Optimum
    from vcplan.analyses.runtime.function import running_times
    from vcplan.analyses.runtime.result import RunningTimes
    from vcplan.analyses.sensitivity.function import sensitivity
    from vcplan.analyses.sensitivity.result import Sensitivity
    from vcplan.analyses.station.function import station
    from vcplan.analyses.station.result import StationConflicts
    from vcplan.analyses.study.function import study
    from vcplan.analyses.study.result import Study
    from vcplan.analyses.sumo_export.function import export_sumo
    from vcplan.analyses.sumo_export.result import SumoExport
    from vcplan.analyses.sweep.function import sweep
    from vcplan.analyses.sweep.result import Sweep
    from vcplan.model.corridor import Corridor
    from vcplan.model.errors import InfeasibleError, InputError
    from vcplan.model.etcs import EtcsBrakes, NationalValues
    from vcplan.model.patterns import Goal, Patterns, Require, Rules, Today, Train, Weights
    from vcplan.model.sections import TrackSection, WayBack
    from vcplan.model.signalling import Parameters
    from vcplan.model.spans import Gradient, SpeedLimit
    from vcplan.model.station import Station, Track
    from vcplan.model.stock import Resistance, Stock

__all__ = [
    "Bottlenecks",
    "BrakingCurves",
    "Check",
    "Compression",
    "Converted",
    "Corridor",
    "Delays",
    "Demand",
    "EtcsBrakes",
    "Goal",
    "Gradient",
    "Headway",
    "InfeasibleError",
    "InputError",
    "NationalValues",
    "NetworkCapacity",
    "Optimum",
    "Parameters",
    "Patterns",
    "Require",
    "Resistance",
    "Rules",
    "RunningTimes",
    "Sensitivity",
    "SpeedLimit",
    "Station",
    "StationConflicts",
    "Stock",
    "Study",
    "SumoExport",
    "Sweep",
    "Today",
    "Track",
    "TrackSection",
    "Train",
    "WayBack",
    "Weights",
    "bottlenecks",
    "braking_curves",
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
    "analyses.bottlenecks.function": ("bottlenecks",),
    "analyses.bottlenecks.result": ("Bottlenecks",),
    "analyses.braking.function": ("braking_curves",),
    "analyses.braking.result": ("BrakingCurves",),
    "analyses.check.function": ("check",),
    "analyses.check.result": ("Check",),
    "analyses.compress.function": ("compress",),
    "analyses.compress.result": ("Compression",),
    "analyses.convert.function": ("export_gtfs", "import_gtfs", "import_track"),
    "analyses.convert.result": ("Converted",),
    "analyses.delays.function": ("delays",),
    "analyses.delays.result": ("Delays",),
    "analyses.headway.function": ("minimum_headway",),
    "analyses.headway.result": ("Headway",),
    "analyses.network.function": ("network",),
    "analyses.network.result": ("NetworkCapacity",),
    "analyses.optimise.function": ("optimise",),
    "analyses.optimise.result": ("Optimum",),
    "analyses.runtime.function": ("running_times",),
    "analyses.runtime.result": ("RunningTimes",),
    "analyses.sensitivity.function": ("sensitivity",),
    "analyses.sensitivity.result": ("Sensitivity",),
    "analyses.station.function": ("station",),
    "analyses.station.result": ("StationConflicts",),
    "analyses.study.function": ("study",),
    "analyses.study.result": ("Study",),
    "analyses.sumo_export.function": ("export_sumo",),
    "analyses.sumo_export.result": ("SumoExport",),
    "analyses.sweep.function": ("sweep",),
    "analyses.sweep.result": ("Sweep",),
    "analyses.common.demand": ("Demand",),
    "model.corridor": ("Corridor",),
    "model.etcs": ("EtcsBrakes", "NationalValues"),
    "model.sections": ("TrackSection", "WayBack"),
    "model.spans": ("Gradient", "SpeedLimit"),
    "model.station": ("Station", "Track"),
    "model.stock": ("Resistance", "Stock"),
    "model.signalling": ("Parameters",),
    "model.patterns": ("Goal", "Patterns", "Require", "Rules", "Today", "Train", "Weights"),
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
