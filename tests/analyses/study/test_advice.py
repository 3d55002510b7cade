"""The conclusions of a study, on random corridors with loops, holds, part-way trains and demand."""

import random
from copy import deepcopy

import numpy as np
import pandas as pd
import pytest
from brute_force import EveryPlan
from builders import models, random_cycle, random_line, save, seeds
from pytest import approx

import vcplan

MB, VC = "moving-block", "virtual-coupling"


class Case:
    """Its first train chooses its stops."""

    def __init__(self, seed, folder, stations=4, trains=3, **rules):
        rng, self.folder = random.Random(seed), folder
        self.corridor = random_line(rng, stations)
        drawn = {
            "max_occupancy": rng.choice([0.5, 0.6, 0.75, 0.9, 1]),
            "overtaking": rng.random() < 0.3,
            "dwell_s": rng.choice([30, 60]),
        }
        self.patterns = random_cycle(rng, self.corridor, trains, **drawn | rules)
        self.patterns["trains"][0]["stops"] = "choose"
        codes = [station["code"] for station in self.corridor["stations"]]
        self.trips = np.triu([[rng.choice([1, 5, 40]) for _ in codes] for _ in codes], 1)
        if rng.random() < 0.5:
            self.trips = np.triu(np.ones_like(self.trips), 1)
        self.demand = pd.DataFrame(
            [(codes[a], codes[b], self.trips[a, b]) for a, b in np.argwhere(self.trips)],
            columns=["origin", "destination", "trips"],
        )
        self.path = save(folder, "c.yaml", self.corridor)

    def study(self, patterns=None, **arguments):
        path = save(self.folder, "p.yaml", patterns or self.patterns)
        return vcplan.study(self.path, path, demand=self.demand, **arguments)

    def every_plan(self, study, level, variant):
        row = study.variants.set_index(["signalling", "variant"]).loc[level, variant]
        corridor, patterns = models(self.corridor, self.patterns)
        stops = [
            tuple(map(corridor.index, row[f"stops_{train.name}"].split()))
            for train in patterns.trains
        ]
        return EveryPlan(corridor, patterns, level, stops)


@pytest.mark.parametrize("seed", seeds(range(2, 6), range(6, 10)))
def test_the_figures_are_those_of_the_published_timetable(tmp_path, seed):
    case = Case(seed, tmp_path)
    study = case.study()
    for row in study.variants.itertuples():
        timetable = study.timetable(row.signalling, row.variant)
        found = vcplan.compress(case.path, timetable, row.signalling)
        assert row.occupation_s == approx(found.occupation_s, abs=0.5)
        assert row.occupancy == approx(found.occupancy, abs=0.001)
        assert row.occupancy <= case.patterns["rules"]["max_occupancy"]
        assert row.trains_per_hour == approx(3 * 3600 / timetable.period_s[0], abs=0.001)


@pytest.mark.parametrize("seed", seeds(range(100, 103), range(103, 106)))
def test_no_plan_in_the_results_beats_the_recommended_one(tmp_path, seed):
    study = Case(seed, tmp_path).study()
    for best in study.best.itertuples():
        plans = pd.concat([study.variants, study.frequencies]).query("signalling == @best.Index")
        if lowest_min := plans.gtt_min.dropna().tolist():
            as_good = plans[plans.gtt_min <= 1.005 * min(lowest_min)]
            assert best.gtt_min <= 1.005 * min(lowest_min)
            assert best.trains_per_hour == as_good.trains_per_hour.min()
        table = study.frequencies.query("signalling == @best.Index").set_index("trains_per_hour")
        for trains, rows in plans[plans.trains_per_hour.isin(table.index)].groupby(
            "trains_per_hour"
        ):
            assert not rows.gtt_min.min() < table.gtt_min[trains]


@pytest.mark.parametrize("seed", seeds([201, 202], [203, 204, 206]))
@pytest.mark.parametrize("together", [True, False])
def test_virtual_coupling_is_never_worse_at_equal_frequency(tmp_path, seed, together):
    case = Case(seed, tmp_path)
    cycles = max(1, int(case.study(signalling=MB).variants.max_cycles.median()) - seed % 3)
    studies = [
        case.study(signalling=s, cycles=cycles) for s in (["mb,vc"] if together else [MB, VC])
    ]
    for name, index in (("variants", "variant"), ("frequencies", "cycles")):
        table = pd.concat(getattr(study, name) for study in studies)
        gtt_min = table.pivot(index=index, columns="signalling", values="gtt_min")
        assert not (gtt_min[VC] > gtt_min[MB] + 0.05).any()
    assert studies[0].frequencies.cycles.min() <= cycles <= studies[-1].variants.max_cycles.min()


@pytest.mark.parametrize("seed", seeds([300, 301], [302, 303]))
def test_no_relaxation_lowers_the_highest_frequency(tmp_path, seed):
    strict = {"order": "listed", "holds": "none", "overtaking": False, "max_platoon": 1}
    case = Case(seed, tmp_path, **strict)
    highest = [case.study(signalling=MB).variants.set_index("variant").max_cycles]
    relaxations = [
        {"order": "free"},
        {"holds": "all"},
        {"overtaking": True},
        {"max_platoon": 3, "mixed_platoons": True},
        {"buffer_s": 0},
        {"max_occupancy": 1},
    ]
    for relaxation in random.Random(seed).sample(relaxations, 4):
        case.patterns["rules"].update(relaxation)
        highest.append(case.study(signalling=VC).variants.set_index("variant").max_cycles)
        assert (highest[-1] - highest[-2]).min() >= 0, relaxation


@pytest.mark.parametrize("seed", seeds(range(400, 402), range(402, 407)))
def test_the_order_in_which_trains_are_listed_does_not_matter(tmp_path, seed):
    case, level = Case(seed, tmp_path), (MB, VC)[seed % 2]
    other = deepcopy(case.patterns)
    other["trains"] = [
        other["trains"][k] for k in random.Random(seed).choice([(1, 0, 2), (2, 1, 0), (1, 2, 0)])
    ]
    one, two = (case.study(patterns, signalling=level) for patterns in (case.patterns, other))
    assert one.best.gtt_min.item() == approx(two.best.gtt_min.item(), rel=0.005, nan_ok=True)
    assert one.variants.max_cycles.max() == two.variants.max_cycles.max()


def small_case(seed, folder):
    """Two trains that may be held anywhere, or three that may be held at one station."""
    if seed % 2:
        return Case(seed, folder, stations=4 - seed % 4 // 2, trains=2, holds="all", max_hold_s=120)
    case = Case(seed, folder, stations=3, holds="major", max_hold_s=120)
    case.patterns["trains"][2]["max_hold_s"] = 0
    return case


@pytest.mark.parametrize("seed", seeds([500, 501, 502, 520, 538], range(503, 508)))
def test_the_plans_that_count_are_as_good_as_a_grid_over_offsets_and_holds(tmp_path, seed):
    case, level = small_case(seed, tmp_path), (VC, VC, MB)[seed % 3]
    study = case.study(signalling=level)
    table = study.frequencies.dropna(subset="gtt_min")
    picked = pd.concat([table[table.recommended], table.tail(1), table.iloc[seed % 3 :][:1]])
    for row in picked.drop_duplicates().itertuples():
        for variant in study.variants.dropna(subset="gtt_min").variant:
            plans = case.every_plan(study, level, variant)
            period_s = 3600 * len(plans.services) / row.trains_per_hour
            grid_min = plans.lowest_travel_min(period_s, case.trips, offsets=24, holds=4)
            assert grid_min is None or row.gtt_min <= 1.005 * grid_min


@pytest.mark.parametrize("seed", seeds(range(600, 604), range(604, 608)))
def test_a_frequency_is_out_of_reach_only_if_no_plan_reaches_it(tmp_path, seed):
    case, level = Case(seed, tmp_path, stations=3), (VC, MB)[seed % 2]
    study = case.study(signalling=level)
    for row in study.variants.itertuples():
        least_s = case.every_plan(study, level, row.variant).least_period_s()
        assert (row.max_cycles, row.status) == (int(3600 / least_s), "optimal")
