"""Tables and stopping patterns fit the terminal, and lose nothing on the way."""

import io
import random
import re

import pytest
from rich.cells import cell_len
from rich.console import Console

from vcplan.report.blocks import LineMap, Paragraph, StopPatterns, TextTable, TrainLine
from vcplan.report.markdown import as_markdown
from vcplan.report.terminal import show


def printed(*blocks, width=80, encoding="utf-8", terminal=False):
    out = io.TextIOWrapper(io.BytesIO(), encoding=encoding)
    show(Console(file=out, width=width, force_terminal=terminal, color_system=None), blocks)
    out.seek(0)
    return out.read().splitlines()


def trains_past(stations, rng):
    return [TrainLine(name, "".join(rng.choices("o-", k=stations))) for name in ("RE1", "東京")]


def drawn(lines, name):
    return "".join(found[1] for line in lines if (found := re.search(rf"{name} +([●─]+)", line)))


@pytest.mark.parametrize("width", [50, 80, 200])
@pytest.mark.parametrize(("stations", "levels"), [(8, 2), (40, 2), (40, 9), (100, 9)])
def test_a_table_fits_and_keeps_every_stop_and_number(stations, levels, width):
    rng = random.Random(stations)
    patterns = [trains_past(stations, rng) for _ in range(3)]
    numbers = [[f"{100 * row + k}.5" for k in range(4 * levels)] for row in range(1, 4)]
    rows = [[f"v{k}", StopPatterns(own), *numbers[k]] for k, own in enumerate(patterns)]
    head = ["Variant", "Stops", *["Trains an hour"] * (4 * levels)]
    lines = printed(TextTable(head, rows, 2), width=width)
    assert max(map(cell_len, lines)) <= width
    for k, own in enumerate(numbers):
        assert re.findall(r"\d+\.5", " ".join(x for x in lines if x.startswith(f"v{k}"))) == own
    for k, name in enumerate(("RE1", "東京")):
        marks = "".join(own[k].marks for own in patterns)
        assert drawn(lines, name) == marks.replace("o", "●").replace("-", "─")


def test_a_wide_terminal_has_the_stops_beside_the_numbers():
    cell = StopPatterns([TrainLine("A", "o" * 70), TrainLine("B", "o" * 70)])
    table = TextTable(["Variant", "Stops", "GTT"], [["v1", cell, "18.5"]], 2)
    assert f"v1       A {'●' * 70}   18.5" in printed(table, width=120)
    assert printed(table, width=80)[-4:-1] == [
        "v1       18.5",
        f"  A {'●' * 70}",
        f"  B {'●' * 70}",
    ]


@pytest.mark.parametrize("seed", range(10))
def test_text_wraps_between_words_and_none_is_lost(seed):
    rng = random.Random(seed)
    texts, count = rng.randint(1, 4), rng.randint(0, 12)
    words = (f"w{k}" + "x" * rng.randint(0, 12) for k in range(10_000))

    def cell(most):
        return " ".join(next(words) for _ in range(rng.randint(1, most)))

    rows = [[cell(9) for _ in range(texts)] + [cell(1) for _ in range(count)] for _ in range(4)]
    head = [cell(3) for _ in rows[0]]
    lines = printed(TextTable(head, rows, texts))
    assert max(map(len, lines)) <= 80
    assert {word for row in (head, *rows) for own in row for word in own.split()} <= set(
        " ".join(lines).split()
    )


def test_a_map_has_each_stop_under_its_name_and_a_plain_form():
    trains = [TrainLine("IC", "o-o"), TrainLine("Short", " oo")]
    block = LineMap("Stops", ["Ede", "Arnhem", "Zevenaar"], ["Ed", "Ah", "Zv"], trains)
    assert printed(block, encoding="ascii")[2:5] == [
        "      Ede  Arnhem  Zevenaar",
        "IC    o------------o",
        "Short      o-------o",
    ]
    assert printed(block, width=20)[2:4] == ["      Ed  Ah  Zv", "IC    ●───────●"]


@pytest.mark.parametrize("stations", [20, 40, 100])
def test_a_long_map_numbers_its_stations(stations):
    names = [f"Llanfairpwllgwyngyll {chr(65 + k % 26)}" for k in range(stations)]
    marks = "".join("o" if k == 14 else "-" for k in range(stations))
    lines = printed(LineMap("Stops", names, names, [TrainLine("IC", marks)]))
    assert max(map(len, lines)) <= 80
    ruler, train = lines[2:4]
    assert ruler[train.index("●") :].startswith("15")
    assert f"15 {names[14]}," in " ".join(lines)


def test_sentences_wrap_on_a_terminal_and_not_in_a_file():
    text = " ".join(["a few words"] * 20)
    assert printed(Paragraph(text)) == [text]
    lines = printed(Paragraph(text), terminal=True)
    assert (" ".join(lines), max(map(len, lines)) <= 80) == (text, True)


def test_markdown_has_the_trains_one_under_another():
    cell = StopPatterns([TrainLine("a|b", "o-o"), TrainLine("c", " oo")])
    assert r"| `●─●` a\|b<br>`·●●` c |" in as_markdown([TextTable(["Stops"], [[cell]])])
