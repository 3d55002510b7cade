"""The distances of the European railway agency's braking-curve workbook, beside ours."""

import csv
import json

from builders import SIMPLE, line

import vcplan

MARK = "<!-- etcs_curves -->\n"
POSITIONS = {
    "PassengerTrainInP": "passenger-P",
    "FreightTrainInP": "freight-P",
    "FreightTrainInG": "freight-G",
}


def corridor_of(case):
    etcs = {
        key: case[key]
        for key in ("traction_cut_off_s", "service_brake_interface", "cut_off_interface")
    }
    national = {"speed_inaccuracy": False, "indication_extra_s": 0}
    if case["kind"] == "gamma":
        etcs |= {"emergency_mps2": case["a_emergency"], "service_mps2": case["a_service"]}
        etcs |= {"emergency_build_up_s": case["t_be_s"], "service_build_up_s": case["t_bs_s"]}
        etcs |= {key: case[key] for key in ("k_dry", "k_wet")}
    else:
        etcs |= {"brake_percent": case["brake_pct"], "position": POSITIONS[case["brake_position"]]}
        national |= {key: case[f"{key}_int"] for key in ("kv", "kr", "kt")}
    ends_m = [from_m for from_m, _ in case["gradients"][1:]] + [20_000]
    gradients = [
        {"from_m": from_m, "to_m": to_m, "permille": permille}
        for (from_m, permille), to_m in zip(case["gradients"], ends_m, strict=True)
    ]
    stock = {"train": SIMPLE | {"length_m": case["length_m"], "max_kmh": 200, "etcs": etcs}}
    return line(0, 10_000, kmh=200, stock=stock, gradients=gradients, etcs=national)


def differences_m(folder):
    """By case, for each of its distances."""
    cases = json.loads((folder / "era-cases.json").read_text(encoding="utf-8"))
    ours = {
        name: vcplan.braking_curves(corridor_of(case), at_m=case["target_m"], to_kmh=0)
        .curves.set_index("kmh")
        for name, case in cases.items()
    }  # fmt: skip
    found = {name: [] for name in cases}
    with (folder / "era-expected.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            column = f"{row['curve'].lower().removesuffix('2')}_m"
            ours_m = ours[row["case"]].at[float(row["speed_kmh"]), column]
            found[row["case"]].append(abs(ours_m - float(row["distance_m"])))
    return found


def table(found):
    head = ["| Case | Distances | Largest difference (m) |", "| --- | ---: | ---: |"]
    return "\n".join(
        [*head, *(f"| {name} | {len(m)} | {max(m):.2f} |" for name, m in found.items())]
    )
