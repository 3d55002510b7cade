"""The least traction energy of TTOBench's runs, beside that of our coasting."""

import csv
import tempfile
from functools import cache
from pathlib import Path
from typing import NamedTuple

import vcplan
from vcplan.running.energy import energy_of
from vcplan.running.leg import Stop
from vcplan.running.runner import Runner

MARK = "<!-- least_energy -->\n"
LEVEL = ("00_reference", "00_var_speed_limit_100")


class EnergyRow(NamedTuple):
    run: str
    trip_s: float
    least_kwh: float
    coasting_kwh: float
    cruising_kwh: float
    tolerance: float

    @property
    def holds(self):
        return abs(self.coasting_kwh / self.least_kwh - 1) <= self.tolerance


@cache
def imported(data, track, train):
    """With the train as a point, as the solver has it."""
    with tempfile.TemporaryDirectory() as folder:
        file, source = Path(folder, "line.yaml"), data / "energy"
        stock = source / "trains" / f"{train}.json"
        vcplan.import_track(source / "tracks" / f"{track}.json", file, stock=stock)
        corridor = vcplan.Corridor.load(file)
    (unit,) = corridor.stock.values()
    return corridor.replace(stock={"train": unit.replace(length_m=1)})


def energies(corridor, start, end, trip_s):
    """Coasting and cruising. The solver's runs start and end at 1 m/s, and ours at rest, so ours
    get the time that it takes to gain and to lose that speed."""
    count, runner = len(corridor.stations), Runner(corridor, "train")
    way = Stop(start), Stop(end), [0] * count, 0, count - 1
    run = runner.leg(*way).profile
    gain_s = run.time_s[1] / run.speed_mps[1]
    lose_s = (run.time_s[-1] - run.time_s[-2]) / run.speed_mps[-2]
    running_s = trip_s + gain_s + lose_s
    legs = [runner.leg(*way, running_s, driving=driving) for driving in ("coast", "cruise")]
    assert all(abs(leg.profile.time_s[-1] - running_s) < 1e-3 for leg in legs)
    return [energy_of(leg) for leg in legs]


def least_energy(data):
    with (data / "energy" / "least-energy.csv").open() as file:
        for row in csv.DictReader(file):
            track, start, trip_s = row["track"], int(row["from_stop"]), float(row["trip_time_s"])
            ours = energies(imported(data, track, row["train"]), start, start + 1, trip_s)
            yield EnergyRow(
                f"`{track}`, {float(row['length_m']) / 1000:.1f} km, +{row['supplement_pct']}%",
                trip_s,
                float(row["traction_wheel_kwh"]),
                *(energy.wheel_kwh for energy in ours),
                0.02 if track in LEVEL else 0.05,
            )
    yield published_net_energy(data)


def published_net_energy(data):
    """Its train has no friction brake, so it brakes as hard as it can regenerate."""
    force_n, power_w, inertia_kg = 213_900, 3_129_277, 391_000 * 1.06

    def brake_mps2(v):
        return (min(force_n, power_w / v) + 5854 + 74.16 * v + 12.96 * v * v) / inertia_kg

    corridor = imported(data, "00_var_speed_limit_100", "NL_Intercity_VIRM6")
    train = corridor.stock["train"].replace(
        power_kw=power_w / 1000,
        service_brake_mps2=[[kmh, brake_mps2((kmh + 5) / 3.6)] for kmh in range(0, 140, 10)],
        traction_efficiency=0.73,
        regeneration={"efficiency": 0.73, "max_kn": force_n / 1000, "max_kw": power_w / 1000},
    )
    ours = energies(corridor.replace(stock={"train": train}), 0, 1, 1541)
    name = "`00_var_speed_limit_100`, published, net"
    return EnergyRow(name, 1541, 440.14, *(energy.net_kwh for energy in ours), 0.02)


def table(rows):
    lines = [
        "| Run | Time (s) | Least (kWh) | Coasting (kWh) | Off by | Tolerance | Cruising (kWh) |",
        "| --- |" + " ---: |" * 6,
    ]
    lines += [
        f"| {row.run} | {row.trip_s:g} | {row.least_kwh:.2f} | {row.coasting_kwh:.2f} | "
        f"{row.coasting_kwh / row.least_kwh - 1:+.1%} | {row.tolerance:.0%} | "
        f"{row.cruising_kwh:.2f} |"
        for row in rows
    ]
    return "\n".join(lines)
