"""The charts of `delays`."""

from itertools import product

from vcplan.analyses.delays.run import Robustness, Trial
from vcplan.formats.records import Records, rounded
from vcplan.model.mirror import DIRECTIONS
from vcplan.report.figures.style import Spec, axis, label, layout, line_of, marker_of, station_axis
from vcplan.report.words import level_short


def against_frequency(found: Robustness, measure: str, title: str, scale: float) -> Spec:
    data = []
    for number, trial in enumerate(found.trials):
        estimates = [getattr(point.measures, measure) for point in trial.curve]
        trace: Spec = {
            "x": [rounded(point.cycles_per_hour * found.trains_per_cycle) for point in trial.curve],
            "y": [rounded(scale * estimate.mean) for estimate in estimates],
            "error_y": {"array": [rounded(scale * e.ci) for e in estimates], "width": 0},
            **_series(number, trial),
        }
        symbols = ["circle" if point.settles else "x" for point in trial.curve]
        trace["marker"] = {"symbol": symbols, "size": [6 if p.settles else 10 for p in trial.curve]}
        at = trial.curve.index(trial.planned)
        ring = {
            **{key: trace[key][at : at + 1] for key in "xy"},
            "mode": "markers",
            "marker": {"symbol": "circle-open", "size": 17, "color": line_of(number)["color"]},
            "legendgroup": trial.level,
            "showlegend": False,
            "hoverinfo": "skip",
        }
        data += [trace, ring]
    axes = {"xaxis": axis("Trains an hour"), "yaxis": axis(title)}
    return {"data": data, "layout": layout(380, showlegend=True, **axes)}


def along_the_line(found: Robustness, records: Records) -> Spec:
    codes, data = found.corridor.codes, []
    for (number, trial), direction in product(enumerate(found.trials), (None, *DIRECTIONS)):
        own = [
            record
            for record in records
            if record["signalling"] == trial.level and record.get("direction") == direction
        ]
        if own:
            data.append(
                {
                    "x": [codes.index(record["station"]) for record in own],
                    "y": [record["knock_on_s"] for record in own],
                    "error_y": {"array": [record["knock_on_ci_s"] for record in own], "width": 0},
                    **_series(number, trial, direction),
                    "marker": _marker(number, direction),
                }
            )
    axes = {
        "xaxis": station_axis("", found.corridor.stations, range(len(codes))),
        "yaxis": axis("Knock-on (s)", rangemode="tozero"),
    }
    return {"data": data, "layout": layout(380, showlegend=True, **axes)}


def _series(number: int, trial: Trial, direction: str | None = None) -> Spec:
    parts = level_short(trial.level), trial.variant, direction
    return {
        "name": label(", ".join(part for part in parts if part is not None)),
        "legendgroup": trial.level,
        "mode": "lines+markers",
        "line": line_of(number),
    }


def _marker(number: int, direction: str | None) -> Spec:
    """Hollow on the way back, as the dashes tell the levels apart."""
    marker, hollow = marker_of(number), "-open" if direction == DIRECTIONS[True] else ""
    return marker | {"symbol": marker["symbol"] + hollow, "size": 8}
