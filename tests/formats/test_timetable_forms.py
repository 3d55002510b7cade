"""One timetable, written in the many ways of planners, is read as the same."""

import datetime
import random

import pytest
import xlsxwriter
from builders import QUICK, cycle, line, loop, random_cycle, random_line
from pytest import approx

import vcplan
from vcplan import Corridor, InputError
from vcplan.formats.tables.timetable_reader import read_timetable

NAMES = "Aston", "Brook", "Castle", "Dale"
PLACES = ({"at_m": m, "name": name} for m, name in zip((0, 3500, 7000, 11_000), NAMES, strict=True))
LINE = Corridor(**line(*PLACES, kmh=140, stock={"simple": QUICK}))
# Minutes after the first departure: a train that calls everywhere, and one that does not.
PLAN = [
    (101, "A", None, 0),
    (101, "B", 3, 4),
    (101, "C", 7, 8),
    (101, "D", 12, None),
    (103, "A", None, 10),
    (103, "D", 17, None),
]
HEAD = "train,station,arrival,departure"
DAY = datetime.datetime(2026, 3, 31)
FORMS = {
    "7:15": lambda t: f"{t.hour}:{t:%M}",
    "0715": lambda t: f"{t:%H%M}",
    "715": lambda t: str(int(f"{t:%H%M}")),
    "715.0": lambda t: str(float(f"{t:%H%M}")),
    "07.15": lambda t: f"{t:%H.%M}",
    "7.2": lambda t: f"{t.hour + t.minute / 100:g}",
    "7h15": lambda t: f"{t.hour}h{t:%M}",
    "071500": lambda t: f"{t:%H%M%S}",
    "07.15.00": lambda t: f"{t:%H.%M.%S}",
    "7:15 am": lambda t: f"{t:%I:%M} {'am' if t.hour < 12 else 'pm'}",
    "fraction": lambda t: f"{(t - DAY) / datetime.timedelta(1) % 1:.9f}",
    "serial": lambda t: f"{46112 + (t - DAY) / datetime.timedelta(1):.9f}",
    "iso": lambda t: t.isoformat(),
    "european": lambda t: f"{t:%d.%m.%Y %H:%M}",
    "american": lambda t: f"{t:%m/%d/%Y %H:%M}",
    "seconds": lambda t: f"{(t - DAY).total_seconds():.0f}",
}


@pytest.fixture
def read(tmp_path):
    def timetable(text, corridor=LINE, **more):
        (tmp_path / "t.csv").write_text(text, encoding="utf-8")
        timetable.notes = []
        return read_timetable(tmp_path / "t.csv", corridor, timetable.notes, **more)

    return timetable


def written(form, start_min, head=HEAD, plan=PLAN):
    def cell(minutes):
        later = minutes is not None and datetime.timedelta(minutes=start_min + minutes)
        return "" if minutes is None else FORMS[form](DAY + later)

    return "\n".join([head, *(f"{t},{s},{cell(a)},{cell(d)}" for t, s, a, d in plan)])


def minutes(timetable):
    """As in PLAN, for calls."""
    zero_s = timetable.trains[0].visits[0].departure_s
    return [
        (
            int(train.name),
            "ABCD"[v.station],
            (v.arrival_s - zero_s) / 60,
            (v.departure_s - zero_s) / 60,
        )
        for train in timetable.trains
        for v in train.visits
        if v.calls
    ]


CALLS = [(t, s, d if a is None else a, a if d is None else d) for t, s, a, d in PLAN]


@pytest.mark.parametrize("start_min", [2, 7 * 60 + 15, 17 * 60 + 56, 23 * 60 + 55])
@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_time_gives_the_same_trains(read, form, start_min):
    timetable = read(written(form, start_min))
    assert minutes(timetable) == CALLS
    assert timetable.trains[0].visits[0].departure_s == 60 * start_min


def test_a_guess_is_said_and_can_be_overruled(read):
    read(written("715", 1035))
    assert "read as clock times" in " ".join(read.notes)
    assert read(written("715", 1035), times="seconds").trains[0].visits[0].departure_s == 1715
    in_seconds = written("715", 1035, "train,station,arrival_s,departure_s")
    assert read(in_seconds).trains[0].visits[0].departure_s == 1715
    plural = written("715", 1035, "train,station,arrivals,departures")
    assert minutes(read(plural)) == CALLS


def test_half_minutes_and_minutes_by_their_heading(read):
    assert read(f"{HEAD}\n1,A,,07:22½\n1,D,0730½,").trains[0].visits[1].arrival_s == 27_030
    rows = "\n".join(
        f"{t},{s},{'' if a is None else a},{'' if d is None else d}" for t, s, a, d in PLAN
    )
    assert minutes(read(f"train,station,arrival (min),departure (min)\n{rows}")) == CALLS


def test_one_bad_time_is_named(read):
    with pytest.raises(InputError, match=r"t.csv:3: column departure_s: '0779' is not a time"):
        read(written("0715", 435).replace("0719", "0779"))


@pytest.mark.parametrize(
    "head",
    [
        "Trein,Station,Aankomst,Vertrek",
        "Zug,Bahnhof,Ankunft,Abfahrt",
        "Train,Gare,Arrivée,Départ",
        "Tren,Estación,Llegada,Salida",
        "Headcode,Station,arrival (hh:mm),Planned departure",
        "Treno,Stazione,Arrivo,Partenza",
    ],
)
def test_headings_in_other_languages(read, head):
    assert minutes(read(written("7:15", 435, head))) == CALLS


@pytest.mark.parametrize(
    "text",
    [
        "Station,,101,103\nAston,dep,07:15,07:25\nBrook,arr,07:18,|\n,dep,07:19,|\n"
        "Castle,arr,07:22,-\n,dep,07:23,-\nDale,arr,07:27,07:32",
        "Fahrplan 2026\nkm;Zug;;101;103\n0,0;Aston;ab;7.15;7.25\n3,5;Brook;an;7.18;\n"
        "3,5;Brook;ab;7.19;(7.27)\n7,0;Castle;an;7.22;\n;;ab;7.23;\n"
        "11,0;Dale;an;7.27;7.32\n;Nur werktags;;;",
        "Station,,km,101,103,Min\nA,dep,0,07:15,07:25,0\nB,arr,3.5,07:18,,3\n,dep,,07:19,,4\n"
        "C,arr,7,07:22,,7\n,dep,,07:23,,8\nD,arr,11,07:27,07:32,12",
        "Zug,IC,IC\nNr,101,103\nRenvois,1,\nAston dep,7h15,7h25\nBrook arr,7h18,\ndep,7h19,\n"
        "Castle arr,7h22,\nCastle dep,7h23,\nDale arr,7h27,7h32",
        ",101,103\nAston,0715,0725\nBrook,0718,\nBrook,0719,\nCastle,0722,\n,0723,\nDale,0727,0732",
        "Train,,101,102\nA,d,07:15,07:40\nB,a,07:18,07:36\n,d,07:19,07:37\nC,a,07:22,\n,d,07:23,\n"
        "D,a,07:27,07:30\nTrain,,103,\nA,d,07:25,\nD,a,07:32,",
    ],
)
def test_book_form(read, text):
    assert minutes(read(text).by_direction()[False]) == CALLS


def test_a_book_with_a_station_that_the_line_lacks_is_refused(read):
    with pytest.raises(InputError, match=r"t.csv:3: unknown station 'Brok'"):
        read("Station,101\nAston,07:15\nBrok,07:19\nDale,07:27")


@pytest.mark.parametrize("head", ["train,station,departure", "train,station,time"])
def test_a_listed_departure_is_a_call(read, head):
    timetable = read(f"{head}\n101,A,07:15\n101,B,07:19\n101,C,07:21\n101,D,07:27")
    # 3,500 m from rest to rest take 90 + 48.6 s, so the two minutes to C leave no dwell.
    assert minutes(timetable) == [
        (101, "A", 0, 0),
        (101, "B", 3.5, 4),
        (101, "C", 6, 6),
        (101, "D", 12, 12),
    ]
    assert timetable.trains[0].rounding_s == 30


def test_a_lone_time_among_dwells_is_a_passing(read):
    timetable = read(written("7:15", 435, plan=[*PLAN, (103, "B", None, 12)]))
    assert minutes(timetable) == CALLS


def test_the_times_tell_which_trains_run_the_other_way(read):
    back = [(102, "D", None, 1), (102, "A", 9, None)]
    out, returning = read(written("7:15", 1435, plan=PLAN + back)).by_direction().values()
    assert minutes(out) == CALLS
    (train,) = returning.trains
    assert (train.name, [visit.station for visit in train.visits]) == ("102", [0, 3])
    assert train.visits[-1].arrival_s - train.visits[0].departure_s == 8 * 60
    with pytest.raises(InputError, match="before it leaves"):  # a slip, not a direction
        read(written("7:15", 435, plan=[*PLAN, (105, "A", None, 30), (105, "D", 27, None)]))


@pytest.mark.parametrize(
    ("heading", "hint"), [("Gleis", False), ("staton", True), ("Train", False)]
)
def test_a_hint_is_right_or_absent(read, heading, hint):
    with pytest.raises(InputError, match="no column station") as refused:
        read(f"trip,{heading},arrival,departure\n1,X,,0")
    assert ("may be it" in str(refused.value)) == hint


def rows_of(trains, shift_s, wraps):
    def clock(time_s):
        time_s = (time_s + shift_s) % 86_400 if wraps else time_s + shift_s
        return f"{time_s // 3600:02}:{time_s // 60 % 60:02}:{time_s % 60:02}"

    return [
        {"train": train, "station": code, "arrival": clock(a), "departure": clock(d)}
        for train, visits in enumerate(trains)
        for code, a, d in visits
    ]


@pytest.mark.parametrize("seed", range(6))
def test_shifting_a_timetable_by_whole_hours_changes_no_result(seed):
    rng, trains, start_s = random.Random(seed), [], 3300
    for _ in range(4):
        leaves_s = start_s + rng.choice([30, 200, 400])
        trains.append([("A", start_s, leaves_s), ("D", leaves_s + 420, leaves_s + 450)])
        start_s = leaves_s + rng.choice([70, 150, 3000, 20_000])
    close = [*trains, [(code, a + 40, d + 40) for code, a, d in trains[0]]]

    def results(hours, wraps):
        found = vcplan.check(LINE, rows_of(close, 3600 * hours, wraps), "mb").conflicts
        pushed = vcplan.compress(LINE, rows_of(trains, 3600 * hours, wraps), "mb")
        return sorted(zip(found.leader, found.follower, strict=True)), pushed.occupancy

    expected = results(0, False)
    assert expected[0]
    for hours in (23, *rng.sample(range(1, 23), 2)):
        assert results(hours, True) == results(hours, False) == expected


def test_a_night_written_in_two_ways_is_one_night(read):
    rows = "0,A,,24:30\n0,D,24:38,\n1,A,,23:59:50\n1,D,00:07:50,\n2,A,,00:00\n2,D,00:08,"
    starts_s = [train.visits[0].departure_s for train in read(f"{HEAD}\n{rows}").trains]
    assert starts_s == [88_200, 86_390, 86_400]
    two_days = read(f"{HEAD}\n1,A,,07:00\n1,D,07:08,\n2,A,,31:00\n2,D,31:08,")
    assert two_days.trains[1].visits[0].departure_s == 31 * 3600


@pytest.mark.parametrize(("until", "count"), [("24:00", 5), ("06:00", 2), ("01:00", 1)])
def test_a_window_counts_every_train_written_within_it(until, count):
    trains = [
        [("A", s - 30, s), ("D", s + 420, s + 450)]
        for s in (600, 20_000, 37_000, 55_000, 73_000 + 9000)
    ]
    rows = rows_of(trains, 0, True)
    assert vcplan.compress(LINE, rows, "mb", from_time="00:00", to_time=until).trains == count


@pytest.mark.parametrize(
    ("form", "ends"),
    [("715", ("1000", "1020")), ("7:15", ("0959", "1019")), ("07.15", ("10.00", "10.20"))],
)
def test_a_window_is_read_as_the_timetable_is(tmp_path, form, ends):
    (tmp_path / "t.csv").write_text(written(form, 595))
    found = vcplan.compress(LINE, tmp_path / "t.csv", "mb", from_time=ends[0], to_time=ends[1])
    assert (found.trains, found.window_s) == (1, 1200)


def test_a_date_column_puts_trains_on_their_days(read):
    rows = "2026-03-03,1,A,07:00\n,1,D,07:09\n2026-03-02,2,A,07:00\n2026-03-02,2,D,07:09"
    trains = read(f"date,train,station,time\n{rows}").trains
    assert [train.visits[0].departure_s for train in trains] == [31 * 3600, 7 * 3600]


FLAT = {**QUICK, "acceleration_mps2": 1, "service_brake_mps2": 1}


@pytest.mark.parametrize(
    ("leaves", "late"), [("08:05:00", True), ("08:05:01", True), (None, False)]
)
def test_only_whole_minutes_get_half_a_minute(leaves, late):
    # Flat out, 6,000 m at 30 m/s take 230 s from rest to rest.
    times = ("08:03:25", leaves) if leaves else ("08:04", "08:05")
    rows = {
        "train": [1, 1],
        "station": ["A", "B"],
        "arrival": [None, times[0]],
        "departure": ["08:00", times[1]],
    }
    checked = vcplan.check(line(0, 6000, kmh=108, stock={"s": FLAT}), rows, "mb")
    assert checked.ok != late


def test_two_stations_can_be_passed_in_one_minute():
    times = ["08:00", "08:04", "08:04", "08:07"]
    rows = {"train": [1] * 4, "station": list("ABCD"), "arrival": times, "departure": times}
    assert vcplan.check(line(0, 6600, 7200, 12_000, kmh=108, stock={"s": FLAT}), rows, "mb").ok


@pytest.mark.parametrize("from_1904", [False, True])
def test_a_workbook_with_numeric_trains_and_times_up_to_midnight(tmp_path, from_1904):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx", {"date_1904": from_1904}) as book:
        sheet, shown = book.add_worksheet(), book.add_format({"num_format": "hh:mm"})
        sheet.write_row(0, 0, HEAD.split(","))
        for row, (train, code, *times) in enumerate(PLAN, 1):
            sheet.write_row(row, 0, [train, code])
            sheet.write_row(
                row, 2, [None if t is None else (1436 + t) / 1440 for t in times], shown
            )
    assert minutes(read_timetable(tmp_path / "t.xlsx", LINE, [])) == CALLS
    assert vcplan.compress(LINE, tmp_path / "t.xlsx", "mb").write(tmp_path / "out")


@pytest.mark.parametrize("seed", range(8))
def test_the_book_sheet_reads_back_to_the_same_plan(tmp_path, seed):
    rng = random.Random(seed)
    data = random_line(rng)
    patterns = random_cycle(rng, data)
    if seed == 0:  # names that the book itself uses
        data = line(0, loop(4000), 8000)
        data["stations"][1]["code"] = "units"
        patterns = cycle({"name": "km", "stops": "all"}, {"name": "=1+1", "stops": []})
    vcplan.study(data, patterns, signalling="vc", cycles=None).write(tmp_path)
    long, book = (
        read_timetable(tmp_path / name, Corridor(**data), [])
        for name in ("timetable.csv", "report.xlsx")
    )
    assert book.trains == long.trains
    assert book.period_s == approx(long.period_s)
