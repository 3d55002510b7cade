"""The time–distance diagram."""

import math
from collections.abc import Sequence

import numpy as np

from vcplan.report.figures.style import Spec, axis, label, layout, line_of
from vcplan.running.profile import FloatArray
from vcplan.running.run import Path


def course(path: Path) -> tuple[FloatArray, FloatArray]:
    """Seconds and metres of the head inside the corridor, at few enough points to draw."""
    stations = path.run.runner.corridor.stations
    times_s, at_m = [], []
    for leg, start_s in zip(path.run.legs, path.starts_s, strict=True):
        inside = leg.profile.time_s[(leg.profile.time_s > 0) & (leg.profile.time_s < leg.running_s)]
        long = np.diff(inside, prepend=0) > 5
        keep = long | np.roll(long, -1) | (np.arange(len(inside)) % 12 == 0)
        for time_s in (0.0, *inside[keep], leg.running_s):
            times_s.append(start_s + time_s)
            at_m.append(min(leg.profile.state(time_s)[0], stations[-1].at_m))
    return np.array(times_s), np.array(at_m)


def time_distance(paths: Sequence[Path], period_s: float | None) -> Spec:
    corridor = paths[0].run.runner.corridor
    courses = [course(path) for path in paths]
    from_s = min(times_s[0] for times_s, _ in courses)
    until_s = max(from_s + 2 * (period_s or 0), max(times_s[-1] for times_s, _ in courses) + 60)
    data = []
    for number, (path, (times_s, at_m)) in enumerate(zip(paths, courses, strict=True)):
        x: list[float | None] = []
        y: list[float | None] = []
        laps = math.ceil((until_s - from_s) / period_s) if period_s else 0
        for lap in range(-laps, laps + 1):
            x += [*np.round((times_s + lap * (period_s or 0)) / 60, 3).tolist(), None]
            y += [*np.round(at_m / 1000, 3).tolist(), None]
        name = label(path.name)
        data.append(
            {
                "x": x,
                "y": y,
                "name": name,
                "mode": "lines",
                "line": line_of(number),
                "hovertemplate": f"{name}<br>%{{x:.1f}} min, km %{{y:.2f}}<extra></extra>",
            }
        )
    stations_km = [station.at_m / 1000 for station in corridor.stations]
    spare_km = corridor.length_m / 40_000
    names = [
        f"{label(s.label)} {km:.1f}" for s, km in zip(corridor.stations, stations_km, strict=True)
    ]
    return {
        "data": data,
        "layout": layout(
            560,
            showlegend=len(paths) <= 12,
            xaxis=axis("Time (min)", range=[from_s / 60, until_s / 60]),
            yaxis=axis(
                "Position (km)",
                tickvals=stations_km,
                ticktext=names,
                range=[stations_km[-1] + spare_km, stations_km[0] - spare_km],
            ),
        ),
    }
