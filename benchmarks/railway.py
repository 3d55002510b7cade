"""Round trips: the shortest cycle of a single track with four loops, and the bundled studies."""

import tempfile
import time

import vcplan

POSTS_M = 0, 3100, 6500, 9200, 13000, 15500, 18200, 22000, 25100, 28800, 32000, 35500
LOOPS = 2, 4, 7, 9
UNIT = {
    "length_m": 120,
    "max_kmh": 120,
    "acceleration_mps2": 0.7,
    "service_brake_mps2": 0.8,
    "emergency_brake_mps2": 1.0,
}


def branch(termini):
    stations = [
        {"code": f"S{k}", "at_m": at_m, "platform_m": 150} for k, at_m in enumerate(POSTS_M)
    ]
    for k in LOOPS:
        stations[k] |= {
            "entry_switch_m": [POSTS_M[k] - 340, POSTS_M[k] - 300],
            "exit_switch_m": [POSTS_M[k] + 150, POSTS_M[k] + 190],
            "tracks": [{"name": "main"}, {"name": "loop", "entry_kmh": 60, "exit_kmh": 60}],
        }
    for k in (0, -1):
        stations[k] |= {"tracks": [{"name": "1"}, {"name": "2"}], "terminus": termini}
    return {
        "name": "Twelve stations",
        "line_speed_kmh": 100,
        "stations": stations,
        "sections": [{"from": "S0", "to": "S11", "tracks": 1}],
        "stock": {"unit": UNIT},
    }


def two_trains(*stops):
    trains = [{"name": f"T{k}", "stock": "unit", "stops": own} for k, own in enumerate(stops)]
    return {"trains": trains, "rules": {"round_trips": True}}


def main():
    services = {
        "two stopping trains": ("all", "all"),
        "one of them an express": ("all", ["S0", "S4", "S7", "S11"]),
        "stops left open": ("choose", "choose"),
    }
    for name, stops in services.items():
        for termini, level in ((False, "mb"), (True, "mb"), (True, "vc")):
            start_s = time.perf_counter()
            found = vcplan.optimise(
                branch(termini), two_trains(*stops), signalling=level, time_limit_s=30
            )
            print(
                f"{name}, {'termini' if termini else 'open ends'}, {level}: {found.cycle_s:.1f} s, "
                f"{found.status}, gap {found.gap:.1%}, in {time.perf_counter() - start_s:.1f} s",
                flush=True,
            )
    for files in (("branch",), ("branch", "branch-mixed"), ("saal", "saal-round-trips")):
        start_s = time.perf_counter()
        with tempfile.TemporaryDirectory() as folder:
            vcplan.study(*files).write(folder)
        print(f"study {' '.join(files)}: {time.perf_counter() - start_s:.1f} s", flush=True)


if __name__ == "__main__":
    main()
