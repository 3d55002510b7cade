"""Who follows whom, and where, in a plan and in a written timetable."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import product

from vcplan.analyses.delays.cycle import Succession
from vcplan.headway.minimum import coupled_parts
from vcplan.headway.places import places_between
from vcplan.planning.timing import Timing
from vcplan.planning.written_order import WrittenOrder
from vcplan.running.run import Path


def of_plan(timing: Timing) -> list[Succession]:
    plan, problem = timing.plan, timing.problem
    return [
        Succession(leader, follower, part, plan.precedences[part.zone][leader][follower], coupled)
        for (leader, one), (follower, other) in product(enumerate(plan.runs), repeat=2)
        for _, part, coupled in coupled_parts(
            timing.own_clock(leader),
            places_between(problem.corridor, one.tracks, other.tracks, problem.overtaking_at),
            problem.together(plan.couplings)[leader, follower].tolist(),
            problem.overtaking_at,
        )
    ]


def of_both_ways(
    orders: Mapping[bool, WrittenOrder], paths: Sequence[Path], can_couple: bool
) -> list[Succession]:
    """With the trains of each direction's order numbered as in `paths`."""
    found = []
    for back, order in orders.items():
        numbers = [number for number, path in enumerate(paths) if path.returning == back]
        found += [
            own._replace(leader=numbers[own.leader], follower=numbers[own.follower])
            for own in _of_timetable(order, can_couple)
        ]
    return found


def _of_timetable(order: WrittenOrder, can_couple: bool) -> list[Succession]:
    first_m, last_m = (order.corridor.stations[end].at_m for end in (0, -1))
    inside = _neighbours_inside(order)
    return [
        Succession(*pair, part, periods, coupled)
        for pair in sorted(inside.union(_neighbours_beyond_the_ends(order)))
        for place, periods in order.periods_apart(*pair).items()
        if pair in inside or place.to_m <= first_m or place.from_m >= last_m
        for _, part, coupled in coupled_parts(
            order.paths[pair[0]], [place], can_couple and order.in_one_platoon(*pair), ()
        )
    ]


def _neighbours_inside(order: WrittenOrder) -> set[tuple[int, int]]:
    """A train at another berth of a platform does not keep those before and after it apart."""
    berths = {stop for path in order.paths for stop in path.run.stops}
    most = max(Counter(stop.platform for stop in berths).values(), default=1)
    pairs = set(order.pairs)
    for _ in range(most - 1):
        pairs |= {
            (leader, follower)
            for (leader, between), (ahead, follower) in product(pairs, order.pairs)
            if between == ahead
        }
    return pairs


def _neighbours_beyond_the_ends(order: WrittenOrder) -> Iterator[tuple[int, int]]:
    """An overtake at the first or last station gives a train other neighbours outside."""
    stations, paths = order.corridor.stations, list(enumerate(order.paths))
    entries = [(path.starts_s[0], train) for train, path in paths if path.run.first == 0]
    exits = [(_end_s(path), train) for train, path in paths if path.run.last == len(stations) - 1]
    # Behind or in a platoon, a train further ahead can bind as well.
    reach = 1 + sum(path.coupled_to is not None for path in order.paths)
    for station, uses in ((stations[0], entries), (stations[-1], exits)):
        if len(station.tracks) > 1:
            trains = [train for _, train in sorted(uses, key=lambda use: use[0] % order.period_s)]
            for (place, follower), back in product(enumerate(trains), range(1, reach + 1)):
                yield trains[(place - back) % len(trains)], follower


def _end_s(path: Path) -> float:
    return path.starts_s[-1] + path.run.legs[-1].running_s
