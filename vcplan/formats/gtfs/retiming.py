"""A timetable that the fitted line can run, within the rounding of the feed's times.

Each train first gets times that it can keep alone. A train that is passed then waits in a loop,
and trains that are too close under moving block move apart. Nothing but a wait in a loop, and
recovery time before a train's last station, may leave its interval to keep trains apart: a
conflict that the feed's times imply stays in the timetable.

On a line for both directions, a train that cannot keep the feed's times in a loop is passed on the
slow line of four tracks instead. There, recovery time is only taken out to keep trains apart,
since an early arrival would lengthen the train's turn and so shrink the fleet.
"""

import math
from collections.abc import Iterator, Sequence
from copy import copy
from functools import cache, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from vcplan.formats.gtfs.leeway import Leeway
from vcplan.formats.gtfs.timetable import STOCK, FeedTrain
from vcplan.headway.levels import level_of
from vcplan.headway.minimum import Tie, ties
from vcplan.headway.places import places_between
from vcplan.headway.separation import Separation
from vcplan.model.corridor import Corridor
from vcplan.model.patterns import Rules
from vcplan.model.sections import TrackSection
from vcplan.model.signalling import MOVING_BLOCK
from vcplan.running.profile import FloatArray
from vcplan.running.runner import Runner

_NEAR_S = 300  # trains further apart than this everywhere are not compared
_ROUNDS = 8
_RECOVERY_S, _RECOVERY_SHARE = 120, 0.5  # a last leg this much longer than it need be is padded


class Passing(NamedTuple):
    """One train passes another, both by number."""

    fast: int
    slow: int
    station: int | None  # None if the slow one has no call that could hold it
    fits: bool
    on_the_move: bool = False  # if so, `station` is where the slow one takes the slow line


class Retimer:
    """On a corridor that has a loop at every station but its ends."""

    def __init__(
        self, corridor: Corridor, trains: Sequence[FeedTrain], both_ways: bool = False
    ) -> None:
        self.corridor, runner = corridor, cache(partial(Runner, corridor, STOCK))
        self.trains = [Leeway(runner(train.timed.units), train) for train in trains]
        self.overtakes: list[Passing] = []
        self.sooner_s: list[float] = []  # by which padded trains reach their last station
        self.padded = 0  # trains that keep their recovery time for the sake of their turns
        self._separation = Separation(level_of(corridor, MOVING_BLOCK))
        self._both_ways = both_ways
        self._on_slow_line = [frozenset[int]()] * len(trains)  # by train, the stations
        if both_ways:  # four tracks all along change nothing for trains that keep to the fast line
            whole = TrackSection(origin=corridor.codes[0], destination=corridor.codes[-1], tracks=4)
            corridor = corridor.model_copy(update={"sections": (whole,)}).with_both_lines()
        self._places = cache(partial(places_between, corridor))
        self._times_s = np.array([self._along_s(train) for train in self.trains])
        self._passed_at: dict[tuple[int, int], list[int]] = {}

    def run(self) -> None:
        everyone = range(len(self.trains))
        pairs = sorted({pair for train in everyone for pair in self._near(train, _NEAR_S)})
        for pair in pairs:
            self._place_overtakes(*pair)
        passed = {own.slow for own in self.overtakes if own.station is None}
        for train in (train for train in everyone if train not in passed):
            pairs += [pair for pair in self._take_out_recovery(train) if pair not in pairs]
        for _ in range(_ROUNDS):
            moved = {train for pair in pairs if self._move_apart(*pair) for train in pair}
            if not (pairs := [pair for pair in pairs if moved.intersection(pair)]):
                break
        self.overtakes = [
            own._replace(fits=own.station is not None and not self._short_s(*self._met(own)))
            for own in self.overtakes
        ]

    def tracks(self, train: int) -> tuple[int, ...]:
        """By station: 1 in a loop or on the slow line."""
        tracks, slow = self.trains[train].path.run.tracks, self._on_slow_line[train]
        return tuple(1 if k in slow else own for k, own in enumerate(tracks)) if slow else tracks

    def crowding_s(self, train: int) -> float:
        """By how much it is too close to the others, summed over them."""
        return sum(self._short_s(*pair) for pair in self._near(train, _NEAR_S))

    def _met(self, overtake: Passing) -> tuple[int, int]:
        pair = overtake.slow, overtake.fast
        return pair if pair in self._passed_at else pair[::-1]

    def _along_s(self, train: Leeway) -> FloatArray:
        """When it reaches each station, and each point half-way to the next; else NaN."""
        corridor, path = self.corridor, train.path
        times_s = np.full(2 * len(corridor.stations) - 1, np.nan)
        for point in range(2 * path.run.first, 2 * path.run.last + 1):
            at_m = corridor.link_m(point // 2) if point % 2 else corridor.stations[point // 2].at_m
            times_s[point] = path.reaches_s(at_m)
        return times_s

    def _near(self, one: int, within_s: float) -> Iterator[tuple[int, int]]:
        """Its pairs with others, each with the train that is ahead where they meet first."""
        later_s = self._times_s - self._times_s[one]
        near = (later_s < within_s).any(axis=1) & (later_s > -within_s).any(axis=1)
        for other in np.flatnonzero(near).tolist():
            first_s = later_s[other][~np.isnan(later_s[other])][:2][-1]
            if other != one:
                yield (one, other) if (first_s, other) > (0, one) else (other, one)

    def _place_overtakes(self, ahead: int, behind: int) -> None:
        """At the call nearest to each change of order at which the feed's times leave room."""
        visits = [self.trains[k].source.timed.visits for k in (ahead, behind)]
        first, last = max(own[0].station for own in visits), min(own[-1].station for own in visits)
        points = [*range(2 * first + 1, 2 * last, 2), 2 * last]
        later_s = (self._times_s[behind] - self._times_s[ahead])[points]
        slow, fast = ahead, behind
        for station, (before_s, after_s) in enumerate(pairwise(later_s), first + 1):
            if (before_s < 0) == (after_s < 0):
                continue
            done = self._passed_at.setdefault((ahead, behind), [])
            calls = [
                visit.station
                for visit in self.trains[slow].source.timed.visits
                if visit.calls and max(first, *done, 0) < visit.station < last
            ]
            calls = sorted(calls, key=lambda call: abs(call - station + 0.25))[:4]
            tried = {call: self._tried(ahead, behind, slow, call) for call in calls}
            at, span = min(tried, key=lambda call: tried[call][0], default=None), None
            if self._both_ways and (at is None or tried[at] != (0, True)):
                room = range(max([first, *done]), last + 1)
                span = self._slow_line_for(ahead, behind, slow, station, room)
            at = span.start if span else at
            self.overtakes.append(Passing(fast, slow, at, False, bool(span)))
            if at is None:
                return
            if span:
                self._on_slow_line[slow] |= set(span)
            else:
                self._hold(slow, at)
            done.append(at)
            slow, fast = fast, slow

    def _slow_line_for(
        self, ahead: int, behind: int, slow: int, station: int, room: range
    ) -> range | None:
        """The stations around a change of order between which the two are too close for one line.

        None if they would be too close all the same.
        """
        kept, passed_at = self._on_slow_line[slow], self._passed_at[ahead, behind]
        start, end, stations = station, station, self.corridor.stations
        while start in room and end in room:
            self._on_slow_line[slow] = kept.union(range(start, end + 1))
            passed_at.append(start)
            places_m = [tie.place.from_m for _, _, tie in self._too_close(ahead, behind)]
            passed_at.pop()
            self._on_slow_line[slow] = kept
            if not places_m and start < end:
                return range(start, end + 1)
            if min(places_m, default=math.inf) < stations[start].at_m:
                start -= 1
            else:
                end += 1
        return None

    def _hold(self, slow: int, station: int) -> None:
        own = self.trains[slow]
        self.trains[slow] = Leeway(own.runner, own.source, own.loops | {station})

    def _tried(self, ahead: int, behind: int, slow: int, station: int) -> tuple[float, bool]:
        """By how much the two would stay too close with the overtake there, and whether the slow
        one would keep the feed's times."""
        kept, passed_at = (
            {k: self.trains[k] for k in (ahead, behind)},
            self._passed_at[ahead, behind],
        )
        for k, train in kept.items():
            self.trains[k] = copy(train)
        self._hold(slow, station)
        passed_at.append(station)
        for _ in range(_ROUNDS):
            if not self._move_apart(ahead, behind):
                break
        short_s = self._short_s(ahead, behind)
        on_time = self.trains[slow].keeps_the_feeds_times(station)
        passed_at.pop()
        for k, train in kept.items():
            self.trains[k] = train
        return short_s, on_time

    def _too_close(self, ahead: int, behind: int) -> Iterator[tuple[int, int, Tie]]:
        """Each leader and follower with a tie that they break."""
        one, other = self.trains[ahead].path, self.trains[behind].path
        turns_m = [self.corridor.stations[k].at_m for k in self._passed_at.get((ahead, behind), ())]
        for place in self._places(self.tracks(ahead), self.tracks(behind)):
            swapped = sum(at_m < place.from_m for at_m in turns_m) % 2
            leader, follower = (behind, ahead) if swapped else (ahead, behind)
            paths = (other, one) if swapped else (one, other)
            for tie in ties(self._separation, *paths, coupled=False, places=[place]):
                if tie.shift_s > 0:
                    yield leader, follower, tie

    def _short_s(self, ahead: int, behind: int) -> float:
        return max((tie.shift_s for _, _, tie in self._too_close(ahead, behind)), default=0.0)

    def _move_apart(self, ahead: int, behind: int) -> bool:
        """Whether any time could be moved. Both trains give way, each by the room that it has."""
        moved = False
        for leader, follower, tie in sorted(
            self._too_close(ahead, behind), key=lambda found: -found[2].shift_s
        ):
            one, other = self.trains[leader], self.trains[follower]
            now = Tie(one.path, tie.leader_leg, other.path, tie.follower_leg, tie.place, tie.bound)
            need_s = math.ceil(now.shift_s)
            sooner_s, later_s = (
                one.room_s(tie.leader_leg, False),
                other.room_s(tie.follower_leg, True),
            )
            if need_s > 0 and sooner_s + later_s > 0:
                share = min(1.0, need_s / (sooner_s + later_s))
                one.move(tie.leader_leg, -math.floor(share * sooner_s))
                other.move(tie.follower_leg, math.ceil(share * later_s))
                moved = True
        return moved

    def _take_out_recovery(self, number: int) -> list[tuple[int, int]]:
        """A train with much time for its last leg arrives early, if none is in its way.

        Returns the pairs that this may have brought near.
        """
        train = self.trains[number]
        before, last = train.timed.visits[-2:]
        running_s, least_s = last.arrival_s - before.departure_s, train.technical_s[-1]
        padded = running_s >= least_s + max(_RECOVERY_S, _RECOVERY_SHARE * least_s)
        if not (padded and train.source.trip.ends and before.calls and last.calls):
            return []
        spare_s = running_s - least_s * (1 + Rules().supplement)
        pairs = list(self._near(number, _NEAR_S + spare_s))
        short_s = [self._short_s(*pair) for pair in pairs]
        if self._both_ways and not any(short_s):
            self.padded += 1
            return []
        for by_s in (math.floor(spare_s * share) for share in (1, 0.75, 0.5, 0.25)):
            self.trains[number] = copy(train)
            self.trains[number].arrive_sooner(by_s)
            if all(self._short_s(*p) <= was_s for p, was_s in zip(pairs, short_s, strict=True)):
                self.sooner_s.append(by_s)
                return pairs
        self.trains[number] = train
        return []
