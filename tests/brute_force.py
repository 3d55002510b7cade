"""Lists every plan of a small cycle, and times each by a linear program or on a grid.

It uses the product's pair headways and its routing of passengers, which have their own tests, and
none of its planning code.
"""

from dataclasses import replace
from itertools import combinations, permutations, product
from typing import NamedTuple

import numpy as np
from ortools.linear_solver import pywraplp

from vcplan.headway.levels import level_of
from vcplan.headway.minimum import ties
from vcplan.headway.separation import Separation
from vcplan.model.service import services_of
from vcplan.running.leg import Stop
from vcplan.running.run import Path, Run
from vcplan.running.runner import Runner
from vcplan.scoring.calls import CallTimes
from vcplan.scoring.journeys import Journeys
from vcplan.scoring.score import travel_times

BERTH_GAP_M = 27.9


class Headway(NamedTuple):
    """The follower's leg, `cycles` later, starts at least `least_s` after the leader's."""

    leader: int
    leader_leg: int
    follower: int
    follower_leg: int
    cycles: int
    least_s: float
    buffer_s: float


class EveryPlan:
    """Overtakes are tried at stations on the way, between trains that both run through."""

    def __init__(self, corridor, patterns, level, stops=None):
        self.corridor, self.patterns, self.rules, self.level = (
            corridor,
            patterns,
            patterns.rules,
            level,
        )
        self.services = services_of(corridor, patterns)
        self.stops = stops or [service.calls for service in self.services]
        self.trains = range(len(self.services))
        self.separation = Separation(level_of(corridor, level))
        self.runners = [
            Runner(corridor, s.stock, s.units, s.cruise_kmh, self.rules.supplement)
            for s in self.services
        ]
        self.loops = [
            number
            for number, station in enumerate(corridor.stations[1:-1], 1)
            if self.rules.overtaking and len(station.tracks) > 1
        ]
        self._ties, self._slowed = {}, {}

    def __iter__(self):
        """Each plan's runs and headways."""
        for cycles in self._orders():
            stations = [self._halts(cycles, s) for s in range(len(self.corridor.stations))]
            ways = list(self._platoons(cycles))
            ways += self._flexible_platoons(cycles) if self.rules.platoons == "flexible" else []
            for halts, together in product(product(*stations), ways):
                runs = [
                    Run.of(
                        runner,
                        [at[k] for at in halts if k in at],
                        [track or 0 for track in service.tracks],
                        service.first,
                        service.last,
                    )
                    for k, (runner, service) in enumerate(
                        zip(self.runners, self.services, strict=True)
                    )
                ]
                for slowed in product(*map(self._at_every_speed, runs, self.services)):
                    yield slowed, list(self._headways(slowed, cycles, together))

    def _at_every_speed(self, run, service):
        """In steps of 5 km/h from its least, leg by leg. Beyond both ends it has one speed."""
        if service.min_cruise_kmh is None:
            return [run]
        key = service.name, run.stops
        if key not in self._slowed:
            top_kmh = service.cruise_kmh or self.corridor.line_speed_kmh
            steady = [
                Runner(
                    self.corridor, service.stock, service.units, kmh, self.rules.supplement
                ).legs(run.stops, run.tracks, run.first, run.last)
                for kmh in np.arange(service.min_cruise_kmh, top_kmh + 1, 5).tolist()
            ]
            beyond = [k for k, leg in enumerate(run.legs) if not leg.running_s]
            self._slowed[key] = [
                replace(run, legs=tuple(steady[pick][k] for k, pick in enumerate(picks)))
                for picks in product(range(len(steady)), repeat=len(run.legs))
                if len({picks[k] for k in beyond}) <= 1
            ]
        return self._slowed[key]

    def shortest_cycle_s(self):
        return min(self._period_s(*plan, occupancy=None) for plan in self)

    def least_period_s(self):
        """That also keeps the occupancy limit."""
        return min(self._period_s(*plan, self.rules.max_occupancy) for plan in self)

    def lowest_travel_min(self, period_s, demand=None, offsets=36, holds=5):
        """Over a grid of offsets, and of holds at the stations on the way."""
        found = [self._on_grid(*plan, period_s, demand, offsets, holds) for plan in self]
        return min(filter(None, found), default=None)

    def _orders(self):
        """By zone and pair (a, b): the cycle whose b is the first to follow a."""
        passings = [
            (zone, pair)
            for zone, station in enumerate(self.loops, 1)
            for pair in combinations(self.trains, 2)
            if all(self.services[k].first <= station <= self.services[k].last for k in pair)
        ]
        for rest in permutations(self.trains[1:]):
            order = (0, *rest)
            if self.rules.order == "listed" and list(order) != sorted(order):
                continue
            for changes in product((0, 1, -1), repeat=len(passings)):
                pairs = list(product(self.trains, repeat=2))
                cycles = [{(a, b): int(order.index(b) <= order.index(a)) for a, b in pairs}]
                cycles += [dict(cycles[0]) for _ in self.loops]
                for (zone, (a, b)), change in zip(passings, changes, strict=True):
                    for later in cycles[zone:]:
                        later[a, b] += change
                        later[b, a] -= change
                yield cycles

    def _zone(self, station):
        return sum(loop < station for loop in self.loops)

    def _halts(self, cycles, station):
        place, services = self.corridor.stations[station], self.services
        before, after = cycles[self._zone(station)], cycles[self._zone(station + 1)]
        there = [k for k in self.trains if services[k].first <= station <= services[k].last]
        callers = [k for k in there if station in self.stops[k]]
        given = {k: services[k].tracks[station] for k in there}
        open_to = [range(len(place.tracks)) if given[k] is None else [given[k]] for k in callers]
        found = []
        for chosen, rears in product(product(*open_to), product((0, 1), repeat=len(callers))):
            track = {k: given[k] or 0 for k in there} | dict(zip(callers, chosen, strict=True))
            if any(
                after[a, b] != before[a, b] and track[a] == track[b]
                for a, b in permutations(there, 2)
            ):
                continue
            rear, halts = dict(zip(callers, rears, strict=True)), {}
            for k in callers:
                same, berth_m, train = [j for j in there if track[j] == track[k]], 0.0, k
                while rear.get(train) and berth_m < 9999:
                    train = _straight_ahead(before, train, same)
                    berth_m += (
                        services[train].length_m + BERTH_GAP_M
                        if train in rear and train != k
                        else 9999
                    )
                if not berth_m or berth_m + services[k].length_m <= (place.platform_m or 0) + 1e-6:
                    halts[k] = Stop(station, track[k], round(berth_m, 6))
            if len(halts) == len(callers):
                found.append(halts)
        return found

    def _platoons(self, cycles):
        """Each way to couple neighbours, as the pairs that are in one platoon all along."""
        can_couple = self.level == "virtual-coupling"
        links = [
            pair
            for pair in permutations(self.trains, 2)
            if can_couple and self._can_link(cycles, *pair)
        ]
        for count in range(len(self.trains)):
            for chosen in combinations(links, count):
                ahead = {follower: leader for leader, follower in chosen}
                if len(set(ahead.values())) < count:
                    continue
                chains = {train: [train] for train in ahead}
                for chain in chains.values():
                    while chain[-1] in ahead and len(chain) <= len(self.trains):
                        chain.append(ahead[chain[-1]])
                if all(
                    len(c) <= min(self.rules.max_platoon, len(self.trains)) for c in chains.values()
                ):
                    yield {(ahead, k): True for k, chain in chains.items() for ahead in chain[1:]}

    def _flexible_platoons(self, cycles):
        """Pairs of two, with the stretches on which they are coupled."""
        assert self.rules.max_platoon == 2
        stretches, choices = range(len(self.corridor.stations) - 1), []
        for k in stretches:
            there = [t for t, s in enumerate(self.services) if s.first <= k < s.last]
            links = [
                (a, b)
                for a, b in permutations(there, 2)
                if _straight_ahead(cycles[self._zone(k + 1)], b, there) == a
                and (self.rules.mixed_platoons or self.services[a].stock == self.services[b].stock)
            ]
            picks = (own for count in range(3) for own in combinations(links, count))
            choices.append([own for own in picks if len(set().union(*own)) == 2 * len(own)])
        found = []
        for picked in product(*choices):
            way = {}
            for a, b in set().union(*picked):
                first = max(self.services[a].first, self.services[b].first)
                last = min(self.services[a].last, self.services[b].last) - 1
                way[a, b] = tuple((a, b) in picked[min(max(k, first), last)] for k in stretches)
            if not any(
                on[k - 1] and on[k] and len({cycles[self._zone(s)][pair] for s in (k, k + 1)}) > 1
                for pair, on in way.items()
                for k in self.loops
            ):
                found.append(way)
        return found

    def _can_link(self, cycles, leader, follower):
        one, other = self.services[leader], self.services[follower]
        shared = range(max(one.first, other.first), min(one.last, other.last))
        orders = {link: cycles[self._zone(link + 1)] for link in shared}
        on_link = {
            link: [k for k, s in enumerate(self.services) if s.first <= link < s.last]
            for link in shared
        }
        return (
            (self.rules.mixed_platoons or one.stock == other.stock)
            and len({order[leader, follower] for order in orders.values()}) == 1
            and all(
                _straight_ahead(orders[link], follower, on_link[link]) == leader for link in shared
            )
        )

    def _headways(self, runs, cycles, together):
        for a, b in product(self.trains, repeat=2):
            coupled = together.get((a, b), False)
            key = (runs[a].legs, runs[b].legs, coupled)
            if key not in self._ties:
                pair = [Path("", runs[k], (0.0,) * len(runs[k].legs)) for k in (a, b)]
                self._ties[key] = list(ties(self.separation, *pair, coupled, self.loops))
            for tie in self._ties[key]:
                buffer_s = self.rules.platoon_buffer_s if tie.coupled else self.rules.buffer_s
                later = cycles[tie.place.zone][a, b]
                yield Headway(
                    a, tie.leader_leg, b, tie.follower_leg, later, tie.bound.offset_s, buffer_s
                )

    def _period_s(self, runs, headways, occupancy):
        lp = pywraplp.Solver.CreateSolver("GLOP")
        period = lp.NumVar(0, 1e6, "")
        starts = [[lp.NumVar(-1e6, 1e6, "") for _ in run.legs] for run in runs]
        pushes = [lp.NumVar(-1e6, 1e6, "") for _ in runs]
        for service, run, start in zip(self.services, runs, starts, strict=True):
            for k, stop in enumerate(run.stops):
                hold = (
                    start[k + 1] - start[k] - run.legs[k].running_s - service.dwell_s[stop.station]
                )
                lp.Add(hold >= 0)
                lp.Add(hold <= service.max_hold_s[stop.station])
        for h in headways:
            gap = starts[h.follower][h.follower_leg] - starts[h.leader][h.leader_leg]
            lp.Add(gap + h.cycles * period >= h.least_s + h.buffer_s)
            if occupancy:
                pushed = gap + pushes[h.follower] - pushes[h.leader]
                lp.Add(pushed + h.cycles * occupancy * period >= h.least_s)
        lp.Minimize(period)
        return period.solution_value() if lp.Solve() == lp.OPTIMAL else np.inf

    def _on_grid(self, runs, headways, period_s, demand, offsets, holds):
        unheld = [
            Path("", run, run.starts_s(service.dwell_s))
            for run, service in zip(runs, self.services, strict=True)
        ]
        ends = (0, len(self.corridor.stations) - 1)
        axes = {(k, 0): np.arange(offsets) * period_s / offsets for k in self.trains[1:]}
        for k, run in enumerate(runs):
            for leg, stop in enumerate(run.stops, 1):
                if (
                    most_s := self.services[k].max_hold_s[stop.station]
                ) and stop.station not in ends:
                    axes[k, leg] = np.linspace(0, most_s, holds)
        grid = dict(zip(axes, (a.ravel() for a in np.meshgrid(*axes.values())), strict=True))
        none = np.zeros(np.prod([len(axis) for axis in axes.values()], dtype=int))
        # By train and [leg, point]: how much later than unheld.
        late_s = [
            np.cumsum([grid.get((k, leg), none) for leg in range(len(run.legs))], axis=0)
            for k, run in enumerate(runs)
        ]
        fits = self._fits(unheld, late_s, headways, period_s)
        if not fits.any():
            return None
        times = CallTimes.of([(unheld, period_s)]).take(np.zeros(fits.sum(), int))
        for k, run in enumerate(runs):
            for leg, stop in enumerate(run.stops):
                times.arrival_s[k, stop.station] += late_s[k][leg, fits]
                times.departure_s[k, stop.station] += late_s[k][leg + 1, fits]
        minutes = Journeys(self.corridor, times, self.rules, self.patterns.weights).minutes()
        return min(travel_times(minutes, demand)).mean_min

    def _fits(self, unheld, late_s, headways, period_s):
        """By point. An offset stands for the same time in every cycle."""
        shape = (2, len(unheld), len(unheld), late_s[0].shape[1])
        running_s, compressed_s = short_s = np.full(shape, -np.inf)
        for h in headways:
            ahead_s = unheld[h.leader].starts_s[h.leader_leg] + late_s[h.leader][h.leader_leg]
            behind_s = (
                unheld[h.follower].starts_s[h.follower_leg] + late_s[h.follower][h.follower_leg]
            )
            bare_s = h.least_s + ahead_s - behind_s
            own_s = (
                bare_s + h.buffer_s - h.cycles * period_s,
                bare_s - h.cycles * self.rules.max_occupancy * period_s,
            )
            short_s[:, h.leader, h.follower] = np.maximum(short_s[:, h.leader, h.follower], own_s)
        # Trains may be moved by whole periods in the timetable, and freely when it is compressed.
        return _has_no_positive_loop(np.ceil(running_s / period_s - 1e-9)) & _has_no_positive_loop(
            compressed_s
        )


def _straight_ahead(cycles, train, among):
    """The last of these before the train; itself if there is no other."""
    others = [k for k in among if k != train]
    for leader in others:
        if all(
            cycles[leader, train] + cycles[train, k] == cycles[leader, k]
            for k in others
            if k != leader
        ):
            return leader
    return train


def _has_no_positive_loop(weights):
    trains = range(len(weights))
    loops = (loop for size in trains for loop in permutations(trains, size + 1))
    totals = (
        sum(weights[a, b] for a, b in zip(loop, loop[1:] + loop[:1], strict=True)) for loop in loops
    )
    return np.max(list(totals), axis=0) <= 1e-9
