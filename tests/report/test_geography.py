"""The map's shape, scale and labels, against spherical trigonometry."""

import math
import random
from itertools import combinations, pairwise

import pytest
from pytest import approx

from vcplan.model.station import Station
from vcplan.report.figures.abbreviation import abbreviated, shared_words
from vcplan.report.figures.geography import can_be_mapped, map_layout


def stations_at(*places):
    return [
        Station(code=f"S{k}", at_m=1000 * k, lat=place and place[0], lon=place and place[1])
        for k, place in enumerate(places)
    ]


def apart_m(one, other):
    """The haversine formula."""
    lat, lon, to_lat, to_lon = map(math.radians, (*one, *other))
    across = math.cos(lat) * math.cos(to_lat) * math.sin((to_lon - lon) / 2) ** 2
    return 2 * 6_371_000 * math.asin(math.sqrt(math.sin((to_lat - lat) / 2) ** 2 + across))


@pytest.mark.parametrize("seed", range(20))
def test_any_line_is_true_to_scale_and_its_labels_are_a_row_apart(seed):
    rng = random.Random(seed)
    lat, lon, heading, places = rng.uniform(-70, 70), rng.choice([5, 179.9]), rng.uniform(0, 7), []
    for _ in range(rng.randint(2, 45)):
        places.append((lat, (lon + 180) % 360 - 180))
        heading += rng.gauss(0, 0.6)
        lat, lon = lat + 0.03 * math.sin(heading), lon + 0.05 * math.cos(heading)
    layout = map_layout(stations_at(*places), [4] * len(places), 358, 96)
    at = {int(stop.name[1:]): (stop.x, stop.y) for stop in layout.stops}
    for a, b in combinations(at, 2):
        expected_px = apart_m(places[a], places[b]) * layout.bar_px / layout.bar_m
        assert math.dist(at[a], at[b]) == approx(expected_px, rel=0.002, abs=0.03)
    assert all(b.label_y - a.label_y > 15.9 and b.y >= a.y for a, b in pairwise(layout.stops))
    assert all(0 < s.x < layout.elbow_x and 0 < s.label_y < layout.height for s in layout.stops)


@pytest.mark.parametrize(
    ("end", "north_degrees"), [((51, 5), 0), ((53, 5), 0), ((52, 6), 90), ((52, 4), -90)]
)
def test_the_arrow_points_north_and_the_map_is_no_mirror_image(end, north_degrees):
    layout = map_layout(stations_at(end, (52, 5), (52.01, 5), (52, 5.01))[::-1], [1] * 4, 358, 96)
    assert layout.north_degrees == approx(north_degrees, abs=2)
    at = {stop.name: complex(stop.x, stop.y) for stop in layout.stops}
    for name, bearing in (("S2", 0), ("S3", 90)):
        step = at[name] - at["S1"]
        clockwise = math.degrees(math.atan2(step.real, -step.imag)) - layout.north_degrees
        assert (clockwise - bearing + 180) % 360 - 180 == approx(0, abs=1)


def test_a_map_takes_two_places_and_dashes_past_stations_without_one():
    assert not can_be_mapped(stations_at((52, 5), None, None))
    assert not can_be_mapped(stations_at((52, 5), (52, 5)))
    assert can_be_mapped(stations := stations_at((52, 5), None, (52.1, 5), (52.2, 5), None))
    assert [own.skips for own in map_layout(stations, [0] * 5, 358, 96).stretches] == [True, False]


def test_abbreviations_keep_what_tells_stations_apart():
    names = ["Bath Spa Station", "Wimborne North Station", "Wimborne West Station", "Ely Station"]
    short = [abbreviated(name, 11, shared_words(names)) for name in names]
    assert short == ["Bath Spa", "Wimb. North", "Wimbo. West", "Ely Station"]
