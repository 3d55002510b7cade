import numpy as np
import pytest
from builders import SIMPLE, cycle, line, path_of, save
from pytest import approx

import vcplan
from vcplan.formats.tables.demand import DemandOptions, read_demand
from vcplan.formats.yaml.documents import read_corridor
from vcplan.model.corridor import Corridor
from vcplan.model.patterns import Rules, Weights
from vcplan.scoring.journeys import Journeys
from vcplan.scoring.loads import loads

LINE = line(
    {"at_m": 0, "name": "Aston"},
    {"code": "01", "at_m": 6000},
    {"at_m": 12_000, "name": "Église Street"},
)
TRIPS = [[0, 10.5, 1200], [0, 0, 30], [0, 0, 0]]


def demand(tmp_path, text, **options):
    (tmp_path / "d.csv").write_text(text, encoding="utf-8")
    notes = []
    trips = read_demand(
        tmp_path / "d.csv", Corridor.model_validate(LINE), DemandOptions(**options), notes, None
    )
    return trips.tolist(), " ".join(notes)


@pytest.mark.parametrize(
    "text",
    [
        "origin,destination,trips\nA,01,10.5\nA,C,1000\nA,C,200\n01,C,30\n",
        "From;To;Passengers\naston;1;10,5\nASTON;eglise st.;1.200\n1;C;30\nTotal;;1240,5\n",
        ",A,01,C\nA,,10.5,1200\n01,,,30\nC,,,\n",
        "Weekday trips\nfrom \\ to;C;1;Aston;Total\nA;1 "
        "200;10,5;-;1210,5\n01;30;-;0;30\nTotal;1230;10,5;0;1240,5\n",
        "to/from,A,01,C\nA,0,0,0\n01,10.5,0,0\nC,1200,30,0\n",
    ],
    ids=range(5),
)
def test_the_same_demand_in_every_form(tmp_path, text):
    assert demand(tmp_path, text)[0] == TRIPS


def test_what_is_left_out_is_counted_by_reason(tmp_path):
    notes = demand(tmp_path, ",A,C,Z\nA,1,20,300\nC,4000,0,0\nZ,0,0,0\n")[1]
    for words in (
        "rows are read as origins",
        "Of 4,321.0 trips, 20.0 are used",
        "1.0 within one station",
        "300.0 to or from",
        "4,000.0 in the other direction",
        "no station: Z",
        "without any demand: 01",
    ):
        assert words in notes


def test_rows_and_aliases_can_be_given(tmp_path):
    (tmp_path / "a.csv").write_text("theirs,ours\nXA,Aston\nXC,C\n")
    trips = demand(
        tmp_path, ",XA,XC\nXA,0,1\nXC,7,0\n", aliases=tmp_path / "a.csv", rows="destinations"
    )[0]
    assert trips[0][2] == 7


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("origin,destination,trips\nA,C,-1\n", "d.csv:2: the demand is -1"),
        ("origin,destination,trips\nX,Y,5\n", "No station matches X, Y"),
        (",A,C\nA,0,many\nC,0,0\n", "d.csv:2: 'many' is not a number"),
        (",A,C\nA,0,1\nC,0,0\n,A,C\nA,0,2\n", "d.csv:4: a second matrix"),
        ("a,b\nc,d\n", "neither a matrix"),
    ],
)
def test_bad_demand(tmp_path, text, words):
    with pytest.raises(vcplan.InputError, match=words):
        demand(tmp_path, text)


def test_demand_weights_the_mean_and_the_optimisers_choice(tmp_path):
    corridor = save(
        tmp_path, "c.yaml", line(0, 3000, 6000, 9000, stock={"simple": {**SIMPLE, "seats": 50}})
    )
    patterns = save(tmp_path, "p.yaml", cycle("choose", "choose", require={"calls_per_station": 1}))
    chosen = []
    for pair in ("B,C", "A,D"):
        (file := tmp_path / "d.csv").write_text(f"from,to,trips\n{pair},600\n")
        best = vcplan.optimise(corridor, patterns, signalling="mb", cycles=2, demand=file)
        times = best.travel_times().set_index(["origin", "destination"]).gtt_min
        assert best.best.gtt_min.item() == times[tuple(pair.split(","))]
        chosen.append(sorted(len(train["stops"]) for train in best.to_dict()["trains"]))
        first = best.loads()[best.loads()["from"] == pair[0]]
        assert (first.passengers.sum(), first.load_factor.sum()) == approx((300, 6), abs=0.2)
    assert chosen[0] == [4, 4] != chosen[1]


def loads_of(data, trips, *trains):
    corridor = Corridor.model_validate(data)
    paths = [path_of(corridor, stops, start_s=start_s) for stops, start_s in trains]
    matrix = np.zeros((4, 4))
    for pair, count in trips.items():
        matrix[tuple(map("ABCD".index, pair))] = count
    found = loads(Journeys.of(paths, 1200, Rules(), Weights()), matrix)
    return {
        (call.train, "ABCD"[call.station]): round(load, 6) for call, load in found.items() if load
    }


def test_loads_follow_the_journeys():
    four = line(0, 6000, 12_000, 18_000)
    # A third of an hour's passengers come each period, and each train gets those since the last.
    assert loads_of(four, {"AB": 300}, ("all", 0), ("all", 300)) == {(0, "A"): 75, (1, "A"): 25}
    assert loads_of(four, {"AD": 300}, ("A,B", 0), ("B,D", 300)) == {(0, "A"): 100, (1, "B"): 100}
    assert loads_of(four, {"BC": 300}, ("A,B,D", 0), ("A,C,D", 600)) == {(0, "B"): 100}
    assert loads_of(line(0, 5000, 6000, 12_000), {"BD": 300}, ("A,C,D", 0)) == {(0, "C"): 100}


def test_bart_with_its_ridership_workbook(cli, data):
    cli(
        "import",
        "gtfs",
        data / "gtfs" / "bart-2018.zip",
        "--route",
        "01",
        "--direction",
        1,
        "--date",
        "2018-05-30",
        "--out",
        "b",
    )
    book, aliases = (
        data / "bart-demand" / name for name in ("Ridership_201806.xlsx", "Station_Names.csv")
    )
    notes, corridor = [], read_corridor("b/corridor.yaml", [])
    trips = read_demand(book, corridor, DemandOptions(aliases), notes, None)
    for words in (
        "rows are read as destinations",
        "Of 420,286.4 trips",
        "without any demand: PCTR, ANTC.",
    ):
        assert words in " ".join(notes)
    from python_calamine import CalamineWorkbook

    rows = CalamineWorkbook.from_path(str(book)).get_sheet_by_index(0).to_python()
    exits = next(row for row in rows if row[0] == 12)
    assert trips[corridor.index("EMBR"), corridor.index("12TH")] == approx(
        exits[rows[1].index("EM")]
    )
    ran = cli(
        "optimise",
        "b/corridor.yaml",
        "b/patterns.yaml",
        "--signalling",
        "mb",
        "--time-limit",
        3,
        "--demand",
        book,
        "--aliases",
        aliases,
        "--demand-hours",
        10,
    )
    assert (ran.status, "fullest train" in ran.out) == (0, True)


@pytest.mark.parametrize(
    ("head", "trips"),
    [
        ("Passengers travelling to work 2019\n,A,C\n", 100),
        ("Trips to work,A,C\n", 100),
        (",Destination,\n,A,C\n", 100),
        (",Origin,\n,A,C\n", 5),
        ("From station ->,A,C\n", 5),
        ("Exit stations,Entry stations->\n,A,C\n", 5),
    ],
)
def test_labels_turn_a_matrix_round_and_titles_do_not(tmp_path, head, trips):
    assert demand(tmp_path, head + "A,0,100\nC,5,0\n")[0][0][2] == trips


def test_labels_that_disagree_are_refused(tmp_path):
    with pytest.raises(vcplan.InputError, match="Say which with --rows"):
        demand(tmp_path, ",Origin,\nfrom/to,A,C\nA,0,100\nC,5,0\n")


@pytest.mark.parametrize("codes", [("A", "C"), ("XA", "XC")])
def test_a_matrix_with_both_codes_and_names(tmp_path, codes):
    text = ",,{0},{1}\n,,Aston,Eglise St\n{0},Aston,0,100\n{1},Eglise St,5,0\n".format(*codes)
    assert demand(tmp_path, text)[0][0] == [0, 0, 100]


def test_totals_and_unused_options_are_named(tmp_path):
    assert "column 'Other'" in demand(tmp_path, ",A,C,Other\nA,0,100,100\nC,5,0,5\n")[1]
    notes = demand(tmp_path, "from,to,trips\nA,C,5\n", rows="destinations", sheet="May")[1]
    assert "--rows is not used" in notes
    assert "--sheet is not used" in notes
