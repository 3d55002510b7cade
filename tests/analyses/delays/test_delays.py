"""Delays, on cases that can be solved on paper."""

import json
import math
import random
import shlex
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from builders import best_cycle, cycle, later, line, loop, random_cycle, random_line, save

import vcplan
from vcplan.analyses.common.chance import DISTRIBUTIONS, Disturbance, estimate
from vcplan.analyses.delays.building import NetworkBuilder
from vcplan.analyses.delays.draws import draws_s
from vcplan.analyses.delays.events import DelayNetwork, DrivenLeg, KnockOn, Reserves, StationEvent
from vcplan.analyses.delays.simulation import Experiment, _recovery_s, simulate
from vcplan.analyses.delays.spread import hindered, unhindered
from vcplan.analyses.delays.subjects import cycle_of
from vcplan.checker.check import Checker
from vcplan.planning.schedule import evenly

NONE, ALL = Disturbance(0, 0, "fixed"), Reserves(1, None)
# At 20 m/s under moving block: 200 + (8 + 3) * 20 + 20² / 1.6 + 22.85 = 692.85 m.
HEADWAY_S = 692.85 / 20


def network_of(timed, reserves):
    return NetworkBuilder(timed, reserves).network(timed)


def rigid(period_s, events, reserves_s, *ties):
    """A network with a leg of one motion for each event."""
    legs = tuple(
        DrivenLeg(range(k, k + 1), reserve_s, np.zeros((1, 1), np.float32))
        for k, reserve_s in enumerate(reserves_s)
    )
    knock_ons = tuple(KnockOn(*ends, np.float32([[slack_s]])) for *ends, slack_s in ties)
    return DelayNetwork(period_s, (), events, legs, knock_ons)


def as_scheduled(net):
    """With no motion but the scheduled one."""
    legs = tuple(leg._replace(lost_s=leg.lost_s[:1]) for leg in net.legs)
    ties = tuple(tie._replace(slack_s=tie.slack_s[:1, :1]) for tie in net.ties)
    return replace(net, legs=legs, ties=ties)


def network(stops, period_s, reserves=ALL, **rules):
    plan = best_cycle(line(0, 4000, 8000), cycle(stops, **{"supplement": 0, **rules}))
    return network_of(cycle_of(evenly(plan.timing, period_s)), reserves)


def after(net, event, delay_s, cycles=6, in_cycle=0):
    """The delays by cycle and event, if the leg with this event starts late."""
    drawn_s = np.zeros((cycles, len(net.legs), 1), np.float32)
    drawn_s[in_cycle, [event in leg.events for leg in net.legs]] = delay_s
    return hindered(net, drawn_s).late_s(net)[..., 0]


def test_each_follower_inherits_the_delay_less_the_slack():
    late_s = after(network([], HEADWAY_S + 40), 0, 130)
    for station in range(3):
        assert late_s[:, station] == pytest.approx([130, 90, 50, 10, 0, 0], abs=0.05)


@pytest.mark.parametrize(("share", "expected_s"), [(1, [50, 30, 10]), (0.5, [50, 40, 30])])
def test_the_supplement_absorbs_delay_and_no_train_runs_early(share, expected_s):
    # 10% of 200 s a section.
    net = network([], 600, Reserves(share, None), supplement=0.1)
    assert after(net, 0, 50)[0] == pytest.approx(expected_s, abs=0.05)
    for delay_s in (0.5, 7, 19, 30):
        late_s = after(net, 0, delay_s)[0]
        assert late_s[0] >= delay_s
        assert late_s.min() >= 0
        assert late_s[2] == pytest.approx(max(0, delay_s - 40 * share), abs=0.01)


@pytest.mark.parametrize(("min_dwell_s", "left_s"), [(None, 50), (40, 30), (90, 50)])
def test_a_late_train_cuts_its_dwell_to_the_minimum(min_dwell_s, left_s):
    net = network(["B"], 900, Reserves(1, min_dwell_s))
    assert after(net, 0, 50)[0] == pytest.approx([50, 50, left_s, left_s], abs=0.01)


def test_a_long_dwell_keeps_the_follower_out_of_the_platform(tmp_path):
    corridor = save(tmp_path, "line.yaml", line(0, 4000, 8000))
    headway_s = vcplan.minimum_headway(corridor, "simple:B", "simple:B", "mb").to_dict()[
        "headway_s"
    ]
    net = network(["B"], headway_s + 40)
    late_s = after(net, 2, 100)
    # Passing A, arriving at B, leaving B, passing C.
    assert late_s[0] == pytest.approx([0, 0, 100, 100], abs=0.05)
    # Behind a train that keeps its pace, it loses the 100 s less the slack.
    assert after(as_scheduled(net), 2, 100)[1] == pytest.approx([60] * 4, abs=0.05)
    # It does better to run slower, which takes a shorter gap, than to wait outside.
    assert late_s[1, 0] < 60 - 15
    assert late_s[1, 1] <= 60


def test_an_overtaken_train_uses_its_hold_and_waits_for_the_other():
    rules = {"overtaking": True, "holds": "all", "supplement": 0, "max_hold_s": 600}
    slow, fast = {"stops": "all", "cruise_kmh": 50}, {"stops": []}
    plan = best_cycle(line(0, loop(9000), 18000, kmh=120), cycle(slow, fast, **rules))
    net = network_of(cycle_of(evenly(plan.timing, plan.cycle_s)), ALL)
    arrives, leaves, passes = (k for k, event in enumerate(net.events) if event.station == 1)
    hold_s = net.events[leaves].due_s - net.events[arrives].due_s - 60
    assert hold_s > 20
    assert after(net, arrives, 20)[0, leaves] == 0
    assert after(net, passes, 100, in_cycle=2)[:, leaves].max() == pytest.approx(100 - 30, abs=0.1)


@pytest.mark.parametrize(("late", "expected_s"), [(0, [100, 70]), (1, [80, 100])])
def test_two_trains_can_wait_for_each_other(late, expected_s):
    events = tuple(StationEvent(train, 0, 0, False, False) for train in range(2))
    net = rigid(600, events, [None, None], (0, 1, 0, 30), (1, 0, 0, 20))
    assert after(net, late, 100)[0] == pytest.approx(expected_s)


def test_exponential_dwells_queue_as_in_the_closed_form():
    # One platform with regular arrivals is the D/M/1 queue: with slack b and mean m,
    # s = exp(-(b / m)(1 - s)), the mean wait is m s / (1 - s), and P(wait > t) = s e^(-(1-s)t/m).
    events = (StationEvent(0, 0, 0, True, False), StationEvent(0, 0, 60, True, True))
    queue = rigid(300, events, [None, 0], (1, 0, 1, 60))
    root = 0.5
    for _ in range(100):
        root = math.exp(-2 * (1 - root))
    tally = simulate(queue, Experiment(NONE, Disturbance(1, 30, "exponential"), 45, 2000, 0))
    found = tally.measures([0])
    assert found.primary_s.mean == 0
    assert found.knock_on_s.ci < 0.3
    assert found.knock_on_s.mean == pytest.approx(30 * root / (1 - root), abs=2 * found.delay_s.ci)
    late = root * math.exp(-(1 - root) * 1.5)
    assert found.punctuality.mean == pytest.approx(1 - late, abs=2 * found.punctuality.ci)
    assert tally.settles([0])
    overloaded = Experiment(NONE, Disturbance(1, 70, "exponential"), 45, 100, 0)
    assert not simulate(queue, overloaded).settles([0])


def test_recovery_lasts_until_the_next_punctual_train():
    # 130, 90, 50 s late: with 60 s allowed, the third train is the first punctual one.
    period_s = HEADWAY_S + 40
    net = network([], period_s)
    found_s = _recovery_s(net, after(net, 0, 130)[..., None], 60, slice(0, 1))
    assert found_s[:, 0] == pytest.approx([2 * period_s + 50] * 3, abs=0.05)


def test_independent_late_trains_recover_after_a_geometric_number_of_periods():
    experiment = Experiment(Disturbance(0.25, 200, "fixed"), NONE, 180, 1000, 0)
    found = simulate(network([], 600), experiment).measures([2])
    assert found.punctuality.mean == pytest.approx(0.75, abs=0.01)
    assert found.knock_on_s.mean == 0
    assert found.recovery_s.mean == pytest.approx(600 / 0.75, abs=2 * found.recovery_s.ci)


def test_the_interval_is_students():
    # t is 2.262 at nine degrees of freedom, and 0..9 have a variance of 55 / 6.
    assert estimate(np.arange(10.0)) == pytest.approx((4.5, 2.262 * (55 / 60) ** 0.5), rel=0.003)


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_distributions_have_the_stated_share_and_mean(name):
    chances = ((np.arange(200_000) + 0.5) / 200_000).astype(np.float32)
    drawn_s = Disturbance(0.25, 80, name).drawn_s(chances)
    assert ((drawn_s > 0).mean(), drawn_s.mean()) == pytest.approx((0.25, 20), rel=0.005)


@pytest.mark.parametrize("seed", range(12))
def test_random_plans_get_the_least_delays_that_keep_every_headway(seed):
    rng = random.Random(seed)
    corridor = random_line(rng)
    patterns = random_cycle(rng, corridor, overtaking=seed % 2 == 1)
    plan = best_cycle(corridor, patterns, rng.choice(["moving-block", "virtual-coupling"]))
    net = network_of(cycle_of(evenly(plan.timing, plan.cycle_s)), ALL)

    def drawn(share):
        delay = Disturbance(share, 120, "exponential")
        return draws_s(net, delay, delay, (seed,), 8, 3)

    drawn_s, calls = drawn(0.3), [k for k, e in enumerate(net.events) if e.calls and not e.departs]
    driven = hindered(net, drawn_s)
    expected_s = np.zeros(drawn_s.shape)
    lost_s = [leg.lost_s[driven.motion[:, k]] for k, leg in enumerate(net.legs)]
    while True:  # in these motions, push trains back in no clever order until no rule is broken
        before_s = expected_s.copy()
        for k, leg in enumerate(net.legs):
            carried_s = 0
            if leg.reserve_s is not None:
                carried_s = expected_s[:, k - 1] + lost_s[k - 1][..., -1] - leg.reserve_s
            never_early_s = -lost_s[k].min(axis=-1)
            expected_s[:, k] = np.max(
                [expected_s[:, k], carried_s + drawn_s[:, k], never_early_s], axis=0
            )
        for leader, follower, lap, slacks_s, *_ in net.ties:
            for c in range(-lap, 8 - lap):
                ahead = (expected_s[c, leader], driven.motion[c, leader]) if 0 <= c < 8 else (0, 0)
                own_s = expected_s[c + lap, follower]
                slack_s = slacks_s[ahead[1], driven.motion[c + lap, follower]]
                np.maximum(own_s, ahead[0] - slack_s, out=own_s)
        if np.allclose(before_s, expected_s, rtol=0, atol=1e-6):
            break
    assert driven.start_s == pytest.approx(expected_s, abs=0.01)
    late_s = driven.late_s(net)
    assert late_s.min() >= 0
    assert (late_s >= unhindered(net, drawn_s).late_s(net) - 0.02)[:, calls].all()
    assert not hindered(net, drawn(0)).late_s(net).any()
    fixed = as_scheduled(net)
    assert (hindered(fixed, drawn(0.5)).start_s >= hindered(fixed, drawn_s).start_s).all()


@pytest.mark.parametrize("seed", range(8))
def test_the_checker_agrees_on_how_late_a_train_can_be_without_hindering(seed):
    rng = random.Random(seed)
    corridor, level = random_line(rng), rng.choice(["moving-block", "virtual-coupling"])
    plan = best_cycle(corridor, random_cycle(rng, corridor, overtaking=seed % 2 == 1), level)
    problem, period_s = plan.timing.problem, plan.cycle_s
    net = network_of(cycle_of(evenly(plan.timing, period_s)), ALL)
    first, *others = plan.timing.paths(period_s, buffered=True)
    slack_s = min(
        float(tie.slack_s[0, 0])
        for tie in net.ties
        if net.train_of(tie.leader) == 0 and net.train_of(tie.follower) != 0
    )
    for late_s, safe in ((slack_s, True), (slack_s + 2, False)):
        found = Checker(problem.corridor, level).conflicts(
            (later(first, late_s), *others), period_s
        )
        assert (not list(found)) == safe


def test_a_seed_repeats_and_levels_share_their_draws():
    def curve(seed):
        return vcplan.delays("saal", variant="thesis-5", hours=200, seed=seed).table("curve")

    first = curve(1)
    assert first.equals(curve(1))
    assert not first.equals(curve(2))
    for _, own in first.groupby("signalling"):
        assert own.planned.sum() == 1
        assert own.knock_on_s.iloc[-1] > own.knock_on_s.iloc[0] + own.knock_on_ci_s.iloc[-1]
    entry = Disturbance(0.5, 60, "exponential")
    one, other = (
        draws_s(network(stops, 900), entry, entry, (1,), cycles, 4)[:5, 0]
        for stops, cycles in (([], 5), (["B"], 9))
    )
    assert (one == other).all()


def test_no_delay_gives_none(cli):
    flags = "--variant v375 --hours 100 --entry-share 0 --dwell-mean 0 --punctual 0 --json"
    found = cli("delays", "saal", *flags.split()).json
    for row in found["arrivals"] + found["curve"]:
        assert (row["delay_s"], row["punctuality"], row.get("recovery_s")) == (0, 1, None)
    assert all(row["settles"] for row in found["curve"])


def test_names_stay_text_and_the_printed_command_repeats_the_run(cli, tmp_path):
    name = "=1+<img src=x>"
    files = (
        save(tmp_path, "line.yaml", line(0, {"at_m": 4000, "name": name}, 8000, name=name)),
        save(tmp_path, "trains.yaml", cycle({"name": name, "stops": "all"}, "choose")),
    )
    first = cli("delays", *files, "--hours", 100, "--min-dwell", 45, "--out", "out", "--json").json
    best = vcplan.study(*files).best
    for row in first["levels"]:
        planned = best.loc[row["signalling"]]
        assert (row["variant"], row["cycles_per_hour"]) == (planned.variant, planned.applied_cycles)
    assert f"'{name}" in Path("out/trains.csv").read_text(encoding="utf-8")
    assert "<img src=x>" not in Path("out/report.html").read_text(encoding="utf-8")
    summary = Path("out/summary.md").read_text(encoding="utf-8")
    words = shlex.split(summary[summary.index("vcplan delays") :].splitlines()[0])
    assert json.dumps(cli(*words[1:], "--json").json["curve"]) == json.dumps(first["curve"])


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--variant thesis5", "variant: unknown variant 'thesis5'.\nDid you mean thesis-5?"),
        ("--dwell-distribution expo", "dwell distribution: unknown distribution 'expo'.\nUse one"),
        ("--entry-share 30", "entry share"),
        ("--dwell-mean -1", "dwell mean"),
        ("--entry-mean nan", "entry mean"),
        ("--hours 5", "hours"),
        ("--hours 100000000", "hours"),
        ("--recoverable 2", "recoverable"),
        ("--min-dwell -5", "min dwell"),
        ("--punctual inf", "punctual"),
        ("--seed -1", "seed"),
    ],
)
def test_bad_input_is_refused(cli, flags, said):
    ran = cli("delays", "saal", *flags.split())
    assert ran.status == 2
    assert said in ran.err
    assert len(ran.err.splitlines()) >= 2
    assert not Path("reports").exists()
