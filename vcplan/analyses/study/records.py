"""A study's results as the rows of its tables. CSV, pandas, JSON and the page all use these."""

import math
from collections.abc import Sequence
from itertools import pairwise, starmap
from typing import Any

from vcplan.analyses.study.findings import Findings, VariantRow
from vcplan.formats.records import Records, rounded, with_names
from vcplan.model.corridor import Corridor
from vcplan.model.patterns import Patterns
from vcplan.model.timetable import Timetable
from vcplan.model.turns import place_of
from vcplan.planning.chain import ChainLink
from vcplan.report.words import leg_in_words
from vcplan.running.profile import FloatArray
from vcplan.scoring.score import Score


def variant_record(corridor: Corridor, patterns: Patterns, row: VariantRow) -> dict[str, Any]:
    outcome, codes = row.outcome, corridor.codes
    score, capacity, arrangement = outcome.score, outcome.capacity, outcome.arrangement
    return {
        "variant": row.name,
        "signalling": row.level,
        **{
            f"stops_{train.name}": " ".join(codes[station] for station in stops)
            for train, stops in zip(patterns.trains, outcome.stops, strict=True)
        },
        "cycle_s": capacity.cycle_s,
        "cycles_per_hour": capacity.cycles_per_hour,
        "occupation_s": score.occupation_s,
        "applied_cycles": score.applied_cycles,
        "occupancy": score.occupancy,
        "transfer_pairs": score.transfer_pairs,
        "gtt_min": score.gtt_min,
        "pareto": row.pareto,
        "recommended": row.recommended,
        "closed": " ".join(codes[station] for station in outcome.closed(corridor)),
        "order": " > ".join(arrangement.order),
        "platoons": "; ".join(
            " + ".join(platoon) + (f" {leg_in_words(codes, *span)}" if span else "")
            for platoon, span in zip(arrangement.platoons, arrangement.platoon_spans, strict=True)
        ),
        "overtakes": "; ".join(
            f"{overtake.fast} > {overtake.slow} at {codes[overtake.station]}"
            for overtake in arrangement.overtakes
        ),
        "hold_s": arrangement.hold_s,
        "unreachable_pairs": score.travel.unreachable_pairs,
        "status": "optimal" if capacity.proven else "feasible",
        "trains_per_hour": _trains(score),
        "max_cycles": max(capacity.max_cycles, score.applied_cycles),
        "speeds": "; ".join(
            f"{own.train} {own.cruise_kmh:g} {leg_in_words(codes, own.start, own.end)}"
            for own in arrangement.slowings
        ),
        "fleet": score.fleet,
        "train_km_per_hour": score.train_km_per_hour,
        "crossings": "; ".join(
            f"{own.out} × {own.back} at {codes[own.station]}" for own in arrangement.crossings
        ),
        "energy_kwh_per_hour": score.energy_kwh_per_hour,
        "net_energy_kwh_per_hour": score.net_energy_kwh_per_hour,
    }


def frequency_records(findings: Findings) -> Records:
    advised = {row.key for row in findings.recommended}
    columns = ("variant", "trains_per_hour", "gtt_min", "occupancy", "transfer_pairs", "closed")
    records = []
    for row in findings.table:
        own = variant_record(findings.corridor, findings.patterns, row)
        records.append(
            {
                "signalling": row.level,
                "cycles": own["applied_cycles"],
                **{key: own[key] for key in (*columns, "platoons", "hold_s")},
                "recommended": row.key in advised,
                **{key: own[key] for key in ("speeds", "fleet", "train_km_per_hour")},
                "energy_kwh_per_hour": own["energy_kwh_per_hour"],
                "net_energy_kwh_per_hour": own["net_energy_kwh_per_hour"],
                "description": findings.described(row),
            }
        )
    return records


def all_stop_record(findings: Findings) -> dict[str, Any] | None:
    if (plain := findings.all_stop) is None:
        return None
    return {
        "signalling": findings.best.level,
        "trains_per_hour": _trains(plain.alike),
        "gtt_min": plain.alike.gtt_min,
        "highest_trains_per_hour": _trains(plain.highest),
        "highest_gtt_min": plain.highest.gtt_min,
        "left_out": list(plain.left_out),
        "energy_kwh_per_hour": plain.alike.energy_kwh_per_hour,
    }


def gain_records(findings: Findings) -> Records:
    return [
        {
            "from": gain.before,
            "to": gain.after,
            "gain": round(gain.share, 4),
            "gain_without_buffers": round(gain.bare_share, 4),
            "shorter_headways_s": rounded(gain.headways_s),
            "waived_buffers_s": rounded(gain.buffers_s),
        }
        for gain in starmap(findings.gain, pairwise(findings.levels))
    ]


def _trains(score: Score) -> float:
    """A whole number, unless the cycle takes more than an hour."""
    return round(score.trains_per_hour) if score.applied_cycles else score.trains_per_hour


def plan_records(corridor: Corridor, timetable: Timetable) -> Records:
    return [
        {
            "name": train.name,
            "stops": [
                corridor.codes[:: -1 if train.returning else 1][visit.station]
                for visit in train.visits
                if visit.calls and visit.boarding
            ],
            "journey_s": rounded(train.visits[-1].arrival_s - train.visits[0].departure_s),
            "coupled_to": train.coupled_to,
        }
        for train in timetable.trains
    ]


def travel_records(corridor: Corridor, minutes: FloatArray) -> Records:
    """A pair with no journey has no time."""
    codes = corridor.codes
    rows = [
        {
            "origin": origin,
            "destination": codes[end],
            "gtt_min": rounded(minutes[start, end]) if math.isfinite(minutes[start, end]) else None,
        }
        for start, origin in enumerate(codes)
        for end in range(len(codes))
        if not math.isnan(minutes[start, end])
    ]
    return with_names(corridor, rows, "origin", "destination")


def load_records(findings: Findings, row: VariantRow) -> Records:
    loads, records = findings.detail(row).loads or {}, []
    for call, passengers in sorted(loads.items()):
        path = findings.detail(row).paths[call.train]
        codes, calls = path.corridor.codes, (s.station for s in path.run.stops if s.boarding)
        seats = path.run.runner.seats
        records.append(
            {
                "signalling": row.level,
                "variant": row.name,
                "train": path.name,
                "from": codes[call.station],
                "to": codes[next(station for station in calls if station > call.station)],
                "passengers": round(passengers, 1),
                "seats": seats,
                "load_factor": seats and round(passengers / seats, 3),
            }
        )
    return with_names(findings.corridor, records, "from", "to")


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


def round_records(findings: Findings, row: VariantRow) -> Records:
    """The trains that a set works in turn, until it is back where and when it started."""
    corridor, detail = findings.corridor, findings.detail(row)
    records = []
    for number, own in enumerate(detail.rounds, 1):
        back_s = own.trains[0].visits[0].departure_s + own.sets * row.outcome.period_s
        leaves_s = [*(train.visits[0].departure_s for train in own.trains[1:]), back_s]
        records += [
            {
                "signalling": row.level,
                "variant": row.name,
                "round": number,
                "sets": own.sets,
                "train": train.name,
                "stock": train.stock,
                "units": train.units,
                "from": corridor.codes[place_of(corridor, train, 0)],
                "to": corridor.codes[place_of(corridor, train, -1)],
                "departure_s": rounded(train.visits[0].departure_s),
                "arrival_s": rounded(train.visits[-1].arrival_s),
                "turn_s": rounded(next_s - train.visits[-1].arrival_s),
            }
            for train, next_s in zip(own.trains, leaves_s, strict=True)
        ]
    return with_names(corridor, records, "from", "to")
