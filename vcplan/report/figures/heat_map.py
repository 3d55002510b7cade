"""Travel time, or its change, for every station pair."""

import numpy as np

from vcplan.model.corridor import Corridor
from vcplan.report.figures.style import COLOURS, Spec, label, layout, station_axis
from vcplan.running.profile import FloatArray


def heat_map(corridor: Corridor, minutes: FloatArray, base_minutes: FloatArray | None) -> Spec:
    """Blue is quicker than the base and orange slower. Pairs with no journey stay blank."""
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
    return {
        "data": [trace],
        "layout": layout(
            min(760, 260 + 16 * count),
            xaxis=station_axis(
                "To", stations[destinations.start :], destinations, tickangle=-90, showgrid=False
            ),
            yaxis=station_axis(
                "From", stations[: origins.stop], origins, autorange="reversed", showgrid=False
            ),
        ),
    }
