"""The schematic of random layouts: trains keep to rails, and share them only where they must."""

import random
from itertools import pairwise, product

import numpy as np
import pytest
from builders import line, loop

from vcplan.formats.yaml.documents import read_corridor
from vcplan.model.mirror import return_line
from vcplan.report.figures.schematic import Schematic


def random_railway(rng):
    stations = [loop(2500 * k, platform_m=rng.choice([None, 250])) for k in range(5)]
    for station in stations:
        station["tracks"] = [{"name": str(k)} for k in range(rng.randint(1, 3))]
        station["terminus"] = rng.random() < 0.3
        for switch in ("entry_switch_m", "exit_switch_m"):
            if rng.random() < 0.5:
                del station[switch]
    sections = [{"from": a, "to": b, "tracks": rng.choice([1, 2, 4])} for a, b in pairwise("ABCDE")]
    return read_corridor(line(*stations, sections=sections), [])


def row_at(corners, at_m):
    return np.interp(at_m, *zip(*corners, strict=True))


@pytest.mark.parametrize("seed", range(20))
def test_routes_lie_on_the_rails_and_part_where_the_tracks_do(seed):
    rng = random.Random(seed)
    corridor = random_railway(rng)
    schematic, trains = Schematic(corridor, two_way=True), []
    for back in (False, True) * 3:
        tracks = [rng.randrange(len(station.tracks)) for station in corridor.stations]
        trains.append((back, tracks, schematic.route(back, tracks[::-1] if back else tracks)))
    crossovers = schematic.crossovers(route for *_, route in trains)
    assert 4 in corridor.line_tracks or not crossovers
    rails = schematic.rails() + crossovers
    for *_, route in trains:
        for at_m in ((a.at_m + b.at_m) / 2 for a, b in pairwise(route) if a.at_m < b.at_m):
            here = [row_at(rail, at_m) for rail in rails if rail[0].at_m <= at_m <= rail[1].at_m]
            assert np.isclose(here, row_at(route, at_m)).any()

    marks_m = {
        False: [station.at_m for station in corridor.stations],
        True: [-station.at_m for station in return_line(corridor).stations[::-1]],
    }
    for (back, tracks, route), (its_back, its_tracks, its_route) in product(trains, repeat=2):
        for k, station in enumerate(corridor.stations):
            one_way = not station.terminus and {2, 4} & set(corridor.sides(k))
            shared = tracks[k] == its_tracks[k] and (back == its_back or not one_way)
            rows = row_at(route, marks_m[back][k]), row_at(its_route, marks_m[its_back][k])
            assert (rows[0] == rows[1]) == shared
        for k, count in enumerate(corridor.line_tracks):
            rows = [row_at(own, marks_m[False][k] + 1200) for own in (route, its_route)]
            assert count != 1 or rows == [0, 0]
