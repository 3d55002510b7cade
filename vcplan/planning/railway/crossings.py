"""The solver's rules for track that both directions use.

Two bookings that must not overlap get a whole number of periods: that of the cycle in which the
second follows the first. Where that number changes from one stretch to the next, the trains cross.
"""

from collections import defaultdict
from itertools import combinations, pairwise
from typing import NamedTuple

from ortools.sat.python.cp_model import IntVar

from vcplan.headway.opposing import Bookings, RunEnds, Site, SiteKind
from vcplan.model.mirror import out_index
from vcplan.planning.railway.model import RailwayModel
from vcplan.planning.railway.turning import TurnChoices
from vcplan.planning.solver import ticks
from vcplan.planning.solver.logic import Choice, Expr, require


class _Hold(NamedTuple):
    """A booking in the solver's times."""

    train: int
    returning: bool
    tracks: dict[int, Choice]
    claim: Expr
    release: Expr
    turns: bool = False
    periods: Expr = 0  # by which the cycle of its release is later


class Crossings:
    """Adds the rules on single track, loops, platforms and throats to a model."""

    def __init__(self, cycle: RailwayModel, turning: TurnChoices) -> None:
        self._cycle, self._model, self._turning = cycle, cycle.model, turning
        self._buffer = ticks.at_least(cycle.railway.rules.buffer_s)
        self._holds: dict[Site, dict[int, _Hold]] = defaultdict(dict)
        self._orders: dict[tuple[int, int], dict[Site, IntVar]] = defaultdict(dict)
        for number in range(len(cycle.trains) * cycle.railway.meets):
            self._book(number)

    def add_all(self) -> None:
        self.sets_hold_their_platform_as_they_turn()
        self.opposing_trains_take_turns_on_single_track()
        self.trains_cross_only_going_forwards()
        self.a_station_track_holds_one_direction()
        self.routes_in_a_throat_do_not_cross()

    def sets_hold_their_platform_as_they_turn(self) -> None:
        corridor = self._cycle.railway.corridor
        for site, holds in self._at(SiteKind.PLATFORM):
            if not corridor.stations[site.first].terminus:
                continue
            turns = {
                pair: taken
                for pair, taken in self._turning.goes_on.items()
                if pair[0] in holds
                and self._cycle.trains[pair[0]].service.last == self._station(pair[0], site)
            }
            releases = {number: self._cycle.new_time() for number, _ in turns}
            for (number, onward), taken in turns.items():
                require(self._model, releases[number] == holds[onward].release, taken)
            for onward in {onward for _, onward in turns}:
                del holds[onward]
            for number, release in releases.items():
                later = self._turning.periods[number]
                holds[number] = own = holds[number]._replace(
                    release=release, turns=True, periods=later
                )
                self._after(own, own, 1)

    def opposing_trains_take_turns_on_single_track(self) -> None:
        for site, holds in self._at(SiteKind.SINGLE_TRACK):
            for out, back in combinations(holds.values(), 2):
                if out.returning != back.returning:
                    order = self._orders[out.train, back.train][site] = self._cycle.new_count()
                    self._apart(out, back, order)

    def trains_cross_only_going_forwards(self) -> None:
        """Implied by the times, but it spares the search."""
        for orders in self._orders.values():
            for before, after in pairwise(sorted(orders, key=lambda site: site.first)):
                self._model.add(orders[after] >= orders[before])

    def a_station_track_holds_one_direction(self) -> None:
        """And at a terminus, one set that turns."""
        for site, holds in self._at(SiteKind.PLATFORM):
            for one, other in combinations(holds.values(), 2):
                if one.turns or other.turns:
                    order = self._cycle.new_count()
                elif one.returning != other.returning:
                    order = self._order_beside(one, other, site)
                else:
                    continue
                same = self._model.new_bool_var("")
                for track in one.tracks.keys() & other.tracks.keys():
                    require(self._model, same == 1, one.tracks[track], other.tracks[track])
                    require(self._model, one.tracks[track] == other.tracks[track], same)
                self._apart(one, other, order, same)

    def routes_in_a_throat_do_not_cross(self) -> None:
        for _, holds in self._at(SiteKind.THROAT):
            for out, back in combinations(holds.values(), 2):
                if out.returning != back.returning:
                    order, cross = self._cycle.new_count(), self._model.new_bool_var("")
                    for track, taken in out.tracks.items():
                        its = [own for its_track, own in back.tracks.items() if its_track <= track]
                        require(self._model, sum(its) <= cross, taken)
                    self._apart(out, back, order, cross)

    def limit_occupancy(self, most: int) -> None:
        """Pushed together, opposing trains fit so many ticks on each stretch of single track.

        Headways within a flight are left out, so the plan is measured again afterwards.
        """
        for site, holds in self._at(SiteKind.SINGLE_TRACK):
            pushed = {number: self._cycle.new_time() for number in holds}
            for (one, other), orders in self._orders.items():
                if site in orders:
                    out, back = holds[one], holds[other]
                    later = pushed[other] - pushed[one] + most * orders[site]
                    self._model.add(back.claim + later >= out.release)
                    self._model.add(out.claim + most >= back.release + later)

    def _apart(self, one: _Hold, other: _Hold, order: IntVar, *when: Choice) -> None:
        self._after(one, other, order, *when)
        self._after(other, one, 1 - order, *when)

    def _after(self, first: _Hold, then: _Hold, periods: Expr, *when: Choice) -> None:
        claim = then.claim + self._cycle.periods(periods - first.periods)
        require(self._model, claim >= first.release + self._buffer, *when)

    def _order_beside(self, out: _Hold, back: _Hold, station: Site) -> IntVar:
        """Trains on one track cannot cross there, so they keep the order of the single track."""
        orders = self._orders.get((out.train, back.train), {}).items()
        beside = [order for site, order in orders if station.first in (site.first, site.last)]
        return beside[0] if beside else self._cycle.new_count()

    def _at(self, kind: SiteKind) -> list[tuple[Site, dict[int, _Hold]]]:
        return [(site, holds) for site, holds in self._holds.items() if site.kind is kind]

    def _station(self, train: int, site: Site) -> int:
        return out_index(self._cycle.trains[train].way.corridor, site.first)

    def _book(self, number: int) -> None:
        train, cycle = self._cycle.trains[number], self._cycle
        service, bookings = train.service, Bookings(train.way.corridor, train.way.level)
        first, last, halts = service.first, service.last, train.choices.options.stops
        for booking in bookings.of(
            RunEnds(first, last, first in halts, last in halts, service.length_m)
        ):
            claim = cycle.time_of(train, booking.claim, ticks.at_most)
            release = cycle.time_of(train, booking.release, ticks.at_least)
            self._holds[booking.site][number] = _Hold(
                number,
                train.returning,
                train.choices.tracks[booking.station],
                claim - ticks.at_least(bookings.lead_s),
                release + ticks.at_least(bookings.lag_s),
            )
