"""The return line, and what a corridor says of its tracks."""

import pytest
from builders import SIMPLE, line, loop, platforms, save, single_track
from pytest import approx

from vcplan import Corridor, InputError, Patterns
from vcplan.formats.yaml.documents import read_corridor
from vcplan.model.mirror import return_line
from vcplan.model.shared_track import shared_stations, single_tracks
from vcplan.running.train_spec import TrainSpec, run_of

HEAVY = {**SIMPLE, "acceleration_mps2": None, "mass_t": 400, "tractive_effort_kn": 150}


def posts(back):
    return [back.post_m(station.at_m) for station in back.stations]


def test_heads_stop_at_the_other_end_of_the_platform():
    corridor = Corridor(**line(0, {"at_m": 3000, "platform_m": 250}, 7000))
    assert posts(return_line(corridor)) == [7000, 2750, 0]


def test_switches_and_their_speeds_are_swapped():
    station = loop(3000) | {"tracks": [{"name": "a", "entry_kmh": 40, "exit_kmh": 60}]}
    back = return_line(Corridor(**line(0, station, 7000))).stations[1]
    assert (back.entry_switch_m, back.exit_switch_m) == ((-3240, -3200), (-2500, -2460))
    assert (back.tracks[0].entry_kmh, back.tracks[0].exit_kmh) == (60, 40)


def test_the_way_back_runs_like_the_same_line_written_from_the_other_end():
    def running_s(corridor):
        return sum(leg.running_s for leg in run_of(corridor, TrainSpec("simple", "all"), 0).legs)

    def hilly(limit_m, slope_m, permille):
        return Corridor(
            **line(
                0,
                9000,
                stock={"simple": HEAVY},
                speed_limits=[{"from_m": limit_m, "to_m": limit_m + 500, "kmh": 40}],
                gradients=[{"from_m": slope_m, "to_m": slope_m + 3000, "permille": permille}],
            )
        )

    out = hilly(1000, 0, -20)
    assert running_s(return_line(out)) == approx(running_s(hilly(7500, 6000, 20)))
    assert running_s(return_line(out)) != approx(running_s(out), abs=1)


def test_the_return_block_overrides_limits_signals_and_stop_marks(tmp_path):
    own = {
        "speed_limits": [{"from_m": 2000, "to_m": 1000, "kmh": 30}],
        "signals_m": [6000, 3000, 500],
        "at_m": {"B": 2900},
    }
    limits = [{"from_m": 0, "to_m": 500, "kmh": 50}]
    corridor = line(0, 3000, 7000, speed_limits=limits, signals_m=[0, 9], **{"return": own})
    back = return_line(Corridor.load(save(tmp_path, "c.yaml", corridor)))
    assert [(s.from_m, s.to_m, s.kmh) for s in back.speed_limits] == [(-2000, -1000, 30)]
    assert (back.signals_m, posts(back)) == ((-6000, -3000, -500), [7000, 2900, 0])


def test_a_stop_mark_beyond_the_switches_is_refused_at_its_line(tmp_path):
    path = save(tmp_path, "c.yaml", line(0, loop(3000), 7000, **{"return": {"at_m": {"B": 2000}}}))
    number = 1 + next(k for k, text in enumerate(path.read_text().split("\n")) if '"B": 2' in text)
    with pytest.raises(InputError, match=rf"c.yaml:{number}: .*halt at 2000 m in B"):
        return_line(Corridor.load(path))


def test_a_stall_on_the_way_back_names_the_corridors_own_post():
    slope = [{"from_m": 2000, "to_m": 6000, "permille": -80}]
    back = return_line(Corridor(**line(0, 7000, stock={"simple": HEAVY}, gradients=slope)))
    with pytest.raises(InputError, match=r"stalls at 5\d{3} m on the way back"):
        run_of(back, TrainSpec("simple", "all"), 0)


def test_single_track_is_divided_only_where_trains_can_cross():
    corridor = Corridor(**single_track(0, 2000, platforms(4000), 6000, 8000))
    assert single_tracks(corridor) == [(0, 2), (2, 4)]
    assert shared_stations(corridor) == [0, 2, 4]
    middle = Corridor(**line(0, 2000, 4000, 6000, sections=[{"from": "C", "to": "B", "tracks": 1}]))
    assert (single_tracks(middle), shared_stations(middle)) == ([(1, 2)], [])


def test_on_four_tracks_each_line_has_a_platform():
    given = line(0, 2000, loop(4000), 6000, sections=[{"from": "B", "to": "C", "tracks": 4}])
    names = [[track.name for track in s.tracks] for s in read_corridor(given, []).stations]
    assert names == [["main"], ["fast", "slow"], ["main", "loop"], ["main"]]


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ([{"from": "A", "to": "X"}], r"sections\[0\].to: unknown station"),
        ([{"from": "A", "to": "B", "tracks": 3}], r"sections\[0\].tracks: .*cannot be 3"),
        ([{"from": "B", "to": "B"}], "starts and ends at B"),
        ([{"from": "A", "to": "C"}, {"from": "B", "to": "C"}], r"\[1\]: .*B to C are given twice"),
    ],
)
def test_sections_that_cannot_be_are_refused(sections, message):
    with pytest.raises(InputError, match=message):
        Corridor(**line(0, 2000, 4000, sections=sections))


def test_the_new_keys_survive_saving(tmp_path):
    given = single_track(
        platforms(0, terminus=True, turn_s=90), 4000, **{"return": {"at_m": {"B": 3900}}}
    )
    corridor = Corridor(**given)
    assert Corridor.load(corridor.save(tmp_path / "c.yaml")) == corridor


def test_a_fleet_needs_round_trips():
    train = {"name": "T", "stock": "simple", "stops": "all"}
    with pytest.raises(InputError, match="max_fleet needs the trains to come back"):
        Patterns(trains=[train], require={"max_fleet": 3})
