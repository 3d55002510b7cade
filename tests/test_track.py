import csv
import json
from pathlib import Path

import pytest
import xlsxwriter
from pytest import approx

import vcplan
from vcplan.formats.documents import read_corridor

STATIONS = [
    ("Code", "Name", "km", "Platform (m)"),
    ("01", "Zürich", 12.5, 340),
    ("NO", "Brook", 16.25, 300),
    ("C", "Castle", 24.0, 340),
]
SPEEDS = [("From km", "To km", "Speed"), (12.5, 15, 80), (15, 24, 140)]
SIGNALS = [("Signal", "km"), ("S1", 12.51), ("S2", 16.26)]


def as_csv(rows, delimiter=",", comma=False):
    def cell(value):
        return str(value).replace(".", ",") if comma and isinstance(value, float) else str(value)

    return "".join(delimiter.join(map(cell, row)) + "\n" for row in rows)


def from_tables(folder, stations, speeds=None, signals=None):
    folder.mkdir(exist_ok=True)
    given = {
        "line": stations,
        "speeds": speeds or as_csv(SPEEDS),
        "signals": signals or as_csv(SIGNALS),
    }
    for name, text in given.items():
        (folder / f"{name}.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
    out = folder / "c.yaml"
    vcplan.import_track(
        folder / "line.csv", out, speeds=folder / "speeds.csv", signals=folder / "signals.csv"
    )
    return read_corridor(out, [])


@pytest.fixture
def clean(tmp_path):
    return from_tables(tmp_path / "clean", as_csv(STATIONS))


def test_railtoolkit_running_times(tmp_path, data):
    folder, out = data / "railtoolkit", tmp_path / "c.yaml"
    with (folder / "expected.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 9
    for row in rows:
        vcplan.import_track(
            folder / "paths" / f"{row['path']}.yaml",
            out,
            stock=folder / "trains" / f"{row['train']}.yaml",
        )
        assert vcplan.running_times(out).running_s == approx(
            float(row["running_time_s"]), rel=0.007
        ), row


@pytest.mark.parametrize(
    ("train", "expected_n"), [("freight", 35_851), ("local", 3613), ("longdistance", 24_371)]
)
def test_railtoolkit_resistance_at_20_mps(tmp_path, data, train, expected_n):
    folder, out = data / "railtoolkit", tmp_path / "c.yaml"
    vcplan.import_track(
        folder / "paths" / "const.yaml", out, stock=folder / "trains" / f"{train}.yaml"
    )
    (drag,) = (stock.resistance for stock in read_corridor(out, []).stock.values())
    assert drag.a_n + 20 * drag.b_n_per_mps + 400 * drag.c_n_per_mps2 == approx(expected_n, abs=1)


@pytest.mark.parametrize(
    ("name", "stops"),
    [("00_reference", 4), ("CH_Stadelhofen_Altstetten", 4), ("CH_StGallen_Wil", 2)],
)
def test_ttobench_tracks(cli, data, name, stops):
    file = data / "ttobench" / f"{name}.json"
    assert cli("import", "track", file, "--out", "c.yaml", "--json").json["stations"] == stops
    corridor, source = read_corridor("c.yaml", []), json.loads(file.read_text())
    for at_m, permille in source["gradients"]["values"]:
        assert sum(g.permille for g in corridor.gradients if g.from_m <= at_m < g.to_m) == permille
    for at_m, kmh in source["speed limits"]["values"]:
        assert (
            min(
                [
                    corridor.line_speed_kmh,
                    *(s.kmh for s in corridor.speed_limits if s.from_m <= at_m < s.to_m),
                ]
            )
            == kmh
        )
    assert cli("runtime", "c.yaml").status == 0


def test_tables_give_the_corridor(clean):
    assert [(s.code, s.name, s.at_m, s.platform_m) for s in clean.stations] == [
        ("01", "Zürich", 0, 340),
        ("NO", "Brook", 3750, 300),
        ("C", "Castle", 11_500, 340),
    ]
    assert (clean.line_speed_kmh, clean.signals_m) == (140, (10, 3760))
    assert [(s.from_m, s.to_m, s.kmh) for s in clean.speed_limits] == [(0, 2500, 80)]


def test_falling_posts_give_the_same_as_rising_ones(tmp_path, clean):
    def falling(rows, *columns):
        return as_csv(
            [
                rows[0],
                *(
                    [round(100 - v, 3) if k in columns else v for k, v in enumerate(r)]
                    for r in rows[1:]
                ),
            ]
        )

    assert (
        from_tables(tmp_path, falling(STATIONS, 2), falling(SPEEDS, 0, 1), falling(SIGNALS, 1))
        == clean
    )


@pytest.mark.parametrize(
    "text",
    [
        as_csv(STATIONS).encode("utf-8-sig"),
        as_csv(STATIONS, "\t").encode("utf-16"),
        as_csv(STATIONS, ";", comma=True).replace("\n", "\r\n").encode("cp1252"),
        "sep=;\n" + as_csv(STATIONS, " ; "),
        as_csv([[str(cell).upper() for cell in STATIONS[0]], *STATIONS[1:]]),
        "Stations of the line\n\n"
        + as_csv(STATIONS).replace("\n", "\n,,,\n")
        + "Total,,11.5,980\nSource: the survey\n",
        as_csv([("Code", "Name", "Position", "Platform"), ("", "", "[km]", "[m]"), *STATIONS[1:]]),
        as_csv(STATIONS)
        .replace("12.5", "12+500")
        .replace("16.25", "16+250")
        .replace("24.0", "24+000"),
        as_csv(STATIONS, ";")
        .replace("12.5", "12,500")
        .replace("16.25", "16,250")
        .replace("24.0", "24,000"),
    ],
    ids=range(9),
)
def test_a_table_as_people_save_it(tmp_path, clean, text):
    assert from_tables(tmp_path, text) == clean


def test_a_workbook_with_a_sheet_for_each_table(tmp_path, clean):
    with xlsxwriter.Workbook(tmp_path / "line.xlsx") as book:
        for name, rows in (("Signals", SIGNALS), ("Stations", STATIONS), ("Limits", SPEEDS)):
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number + 2, 1, row)
    vcplan.import_track(tmp_path / "line.xlsx", tmp_path / "c.yaml")
    assert read_corridor(tmp_path / "c.yaml", []) == clean


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("code;at_m\nA;0\nB;3.750\n", r"line.csv:3: .*could mean 3750 or 3.7500"),
        ("code,km\nA,1\nB,5\nC,3\n", "line.csv:4: C is not past B"),
        ("code,position\nA,0\nB,50\nC,4000\n", "metres or kilometres"),
        (
            "code,km,platform_m\n,,[ft]\nA,0,9\nB,4,9\n",
            "line.csv:2: column platform_m cannot be in",
        ),
        ("code,km\nA,0\nB,n/a\n", "line.csv:3: .*not a number"),
    ],
)
def test_what_is_unclear_is_said(tmp_path, text, words):
    with pytest.raises(vcplan.InputError, match=words):
        from_tables(tmp_path, text)


def test_starter_files_run_and_are_never_overwritten(cli):
    files = cli("new", "my line", "--json").json["files"]
    assert cli("study", *files, "--json").json["corridor"] == "my line"
    Path(files[0]).write_text("edited")
    assert (cli("new", "my line").status, Path(files[0]).read_text()) == (2, "edited")


@pytest.mark.parametrize("kind", ["corridor", "patterns"])
def test_the_schema_accepts_the_bundled_files_and_refuses_a_typo(cli, kind):
    from jsonschema import Draft202012Validator
    from ruamel.yaml import YAML

    files = list(
        (Path(__file__).parent.parent / kind.replace("corridor", "corridors")).glob("*.yaml")
    )
    assert files
    for validator in (Draft202012Validator(cli("schema", *which).json) for which in ((), (kind,))):
        for document in map(YAML(typ="safe").load, files):
            assert validator.is_valid(document)
            assert not validator.is_valid({**document, "nmae": "x"})
