"""The time–distance diagram."""

import math
from collections.abc import Sequence

import numpy as np

from vcplan.headway.bands import band
from vcplan.headway.levels import Level
from vcplan.report.figures.style import Spec, axis, label, layout, line_of, station_axis
from vcplan.running.profile import FloatArray
from vcplan.running.run import Path


def time_distance(
    paths: Sequence[Path], period_s: float | None, level: Level | None = None
) -> Spec:
    """A cycle is drawn once, and `meta.repeat` says how to repeat it. With a level it has bands."""
    corridor = paths[0].run.runner.corridor
    courses = {path.name: (path, path.course()) for path in paths}
    from_s = min(course.time_s[0] for _, course in courses.values())
    until_s = max(
        from_s + 2 * (period_s or 0), max(course.time_s[-1] for _, course in courses.values()) + 60
    )
    cycles = math.ceil((until_s - from_s) / period_s) if period_s else 0

    if period_s:  # more cycles than this run together on a screen
        until_s = min(until_s, from_s + 6 * period_s)

    def drawn(times_s: FloatArray, at_m: FloatArray) -> Spec:
        repeat = {"repeat": {"every": period_s / 60, "cycles": cycles}} if period_s else {}
        return {
            "x": np.round(times_s / 60, 3).tolist(),
            "y": np.round(at_m / 1000, 3).tolist(),
            "meta": repeat,
        }

    bands, data = [], []
    for number, (path, course) in enumerate(courses.values()):
        name, line = label(path.name), line_of(number)
        leaders = dict.fromkeys(filter(None, path.leaders or [path.coupled_to]))
        part_way = " part-way" * bool(path.leaders)
        coupled = f" (coupled{part_way} to {', '.join(map(label, leaders))})" if leaders else ""
        data.append(
            {
                **drawn(course.time_s, course.at_m),
                "name": name + coupled,
                "mode": "lines",
                "line": line,
                "legendgroup": str(number),
                "hovertemplate": f"{name}<br>%{{x:.1f}} min, km %{{y:.2f}}<extra></extra>",
            }
        )
        if level:
            outline = band(level, path, courses, period_s or math.inf)
            bands.append(
                {
                    **drawn(*outline),
                    "name": "band",
                    "mode": "none",
                    "fill": "toself",
                    "fillcolor": line["color"],
                    "opacity": 0.3,
                    "visible": False,
                    "showlegend": False,
                    "hoverinfo": "skip",
                }
            )
    stations_km, spare_km = [s.at_m / 1000 for s in corridor.stations], corridor.length_m / 40_000
    ends_km = [stations_km[-1] + spare_km, stations_km[0] - spare_km]
    return {
        "data": bands + data,
        "layout": layout(
            min(900, 420 + 16 * len(stations_km)),
            showlegend=len(paths) <= 12,
            meta={"zoom": True},
            xaxis=axis("Time (min)", range=[from_s / 60, until_s / 60]),
            yaxis=station_axis(
                "Position (km)", corridor.stations, stations_km, with_km=True, range=ends_km
            ),
        ),
    }
