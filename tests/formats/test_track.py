import csv
import json
from pathlib import Path

import pytest
import xlsxwriter
from manual import ROOT
from pytest import approx

import vcplan
from vcplan.formats.yaml.documents import read_corridor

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
            "code,km,platform_m\n,,[cars]\nA,0,9\nB,4,9\n",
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

    files = list((ROOT / kind.replace("corridor", "corridors")).glob("*.yaml"))
    assert files
    for validator in (Draft202012Validator(cli("schema", *which).json) for which in ((), (kind,))):
        for document in map(YAML(typ="safe").load, files):
            assert validator.is_valid(document)
            assert not validator.is_valid({**document, "nmae": "x"})


UP, DOWN = "code,km\nA,0\nB,5\nC,10\n", "code,km\nA,10\nB,5\nC,0\n"


def track(folder, stations, **tables):
    for name, text in {"line": stations, **tables}.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    more = {name: folder / f"{name}.csv" for name in tables}
    result = vcplan.import_track(folder / "line.csv", folder / "c.yaml", **more)
    return read_corridor(folder / "c.yaml", []), " ".join(result.notes)


def workbook(path, **sheets):
    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return path


@pytest.mark.parametrize(
    "text",
    [
        "km,gradient (%)\n0,1.5\n5,-2\n",
        "km,gradient\n,%\n0,1.5\n5,-2\n",
        "km,gradient (‰)\n0,15\n5,-20\n",
        "km,gradient\n,‰\n0,15\n5,-20\n",
    ],
)
def test_gradients_in_per_cent_and_per_mille(tmp_path, text):
    assert [g.permille for g in track(tmp_path, UP, gradients=text)[0].gradients] == [15, -20]


@pytest.mark.parametrize("heading", ["Gradient", "Gradient (%)"])
def test_cells_shown_as_per_cent_are_refused(tmp_path, heading):
    book = workbook(
        tmp_path / "w.xlsx", Stations=STATIONS, Gradients=[("km", heading), (13, 0.015)]
    )
    with pytest.raises(vcplan.InputError, match=r"(?s)Gradients.*shown as 1.5%.*such as 15"):
        vcplan.import_track(book, tmp_path / "c.yaml")


def test_each_table_gets_the_unit_that_fits_the_line(tmp_path):
    posts = "name,chainage\nA,12+000\nB,17+000\nC,22+000\n"
    corridor, _ = track(tmp_path, posts, speeds="from,to,kmh\n14.0,16.5,60\n")
    assert [(s.from_m, s.to_m) for s in corridor.speed_limits] == [(2000, 4500)]
    for text in ("position\n10\n2000\n4000\n", "position\n0.01\n2\n4\n"):
        assert track(tmp_path, UP, signals=text)[0].signals_m == (10, 2000, 4000)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("from,to,kmh\n0,200,60\n", "both metres and kilometres"),
        ("from,to,kmh\n20000,30000,60\n", "neither metres nor kilometres"),
        ("from km,to km,kmh\n2000,3000,60\n", "no row lies on the line from km 0 to 10"),
    ],
)
def test_positions_that_do_not_fit_are_refused(tmp_path, text, words):
    with pytest.raises(vcplan.InputError, match=words):
        track(tmp_path, UP, speeds=text)


def test_rows_off_the_line_and_speeds_that_disagree_are_noted(tmp_path):
    stations = "code,km,kmh\nA,0,80\nB,10,\n"
    speeds = "from km,to km,kmh\n1,4,130\n12,14,60\n"
    notes = track(tmp_path, stations, speeds=speeds, signals="km\n-3\n2\n14\n")[1]
    assert "speeds.csv: wholly off the line from km 0 to 10: line 3." in notes
    assert "signals.csv: wholly off the line from km 0 to 10: line 2, 4." in notes
    assert "first at 1000 m (80 and 130 km/h)" in notes


@pytest.mark.parametrize("rows", ["0,6\n2,14\n8,8\n", "10,8\n8,14\n2,6\n"])
@pytest.mark.parametrize(("stations", "values"), [(UP, [6, 14, 8]), (DOWN, [8, 14, 6])])
def test_a_row_holds_until_the_row_below(tmp_path, rows, stations, values):
    speeds = "km,kmh\n" + rows.replace("\n", "0\n")
    corridor, _ = track(tmp_path, stations, speeds=speeds, gradients="km,permille\n" + rows)
    expected = list(zip((0, 2000, 8000), (2000, 8000, 10_000), values, strict=True))
    assert [(g.from_m, g.to_m, g.permille) for g in corridor.gradients] == expected
    assert [(s.from_m, s.to_m, s.kmh / 10) for s in corridor.speed_limits] == expected[::2]


def test_stations_are_not_taken_for_totals_or_remarks(tmp_path):
    names = ["Amiens", "Somme Tourbe", "Sum", "Total Refinery"]
    text = "name,km\n" + "".join(f"{name},{3 * k}\n" for k, name in enumerate(names))
    for foot in ("", "Total,9\nAll figures are rounded\n"):
        corridor, notes = track(tmp_path, text + foot)
        assert [s.name for s in corridor.stations] == names
    assert "line 6 ('Total'), 7 ('All figures are rounded')" in notes
    with pytest.raises(vcplan.InputError, match=r"line\.csv:6: this row has no position"):
        track(tmp_path, text + "Den Haag,\n")


def test_people_are_counted_in_thousands_whatever_the_decimal_mark(tmp_path):
    text = "name;km;population;lat;lon\nA;0;12.500;52.1234;5.1\nB;5.5;120.000;52.200;5.1\n"
    stations = track(tmp_path, text)[0].stations
    assert [(s.population, s.lat) for s in stations] == [(12_500, 52.1234), (120_000, 52.2)]


def test_a_sheet_that_is_not_used_says_why(tmp_path):
    book = workbook(
        tmp_path / "w.xlsx", Stations=STATIONS, Speeds=[("km", "Speed (knots)"), (13, 60)]
    )
    notes = vcplan.import_track(book, tmp_path / "c.yaml").notes
    assert "[Speeds] is not used: there is no column kmh" in " ".join(notes)
