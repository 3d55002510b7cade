"""The shortest cycle by listing every plan and timing each with a linear program.

It uses the product's pair headways, which have their own tests, and none of its planning code.
"""

from itertools import permutations, product

from ortools.linear_solver import pywraplp

from vcplan.headway.levels import level_of
from vcplan.headway.minimum import ties
from vcplan.headway.separation import Separation
from vcplan.model.service import services_of
from vcplan.running.leg import Stop
from vcplan.running.run import Path, Run
from vcplan.running.runner import Runner


def shortest_cycle_s(corridor, patterns, level):
    """For trains that run the whole line and do not overtake."""
    rules, services = patterns.rules, services_of(corridor, patterns)
    separation = Separation(level_of(corridor, level))
    runners = [Runner(corridor, s.stock, s.units, s.cruise_kmh, rules.supplement) for s in services]
    count, cycles_s, known = len(services), [], {}

    def headways(one, other, coupled):
        key = (one.legs, other.legs, coupled)
        if key not in known:
            pair = [Path("", run, (0.0,) * len(run.legs)) for run in (one, other)]
            found = ties(separation, *pair, coupled)
            known[key] = [(t.leader_leg, t.follower_leg, t.bound.offset_s) for t in found]
        return known[key]

    for rest in permutations(range(1, count)):
        order = (0, *rest)
        if rules.order == "listed" and list(order) != sorted(order):
            continue
        stations = [_halts(corridor, services, order, s) for s in range(len(corridor.stations))]
        for halts, together in product(
            product(*stations), _platoons(services, rules, order, level)
        ):
            runs = [
                Run.of(runner, [at[k] for at in halts if k in at], [t or 0 for t in service.tracks])
                for k, (runner, service) in enumerate(zip(runners, services, strict=True))
            ]
            cycles_s.append(_period_s(services, rules, runs, order, together, headways))
    return min(cycles_s)


def _halts(corridor, services, order, station):
    place, callers = corridor.stations[station], [k for k in order if station in services[k].calls]
    tracks = [
        range(len(place.tracks))
        if services[k].tracks[station] is None
        else [services[k].tracks[station]]
        for k in callers
    ]
    found = []
    for chosen, rears in product(product(*tracks), product((False, True), repeat=len(callers))):
        track = {k: services[k].tracks[station] or 0 for k in order} | dict(
            zip(callers, chosen, strict=True)
        )
        rear, halts = dict(zip(callers, rears, strict=True)), {}
        for k in callers:
            same, berth_m, train = [j for j in order if track[j] == track[k]], 0.0, k
            while rear.get(train) and berth_m < 9999:
                train = same[same.index(train) - 1]
                berth_m += services[train].length_m + 27.9 if train in rear and train != k else 9999
            if not berth_m or berth_m + services[k].length_m <= (place.platform_m or 0) + 1e-6:
                halts[k] = Stop(station, track[k], round(berth_m, 6))
        if len(halts) == len(callers):
            found.append(halts)
    return found


def _platoons(services, rules, order, level):
    """Each way to couple neighbours, as the set of pairs that are in one platoon."""
    count = len(order)
    for links in product((False, True) if level == "virtual-coupling" else (False,), repeat=count):
        pairs = [
            (order[(place - back) % count], order[place], back)
            for place in range(count)
            for back in range(1, count + 1)
            if all(links[place - k] for k in range(back))
        ]
        if all(
            back < min(rules.max_platoon, count)
            and (rules.mixed_platoons or services[a].stock == services[b].stock)
            for a, b, back in pairs
        ):
            yield {pair[:2] for pair in pairs}


def _period_s(services, rules, runs, order, together, headways):
    lp = pywraplp.Solver.CreateSolver("GLOP")
    period = lp.NumVar(0, 1e6, "")
    starts = [[lp.NumVar(-1e6, 1e6, "") for _ in run.legs] for run in runs]
    for service, run, start in zip(services, runs, starts, strict=True):
        for k, stop in enumerate(run.stops):
            hold = start[k + 1] - start[k] - run.legs[k].running_s - rules.dwell_s
            lp.Add(hold >= 0)
            lp.Add(hold <= service.max_hold_s[stop.station])
    for a, b in product(order, repeat=2):
        lap, coupled = int(order.index(b) <= order.index(a)), (a, b) in together
        for leg, next_leg, offset_s in headways(runs[a], runs[b], coupled):
            buffer_s = rules.platoon_buffer_s if coupled else rules.buffer_s
            lp.Add(starts[b][next_leg] + lap * period - starts[a][leg] >= offset_s + buffer_s)
    lp.Minimize(period)
    assert lp.Solve() == lp.OPTIMAL
    return period.solution_value()
