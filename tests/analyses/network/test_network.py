"""Network capacity, against closed forms and brute force."""

import random
from collections import Counter
from itertools import combinations, product

import pytest
from builders import save

import vcplan
from vcplan.analyses.network.checker import faults
from vcplan.analyses.network.model import Network, Start


def network(sections, *routes, **more):
    """A line for each route, given by its sections or by a dict."""
    return {
        "name": "Test",
        "sections": [
            {"name": n, **(s if isinstance(s, dict) else {"running_s": s})}
            for n, s in sections.items()
        ],
        "lines": [
            {"name": f"L{k}", "routes": [r if isinstance(r, dict) else {"sections": list(r)}]}
            for k, r in enumerate(routes)
        ],
        **more,
    }


@pytest.fixture
def solved(tmp_path):
    def solve(data, **more):
        result = vcplan.network(save(tmp_path, "net.yaml", data), **more)
        assert more or result.status == "optimal"
        return result

    return solve


def shuttle(**terminus):
    out, back = {"sections": ["a"], "to": "T"}, {"sections": ["b"], "from": "T"}
    return network({"a": 60, "b": 60}, out, back, headway_s=60, termini=[{"name": "T", **terminus}])


@pytest.mark.parametrize(
    ("data", "trains"),
    [
        (network({"a": 30}, "a"), 30),  # 30 s on it and 90 s after
        (network({"a": 31}, "a"), 20),  # 121 s is three steps
        (network({"a": 300 + 30}, "a"), 8),  # 420 s fit 8 times in every hour
        (network({"a": 300 + 30}, "a", repeats=False), 9),  # and a ninth can start in the first
        (network({"a": {"running_s": 300, "blocks": 10}}, "a"), 30),
        # 200 m at 20 m/s take 10 s, and the headway is 20 / 0.5 + 200 / 20.
        (
            network(
                {"a": {"length_m": 200, "kmh": 72}}, "a", headway_s="speed", train_m=200, step_s=10
            ),
            60,
        ),
        (network({"a": 30, "b": 30}, "a", "b"), 60),
        (
            network(
                {"a": 30, "b": 30}, "a", "b", crossings=[{"name": "x", "sections": ["a", "b"]}]
            ),
            30,
        ),
        (
            network(
                {"a": 90, "b": 150},
                "ab",
                headway_s=1,
                one_train=[{"name": "x", "sections": ["a", "b"]}],
            ),
            15,
        ),
        (shuttle(tracks=1, turning_s=300), 24),  # one turn in 300 s, and two trains for each
        (shuttle(tracks=2, turning_s=300), 48),
        (shuttle(tracks=1, turning_s=300, reoccupy_s=60), 20),
        (network({"a": 4000}, "a"), 0),
    ],
)
def test_closed_forms(solved, data, trains):
    assert solved(data).trains == trains


def test_ratios_and_alternative_routes(solved):
    data = network({"a": 30, "b": 30}, "a", "a", ratio_slack=0)
    data["lines"][0]["share"] = 2
    assert list(solved(data).table("lines")["trains"]) == [20, 10]
    data["lines"][0]["routes"].append({"sections": ["b"]})
    assert list(solved(data).table("lines")["trains"]) == [40, 20]


def test_it_names_what_binds_and_what_relaxing_gives(solved):
    sections = {"a": 30, "b": 30, "c": {"running_s": 30, "headway_s": 300}}
    first, *rest = solved(network(sections, "ac", "bc", step_s=30, ratio_slack=100)).to_dict()[
        "limits"
    ]
    assert (first["name"], first["tightest"], first["binds"]) == ("track of L0 + L1", "c", "yes")
    assert (first["eased_trains"], first["lifted_trains"]) == (3600 // 180, 60)
    assert {row["binds"] for row in rest} == {"no"}


def test_ratios_that_leave_no_train_are_named(cli, tmp_path):
    data = network({"a": 30}, "a", "a", ratio_slack=0)
    data["lines"][0]["share"] = 40
    ran = cli("network", save(tmp_path, "net.yaml", data))
    assert ran.status == 1
    assert "(ratio_slack), 30 fit" in ran.out


def random_network(rng):
    sections = {
        name: {"running_s": rng.choice([0, 7, 20, 30, 45]), "dwell_s": rng.choice([0, 0, 15])}
        for name in "abcdef"
    }
    sections["f"] = {"running_s": rng.choice([60, 130]), "blocks": 3}
    ends = rng.choice([(None, None), ("T", None), ("T", "U"), ("T", "T")])
    routes = [
        {"sections": rng.sample("abcde", rng.randint(1, 2)), "from": a, "to": b}
        for a, b in (ends, ends[::-1])
    ]
    data = network(
        sections,
        *routes,
        window_s=240,
        repeats=rng.random() < 0.6,
        headway_s=rng.choice([5, 15, 40]),
        ratio_slack=rng.choice([0, 1, 9]),
        crossings=[
            {"name": "x", "sections": rng.sample("abcde", 2), "headway_s": rng.choice([None, 20])}
        ],
        one_train=[{"name": "y", "sections": rng.sample("abcde", 2)}] * rng.randint(0, 1),
        termini=[
            {
                "name": name,
                "tracks": rng.randint(1, 2),
                "turning_s": rng.choice([20, 60, 100, 300]),
                "reoccupy_s": rng.choice([0, 15, 70]),
            }
            for name in sorted(set(ends) - {None})
        ],
    )
    data["lines"][0]["routes"].append({**routes[0], "sections": ["f"]})
    data["lines"][0]["share"] = rng.choice([1, 1, 2])
    return data


@pytest.mark.parametrize("seed", range(40))
def test_small_networks_equal_brute_force(solved, seed):
    data = random_network(random.Random(seed))
    model = Network.model_validate(data)
    starts = [Start(*start) for start in product(range(3), range(4))]
    most = next(
        count
        for count in range(12, -1, -1)
        if any(next(faults(model, chosen), None) is None for chosen in combinations(starts, count))
    )
    assert solved(data).trains == most
    quick = solved(data, quick=True)
    assert quick.trains <= most <= quick.bound


@pytest.mark.parametrize(
    ("starts", "fault"),
    [
        ([(0, 0), (1, 6), (0, 5), (1, 11)], None),
        ([(0, 0), (1, 5), (0, 5), (1, 11)], "terminus"),  # it leaves before it has turned
        ([(0, 0), (1, 6), (0, 4), (1, 11)], "terminus"),  # it arrives while the track is taken
        ([(0, 0)], "terminus"),
        ([(0, 0), (0, 59)], "section a"),  # across the end of the window
        ([(0, 0), (0, 20)], "ratios"),
    ],
)
def test_the_checker_finds_faults(starts, fault):
    found = "".join(
        faults(
            Network.model_validate(shuttle(tracks=1, turning_s=300)), [Start(*s) for s in starts]
        )
    )
    assert fault in found if fault else not found


def test_bart_is_limited_by_its_trunk_under_the_bay(cli, data):
    feed = data / "gtfs" / "bart-2018.zip"
    ran = cli("network", feed, "--route=01,03,05,07,11", "--quick", "--out=bart", "--json")
    first = ran.json["limits"][0]
    assert set(first["name"].split(" – ")) == {"West Oakland", "Daly City"}
    assert first["lines"] == "01 + 05 + 07 + 11"
    by_line = Counter()
    for row in ran.json["lines"]:
        by_line[row["line"]] += row["trains"]
    # With a 25 s dwell and 90 s after it, each track takes a train every second step at best.
    assert 0 < by_line.total() - by_line["03"] <= 60
    assert first["binds"] == "yes"
    again = cli("network", "bart/network.yaml", "--quick", "--json")
    assert again.json["limits"] == ran.json["limits"]


def test_a_station_with_a_stop_for_each_direction_is_one_terminus(data):
    result = vcplan.network(data / "gtfs" / "caltrain-2017", route="Bu-129", quick=True)
    ends = set(result.table("trains")["from"])
    assert ends == {"San Francisco Caltrain", "San Jose Diridon Caltrain"}


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"lines": [{"name": "L", "routes": [{"sections": ["aa"]}]}]}, "Did you mean a?"),
        (
            {"lines": [{"name": "L", "routes": [{"sections": ["a"], "to": "T"}]}]},
            "only reach terminus T",
        ),
        ({"termini": []}, "'T' is no terminus"),
        ({"step_s": 7}, "does not divide"),
        ({"step_s": 1, "window_s": 86_400}, "the limits are"),
        ({"headway_s": "speed"}, "train_m"),
        ({"sections": [{"name": "a"}]}, "needs one running time"),
        ({"crossings": [{"name": "x", "sections": ["q"]}]}, "'q' is no section"),
        (
            network(
                {"a": {"running_s": 240, "blocks": 4}},
                {"sections": ["a"], "to": "T"},
                {"sections": ["a"], "from": "T"},
            ),
            "in both directions",
        ),
        (
            {
                "sections": [{"name": "a", "running_s": 240, "blocks": 4}],
                "termini": [],
                "lines": [
                    {"name": "S", "direction": way, "routes": [{"sections": ["a"]}]}
                    for way in ("out", "in")
                ],
            },
            "in both directions",
        ),
        ({"stations": []}, "where a network is needed"),
    ],
)
def test_bad_input_is_refused(cli, tmp_path, change, said):
    ran = cli("network", save(tmp_path, "net.yaml", shuttle() | change))
    assert ran.status == 2
    assert said in ran.err
    assert "net.yaml" in ran.err
