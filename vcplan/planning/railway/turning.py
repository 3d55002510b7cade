"""The solver's choice of the train as which each set goes on."""

from collections import defaultdict

from ortools.sat.python.cp_model import LinearExpr

from vcplan.model.mirror import out_index
from vcplan.planning.railway.model import ModelTrain, RailwayModel, Value
from vcplan.planning.railway.schedule import Turns
from vcplan.planning.solver import ticks
from vcplan.planning.solver.logic import Choice, Expr, require

Pair = tuple[int, int]  # an arriving train and a leaving one


class TurnChoices:
    """Going round, a set's turns span as many periods as there are sets on that round."""

    def __init__(self, cycle: RailwayModel, everywhere: bool) -> None:
        """Unless `everywhere`, only turns at a terminus are chosen, as no other holds track."""
        self._cycle, self._model, self._trains = cycle, cycle.model, cycle.trains
        self.goes_on: dict[Pair, Choice] = {}
        self.periods: dict[int, Expr] = {}  # by arriving train, the cycle in which its set leaves
        ends: dict[object, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
        for number, train in enumerate(self._trains if cycle.railway.round_trips else ()):
            for leaves, station in enumerate((train.service.last, train.service.first)):
                if (terminus := train.way.corridor.stations[station].terminus) or everywhere:
                    place = out_index(train.way.corridor, station)
                    side = train.returning == leaves if terminus else None  # it leaves as it came
                    ends[place, side, train.service.stock, train.service.units][leaves].append(
                        number
                    )
        for arriving, leaving in ends.values():
            self._each_set_goes_on_once(arriving, leaving)
            for number in arriving:
                self._turn_takes_its_time(number, leaving)

    @property
    def fleet(self) -> Expr:
        """If turns are chosen everywhere."""
        return LinearExpr.sum(list(self.periods.values()))

    def turns(self, value: Value) -> Turns:
        onward = {a: self._trains[b].service.name for (a, b), v in self.goes_on.items() if value(v)}
        return tuple(map(onward.get, range(len(self._trains)))) if onward else ()

    def _each_set_goes_on_once(self, arriving: list[int], leaving: list[int]) -> None:
        for one in arriving:
            for other in leaving:
                self.goes_on[one, other] = self._model.new_bool_var("") if leaving[1:] else 1
            self._model.add_exactly_one(self.goes_on[one, other] for other in leaving)
        for other in leaving:
            self._model.add_exactly_one(self.goes_on[one, other] for one in arriving)

    def _turn_takes_its_time(self, number: int, leaving: list[int]) -> None:
        train, cycle = self._trains[number], self._cycle
        last = train.service.last
        least_s = cycle.railway.least_turn_s(train.way, last)
        periods = self.periods[number] = cycle.new_count(more=int(least_s / cycle.least_s) + 1)
        leaves, ready = cycle.new_time(), train.arrival(last) + ticks.at_least(least_s)
        self._model.add(leaves + cycle.periods(periods) >= ready)
        self._model.add(ready + cycle.periods(1 - periods) >= leaves)  # it takes the first it can
        for other in leaving:
            onward, taken = self._trains[other], self.goes_on[number, other]
            require(self._model, leaves == onward.departure(onward.service.first), taken)
            if train.way.corridor.stations[last].terminus:
                self._set_keeps_its_track(train, onward, taken)

    def _set_keeps_its_track(self, train: ModelTrain, onward: ModelTrain, taken: Choice) -> None:
        comes, goes = (
            train.choices.tracks[train.service.last],
            onward.choices.tracks[onward.service.first],
        )
        for track in comes.keys() | goes.keys():
            require(self._model, comes.get(track, 0) == goes.get(track, 0), taken)
