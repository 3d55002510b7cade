"""Separation by fixed blocks. Levels differ only in when a block is claimed."""

from abc import ABC, abstractmethod
from bisect import bisect_left, bisect_right
from functools import cache

import numpy as np

from vcplan.headway.places import Place
from vcplan.headway.rule import Band, Bound, Cause, Move
from vcplan.running.blocks import Blocks
from vcplan.running.leg import Leg
from vcplan.running.run import Course, Path


class BlockRule(ABC):
    """A block is the leader's until its tail has cleared it, and the overlap beyond."""

    def __init__(
        self, name: str, blocks: Blocks, overlap_m: float, lead_s: float, release_s: float
    ) -> None:
        self.name, self.blocks, self.signals_m = name, blocks, blocks.signals_m
        self.overlap_m, self.lead_s, self.release_s = overlap_m, lead_s, release_s
        self.longest_m = float(np.diff(blocks.signals_m).max())
        self.slack_m = self.longest_m + overlap_m + 1
        self._claim_s = cache(self.claim_s)

    @abstractmethod
    def claim_s(self, leg: Leg, block: int) -> float:
        """When the train's position calls for the block, on the leg's clock."""

    @abstractmethod
    def cause(self, bound: Bound, leader: Leg, follower: Leg) -> Cause: ...

    @abstractmethod
    def reach_m(self, leg: Leg) -> float: ...

    def bound(self, leader: Move, follower: Move, place: Place) -> Bound | None:
        signals_m, best = self.signals_m, None
        # On platform track an overlap that reaches into it counts too, as that track goes on.
        first = bisect_right(signals_m, place.from_m - self.overlap_m * place.platform) - 1
        own = self._claimed_by(follower, place)
        for block in range(
            max(0, first, own.start),
            min(own.stop, bisect_left(signals_m, place.to_m), len(signals_m) - 1),
        ):
            clear_m = min(self._clear_m(block), place.ends_m) + leader.leg.length_m
            if leader.leaves:
                holds = signals_m[block] < leader.to_m < clear_m and place.starts_m < leader.to_m
            else:
                holds = leader.from_m < clear_m <= leader.to_m
            if holds:
                leader_s, follower_s = (
                    leader.profile.passing(clear_m)[0],
                    self._claim_s(follower.leg, block),
                )
                offset_s = (leader_s - leader.start_s + self.release_s) - (
                    follower_s - follower.start_s - self.lead_s
                )
                if best is None or offset_s > best.offset_s + 1e-7:
                    best = Bound(offset_s, leader_s, follower_s, signals_m[block], self)
        return best

    def band(self, path: Path, course: Course) -> Band:
        """The blocking-time stairway."""
        run, signals_m = path.run, self.signals_m
        first_m, last_m = (run.runner.corridor.stations[end].at_m for end in (run.first, run.last))
        blocks = range(bisect_left(signals_m, first_m) - 1, bisect_right(signals_m, last_m))
        ends_m, claims_s, releases_s = [leg.to_m for leg in run.legs], [], []
        for block in blocks:
            leg = min(bisect_right(ends_m, signals_m[block]), len(ends_m) - 1)
            claims_s.append(path.starts_s[leg] + self.claim_s(run.legs[leg], block) - self.lead_s)
            clear_m = self._clear_m(block) + run.runner.length_m
            releases_s.append(path.reaches_s(clear_m) + self.release_s)
        edges_m = np.repeat(signals_m[blocks.start : blocks.stop + 1], 2)[1:-1]
        return Band(np.repeat(claims_s, 2), edges_m, np.repeat(releases_s, 2), edges_m)

    def _clear_m(self, block: int) -> float:
        """What a train's tail must pass to release the block."""
        return self.signals_m[block + 1] + self.overlap_m

    def span_m(self, bound: Bound) -> tuple[float, float]:
        return bound.at_m, self.signals_m[bisect_right(self.signals_m, bound.at_m)]

    def _claimed_by(self, move: Move, place: Place) -> range:
        """A move claims the blocks that start along it; a stop at a signal is short of that signal.

        A train on a track of its own is taken to have a starting signal, so it claims the shared
        track beyond only as it leaves, even where that lies in the block that holds its stop.
        """
        signals_m = self.signals_m
        if (move.stops and place.starts_m > move.to_m) or move.leaves:
            return range(0)
        first = bisect_left(signals_m, move.from_m)
        if move.joins:
            if move.from_m - move.leg.length_m >= place.ends_m:
                return range(0)
            first = bisect_right(signals_m, move.from_m - move.leg.length_m) - 1
        elif move.leg.start and move.from_m == move.leg.from_m and place.starts_m > move.from_m:
            first -= 1
        return range(first, bisect_left(signals_m, move.to_m))
