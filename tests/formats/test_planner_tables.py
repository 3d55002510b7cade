"""Station, speed and demand tables as planners keep them."""

import pytest
import xlsxwriter
from builders import line, save
from pytest import approx

import vcplan
from vcplan import Corridor, InputError
from vcplan.formats.tables.demand import DemandOptions, read_demand

LINE = Corridor(**line(0, 4000, 9000))


@pytest.fixture
def imported(tmp_path):
    def corridor(text, **tables):
        for name, own in {"stations": text, **tables}.items():
            (tmp_path / f"{name}.csv").write_text(own, encoding="utf-8")
        more = {name: tmp_path / f"{name}.csv" for name in tables}
        corridor.notes = vcplan.import_track(
            tmp_path / "stations.csv", tmp_path / "c.yaml", **more
        ).notes
        return Corridor.load(tmp_path / "c.yaml")

    return corridor


@pytest.mark.parametrize(
    ("text", "at_m"),
    [
        ("name;km\nA;12,5+43\nB;16,0+12", 3469),
        ("name,miles\nA,0\nB,2.5", 4023.36),
        ("name,distance (miles)\nA,1\nB,3.5", 4023.36),
        ("name,miles,chains\nA,10,40\nB,13,0", 4023.36),
        ("name,mileage\nA,10m 40ch\nB,13m 00ch", 4023.36),
        ("name,position\nA,0 km\nB,3500 m", 3500),
        ("name,position\n,miles\nA,0\nB,2.5", 4023.36),
        ("Betriebsstelle;km\nA;0,0\nB;3,5", 3500),
        ("Gare;PK\nA;0,0\nB;3,5", 3500),
        ("Stazione;Progressiva (km)\nA;0,0\nB;3,5", 3500),
    ],
)
def test_positions(imported, text, at_m):
    assert imported(text).stations[1].at_m == approx(at_m)


@pytest.mark.parametrize(
    ("heading", "cell", "key", "value"),
    [
        ("dwell (min)", "0.5", "dwell_s", 30),
        ("Haltezeit in Minuten", "2", "dwell_s", 120),
        ("dwell", "2 min", "dwell_s", 120),
        ("dwell", "45", "dwell_s", 45),
        ("dwell_s", "5", "dwell_s", 5),
        ("platform (yd)", "300", "platform_m", 274.32),
        ("Perronlengte", "340", "platform_m", 340),
        ("platform", "2", "platform_m", None),
        ("platform", "4b", "platform_m", None),
    ],
)
def test_figures(imported, heading, cell, key, value):
    station = imported(f"name,km,{heading}\nA,0,{cell}\nB,4,{cell}").stations[1]
    assert getattr(station, key) == approx(value)
    assert (value is None) == ("no length in metres" in " ".join(imported.notes))


def test_a_dwell_of_one_without_a_unit_is_refused(imported):
    with pytest.raises(InputError, match=r"stations.csv:2: a dwell of 1 has no unit"):
        imported("name,km,dwell\nA,0,1\nB,4,0.5")


@pytest.mark.parametrize(
    "speeds",
    [
        "from km,to km,mph\n0,4,50",
        "von km;bis km;Geschwindigkeit\n0;4;80,4672",
        "km,speed\n0,50 mph",
    ],
)
def test_speeds(imported, speeds):
    assert imported("name,km\nA,0\nB,4", speeds=speeds).line_speed_kmh == approx(80.4672)


def test_beside_miles_nothing_is_taken_for_kilometres(imported):
    stations = "name,miles\nA,0\nB,18"
    speeds = "from miles,from chains,to miles,to chains,mph\n0,0,4,40,50\n4,40,18,0,125"
    assert imported(stations, speeds=speeds).speed_limits[0].to_m == approx(4.5 * 1609.344)
    for speeds in ("from,to,mph\n0,18,50", "from miles,to miles,speed\n0,18,50"):
        with pytest.raises(InputError, match="no unit"):
            imported(stations, speeds=speeds)


def test_a_unit_of_another_kind_is_refused(imported):
    with pytest.raises(InputError, match="another kind"):
        imported("name,km,dwell\nA,0,3 km\nB,4,")


@pytest.mark.parametrize(
    "text",
    [
        "Herkomst;Bestemming;Reizigers\nA;C;7",
        "Von;Nach;Fahrgäste\nA;C;7",
        "Origine;Destination;Voyageurs\nA;C;7",
        "Origen;Destino;Viajeros\nA;C;7",
        "Origine;Destinazione;Passeggeri\nA;C;7",
        "nach/von;A;C\nA;-;1\nC;7;-",
        "van/naar;A;C\nA;-;7\nC;1;-",
        "Destino \\ Origen;A;C\nA;-;1\nC;7;-",
        "à/de;A;C\nA;-;1\nC;7;-",
    ],
)
def test_demand_in_other_languages(tmp_path, text):
    (tmp_path / "d.csv").write_text(text, encoding="utf-8")
    trips = read_demand(tmp_path / "d.csv", LINE, DemandOptions(), [], None)
    assert trips[0, 2] == trips.sum() == 7


def workbook(path, rows, hidden=()):
    with xlsxwriter.Workbook(path) as book:
        for name, own in {"old": hidden, "new": rows}.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(own):
                sheet.write_row(number, 0, row)
                if "#N/A" in row:
                    sheet.write_formula(number, row.index("#N/A"), "=NA()", None, "#N/A")
        sheet.activate()
        book.get_worksheet_by_name("old").hide()
    return path


@pytest.mark.parametrize(
    "rows",
    [
        [["origin", "destination", "trips"], ["A", "B", 4], ["A", "C", "#N/A"]],
        [["", "A", "C"], ["C", 4, 0], ["A", 0, "#N/A"]],
    ],
)
def test_an_error_cell_is_refused_by_its_address(tmp_path, rows):
    (tmp_path / "d.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    for path in (workbook(tmp_path / "d.xlsx", rows), tmp_path / "d.csv"):
        with pytest.raises(InputError, match="cell C3 holds the error #N/A"):
            read_demand(path, LINE, DemandOptions(), [], None)


def test_a_hidden_sheet_is_read_only_if_asked_for(tmp_path):
    head = ["origin", "destination", "trips"]
    path = workbook(tmp_path / "d.xlsx", [head, ["A", "B", 100]], [head, ["A", "B", 1]])
    assert read_demand(path, LINE, DemandOptions(), [], None).sum() == 100
    assert read_demand(path, LINE, DemandOptions(sheet="old"), [], None).sum() == 1


def test_a_path_of_2024_and_a_vehicle_on_its_own(tmp_path):
    sections = [
        {"position": 0, "speed": 120, "resistance": 0},
        {"position": 4000, "resistance": 5},
        {"position": 6000, "speed": 80},
        {"position": 9000, "speed": 80},
    ]
    paths = {
        "schema_version": "2024.07",
        "paths": [{"id": "p", "characteristic_sections": sections}],
    }
    unit = {"id": "emu", "vehicle_type": "multiple unit", "length": 70, "mass": 120}
    fleet = {
        "schema_version": "2022.05",
        "vehicles": [unit | {"tractive_effort": [[0, 9e4], [160, 5e4]]}],
    }
    schema = {"schema": "https://railtoolkit.org/schema/running-path.json"}
    files = save(tmp_path, "p.yaml", schema | paths), save(tmp_path, "s.yaml", fleet)
    vcplan.import_track(files[0], tmp_path / "c.yaml", stock=files[1])
    corridor = Corridor.load(tmp_path / "c.yaml")
    assert [(s.from_m, s.to_m, s.kmh) for s in corridor.speed_limits] == [(6000, 9000, 80)]
    assert (corridor.gradients[0].from_m, corridor.gradients[-1].to_m) == (4000, 9000)
    assert corridor.stock["emu"].length_m == 70
