"""A grid for the trains' costs to a destination, between whose points values are interpolated.

A state gives each train a level: how much more its journey costs than the best train's. Trains of
one group are interchangeable, so their levels are kept sorted. Costs between the levels become a
mix of at most as many states as there are trains, whose mean is those very costs (Kuhn's
triangulation). A concave function is never below the same mix of its values. Costs above the top
level are lowered to it.
"""

from collections.abc import Sequence
from itertools import chain, combinations_with_replacement, pairwise, product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vcplan.planning.plan_set import IntArray
from vcplan.running.profile import FloatArray


class Mix(NamedTuple):
    """Costs as that of the best train, and states with their shares by [corner, ...]."""

    least_s: FloatArray
    states: IntArray
    shares: FloatArray


class LevelGrid:
    """State 0 has all trains at level 0."""

    def __init__(self, sizes: Sequence[int], levels_s: FloatArray) -> None:
        self.levels_s, self.group = levels_s, np.repeat(range(len(sizes)), sizes)  # by train
        self._members = [slice(*ends) for ends in pairwise(np.cumsum([0, *sizes]))]
        by_group = (combinations_with_replacement(range(len(levels_s)), size) for size in sizes)
        states = np.array([list(chain(*own)) for own in product(*by_group)])
        self.states = states[states.min(axis=1) == 0]  # [state, train]
        self._digits = len(levels_s) ** np.arange(len(self.group))[::-1]
        self._codes = self.states @ self._digits  # rising
        self._state, self._calls = self._every_choice()

    def choices(
        self, fewest: IntArray, most: IntArray, allowed: NDArray[np.bool_]
    ) -> NDArray[np.bool_]:
        """Who calls, by [state, choice, train]. A state with fewer choices repeats its last.

        `fewest` and `most` calls are by group, and `allowed` is by the calls of all together.
        """
        calls = np.transpose([self._calls[:, own].sum(axis=1) for own in self._members])
        kept = ((fewest <= calls) & (calls <= most)).all(axis=1) & allowed[calls.sum(axis=1)]
        counts = np.bincount(self._state[kept])[:, None]
        first = counts.cumsum(axis=0) - counts
        return np.asarray(self._calls[kept][first + np.minimum(range(counts.max()), counts - 1)])

    def mix(self, costs_s: FloatArray) -> Mix:
        """For costs by [..., train], of which at least one is finite."""
        least_s = costs_s.min(axis=-1)
        level = np.interp(costs_s - least_s[..., None], self.levels_s, range(len(self.levels_s)))
        below = level.astype(np.intp)
        part = level - below
        # From corner to corner, one more train is rounded up: that with the largest part left.
        cuts = np.moveaxis(np.sort(part, axis=-1), -1, 0)
        corners = below + (part > cuts[..., None])
        for own in self._members:
            corners[..., own].sort(axis=-1)
        states = np.searchsorted(self._codes, corners @ self._digits)
        return Mix(least_s, states, np.diff(cuts, axis=0, append=1.0))

    def _every_choice(self) -> tuple[IntArray, NDArray[np.bool_]]:
        """In order of state. Of a group's trains at one level, it only counts how many call."""
        state, calls = np.arange(len(self.states)), np.zeros(self.states.shape, dtype=bool)
        for train, group in enumerate(self.group):
            may_call = np.ones(len(state), dtype=bool)
            if train and self.group[train - 1] == group:
                differs = self.states[state, train - 1] != self.states[state, train]
                may_call = differs | calls[:, train - 1]
            calling = calls[may_call]
            calling[:, train] = True
            state, calls = np.append(state, state[may_call]), np.concatenate((calls, calling))
        order = state.argsort(kind="stable")
        return state[order], calls[order]
