"""A plan's times at one period, and the rules that bind them."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import permutations, product

from ortools.sat.python.cp_model import CpModel, IntVar, LiteralT

from vcplan.planning.bounds import least_gap_s
from vcplan.planning.options import Options
from vcplan.planning.problem import Problem
from vcplan.planning.solver import ticks
from vcplan.planning.solver.factors import factors
from vcplan.planning.solver.logic import Choice, Expr, negated, require
from vcplan.planning.solver.variables import Variables

Periods = Callable[[Expr], Expr]  # from a number of periods to the ticks that they take


class Clock:
    """One plan can have two: with buffers for its cycle, and without for its occupation."""

    def __init__(
        self,
        model: CpModel,
        problem: Problem,
        v: Variables,
        longest_s: float,
        buffered: bool,
        periods: Periods | None = None,
    ) -> None:
        """Its period is a variable of its own, unless `periods` says how long they take."""
        self.model, self.problem, self.v = model, problem, v
        self.buffer = ticks.at_least(problem.rules.buffer_s) if buffered else 0
        self.platoon_buffer = ticks.at_least(problem.rules.platoon_buffer_s) if buffered else 0
        steps = ticks.at_least(longest_s) // ticks.PERIOD_STEP + 1
        self.period_steps = model.new_int_var(1, steps, "")
        self._periods = periods
        self.period = periods(1) if periods else ticks.PERIOD_STEP * self.period_steps
        self._longest = ticks.PERIOD_STEP * steps
        runs_s = sum(longest_run_s(train.options) for train in v.trains)
        spanned = 2 * (len(problem.overtaking_at) + 1) + len(v.trains)
        self.horizon = spanned * self._longest + ticks.at_least(runs_s)
        self.starts = [
            [model.new_int_var(-self.horizon, self.horizon, "") for _ in train.options.steps]
            for train in v.trains
        ]
        self.lag = cache(self._lag)
        self.holds: list[Expr] = []
        self._products: dict[int, IntVar] = {}

    def add_all(self, lean: bool) -> None:
        """`lean` leaves out pairs that always have a train between them, as they seldom bind."""
        self.trains_run_and_dwell()
        self.holds_keep_journeys_quick_enough()
        self.trains_keep_their_headways(lean)
        self.period_holds_every_train()

    def compressed(self, longest_s: float, lean: bool, periods: Periods | None = None) -> "Clock":
        """The same plan with the same holds, but without buffers and at a period of its own."""
        other = Clock(self.model, self.problem, self.v, longest_s, False, periods)
        other.add_all(lean)
        for hold, same_hold in zip(self.holds, other.holds, strict=True):
            self.model.add(hold == same_hold)
        return other

    def trains_run_and_dwell(self) -> None:
        # The way back can start anywhere in the outward trains' period.
        latest = self.period if self.problem.corridor.returning else 0
        self.model.add(self.starts[0][0] >= 0)
        self.model.add(self.starts[0][0] <= latest)
        for train, starts in zip(self.v.trains, self.starts, strict=True):
            for step, station in enumerate(train.options.stations):
                self.problem.deadline.check()
                calls, dwell = train.calls[station], ticks.at_least(train.options.dwells_s[step])
                hold = starts[step + 1] - starts[step] - train.running(step) - dwell * calls
                longest = ticks.at_most(train.options.service.max_hold_s[station])
                self.model.add_linear_constraint(hold, 0, longest)
                self.holds.append(hold)
                if longest and not isinstance(calls, int):
                    self.model.add(hold <= longest * calls)

    def holds_keep_journeys_quick_enough(self) -> None:
        for train, starts in zip(self.v.trains, self.starts, strict=True):
            if (limit_s := train.options.service.max_journey_s) is not None:
                first, last = train.options.journey_steps
                journey = starts[last] + train.running(last) - starts[first]
                # Rounding the steps up must not rule out a journey that just makes it.
                self.model.add(journey <= ticks.at_most(limit_s) + 2 * len(starts))

    def trains_keep_their_headways(self, lean: bool) -> None:
        for leader, follower in product(range(len(self.starts)), repeat=2):
            if lean and self.v.never_neighbours(leader, follower):
                continue
            self._headways(leader, follower, coupled=False)
            if (leader, follower) in self.v.platoon or (self.v.flexible and leader != follower):
                self._headways(leader, follower, coupled=True)

    def period_holds_every_train(self) -> None:
        """The gaps at one point add up to the period. That is implied, but gives the bound."""
        problem, options = self.problem, [train.options for train in self.v.trains]
        for station, tracks in enumerate(problem.corridor.line_tracks):
            present = tuple(problem.trains_on(station))
            if len(present) < 3 or self.v.order_is_settled or tracks == 4:
                continue
            next_up, gaps = self.v.successors(present, problem.zone_before(station + 1)), []
            for leader, follower in permutations(present, 2):
                problem.deadline.check()
                apart, together = self._least_gaps(options, leader, follower, station)
                link: Choice = self.v.links.get((leader, follower), 0)
                if self.v.flexible:
                    link = self.v.flexible.links.get((leader, follower, station), 0)
                    require(self.model, next_up[leader, follower] >= link)
                gaps.append(apart * next_up[leader, follower] + (together - apart) * link)
            self.model.add(self.period >= sum(gaps))

    def _least_gaps(
        self, options: Sequence[Options], leader: int, follower: int, station: int
    ) -> tuple[int, int]:
        """With buffers: if the two are not coupled just past this station, and if they are."""

        def gap(coupled: bool, only_here: bool = False) -> int:
            return ticks.at_most(
                least_gap_s(self.problem, options, leader, follower, station, coupled, only_here)
            )

        may_couple = self.problem.can_couple(leader, follower)
        if not (self.v.flexible and may_couple):
            return gap(False) + self.buffer, gap(may_couple) + self.platoon_buffer
        together = gap(True) + min(self.buffer, self.platoon_buffer)
        return max(together, gap(False, only_here=True) + self.buffer), together

    def _headways(self, leader: int, follower: int, coupled: bool) -> None:
        """A platoon's rule is never stricter, so it holds whether the two are coupled or not."""
        ahead, behind = self.v.trains[leader], self.v.trains[follower]
        lowest_s = -3 * self.horizon / ticks.TICKS_PER_S
        links = self.problem.tables.links(ahead.options, behind.options, coupled)
        for step, next_step, table in links:
            self.problem.deadline.check()
            together = self.v.together(leader, follower, table.stretches)
            if coupled and isinstance(together, int):
                continue
            when = 1 if coupled else negated(together)
            buffer = self.buffer + (self.platoon_buffer - self.buffer) * (
                together if coupled else 0
            )
            applies: LiteralT = 1
            if table.depends_on is not None:
                same = self.v.same_track(leader, follower, table.depends_on)
                applies = negated(same) if table.switch else same
            one_line = (
                1 if table.on_line is None else self.v.same_line(leader, follower, table.on_line)
            )
            gap = self.starts[follower][next_step] - self.starts[leader][step] - buffer
            gap += self.lag(leader, follower, table.zone)
            for by_row, by_column in factors(table, lowest_s):
                least = ahead.term(step, by_row) + behind.term(next_step, by_column)
                require(self.model, gap >= least, when, applies, one_line)

    def _lag(self, leader: int, follower: int, zone: int) -> Expr:
        """The time of the whole periods between two trains."""
        if self._periods:
            return self._periods(self.v.periods_apart(leader, follower, zone))
        whole, terms = self.v.precedence_terms(leader, follower, zone)
        return whole * self.period + sum(sign * self._times_period(c) for sign, c in terms)

    def _times_period(self, choice: IntVar) -> IntVar:
        if choice.index not in self._products:
            result = self._products[choice.index] = self.model.new_int_var(0, self._longest, "")
            self.model.add(result == self.period).only_enforce_if(choice)
            self.model.add(result == 0).only_enforce_if(~choice)
            self.model.add(result <= self.period)
        return self._products[choice.index]


def longest_run_s(own: Options) -> float:
    dwells_s = float(own.dwells_s.sum()) + sum(own.hold_limits_s)
    return float(own.running_s.max(axis=1).sum()) + dwells_s
