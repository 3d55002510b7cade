"""Variants in words."""

import random
import re

import pytest
from builders import cycle, line, models

from vcplan.analyses.study.description import described
from vcplan.model.service import services_of


def told(stations, trains, stops, name="S{}"):
    places = [{"at_m": 2000 * k, "name": name.format(k)} for k in range(stations)]
    named = [own | {"name": chr(ord("A") + k)} for k, own in enumerate(trains)]
    corridor, patterns = models(line(*places), cycle(*named))
    return described(corridor, services_of(corridor, patterns), tuple(map(tuple, stops)))


CHOOSE, ALL = {"stops": "choose"}, range(10)


def but(*skipped):
    return [k for k in ALL if k not in skipped]


@pytest.mark.parametrize(
    ("stops", "words"),
    [
        ((ALL, ALL), "A and B stop everywhere"),
        ((but(1), ALL), "A skips S1; B stops everywhere"),
        ((but(1, 4), but(2)), "A skips S1 and S4; B skips S2"),
        (([0, 5, 9], ALL), "A stops only at S0, S5 and S9; B stops everywhere"),
        ((but(2, 3, 4, 5), ALL), "A skips all from S2 to S5; B stops everywhere"),
        ((but(1, 3, 5, 7), ALL), "A skips 4 stations; B stops everywhere"),
        ((but(1, 3), but(3)), "A skips S1; B stops everywhere else; no train stops at S3"),
    ],
)
def test_a_description_says_who_skips_what(stops, words):
    assert told(10, [CHOOSE] * 2, stops) == words


def test_trains_with_fixed_stops_are_told_of_only_if_none_chooses():
    fixed = {"stops": "all"}
    assert told(10, [fixed, CHOOSE], (ALL, but(4))) == "B skips S4"
    assert told(10, [fixed], (ALL,)) == "A stops everywhere"


@pytest.mark.parametrize("seed", range(12))
def test_a_description_is_short_and_its_counts_are_true(seed):
    rng = random.Random(seed)
    trains = rng.choice([1, 2, 4, 12])
    stops = [[0, *sorted(rng.sample(range(1, 39), rng.randint(0, 38))), 39] for _ in range(trains)]
    text = told(40, [CHOOSE] * trains, stops, "Llanfairpwllgwyngyll Parkway {}")
    served = set().union(*stops)
    assert len(text) <= 130
    assert ("no train stops" in text) == (len(served) < 40)
    for name, count in re.findall(r"\b([A-Z]) skips? (\d+) station", text):
        assert int(count) == len(served) - len(stops[ord(name) - ord("A")])
