"""The rules on a plan's choices, one method each. Those on its times are in clock.py."""

from collections import defaultdict
from itertools import combinations, permutations

from ortools.sat.python.cp_model import (
    CpModel,
    LiteralT,
)

from vcplan.model.shared_track import four_track_sections
from vcplan.planning.berths import berth_behind_m
from vcplan.planning.problem import Problem
from vcplan.planning.solver.logic import Choice, negated, require
from vcplan.planning.solver.variables import Variables
from vcplan.running.driver import is_outer
from vcplan.running.leg import Stop


class Constraints:
    """Adds the rules on legs, order, platoons and berths to a model."""

    def __init__(self, model: CpModel, problem: Problem, variables: Variables) -> None:
        self.model, self.problem, self.v = model, problem, variables
        self.trains = range(len(variables.trains))
        self.zones = [set(problem.zones_of(service)) for service in problem.services]

    def add_all(self) -> None:
        self.legs_join_up()
        self.trains_keep_to_their_line()
        self.outer_legs_share_a_speed()
        self.order_is_a_cycle()
        self.platoons_are_unbroken()
        self.platoons_stay_in_order()
        self.platoons_are_short_enough()
        if self.v.flexible:
            self.v.flexible.add_rules(self.v.between)
        self.rear_berths_lie_behind_their_leader()

    def legs_join_up(self) -> None:
        for train in self.v.trains:
            self.problem.deadline.check()
            leaving: dict[Stop | None, list[Choice]] = defaultdict(list)
            arriving: dict[Stop | None, list[Choice]] = defaultdict(list)
            for leg, choice in train.legs.items():
                leaving[leg.start].append(choice)
                arriving[leg.end].append(choice)
            for stop, taken in (*train.stops.items(), (None, 1)):
                require(self.model, sum(leaving[stop]) == taken)
                require(self.model, sum(arriving[stop]) == taken)

    def trains_keep_to_their_line(self) -> None:
        """On four tracks; and a platoon keeps to one."""
        for section in four_track_sections(self.problem.corridor):
            for train in self.v.trains:
                self.problem.deadline.check()
                service, fast = train.options.service, train.on_fast_line(section[0])
                for station in section[1:]:
                    require(self.model, train.on_fast_line(station) == fast)
                for leg, taken in train.legs.items():
                    first = leg.start.station if leg.start else service.first
                    last = leg.end.station if leg.end else service.last
                    if first <= section[-1] and section[0] <= last:
                        on_fast = train.options.route_of[leg][section[0]] == 0
                        require(self.model, fast == int(on_fast), taken)
            by_stretch = self.v.flexible.links.items() if self.v.flexible else ()
            links = [(own[:2], link) for own, link in by_stretch if own[2] in section[:-1]]
            for (leader, follower), link in (*self.v.links.items(), *links):
                services = self.problem.services[leader], self.problem.services[follower]
                if all(own.first < section[-1] and section[0] < own.last for own in services):
                    require(self.model, self.v.same_line(leader, follower, section[0]) == 1, link)

    def outer_legs_share_a_speed(self) -> None:
        for train in (own for own in self.v.trains if own.options.speeds[1:]):
            self.problem.deadline.check()
            driver, service = train.options.driver, train.options.service
            speeds = {speed: self.model.new_bool_var("") for speed in driver.speeds}
            self.model.add_exactly_one(speeds.values())
            for leg in filter(is_outer, train.legs):
                way = train.options.route_of[leg], service.first, service.last
                alike = [s for s in speeds if driver.leg(leg.start, leg.end, *way, s) is leg]
                self.model.add_bool_or([negated(train.legs[leg]), *map(speeds.__getitem__, alike)])

    def order_is_a_cycle(self) -> None:
        for three in combinations(self.trains, 3):
            self.problem.deadline.check()
            for zone in set.intersection(*(self.zones[train] for train in three)):
                between = self.v.between(*three, zone)
                require(self.model, between >= 0)
                require(self.model, between <= 1)

    def platoons_are_unbroken(self) -> None:
        for (leader, follower), link in self.v.links.items():
            self.problem.deadline.check()
            shared = sorted(self.zones[leader] & self.zones[follower])
            for other in set(self.trains) - {leader, follower}:
                if self.problem.run_together(leader, other, follower):
                    for zone in self.zones[other].intersection(shared):
                        require(
                            self.model, self.v.between(leader, other, follower, zone) == 0, link
                        )

    def platoons_stay_in_order(self) -> None:
        for zone, station in enumerate(self.problem.overtaking_at, 1):
            for pair in permutations(self.trains, 2):
                self.problem.deadline.check()
                if all({zone - 1, zone} <= self.zones[train] for train in pair):
                    before, after = (self.v.periods_apart(*pair, own) for own in (zone - 1, zone))
                    together = self.v.together(*pair, (station - 1, station))
                    require(self.model, before == after, together)

    def platoons_are_short_enough(self) -> None:
        """Numbering each platoon's members also leaves at least one link uncoupled."""
        links, longest = self.v.links, min(self.problem.rules.max_platoon, len(self.trains))
        if not links:
            return
        for train in self.trains:
            for sides in ([0, 1],) if longest == 2 else ([0], [1]):
                self.model.add_at_most_one(
                    link for pair, link in links.items() if any(pair[s] == train for s in sides)
                )
        if self.problem.rules.max_platoon == 2:
            return
        rank = [self.model.new_int_var(0, longest - 1, "") for _ in self.trains]
        for (leader, follower), link in links.items():
            require(self.model, rank[follower] == rank[leader] + 1, link)
            self.model.add_implication(link, self.v.platoon[leader, follower])
        for (leader, follower), together in self.v.platoon.items():
            require(self.model, rank[follower] > rank[leader], together)
            # Not linked directly, so linked to a train that is in the leader's platoon.
            ahead = {other: links[other, follower] for other, last in links if last == follower}
            self.model.add_bool_or(ahead.values()).only_enforce_if(together)
            for other in set(ahead) - {leader}:
                member = self.v.platoon.get((leader, other), 0)
                self.model.add_bool_or([~together, ~ahead[other], member])
                self.model.add_bool_or([together, ~ahead[other], negated(member)])

    def rear_berths_lie_behind_their_leader(self) -> None:
        gap_m = self.problem.level.berth_gap_m or 0.0
        reasons: dict[tuple[int, Stop], list[LiteralT]] = defaultdict(list)
        for leader, follower in permutations(self.trains, 2):
            self.problem.deadline.check()
            length_m = self.problem.services[leader].length_m
            for front, taken in self.v.trains[leader].stops.items():
                rear = front._replace(berth_m=berth_behind_m(front.berth_m, length_m, gap_m))
                if rear in self.v.trains[follower].stops:
                    behind = self.model.new_bool_var("")
                    self.model.add_implication(behind, taken)
                    self._next_on_track(leader, follower, front, behind)
                    reasons[follower, rear].append(behind)
        for follower, train in enumerate(self.v.trains):
            for stop, taken in train.stops.items():
                if stop.berth_m:
                    self.model.add_bool_or([negated(taken), *reasons[follower, stop]])

    def _next_on_track(self, leader: int, follower: int, stop: Stop, when: Choice) -> None:
        zone = self.problem.zone_before(stop.station)
        for other in set(self.trains) - {leader, follower}:
            service = self.problem.services[other]
            if service.first <= stop.station <= service.last:
                uses = self.v.trains[other].tracks[stop.station].get(stop.track, 0)
                require(self.model, self.v.between(leader, other, follower, zone) == 0, when, uses)
