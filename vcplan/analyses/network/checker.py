"""Replays a network's trains in seconds, knowing nothing of how they were chosen."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate

from vcplan.analyses.network.model import Network, Start, Terminus

_TOLERANCE_S = 1e-4
Visit = tuple[float, float, tuple[int, int]]  # taken from, free again at, and by which train


def faults(network: Network, starts: Sequence[Start]) -> Iterator[str]:
    if any(not 0 <= start.slot < network.slots for start in starts):
        yield "a train starts outside the window"
    visits: dict[str, list[Visit]] = defaultdict(list)
    arrivals_s, departures_s = defaultdict(list), defaultdict(list)
    groups = defaultdict(list)
    for kind, own in (("crossing", network.crossings), ("one-train stretch", network.one_train)):
        for group in own:
            for name in group.sections:
                groups[name].append((kind, group))
    for number, (route_number, slot) in enumerate(starts):
        route, clock_s = network.routes[route_number][1], float(slot * network.step_s)
        departures_s[route.origin].append(clock_s)
        for name in route.sections:
            section, time_s = network.by_name[name], network.time_on_s(route, name)
            headway_s, block_s = network.headway_on_s(section), time_s / section.blocks
            for block in range(section.blocks):
                from_s = clock_s + block * block_s
                visits[f"section {name}, block {block + 1}"].append(
                    (from_s, from_s + block_s + headway_s, (number, 0))
                )
            for kind, group in groups[name]:
                usual_s = headway_s if kind == "crossing" else 0
                after_s = usual_s if group.headway_s is None else group.headway_s
                visits[f"{kind} {group.name}"].append(
                    (clock_s, clock_s + time_s + after_s, (number, 0))
                )
            clock_s += time_s
        arrivals_s[route.destination].append(clock_s)
    for place, own_visits in visits.items():
        if _overlap(_repeated(own_visits, network.window_s) if network.repeats else own_visits):
            yield f"two trains are too close on {place}"
    for terminus in network.termini:
        if not _turns(network, terminus, arrivals_s[terminus.name], departures_s[terminus.name]):
            yield f"terminus {terminus.name} lacks a turned train or a free track"
    counts = Counter(network.routes[start.route][0] for start in starts)
    rounds = [counts[k] / line.share for k, line in enumerate(network.lines)]
    if max(rounds) > math.floor(min(rounds)) + network.ratio_slack:
        yield "the lines do not keep their ratios"


def _repeated(visits: list[Visit], window_s: int) -> list[Visit]:
    span_s = max(visit[1] for visit in visits) - min(visit[0] for visit in visits)
    return [
        (from_s + repeat * window_s, to_s + repeat * window_s, (train, repeat))
        for repeat in range(int(span_s // window_s) + 1)
        for from_s, to_s, (train, _) in visits
    ]


def _overlap(visits: list[Visit]) -> bool:
    holder, until_s = None, -math.inf
    for from_s, to_s, train in sorted(visit for visit in visits if visit[1] > visit[0]):
        if train != holder and from_s < until_s - _TOLERANCE_S:
            return True
        holder, until_s = train, max(until_s, to_s)
    return False


def _turns(
    network: Network, terminus: Terminus, arrivals_s: list[float], departures_s: list[float]
) -> bool:
    """Starts with the fewest trains that let every departure leave, and counts those standing."""
    until_s = network.window_s - network.step_s + terminus.reoccupy_s
    if network.repeats:
        if len(arrivals_s) != len(departures_s):
            return False
        # The window is played over and over, and its start may hold any number of trains.
        repeats = range(3 + int((terminus.turning_s + terminus.reoccupy_s) // network.window_s))
        arrivals_s, departures_s = (
            [
                time_s % network.window_s + repeat * network.window_s
                for time_s in times_s
                for repeat in repeats
            ]
            for times_s in (arrivals_s, departures_s)
        )
        from_s, until_s = (len(repeats) - 1) * network.window_s, len(repeats) * network.window_s
    else:
        from_s = 0
    last_s = until_s - _TOLERANCE_S if network.repeats else math.inf
    turned = [(time_s + terminus.turning_s - _TOLERANCE_S, 1) for time_s in arrivals_s]
    ready = _levels([*turned, *((time_s, -1) for time_s in departures_s)])
    first = max((-n for time_s, n in ready if from_s <= time_s < last_s), default=0)
    first = first if network.repeats else max(0, first)
    freed = [(time_s + terminus.reoccupy_s - _TOLERANCE_S, -1) for time_s in departures_s]
    standing = _levels([*freed, *((time_s, 1) for time_s in arrivals_s)])
    most = [n for time_s, n in standing if from_s <= time_s < until_s - _TOLERANCE_S]
    return first + max(most if network.repeats else [0, *most], default=0) <= terminus.tracks


def _levels(events: list[tuple[float, int]]) -> list[tuple[float, int]]:
    events = sorted(events)
    return list(zip((t for t, _ in events), accumulate(n for _, n in events), strict=True))
