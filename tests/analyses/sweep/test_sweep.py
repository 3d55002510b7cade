"""Sweeps, against fresh studies of the changed files and against closed forms."""

import csv
import json
import random
import subprocess
import sys
from importlib.util import find_spec

import pytest
from builders import cycle, line, loop, random_cycle, random_line, save, seeds
from pytest import approx

import vcplan
from vcplan.analyses.what_if import cases
from vcplan.analyses.what_if.varying import Varying
from vcplan.running.runner import Runner

LINE = line(0, {"at_m": 3000, "code": "St.B", "platform_m": 300}, loop(7000, 60), 10_000, kmh=120)
TRAINS = cycle("choose", "choose", require={"calls_per_station": 1})


@pytest.fixture
def files(tmp_path):
    return save(tmp_path, "line.yaml", LINE), save(tmp_path, "trains.yaml", TRAINS)


def rows_of(*files, **more):
    return vcplan.sweep(*files, **{"workers": 1, **more}).to_dict()["rows"]


def test_dwell_and_buffer_add_to_the_cycle_of_one_stopping_train(cli, tmp_path):
    files = save(tmp_path, "l.yaml", line(0, 4000, 8000)), save(tmp_path, "p.yaml", cycle("all"))
    grid = "--vary", "rules.dwell_s=30:90:30", "--vary", "rules.buffer_s=0,20"
    assert cli("sweep", *files, *grid, "--signalling", "mb", "--json").json["cases"] == 6
    with open("reports/l/sweep/sweep.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    rests_s = [
        float(r["cycle_s"]) - int(r["rules.dwell_s"]) - int(r["rules.buffer_s"]) for r in rows
    ]
    assert rests_s == approx([rests_s[0]] * 6, abs=0.01)
    with open("reports/l/sweep/changes.csv", newline="") as file:
        steps = [step for step in csv.DictReader(file) if step["key"] == "rules.dwell_s"]
    assert [(step["from"], step["to"]) for step in steps] == [("30", "60")] * 2 + [("60", "90")] * 2
    assert all(int(s["applied_cycles_before"]) > int(s["applied_cycles_after"]) for s in steps)


@pytest.mark.parametrize("seed", seeds(range(3), range(3, 6)))
def test_reuse_gives_what_a_fresh_study_gives(tmp_path, seed):
    rng = random.Random(seed)
    corridor = random_line(rng, 4)
    patterns = random_cycle(rng, corridor, 2)
    patterns["trains"][0] = {"name": "T1", "stock": "unit", "stops": "choose"}
    level = ("vc", "mb", "4-aspect", "norms", "vc", "etcs-l2")[seed]
    own = "headway_s" if level == "norms" else "release_s"
    key, values = [
        ("stations.*.platform_m", [250, 500]),
        ("stock.unit.service_brake_mps2", [0.5, 0.8]),
        ("rules.supplement", [0, 0.1]),
        ("signalling.norms.stop_penalty_s", [30, 90]),
        ("trains.T1.units", [1, 2]),
        ("rules.holds", ["none", "all"]),
    ][seed]
    vary = {"rules.dwell_s": [20, 70], f"signalling.{level}.{own}": [1, 9], key: values}
    files = save(tmp_path, "l.yaml", corridor), save(tmp_path, "p.yaml", patterns)
    for row in rows_of(*files, vary=vary, signalling=level):
        patterns["rules"]["dwell_s"] = row["rules.dwell_s"]
        corridor["signalling"] = {level: {own: row[f"signalling.{level}.{own}"]}}
        homes = (
            corridor["stations"],
            [corridor["stock"]["unit"]],
            [patterns["rules"]],
            [corridor["signalling"][level]],
            patterns["trains"][:1],
            [patterns["rules"]],
        )
        for home in homes[seed]:
            home[key.split(".")[-1]] = row[key]
        changed = save(tmp_path, "l2.yaml", corridor), save(tmp_path, "p2.yaml", patterns)
        (best,) = vcplan.study(*changed, signalling=level).to_dict()["best"].values()
        for column in best.keys() - {"variant", "pareto", "recommended"}:
            assert row[column] == best[column]


def test_a_change_of_dwell_works_out_no_leg_again(files, monkeypatch):
    legs, moving = [], Runner._moving
    monkeypatch.setattr(Runner, "_moving", lambda *given: legs.append(1) or moving(*given))
    rows_of(*files, vary={"rules.dwell_s": [60]}, signalling="mb")
    once = len(legs)
    rows_of(
        *files, vary={"rules.dwell_s": [30, 60, 90], "rules.buffer_s": [0, 30]}, signalling="mb"
    )
    assert len(legs) == 2 * once > 0


def test_keys_reach_list_items_defaults_and_codes_with_dots(files):
    from builders import models

    values = {
        "stations.St.B.platform_m": 250,
        "stations.C.tracks.loop.entry_kmh": 40,
        "stations.A.tracks.main.exit_kmh": 50,
        "stations.C.exit_switch_m.2": 7300,
        "signalling.vc.reaction_s": 3,
        "trains.*.cruise_kmh": 90,
        "weights.wait": 2,
    }
    corridor, patterns = Varying(*models(LINE, TRAINS), list(values)).with_values(values)
    a, b, c, _ = corridor.stations
    assert (b.platform_m, c.tracks[1].entry_kmh, a.tracks[0].exit_kmh) == (250, 40, 50)
    assert c.exit_switch_m == (7200, 7300)
    coupled = corridor.parameters("virtual-coupling")
    assert (coupled.reaction_s, coupled.setup_s) == (3, 0)  # its other defaults stay its own
    assert [train.cruise_kmh for train in patterns.trains] == [90, 90]
    assert patterns.weights.wait == 2


def test_a_failed_case_is_a_row_and_the_rest_go_on(files):
    rows = rows_of(*files, vary={"stations.St.B.platform_m": "-1,100,300"}, signalling="mb")
    assert [row["status"] for row in rows] == ["failed", "failed", "optimal"]
    assert "must be more than 0" in rows[0]["reason"]
    assert "200 m long" in rows[1]["reason"]
    assert list(rows[0]) == list(rows[2])


def test_a_rerun_carries_on_unless_the_inputs_changed(files, tmp_path, monkeypatch):
    asked, ask = [], cases.BestVariant.__call__

    def counted(question, case):
        if len(asked) == 2 and stop:
            raise KeyboardInterrupt
        asked.append(case.patterns.rules.dwell_s)
        return ask(question, case)

    job = {"vary": {"rules.dwell_s": [30, 40, 50]}, "signalling": "mb"}
    whole = rows_of(*files, **job)
    monkeypatch.setattr(cases.BestVariant, "__call__", counted)
    stop = True
    with pytest.raises(KeyboardInterrupt):
        rows_of(*files, **job, resume=tmp_path)
    stop, saved = False, tmp_path / "cases.jsonl"
    saved.write_bytes(saved.read_bytes()[:-20])  # as a kill in mid-write leaves it
    assert rows_of(*files, **job, resume=tmp_path) == whole
    assert rows_of(*files, **job, resume=tmp_path) == whole
    assert asked == [30, 40, 40, 50]
    save(tmp_path, "line.yaml", {**LINE, "line_speed_kmh": 100})
    assert rows_of(*files, **job, resume=tmp_path) != whole
    assert asked[4:] == [30, 40, 50]


@pytest.mark.parametrize(
    ("vary", "said"),
    [
        (["rules.dwel_s=1"], "Did you mean dwell_s?"),
        (["buffer_s=1"], "Did you mean rules.buffer_s?"),
        (["stations.Z.platform_m=1"], "no key 'Z'"),
        (["stations.A=1"], "holds several values"),
        (["rules.dwell_s.x=1"], "has no parts"),
        (["signalling.mb.block_m=1"], "no key 'block_m'"),
        (["rules.dwell_s=long,short"], "Give a number"),
        (["rules.supplement=0,05,0,07"], "listed twice"),
        (["rules.dwell_s=30:90"], "LOW:HIGH:STEP"),
        (["rules.dwell_s="], "no values"),
        (["rules.dwell_s"], "KEY=VALUES"),
        (["stations.*.dwell_s=1", "stations.A.dwell_s=2"], "sets it too"),
        (["rules.dwell_s=1:200:1", "rules.buffer_s=1:200:1"], "40,000 cases"),
    ],
)
def test_slips_are_refused_before_any_work(cli, files, tmp_path, vary, said):
    ran = cli("sweep", *files, *(f"--vary={item}" for item in vary))
    assert ran.status == 2
    assert said in ran.err
    assert not (tmp_path / "reports").exists()


def test_a_key_without_effect_is_pointed_out(files):
    result = vcplan.sweep(*files, vary={"signalling.vc.reaction_s": [1, 5]}, signalling="mb")
    assert any("changes no figure" in note for note in result.notes)


@pytest.mark.parametrize(
    ("job", "extra"), [(["sweep", "--cluster=x"], "cluster"), (["sensitivity"], "sensitivity")]
)
def test_a_missing_extra_gives_its_command(cli, files, monkeypatch, job, extra):
    monkeypatch.setattr("vcplan.model.errors.find_spec", lambda _: None)
    ran = cli(*job, *files, "--vary=rules.dwell_s=30,60", "--signalling=mb")
    assert ran.status == 2
    assert f"pip install 'vcplan[{extra}]'" in ran.err


def test_two_processes_give_the_same_rows(files):
    vary = {"rules.dwell_s": "20:90:10"}
    assert rows_of(*files, vary=vary, workers=2) == rows_of(*files, vary=vary)


@pytest.mark.slow
def test_a_cluster_gives_the_same_rows_though_a_worker_is_killed(files, tmp_path):
    assert find_spec("distributed"), "the test extra holds it"
    from distributed import Client, LocalCluster

    vary, killed = {"line_speed_kmh": "80:150:5", "rules.dwell_s": [30, 60]}, []
    with LocalCluster(
        n_workers=0, host="127.0.0.1", scheduler_port=0, dashboard_address=None, protocol="tcp"
    ) as scheduler:
        address = scheduler.scheduler_address
        start = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--no-nanny"]
        start += ["--no-dashboard", "--host=127.0.0.1", "--nthreads=2"]
        workers = [subprocess.Popen(start, cwd=tmp_path) for _ in range(2)]

        def kill_one(done, _):
            if done >= 4 and not killed:
                workers[0].kill()
                killed.append(done)

        try:
            with Client(address) as client:
                client.wait_for_workers(2, timeout=120)
            rows = rows_of(*files, vary=vary, cluster=address, progress=kill_one)
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert killed[0] < len(rows) / 2
    assert json.dumps(rows) == json.dumps(rows_of(*files, vary=vary))
