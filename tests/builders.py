"""Small corridors and pattern files for tests, written or drawn from a seed."""

import json
import os
import random
from dataclasses import replace
from itertools import pairwise

from vcplan.model.corridor import Corridor
from vcplan.model.patterns import Patterns
from vcplan.planning.planner import Planner
from vcplan.planning.problem import Problem
from vcplan.running.run import Path
from vcplan.running.train_spec import TrainSpec, run_of

# 20 m/s, with rates that keep hand arithmetic simple.
SIMPLE = {
    "length_m": 200,
    "max_kmh": 160,
    "acceleration_mps2": 0.5,
    "service_brake_mps2": 0.8,
    "emergency_brake_mps2": 1.0,
}
QUICK = {**SIMPLE, "length_m": 100, "acceleration_mps2": 0.8}


def line(*stations, kmh=72, stock=None, **more):
    """Stations A, B, C..., each given by its position or by a dict."""
    return {
        "format": 1,
        "name": "Test line",
        "line_speed_kmh": kmh,
        "stations": [
            {"code": chr(65 + k), **(s if isinstance(s, dict) else {"at_m": s})}
            for k, s in enumerate(stations)
        ],
        "stock": stock or {"simple": SIMPLE},
        **more,
    }


def loop(at_m, kmh=None, **more):
    """A station with a second track."""
    side = {"name": "loop", **({"entry_kmh": kmh, "exit_kmh": kmh} if kmh else {})}
    return {
        "at_m": at_m,
        "entry_switch_m": [at_m - 540, at_m - 500],
        "exit_switch_m": [at_m + 200, at_m + 240],
        "tracks": [{"name": "main"}, side],
        **more,
    }


def single_track(*stations, **more):
    """As `line`, with one track from end to end."""
    ends = {"from": "A", "to": chr(64 + len(stations))}
    return line(*stations, sections=[{**ends, "tracks": 1}], **more)


def platforms(at_m, count=2, **more):
    """A station with several tracks, numbered from 1, whose switches are not given."""
    return {"at_m": at_m, "tracks": [{"name": str(k + 1)} for k in range(count)], **more}


def rows(train, *visits, **more):
    """Timetable rows. A visit is a station, its arrival and departure, and perhaps its track."""
    return [
        {"train": train, "station": code, "arrival_s": arrival_s, "departure_s": departure_s}
        | {"calls": departure_s > arrival_s, "track": track[0] if track else None, **more}
        for code, arrival_s, departure_s, *track in visits
    ]


def cycle(*trains, require=None, **rules):
    """Trains T1, T2..., each given by its stops or by a dict."""
    return {
        "format": 1,
        "trains": [
            {"name": f"T{k}", "stock": "simple", **(t if isinstance(t, dict) else {"stops": t})}
            for k, t in enumerate(trains, 1)
        ],
        "require": require or {"calls_per_station": 0},
        "rules": rules,
    }


def seeds(usual, more):
    """Each case is a whole study, so the second half runs only on request."""
    return [*usual, *more] if os.environ.get("ALL_SEEDS") else usual


def models(corridor, patterns):
    return Corridor.model_validate(corridor), Patterns.model_validate(patterns)


def save(folder, name, data):
    """JSON is YAML."""
    path = folder / name
    path.write_text(json.dumps(data, indent=1, ensure_ascii=False), encoding="utf-8")
    return path


def random_line(rng: random.Random, stations=None):
    places, at_m = [], 0
    for _ in range(stations or rng.randint(3, 5)):
        place = loop(at_m, rng.choice([40, 80, None])) if rng.random() < 0.35 else {"at_m": at_m}
        for switch in ("entry_switch_m", "exit_switch_m"):
            if rng.random() < 0.15:
                place.pop(switch, None)
        if rng.random() < 0.5:
            place["platform_m"] = rng.choice([250, 340, 480])
        if rng.random() < 0.3:
            place["major"] = rng.random() < 0.7
        places.append(place)
        at_m += rng.randint(900, 6000)
    start_m = rng.uniform(0, places[-1]["at_m"])
    unit = {
        "length_m": rng.choice([60, 100]),
        "max_kmh": rng.choice([120, 160]),
        "mass_t": 150,
        "tractive_effort_kn": rng.uniform(100, 180),
        "power_kw": rng.uniform(1200, 2500),
        "resistance": {"a_n": 800, "b_n_per_mps": 10, "c_n_per_mps2": 5},
        "service_brake_mps2": rng.uniform(0.5, 0.9),
        "emergency_brake_mps2": rng.uniform(0.9, 1.2),
    }
    return line(
        *places,
        kmh=rng.choice([80, 120, 160]),
        stock={"simple": {**SIMPLE, "length_m": 110}, "unit": unit},
        speed_limits=[
            {
                "from_m": start_m,
                "to_m": start_m + rng.uniform(100, 2000),
                "kmh": rng.choice([40, 70]),
            }
        ],
        gradients=[
            {"from_m": start_m / 2, "to_m": start_m + 500, "permille": rng.uniform(-20, 20)}
        ],
    )


def with_hills(rng: random.Random, data, etcs=False):
    """With short and steep gradients all along, and brakes that depend on the speed."""
    edges_m = [-1500.0]
    while edges_m[-1] < data["stations"][-1]["at_m"] + 1500:
        edges_m.append(edges_m[-1] + rng.choice([60, 400, 1500]) * rng.uniform(0.5, 1))
    gradients = [
        {"from_m": from_m, "to_m": to_m, "permille": rng.choice([0, rng.uniform(-30, 25)])}
        for from_m, to_m in pairwise(edges_m)
    ]

    def rates(least, most):
        rows = [[kmh, rng.uniform(least, most)] for kmh in (0, rng.uniform(20, 60), 100)]
        return rng.choice([rows, rows[0][1]])

    stock = {
        name: own | {"service_brake_mps2": rates(0.5, 1.1), "emergency_brake_mps2": rates(0.7, 1.3)}
        for name, own in data["stock"].items()
    }
    gamma = {
        "emergency_mps2": rates(0.8, 1.3), "service_mps2": rates(0.6, 1.0), "k_dry": 0.85,
        "emergency_build_up_s": 2.5, "service_build_up_s": 3, "service_brake_interface": False,
    }  # fmt: skip
    percent = {"brake_percent": rng.uniform(130, 200), "position": "passenger-P"}
    for own in stock.values():
        own |= rng.choice([{}, {}, {"etcs": gamma}, {"etcs": percent}]) if etcs else {}
    at = rng.choice(["train", "train", "head"])
    return data | {"gradients": gradients, "gradient_at": at, "stock": stock}


def random_cycle(rng: random.Random, corridor, trains=None, **rules):
    codes = [station["code"] for station in corridor["stations"]]
    drawn = []
    for _ in range(trains or rng.randint(2, 3)):
        first, last = 0, len(codes) - 1
        if rng.random() < 0.25:
            first, last = sorted(rng.sample(range(len(codes)), 2))
        drawn.append(
            {
                "stock": rng.choice(["simple", "unit", "unit"]),
                "units": rng.randint(1, 2),
                "stops": [code for code in codes[first : last + 1] if rng.random() < 0.65],
                "from": codes[first],
                "to": codes[last],
                "cruise_kmh": rng.choice([None, None, 100]),
            }
        )
    drawn_rules = {
        "dwell_s": rng.choice([0, 30, 60]),
        "supplement": rng.choice([0, 0.05]),
        "buffer_s": rng.choice([0, 30]),
        "holds": rng.choice(["none", "major", "all"]),
        "max_platoon": rng.choice([2, 3]),
        "mixed_platoons": rng.random() < 0.3,
    }
    return cycle(*drawn, **{**drawn_rules, **rules})


def path_of(
    corridor, stops, name="", stock="simple", start_s=0.0, dwell_s=60, supplement=0, **more
):
    """A train set in time. `more` holds units, cruise_kmh, tracks, berths_m and coupled_to."""
    berths_m, coupled_to = more.pop("berths_m", None), more.pop("coupled_to", None)
    level = more.pop("level", None)
    run = run_of(corridor, TrainSpec(stock, stops, **more), supplement, berths_m, level=level)
    return Path(
        name, run, tuple(start_s + s for s in run.starts_s(corridor.dwells_s(dwell_s))), coupled_to
    )


def later(path, by_s):
    return replace(path, starts_s=tuple(start_s + by_s for start_s in path.starts_s))


def best_cycle(corridor, patterns, level="moving-block"):
    planner = Planner(Problem(*models(corridor, patterns), level))
    return planner.best([service.calls for service in planner.problem.services])


def random_railway(rng: random.Random, trains=None):
    """A corridor and round trips on it, with single and four track, loops and termini."""
    corridor = random_line(rng, rng.randint(3, 5))
    stations, codes = corridor["stations"], [station["code"] for station in corridor["stations"]]
    tracks = rng.choices([1, 1, 1, 2, 4], k=2)
    middle = rng.choice(codes[1:-1])
    ends = (codes[0], middle), (middle, codes[-1])
    corridor["sections"] = [
        {"from": a, "to": b, "tracks": count} for (a, b), count in zip(ends, tracks, strict=True)
    ]
    for number, station in enumerate(stations):
        if rng.random() < (0.5 if number in (0, len(codes) - 1) else 0.15):
            station["terminus"] = True
        if "tracks" not in station and rng.random() < 0.4:
            station |= platforms(station["at_m"], rng.choice([2, 2, 3]))
        if station.get("platform_m") and number:
            station["platform_m"] = 250
    patterns = random_cycle(
        rng,
        corridor,
        trains or rng.randint(1, 2),
        round_trips=True,
        turn_s=rng.choice([60, 300]),
        overtaking=rng.random() < 0.2,
        platoons=rng.choice(["whole-run", "whole-run", "flexible"]),
    )
    return corridor, patterns
