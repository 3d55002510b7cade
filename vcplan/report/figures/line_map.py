"""Who calls where, in the style of a line map."""

from collections.abc import Collection, Iterator, Sequence

from vcplan.model.mirror import out_index
from vcplan.report.figures.style import (
    SOFT,
    Spec,
    axis,
    key_entry,
    label,
    layout,
    line_of,
    station_axis,
)
from vcplan.report.figures.trains import colour_numbers, drawn_line, named_returns, posted_stations
from vcplan.running.run import Path

_ASIDE = 0.17  # of a column, for each of a train and its return
_ARROW = 0.6  # of a row, beyond the last station
_SHUT = "Stops without passengers"


def line_map(paths: Sequence[Path]) -> Spec:
    """The line runs down the page, so that any number of stations fits a phone.

    With both directions a train may stop only to cross, which is marked apart from a call.
    """
    stations, two_way = posted_stations(drawn_line(paths)), any(path.returning for path in paths)
    shut = {
        path.name: {stop.station for stop in path.run.stops if two_way and not stop.boarding}
        for path in paths
    }
    colours, returns = colour_numbers(paths), named_returns(paths)
    headed = [k for k, path in enumerate(paths) if path.name not in returns]
    paired = {colours[k] for k, path in enumerate(paths) if path.name in returns}
    outward = {colours[k]: headed.index(k) for k in headed if not paths[k].returning}
    data = list[Spec]()
    for number, (path, colour) in enumerate(zip(paths, colours, strict=True)):
        column: float = outward[colour] + _ASIDE if path.name in returns else headed.index(number)
        if colour in paired and not path.returning:
            column -= _ASIDE
        own = line_of(colour)["color"]
        data += _train(path, column, own, shut[path.name])
        data += [_arrow(path, column, own)] if two_way else []
    if keyed := any(shut.values()):
        data = [trace | {"showlegend": False} for trace in data]
        data.append(key_entry(_SHUT, mode="markers", marker=_bar(SOFT)))
    trains = axis(
        "",
        tickvals=list(range(len(headed))),
        ticktext=[label(paths[k].name[:14]) for k in headed],
        side="top",
        showgrid=False,
        range=[-0.6, max(len(headed), 4) - 0.4],
        fixedrange=True,
    )
    spare = 1 if two_way else 0.5
    ends = [len(stations) - 1 + spare, -spare]
    rows = station_axis("", stations, range(len(stations)), range=ends, fixedrange=True)
    height_px = 70 + 24 * (len(stations) + two_way + keyed)
    spec = layout(height_px, showlegend=keyed, xaxis=trains, yaxis=rows)
    if keyed:  # the names of the trains are on top
        spec["legend"] |= {"yanchor": "top", "y": 0}
    return {"data": data, "layout": spec}


def _train(path: Path, column: float, colour: str, shut: Collection[int]) -> Iterator[Spec]:
    line, stops = path.corridor, [stop.station for stop in path.run.stops]

    def marks(at: Sequence[int], marker: Spec, does: str) -> Spec:
        return {
            "x": [column] * len(at),
            "y": [out_index(line, station) for station in at],
            "mode": "markers",
            "hoverinfo": "text",
            "marker": marker,
            "hovertext": [label(f"{path.name} {does} at {line.stations[k].label}") for k in at],
        }

    yield {
        "x": [column] * 2,
        "y": [out_index(line, path.run.first), out_index(line, path.run.last)],
        "mode": "lines",
        "line": {"color": colour, "width": 7},
        "hoverinfo": "skip",
    }
    ring = {"size": 13, "color": "white", "line": {"color": colour, "width": 3}}
    yield marks([station for station in stops if station not in shut], ring, "calls")
    if shut:
        yield marks(sorted(shut), _bar(colour), _SHUT.lower())


def _bar(colour: str) -> Spec:
    return {"symbol": "line-ew", "size": 13, "line": {"color": colour, "width": 3}}


def _arrow(path: Path, column: float, colour: str) -> Spec:
    end = out_index(path.corridor, path.run.last) + (-_ARROW if path.returning else _ARROW)
    symbol = "triangle-up" if path.returning else "triangle-down"
    marker = {"symbol": symbol, "size": 12, "color": colour}
    return {"x": [column], "y": [end], "mode": "markers", "marker": marker, "hoverinfo": "skip"}
