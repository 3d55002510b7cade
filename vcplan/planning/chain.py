"""The chain of headways that sets a cycle."""

from dataclasses import dataclass

from vcplan.headway.minimum import MinimumHeadway, explain, ties
from vcplan.planning.graph import Arc
from vcplan.planning.timing import Timing


@dataclass(frozen=True)
class ChainLink:
    """`headway` is between the two runs as if neither were held."""

    leader: str
    follower: str
    coupled: bool
    buffer_s: float
    headway: MinimumHeadway


def critical_chain(timing: Timing) -> list[ChainLink]:
    """Headways and buffers add up to the period, less any holds that are at their limit."""
    found = timing.shortest(buffered=True)
    _, arcs = found or (0.0, [])
    opening = min(range(len(arcs)), key=lambda k: arcs[k].tail.train, default=0)
    return [link_of(timing, arc) for arc in arcs[opening:] + arcs[:opening]]


def link_of(timing: Timing, arc: Arc) -> ChainLink:
    problem = timing.problem
    leader, follower = timing.own_clock(arc.tail.train), timing.own_clock(arc.head.train)
    on = problem.together(timing.plan.couplings)[arc.tail.train, arc.head.train].tolist()
    every = ties(problem.separation, leader, follower, on, problem.overtaking_at)
    tie = max(
        (
            tie
            for tie in every
            if (tie.leader_leg, tie.follower_leg, tie.place.zone, tie.coupled)
            == (arc.tail.leg, arc.head.leg, arc.zone, arc.coupled)
        ),
        key=lambda tie: tie.shift_s,
    )
    extra_s = problem.rules.buffer_between(arc.coupled)
    return ChainLink(leader.name, follower.name, arc.coupled, extra_s, explain(tie, arc.least_s))
