"""A study can be built, changed and saved without writing a file by hand."""

import pickle
import random

import pandas as pd
import pytest
from builders import SIMPLE, cycle, line, random_cycle, random_line, save

import vcplan
from vcplan import Corridor, InputError, Patterns, Rules, Station, Stock, Train
from vcplan.formats.yaml.documents import bundled, patterns_for, read_corridor

LINE, TRAINS = line(0, 3000, 7000), cycle("all", {"stops": "all", "from": "B"}, dwell_s=45)
ROWS = [
    {"train": "T", "station": "A", "arrival_s": 0, "departure_s": 60},
    {"train": "T", "station": "B", "arrival_s": 260, "departure_s": 320},
    {"train": "T", "station": "C", "arrival_s": 570.5, "departure_s": 630},
]


def built():
    stations = [Station(code=code, at_m=m) for code, m in (("A", 0), ("B", 3000), ("C", 7000))]
    corridor = Corridor(
        name="Test line", line_speed_kmh=72, stations=stations, stock={"simple": Stock(**SIMPLE)}
    )
    first = Train(name="T1", stock="simple", stops="all")
    trains = [first, first.replace(name="T2", origin="B")]
    return corridor, Patterns(
        trains=trains, require={"calls_per_station": 0}, rules=Rules(dwell_s=45)
    )


JOBS = {
    "study": lambda c, p, t: vcplan.study(c, p),
    "optimise": lambda c, p, t: vcplan.optimise(c, p, signalling="mb"),
    "bottlenecks": lambda c, p, t: vcplan.bottlenecks(c, p, signalling="mb"),
    "delays": lambda c, p, t: vcplan.delays(c, p, signalling="mb", hours=100),
    "sweep": lambda c, p, t: vcplan.sweep(c, p, vary={"rules.buffer_s": [0, 20]}, signalling="mb"),
    "sensitivity": lambda c, p, t: vcplan.sensitivity(
        c, p, vary={"line_speed_kmh": (60, 90)}, signalling="mb", leader="simple:all", samples=16
    ),
    "running_times": lambda c, p, t: vcplan.running_times(c),
    "minimum_headway": lambda c, p, t: vcplan.minimum_headway(c, "simple:all", "simple:all", "mb"),
    "check": lambda c, p, t: vcplan.check(c, t, "mb"),
    "compress": lambda c, p, t: vcplan.compress(c, t, "mb"),
    "export_sumo": lambda c, p, t: vcplan.export_sumo(c, t, "sumo"),
    "export_gtfs": lambda c, p, t: vcplan.export_gtfs(c, t, "feed.zip"),
}


@pytest.mark.parametrize("job", JOBS)
def test_objects_and_dicts_give_what_files_give(tmp_path, monkeypatch, job):
    monkeypatch.chdir(tmp_path)
    table = tmp_path / "times.csv"
    table.write_text("\n".join(",".join(map(str, r)) for r in [ROWS[0], *map(dict.values, ROWS)]))
    files = save(tmp_path, "line.yaml", LINE), save(tmp_path, "trains.yaml", TRAINS), table
    columns = {name: [row[name] for row in ROWS] for name in ROWS[0]}
    expected = JOBS[job](*files).to_dict()
    result = JOBS[job](*built(), ROWS)
    assert result.to_dict() == expected
    for name in expected.keys() & {name for name in dir(result) if name[0] != "_"} - {
        "variants",
        "best",
    }:
        field = getattr(result, name)  # it tells what the JSON tells
        if hasattr(field, "columns"):
            assert len(field) == len(expected[name])
        elif isinstance(field, str | int | float):
            assert field == expected[name]
    assert JOBS[job](LINE, TRAINS, columns).to_dict() == expected


def test_a_network_and_a_station_come_as_dicts():
    sections = [{"name": "only", "running_s": 60, "headway_s": 120}]
    lines = [{"name": "L", "routes": [{"sections": ["only"]}]}]
    # One train at a time, and the next a headway after it has left: 3600 / (60 + 120).
    assert vcplan.network({"name": "N", "sections": sections, "lines": lines}).trains == 20
    rows = [{"line": "L", "interval_min": 10, "occupation_min": 10, "route": 1}]
    assert vcplan.station(rows).to_dict()["accepted"] == 0.5  # Erlang's 1 / (1 + load)


@pytest.mark.parametrize(("kind", "folder"), [(Corridor, "corridors"), (Patterns, "patterns")])
def test_the_bundled_files_survive_saving(tmp_path, kind, folder):
    for name in bundled(folder):
        document = kind.load(name)
        assert (
            kind.load(document.save(tmp_path / f"{name}.yaml")).model_dump()
            == document.model_dump()
        )


@pytest.mark.parametrize("seed", range(10))
def test_every_number_and_name_survives_saving(tmp_path, seed):
    rng = random.Random(seed)
    data = random_line(rng)
    name = ["null", "a: b # c", "1e3", "x,\xa0y", 'Zürich "HB"', "~", "- [", "*a", "%", "yes"][seed]
    patterns = Patterns(**random_cycle(rng, data), weights={}, variants={name: {"T1": []}})
    for document in (Corridor(**data).replace(name=name), patterns):
        assert (
            type(document).load(document.save(tmp_path / "x.yaml")).model_dump()
            == document.model_dump()
        )


def test_saving_keeps_the_file_that_was_there(tmp_path):
    (tmp_path / "line.yaml").write_text("# mine")
    built()[0].save(tmp_path / "line.yaml")
    assert (tmp_path / "line.yaml.1.bak").read_text() == "# mine"


def test_a_copy_changes_and_the_original_stays():
    corridor = Corridor.load("saal")
    slower = corridor.replace(line_speed_kmh=100)
    assert (corridor.line_speed_kmh, slower.line_speed_kmh) == (140, 100)
    assert slower.stations == corridor.stations
    notes = []
    assert patterns_for(read_corridor(slower, []), None, notes) == Patterns.load("saal")
    assert "bundled ones called saal" in notes[0]


def test_a_dict_that_was_changed_inside_an_object_counts():
    corridor = built()[0]
    before_s = vcplan.minimum_headway(corridor, "simple:none", "simple:none", "mb").headway_s
    corridor.signalling["mb"] = {"setup_s": 12}
    after_s = vcplan.minimum_headway(corridor, "simple:none", "simple:none", "mb").headway_s
    assert after_s == pytest.approx(before_s + 10, abs=0.002)  # both are rounded


def test_overrides_are_equal_only_if_they_override_the_same():
    assert vcplan.Parameters() != vcplan.Parameters(setup_s=2) == vcplan.Parameters(setup_s=2)


def test_pandas_types_will_do():
    frame = pd.DataFrame(ROWS)
    expected = vcplan.compress(LINE, frame, "mb").occupation_s
    for column in ("arrival_s", "departure_s"):
        frame[column] = pd.to_timedelta(frame[column], unit="s")
    assert vcplan.compress(LINE, frame, "mb").occupation_s == expected
    assert len(vcplan.study(*built(), signalling=pd.Series(["mb", "vc"])).best) == 2


def test_a_study_can_come_back_from_another_process(tmp_path):
    for result in (vcplan.study(*built()), vcplan.optimise(*built(), signalling="mb")):
        copy = pickle.loads(pickle.dumps(result))
        assert copy.to_dict() == result.to_dict()
        assert copy.write(tmp_path)


def test_the_report_holds_what_was_built_as_a_file(tmp_path):
    vcplan.study(*built(), signalling="mb").write(tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "{code: B, at_m: 3000}" in page
    assert "vcplan study CORRIDOR PATTERNS" in page


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Station(code="A", at_m="far"), r"Station.at_m: at_m is 'far'"),
        (lambda: Station(code="A", at_n=0), "Did you mean at_m"),
        (lambda: Stock(length_m=100), "Stock.max_kmh: max_kmh is missing"),
        (lambda: Rules().replace(dwell_s=-1), "must be at least 0"),
        (lambda: Corridor(**line(0, 5000, 4000)), r"Corridor.stations\[2\].at_m: station C"),
        (lambda: setattr(Rules(), "dwell_s", 1), r"replace\(dwell_s="),
        (lambda: Train(name="T", stock="s", stops="all", origin="A", **{"from": "B"}), "same key"),
        (lambda: vcplan.study(LINE, cycle(["A", "X"])), r"Patterns.trains\[0\].stops"),
        (lambda: vcplan.study(*built()[::-1]), "got a Patterns where a Corridor"),
        (lambda: vcplan.study(None), "got a NoneType"),
        (lambda: vcplan.check(LINE, {"train": "T"}, "mb"), "not lists of one length"),
        (lambda: vcplan.check(LINE, [], "mb"), "no rows"),
        (lambda: vcplan.station([{"line": "L", "route": [1, 2]}]), "a cell holds"),
        (lambda: vcplan.station(pd.DataFrame([{"line": "L", "route": [1, 2]}])), "a cell holds"),
        (lambda: vcplan.running_times(LINE, Stock(**SIMPLE)), "Give its name"),
        (lambda: vcplan.running_times(LINE, tracks=["a"]), "tracks: "),
        (lambda: vcplan.sweep(LINE, vary=[1]), "vary: "),
        (lambda: vcplan.import_track(pd.DataFrame(), "x.yaml"), "reads files only"),
    ],
)
def test_bad_values_say_where_they_are(make, words):
    with pytest.raises(InputError, match=words):
        make()
