"""A model for a whole range of periods.

With the period as a variable, the solver's bounds creep round every loop of crossings. So each
rule gets the period of the range that suits it best: the longest where it waits for a later cycle,
and the shortest where for an earlier one. If no plan fits that, none fits any period of the range.

A plan that does fit is then timed exactly. The loop of rules that keeps it from a shorter period,
or the two that keep it from any, rule out every other plan that makes the same choices on them.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from ortools.sat.python.cp_model import CpModel, IntVar, LiteralT
from ortools.sat.python.cp_model_helper import FlatIntExpr

from vcplan.planning.paths import Difference, earliest, raised
from vcplan.planning.solver.logic import Expr, require

_MOST_PERIODS = 2000
_MOST_CHOICES = 2 * _MOST_PERIODS  # a variable with more values is a time
_UNBOUNDED = 2**60


class Exact(NamedTuple):
    """A solution timed at one period."""

    period: float
    values: list[int]  # by variable


class _Row(NamedTuple):
    """head - tail + the periods + the choices >= least, wherever it is enforced. By index."""

    enforced: list[int]
    tail: int | None
    head: int | None
    counts: list[int]
    choices: list[tuple[int, int]]  # each with its factor
    least: int


class PeriodWindow:
    """All values are in ticks."""

    def __init__(self, model: CpModel, longest: int) -> None:
        self._model, self._longest = model, longest
        self._spans: dict[int, tuple[IntVar, IntVar, IntVar]] = {}  # time, periods, those above 0

    def most(self, count: Expr) -> Expr:
        """The time of so many periods, for a rule that is the easier the longer that is."""
        if isinstance(count, int) and count == 0:
            return 0
        model, most = self._model, _MOST_PERIODS
        periods, ahead = model.new_int_var(-most, most, ""), model.new_int_var(0, most, "")
        model.add(periods == count)
        model.add_max_equality(ahead, [periods, 0])
        time = model.new_int_var(-most * self._longest, most * self._longest, "")
        self._spans[time.index] = time, periods, ahead
        return time

    def narrowed(self, least: int, longest: int) -> CpModel:
        model = self._model.clone()
        for time, periods, ahead in self._spans.values():
            model.add(time == least * periods + (longest - least) * ahead)
        return model

    def rule_out(self, values: Sequence[int], least: int) -> Exact | None:
        """A solution at its least period, if it has one from `least` up.

        From now on, no plan is found that could not be shorter for the same reason.
        """
        rows = [row for row in self._rows if all(_is_true(values, own) for own in row.enforced)]
        ends = dict.fromkeys(end for row in rows for end in (row.tail, row.head))
        nodes = {own: node for node, own in enumerate(ends)}  # None is the clock's zero
        arcs = [
            Difference(
                nodes[row.tail],
                nodes[row.head],
                row.least - sum(factor * values[own] for own, factor in row.choices),
                sum(values[own] for own in row.counts),
            )
            for row in rows
        ]
        found, blocking = raised(len(nodes), arcs, least)
        loops = [[rows[number] for number in loop] for loop in (found.loop, blocking) if loop]
        self._model.add_bool_or([own for loop in loops for own in self._ways_out(loop, values)])
        for loop in loops:
            self._add_up(loop)
        if blocking:
            return None
        times, timed = earliest(len(nodes), arcs, found.value), list(values)
        for own, node in nodes.items():
            if own is not None:
                timed[own] = round(times[node] - times[nodes[None]])
        return Exact(found.value, timed)

    def _add_up(self, loop: Sequence[_Row]) -> None:
        """As one rule, in which the times cancel and the periods count only once."""
        variable = self._model.get_int_var_from_proto_index
        periods = sum(variable(own) for row in loop for own in row.counts)
        choices = sum(factor * variable(own) for row in loop for own, factor in row.choices)
        enforced = {own for row in loop for own in row.enforced}
        when = (variable(own) if own >= 0 else ~variable(-own - 1) for own in sorted(enforced))
        require(self._model, self.most(periods) + choices >= sum(row.least for row in loop), *when)

    def _ways_out(self, rows: Sequence[_Row], values: Sequence[int]) -> Iterator[LiteralT]:
        """Every change of choice that could ease this loop."""
        variable = self._model.get_int_var_from_proto_index
        for row in rows:
            for own in row.enforced:
                yield ~variable(own) if own >= 0 else variable(-own - 1)
            for own, factor in row.choices:
                if (factor > 0) != bool(values[own]):
                    yield ~variable(own) if values[own] else variable(own)
        counts = [own for row in rows for own in row.counts]
        periods, now = sum(map(variable, counts)), sum(values[own] for own in counts)
        if counts:
            yield (more := self._model.new_bool_var(""))
            self._model.add(periods > now).only_enforce_if(more)
            self._model.add(periods <= now).only_enforce_if(~more)

    @cached_property
    def _rows(self) -> list[_Row]:
        proto, rows = self._model.proto, []
        is_time = [max(own.domain) - min(own.domain) > _MOST_CHOICES for own in proto.variables]
        for constraint in (own for own in proto.constraints if own.has_linear()):
            linear = constraint.linear
            terms = list(zip(linear.vars, linear.coeffs, strict=True))
            ends = (1, min(linear.domain)), (-1, max(linear.domain))
            for sign, end in ends if any(is_time[own] for own, _ in terms) else ():
                if abs(end) < _UNBOUNDED:
                    times = {
                        sign * f: own for own, f in terms if is_time[own] and own not in self._spans
                    }
                    counts = [self._spans[own][1].index for own, _ in terms if own in self._spans]
                    choices = [(own, sign * factor) for own, factor in terms if not is_time[own]]
                    enforced = list(constraint.enforcement_literal)
                    rows.append(
                        _Row(enforced, times.get(-1), times.get(1), counts, choices, sign * end)
                    )
        return rows


def value_in(values: Sequence[int], expression: Expr) -> int:
    if isinstance(expression, int):
        return expression
    flat = FlatIntExpr(expression)
    terms = zip(flat.vars, flat.coeffs, strict=True)
    return flat.offset + sum(factor * values[own.index] for own, factor in terms)


def _is_true(values: Sequence[int], literal: int) -> bool:
    return bool(values[literal]) if literal >= 0 else not values[-literal - 1]
