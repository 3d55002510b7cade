"""Runs exported files in SUMO, and reads what the trains did."""

import importlib.util
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from builders import later

from vcplan.formats.sumo.scenario import CONFIG, ROUTES, STOPS, TYPES, scenario_of

# SUMO's moving block in a corridor's terms: braking distance plus 50 m, and no latencies.
SUMO_MARGINS = {
    **dict.fromkeys(("release_s", "setup_s", "reaction_s", "brake_build_up_s"), 0),
    **dict.fromkeys(("communication_s", "control_s", "position_error_m"), 0),
    **dict.fromkeys(("switch_release_s", "switch_setup_s", "switch_reaction_s"), 0),
    **dict.fromkeys(("switch_build_up_s", "switch_margin_m"), 0),
    "fixed_margin_m": 50,
    "berth_gap_m": 51,
}
# A train that has to ease off just before it would brake anyway loses far less than a step.
HINDERED_S = 0.0015  # SUMO reports time lost in milliseconds


def find_sumo():
    """The binary itself: the extra's `sumo` script would add Python's start to every run."""
    spec = importlib.util.find_spec("sumo")
    folder = spec and spec.origin and Path(spec.origin).parent / "bin"
    return (folder and shutil.which("sumo", path=folder)) or shutil.which("sumo")


@dataclass
class Ride:
    """One vehicle, on SUMO's clock."""

    entered_s: float
    calls: list[tuple[str, float, float]]  # stop, arrival and departure
    left_s: float
    lost_s: float  # SUMO's timeLoss, which any easing off changes

    @property
    def times_s(self):
        return [self.entered_s, *(s for call in self.calls for s in call[1:]), self.left_s]

    def behind_s(self, other):
        """Its worst lateness or, where that is under a step, the change in time lost."""
        late_s = max(a - b for a, b in zip(self.times_s, other.times_s, strict=True))
        return late_s if late_s > HINDERED_S else abs(self.lost_s - other.lost_s)


def simulate(folder, only=None, quiet=True):
    """Rides by vehicle id; with `only`, that vehicle has the line to itself."""
    with tempfile.TemporaryDirectory() as scratch:
        stops, trips, routes = (Path(scratch, name) for name in ("s.xml", "t.xml", "r.xml"))
        command = [find_sumo(), "-c", Path(folder, CONFIG), "--no-step-log"]
        command += ["--xml-validation", "never"]  # it needs SUMO_HOME, and warns without
        command += ["--stop-output", stops, "--tripinfo-output", trips, "--precision", "3"]
        if only:
            tree = ElementTree.parse(Path(folder, ROUTES))
            for vehicle in tree.findall("vehicle"):
                if vehicle.get("id") != only:
                    tree.getroot().remove(vehicle)
            tree.write(routes)
            command += ["--route-files", routes]
            # Without the turns, in which it would wait for the train before it.
            command += ["--additional-files", f"{Path(folder, STOPS)},{Path(folder, TYPES)}"]
        ran = subprocess.run(command, capture_output=True, text=True, timeout=60)
        assert ran.returncode == 0, ran.stderr
        assert not (quiet and ran.stderr), ran.stderr
        rides = {
            trip.get("id"): Ride(
                float(trip.get("depart")),
                [],
                float(trip.get("arrival")),
                float(trip.get("timeLoss")),
            )
            for trip in ElementTree.parse(trips).findall("tripinfo")
        }
        for stop in ElementTree.parse(stops).findall("stopinfo"):
            if place := stop.get("trainStop") or stop.get("busStop"):
                call = place, float(stop.get("started")), float(stop.get("ended"))
                rides[stop.get("id")].calls.append(call)
        return rides


def delays_s(folder, quiet=True):
    """How much later each vehicle is anywhere than on its solo run. SUMO does not say."""
    together = simulate(folder, quiet=quiet)
    ids = [v.get("id") for v in ElementTree.parse(Path(folder, ROUTES)).findall("vehicle")]
    return {name: together[name].behind_s(simulate(folder, name)[name]) for name in ids}


def bisect_headway_s(corridor, leader, follower, folder, longest_s=512.0):
    """The least offset, to one step, at which both trains run as they do alone."""

    def times_s(offset_s, alone=False):
        """The time each train lost, and its times counted from its own start."""
        paths = [leader, later(follower, offset_s)]
        scenario = scenario_of(corridor, paths)
        for name, text in scenario.files.items():
            Path(folder, name).write_text(text, encoding="utf-8")
        ids = [f"{scenario.train_ids[path.name]}.1" for path in paths]
        rides = {}
        for only in ids if alone else [None]:
            rides |= simulate(folder, only, quiet=False)
        return [rides[vehicle].lost_s for vehicle in ids] + [
            time_s - scenario.offset_s - path.starts_s[0]
            for path, vehicle in zip(paths, ids, strict=True)
            for time_s in rides[vehicle].times_s
        ]

    alone_s = times_s(0, alone=True)

    def hindered(steps):
        together_s = times_s(steps / 10)
        return any(abs(a - b) > HINDERED_S for a, b in zip(together_s, alone_s, strict=True))

    low, high = 0, round(longest_s * 10)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if hindered(middle) else (low, middle)
    return high / 10
