"""Sobol indices, against a publication and against sums whose indices are known."""

import pytest
from builders import cycle, line, save
from pytest import approx

import vcplan


@pytest.fixture
def files(tmp_path):
    return save(tmp_path, "l.yaml", line(0, 4000)), save(tmp_path, "p.yaml", cycle("all"))


def test_dwell_and_buffer_share_the_cycle_by_their_variances(cli, files):
    # The cycle is a constant plus both, and the variances of the two are as 60² to 30².
    vary = "rules.dwell_s=30:90", "rules.buffer_s=0:30", "weights.wait=1:2"
    flags = *(f"--vary={item}" for item in vary), "--signalling=mb", "--samples=256", "--json"
    ran = cli("sensitivity", *files, *flags, "--workers=1")
    for row, share, swing_s in zip(ran.json["indices"], (0.8, 0.2, 0), (60, 30, 0), strict=True):
        assert row["first_order"] == approx(share, abs=0.03)
        assert row["total"] == approx(share, abs=0.03)
        assert abs(row["total"] - share) <= row["total_ci"]
        assert row["at_high"] - row["at_low"] == approx(swing_s, abs=0.01)
    again = cli("sensitivity", *files, *flags)
    assert again.json["indices"] == ran.json["indices"]
    assert "1,287 saved answers" in again.err


def test_travel_time_follows_the_weight_of_time_on_board(files):
    vary = {"weights.in_vehicle": (1, 2)}
    result = vcplan.sensitivity(*files, vary=vary, signalling="mb", of="travel-time", samples=8)
    (row,) = result.to_dict()["indices"]
    running_s = 4000 / 20 + 20 / (2 * 0.5) + 20 / (2 * 0.8)
    assert row["at_high"] - row["at_low"] == approx(1.05 * running_s / 60, abs=0.01)


def test_whole_numbers_are_drawn_evenly(files):
    result = vcplan.sensitivity(
        *files, vary={"trains.T1.units": "1:4"}, signalling="mb", samples=16
    )
    assert dict(result.table("samples")["trains.T1.units"].value_counts()) == dict.fromkeys(
        range(1, 5), 12
    )


def test_the_middle_is_the_headway_commands_figure(files):
    pair = {"leader": "simple:all", "follower": "simple:none", "signalling": "3-aspect"}
    result = vcplan.sensitivity(files[0], vary={"line_speed_kmh": (62, 82)}, samples=8, **pair)
    assert result.to_dict()["middle"] == vcplan.minimum_headway(files[0], **pair).headway_s


def test_failed_runs_are_rows_and_are_noted(files):
    vary = {"stations.B.platform_m": (180, 400), "rules.dwell_s": (30, 60)}
    result = vcplan.sensitivity(*files, vary=vary, signalling="mb", samples=16)
    samples = result.table("samples")
    assert list(samples["reason"] != "") == list(samples["stations.B.platform_m"] < 200)
    assert any("biased" in note for note in result.notes)
    assert "Sobol indices" in result.figures()


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--vary=rules.dwell_s=90:30"], "LOW:HIGH"),
        (["--vary=rules.dwell_s=30:90", "--samples=100"], "such as 128"),
        (["--vary=rules.dwell_s=30:90", "--samples=65536"], "the limit is 50,000"),
        (["--vary=rules.dwell_s=30:90", "--of=headway"], "--leader"),
        (["--vary=rules.dwell_s=30:90", "--of=cycl"], "Did you mean cycle?"),
        (["--vary=rules.dwell_s=30:90", "--variant=bass"], "Did you mean base?"),
        (["--vary=rules.holds=0:1"], "no case is valid"),
        (["--vary=stations.B.platform_m=50:210", "--samples=8"], "narrow the ranges"),
    ],
)
def test_slips_are_refused(cli, files, flags, said):
    ran = cli("sensitivity", *files, "--signalling=mb", *flags)
    assert ran.status == 2
    assert said in ran.err
