"""Speed profiles against the limits."""

from collections.abc import Sequence

import numpy as np

from vcplan.model.base import KMH_PER_MPS
from vcplan.report.figures.style import Spec, axis, label, layout, line_of
from vcplan.running.line import sections_between
from vcplan.running.run import Path


def speeds(paths: Sequence[Path]) -> Spec:
    corridor = paths[0].run.runner.corridor
    first_m, last_m = corridor.stations[0].at_m, corridor.stations[-1].at_m
    sections = sections_between(corridor, first_m, last_m, 0.0, np.inf, {})
    data: list[Spec] = [
        {
            "x": [round(at_m / 1000, 3) for at_m in (first_m, *(s.end_m for s in sections))],
            "y": [round(s.limit_mps * KMH_PER_MPS, 1) for s in (*sections, sections[-1])],
            "name": "Line limit",
            "mode": "lines",
            "line": {"color": "#5b6773", "dash": "dot", "shape": "hv"},
        }
    ]
    for number, path in enumerate(paths):
        course, name = path.course(), label(path.name)
        data.append(
            {
                "x": np.round(course.at_m / 1000, 3).tolist(),
                "y": np.round(course.speed_mps * KMH_PER_MPS, 1).tolist(),
                "name": name,
                "mode": "lines",
                "line": line_of(number, 1.5),
                "hovertemplate": f"{name}<br>%{{y:.0f}} km/h at km %{{x:.2f}}<extra></extra>",
            }
        )
    return {
        "data": data,
        "layout": layout(
            320, xaxis=axis("Position (km)"), yaxis=axis("Speed (km/h)", rangemode="tozero")
        ),
    }
