"""A plan as the data of a replay. The page only looks these values up; it has no physics.

A series is two lists of differences between whole numbers: the samples at which it has a corner,
and its values there in tenths. Between corners it is a straight line.
"""

from collections.abc import Sequence

import numpy as np

from vcplan.headway.claimed import claimed_by
from vcplan.headway.levels import Level
from vcplan.headway.neighbours import BoolArray, IntArray
from vcplan.headway.states import Follower, followers
from vcplan.headway.traces import steps_in
from vcplan.model.base import KMH_PER_MPS
from vcplan.model.corridor import Corridor
from vcplan.report.figures.style import COLOURS, Spec
from vcplan.running.profile import FloatArray
from vcplan.running.run import Path

_ERROR_M, _ERROR_KMH = 0.5, 0.3
_ERROR_SHARE = 0.003  # of a long distance, where half a metre does not show
_FINE_VISITS, _COARSEST = 200, 8  # larger plans allow more error, to keep the page small
_BEYOND_M = 12_000  # further past the ends than any view reaches
_SWITCH_M = 40  # for drawing one that the corridor does not give


def line_of_replay(corridor: Corridor) -> Spec:
    """What all plans share."""
    return {
        "stations": [
            {
                "name": station.label,
                "code": station.short_label,
                "atM": station.at_m,
                "platformM": station.platform_m,
                "passengers": station.passengers,
                "tracks": len(station.tracks),
                "cornersM": _corners_m(corridor, index),
            }
            for index, station in enumerate(corridor.stations)
        ]
    }


def scene(level: Level, paths: Sequence[Path], period_s: float) -> Spec:
    stations = paths[0].run.runner.corridor.stations
    from_m, to_m = stations[0].at_m - _BEYOND_M, stations[-1].at_m + _BEYOND_M
    signals_m = level.blocks.signals_m if level.blocks else ()
    coarse = min(_COARSEST, max(1.0, len(paths) * len(stations) / _FINE_VISITS))
    return {
        "periodS": period_s,
        "steps": steps_in(period_s),
        "couples": level.coupled is not None,
        "blocks": level.blocks is not None,
        "signalsM": [round(at_m) for at_m in signals_m if from_m < at_m < to_m],
        "trains": [
            {"colour": COLOURS[number % len(COLOURS)], **_train(follower, level, paths, coarse)}
            for number, follower in enumerate(followers(level, paths, period_s))
        ],
    }


def _train(follower: Follower, level: Level, paths: Sequence[Path], coarse: float) -> Spec:
    trace, ahead, claimed = follower.trace, follower.ahead, claimed_by(follower, level, paths)

    def distance(values_m: FloatArray) -> list[list[int]]:
        return _series(values_m, coarse * np.maximum(_ERROR_M, _ERROR_SHARE * values_m))

    return {
        "lengthM": trace.length_m,
        "tracks": list(trace.path.run.tracks),
        "first": trace.first,
        "samples": len(trace.time_s),
        "startS": trace.path.starts_s[0],
        "series": {
            "head": _series(trace.head_m, coarse * _ERROR_M),
            "speed": _series(trace.speed_mps * KMH_PER_MPS, coarse * _ERROR_KMH),
            "claim": distance(claimed.ahead_m),
            "held": distance(claimed.behind_m),
            # Zero for none, which takes no room.
            "alone": distance(np.where(follower.state, claimed.alone_m, 0.0)),
            "gap": distance(np.where(np.isfinite(ahead.gap_m), ahead.gap_m, 0.0)),
            "ahead": _exactly(ahead.train),
            "platoon": _exactly(follower.in_platoon),
            "state": _exactly(follower.state),
            **{name: distance(term_m) for name, term_m in claimed.terms_m.items()},
        },
    }


def _exactly(values: IntArray | BoolArray) -> list[list[int]]:
    changes = np.flatnonzero(values[1:] != values[:-1])
    return _differences(values, np.unique([0, *changes, *(changes + 1), len(values) - 1]))


def _series(values: FloatArray, error: FloatArray | float) -> list[list[int]]:
    """Each round adds the worst sample of every piece that is further off than the error."""
    samples = np.arange(len(values))
    corners = np.unique(samples[[0, -1]])
    while True:
        off = np.abs(np.interp(samples, corners, values[corners]) - values) / error
        if not (off > 1).any():
            return _differences(values, corners)
        piece = np.repeat(np.arange(len(corners)), np.diff(corners, append=len(values)))
        worst = samples[(off > 1) & (off >= np.maximum.reduceat(off, corners)[piece] - 1e-6)]
        # All of a steady run can be equally far off, and its first sample is enough.
        corners = np.union1d(corners, worst[np.diff(piece[worst], prepend=-1) > 0])


def _differences(values: FloatArray | IntArray | BoolArray, corners: IntArray) -> list[list[int]]:
    tenths = np.rint(10.0 * values[corners]).astype(int)
    return [np.diff(numbers, prepend=0).tolist() for numbers in (corners, tenths)]


def _corners_m(corridor: Corridor, index: int) -> list[float]:
    """Where a station's side tracks leave the line, run beside it, and are back."""
    station, (part_m, join_m) = corridor.stations[index], corridor.separate_m(index)
    part_m = max(part_m, corridor.stations[0].at_m - _BEYOND_M)
    join_m = min(join_m, corridor.stations[-1].at_m + _BEYOND_M)
    return [
        *(station.entry_switch_m or (part_m, min(part_m + _SWITCH_M, station.at_m))),
        *(station.exit_switch_m or (max(join_m - _SWITCH_M, station.at_m), join_m)),
    ]
