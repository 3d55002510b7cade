"""The requirements on stops, as constraints on who calls where."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import combinations
from math import comb

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from vcplan.planning.deadline import Deadline
from vcplan.planning.requirements import Requirements
from vcplan.planning.solver.logic import Choice, Expr, all_of, require, some_of

Calls = Sequence[Mapping[int, Choice]]  # by train and station; absent where it cannot call


class StopRules:
    """With `named`, each requirement gets a literal that switches it on, to trace a clash."""

    def __init__(
        self,
        model: CpModel,
        wanted: Requirements,
        calls: Calls,
        named: bool = False,
        deadline: Deadline | None = None,
    ) -> None:
        self.model, self.wanted, self.calls, self._named = model, wanted, calls, named
        self._deadline = deadline or Deadline()
        self.switches: dict[tuple[str, str], IntVar] = {}  # by key and description
        self.open = [some_of(model, self._at(station)) for station in wanted.stations]
        self._direct: dict[tuple[int, int], Choice] = {}

    def add_all(self) -> None:
        self.stations_get_their_calls()
        self.named_pairs_are_direct()
        self.skips_are_few()
        self.journeys_are_quick_enough()
        if (limit := self.wanted.require.max_transfer_pairs) is not None:
            self.transfer_pairs_at_most(limit, self._on("max_transfer_pairs", f"{limit}"))

    def stations_get_their_calls(self) -> None:
        wanted, closed = self.wanted, []
        for station, least in enumerate(wanted.least_calls):
            on = self._on("calls_per_station", f"{least} at {wanted.corridor.codes[station]}")
            if least and wanted.can_close(station):
                require(self.model, sum(self._at(station)) >= least * self.open[station], on)
                closed.append(1 - self.open[station])
            else:
                require(self.model, sum(self._at(station)) >= least, on)
        most = wanted.require.max_closed
        require(self.model, sum(closed) <= most, self._on("max_closed", f"{most}"))

    def named_pairs_are_direct(self) -> None:
        codes = self.wanted.corridor.codes
        for a, b in self.wanted.direct_pairs:
            on = self._on("direct_pairs", f"{codes[a]} to {codes[b]}")
            require(self.model, self.direct(a, b) == 1, on)

    def skips_are_few(self) -> None:
        if (most := self.wanted.require.max_consecutive_skips) is None:
            return
        on = self._on("max_consecutive_skips", f"{most}")
        for train in self.wanted.free:
            service = self.wanted.services[train]
            for first in range(service.first, service.last - most + 1):
                window = (self.calls[train].get(s, 0) for s in range(first, first + most + 1))
                require(self.model, sum(window) >= 1, on)

    def journeys_are_quick_enough(self) -> None:
        for train, service in enumerate(self.wanted.services):
            if service.max_journey_s is None:
                continue
            marks = [None, *sorted(self.calls[train]), None]
            legs: dict[tuple[int, int], IntVar] = {}
            for start in range(len(marks) - 1):
                for end in range(start + 1, len(marks)):
                    legs[start, end] = self.model.new_bool_var("")
                    if marks[end] in service.calls:
                        break
            for mark, station in enumerate(marks):
                calls = 1 if station is None else self.calls[train][station]
                for side in (0, 1):
                    if touching := [taken for ends, taken in legs.items() if ends[side] == mark]:
                        self.model.add(sum(touching) == calls)
            # Finer than ticks, so that this agrees with Requirements.met_by.
            micros = []
            for a, b in legs:
                self._deadline.check()
                micros.append(int(1e6 * self.wanted.plain_leg_s(train, marks[a], marks[b])) + 1)
            on = self._on("max_journey_s", f"{service.max_journey_s:g} for {service.name}")
            journey = LinearExpr.weighted_sum(list(legs.values()), micros)
            require(self.model, journey <= int(1e6 * service.max_journey_s), on)

    def transfer_pairs_at_most(self, limit: int, on: Choice = 1) -> None:
        require(self.model, self.transfer_pairs <= limit, on)
        # Implied, but it gives the bound: k calls make at most k (k - 1) / 2 direct pairs.
        wanted = self.wanted
        minor = [s for s in wanted.stations if wanted.choosers[s] and wanted.least_calls[s]]
        closable = min(wanted.require.max_closed, sum(map(wanted.can_close, minor)))
        if self._named or comb(len(minor) - closable, 2) <= limit:
            return
        pairs: list[Expr] = []
        for calls in self.calls:
            made = [calls[station] for station in minor if station in calls]
            more = [self.model.new_bool_var("") for _ in made]  # has more than k calls
            for k in range(1, len(more)):
                self.model.add_implication(more[k], more[k - 1])
            require(self.model, sum(more) == sum(made))
            pairs.append(LinearExpr.weighted_sum(more, list(range(len(more)))))
        require(self.model, sum(pairs) >= comb(len(minor) - closable, 2) - limit, on)

    @cached_property
    def transfer_pairs(self) -> Expr:
        """At least their number; exactly that wherever it is pressed down."""
        missing: list[Expr] = []
        for a, b in combinations(self.wanted.stations, 2):
            self._deadline.check()
            ends = [
                self.open[s]
                for s in (a, b)
                if self.wanted.can_close(s) or not self.wanted.least_calls[s]
            ]
            missing.append(all_of(self.model, ends) - self.direct(a, b))
        return sum(missing)

    def direct(self, a: int, b: int) -> Choice:
        if (a, b) not in self._direct:
            both = [
                all_of(self.model, [own[a], own[b]]) for own in self.calls if a in own and b in own
            ]
            self._direct[a, b] = some_of(self.model, both)
        return self._direct[a, b]

    def _at(self, station: int) -> list[Choice]:
        return [own[station] for own in self.calls if station in own]

    def _on(self, key: str, detail: str) -> Choice:
        if not self._named:
            return 1
        return self.switches.setdefault((key, detail), self.model.new_bool_var(""))
