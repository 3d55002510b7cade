import random
import signal
from itertools import product

import numpy as np
import pandas as pd
import pytest
from builders import QUICK, cycle, line, loop, models, random_line, save, seeds
from pytest import approx

import vcplan
from vcplan.headway.places import Place
from vcplan.planning.deadline import Deadline
from vcplan.planning.planner import Planner
from vcplan.planning.problem import Problem
from vcplan.planning.requirements import Requirements, transfer_pairs
from vcplan.planning.search.forks import Fineness
from vcplan.planning.search.rings import Rings
from vcplan.planning.search.shortest import Shortest
from vcplan.planning.variants import all_variants

LEVELS = ("moving-block", "virtual-coupling")
SIX = line(0, 2500, 4500, 8000, 10_000, 13_000, kmh=120)
LONG = line(*range(0, 50_000, 2500), kmh=120)
SERVED = {"calls_per_station": 1}


@pytest.fixture
def files(tmp_path):
    return lambda corridor, patterns: (
        save(tmp_path, "c.yaml", corridor),
        save(tmp_path, "p.yaml", patterns),
    )


def drawn_case(seed, plain):
    """`plain` keeps to what labelling can prove: one track, whole runs, no holds on the way."""
    rng = random.Random(seed)
    data = random_line(rng, 6 if plain else 5)
    for station in data["stations"]:
        if plain:
            for key in set(station) - {"code", "at_m", "platform_m"}:
                del station[key]
        if station.get("platform_m") and seed % 2:
            del station["platform_m"]
    free = {"stops": "choose", "stock": "unit", "cruise_kmh": rng.choice([None, 100])}
    second = {**free, **rng.choice([{}, {"units": 2}, {} if plain else {"from": "B"}])}
    require = {
        "max_transfer_pairs": rng.choice([None, 1, 2]),
        "may_close": rng.choice([[], ["C"]]),
        "max_consecutive_skips": rng.choice([None, None, 2]),
        "direct_pairs": [] if plain else rng.choice([[], [["B", "D"]]]),
    }
    rules = {"supplement": rng.choice([0, 0.05]), "max_platoon": rng.choice([2, 3])}
    patterns = cycle(
        "major", free, second, require=require, overtaking=not plain and seed % 4 == 0, **rules
    )
    return *models(data, patterns), LEVELS[seed % 3 > 0]


def listed_best_s(corridor, patterns, level):
    planner = Planner(Problem(corridor, patterns, level))
    return min(
        planner.best(stops).cycle_s for stops in all_variants(Requirements(corridor, patterns))
    )


@pytest.mark.parametrize("seed", seeds(range(5), range(5, 10)))
def test_the_solver_alone_equals_listing_every_variant(seed):
    corridor, patterns, level = drawn_case(seed, plain=False)
    problem, wanted = Problem(corridor, patterns, level), Requirements(corridor, patterns)
    rings = Rings(problem)
    rings.suits = False
    search = Shortest(Planner(problem), rings, wanted, Deadline(300), 0)
    search.run()
    assert search.proven
    assert wanted.met_by(search.best.plan.stops)
    assert search.best.cycle_s == approx(listed_best_s(corridor, patterns, level), abs=1)


@pytest.mark.parametrize("seed", range(10))
def test_labelling_and_its_quick_bound_never_exceed_the_best_variant(seed):
    corridor, patterns, level = drawn_case(seed, plain=True)
    best_s = listed_best_s(corridor, patterns, level)
    rings, wanted = Rings(Problem(corridor, patterns, level)), Requirements(corridor, patterns)
    labellings = [rings.labelling(wanted, lineup, Fineness.LEG) for lineup in rings.lineups()]
    assert min(labelling.quick_bound_s() for labelling in labellings) <= best_s + 0.3
    swept = [labelling.sweep(best_s + 0.5, 100_000) for labelling in labellings]
    ring_s = min(own.rings[0][0] for own in swept if own.rings)
    assert ring_s <= best_s + 0.3
    if seed % 2:  # without rear berths the ring leaves out nothing that binds
        assert ring_s == approx(best_s, abs=0.3)


def test_headways_worked_out_together_equal_those_worked_out_singly():
    corridor, patterns = models(
        random_line(random.Random(3), 8), cycle({"stops": "choose", "stock": "unit"})
    )
    problem, compared = Problem(corridor, patterns, LEVELS[1]), 0
    (own,) = problem.options()
    for rule, step in product((problem.level.plain, problem.level.coupled), (3, 4)):
        leaders, followers = own.steps[4].moves, own.steps[step].moves
        singly = [[rule.bound(a, b, Place(-1e9, 1e9, 0)) for b in followers] for a in leaders]
        expected = [[bound.offset_s if bound else -np.inf for bound in row] for row in singly]
        np.testing.assert_allclose(
            rule.offsets_s(leaders, followers, -1e9, 1e9), expected, atol=1e-5
        )
        compared += np.isfinite(expected).sum()
    assert compared > 100


def test_the_command_agrees_with_study_and_its_plan_passes_check(cli, files):
    paths = files(SIX, cycle("major", "choose", "choose", require={"max_transfer_pairs": 3}))
    found = cli("optimise", *paths, "--signalling", "vc", "--out", "out", "--json").json
    assert (found["status"], found["bound_s"]) == ("optimal", found["cycle_s"])
    assert found["cycle_s"] == approx(
        vcplan.study(*paths, signalling="vc").variants.cycle_s.min(), abs=1
    )
    stops = [tuple(map("ABCDEF".index, train["stops"])) for train in found["trains"]]
    assert found["transfer_pairs"] == transfer_pairs(stops) <= 3
    assert cli("check", paths[0], "out/timetable.csv", "--signalling", "vc").status == 0


def test_every_kind_of_requirement_is_met(files):
    require = {
        "calls_per_station": {"C": 2},
        "direct_pairs": [["B", "E"]],
        "max_consecutive_skips": 2,
    }
    quick = {"stops": "choose", "max_journey_s": 700}
    paths = files(SIX, cycle("major", "choose", quick, require=require, holds="all"))
    best = vcplan.optimise(*paths, signalling="mb")
    slow, fast = best.to_dict()["trains"][1:]
    assert {"B", "C", "E"} <= set(slow["stops"])
    assert "C" in fast["stops"]
    assert fast["journey_s"] <= 700.001
    assert best.cycle_s == approx(
        vcplan.study(*paths, signalling="mb").variants.cycle_s.min(), abs=1
    )


@pytest.mark.parametrize("command", ["study", "optimise"])
def test_a_clash_names_only_the_requirements_at_fault(cli, files, command):
    # One call on the way fits the journey limit, but the pair needs two.
    require = {
        "calls_per_station": 0,
        "direct_pairs": [["B", "E"], ["A", "F"]],
        "max_transfer_pairs": 9,
    }
    paths = files(SIX, cycle({"stops": "choose", "max_journey_s": 600}, require=require))
    ran = cli(command, *paths, "--signalling", "mb", "--json")
    assert (ran.status, ran.json["status"]) == (1, "infeasible")
    assert sorted(ran.json["clashing"]) == ["direct_pairs", "max_journey_s"]
    assert ("B to E" in ran.err, "A to F" in ran.err) == (True, False)


def test_it_finds_the_overtake(files):
    corridor = line(0, 3000, loop(9000), 15_000, 18_000)
    patterns = cycle("major", "choose", require=SERVED, overtaking=True, holds="all")
    assert (
        vcplan.optimise(*files(corridor, patterns), signalling="mb").best.overtakes.item()
        == "T1 > T2 at C"
    )


def test_a_time_out_still_gives_a_checked_plan_and_its_gap(files):
    paths = files(LONG, cycle("major", *["choose"] * 4, require={"max_transfer_pairs": 50}))
    best = vcplan.optimise(*paths, signalling="mb", time_limit_s=0.01)
    assert (best.status, best.gap) == (
        "feasible",
        approx(1 - best.bound_s / best.cycle_s, abs=1e-3),
    )
    assert vcplan.check(paths[0], best.timetable(), "mb").ok


def test_ctrl_c_keeps_the_best_plan_so_far(files):
    seen = []

    def interrupt_at_the_first_gain(best_s, bound_s):
        seen.append(best_s)
        if len(set(seen)) == 2 and seen.count(best_s) == 1:
            signal.raise_signal(signal.SIGINT)

    paths = files(line(*range(0, 25_000, 2500)), cycle("major", "choose", "choose", require=SERVED))
    best = vcplan.optimise(*paths, signalling="mb", progress=interrupt_at_the_first_gain)
    assert best.cycle_s == approx(min(seen), abs=0.01)
    assert best.cycle_s < seen[0]
    assert "interrupted" in " ".join(best.notes)


def test_the_best_plan_at_a_frequency_is_that_of_the_study(files):
    paths = files(SIX, cycle("major", "choose", "choose", require=SERVED))
    table = vcplan.study(*paths, signalling="mb").frequencies.set_index("cycles")
    most = int(table.index.max())
    for cycles in (2, most):
        found = vcplan.optimise(*paths, signalling="mb", cycles=cycles).to_dict()
        assert (found["applied_cycles"], found["status"]) == (cycles, "feasible")
        assert found["bound_min"] < found["gtt_min"] == approx(table.gtt_min[cycles], abs=0.002)
    with pytest.raises(vcplan.InfeasibleError, match=f"{most + 1} cycles an hour"):
        vcplan.optimise(*paths, signalling="mb", cycles=most + 1)


def test_the_most_weighted_calls_equal_the_best_of_the_study(files):
    weights = {"B": 5, "C": 1, "D": 3, "E": 2}
    patterns = cycle("major", "choose", "choose", require=SERVED)
    table = vcplan.study(*files(SIX, patterns), signalling="mb").variants
    cycles = int(table.max_cycles.min()) + 1
    stops = (table.stops_T2 + table.stops_T3)[table.max_cycles >= cycles]
    patterns["goal"] = {"cycles_per_hour": cycles, "call_weights": weights}
    found = vcplan.optimise(*files(SIX, patterns), signalling="mb").to_dict()
    assert found["status"] == "optimal"
    assert found["weighted_calls"] == max(
        sum(weights.get(code, 0) for code in text) for text in stops
    )


def test_the_front_runs_from_the_shortest_cycle_to_no_transfers(files):
    paths = files(SIX, cycle("major", "choose", "choose", require=SERVED))
    front = vcplan.optimise(*paths, signalling="mb", front=True, time_limit_s=300).variants
    table = vcplan.study(*paths, signalling="mb").variants
    for limit in (0, 99):
        best_s = [t[t.transfer_pairs <= limit].cycle_s.min() for t in (front, table)]
        assert best_s[0] == approx(best_s[1], abs=1)


def test_at_a_low_frequency_the_order_suits_the_passengers(files):
    def gtt_min(order):
        paths = files(SIX, cycle("major", "all", "major", "all", order=order))
        return vcplan.optimise(*paths, signalling="mb", cycles=2).best.gtt_min.item()

    assert gtt_min("free") <= gtt_min("listed")


def test_optimal_is_said_of_a_travel_time_only_at_its_bound(files):
    # Two like trains half a period apart leave nothing to gain.
    best = vcplan.optimise(*files(SIX, cycle("all", "all")), signalling="mb", cycles=2)
    assert (best.status, best.gap) == ("optimal", 0)
    assert best.timetable().query("station == 'A'").departure_s.diff().abs().max() == approx(900)


def test_spare_time_goes_where_passengers_gain(files):
    corridor = line(*range(0, 20_000, 4000), kmh=120, stock={"simple": QUICK})
    best = vcplan.optimise(
        *files(corridor, cycle("all", "all", "major")), signalling="mb", cycles=2
    )
    assert best.best.gtt_min.item() <= 17.40  # sharing it evenly between headways gives 19.29


@pytest.mark.parametrize("heavy", [100, 100_000, 1e9])
def test_small_call_weights_count_beside_large_ones(files, heavy):
    patterns = cycle("choose", "choose", require=SERVED)
    weights = {"B": heavy, "C": 4, "D": 4, "E": 0.5}
    patterns["goal"] = {"cycles_per_hour": 4, "call_weights": weights}
    found = vcplan.optimise(*files(SIX, patterns), signalling="mb").to_dict()
    assert (found["status"], found["weighted_calls"]) == ("optimal", 2 * heavy + 17)


def test_a_shorter_cycle_that_gains_no_train_is_not_advised(cli, files):
    # Skipping shortens the cycle, but the occupancy limit allows one cycle an hour either way.
    patterns = cycle("major", "choose", "choose", require=SERVED, max_occupancy=0.27)
    ran = cli("optimise", *files(SIX, patterns), "--signalling", "mb", "--out", "out")
    rows = pd.read_csv("out/variants.csv").set_index("variant")
    assert rows.cycle_s["best"] < rows.cycle_s["base"]
    assert rows.applied_cycles["best"] == rows.applied_cycles["base"]
    assert list(rows.index[rows.recommended]) == ["base"]
    assert "gains no train" in ran.out
    calls = [pd.read_csv(f"out/{name}.csv").calls.sum() for name in ("timetable", "timetable-best")]
    assert calls == [2 + 6 + 6, 2 + 4 + 4]


def test_no_station_is_closed_for_a_cycle_that_is_no_shorter():
    free = vcplan.Patterns.load("saal-no-intercity-flexible")
    all_open = free.replace(require=free.require.replace(may_close=[]))
    found, expected = (vcplan.optimise("saal", own, signalling="vc") for own in (free, all_open))
    assert found.cycle_s == pytest.approx(expected.cycle_s, abs=0.1)
    assert not found.best.closed.item()
