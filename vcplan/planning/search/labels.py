"""The partial rings of a sweep. The last axis of every array is the label."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vcplan.planning.search import spans
from vcplan.planning.search.forks import runs_of
from vcplan.planning.search.fronts import Advances
from vcplan.planning.search.outlook import SoFar, serve
from vcplan.planning.search.ring import IntArray
from vcplan.running.profile import FloatArray

# For each set of callers, then for the closures and the front. Sums of them wrap round.
_HASHES = np.random.default_rng(0).integers(2**63, size=2**12 + 2)


class Labels(NamedTuple):
    """Each stands for one way to run the trains up to the start of a step."""

    front: IntArray
    spans_s: FloatArray  # as in `spans`, at the start of the next step
    floor_s: FloatArray  # the longest period that was needed before a hold
    period_s: FloatArray  # that is needed so far
    closed: IntArray
    parent: IntArray
    callers: IntArray  # at the station just reached, a bit for each place
    # Only under a limit on transfer pairs: as in `SoFar`, and a hash of how many stations each
    # set of trains serves, which is all that later stations need to know.
    served: IntArray
    direct: IntArray
    call_sets: IntArray

    def take(self, which: IntArray) -> "Labels":
        return Labels._make(values.take(which, axis=-1) for values in self)

    def so_far(self, advances: Advances) -> SoFar:
        state, behind_s = (
            advances.state.take(self.front, axis=1),
            spans.behind_first_s(self.spans_s),
        )
        return SoFar(state, behind_s, self.closed, self.served, self.direct)

    @staticmethod
    def joined(parts: Sequence["Labels"]) -> "Labels":
        return Labels._make(np.concatenate(own, axis=-1) for own in zip(*parts, strict=True))

    @property
    def groups(self) -> IntArray:
        """A hash that is the same for labels that have the same ways ahead."""
        return np.asarray(self.call_sets + self.closed * _HASHES[-2] + self.front * _HASHES[-1])

    def advanced(
        self, parents: IntArray, advances: Advances, held: bool, counted: int | None
    ) -> "Labels":
        """What each advance makes of these labels. `counted` is the station, if its pairs count."""
        place, advance = runs_of(advances.first, self.front[parents])
        parent, callers = parents[place], advances.callers[advance]
        _, spans_s, floor_s, _, closed, _, _, served, direct, call_sets = self.take(parent)
        period_s = np.maximum(floor_s, spans.arrive(spans_s, advances, advance))
        if held:
            floor_s = period_s
            period_s = np.maximum(floor_s, spans.hold(spans_s, advances, advance))
        if counted is not None and len(served):
            serve(served, direct, counted, (callers >> np.arange(len(served))[:, None]) & 1)
            call_sets += _HASHES[callers]
        front, closed = advances.to[advance], closed + advances.closes[advance]
        return Labels(
            front, spans_s, floor_s, period_s, closed, parent, callers, served, direct, call_sets
        )
