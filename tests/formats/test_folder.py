"""Users' files are safe, and a folder always holds one whole set."""

import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from builders import cycle, line, save

from vcplan import InputError
from vcplan.formats.folder import LEDGER, write_files


def held(folder):
    return {p.name: p.read_bytes() for p in Path(folder).iterdir() if not p.name.startswith(".")}


@pytest.fixture
def study(cli, tmp_path):
    files = save(tmp_path, "c.yaml", line(0, 5000)), save(tmp_path, "p.yaml", cycle("all"))
    return lambda *more: cli("study", *files, "--signalling", "mb", "--out", ".", *more)


def test_a_study_into_the_folder_of_its_inputs_loses_nothing(study):
    own = {
        "timetable.csv": "mine",
        "timetable-norms.csv": "mine too",
        "loads.csv": "o,d,trips\nA,B,9",
    }
    for name, text in own.items():
        Path(name).write_text(text)
    ran = study("--demand", "loads.csv")
    assert "timetable.csv as timetable.csv.1.bak" in ran.err
    assert Path("timetable.csv.1.bak").read_text() == "mine"
    assert Path("loads.csv.1.bak").read_text() == own["loads.csv"]
    assert Path("timetable-norms.csv").read_text() == "mine too"

    assert "kept" not in study().err  # its own files go without a word, its loads too
    assert not Path("loads.csv").exists()
    Path("timetable.csv").write_text("edited")
    study()
    assert Path("timetable.csv.2.bak").read_text() == "edited"
    assert len(list(Path().glob("*.bak"))) == 3


def test_a_folder_without_a_ledger_keeps_working(study):
    Path("demand.csv").write_text("o,d,trips\nA,B,9")
    study("--demand", "demand.csv")
    Path(LEDGER).unlink()
    loads = Path("loads.csv").read_text()
    assert study().status == 0
    assert not Path("loads.csv").exists()  # it would pass for part of the new report
    assert Path("loads.csv.1.bak").read_text() == loads


def test_a_link_is_kept_and_what_it_points_at_is_untouched(tmp_path):
    (tmp_path / "real").write_text("mine")
    (tmp_path / "a.csv").symlink_to(tmp_path / "real")
    write_files(tmp_path, {"a.csv": "new"}, [])
    assert held(tmp_path) == {"real": b"mine", "a.csv.1.bak": b"mine", "a.csv": b"new"}


@pytest.mark.parametrize("failing", range(8))
@pytest.mark.parametrize("error", [PermissionError(13, "in use"), KeyboardInterrupt()])
def test_a_failure_at_any_move_leaves_the_old_set(tmp_path, monkeypatch, failing, error):
    write_files(tmp_path, {"a.csv": "old", "b.xlsx": "old", "c.csv": "old"}, [])
    (tmp_path / "a.csv").write_text("edited")
    before, moves, replace = held(tmp_path), [], os.replace

    def refusing(source, target):
        moves.append({Path(source).name, Path(target).name})
        if len(moves) == failing + 1:
            raise error
        replace(source, target)

    monkeypatch.setattr(os, "replace", refusing)
    with pytest.raises((InputError, KeyboardInterrupt)) as raised:
        write_files(tmp_path, dict.fromkeys(("a.csv", "b.xlsx", "d.csv"), "new"), [], ["c.csv"])
    assert held(tmp_path) == before
    assert not list(tmp_path.glob("*.tmp"))
    if isinstance(error, OSError):
        assert Path(raised.value.place).name in moves[failing]


def test_runs_at_the_same_time_leave_one_whole_set(tmp_path):
    def run(number):
        write_files(tmp_path, {f"{k}.csv": str(number) for k in range(6)}, [])

    with ThreadPoolExecutor(4) as threads:
        list(threads.map(run, range(8)))
    assert len(held(tmp_path)) == 6
    assert len(set(held(tmp_path).values())) == 1
