import json
import random

import numpy as np
import published_etcs
import pytest
from builders import SIMPLE, cycle, line, random_line, save, with_hills
from manual import ROOT
from pytest import approx

import vcplan
from vcplan.model.corridor import Corridor
from vcplan.running.train_spec import TrainSpec, run_of

GAMMA = {
    "emergency_mps2": 1.0,
    "service_mps2": 0.8,
    "k_dry": 0.5,
    "emergency_build_up_s": 3,
    "service_build_up_s": 2,
}
EXACT = {"speed_inaccuracy": False}


def with_curves(etcs=GAMMA, *stations, national=EXACT, **more):
    stock = {"simple": SIMPLE | {"etcs": etcs}}
    return line(*(stations or (0, 9000)), stock=stock, etcs=national, **more)


def test_the_agencys_distances_hold_and_stand_in_the_docs(data):
    found = published_etcs.differences_m(data / "etcs")
    assert sum(map(len, found.values())) == 1212
    assert max(map(max, found.values())) < 0.5
    assert published_etcs.table(found) in (ROOT / "docs" / "validation.md").read_text("utf-8")


def test_a_speed_target_under_the_later_rules():
    # From a third-party port of the workbook's version 5.1, which comes out 5 m shorter.
    freight = {"brake_percent": 90, "position": "freight-P", "rotating_mass_percent": 10}
    slopes = [
        {"from_m": 2000, "to_m": 4000, "permille": -5},
        {"from_m": 4000, "to_m": 9000, "permille": 10},
    ]
    data = with_curves(freight, national={}, kmh=160, gradients=slopes)
    curves = vcplan.braking_curves(data, at_m=6000, to_kmh=40, units=2).curves
    assert list(curves.kmh) == list(range(40, 161, 5))
    assert list(curves.iloc[-1])[2:] == approx([2428.12, 3179.06, 3267.94, 3356.83, 4135.36], abs=6)


@pytest.mark.parametrize(("k_dry", "sbi_m"), [(0.5, 460 + 40), (1.25, 250 + 40)])
def test_a_stop_takes_the_longer_of_the_two_brakes(k_dry, sbi_m):
    # At 20 m/s. The indication comes 5 s and 4 s more before the permitted curve.
    top = vcplan.braking_curves(with_curves(GAMMA | {"k_dry": k_dry}), at_m=5000).curves.iloc[-1]
    ebd_m = 200 / k_dry
    assert list(top) == approx([72, ebd_m, ebd_m + 60, sbi_m, sbi_m + 40, sbi_m + 80, sbi_m + 260])


def test_speed_inaccuracy_sets_the_emergency_curve_back():
    u = 20 + (2 + 10 * 42 / 470) / 3.6
    top = vcplan.braking_curves(with_curves(national={}), at_m=5000).curves.iloc[-1]
    assert top.ebi_m == approx(u * u + 3 * u, abs=0.01)


@pytest.mark.parametrize(
    ("level", "gap_m"),
    [
        ("mb", 8 * 20 + 760),  # the indication curve, in place of build-up and braking
        ("ohdmb", 8 * 20 + 760 - 200),  # less the leader's own stop
        ("vc", 3.02 * 20 + 460 - 200),  # the emergency intervention curve
    ],
)
def test_the_radio_levels_claim_track_by_the_curves(level, gap_m):
    found = vcplan.minimum_headway(with_curves(), "simple:none", "simple:none", level)
    assert found.headway_s == approx((222.85 + gap_m) / 20, abs=0.002)


def test_lineside_signals_keep_the_plain_rates():
    plain, etcs = (
        vcplan.minimum_headway(data, "simple:none", "simple:none", "3-aspect").headway_s
        for data in (line(0, 9000), with_curves())
    )
    assert etcs == plain


def test_a_train_follows_the_permitted_curve_down_to_the_release_speed():
    # That lies v² + 9 v before the stop, so from 20 to 5 m/s takes 2 × 15 + 9 ln 4 seconds.
    data = with_curves(GAMMA | {"service_mps2": 2}, national=EXACT | {"release_kmh": 18})
    released_s = (70 - 25 / 1.6) / 5 + 5 / 0.8
    expected_s = 40 + (8600 - 580) / 20 + 30 + 9 * np.log(4) + released_s
    assert vcplan.running_times(data).running_s == approx(expected_s, abs=0.02)


@pytest.mark.parametrize("seed", range(4))
def test_on_hills_a_train_stays_below_its_permitted_curves(seed):
    rng = random.Random(seed)
    data = with_hills(rng, random_line(rng, 3))
    data["stock"]["unit"]["etcs"] = {"brake_percent": 170, "position": "passenger-P"}
    run = run_of(Corridor.model_validate(data), TrainSpec("unit", "A,C"), 0)
    profile, limit = run.legs[1].profile, data["speed_limits"][0]
    for at_m, to_kmh in ((profile.nodes_m[-1], None), (limit["from_m"], limit["kmh"])):
        curves = vcplan.braking_curves(data, "unit", at_m=at_m, to_kmh=to_kmh).curves
        for kmh, before_m in zip(curves.kmh, curves.permitted_m, strict=True):
            if kmh >= 15 and 0 < at_m - before_m < profile.nodes_m[-1]:
                assert 3.6 * profile.passing(at_m - before_m)[1] < kmh + 0.1


def test_the_command_tabulates_and_plots(cli, tmp_path):
    corridor = save(tmp_path, "c.yaml", with_curves())
    ran = cli("braking", corridor, "--stock", "simple", "--at", "5000", "--json", "--out", "out")
    rows = json.loads(ran.out)["curves"]
    assert [row["kmh"] for row in rows] == [*range(0, 71, 5), 72]
    assert list(rows[0])[1:] == [
        "ebd_m", "ebi_m", "sbi_m", "warning_m", "permitted_m", "indication_m",
    ]  # fmt: skip
    (chart,) = vcplan.braking_curves(corridor, at_m=5000).figures().values()
    assert next(own.x[-1] for own in chart.data if own.name == "Indication") == 760


def test_the_answer_is_for_a_speed_that_the_train_can_have(tmp_path):
    limit = {"from_m": 0, "to_m": 9000, "kmh": 50, "stock": "simple"}
    found = vcplan.braking_curves(with_curves(speed_limits=[limit]), at_m=5000)
    assert "At 50 km/h" in str(found)
    found.write(tmp_path)
    assert "dry | 0.5 | given |" in (tmp_path / "summary.md").read_text("utf-8")


def test_beside_other_levels_planning_norms_are_not_the_answer():
    data = with_curves(GAMMA | {"k_dry": 0.2})  # so slow that norms have the lowest travel time
    found = vcplan.study(data, cycle("all"), signalling="norms,mb", cycles=2)
    assert found.best.gtt_min.is_monotonic_increasing
    assert found.to_dict()["timetable_signalling"] == "moving-block"


def test_on_the_way_back_a_climb_is_a_descent():
    slope = {"from_m": 0, "to_m": 9000, "permille": 10}
    data = with_curves(GAMMA | {"rotating_mass_percent": 0}, gradients=[slope])
    found = vcplan.braking_curves(data, at_m=5000, direction="return").curves
    assert found.ebd_m.iloc[-1] == approx(200 / (0.5 - 0.0981), abs=0.01)


PERCENT = {"brake_percent": 100, "position": "freight-G"}
STEEP = [{"from_m": 3000, "to_m": 3010, "permille": -55}]


@pytest.mark.parametrize(
    ("corridor", "more", "cause"),
    [
        (line(0, 9000), {}, "simple has no etcs"),
        (with_curves(), {"to_kmh": 72}, "never brakes to 72"),
        (with_curves(), {"at_m": 5e6}, "far off the line"),
        (with_curves({"brake_percent": 100}), {}, "etcs has no position"),
        (with_curves(PERCENT | {"k_dry": 0.8}), {}, "k_dry has no effect beside brake_percent"),
        (with_curves(GAMMA | {"k_dry": 80}), {}, "cannot use 80 here, for k_dry"),
        (with_curves({"emergency_mps2": 1}), {}, "etcs has no service_mps2"),
        (with_curves(PERCENT), {"units": 5}, r"simple.etcs.*known up to 900 m"),
        (with_curves(gradients=STEEP), {}, "cannot be held .* safe deceleration under etcs"),
        (
            line(0, 9000, kmh=250, stock={"x": SIMPLE | {"max_kmh": 230, "etcs": PERCENT}}),
            {},
            "holds up to 200 km/h",
        ),
    ],
)
def test_what_has_no_curves_is_refused(corridor, more, cause):
    with pytest.raises(vcplan.InputError, match=cause):
        vcplan.braking_curves(corridor, **{"at_m": 5000} | more)


def test_the_docs_have_the_ladder_of_the_bundled_example():
    hills, text = Corridor.load("hills"), (ROOT / "docs" / "braking.md").read_text("utf-8")
    for level in ("3-aspect", "etcs-l2", "hybrid-l3", "moving-block", "virtual-coupling"):
        trains = (f"{stock}:{stops}" for stops in ("none", "all") for stock in hills.stock)
        headways_s = (vcplan.minimum_headway(hills, own, own, level).headway_s for own in trains)
        assert f"| `{level}` | {' | '.join(f'{own_s:.0f}' for own_s in headways_s)} |" in text
