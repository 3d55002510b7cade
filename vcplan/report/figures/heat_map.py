"""Travel time, or its change, for every station pair."""

import numpy as np

from vcplan.model.corridor import Corridor
from vcplan.report.figures.style import COLOURS, Spec, label, layout, station_axis
from vcplan.running.profile import FloatArray

_MOST_LARGE = 20  # stations, whose cells have room for a larger cross
_ON_CELLS = "#6b3000"  # no colour of the theme, as the cells do not follow that


def heat_map(corridor: Corridor, minutes: FloatArray, base_minutes: FloatArray | None) -> Spec:
    """Blue is quicker than the base and orange slower. Pairs with no journey stay blank.

    The two are alike in greyscale, so a slower pair also has a cross.
    """
    known = np.isfinite(minutes) & np.isfinite(minutes if base_minutes is None else base_minutes)
    values = np.where(known, minutes, 0) - (
        0 if base_minutes is None else np.where(known, base_minutes, 0)
    )
    open_, every = corridor.passenger_stations, corridor.stations
    one_way = np.isnan(minutes[np.tril_indices(len(every))]).all()
    stations, count = [every[index] for index in open_], len(open_)
    origins, destinations = range(count - int(one_way)), range(int(one_way), count)
    shown = np.ix_(open_[: origins.stop], open_[destinations.start :])
    scale = [[0, "#eef4f9"], [1, COLOURS[0]]]
    if base_minutes is not None:
        scale = [[0, COLOURS[0]], [0.5, "#f2f2f2"], [1, COLOURS[1]]]
    trace = {
        "type": "heatmap",
        "x": list(destinations),
        "y": list(origins),
        "z": [
            [round(v, 1) if k else None for v, k in zip(*row, strict=True)]
            for row in zip(values[shown].tolist(), known[shown], strict=True)
        ],
        "colorscale": scale,
        "xgap": 1,
        "ygap": 1,
        "hoverongaps": False,
        "colorbar": {"title": {"text": "min"}, "thickness": 12, "xpad": 2},
        "meta": {"pairs": [label(station.label) for station in stations]},
        "hovertemplate": "%{text}<br>%{z} min<extra></extra>",
        **({} if base_minutes is None else {"zmid": 0}),
    }
    data = [trace]
    if base_minutes is not None:
        rows, columns = np.nonzero(values[shown].round(1) > 0)
        size = 6 if count <= _MOST_LARGE else 3
        cross = {"symbol": "cross-thin", "size": size, "line": {"color": _ON_CELLS, "width": 1}}
        data.append(
            {"x": (columns + destinations.start).tolist(), "y": rows.tolist(), "marker": cross}
            | {"name": "Slower", "mode": "markers", "showlegend": True, "hoverinfo": "skip"}
        )
    return {
        "data": data,
        "layout": layout(
            min(760, 260 + 16 * count),
            xaxis=station_axis(
                "To",
                stations[destinations.start :],
                destinations,
                tickangle=-90,
                showgrid=False,
                range=[destinations.start - 0.5, count - 0.5],
            ),
            yaxis=station_axis(
                "From",
                stations[: origins.stop],
                origins,
                range=[origins.stop - 0.5, -0.5],
                showgrid=False,
            ),
        ),
    }
