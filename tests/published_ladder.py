"""The published figures of Euston–Rugby (Duan 2018) and Alkmaar–Zaandam (de Jong 2024)."""

from functools import cache
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

from builders import cycle, line, save
from figures import Figure

import vcplan
from vcplan.analyses.bottlenecks.traffic import PlannedTraffic
from vcplan.formats.yaml.documents import read_corridor, read_patterns
from vcplan.headway.pair import pair_headway
from vcplan.model.corridor import Corridor
from vcplan.model.patterns import Patterns
from vcplan.planning.planner import Planner
from vcplan.planning.problem import Problem
from vcplan.planning.requirements import Requirements
from vcplan.running.train_spec import TrainSpec
from vcplan.scoring.gravity import gravity

# Table 8, as multiples of the 120 s dwell on top of 102.7 s. A row is the first train.
PATTERNS = ("111", "110", "100", "101", "011", "010", "000", "001")
TABLE_8 = (
    "11222233",
    "11112222",
    "11111111",
    "11111122",
    "00111122",
    "00001111",
    "00000000",
    "00000011",
)


def changed(name, **update):
    data = read_corridor(name, []).model_dump(exclude_unset=True)
    return Corridor.model_validate({**data, **update})


def calls(pattern, codes=("WFJ", "MKC", "RUG")):
    return [code for code, flag in zip(codes, pattern, strict=True) if flag == "1"]


def headway_s(corridor, level, leader=(), follower=()):
    specs = tuple(TrainSpec("express", stops) for stops in (leader, follower))
    return pair_headway(corridor, level, specs, 120, 0)[0].headway_s


def wcml_headways():
    wcml = read_corridor("wcml", [])
    published = {"2-aspect": 145.7, "3-aspect": 130.7, "4-aspect": 102.7, "moving-block": 76.71}
    for level, figure in published.items():
        yield Figure(f"{level} (s)", figure, headway_s(wcml, level), 0.1)
    instant = {**wcml.parameters("ohdmb").model_dump(exclude_unset=True), "reaction_s": 0}
    found_s = headway_s(changed("wcml", signalling={"ohdmb": instant}), "ohdmb")
    yield Figure("ohdmb without latency: gap (m)", 2840, 56 * found_s, 0.1)
    yield Figure("ohdmb without latency: whole trains an hour", 70, 3600 // found_s, 0)


def wcml_norms():
    plain = changed("wcml", signalling={"norms": {"headway_s": 102.7, "stop_penalty_s": 0}})
    errors_s = [
        abs(
            headway_s(plain, "norms", calls(PATTERNS[a]), calls(PATTERNS[b]))
            - 102.7
            - 120 * int(TABLE_8[a][b])
        )
        for a, b in product(range(8), repeat=2)
    ]
    yield Figure(
        f"The {len(errors_s)} headways of table 8: largest error (s)", 0, max(errors_s), 0.1
    )
    five = line(*range(0, 150_000, 30_000))["stations"]
    four = changed(
        "wcml", stations=five, signalling={"norms": {"headway_s": 102.7, "stop_penalty_s": 80}}
    )
    found_s = headway_s(four, "norms", calls("0111", "BCDE"), calls("1010", "BCDE"))
    yield Figure("With an 80 s penalty, 0111 then 1010 (s)", 302.7, found_s, 0.1)
    published = {
        "111": 5,
        "000-111": 7.5,
        "000-001-010-100": 3.75,
        "011-110-101": 5,
        "100-101-110": 5.33,
        "001-010-100": 4,
    }
    for name, figure in published.items():
        trains = [{"stock": "express", "stops": calls(part)} for part in name.split("-")]
        rules = {"dwell_s": 120, "supplement": 0, "buffer_s": 0, "order": "listed", "holds": "none"}
        problem = Problem(
            read_corridor("wcml", []), Patterns.model_validate(cycle(*trains, **rules)), "norms"
        )
        found = Planner(problem).best([service.calls for service in problem.services])
        yield Figure(
            f"Mean headway of {name} (min)", figure, found.cycle_s / 60 / len(trains), 0.01
        )


def wcml_calls():
    best = vcplan.optimise("wcml", "wcml-calls", signalling="norms", time_limit_s=300).to_dict()
    assert best["status"] == "optimal"
    yield Figure("Weighted calls an hour", 35.1, best["weighted_calls"], 0.001)
    yield Figure("Occupancy (%)", 85, 100 * best["occupancy"], 0.01)


def wcml_gravity():
    trips = []
    for jobs, people, at_m in (
        (1_779_000, 96_773, 28_050),
        (3_558_000, 264_479, 80_161),
        (5_776_000, 103_815, 132_770),
    ):
        pair = line({"at_m": 0, "jobs": jobs}, {"at_m": at_m, "population": people})
        trips.append(gravity(Corridor.model_validate(pair))[0, 1])
    yield Figure("Watford against Rugby", 6.4, trips[0] / trips[2], 0.05)
    yield Figure("Milton Keynes against Rugby", 4.3, trips[1] / trips[2], 0.05)


@cache
def station_headways_s(improved):
    corridor, patterns = read_corridor("alkmaar-zaandam", []), read_patterns("alkmaar-zaandam", [])
    if improved:
        # The station block shrinks to 231 m and the 707 m block before it moves up with it.
        exit_m = corridor.stations[corridor.index("Zzs")].at_m + 10
        old_m = [exit_m - 1154, exit_m - 1154 - 707]
        signals_m = sorted({*corridor.signals_m, exit_m - 231, exit_m - 231 - 707} - {old_m[0]})
        limits = [
            {**limit.model_dump(), "kmh": 75 if limit.to_m == exit_m else limit.kmh}
            for limit in corridor.speed_limits
        ]
        corridor = changed("alkmaar-zaandam", signals_m=signals_m, speed_limits=limits)
    found = Planner(Problem(corridor, patterns, "3-aspect")).best(
        Requirements(corridor, patterns).full_stop()
    )
    worst_last = reversed(PlannedTraffic(found).locations())
    return {corridor.codes[spot.station]: spot.headway_s for spot in worst_last}


def alkmaar_stations():
    published = {
        "Hlo": 164.31,
        "Cas": 175.88,
        "Utg": 174.92,
        "Kma": 157.80,
        "Wm": 166.59,
        "Zzs": 206.75,
        "Kz": 201.06,
    }
    for code, figure in published.items():
        within = 0.1 if code == "Zzs" else None
        yield Figure(f"{code} (s)", figure, station_headways_s(False)[code], within, code == "Zzs")


def alkmaar_change():
    before, after = station_headways_s(False), station_headways_s(True)
    yield Figure("Zzs after the change (s)", 117.26, after["Zzs"], 0.1, True)
    yield Figure("Kz after the change (s)", 149.94, after["Kz"], None)
    yield Figure("The line before (trains/h)", 17.4, 3600 / max(before.values()), 0.1, True)
    yield Figure("The line after (trains/h)", 20.5, 3600 / max(after.values()), 0.1, True)


@cache
def wcml_sobol():
    data = read_corridor("wcml", []).model_dump(mode="json", exclude_unset=True)
    data["stock"]["express"]["max_kmh"] = 300
    # Without a block length, four aspects take half the braking distance.
    data["signalling"] = {"4-aspect": {"setup_s": 0, "release_s": 0}}
    data["stations"] = [{"code": "A", "at_m": 0}, {"code": "B", "at_m": 8000}]
    published = {
        "line_speed_kmh": ((144, 288), 0.365, 0.387),
        "stock.express.service_brake_mps2": ((0.5, 1), 0.604, 0.626),
        "stock.express.length_m": ((300, 600), 0.008, 0.009),
    }
    with TemporaryDirectory() as folder:
        found = (
            vcplan.sensitivity(
                save(Path(folder), "line.yaml", data),
                vary={key: ends for key, (ends, *_) in published.items()},
                signalling="4-aspect",
                leader="express:none",
                samples=512,
                workers=1,
            )
            .table("indices")
            .set_index("key")
        )
    return [
        Figure(f"`{key}`, {column.replace('_', ' ')}", figure, found[column][key], 0.02)
        for key, (_, *figures) in published.items()
        for column, figure in zip(("first_order", "total"), figures, strict=True)
    ]


GROUPS = [
    wcml_sobol,
    wcml_headways,
    wcml_norms,
    wcml_calls,
    wcml_gravity,
    alkmaar_stations,
    alkmaar_change,
]
