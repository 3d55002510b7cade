"""Who calls where, in the style of a line map."""

from collections.abc import Sequence

from vcplan.report.figures.style import Spec, axis, label, layout, line_of, station_axis
from vcplan.running.run import Path


def line_map(paths: Sequence[Path]) -> Spec:
    """The line runs down the page, so that any number of stations fits a phone."""
    stations, data = paths[0].run.runner.corridor.stations, list[Spec]()
    for number, path in enumerate(paths):
        colour, calls = line_of(number)["color"], [stop.station for stop in path.run.stops]
        data += [
            {
                "x": [number] * 2,
                "y": [path.run.first, path.run.last],
                "mode": "lines",
                "line": {"color": colour, "width": 7},
                "hoverinfo": "skip",
            },
            {
                "x": [number] * len(calls),
                "y": calls,
                "mode": "markers",
                "hoverinfo": "text",
                "marker": {"size": 13, "color": "white", "line": {"color": colour, "width": 3}},
                "hovertext": [label(f"{path.name} calls at {stations[k].label}") for k in calls],
            },
        ]
    trains = axis(
        "",
        tickvals=list(range(len(paths))),
        ticktext=[label(path.name[:14]) for path in paths],
        side="top",
        showgrid=False,
        range=[-0.6, max(len(paths), 4) - 0.4],
        fixedrange=True,
    )
    rows = station_axis(
        "", stations, range(len(stations)), range=[len(stations) - 0.5, -0.5], fixedrange=True
    )
    return {
        "data": data,
        "layout": layout(70 + 24 * len(stations), showlegend=False, xaxis=trains, yaxis=rows),
    }
