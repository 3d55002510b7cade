"""The chain of headways that sets a cycle."""

from dataclasses import dataclass

from vcplan.headway.minimum import MinimumHeadway, explain, ties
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
    problem, chain = timing.problem, []
    found = timing.shortest(buffered=True)
    spacings = found[1] if found else []
    opening = min(range(len(spacings)), key=lambda k: spacings[k].leader, default=0)
    for spacing in spacings[opening:] + spacings[:opening]:
        leader, follower = timing.own_clock(spacing.leader), timing.own_clock(spacing.follower)
        every = ties(problem.separation, leader, follower, spacing.coupled, problem.overtaking_at)
        tie = max(
            (
                tie
                for tie in every
                if (tie.leader_leg, tie.follower_leg, tie.place.zone)
                == (spacing.leader_leg, spacing.follower_leg, spacing.zone)
            ),
            key=lambda tie: tie.shift_s,
        )
        extra_s = problem.rules.buffer_between(spacing.coupled)
        headway = explain(tie, spacing.offset_s)
        chain.append(ChainLink(leader.name, follower.name, spacing.coupled, extra_s, headway))
    return chain
