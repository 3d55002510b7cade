"""What the solver decides. A choice that is already made is a plain 0 or 1, not a variable."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations, pairwise, permutations

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from vcplan.planning.options import Options, passing_tracks
from vcplan.planning.problem import Problem
from vcplan.planning.solver import ticks
from vcplan.running.leg import Leg, Stop

Choice = IntVar | int
Expr = LinearExpr | int


def any_of(model: CpModel, choices: Sequence[Choice]) -> Choice:
    """Whether one of these, which exclude each other, is taken."""
    if len(choices) <= 1:
        return choices[0] if choices else 0
    taken = model.new_bool_var("")
    model.add(LinearExpr.sum(choices) == taken)
    return taken


class TrainVariables:
    def __init__(self, model: CpModel, options: Options, horizon: int) -> None:
        self.options = options
        self.legs: dict[Leg, Choice] = {}
        for step in options.steps:
            legs = [leg for alike in step.legs for leg in alike]
            for leg in legs:
                if leg not in self.legs:
                    self.legs[leg] = 1 if len(legs) == 1 else model.new_bool_var("")
        self.moves = [
            [any_of(model, [self.legs[leg] for leg in alike]) for alike in step.legs]
            for step in options.steps
        ]
        self.starts = [model.new_int_var(-horizon, horizon, "") for _ in options.steps]
        arrivals: dict[Stop | None, list[Choice]] = defaultdict(list)
        for step, choices in zip(options.steps, self.moves, strict=True):
            for move, choice in zip(step.moves, choices, strict=True):
                arrivals[move.leg.end if move.stops else None].append(choice)
        self.stops: dict[Stop, Choice] = {
            stop: 1 if len(stops) == 1 and station not in options.optional
            else any_of(model, arrivals[stop])
            for station, stops in options.stops.items()
            for stop in stops
        }  # fmt: skip
        self.calls: dict[int, Choice] = {
            station: any_of(model, [self.stops[stop] for stop in stops])
            if station in options.optional
            else 1
            for station, stops in options.stops.items()
        }
        self.tracks = [self._tracks(model, station) for station in range(len(options.tracks))]

    def _tracks(self, model: CpModel, station: int) -> dict[int, Choice]:
        choices = self.options.tracks[station]
        if len(choices) == 1:
            return dict.fromkeys(choices, 1)
        tracks = {}
        for track in sorted(choices):
            tracks[track] = model.new_bool_var("")
            if track != passing_tracks(self.options.service)[station]:
                halts = [self.stops[s] for s in self.options.stops[station] if s.track == track]
                model.add(LinearExpr.sum(halts) == tracks[track])
        model.add_exactly_one(tracks.values())
        return dict(tracks)


class Variables:
    def __init__(
        self, model: CpModel, problem: Problem, options: Sequence[Options], longest_s: float
    ) -> None:
        self._model, self._problem = model, problem
        count, zones = len(options), len(problem.overtaking_at) + 1
        steps = ticks.at_least(longest_s) // ticks.PERIOD_STEP + 1
        self.period_steps = model.new_int_var(1, steps, "")
        self.period = ticks.PERIOD_STEP * self.period_steps
        self.longest_period = ticks.PERIOD_STEP * steps
        runs_s = sum(_run_s(problem, own) for own in options)
        self.horizon = (2 * zones + count) * self.longest_period + ticks.at_least(runs_s)
        self.trains = [TrainVariables(model, own, self.horizon) for own in options]
        self.overtakes: list[IntVar] = []
        self._same_track: dict[tuple[int, int, int], Choice] = {}
        self._laps: dict[tuple[int, int, int], Expr] = {}
        self._lags: dict[tuple[int, int, int], Expr] = {}
        for one, other in combinations(range(count), 2):
            self._add_order(one, other)
        pairs = [pair for pair in permutations(range(count), 2) if problem.can_couple(*pair)]
        self.links = {pair: model.new_bool_var("") for pair in pairs}  # directly coupled
        self.platoon: dict[tuple[int, int], IntVar] = dict(self.links)  # ahead in one platoon
        if problem.rules.max_platoon > 2:
            self.platoon = {pair: model.new_bool_var("") for pair in pairs}

    def lap(self, leader: int, follower: int, zone: int) -> Expr:
        """The cycle whose `follower` is the first to come after `leader` of cycle 0."""
        if leader == follower:
            return 1
        if leader < follower:
            return self._laps[leader, follower, zone]
        return 1 - self._laps[follower, leader, zone]

    def lag(self, leader: int, follower: int, zone: int) -> Expr:
        """The lap times the period."""
        if leader == follower:
            return self.period
        if leader < follower:
            return self._lags[leader, follower, zone]
        return self.period - self._lags[follower, leader, zone]

    def between(self, leader: int, other: int, follower: int, zone: int) -> Expr:
        """1 if `other` runs between `leader` and the next `follower`, else 0."""
        laps = self.lap(leader, follower, zone) + self.lap(follower, other, zone)
        return laps - self.lap(leader, other, zone)

    def same_track(self, one: int, other: int, station: int) -> Choice:
        key = (min(one, other), max(one, other), station)
        if key not in self._same_track:
            self._same_track[key] = 1 if one == other else self._add_same_track(*key)
        return self._same_track[key]

    def _add_same_track(self, one: int, other: int, station: int) -> Choice:
        mine, theirs = self.trains[one].tracks[station], self.trains[other].tracks[station]
        for fixed, free in ((mine, theirs), (theirs, mine)):
            if len(fixed) == 1:
                return free.get(next(iter(fixed)), 0)
        same = self._model.new_bool_var("")
        for track, choice in mine.items():
            self._model.add(same == theirs.get(track, 0)).only_enforce_if(choice)
        return same

    def _add_order(self, one: int, other: int) -> None:
        """The pair's lap where they first meet, and its change at each overtaking station."""
        problem, model = self._problem, self._model
        services = problem.services[one], problem.services[other]
        first_zone = max(problem.zones_of(service)[0] for service in services)
        # The first train opens the cycle, and twins may as well keep their listed order.
        twins = self.trains[one].options is self.trains[other].options
        settled = problem.rules.order == "listed" or (first_zone == 0 and (one == 0 or twins))
        lap: Expr = 0
        lag: Expr = 0
        if not settled:
            # A train that joins later must fit the order that overtakes have left by then.
            steps = [model.new_bool_var("") for _ in range(2 * first_zone + 1)]
            for step, next_step in pairwise(steps):
                model.add_implication(next_step, step)
            lap = sum(steps) - first_zone
            lag = sum(map(self._times_period, steps)) - first_zone * self.period
        self._laps[one, other, 0], self._lags[one, other, 0] = lap, lag
        for zone, station in enumerate(problem.overtaking_at, 1):
            meet = all(service.first <= station <= service.last for service in services)
            same = self.same_track(one, other, station) if meet else 1
            if not (isinstance(same, int) and same):
                gains, loses = model.new_bool_var(""), model.new_bool_var("")
                model.add_at_most_one(gains, loses, same)
                self.overtakes += [gains, loses]
                lap = lap + loses - gains
                lag = lag + self._times_period(loses) - self._times_period(gains)
            self._laps[one, other, zone], self._lags[one, other, zone] = lap, lag

    def _times_period(self, choice: IntVar) -> IntVar:
        product = self._model.new_int_var(0, self.longest_period, "")
        self._model.add(product == self.period).only_enforce_if(choice)
        self._model.add(product == 0).only_enforce_if(~choice)
        self._model.add(product <= self.period)
        return product


def _run_s(problem: Problem, own: Options) -> float:
    dwells_s = len(own.stations) * problem.rules.dwell_s + sum(own.hold_limits_s)
    return float(own.running_s.max(axis=1).sum()) + dwells_s
