"""The chain of headways, crossings and turns that sets the cycle of a whole railway."""

from dataclasses import replace

from vcplan.headway.minimum import MinimumHeadway
from vcplan.headway.opposing import Bookings, Site, SiteKind
from vcplan.planning.chain import ChainLink, critical_chain, link_of
from vcplan.planning.graph import Arc
from vcplan.planning.opposing import Opposition
from vcplan.planning.paths import least_parameter
from vcplan.planning.railway.network import RailwayGraph, Tied
from vcplan.planning.railway.schedule import RailwaySchedule
from vcplan.planning.timing import Timing

_PARTS = "setup_s", "reaction_s", "approach_s", "running_s", "clearing_s", "release_s"


def railway_chain(schedule: RailwaySchedule) -> list[ChainLink]:
    """With the corridor file's positions."""
    graph, timings = RailwayGraph(schedule), [way.timing for way in schedule.ways]
    arcs, tying = graph.arcs(buffered=True), graph.tying()
    if not tying or (found := least_parameter(graph.nodes, arcs, 0.0)) is None:
        fuller = max(timings, key=lambda own: round((own.shortest(buffered=True) or (0,))[0], 3))
        return [_at_its_post(fuller, link) for link in critical_chain(fuller)]
    links: list[Tied | tuple[Timing, int]] = [
        (timing, number) for timing in timings for number in range(len(timing.arcs(buffered=True)))
    ]
    chain = []
    for link in map([*links, *tying].__getitem__, found.loop):
        if isinstance(link, Tied):
            chain.append(_between_directions(graph, link))
        elif link[1] < len(link[0].binding):
            chain.append(_at_its_post(link[0], link_of(link[0], link[0].binding[link[1]])))
    names = [path.name for path in schedule.timed_paths]
    opening = min(range(len(chain)), key=lambda k: names.index(chain[k].leader), default=0)
    return chain[opening:] + chain[:opening]


def _at_its_post(timing: Timing, link: ChainLink) -> ChainLink:
    at_m = timing.problem.corridor.post_m(link.headway.at_m)
    return replace(link, headway=replace(link.headway, at_m=at_m))


def _between_directions(graph: RailwayGraph, tied: Tied) -> ChainLink:
    railway, arc, site = graph.schedule.railway, tied.arc, tied.site
    leader, follower = (graph.schedule.timed_paths[end.train] for end in (arc.tail, arc.head))
    # On single track it is where the follower waits.
    waits_at = (
        site.last if site and site.kind is SiteKind.SINGLE_TRACK and follower.returning else None
    )
    station, parts = railway.corridor.stations[waits_at or tied.station], dict.fromkeys(_PARTS, 0.0)
    takes_s = railway.least_turn_s(railway.ways[0], tied.station)
    if site:
        takes_s = _held_s(graph.schedule, site, arc)
        bookings = Bookings(railway.corridor, railway.levels[False])
        parts |= {"setup_s": bookings.lead_s, "release_s": bookings.lag_s}
    parts["running_s"] = takes_s - sum(parts.values())
    what = site.kind.value if site else "turn"
    headway = MinimumHeadway(
        takes_s, station.at_m, station.code, what, what, 0.0, parts, {}, {}, None
    )
    return ChainLink(leader.name, follower.name, False, graph.buffer_s(arc), headway)


def _held_s(schedule: RailwaySchedule, site: Site, arc: Arc) -> float:
    """By the leader. Opposing trains start at different ends, so their starts say nothing."""
    opposition = Opposition(schedule.railway.levels, schedule.timed_paths, schedule.period_s)
    own = next(own for own in opposition.by_site[site] if own.release.event == arc.tail)
    return own.release.time_s + own.release.periods * schedule.period_s - own.claim.time_s
