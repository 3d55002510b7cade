"""A network for CP-SAT: its numbers of trains alone, and its timetable slot by slot."""

from collections import defaultdict
from collections.abc import Sequence

from ortools.sat.python import cp_model

from vcplan.analyses.network.grid import Clash, SlotGrid, Turning

Row = list[cp_model.IntVar]  # by slot


class Counts(cp_model.CpModel):
    """Only how many trains take each route. Every rule is summed over the period's slots."""

    def __init__(self, grid: SlotGrid, period: int) -> None:
        super().__init__()
        network, repeats = grid.network, grid.network.slots // period
        self.counts = counts = [self.new_int_var(0, period, "") for _ in network.routes]
        self._totals: dict[tuple[int, ...], cp_model.IntVar] = {
            (route,): count for route, count in enumerate(counts)
        }
        self._period = period
        for clash in grid.clashes:
            spread = max(last for _, _, last in clash) - min(first for _, first, _ in clash)
            taken = sum((last - first + 1) * counts[route] for route, first, last in clash)
            self.add(taken <= period + spread * (not network.repeats))
        for tracks, leaving, arriving in grid.turnings if network.repeats else ():
            out = sum(counts[route] for route in leaving)
            self.add(out == sum(counts[route] for route, _, _ in arriving))
            turning = sum((ready - there) * counts[route] for route, there, ready in arriving)
            self.add(out + turning <= tracks * period)
        self._by_line: list[cp_model.IntVar] = []
        self.rounds = self.new_int_var(0, network.slots * len(counts), "")
        for k, line in enumerate(network.lines):
            routes = tuple(r for r, (of, _) in enumerate(network.routes) if of == k)
            self._by_line.append(self.total(routes))
            own = repeats * self._by_line[-1]
            self.add(own >= line.share * self.rounds)
            self.add(own <= line.share * (self.rounds + grid.ratio_slack))
        self.trains = repeats * cp_model.LinearExpr.sum(self._by_line)
        self.maximize(self.trains)

    def total(self, routes: tuple[int, ...]) -> cp_model.IntVar:
        if routes not in self._totals:
            self._totals[routes] = self.new_int_var(0, self._period * len(routes), "")
            self.add(self._totals[routes] == sum(self.counts[route] for route in routes))
        return self._totals[routes]


class SlotModel(Counts):
    """For each route and slot, whether a train starts."""

    def __init__(self, grid: SlotGrid, period: int) -> None:
        super().__init__(grid, period)
        self._repeats, self._line_of = grid.network.repeats, [k for k, _ in grid.network.routes]
        self._rows: dict[tuple[int, ...], Row] = {}
        self.runs = [self._row((route,)) for route in range(len(self.counts))]
        for clash in grid.clashes:
            self._keep_apart(clash)
        for turning in grid.turnings:
            self._turn(turning)

    def start_at_zero(self) -> None:
        """Any repeating timetable can be moved on until the first line has a train at zero."""
        if self._repeats:
            runs = self.new_bool_var("")
            self.add(self._by_line[0] == 0).only_enforce_if(~runs)
            firsts = (row[0] for row, k in zip(self.runs, self._line_of, strict=True) if k == 0)
            self.add_bool_or([~runs, *firsts])

    def spread(self, line: int, gap: int) -> None:
        """Keep a line's trains at least `gap` slots apart. It only narrows the search."""
        routes = tuple(route for route, k in enumerate(self._line_of) if k == line)
        if gap > 1:
            self._keep_apart(tuple((route, 0, gap - 1) for route in routes))

    def _keep_apart(self, clash: Clash) -> None:
        # Routes of a line that run alike here share one variable, which the solver learns from.
        alike = defaultdict(list)
        for route, first, last in clash:
            alike[self._line_of[route], first, last].append(route)
        spans = [(tuple(routes), first, last) for (_, first, last), routes in alike.items()]
        low, high = min(span[1] for span in clash), max(span[2] for span in clash)
        # With the idle slots counted, the solver sees at once when it has wasted too many.
        idle = []
        for k in range(self._period) if self._repeats else range(-high, self._period - low):
            idle.append(self.new_bool_var(""))
            held = (x for routes, a, b in spans for x in self._span(routes, k + a, k + b))
            self.add_exactly_one([idle[-1], *held])
        spare = self.new_int_var(0, len(idle), "")
        self.add(spare == sum(idle))
        taken = sum((last - first + 1) * self.total(routes) for routes, first, last in spans)
        self.add(spare + taken == len(idle))

    def _turn(self, turning: Turning) -> None:
        tracks, leaving, arriving = turning
        # Turned trains after each slot. Before the first come the last's, or the opening stock.
        waiting = [
            self.new_int_var(0, tracks, "") for _ in range(self._period + (not self._repeats))
        ]
        for k in range(self._period):
            out = sum(self.runs[route][k] for route in leaving)
            turned = [x for r, _, ready in arriving for x in self._span((r,), k - ready, k - ready)]
            self.add(waiting[k] == waiting[k - 1] + sum(turned) - out)
            busy = [
                x
                for r, there, ready in arriving
                for x in self._span((r,), k - ready + 1, k - there)
            ]
            self.add(waiting[k] + out + sum(busy) <= tracks)

    def _row(self, routes: tuple[int, ...]) -> Row:
        """Whether a train starts on any of these routes, which exclude each other."""
        if routes not in self._rows:
            row = self._rows[routes] = [self.new_bool_var("") for _ in range(self._period)]
            self.add(self.total(routes) == sum(row))
            for k, runs in enumerate(row if routes[1:] else ()):
                self.add_exactly_one([~runs, *(self.runs[route][k] for route in routes)])
        return self._rows[routes]

    def _span(self, routes: tuple[int, ...], first: int, last: int) -> Sequence[cp_model.IntVar]:
        row = self._row(routes)
        if self._repeats:
            return [row[k % self._period] for k in range(first, last + 1)]
        return row[max(0, first) : max(0, last + 1)]
