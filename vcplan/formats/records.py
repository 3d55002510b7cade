"""Results as the rows of the published tables. CSV, pandas, JSON and the page all use these."""

import math
from collections.abc import Sequence
from typing import Any

from vcplan.model.corridor import Corridor
from vcplan.model.patterns import Patterns
from vcplan.model.timetable import Timetable
from vcplan.planning.chain import ChainLink
from vcplan.running.profile import FloatArray
from vcplan.studies.findings import Findings, Row

Records = list[dict[str, Any]]


def variant_record(corridor: Corridor, patterns: Patterns, row: Row) -> dict[str, Any]:
    outcome, score, codes = row.outcome, row.outcome.score, corridor.codes
    served = {station for stops in outcome.stops for station in stops}
    return {
        "variant": row.name,
        "signalling": row.level,
        **{
            f"stops_{train.name}": " ".join(codes[station] for station in stops)
            for train, stops in zip(patterns.trains, outcome.stops, strict=True)
        },
        "cycle_s": score.cycle_s,
        "cycles_per_hour": score.cycles_per_hour,
        "occupation_s": score.occupation_s,
        "applied_cycles": score.applied_cycles,
        "occupancy": score.occupancy,
        "transfer_pairs": score.transfer_pairs,
        "gtt_min": score.gtt_min,
        "pareto": row.pareto,
        "recommended": row.recommended,
        "closed": " ".join(code for k, code in enumerate(codes) if k not in served),
        "order": " > ".join(outcome.order),
        "platoons": "; ".join(" + ".join(platoon) for platoon in outcome.platoons),
        "overtakes": "; ".join(f"{a} > {b} at {codes[s]}" for a, b, s in outcome.overtakes),
        "hold_s": outcome.hold_s,
        "unreachable_pairs": score.travel.unreachable_pairs,
        "status": "optimal" if outcome.proven else "feasible",
    }


def timetable_records(corridor: Corridor, timetable: Timetable) -> Records:
    return [
        {
            "train": train.name,
            "station": corridor.stations[visit.station].code,
            "arrival_s": rounded(visit.arrival_s),
            "departure_s": rounded(visit.departure_s),
            "calls": visit.calls,
            "stock": train.stock,
            "units": train.units,
            "track": corridor.stations[visit.station].tracks[visit.track].name,
            "berth": ("rear" if visit.berth_m else "front") if visit.calls else None,
            "berth_m": rounded(visit.berth_m) if visit.calls else None,
            "cruise_kmh": train.cruise_kmh,
            "coupled_to": train.coupled_to,
            "period_s": timetable.period_s and round(timetable.period_s, 6),
        }
        for train in timetable.trains
        for visit in train.visits
    ]


def plan_records(corridor: Corridor, timetable: Timetable) -> Records:
    return [
        {
            "name": train.name,
            "stops": [corridor.codes[visit.station] for visit in train.visits if visit.calls],
            "journey_s": rounded(train.visits[-1].arrival_s - train.visits[0].departure_s),
            "coupled_to": train.coupled_to,
        }
        for train in timetable.trains
    ]


def travel_records(corridor: Corridor, minutes: FloatArray) -> Records:
    """A pair with no journey has no time."""
    codes = corridor.codes
    return [
        {
            "origin": origin,
            "destination": codes[end],
            "gtt_min": rounded(minutes[start, end]) if math.isfinite(minutes[start, end]) else None,
        }
        for start, origin in enumerate(codes)
        for end in range(start + 1, len(codes))
    ]


def load_records(findings: Findings, row: Row) -> Records:
    loads, codes, records = findings.loads(row) or {}, findings.corridor.codes, []
    for call, passengers in sorted(loads.items()):
        path = findings.detail(row).paths[call.train]
        runner = path.run.runner
        seats = runner.stock.seats and runner.stock.seats * runner.units
        records.append(
            {
                "signalling": row.level,
                "variant": row.name,
                "train": path.name,
                "from": codes[call.station],
                "to": codes[next(s.station for s in path.run.stops if s.station > call.station)],
                "passengers": round(passengers, 1),
                "seats": seats,
                "load_factor": seats and round(passengers / seats, 3),
            }
        )
    return records


def chain_records(chain: Sequence[ChainLink]) -> Records:
    return [
        {
            "leader": link.leader,
            "follower": link.follower,
            "coupled": link.coupled,
            "headway_s": rounded(link.headway.headway_s),
            "buffer_s": link.buffer_s,
            "at_m": round(link.headway.at_m, 1),
            "station": link.headway.station,
            "manoeuvre": link.headway.manoeuvre,
            **{part: rounded(time_s) for part, time_s in link.headway.parts.items()},
        }
        for link in chain
    ]


def rounded(value: float) -> float:
    return round(float(value), 3) + 0.0  # adding zero turns -0.0 into 0.0
