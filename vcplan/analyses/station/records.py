"""A station's results as records, for CSV, workbook and JSON."""

from typing import Any

from vcplan.analyses.common.chance import SampleMean
from vcplan.analyses.station.model import Route, StationLine, mean_by_train
from vcplan.analyses.station.routing import Routing
from vcplan.analyses.station.run import StationFindings
from vcplan.analyses.station.simulation import Observed
from vcplan.formats.records import Records


def headline(found: StationFindings) -> dict[str, Any]:
    record: dict[str, Any] = {
        "station": found.name,
        "exact": found.states is not None,
        "states": found.states,
        "accepted": _figure(mean_by_train(found.lines, found.accepted)),
    }
    if simulated := found.simulated:
        record["simulation"] = {
            "hours": simulated.hours,
            "seed": simulated.setting.seed,
            "trains": simulated.trains,
            **_estimate("accepted", simulated.overall.accepted),
            **(_waiting(simulated.overall) if simulated.setting.wait else {}),
        }
    if routing := found.routing:
        record["routing"] = {
            "status": "optimal" if routing.optimal else "feasible",
            "accepted": _figure(mean_by_train(found.lines, routing.accepted)),
            "assignments": routing.assignments,
            "tried": routing.tried,
        }
    return record


def tables(found: StationFindings) -> dict[str, Records]:
    made = {"lines": _lines(found), "elements": _elements(found)}
    return made | ({"best_routes": _routes(found, found.routing)} if found.routing else {})


def _lines(found: StationFindings) -> Records:
    records: Records = []
    for number, (line, accepted) in enumerate(zip(found.lines, found.accepted, strict=True)):
        record = _given(line, line.route)
        record |= {"busy": _figure(line.load * accepted), "accepted": _figure(accepted)}
        if found.simulated:
            observed = found.simulated.lines[number]
            record |= _estimate("simulated_busy", observed.busy)
            record |= _estimate("simulated_accepted", observed.accepted)
            record |= _waiting(observed) if found.simulated.setting.wait else {}
        records.append(record)
    return records


def _elements(found: StationFindings) -> Records:
    simulated = found.simulated
    return [
        {
            "element": element.name,
            "lines": element.lines,
            "load": _figure(element.load),
            "blocking": _figure(element.blocking),
            "lost_use": _figure(element.lost_use),
            **(
                _estimate("simulated_blocking", simulated.blocking[element.name])
                if simulated
                else {}
            ),
        }
        for element in found.elements()
    ]


def _routes(found: StationFindings, routing: Routing) -> Records:
    """A station table itself, so that the best routes can be simulated in turn."""
    timed = any(line.arrival_s is not None for line in found.lines)
    records: Records = []
    for number, line in enumerate(found.lines):
        record = _given(line, line.routes[routing.choice[number]])
        if timed:
            record["arrival_min"] = None if line.arrival_s is None else _figure(line.arrival_s / 60)
        records.append(
            record
            | {
                "accepted": _figure(routing.accepted[number]),
                "given_route": " ".join(line.route),
                "given_accepted": _figure(found.accepted[number]),
            }
        )
    return records


def _given(line: StationLine, route: Route) -> dict[str, Any]:
    return {
        "line": line.name,
        "interval_min": _figure(line.interval_s / 60),
        "occupation_min": _figure(line.occupation_s / 60),
        "route": " ".join(route),
    }


def _waiting(observed: Observed) -> dict[str, Any]:
    delay_s, ci_s = _estimate("delay", observed.delay_s, 3).values()
    return {"delay_s": delay_s, "delay_ci_s": ci_s, "settles": observed.settles}


def _estimate(name: str, estimate: SampleMean | None, digits: int = 5) -> dict[str, Any]:
    mean, ci = (round(value, digits) for value in estimate) if estimate else (None, None)
    return {name: mean, f"{name}_ci": ci}


def _figure(value: float) -> float:
    """Significant digits, since a rare line is busy for a tiny share of the time."""
    return float(f"{value:.10g}")
