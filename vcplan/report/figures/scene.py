"""A plan as the data of a replay. The page only looks these values up; it has no physics.

A series is two lists of differences between whole numbers: the samples at which it has a corner,
and its values there in tenths. Between corners it is a straight line.
"""

from collections.abc import Sequence

import numpy as np

from vcplan.headway.bands import HeldStretch, single_track_held
from vcplan.headway.claimed import claimed_by
from vcplan.headway.directions import Directed, each_way
from vcplan.headway.levels import Level
from vcplan.headway.neighbours import BoolArray, IntArray
from vcplan.headway.opposing import Bookings
from vcplan.headway.states import Follower, followers
from vcplan.headway.traces import steps_in
from vcplan.model.base import KMH_PER_MPS
from vcplan.model.corridor import Corridor
from vcplan.report.figures.schematic import BEYOND_M, Schematic
from vcplan.report.figures.style import COLOURS, Spec, line_of
from vcplan.report.figures.trains import colour_numbers, drawn_line, turns_of
from vcplan.running.profile import FloatArray
from vcplan.running.run import Path

_ERROR_M, _ERROR_KMH = 0.5, 0.3
_ERROR_SHARE = 0.003  # of a long distance, where half a metre does not show
_FINE_VISITS, _COARSEST = 200, 8  # larger plans allow more error, to keep the page small


def line_of_replay(corridor: Corridor, two_way: bool = False) -> Spec:
    """What all plans share. Every position in a replay is the corridor file's."""
    schematic = Schematic(corridor, two_way)
    return {
        "stations": [
            {
                "name": station.label,
                "code": station.short_label,
                "atM": station.at_m,
                "platformM": station.platform_m,
                "passengers": station.passengers,
            }
            for station in corridor.stations
        ],
        "rails": schematic.rails(),
        "buffers": list(schematic.buffers()),
        "mainLines": [schematic.route(back) for back in (False, True)[: 1 + two_way]],
        "shownM": schematic.shown_m,
        "endsM": schematic.ends_m,
    }


def scene(level: Level, paths: Sequence[Path], period_s: float) -> Spec:
    """Of outward trains, and perhaps returning ones too. `level` is the outward one."""
    corridor, ways = drawn_line(paths), each_way(level, paths)
    schematic = Schematic(corridor, two_way=len(ways) > 1)
    coarse = min(_COARSEST, max(1.0, len(paths) * len(corridor.stations) / _FINE_VISITS))
    following, trains = followers(level, paths, period_s), list[Spec]()
    for path, follower, colour in zip(paths, following, colour_numbers(paths), strict=True):
        own = ways[path.returning].level
        held = single_track_held(Bookings(path.corridor, own), path) if len(ways) > 1 else ()
        trains.append(
            {
                "colour": f"var(--colour-{colour % len(COLOURS)})",
                "dashes": line_of(colour)["dash"].replace("solid", "none"),
                "sign": -1 if path.returning else 1,
                "route": schematic.route(path.returning, path.run.tracks),
                "singleTrack": [_held(path.corridor, stretch) for stretch in held],
                **_train(follower, own, paths, coarse),
            }
        )
    for turn in turns_of(paths, period_s, 0.0):
        path = paths[turn.train]
        if (station := path.corridor.stations[path.run.last]).terminus:
            # The set stands as it arrived, until its next train is there to be drawn.
            until_s = following[turn.then].trace.time_s[0] + turn.periods * period_s
            trains[turn.train]["turn"] = {
                "station": station.label,
                "then": turn.then,
                "fromS": turn.arrival_s,
                "untilS": max(turn.arrival_s, float(until_s)),
                "leavesS": turn.departure_s,
            }
    return {
        "periodS": period_s,
        "steps": steps_in(period_s, paths),
        "couples": level.coupled is not None,
        "blocks": level.blocks is not None,
        "signalsM": [_signals_m(way) for way in ways.values()],
        "crossovers": schematic.crossovers(train["route"] for train in trains),
        "trains": trains,
    }


def _signals_m(way: Directed) -> list[int]:
    line, blocks = way.paths[0].corridor, way.level.blocks
    from_m, to_m = line.stations[0].at_m - BEYOND_M, line.stations[-1].at_m + BEYOND_M
    signals_m = blocks.signals_m if blocks else ()
    return [round(line.post_m(at_m)) for at_m in signals_m if from_m < at_m < to_m]


def _held(line: Corridor, stretch: HeldStretch) -> list[float]:
    from_s, until_s, *ends_m = stretch
    return [round(value, 1) for value in (from_s, until_s, *map(line.post_m, ends_m))]


def _train(follower: Follower, level: Level, paths: Sequence[Path], coarse: float) -> Spec:
    trace, ahead, claimed = follower.trace, follower.ahead, claimed_by(follower, level, paths)

    def distance(values_m: FloatArray) -> list[list[int]]:
        return _series(values_m, coarse * np.maximum(_ERROR_M, _ERROR_SHARE * values_m))

    return {
        "lengthM": trace.length_m,
        "first": trace.first,
        "samples": len(trace.time_s),
        "startS": trace.path.starts_s[0],
        "series": {
            "head": _series(trace.path.corridor.post_m(1.0) * trace.head_m, coarse * _ERROR_M),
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
    is_corner, errors = np.zeros(len(values), dtype=bool), np.broadcast_to(error, values.shape)
    is_corner[[0, -1]] = True
    samples = np.arange(len(values))  # those of the pieces that may still be too far off
    while True:
        corners = is_corner.nonzero()[0]
        off = np.abs(np.interp(samples, corners, values[corners]) - values[samples])
        off /= errors[samples]
        if off.max() <= 1:
            return _differences(values, corners)
        opens = is_corner[samples]
        piece = opens.cumsum() - 1
        most = np.maximum.reduceat(off, opens.nonzero()[0])[piece]
        worst = ((off > 1) & (off >= most - 1e-6)).nonzero()[0]
        # All of a steady run can be equally far off, and its first sample is enough.
        is_first = np.append(True, piece[worst[1:]] > piece[worst[:-1]])
        is_corner[samples[worst[is_first]]] = True
        samples = samples[most > 1]


def _differences(values: FloatArray | IntArray | BoolArray, corners: IntArray) -> list[list[int]]:
    tenths = np.rint(10.0 * values[corners]).astype(int)
    return [np.diff(numbers, prepend=0).tolist() for numbers in (corners, tenths)]
