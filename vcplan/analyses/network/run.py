"""A network's capacity, checked, and what its tightest places cost."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

from vcplan.analyses.network.checker import faults
from vcplan.analyses.network.grid import SlotGrid, clashes_on
from vcplan.analyses.network.limits import Limit, limits_of
from vcplan.analyses.network.model import Network, Start
from vcplan.analyses.network.solver import Packing, most_trains
from vcplan.model.errors import UnsafePlanError
from vcplan.planning.deadline import Deadline

_MOST_TRIED = 5
_SHARE = 0.7  # of the time for the network as it is


@dataclass
class Constriction:
    """A tight place, and how many trains would fit if it were eased or lifted."""

    kind: str
    name: str
    lines: tuple[str, ...]
    tightest: str  # its fullest section
    load: float  # the share of the slots that its trains take
    grids: tuple[SlotGrid, SlotGrid]  # eased, and lifted
    eased: Packing | None = None
    lifted: Packing | None = None


@dataclass(frozen=True)
class NetworkFindings:
    """A network's fullest timetable, its bound and its tight places."""

    network: Network
    starts: list[Start]
    bound: int
    places: list[Constriction]  # those that gain most first, then the fullest
    without_ratios: int | None  # the trains found if lines may run as often as they like

    def departures_s(self, line: int) -> list[int]:
        routes, step_s = self.network.routes, self.network.step_s
        return [slot * step_s for route, slot in self.starts if routes[route][0] == line]

    def binds(self, place: Constriction) -> str:
        """Whether more trains would fit without this one limit."""
        if place.lifted and len(place.lifted.starts) > self.bound:
            return "yes"
        if place.lifted and 2 * len(place.lifted.starts) > len(self.starts) + self.bound:
            return "likely"  # the network as it is may hold more than was found
        proven = place.lifted and place.lifted.bound == len(self.starts)
        return "no" if proven else "unknown" if place.lifted else "not tried"


def run_network(network: Network, limit_s: float, seed: int, quick: bool) -> NetworkFindings:
    deadline = Deadline(0 if quick else 0.95 * limit_s)  # the rest is for reading and writing
    grid = SlotGrid(network, limits_of(network), network.termini, network.ratio_slack)
    with deadline.ending_on_ctrl_c():
        starts, bound = most_trains(grid, deadline, _SHARE * limit_s, seed)
        for fault in faults(network, starts):
            raise UnsafePlanError(f"a network's timetable failed the check: {fault}")
        places = sorted(_places(grid, starts), key=lambda place: -place.load)
        tried, free = places[:_MOST_TRIED], None
        if network.lines[1:]:
            unbound = replace(grid, ratio_slack=network.slots * len(network.routes))
            free = len(most_trains(unbound, deadline, deadline.left_s / 10, seed, starts).starts)
        for number, place in enumerate(tried):
            share_s = deadline.left_s / (len(tried) - number) / 2
            if deadline.interrupted or not (quick or share_s):
                break
            place.lifted = most_trains(place.grids[1], deadline, share_s, seed, starts)
            place.eased = (
                place.lifted
                if place.lifted.bound == len(starts)
                else most_trains(place.grids[0], deadline, share_s, seed, starts)
            )
            # Whatever fits when it is eased fits when it is lifted.
            place.lifted = place.lifted._replace(
                starts=max(place.lifted.starts, place.eased.starts, key=len)
            )
    places.sort(key=lambda place: -len(place.lifted.starts if place.lifted else starts))
    return NetworkFindings(network, starts, bound, places, free)


def _places(grid: SlotGrid, starts: list[Start]) -> Iterator[Constriction]:
    network, counts = grid.network, Counter(start.route for start in starts)
    most = 1 if starts else math.inf  # trains that run on past the window can add up to more
    if not starts:  # what would be overfull with one train on each route tells why none runs
        counts.update(range(len(network.routes)))

    def fullest(limit: Limit) -> tuple[float, str]:
        loads = [
            (
                sum((last - first + 1) * counts[route] for route, first, last in clash)
                / network.slots,
                name,
            )
            for name, holds in limit.pieces
            for clash in clashes_on(holds, network.step_s)
        ]
        return max(loads, key=lambda pair: pair[0], default=(0.0, ""))

    for limit in grid.limits:
        others, (load, name) = (
            [other for other in grid.limits if other is not limit],
            fullest(limit),
        )
        grids = (
            replace(grid, limits=[*others, limit.with_headways(0.5)]),
            replace(grid, limits=others),
        )
        yield Constriction(limit.kind, limit.name, limit.lines, name, min(most, load), grids)
    for terminus, turning in zip(grid.termini, grid.turnings, strict=True):
        taken = sum((ready - there + 1) * counts[route] for route, there, ready in turning.arriving)
        rest = [other for other in grid.termini if other is not terminus]
        eased, lifted = (
            replace(grid, termini=[*rest, terminus.model_copy(update={"tracks": tracks})])
            for tracks in (terminus.tracks + 1, terminus.tracks + 100)
        )
        lines = dict.fromkeys(network.lines[network.routes[r][0]].name for r in turning.leaving)
        load = min(most, taken / (turning.tracks * network.slots))
        yield Constriction(
            "terminus", terminus.name, tuple(lines), terminus.name, load, (eased, lifted)
        )
