"""What trains hand on besides the line ahead: single track, platforms, throats and their sets."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from vcplan.analyses.delays.events import HeldAt, Hindrance
from vcplan.headway.levels import Level
from vcplan.headway.opposing import Bookings, Mark, RunEnds, SiteKind
from vcplan.headway.rule import Move
from vcplan.model.mirror import out_index
from vcplan.planning.graph import Event
from vcplan.planning.opposing import Opposition
from vcplan.running.leg import Leg
from vcplan.running.profile import FloatArray
from vcplan.running.run import Path

_HINDRANCES = {
    SiteKind.SINGLE_TRACK: Hindrance.CROSSING,
    SiteKind.PLATFORM: Hindrance.PLATFORM,
    SiteKind.THROAT: Hindrance.THROAT,
}


class Handover(NamedTuple):
    """The follower's claim, `periods` cycles on, is at least a margin after the leader's release.

    Both are marks, so that they can be found on whichever motion a late train takes.
    """

    held_at: HeldAt
    leader: Event
    follower: Event
    periods: int
    release: Mark
    claim: Mark
    margin_s: float

    def offsets_s(self, leaders: Sequence[Leg], followers: Sequence[Leg]) -> FloatArray:
        """The least time between the starts of the two legs, by the motion of each."""
        releases_s = np.array([self.release(Move.whole(leg)) for leg in leaders])
        claims_s = np.array([self.claim(Move.whole(leg)) for leg in followers])
        return np.asarray(np.subtract.outer(releases_s, claims_s) + self.margin_s)

    def slack_s(self, paths: Sequence[Path], period_s: float) -> float:
        """As scheduled."""
        one, other = paths[self.leader.train], paths[self.follower.train]
        apart_s = other.starts_s[self.follower.leg] - one.starts_s[self.leader.leg]
        legs = [one.run.legs[self.leader.leg]], [other.run.legs[self.follower.leg]]
        return apart_s + self.periods * period_s - float(self.offsets_s(*legs)[0, 0])


def at_shared_track(opposition: Opposition, levels: Mapping[bool, Level]) -> Iterator[Handover]:
    """In the written order. `levels` are by whether a direction is the way back."""
    paths = opposition.paths
    lines = {path.returning: path.corridor for path in paths}
    bookings = {back: Bookings(line, levels[back]) for back, line in lines.items()}
    booked = [
        {own.site: own for own in bookings[path.returning].of(RunEnds.of(path.run))}
        for path in paths
    ]
    for arc, site in opposition.arcs():
        one, other = paths[arc.tail.train], paths[arc.head.train]
        first, second = booked[arc.tail.train][site], booked[arc.head.train][site]
        yield Handover(
            HeldAt(_HINDRANCES[site.kind], out_index(other.corridor, second.station)),
            arc.tail,
            arc.head,
            arc.periods,
            first.release,
            second.claim,
            bookings[one.returning].lag_s + bookings[other.returning].lead_s,
        )


def staying_on_track(opposition: Opposition) -> set[int]:
    """The trains whose sets hold their last track until they leave as the next."""
    return {
        booked.claim.event.train
        for users in opposition.by_site.values()
        for booked in users
        if booked.claim.event.train != booked.release.event.train
    }
