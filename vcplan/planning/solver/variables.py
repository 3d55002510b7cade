"""What the solver decides, apart from times."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations, pairwise, permutations

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from vcplan.headway.rule import Move
from vcplan.model.base import KMH_PER_MPS
from vcplan.model.shared_track import four_track_sections
from vcplan.planning.deadline import Deadline
from vcplan.planning.options import Options
from vcplan.planning.problem import Problem
from vcplan.planning.solver import ticks
from vcplan.planning.solver.logic import Choice, Expr, one_of, require
from vcplan.planning.solver.stretch_links import StretchLinks
from vcplan.running.leg import Leg, Stop

_LEAST_PERIOD_S = 60  # of trains that share track again after four tracks


class TrainVariables:
    """Which legs and stops one train takes."""

    def __init__(self, model: CpModel, options: Options, deadline: Deadline) -> None:
        self.options = options
        self.legs: dict[Leg, Choice] = {}
        self.moves: list[list[Choice]] = []
        for step in options.steps:
            deadline.check()
            legs = [leg for alike in step.legs for leg in alike]
            for leg in legs:
                if leg not in self.legs:
                    self.legs[leg] = 1 if len(legs) == 1 else model.new_bool_var("")
        for step in options.steps:
            deadline.check()
            self.moves.append(
                [one_of(model, [self.legs[leg] for leg in alike]) for alike in step.legs]
            )
        arrivals: dict[Stop | None, list[Choice]] = defaultdict(list)
        for step, choices in zip(options.steps, self.moves, strict=True):
            for move, choice in zip(step.moves, choices, strict=True):
                arrivals[move.leg.end if move.stops else None].append(choice)
        self.stops: dict[Stop, Choice] = {
            stop: 1
            if len(stops) == 1 and station not in options.optional
            else one_of(model, arrivals[stop])
            for station, stops in options.stops.items()
            for stop in stops
        }
        self.calls: dict[int, Choice] = {
            station: one_of(model, [self.stops[stop] for stop in stops])
            if station in options.optional
            else 1
            for station, stops in options.stops.items()
        }
        self.tracks = [self._tracks(model, station) for station in range(len(options.tracks))]

    def on_fast_line(self, station: int) -> Choice:
        return self.tracks[station].get(0, 0)

    def running(self, step: int) -> Expr:
        """Exact by leg, as small differences between legs that move alike would add up."""
        legs = {leg: s for alike in self.options.steps[step].legs for leg, s in alike.items()}
        times = [ticks.at_least(running_s) for running_s in legs.values()]
        return LinearExpr.weighted_sum([self.legs[leg] for leg in legs], times)

    def term(self, step: int, by_move: Sequence[int]) -> Expr:
        """A number that depends on the move made in a step."""
        usual = max(set(by_move), key=by_move.count)
        others = [
            (move, value - usual)
            for move, value in zip(self.moves[step], by_move, strict=True)
            if value != usual
        ]
        return LinearExpr.weighted_sum([m for m, _ in others], [v for _, v in others]) + usual

    def _tracks(self, model: CpModel, station: int) -> dict[int, Choice]:
        choices = self.options.tracks[station]
        if len(choices) == 1:
            return dict.fromkeys(choices, 1)
        tracks = {}
        for track in sorted(choices):
            tracks[track] = model.new_bool_var("")
            stops = self.options.stops.get(station, ())
            halts = LinearExpr.sum([self.stops[stop] for stop in stops if stop.track == track])
            if all(track != route[station] for route in self.options.routes):
                model.add(halts == tracks[track])
        model.add_exactly_one(tracks.values())
        return dict(tracks)


# A whole number, and variables to add or take away.
PrecedenceTerms = tuple[int, tuple[tuple[int, IntVar], ...]]


class Variables:
    """Every train's choices, their order, and their couplings."""

    def __init__(self, model: CpModel, problem: Problem, options: Sequence[Options]) -> None:
        self._model, self._problem = model, problem
        count = len(options)
        self.trains = [TrainVariables(model, own, problem.deadline) for own in options]
        self.overtakes: list[IntVar] = []
        self._same_track: dict[tuple[int, int, int], Choice] = {}
        self._same_line: dict[tuple[int, int, int], IntVar] = {}
        self._laps = [_most_laps(problem, options, station) for station in problem.overtaking_at]
        self._precedences: dict[tuple[int, int, int], PrecedenceTerms] = {}
        self._successors: dict[tuple[Sequence[int], int], dict[tuple[int, int], IntVar]] = {}
        for one, other in combinations(range(count), 2):
            problem.deadline.check()
            self._add_order(one, other)
        self.order_is_settled = not any(terms for _, terms in self._precedences.values())
        self.flexible = StretchLinks(model, problem) if problem.flexible else None
        pairs = [(a, b) for a, b in permutations(range(count), 2) if problem.can_couple(a, b)]
        pairs *= not self.flexible  # that may be coupled for the whole run
        self.links: dict[tuple[int, int], IntVar] = {  # directly coupled
            pair: model.new_bool_var("") for pair in pairs if not self.never_neighbours(*pair)
        }
        self.platoon: dict[tuple[int, int], IntVar] = dict(self.links)  # ahead in one platoon
        if problem.rules.max_platoon > 2:
            self.platoon = {pair: model.new_bool_var("") for pair in pairs}

    def together(self, leader: int, follower: int, stretches: tuple[int, int]) -> Choice:
        """Whether the one is ahead of the other in a platoon, on both of these stretches."""
        if self.flexible:
            return self.flexible.together(leader, follower, stretches)
        return self.platoon.get((leader, follower), 0)

    def precedence_terms(self, leader: int, follower: int, zone: int) -> PrecedenceTerms:
        if leader == follower:
            return 1, ()
        if leader < follower:
            return self._precedences[leader, follower, zone]
        whole, terms = self._precedences[follower, leader, zone]
        return 1 - whole, tuple((-sign, choice) for sign, choice in terms)

    def periods_apart(self, leader: int, follower: int, zone: int) -> Expr:
        """The cycle whose `follower` is the first to come after `leader` of cycle 0."""
        whole, terms = self.precedence_terms(leader, follower, zone)
        return whole + sum(sign * choice for sign, choice in terms)

    def successors(self, present: tuple[int, ...], zone: int) -> dict[tuple[int, int], IntVar]:
        """Which of these trains comes straight after which."""
        if (present, zone) not in self._successors:
            model = self._model
            next_up = {(a, b): model.new_bool_var("") for a, b in permutations(present, 2)}
            model.add_circuit(
                [(present.index(a), present.index(b), v) for (a, b), v in next_up.items()]
            )
            for (leader, follower), taken in next_up.items():
                self._problem.deadline.check()
                require(model, taken >= self.links.get((leader, follower), 0))
                for other in set(present) - {leader, follower}:
                    require(model, self.between(leader, other, follower, zone) == 0, taken)
            self._successors[present, zone] = next_up
        return self._successors[present, zone]

    def between(self, leader: int, other: int, follower: int, zone: int) -> Expr:
        """1 if `other` runs between `leader` and the next `follower`, else 0."""
        periods = self.periods_apart(leader, follower, zone) + self.periods_apart(
            follower, other, zone
        )
        return periods - self.periods_apart(leader, other, zone)

    def never_neighbours(self, leader: int, follower: int) -> bool:
        """Whether another train runs between the two, on their track, all the way."""
        ahead = self.trains[leader].options
        for other, train in enumerate(self.trains):
            own = train.options
            between = self.between(leader, other, follower, 0)
            if (
                other not in (leader, follower)
                and isinstance(between, int)
                and between
                and own.service.first <= ahead.service.first
                and own.service.last >= ahead.service.last
                and all(len(a | b) == 1 for a, b in zip(own.tracks, ahead.tracks, strict=True))
                and not self.overtakes
            ):
                return True
        return False

    def same_track(self, one: int, other: int, station: int) -> Choice:
        key = (min(one, other), max(one, other), station)
        if key not in self._same_track:
            self._same_track[key] = 1 if one == other else self._add_same_track(*key)
        return self._same_track[key]

    def same_line(self, one: int, other: int, station: int) -> Choice:
        """On four tracks."""
        if len(self._problem.corridor.stations[station].tracks) == 2 or one == other:
            return self.same_track(one, other, station)
        if (key := (min(one, other), max(one, other), station)) not in self._same_line:
            same = self._same_line[key] = self._model.new_bool_var("")
            mine, theirs = (self.trains[train].on_fast_line(station) for train in (one, other))
            require(self._model, mine == theirs, same)
            require(self._model, mine + theirs == 1, ~same)
        return self._same_line[key]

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
        """The pair's precedence where they first meet, and its change where trains overtake."""
        problem, model = self._problem, self._model
        services = problem.services[one], problem.services[other]
        first_zone = max(problem.zones_of(service)[0] for service in services)
        # The first train opens the cycle, and twins may as well keep their listed order.
        twins = self.trains[one].options is self.trains[other].options
        settled = problem.rules.order == "listed" or (first_zone == 0 and (one == 0 or twins))
        whole, terms = 0, list[tuple[int, IntVar]]()
        if not settled:
            # A train that joins later must fit the order that overtakes have left by then.
            laps = sum(self._laps[:first_zone])
            steps = [model.new_bool_var("") for _ in range(2 * laps + 1)]
            for step, next_step in pairwise(steps):
                model.add_implication(next_step, step)
            whole, terms = -laps, [(1, step) for step in steps]
        self._precedences[one, other, 0] = whole, tuple(terms)
        for zone, station in enumerate(problem.overtaking_at, 1):
            meet = all(service.first <= station <= service.last for service in services)
            same = self.same_track(one, other, station) if meet else 1
            if not (isinstance(same, int) and same):
                gains, loses = model.new_bool_var(""), model.new_bool_var("")
                model.add_at_most_one(gains, loses, same)
                self.overtakes += [gains, loses]
                terms += [(1, loses), (-1, gains)]
                if more := self._laps[zone - 1] - 1:
                    terms.append((1, further := model.new_int_var(-more, more, "")))
                    model.add(further <= more * loses)
                    model.add(further >= -more * gains)
            self._precedences[one, other, zone] = whole, tuple(terms)


def _most_laps(problem: Problem, options: Sequence[Options], station: int) -> int:
    """By how many cycles the order of two trains can change at a station.

    Where four tracks end, that is all which one can have gained on the other along them.
    """
    sections = (own for own in four_track_sections(problem.corridor) if own[-1] == station)
    if (section := next(sections, None)) is None:
        return 1
    start_m, end_m = (
        problem.corridor.separate_m(section[0])[0],
        problem.corridor.separate_m(station)[1],
    )
    slowest_s = max(
        sum(
            max(min(move.running_s, _between_s(move, start_m, end_m)) for move in step.moves)
            for step in own.steps
        )
        + sum(own.service.dwell_s[k] + own.service.max_hold_s[k] for k in own.stops if k in section)
        for own in options
    )
    stations, top_mps = problem.corridor.stations, problem.corridor.line_speed_kmh / KMH_PER_MPS
    quickest_s = (stations[station].at_m - stations[section[0]].at_m) / top_mps
    return max(1, math.ceil((slowest_s - quickest_s) / _LEAST_PERIOD_S))


def _between_s(move: Move, start_m: float, end_m: float) -> float:
    from_m, to_m = max(start_m, move.from_m), min(end_m, move.to_m)
    return max(0.0, move.profile.passing(to_m)[0] - move.profile.passing(from_m)[0])
