"""Plans worth trying where there are too many to list."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, zip_longest

from vcplan.planning.meetings import Meeting, meeting_at
from vcplan.planning.options import Options
from vcplan.planning.orders import Order, neighbours, order_of, orders, passed, rearranged
from vcplan.planning.plan import Couplings, Precedence, Sketch, coupled_pairs, precedence_of
from vcplan.planning.platoons import filled, possible_links, stay_in_order
from vcplan.planning.problem import Problem
from vcplan.running.leg import Stop

Halts = Mapping[tuple[int, int], Stop]  # by train and station
_REAR_M = 1.0  # asks for a rear berth, wherever that turns out to be

_MOST_ORDERS = 120  # every one of six trains


class Variations:
    """For trains with these options."""

    def __init__(self, problem: Problem, options: Sequence[Options]) -> None:
        self.problem, self.options = problem, options
        self._plain = {
            (train, station): stops[0]
            for train, own in enumerate(options)
            for station, stops in own.stops.items()
        }

    def first(self) -> Iterator[Sketch]:
        """Each order without overtakes, with the trains at the stop marks or sharing platforms."""
        zones = len(self.problem.overtaking_at) + 1
        by_order = [self._in_order(order, zones) for order in self._orders()]
        # Turn by turn, so that a pool that is cut short still holds every order.
        for turn in zip_longest(*by_order):
            yield from filter(None, turn)

    def _in_order(self, order: Order, zones: int) -> Iterator[Sketch]:
        precedences = (precedence_of(order),) * zones
        ways = self._couplings(precedences)
        for couplings in ways:
            followers = [pair.follower for pair in coupled_pairs(couplings)]
            yield from self._mended(precedences, couplings, _behind(self._plain, followers))
        # Both ways round, so that it does not matter which train is listed first.
        for turn in (order, (*order[1:], order[0])):
            for couplings in ways:
                followers = [pair.follower for pair in coupled_pairs(couplings)]
                for rear in dict.fromkeys(((), tuple(followers))):
                    halts = _behind(self._alternating(turn), rear)
                    yield from self._mended(precedences, couplings, halts)
        for rear in ((), order[1:], order[1::2], order[::2]):
            for couplings in ways:
                yield from self._mended(precedences, couplings, _behind(self._plain, rear))

    def around(self, sketch: Sketch) -> Iterator[Sketch]:
        """Plans that differ from this one in one thing, at its speeds."""
        return (other._replace(speeds=sketch.speeds) for other in self._around(sketch))

    def _around(self, sketch: Sketch) -> Iterator[Sketch]:
        halts = {(k, stop.station): stop for k, own in enumerate(sketch.halts) for stop in own}
        for couplings in self._couplings(sketch.precedences):
            yield from self._mended(sketch.precedences, couplings, halts)
        for precedences in self._swaps(sketch.precedences):
            for couplings in self._couplings(precedences):
                yield from self._mended(precedences, couplings, halts)
        for train in range(len(self.options)):
            plain = {call: stop for call, stop in self._plain.items() if call[0] == train}
            for changed in (_behind(halts, [train]), halts | plain):
                yield from self._mended(sketch.precedences, sketch.couplings, changed)
        for (train, station), made in halts.items():
            for stop in self.options[train].stops[station]:
                if stop != made:
                    changed = halts | {(train, station): stop}
                    yield from self._mended(sketch.precedences, sketch.couplings, changed)

        if len(set(sketch.precedences)) == 1 and self.problem.rules.order == "free":
            yield from self._reordered(sketch, halts)

    def _reordered(self, sketch: Sketch, halts: Halts) -> Iterator[Sketch]:
        """Two trains change places, or one or two move elsewhere; platoons form anew."""
        order = order_of(sketch.precedences[0], range(len(self.options)))
        fronts = {call: stop._replace(berth_m=0.0) for call, stop in halts.items()}
        for other in dict.fromkeys(rearranged(order)):
            precedences = (precedence_of(other),) * len(sketch.precedences)
            for couplings in self._couplings(precedences):
                followers = [pair.follower for pair in coupled_pairs(couplings)]
                for changed in (
                    _behind(self._plain, followers),
                    _behind(fronts, followers),
                    fronts,
                ):
                    yield from self._mended(precedences, couplings, changed)

    def _orders(self) -> list[Order]:
        """The listed one, one that spreads like trains evenly, and some more."""
        listed = tuple(range(len(self.options)))
        if self.problem.rules.order == "listed":
            return [listed]
        counts = Counter(self.options)
        places = [self.options[:k].count(own) / counts[own] for k, own in enumerate(self.options)]
        spread = tuple(sorted(listed, key=places.__getitem__))
        more = islice(orders(self.problem, self.options), _MOST_ORDERS)
        return list(dict.fromkeys((listed, spread, *more)))

    def _couplings(self, precedences: tuple[Precedence, ...]) -> list[Couplings]:
        """As many links as the rules allow, starting from each in turn."""
        links = possible_links(self.problem, precedences)
        ways = [filled(self.problem, links[k:] + links[:k]) for k in range(len(links))]
        ways = [way for way in ways if stay_in_order(self.problem, precedences, (way,))]
        if not (ways and self.problem.rules.coupling_never_costs):
            ways.append(filled(self.problem, []))
        return [(way,) for way in dict.fromkeys(ways)]

    def _swaps(self, precedences: tuple[Precedence, ...]) -> Iterator[tuple[Precedence, ...]]:
        """Two neighbours change places, all the way or from an overtaking station on."""
        problem = self.problem
        for zone in range(problem.rules.order == "listed", len(precedences)):
            trains = (
                problem.trains_after(problem.overtaking_at[zone - 1])
                if zone
                else range(len(self.options))
            )
            for pair in neighbours(precedences[zone], trains):
                if all(pair in neighbours(later, trains) for later in precedences[zone + 1 :]):
                    swapped = (
                        *precedences[:zone],
                        *(passed(later, *pair) for later in precedences[zone:]),
                    )
                    if (
                        abs(
                            swapped[zone][pair[0]][pair[1]]
                            - swapped[max(0, zone - 1)][pair[0]][pair[1]]
                        )
                        <= 1
                    ):
                        yield swapped

    def _alternating(self, order: Order) -> Halts:
        """Trains take the tracks of a station in turn."""
        halts = {}
        for train, station in self._plain:
            fronts = [stop for stop in self.options[train].stops[station] if not stop.berth_m]
            halts[train, station] = fronts[order.index(train) % len(fronts)]
        return halts

    def _mended(
        self, precedences: tuple[Precedence, ...], couplings: Couplings, halts: Halts
    ) -> list[Sketch]:
        """The plan with these halts or the nearest that go together; none if it cannot be had."""
        by_station = []
        for station in range(len(self.problem.corridor.stations)):
            made = [halts.get((train, station)) for train in range(len(self.options))]
            if not self._mend(meeting_at(self.problem, precedences, station), made):
                return []
            by_station.append(made)
        by_train = tuple(tuple(filter(None, own)) for own in zip(*by_station, strict=True))
        return [Sketch(by_train, precedences, couplings)]

    def _mend(self, meeting: Meeting, made: list[Stop | None]) -> bool:
        """Moves passed trains off the others' track, and rear berths to where there is one."""
        problem, station = self.problem, meeting.station
        rear = [train for train in meeting.order if (stop := made[train]) and stop.berth_m]
        made[:] = [stop and stop._replace(berth_m=0.0) for stop in made]
        for slow, fast in meeting.overtakes:
            taken = meeting.track(problem, made, fast)
            if meeting.track(problem, made, slow) == taken:
                stops = self.options[slow].stops.get(station, ())
                made[slow] = next((stop for stop in stops if stop.track != taken), made[slow])
        for train in rear:
            front, berth = made[train], meeting.rear_berth(problem, made, train)
            if berth in self.options[train].stops[station]:
                made[train] = berth
                if not meeting.allows(problem, made):
                    made[train] = front
        return meeting.allows(problem, made)


def _behind(halts: Halts, trains: Sequence[int]) -> Halts:
    """With these trains asking for a rear berth at every call."""
    return {
        (train, station): stop._replace(berth_m=_REAR_M) if train in trains else stop
        for (train, station), stop in halts.items()
    }
