"""Route conflicts at a station, against brute force, queueing theory and Janssen (2022)."""

import itertools
import math
import random
import re
import shlex
from pathlib import Path

import pandas as pd
import pytest
from manual import ROOT, follow
from published import DOC
from published_station import ACCEPTED, BUSY, shares, table

import vcplan
from vcplan.analyses.station import exact, routing
from vcplan.analyses.station.dispatch import dispatch

PAGE = ROOT / "docs" / "station.md"
COLUMNS = ["line", "interval_min", "occupation_min", "route", "alternatives", "arrival_min"]
HEAD = "line,interval_min,occupation_min,route"
FOUR = [
    ("A", 15, 2, "1 2 3"),
    ("B", 20, 1, "1 4 7 8"),
    ("C", 20, 1.5, "6 7 5 3"),
    ("D", 15, 1, "6 7 8"),
]


def station(rows, **options):
    return vcplan.station(pd.DataFrame(rows, columns=COLUMNS[: len(rows[0])]), **options)


def brute_force(rows):
    """The states, and for each line the chances that it is busy and that its route is free."""
    weights, routes = {}, [row[3].split() for row in rows]
    for size in range(len(rows) + 1):
        for state in itertools.combinations(range(len(rows)), size):
            held = [element for k in state for element in routes[k]]
            if len(held) == len(set(held)):
                weights[state, frozenset(held)] = math.prod(rows[k][2] / rows[k][1] for k in state)
    total = sum(weights.values())
    busy = [sum(w for (s, _), w in weights.items() if k in s) / total for k in range(len(rows))]
    free = [sum(w for (_, h), w in weights.items() if h.isdisjoint(r)) / total for r in routes]
    return len(weights), busy, free


def random_rows(seed, lines, alternatives=0):
    chance = random.Random(seed)
    elements = range(chance.randint(4, 2 * lines + 3))

    def route():
        return " ".join(map(str, chance.sample(elements, chance.randint(1, 3))))

    return [
        (
            f"L{k}",
            chance.randint(10, 60),
            chance.randint(1, 12),
            route(),
            "|".join(route() for _ in range(alternatives)),
        )
        for k in range(lines)
    ]


def test_the_four_line_station():
    result = station(FOUR)
    assert result.states == 6
    assert list(result.table("lines").busy.round(3)) == [0.107, 0.037, 0.056, 0.057]
    assert list(result.table("lines").accepted.round(2)) == [0.80, 0.75, 0.75, 0.85]


def test_amersfoort(cli):
    found = cli("station", "amersfoort", "--json").json
    assert found["states"] == 1414
    assert [line["accepted"] for line in found["lines"]] == pytest.approx(
        shares(ACCEPTED), abs=0.02
    )
    assert [line["busy"] for line in found["lines"]] == pytest.approx(shares(BUSY), abs=0.007)


def test_the_page_runs_and_its_figures_are_current(cli):
    assert follow(PAGE, cli) > 0
    text, result = DOC.read_text(encoding="utf-8"), vcplan.station("amersfoort")
    assert table(result) in text, "run: make examples"
    for column, published in (("accepted", ACCEPTED), ("busy", BUSY)):
        assert (
            f"at most {(result.table('lines')[column] - shares(published)).abs().max():.3f}" in text
        )
    accepted = vcplan.station("arnhem").table("lines").accepted
    assert f"{accepted.min():.2f} to {accepted.max():.2f}" in text


@pytest.mark.parametrize("sweep", [False, True])
@pytest.mark.parametrize("seed", range(15))
def test_random_layouts_equal_brute_force(seed, sweep, monkeypatch):
    monkeypatch.setattr(
        "vcplan.analyses.station.run.sums_for", lambda lines: exact.Sums(lines, sweep)
    )
    rows = random_rows(seed, 1 + seed % 11)
    (states, busy, free), result = brute_force(rows), station(rows)
    assert result.states == states
    assert list(result.table("lines").busy) == pytest.approx(busy)
    assert list(result.table("lines").accepted) == pytest.approx(free)


def test_the_longest_chain_has_fibonacci_states():
    states, before = 2, 1
    for _ in range(299):
        states, before = states + before, states
    assert station([(f"L{k}", 1, 500, f"{k} {k + 1}") for k in range(300)]).states == states


def test_one_element_is_erlangs_loss_system():
    # Load 0.2 + 0.3 on one server: 0.5 / 1.5 is blocked, and as much of the load is lost.
    element = station([("A", 10, 2, "x"), ("B", 20, 6, "x")]).table("elements").iloc[0]
    assert (element.load, element.blocking, element.lost_use) == pytest.approx((0.5, 1 / 3, 1 / 3))


@pytest.mark.parametrize("distribution", ["exponential", "fixed", "uniform", "pareto"])
def test_the_simulation_agrees_whatever_the_distribution(distribution):
    result = vcplan.station("amersfoort", occupation_distribution=distribution)
    errors = []
    for name, key in (("lines", "busy"), ("lines", "accepted"), ("elements", "blocking")):
        table = result.table(name)
        errors += list(
            (table[key] - table[f"simulated_{key}"]).abs() / table[f"simulated_{key}_ci"]
        )
    assert max(errors) < 2
    assert sum(error <= 1 for error in errors) > 0.8 * len(errors)


@pytest.mark.parametrize(("distribution", "delay_s"), [("fixed", 90), ("exponential", 180)])
def test_waiting_follows_pollaczek_khinchine(distribution, delay_s):
    # Load 0.5 and 180 s: M/D/1 waits 0.5 * 180 / (2 * 0.5), and M/M/1 twice that.
    rows = [("A", 12, 3, "x a"), ("B", 12, 3, "x b")]
    found = station(rows, wait=True, occupation_distribution=distribution, hours=5000).to_dict()[
        "simulation"
    ]
    assert abs(found["delay_s"] - delay_s) < 1.5 * found["delay_ci_s"] < 0.15 * delay_s
    assert found["accepted"] == pytest.approx(0.5, abs=0.015)
    assert found["settles"]


def test_queues_that_grow_are_named():
    # No element has a load above 0.8, but only one of the first three can run at a time.
    rows = [("A", 10, 4, "x y"), ("B", 10, 4, "y z"), ("C", 10, 4, "z x"), ("D", 10, 4, "w")]
    result = station(rows, wait=True)
    assert list(result.table("lines").settles) == [False, False, False, True]
    assert "do not settle for A, B and C" in str(result)
    assert not station([("A", 10, 10, "x")], wait=True).table("lines").settles[0]


def test_a_timetable_by_hand():
    # A holds x from 0 to 4. B is due at 3, waits a minute and leaves at 6, just as C is due.
    rows = [("A", 10, 4, "x", "", 0), ("B", 10, 2, "x", "", 3), ("C", 10, 4, "x", "", 6)]
    options = {"scheduled": True, "entry_share": 0, "hours": 100}
    lines = station(rows, wait=True, **options).table("lines")
    assert (list(lines.delay_s), lines.settles.all()) == ([0, 60, 0], True)
    lines = station(rows, **options).table("lines")
    assert (list(lines.simulated_accepted), list(lines.simulated_busy)) == (
        [1, 0, 1],
        [0.4, 0, 0.4],
    )


def test_late_trains_block_the_next():
    # With half of all trains 2 min late, B is blocked if A is late and B is not.
    rows = [("A", 20, 4, "x", "", 0), ("B", 20, 4, "x", "", 5)]
    result = station(
        rows, scheduled=True, entry_share=0.5, entry_mean_s=120, entry_distribution="fixed"
    )
    assert list(result.table("lines").simulated_accepted) == pytest.approx([1, 0.75], abs=0.02)


@pytest.mark.parametrize("seed", range(10))
def test_a_train_waits_exactly_while_its_route_is_held(seed):
    chance, routes = random.Random(seed), [tuple(row[3].split()) for row in random_rows(seed, 5)]
    line_of, lasts_s = chance.choices(range(5), k=40), chance.choices(range(1, 9), k=40)
    due_s = sorted(chance.choices(range(100), k=40))
    start_s = dispatch(routes, line_of, due_s, lasts_s, wait=True).start_s
    for k in range(40):
        rivals = [j for j in range(40) if j != k and {*routes[line_of[j]]} & {*routes[line_of[k]]}]
        for now_s in range(due_s[k], start_s[k] + lasts_s[k]):
            held = any(start_s[j] <= now_s < start_s[j] + lasts_s[j] for j in rivals)
            assert held == (now_s < start_s[k])


def test_the_seed_and_the_printed_command_repeat_a_run(cli):
    first = cli("station", "arnhem", "--scheduled", "--hours", 100, "--seed", 4, "--json").json
    summary = Path("reports/arnhem/station/summary.md").read_text(encoding="utf-8")
    assert cli(*shlex.split(re.search("vcplan (station .*)", summary)[1]), "--json").json == first
    assert (
        cli("station", "arnhem", "--scheduled", "--hours", 100, "--json").json["lines"]
        != first["lines"]
    )


@pytest.mark.parametrize("seed", range(6))
def test_the_best_routes_equal_brute_force(seed, monkeypatch):
    rows = random_rows(seed, 5, alternatives=2)
    best = 0
    for routes in itertools.product(*([row[3], *row[4].split("|")] for row in rows)):
        free = brute_force([(*row[:3], route) for row, route in zip(rows, routes, strict=True)])[2]
        best = max(best, sum(share / row[1] for share, row in zip(free, rows, strict=True)))
    best /= sum(1 / row[1] for row in rows)
    result = station(rows)
    found = result.to_dict()["routing"]
    assert (found["status"], found["accepted"]) == ("optimal", pytest.approx(best))
    assert vcplan.station(result.table("best_routes")).to_dict()["accepted"] == pytest.approx(best)
    monkeypatch.setattr(routing, "MAX_LISTED", 0)
    assert station(rows).to_dict()["routing"]["accepted"] == pytest.approx(best)


def test_a_search_that_is_not_complete_says_so():
    rows = random_rows(0, 14, alternatives=2)
    for limit_s, words in ((1e-9, "reached --time-limit"), (60, "local search")):
        result = station(rows, time_limit_s=limit_s)
        found = result.to_dict()
        assert (found["routing"]["status"], words in str(result)) == ("feasible", True)
        assert found["routing"]["accepted"] >= found["accepted"]


def test_an_entangled_layout_is_estimated(monkeypatch):
    monkeypatch.setattr(exact, "MAX_SUMS", 0)
    rows = random_rows(1, 10)
    result = station(rows, wait=True)
    assert (result.states, result.to_dict()["exact"]) == (None, False)
    assert "too entangled" in result.notes[-1]
    assert list(result.table("lines").accepted) == pytest.approx(brute_force(rows)[2], abs=0.03)


@pytest.mark.parametrize(
    "text",
    [
        "Line;Interval (min);Occupation (min);Route\nA;15;1,5;1, 2\nB;20;1;2, 3",
        "name,trains per hour,occupation_s,route\nA,4,90,1-2\nB,3,60,2-3",
        "line,interval,occupation,route\n,min,s,\nA,15,90,1 -> 2\nB,20,60,2 -> 3",
        f"{HEAD}\nA,0:15:00,0:01:30,1 2 2\nB,20,1,2 3",
    ],
)
def test_other_ways_to_write_a_table(text, tmp_path):
    (path := tmp_path / "s.csv").write_text(text, encoding="utf-8")
    plain = station([("A", 15, 1.5, "1 2"), ("B", 20, 1, "2 3")])
    assert vcplan.station(path).table("lines").equals(plain.table("lines"))


@pytest.mark.parametrize(
    ("row", "flags", "words"),
    [
        ("B,0,1,x", "", "s.csv:3: column interval_min: 0 is out of range"),
        ("B,10,,x", "", "s.csv:3: column occupation_min: the cell is empty"),
        ("B,10,1:30,x", "", "s.csv:3: column occupation_min: 1:30 could be hours or minutes"),
        ("B,ten,1,x", "", "s.csv:3: column interval_min: 'ten' is not a number"),
        ("B,10,1,", "", "s.csv:3: B has no route"),
        ("B,10,1,2005-03-01", "", "s.csv:3: column route: 2005-03-01 looks like"),
        ('B,10,1,"West, Track 1"', "", "s.csv:3: column route: 'Track 1' could be one element"),
        (",10,1,x", "", "s.csv:3: the line has no name"),
        ("A,10,1,y", "", "s.csv:3: A is also the name in row 2"),
        ("", "--scheduled", "s.csv:2: A has no arrival_min"),
        ("", "--entry-mean 30", "Add --scheduled"),
        ("", "--occupation-distribution fixd", "Did you mean fixed?"),
        ("B,0.1,1,x", "--hours 1000000", "Lower --hours"),
    ],
)
def test_bad_input(cli, row, flags, words):
    Path("s.csv").write_text(f"{HEAD}\nA,10,1,x\n{row}", encoding="utf-8")
    ran = cli("station", "s.csv", *flags.split())
    assert (ran.status, words in ran.err) == (2, True), ran.err


def test_likely_slips_are_noted():
    rows = [("A", 30.3, 40, "W1 2", "", 0), ("B", 58.82, 1, "w01 2-3", "", 5)]
    notes = " ".join(station(rows, scheduled=True, hours=100).notes)
    for words in ("longer than its interval", "W1 and w01", "2-3 counts as one", "drift"):
        assert words in notes


def test_the_input_is_never_overwritten(cli):
    Path("lines.csv").write_text(text := f"{HEAD}\nA,10,1,x", encoding="utf-8")
    assert cli("station", "lines.csv", "--out", ".").status == 2
    assert Path("lines.csv").read_text(encoding="utf-8") == text


def test_names_stay_text(cli):
    names = ["=1+1", "<b>x</b>", "01", "NO", "Zürich"]
    rows = "".join(f"\n{name},30,2,{name} x,{name}" for name in names)
    Path("s.csv").write_text(f"{HEAD},alternatives{rows}", encoding="utf-8")
    ran = cli("station", "s.csv", "--hours", 100, "--out", "out")
    assert all(name in ran.out for name in names)
    assert "<b>x</b>" not in Path("out/report.html").read_text(encoding="utf-8")
    assert "\n=1+1" not in Path("out/lines.csv").read_text(encoding="utf-8")
    again = cli("station", "out/best_routes.csv", "--json").json["lines"]
    assert [line["line"] for line in again] == names
    for figure in vcplan.station("s.csv").figures().values():
        assert "&lt;b&gt;x&lt;/b&gt;" in figure.layout.yaxis.ticktext
