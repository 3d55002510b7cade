"""The time–distance diagram."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np
from numpy.typing import ArrayLike

from vcplan.headway.bands import band, single_track_held
from vcplan.headway.directions import each_way
from vcplan.headway.levels import Level
from vcplan.headway.opposing import Bookings
from vcplan.report.figures.abbreviation import shared_words
from vcplan.report.figures.binding import BindingPlace, binding_marks
from vcplan.report.figures.style import (
    SOFT,
    Spec,
    axis,
    key_entry,
    label,
    layout,
    line_of,
    marker_of,
    pale,
    station_axis,
)
from vcplan.report.figures.track_strip import WIDTH_PX, track_strip
from vcplan.report.figures.trains import (
    DrawnTurn,
    colour_numbers,
    drawn_line,
    named_returns,
    posted_stations,
    turns_of,
)
from vcplan.running.run import Path

_MOST_NAMED = 12  # trains in the legend
_MOST_BRACKETS = 6  # side by side
_AROUND_PX = 100  # of the height, for the legend and the time axis
_SLOW_PX, _SLOW_CORE_PX = 5, 2  # the slow line is drawn hollow


def time_distance(
    paths: Sequence[Path],
    period_s: float | None,
    level: Level | None = None,
    turn_s: float = 0.0,
    binding: Sequence[BindingPlace] = (),
) -> Spec:
    """A cycle is drawn once, and `meta.repeat` says how to repeat it. With a level it has bands.

    The level is the outward one. `turn_s` is the least time to turn away from a terminus, which
    decides the cycle in which a set goes on. The `binding` places are marked and named.
    """
    diagram = _Diagram(paths, period_s, turn_s)
    corridor, named = diagram.corridor, max(diagram.colours) < _MOST_NAMED
    trains = [trace for train in range(len(paths)) for trace in diagram.train(train)]
    slow = [trace for train in range(len(paths)) for trace in diagram.slow_line(train)]
    turns, key = list(map(diagram.turn, diagram.turns)), list[Spec]()
    if slow:
        core = {"symbol": "line-ew", "size": 16, "line": {"color": "white", "width": _SLOW_CORE_PX}}
        wide = {"color": SOFT, "width": _SLOW_PX}
        key.append(key_entry("Slow line", mode="lines+markers", line=wide, marker=core))
    if turns:
        key.append(
            key_entry("Turn", mode="lines", line={"color": SOFT, "width": 1.5, "dash": "dot"})
        )
    if key and not named:
        trains = [trace | {"showlegend": False} for trace in trains]
    stations = posted_stations(corridor)
    stations_km, spare_km = [s.at_m / 1000 for s in stations], diagram.spare_m / 1000
    # Returning trains halt at the other end of the platform.
    marks_km = [
        p.corridor.post_m(p.corridor.stations[k].at_m) / 1000 for p in paths for k in (0, -1)
    ]
    ends_km = [max(marks_km) + spare_km, min(marks_km) - spare_km]
    spec = layout(
        min(900, 420 + 16 * len(stations_km)),
        showlegend=named or bool(key),
        meta={"zoom": True},
        xaxis=axis("Time (min)", range=[diagram.from_s / 60, diagram.until_s / 60]),
        yaxis=station_axis("Position (km)", stations, stations_km, with_km=True, range=ends_km),
    )
    if set(corridor.line_tracks) != {2}:
        spec |= track_strip(corridor) | {"margin": spec["margin"] | {"r": WIDTH_PX}}
    if binding:
        m_per_px = 1000 * (ends_km[0] - ends_km[1]) / (spec["height"] - _AROUND_PX)
        lines, labels = binding_marks(binding, m_per_px, shared_words([s.label for s in stations]))
        spec["shapes"] = [*spec.get("shapes", ()), *lines]
        spec["annotations"] = [*spec.get("annotations", ()), *labels]
    bands = list(diagram.bands(level)) if level else []
    return {"data": bands + turns + trains + slow + key, "layout": spec}


class _Diagram:
    """Makes the traces. Trains are given by number, and positions in their own direction."""

    def __init__(self, paths: Sequence[Path], period_s: float | None, turn_s: float) -> None:
        self._paths, self._period_s = paths, period_s
        self._courses = [path.course() for path in paths]
        self._two_way = any(path.returning for path in paths)
        self._unlabelled = named_returns(paths)
        self.corridor, self.colours = drawn_line(paths), colour_numbers(paths)
        self.turns = list(turns_of(paths, period_s, turn_s))
        self.spare_m = self.corridor.length_m / (14 if self.turns else 40)  # beyond each end
        self.from_s = min(course.time_s[0] for course in self._courses)
        ends_s = [course.time_s[-1] + 60 for course in self._courses]
        self.until_s = max(self.from_s + 2 * (period_s or 0), *ends_s)
        self._meta: Spec = {}
        if period_s:
            last_s = max([self.until_s, *(turn.departure_s for turn in self.turns)])
            cycles = math.ceil((last_s - self.from_s) / period_s)
            self._meta = {"repeat": {"every": period_s / 60, "cycles": cycles}}
            # More cycles than this run together on a screen.
            self.until_s = min(self.until_s, self.from_s + 6 * period_s)

    def train(self, train: int) -> Iterator[Spec]:
        path, course, colour = self._paths[train], self._courses[train], self.colours[train]
        name = label(path.name)
        leaders = dict.fromkeys(filter(None, path.leaders or [path.coupled_to]))
        part_way = " part-way" * bool(path.leaders)
        coupled = f" (coupled{part_way} to {', '.join(map(label, leaders))})" if leaders else ""
        style = {
            "name": name + coupled,
            "mode": "lines",
            "line": line_of(colour),
            "legendgroup": str(colour),
            "hovertemplate": f"{name}<br>%{{x:.1f}} min, km %{{y:.2f}}<extra></extra>",
        }
        line = self._drawn(train, course.time_s, course.at_m) | style
        if not self._two_way:
            yield line
            return
        yield line | {"showlegend": False}
        # Crossing lines are hard to trace by colour alone, so each sets out with its own symbol.
        leaves = int(np.flatnonzero(course.at_m == course.at_m[0])[-1])
        yield (
            self._drawn(train, [course.time_s[leaves]], [course.at_m[leaves]])
            | style
            | {"mode": "lines+markers", "marker": marker_of(colour) | {"size": 9}}
            | {"showlegend": bool(leaders) or path.name not in self._unlabelled}
        )

    def slow_line(self, train: int) -> Iterator[Spec]:
        course, colour = self._courses[train], self.colours[train]
        for from_m, to_m in _on_the_slow_line_m(self._paths[train]):
            inside = (from_m <= course.at_m) & (course.at_m <= to_m)
            ends_s = np.interp([from_m, to_m], course.at_m, course.time_s)
            times_s = np.union1d(course.time_s[inside], ends_s)
            piece = self._drawn(train, times_s, np.interp(times_s, course.time_s, course.at_m))
            piece |= {"name": "slow line", "mode": "lines", "hoverinfo": "skip"}
            piece |= {"legendgroup": str(colour), "showlegend": False}
            yield piece | {"line": {"color": line_of(colour)["color"], "width": _SLOW_PX}}
            yield piece | {"line": {"color": "white", "width": _SLOW_CORE_PX}}

    def turn(self, turn: DrawnTurn) -> Spec:
        """A bracket beyond the station, further out for each track of a terminus, or each set."""
        path, then = self._paths[turn.train], self._paths[turn.then]
        station, track = path.corridor.stations[path.run.last], path.run.tracks[path.run.last]
        place, places = track, len(station.tracks)
        if not station.terminus:
            here = [t for t in self.turns if _end_of(self._paths[t.train]) == _end_of(path)]
            place, places = here.index(turn) % _MOST_BRACKETS, min(len(here), _MOST_BRACKETS)
        beyond_m = station.at_m + self.spare_m * (place + 1) / (places + 1)
        arrives_m, leaves_m = self._courses[turn.train].at_m[-1], self._courses[turn.then].at_m[0]
        leaves_m = path.corridor.post_m(then.corridor.post_m(leaves_m))
        where = station.label
        if station.terminus and len(station.tracks) > 1:
            where += f", track {station.tracks[track].name}"
        text = f"{path.name} turns at {where} in {(turn.departure_s - turn.arrival_s) / 60:.1f} min"
        times_s = np.repeat([turn.arrival_s, turn.departure_s], 2)
        return self._drawn(turn.train, times_s, [arrives_m, beyond_m, beyond_m, leaves_m]) | {
            "name": "turn",
            "mode": "lines",
            "line": line_of(self.colours[turn.train], 1.5) | {"dash": "dot"},
            "legendgroup": str(self.colours[turn.train]),
            "showlegend": False,
            "hovertemplate": f"{label(text)}<br>and goes on as {label(then.name)}<extra></extra>",
        }

    def bands(self, level: Level) -> Iterator[Spec]:
        for way in each_way(level, self._paths).values():
            others = {self._paths[k].name: (self._paths[k], self._courses[k]) for k in way.numbers}
            bookings = Bookings(way.paths[0].corridor, way.level)
            for train, path in zip(way.numbers, way.paths, strict=True):
                if self._two_way:
                    yield from self._single_track(train, bookings)
                yield self._band(train, *band(way.level, path, others, self._period_s or math.inf))

    def _single_track(self, train: int, bookings: Bookings) -> Iterator[Spec]:
        """A box over each stretch, for as long as no opposing train may have it."""
        for from_s, until_s, from_m, to_m in single_track_held(bookings, self._paths[train]):
            times_s = [from_s, until_s, until_s, from_s, from_s]
            box = self._band(train, times_s, [from_m, from_m, to_m, to_m, from_m])
            colour = box["fillcolor"]
            outline = {"mode": "lines", "line": {"color": colour, "width": 0.7}, "opacity": 1}
            yield box | outline | {"fillcolor": pale(colour)}

    def _band(self, train: int, times_s: ArrayLike, at_m: ArrayLike) -> Spec:
        return self._drawn(train, times_s, at_m) | {
            "name": "band",
            "mode": "none",
            "fill": "toself",
            "fillcolor": line_of(self.colours[train])["color"],
            "opacity": 0.25,
            "showlegend": False,
            "hoverinfo": "skip",
        }

    def _drawn(self, train: int, times_s: ArrayLike, at_m: ArrayLike) -> Spec:
        sign = self._paths[train].corridor.post_m(1.0)
        return {
            "x": np.round(np.asarray(times_s) / 60, 3).tolist(),
            "y": np.round(sign * np.asarray(at_m) / 1000 + 0.0, 3).tolist(),
            "meta": self._meta,
        }


def _end_of(path: Path) -> tuple[bool, int]:
    return path.returning, path.run.last


def _on_the_slow_line_m(path: Path) -> Iterator[tuple[float, float]]:
    """A train that changes lines between two stations is shown to do so midway."""
    run, line = path.run, path.corridor
    halves = [
        (
            line.line_tracks[k] == 4 and run.tracks[station] > 0,
            line.stations[station].at_m,
            middle_m,
        )
        for k in range(run.first, run.last)
        for middle_m in [line.link_m(k)]
        for station in (k, k + 1)
    ]
    for slow, own in groupby(halves, lambda half: half[0]):
        if slow:
            ends_m = [at_m for _, *ends in own for at_m in ends]
            yield min(ends_m), max(ends_m)
