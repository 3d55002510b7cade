"""Synthetic stations of 60 lines and more: the whole command, with its report."""

import random
import tempfile
from pathlib import Path

from measure import median


def ladder(lines: int, platforms: int, alternatives: bool = False) -> str:
    """Platforms between two throats. A route crosses a switch for each track that it passes."""
    chance, rows = random.Random(0), ["line,interval_min,occupation_min,route,alternatives"]

    def route(ends: dict[str, int], platform: int) -> str:
        elements = [f"P{platform}"]
        for side, track in ends.items():
            passed = range(min(track, platform), max(track, platform) + 1)
            elements += [f"{side}{track}", *(f"{side}s{k}" for k in passed)]
        return " ".join(elements)

    for number in range(lines):
        platform = number % platforms
        sides = chance.choice(["W", "E", "WE", "WE"])  # it turns, or runs through
        tracks = [k for k in range(0, platforms, 2) if abs(k - platform) <= 3]
        ends = {side: chance.choice(tracks) for side in sides}
        others = [k for k in (platform - 1, platform + 1) if alternatives and 0 <= k < platforms]
        rows.append(
            f"L{number},{chance.choice([30, 30, 60])},{chance.uniform(1.5, 4):.1f},"
            f"{route(ends, platform)},{' | '.join(route(ends, k) for k in others)}"
        )
    return "\n".join(rows)


def tangle(lines: int) -> str:
    """Three elements at random for each line: no geometry for the method to use."""
    chance = random.Random(0)
    routes = (" ".join(map(str, chance.sample(range(2 * lines), 3))) for _ in range(lines))
    rows = (f"L{number},30,3,{route}" for number, route in enumerate(routes))
    return "\n".join(["line,interval_min,occupation_min,route", *rows])


CASES = {
    "60 lines, 20 platforms": (ladder(60, 20), ()),
    "the same, with waiting simulated": (ladder(60, 20), ("--wait",)),
    "the same, with alternative routes": (ladder(60, 20, alternatives=True), ()),
    "300 lines, 100 platforms": (ladder(300, 100), ()),
    "60 lines on random elements": (tangle(60), ()),
    "200 lines on random elements": (tangle(200), ()),
}

with tempfile.TemporaryDirectory() as folder:
    for name, (text, flags) in CASES.items():
        (path := Path(folder, "synthetic.csv")).write_text(text, encoding="utf-8")
        result = median("station", path, *flags, runs=3)
        found = {key: result.output.get(key) for key in ("states", "accepted", "routing")}
        print(f"{name}: {result.wall_s:.1f} s, {result.peak_mb:.0f} MB, {found}", flush=True)
