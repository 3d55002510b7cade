import errno
import html
import os
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from builders import cycle, line, save
from manual import ROOT
from pytest import approx

import vcplan
from vcplan.analyses.common.workers import Workers

SMALL = line(0, 3000, 7000, 12_000)


@pytest.fixture(scope="module")
def saal(tmp_path_factory):
    folder = tmp_path_factory.mktemp("saal")
    study = vcplan.study("saal")
    study.write(folder)
    return study, folder


def test_the_bundled_study(saal):
    study, folder = saal
    table = pd.read_csv(folder / "variants.csv")
    assert table.groupby("signalling").size().to_dict() == {
        "moving-block": 405,
        "virtual-coupling": 405,
    }
    assert {"base", *(f"thesis-{k}" for k in range(1, 6))} <= set(table.variant)
    cycles_s = table.pivot(index="variant", columns="signalling", values="cycle_s")
    assert (cycles_s["virtual-coupling"] <= cycles_s["moving-block"]).all()
    assert list(table.cycles_per_hour) == approx(list(3600 / table.cycle_s), abs=1e-4)
    assert (table.applied_cycles == table.max_cycles).all()
    assert (table.max_cycles <= table.cycles_per_hour).all()
    assert list(table.occupancy) == approx(
        list(table.applied_cycles * table.occupation_s / 3600), abs=1e-4
    )
    for level, best in study.best.iterrows():
        assert best.gtt_min <= 1.005 * table[table.signalling == level].gtt_min.min()
        assert best.closed == ""
        written = folder / f"timetable-{level}.csv"
        assert vcplan.check("saal", written, level).ok
        assert vcplan.compress("saal", written, level).occupancy == approx(best.occupancy, abs=1e-4)
        assert study.travel_times(level).gtt_min.mean() == approx(best.gtt_min, abs=0.001)


def test_the_bundled_study_compares_like_for_like(saal):
    study, folder = saal
    table = pd.read_csv(folder / "frequencies.csv").set_index(["signalling", "cycles"])
    # What a plain local search over offsets reached, from three cycles an hour up.
    for level, reached_min in (
        ("moving-block", (19.38, 19.20, 20.44, 22.64)),
        ("virtual-coupling", (19.36, 19.17, 19.19, 18.98, 21.77)),
    ):
        assert list(table.loc[level].index) == list(range(1, 3 + len(reached_min)))
        assert (table.gtt_min[level].iloc[2:] <= list(reached_min)).all()
    gtt_min = study.variants.pivot(
        index=["variant", "applied_cycles"], columns="signalling", values="gtt_min"
    ).dropna()
    assert len(gtt_min) > 200
    assert (gtt_min["virtual-coupling"] - gtt_min["moving-block"]).max() <= 0.05
    (gain,) = study.to_dict()["gains"]
    assert (gain["gain"], gain["gain_without_buffers"]) == approx((0.100, 0.044), abs=0.001)


def test_the_committed_example_is_current(saal):
    for name in ("summary.md", "variants.csv", "frequencies.csv", "timetable.csv"):
        texts = [
            (f / name).read_text(encoding="utf-8") for f in (saal[1], ROOT / "reports" / "saal")
        ]
        words, expected = (re.split(r"(\d+\.\d+)", text) for text in texts)
        assert words[::2] == expected[::2], "run: make examples"
        assert list(map(float, words[1::2])) == approx(list(map(float, expected[1::2])), abs=0.011)


def test_json_is_alone_on_stdout_and_the_default_pattern_is_stated(cli, tmp_path):
    ran = cli("study", save(tmp_path, "mine.yaml", SMALL), "--json")
    assert (ran.status, ran.json["variants"]) == (0, 9)
    assert list(ran.json["best"]) == ["moving-block", "virtual-coupling"]
    assert "default applies" in ran.err
    assert {"variants.csv", "timetable.csv", "summary.md", "report.html"} <= set(
        os.listdir("reports/mine")
    )


def test_clashing_requirements_exit_1(cli, tmp_path):
    patterns = save(tmp_path, "p.yaml", cycle("choose", require={"calls_per_station": 2}))
    ran = cli("study", save(tmp_path, "c.yaml", SMALL), patterns, "--json")
    assert (ran.status, "calls_per_station" in ran.json["clashing"]) == (1, True)


def test_too_many_combinations_are_searched_for_each_frequency(cli, tmp_path):
    path = save(tmp_path, "c.yaml", line(*range(0, 24_000, 2000)))
    ran = cli("study", path, "--signalling", "mb", "--time-limit", 8, "--out", "out")
    assert (ran.status, f"{3**10:,} combinations" in ran.err, "search" in ran.err) == (
        0,
        True,
        True,
    )
    assert "base" in set(pd.read_csv("out/variants.csv").variant)
    assert vcplan.check(path, "out/timetable.csv", "mb").ok
    assert pd.read_csv("out/frequencies.csv").cycles.min() <= 2


def test_a_plan_that_strands_passengers_is_not_recommended(tmp_path):
    ends = [{"at_m": at_m, "major": False} for at_m in (0, 6000)]
    study = vcplan.study(save(tmp_path, "c.yaml", line(ends[0], 3000, ends[1])))
    assert study.variants.unreachable_pairs.max() > 0
    assert study.variants.query("pareto").unreachable_pairs.max() == 0


def test_a_rerun_leaves_no_timetable_of_another_level(tmp_path):
    for levels in ("mb,vc", "mb"):
        vcplan.study(save(tmp_path, "c.yaml", line(0, 5000)), signalling=levels).write(tmp_path)
    assert [path.name for path in tmp_path.glob("timetable-*")] == ["timetable-moving-block.csv"]


def test_names_stay_text_everywhere(cli, tmp_path):
    bold, script = "[bold]<b>x</b>", "</script><script>alert(1)</script>"
    corridor = line(
        {"code": "=1+1", "at_m": 0},
        {"code": "01", "name": bold, "at_m": 4000},
        {"code": "東京", "at_m": 9000},
    )
    corridor["name"] = script
    patterns = cycle({"name": "@x|*y*", "stops": "choose"}, require={"calls_per_station": 1})
    path = save(tmp_path, "c.yaml", corridor)
    ran = cli("study", path, save(tmp_path, "p.yaml", patterns), "--out", "out")
    assert script in ran.out
    texts = set(os.listdir("out")) - {"report.xlsx"}  # test_report.py reads the workbook
    read = {name: Path("out", name).read_text(encoding="utf-8") for name in texts}
    assert "'@x|*y*,'=1+1," in read["timetable.csv"]
    assert ",'=1+1 01 東京," in read["variants.csv"]
    assert r"@x\|\*y\* calls at =1+1, \[bold\]&lt;b&gt;x&lt;/b&gt;" in read["summary.md"]
    assert html.escape(script) in read["report.html"]
    assert script not in read["report.html"]
    assert bold not in read["report.html"]
    assert cli("check", path, "out/timetable.csv", "--signalling", "mb").status == 0


@pytest.mark.parametrize(
    "fault", [OSError(errno.ENOSPC, "No space left on device"), KeyboardInterrupt()]
)
def test_a_failed_write_leaves_the_earlier_report_whole(tmp_path, monkeypatch, fault):
    out = tmp_path / "out"
    vcplan.study(save(tmp_path, "c.yaml", SMALL)).write(out)
    before = {path.name: path.read_bytes() for path in out.iterdir()}
    other, flushed = vcplan.study(save(tmp_path, "c.yaml", line(0, 5000))), []

    def fail_on_the_third(descriptor):
        flushed.append(descriptor)
        if len(flushed) == 3:
            raise fault

    monkeypatch.setattr(os, "fsync", fail_on_the_third)
    with pytest.raises((vcplan.InputError, KeyboardInterrupt)):
        other.write(out)
    assert {path.name: path.read_bytes() for path in out.iterdir()} == before


def test_workers_keep_the_order_and_pass_on_errors():
    seen = []
    with Workers(abs, 3) as workers:
        assert workers.map(range(-40, 0), seen.append) == list(range(40, 0, -1))
        assert workers.map([-1]) == [1]
    assert sorted(seen) == list(range(1, 41))
    with Workers(int, 2) as workers, pytest.raises(ValueError, match="invalid literal"):
        workers.map(["1", "2", "3", "x"])


def test_help_loads_no_heavy_library():
    heavy = {"numpy", "pandas", "ortools", "pydantic"}
    code = f"import sys, vcplan.cli.main; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_every_public_name_exists():
    assert all(getattr(vcplan, name).__name__ == name for name in vcplan.__all__)
