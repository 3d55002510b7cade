"""A synthetic metro of the size in Meijer (2017): five lines both ways on about 800 sections."""

import random
from itertools import pairwise, product
from typing import Any

# Between which junctions or ends, and with how many sections each way.
_LINKS = {
    "A-J": 18,
    "B-J": 30,
    "J-K": 38,
    "C-K": 22,
    "K-S": 76,
    "S-T": 50,
    "T-Z": 52,
    "N-R": 14,
    "R-L": 44,
    "L-T": 42,
}
_LINES = {"A": "A J K S", "B": "B J K S", "C": "C K S T Z", "D": "R L T Z", "E": "N R L"}
_TERMINI = ["A", "B", "C", "S", "Z", "R", "L"]  # line E runs on beyond N


def network(step_s: int, headway_s: float | str, seed: int = 1) -> dict[str, Any]:
    rng, sections, along = random.Random(seed), [], {}
    for link, count in _LINKS.items():
        for a, b in (link.split("-"), link.split("-")[::-1]):
            along[a, b] = [f"{a}{b}{k}" for k in range(count)]
            for k, name in enumerate(along[a, b]):
                platform = k % 7 == 3
                length_m = 130 if platform else rng.randint(30, 280)
                kmh = 35 if platform else rng.choice([35, 48, 55, 55])
                sections.append(
                    {"name": name, "length_m": length_m, "kmh": kmh, "dwell_s": 25 * platform}
                )
    # Each terminus has two tracks. Trains into one and out of the other cross in its throat.
    crossings = [
        {"name": f"throat {end}", "sections": [f"{end} in 1", f"{end} out 2"]} for end in _TERMINI
    ]
    crossings += [
        {"name": f"junction {at}", "sections": [along[branch, at][-1], along[at, other][0]]}
        for at, branch, other in (("J", "A", "B"), ("K", "C", "J"), ("T", "S", "L"))
    ]
    sections += [
        {"name": f"{end} {way} {track}", "length_m": 90, "kmh": 25}
        for end, way, track in product(_TERMINI, ("in", "out"), (1, 2))
    ]
    lines = []
    for (name, way), direction in product(_LINES.items(), (1, -1)):
        nodes = way.split()[::direction]
        middle = [section for pair in pairwise(nodes) for section in along[pair]]
        firsts, lasts = ((1, 2) if end in _TERMINI else (0,) for end in (nodes[0], nodes[-1]))
        routes = [
            {
                "from": f"{nodes[0]}{a}" if a else None,
                "to": f"{nodes[-1]}{b}" if b else None,
                "sections": [f"{nodes[0]} out {a}"] * bool(a)
                + middle
                + [f"{nodes[-1]} in {b}"] * bool(b),
            }
            for a, b in product(firsts, lasts)
        ]
        lines.append({"name": name, "direction": f"to {nodes[-1]}", "routes": routes})
    return {
        "name": "Synthetic metro",
        "step_s": step_s,
        "headway_s": headway_s,
        "train_m": 85,
        "sections": sections,
        "crossings": crossings,
        "one_train": [
            {"name": f"haven {a}{b}", "sections": along[a, b][:7]} for a, b in ("NR", "RN")
        ],
        "termini": [{"name": f"{end}{track}", "tracks": 1} for end in _TERMINI for track in (1, 2)],
        "lines": lines,
    }
