"""Speed profiles against the limits."""

from collections.abc import Iterator, Sequence

import numpy as np

from vcplan.model.base import KMH_PER_MPS
from vcplan.model.corridor import Corridor
from vcplan.report.figures.style import SOFT, Spec, axis, label, layout, line_of
from vcplan.report.figures.trains import colour_numbers, named_returns
from vcplan.running.line import sections_between
from vcplan.running.run import Path

_TITLES = {False: "Out → (km/h)", True: "← Return (km/h)"}


def speeds(paths: Sequence[Path]) -> Spec:
    """Each direction has limits of its own, so the way back gets a second panel."""
    ways = sorted({path.returning for path in paths})
    data = list(_traces(paths, ways[0]))
    if len(ways) == 1:
        title = _TITLES[True] if ways[0] else "Speed (km/h)"
        axes = {"xaxis": axis("Position (km)"), "yaxis": axis(title, rangemode="tozero")}
        return {"data": data, "layout": layout(320, **axes)}
    labelled = {label(path.name) for path in paths} - set(map(label, named_returns(paths)))
    data += [
        trace | {"yaxis": "y2", "showlegend": trace["name"] in labelled}
        for trace in _traces(paths, returning=True)
    ]
    return {
        "data": data,
        "layout": layout(
            500,
            xaxis=axis("Position (km)", anchor="y2"),
            yaxis=axis(_TITLES[False], rangemode="tozero", domain=[0.53, 1]),
            yaxis2=axis(_TITLES[True], rangemode="tozero", domain=[0, 0.47], matches="y"),
        ),
    }


def _traces(paths: Sequence[Path], returning: bool) -> Iterator[Spec]:
    numbered = zip(paths, colour_numbers(paths), strict=True)
    own = [(path, colour) for path, colour in numbered if path.returning == returning]
    corridor = own[0][0].corridor
    yield _limit(corridor)
    for path, colour in own:
        course, name = path.course(), label(path.name)
        yield {
            "x": np.round(corridor.post_m(1.0) * course.at_m / 1000, 3).tolist(),
            "y": np.round(course.speed_mps * KMH_PER_MPS, 1).tolist(),
            "name": name,
            "mode": "lines",
            "line": line_of(colour, 1.5),
            "hovertemplate": f"{name}<br>%{{y:.0f}} km/h at km %{{x:.2f}}<extra></extra>",
        } | ({"legendgroup": str(colour)} if len(own) < len(paths) else {})


def _limit(corridor: Corridor) -> Spec:
    first_m, last_m = corridor.stations[0].at_m, corridor.stations[-1].at_m
    sections = sections_between(corridor, (first_m, last_m), None, {})
    edges_m = first_m, *(section.end_m for section in sections)
    return {
        "x": [round(corridor.post_m(at_m) / 1000, 3) for at_m in edges_m],
        "y": [round(s.limit_mps * KMH_PER_MPS, 1) for s in (*sections, sections[-1])],
        "name": "Line limit",
        "mode": "lines",
        "line": {"color": SOFT, "dash": "1px,4px", "width": 1.5, "shape": "hv"},
    }
