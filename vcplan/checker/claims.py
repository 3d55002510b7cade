"""What each signalling level lets a train claim, written straight from the method."""

import numpy as np

from vcplan.checker.replay import Replay, State
from vcplan.checker.stopping import stopping
from vcplan.model.corridor import Corridor
from vcplan.model.signalling import (
    ETCS_LEVELS,
    MOVING_BLOCK,
    NORMS,
    OHDMB,
    VIRTUAL_COUPLING,
    aspects_of,
)
from vcplan.running.blocks import blocks_of
from vcplan.running.profile import FloatArray


class Claims:
    """Moving block, and what the other levels have in common with it."""

    lead_s = 0.0  # a claim is made this long before the train's position calls for it
    lag_s = 0.0  # track is free this long after the train's position allows
    trail_m = 0.0  # how far behind its tail a train can still hold track

    def __init__(self, corridor: Corridor, level: str) -> None:
        self.p = corridor.parameters(level)

    def reach_m(self, train: Replay) -> float:
        """How far ahead of its head a train can claim."""
        return float(
            self._gap_m(np.array(train.top_mps), train.longest_stop_m(self.p.brake_build_up_s))
        )

    def claimed_m(
        self, follower: Replay, state: State, leader: Replay, ahead: State, coupled: bool
    ) -> FloatArray:
        return self._capped_m(state, self._stop_m(follower, state, in_emergency=False))

    def held_m(self, tail_m: FloatArray) -> FloatArray:
        """From where on the track counts as the leader's."""
        return tail_m

    def released_m(self, claim_m: FloatArray) -> FloatArray:
        """Where a leader's tail is once it holds nothing short of a claim."""
        return claim_m

    def on_shared_m(self, claim_m: FloatArray, state: State, from_m: float) -> FloatArray:
        """The claim as it bears on shared track that starts at a merge."""
        return claim_m

    def _stop_m(self, train: Replay, state: State, in_emergency: bool) -> FloatArray:
        """With the time that its brake takes to build up."""
        p, v = self.p, state.speed_mps
        told_m = state.head_m + (p.release_s + p.setup_s + p.reaction_s) * v
        if etcs := train.etcs:
            return (etcs.intervention_m if in_emergency else etcs.indication_m)(told_m, v)
        brake, build_up_m = (
            train.emergency if in_emergency else train.service,
            p.brake_build_up_s * v,
        )
        return np.asarray(build_up_m + brake.distance_m(told_m + build_up_m, v))

    def _capped_m(self, state: State, braking_m: FloatArray) -> FloatArray:
        claim_m = state.head_m + self._gap_m(state.speed_mps, braking_m)
        return np.minimum(claim_m, state.next_stop_m + self.p.static_margin_m)

    def _gap_m(self, v: FloatArray, braking_m: FloatArray | float) -> FloatArray:
        p = self.p
        return (
            (p.release_s + p.setup_s + p.reaction_s) * v
            + braking_m
            + (p.communication_s + p.control_s) * v
            + p.static_margin_m
        )


class CoupledClaims(Claims):
    """Moving block, with a shorter claim behind a train of the same platoon."""

    def __init__(self, corridor: Corridor, level: str) -> None:
        super().__init__(corridor, MOVING_BLOCK)
        self._coupled = corridor.parameters(level)

    def claimed_m(
        self, follower: Replay, state: State, leader: Replay, ahead: State, coupled: bool
    ) -> FloatArray:
        claim_m = super().claimed_m(follower, state, leader, ahead, coupled)
        if not coupled:
            return claim_m
        (head_m, v, stop_m), p = state, self._coupled
        rates = follower.stock.service_brake_mps2
        counted = stopping(follower.braked, rates, leader.braked, p.static_margin_m)
        waits_m = (p.release_s + p.setup_s + p.reaction_s) * v
        own_m = counted.distance_m(head_m + waits_m, v)
        if follower.etcs:
            own_m = np.maximum(own_m, follower.etcs.intervention_m(head_m + waits_m, v))
        gap_m = (
            waits_m
            + np.maximum(0, own_m - leader.hardest.distance_m(ahead.head_m, ahead.speed_mps))
            + (p.communication_s + p.control_s) * np.maximum(0, v - ahead.speed_mps)
        )
        return np.minimum(claim_m, np.minimum(head_m + gap_m, stop_m) + p.static_margin_m)


class OhdmbClaims(Claims):
    """The longer of an emergency stop and a service stop behind a braking leader."""

    def claimed_m(
        self, follower: Replay, state: State, leader: Replay, ahead: State, coupled: bool
    ) -> FloatArray:
        leaders_m = leader.hardest.distance_m(ahead.head_m, ahead.speed_mps)
        relative_m = self._stop_m(follower, state, in_emergency=False) - leaders_m
        emergency_m = self._stop_m(follower, state, in_emergency=True)
        return self._capped_m(state, np.maximum(emergency_m, relative_m))


class BlockClaims(Claims):
    """A claim runs to the end of the furthest block, and none past the block of the next stop."""

    def __init__(self, corridor: Corridor, level: str) -> None:
        super().__init__(corridor, level)
        blocks = blocks_of(corridor, level)
        self._signals_m, self._warnings_m = np.array(blocks.signals_m), np.array(blocks.warnings_m)
        self._warnings_m = np.minimum.accumulate(self._warnings_m[::-1])[::-1]
        self._longest_m = float(np.diff(self._signals_m).max())
        self._lineside = aspects_of(level) is not None
        self._overlap_m = self.p.overlap_m * self._lineside
        self.trail_m = self._longest_m + self._overlap_m
        if self._lineside:
            self.lead_s, self.lag_s = self.p.setup_s + self.p.sighting_s, self.p.release_s

    def reach_m(self, train: Replay) -> float:
        if self._lineside:
            return float((self._signals_m[1:] - self._warnings_m).max())
        return super().reach_m(train) + self._longest_m

    def claimed_m(
        self, follower: Replay, state: State, leader: Replay, ahead: State, coupled: bool
    ) -> FloatArray:
        if self._lineside:
            end = self._warnings_m.searchsorted(state.head_m, side="right")
        else:
            end = self._signals_m.searchsorted(
                super().claimed_m(follower, state, leader, ahead, coupled)
            )
        return np.asarray(
            self._signals_m[np.minimum(end, self._signals_m[:-1].searchsorted(state.next_stop_m))]
        )

    def held_m(self, tail_m: FloatArray) -> FloatArray:
        # A hair ahead, as positions between the profile's nodes are interpolated.
        block = self._signals_m.searchsorted(tail_m - self._overlap_m + 0.15, side="right") - 1
        return self._signals_m[np.maximum(block, 0)]

    def released_m(self, claim_m: FloatArray) -> FloatArray:
        ends_m = np.append(self._signals_m, np.inf)
        return np.asarray(ends_m[self._signals_m.searchsorted(claim_m)] + self._overlap_m)

    def on_shared_m(self, claim_m: FloatArray, state: State, from_m: float) -> FloatArray:
        """Each track has a starting signal, so a train that halts first leaves the merge free."""
        return np.where(state.next_stop_m < from_m, -np.inf, claim_m)


class NormClaims(Claims):
    """Only says how near trains have to be; norms.py compares their times."""

    def __init__(self, corridor: Corridor, level: str) -> None:
        super().__init__(corridor, level)
        self.lead_s = self.p.headway_s


def claims_of(corridor: Corridor, level: str) -> list[Claims]:
    """All that apply, the one that reaches furthest first."""
    if level in ETCS_LEVELS:
        return [BlockClaims(corridor, level), Claims(corridor, level)]
    if aspects_of(level):
        return [BlockClaims(corridor, level)]
    kinds = {
        MOVING_BLOCK: Claims,
        VIRTUAL_COUPLING: CoupledClaims,
        OHDMB: OhdmbClaims,
        NORMS: NormClaims,
    }
    if level not in kinds:  # another level's rules would pass plans that nobody has checked
        raise NotImplementedError(f"the checker has no rules for {level}")
    return [kinds[level](corridor, level)]
