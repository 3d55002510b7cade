"""Finds the plan and the times with the lowest travel time, among given plans.

Plans far outnumber the descents that there is time for. So starts are first only scored: the
trains spread evenly, each connection made as short as it can be, and times drawn at random. The
best of each kind descend. The times found for one plan then start every plan with its order, as
these differ only in berths, tracks and couplings, and the best of those descend again.

The search serves many choices at once, but what it finds for one never depends on the others.
"""

from collections.abc import Sequence

import numpy as np

from vcplan.planning.passengers import starts
from vcplan.planning.passengers.costs import Costs
from vcplan.planning.passengers.descent import Trials, descended
from vcplan.planning.passengers.effort import Effort
from vcplan.planning.passengers.frames import Choice, Draft
from vcplan.planning.plan_set import IntArray
from vcplan.running.profile import FloatArray

# Couplings, overtakes, side tracks and rear berths must together gain this much to be kept.
_PLAIN_SHARE, _PLAIN_S = 0.0012, 2.0
_DRAWS = 8  # for each plan that gets random starts
_MOST_CELLS = 3_000_000  # in the matrices of one choice's connected starts


class Drafts:
    """What the search has found for each of its choices."""

    def __init__(self, costs: Costs, choices: Sequence[Choice], effort: Effort) -> None:
        self._frames, self._ranked = costs.frames, list[Trials]()
        self._best: list[Draft | None] = [None] * len(choices)
        if len(costs.frames.plan):
            search = _TimeSearch(costs, choices, effort)
            finalists = search.finalists()
            self._ranked = [finalists, search.even]
            best = finalists.take(search.plainest(finalists))
            for choice, draft in zip(
                costs.frames.choice[best.frame].tolist(), self._drafts(best), strict=True
            ):
                self._best[choice] = draft

    def best(self, choice: int) -> Draft | None:
        """None if no plan fits."""
        return self._best[choice]

    def all(self, choice: int) -> list[Draft]:
        """The best, then the runners-up, then every other plan that fits."""
        found = list(filter(None, [self._best[choice]]))
        for trials in self._ranked:
            own = np.flatnonzero(self._frames.choice[trials.frame] == choice)
            found += self._drafts(trials.take(own[trials.cost_s[own].argsort(kind="stable")]))
        return found

    def _drafts(self, trials: Trials) -> list[Draft]:
        plans = self._frames.plan[trials.frame].tolist()
        return list(map(Draft, plans, trials.times_s.T, trials.cost_s.tolist()))


class _TimeSearch:
    def __init__(self, costs: Costs, choices: Sequence[Choice], effort: Effort) -> None:
        self.costs, self.choices, self.effort = costs, choices, effort
        self.frames, self.stretches = costs.frames, costs.stretches
        self.choice = self.frames.choice
        by_set = dict.fromkeys(own.plans for own in choices)
        firsts = dict(zip(by_set, np.cumsum([0, *map(len, by_set)]), strict=False))
        plan = self.frames.plan + np.array([firsts[own.plans] for own in choices])[self.choice]
        # By frame. Formations and orderings are numbered through all the choices.
        before = self.choice * max(len(own.formations) for own in by_set)
        self.extras = np.concatenate([own.extras for own in by_set])[plan]
        self.formation = before + np.concatenate([own.formation for own in by_set])[plan]
        self.ordering = before + np.concatenate([own.ordering for own in by_set])[plan]
        times_s = starts.evenly_spread_s(self.stretches, self.frames.running_s)
        self.even = Trials.at(costs, np.arange(len(self.choice)), times_s)

    def finalists(self) -> Trials:
        effort, costs = self.effort, self.costs
        typical = self._typical()
        trials = self._best(typical, effort.even_starts)
        if effort.connected_starts:
            trials = trials.plus(self._connected(typical))
        if effort.drawn_starts:
            trials = trials.plus(self._drawn(typical))
        trials = descended(costs, trials.plus(self._given()), effort.rough)
        passed_on = self._passed_on(self._best(_one_for_each_frame(trials), effort.leaders))
        chosen = np.union1d(self._least(passed_on, effort.finalists), self.plainest(passed_on))
        return self._tidied(descended(costs, passed_on.take(chosen), effort.fine))

    def plainest(self, trials: Trials) -> IntArray:
        """For each choice, the one with the fewest extras of those that are as good as the best."""
        choice = self.choice[trials.frame]
        least_s = np.full(choice.max() + 1, np.inf)
        np.minimum.at(least_s, choice, trials.cost_s)
        over_s = trials.cost_s - least_s[choice]
        as_good = over_s <= np.minimum(_PLAIN_S, _PLAIN_SHARE * least_s[choice])
        return _least(choice, np.where(as_good, 10 * self.extras[trials.frame] + over_s, np.inf), 1)

    def _typical(self) -> Trials:
        """Of each formation, the plan that starts best and the one that leaves most room."""
        best = _least(self.formation, self._ranking_s(self.even), 1)
        roomiest = _least(self.formation, self.frames.running_s.sum(axis=(0, 1)).round(3), 1)
        return self.even.take(np.union1d(best, roomiest))

    def _connected(self, typical: Trials) -> Trials:
        effort = self.effort
        among = np.union1d(
            self._best(typical, 2 * effort.connected_starts + 4).frame,
            self._best(self.even, effort.connected_plans).frame,
        )
        made = starts.connections(self.stretches, self.frames, self.costs.rules, among)
        most = _MOST_CELLS // self.stretches.inner**2
        made = made.take(_least(self.choice[made.frame], self.even.cost_s[made.frame], most))
        matrix_s = starts.connected_s(self.frames, made)
        trials = Trials.at(self.costs, made.frame, starts.evenly_spread_s(self.stretches, matrix_s))
        kind = self.ordering[made.frame] * (made.kind.max(initial=0) + 1) + made.kind
        trials = trials.take(_least(kind, self._ranking_s(trials), 1))
        return self._best(trials, effort.connected_starts)

    def _drawn(self, typical: Trials) -> Trials:
        count = 4 * self.effort.drawn_starts
        frame = self._best(typical, count).frame
        draws = 1 - np.random.default_rng(0).random((self.stretches.inner, count, _DRAWS))
        draws = draws[:, _places(self.choice[frame], frame)].reshape(len(draws), -1)
        frame = np.repeat(frame, _DRAWS)
        times_s = starts.drawn_s(self.stretches, self.frames.running_s.take(frame, axis=2), draws)
        return self._best(Trials.at(self.costs, frame, times_s), self.effort.drawn_starts)

    def _given(self) -> Trials:
        frame, times_s = [], []
        for number, choice in enumerate(self.choices):
            for draft in choice.starts:
                for own in np.flatnonzero(
                    (self.choice == number) & (self.frames.plan == draft.plan)
                ):
                    frame.append(own)
                    times_s.append(draft.times_s)
        by_stretch_s = np.reshape(times_s, (len(frame), self.stretches.inner)).T
        return Trials.at(self.costs, np.array(frame, np.intp), by_stretch_s)

    def _passed_on(self, leaders: Trials) -> Trials:
        """Every plan with a leader's order, at the times of the leader that suits it best."""
        order, wanted = self.ordering.argsort(kind="stable"), self.ordering[leaders.frame]
        first, end = (self.ordering[order].searchsorted(wanted, side) for side in ("left", "right"))
        sizes = end - first
        frame = order[np.arange(sizes.sum()) + (end - sizes.cumsum()).repeat(sizes)]
        times_s = leaders.times_s.repeat(sizes, axis=1)
        times_s = starts.nearest_s(self.frames.running_s.take(frame, axis=2), times_s)
        return _one_for_each_frame(Trials.at(self.costs, frame, times_s))

    def _tidied(self, trials: Trials) -> Trials:
        """Without the holds of a second or two that the last steps leave, unless they pay."""
        matrix_s = self.frames.running_s.take(trials.frame, axis=2)
        times_s = starts.without_short_holds_s(self.stretches, matrix_s, trials.times_s)
        tidy = Trials.at(self.costs, trials.frame, times_s)
        kept = tidy.cost_s <= trials.cost_s + 0.05
        return Trials._make(np.where(kept, *pair) for pair in zip(tidy, trials, strict=True))

    def _ranking_s(self, trials: Trials) -> FloatArray:
        """Of equals the plainest comes first."""
        return np.asarray(trials.cost_s + 0.01 * self.extras[trials.frame])

    def _least(self, trials: Trials, count: int) -> IntArray:
        return _least(self.choice[trials.frame], self._ranking_s(trials), count)

    def _best(self, trials: Trials, count: int) -> Trials:
        return trials.take(self._least(trials, count))


def _one_for_each_frame(trials: Trials) -> Trials:
    return trials.take(_least(trials.frame, trials.cost_s, 1))


def _places(group: IntArray, value: FloatArray | IntArray) -> IntArray:
    """Each item's place within its group, by rising value."""
    order = np.lexsort((value, group))
    places = np.empty(len(order), np.intp)
    places[order] = np.arange(len(order)) - np.searchsorted(group[order], group[order])
    return places


def _least(group: IntArray, value: FloatArray, count: int) -> IntArray:
    """The items with the least values in each group."""
    return np.flatnonzero(_places(group, value) < count)
