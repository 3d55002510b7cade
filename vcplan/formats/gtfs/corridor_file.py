"""The corridor file of an imported line, with what is assumed marked."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

from vcplan.formats.gtfs.distances import BY_TIME, SCALED, STRAIGHT
from vcplan.formats.gtfs.fit import Fit
from vcplan.formats.gtfs.layout import ProposedTracks
from vcplan.formats.gtfs.routes import Mode
from vcplan.formats.gtfs.timetable import STOCK, FeedTrain, own_dwells_s
from vcplan.formats.gtfs.trips import FeedStop
from vcplan.formats.yaml.writer import assumed, safe_codes, yaml_text
from vcplan.model.corridor import Corridor
from vcplan.model.station import LINES
from vcplan.model.timetable import TimedTrain

_FASTEST_KMH = 350
_TURNING_SHARE = 0.1  # of the trips start or end at a station that is taken to be major
_EVIDENCE = {
    1: "opposing trains never meet between these stations; a thin service looks the same on two",
    4: "trains pass each other on the move",
}


class Usual(NamedTuple):
    """What is assumed of one mode."""

    length_m: float
    service_brake_mps2: float
    emergency_brake_mps2: float
    slowest_kmh: float  # a lower limit for a whole stretch is more likely recovery time


USUAL: dict[Mode, Usual] = {
    "rail": Usual(200, 0.8, 1.0, 40),
    "metro": Usual(150, 1.0, 1.2, 30),
    "tram": Usual(40, 1.1, 1.8, 15),
}


@dataclass(frozen=True)
class ImportedLine:
    """All that a corridor file says before the fit."""

    heading: str
    stations: Sequence[FeedStop]
    at_m: Sequence[float]
    sources: Sequence[str]  # of the distance up to each station
    trains: Sequence[FeedTrain]
    mode: Mode
    back: Sequence[FeedTrain] = ()  # the returning trains
    apart: frozenset[int] = frozenset()  # the stretches on which those take another way

    def text(self, fits: Sequence[Fit], layout: ProposedTracks, source: str) -> str:
        """`fits` are those of the way out and of any way back, or none yet."""
        top_kmh = max((kmh for fit in fits for kmh in fit.speeds_kmh), default=_FASTEST_KMH)
        usual = USUAL[self.mode]
        stock = {
            "length_m": usual.length_m,
            "max_kmh": top_kmh,
            "acceleration_mps2": fits[0].acceleration_mps2 if fits else 0.8,
            "service_brake_mps2": usual.service_brake_mps2,
            "emergency_brake_mps2": usual.emergency_brake_mps2,
        }
        data = {
            "name": f"{self.stations[0].name[:90]} - {self.stations[-1].name[:90]}",
            **self._speeds(fits[0].speeds_kmh if fits else [top_kmh] * len(self.at_m[1:])),
            "stations": self._entries(layout),
            "sections": self._sections(layout),
            "return": self._speeds(fits[1].speeds_kmh[::-1], back=True) if fits[1:] else None,
            "stock": {STOCK: {key: assumed(value) for key, value in stock.items()}},
        }
        more = "A feed says nothing of gradients, platforms, signals or stock; add what you know."
        return yaml_text(Corridor, [self.heading, more], data, source)

    def _speeds(self, speeds_kmh: Sequence[float], back: bool = False) -> dict[str, Any]:
        top_kmh, spans = max(speeds_kmh), zip(pairwise(self.at_m), speeds_kmh, strict=True)
        limits = [{"from_m": a, "to_m": b, "kmh": kmh} for (a, b), kmh in spans if kmh < top_kmh]
        return {
            "line_speed_kmh": assumed(top_kmh, "fitted to the feed's running times"),
            # The way back must say that it has none, or it gets those of the way out.
            "speed_limits": assumed(() if back and not limits else limits, "fitted likewise"),
        }

    def _sections(self, layout: ProposedTracks) -> list[Any]:
        codes = safe_codes(place.id for place in self.stations)
        return [
            assumed({"from": codes[first], "to": codes[last], "tracks": tracks}, _EVIDENCE[tracks])
            for first, last, tracks in layout.sections
        ]

    def _as_on_the_way_out(self, train: TimedTrain) -> TimedTrain:
        last = len(self.stations) - 1
        visits = tuple(replace(visit, station=last - visit.station) for visit in train.visits)
        return replace(train, visits=visits) if train.returning else train

    def _entries(self, layout: ProposedTracks) -> list[Any]:
        trains = [self._as_on_the_way_out(train.timed) for train in (*self.trains, *self.back)]
        visits = [train.visits for train in trains]
        turning = Counter(own[end].station for own in visits for end in (0, -1))
        served = {v.station for own in visits for v in own if v.calls and v.boarding}
        dwells_s = own_dwells_s(trains)
        entries: list[Any] = []
        for k, code in enumerate(safe_codes(place.id for place in self.stations)):
            place, guessed = self.stations[k], []
            entry: dict[str, Any] = {"code": code, "name": place.name[:200], "at_m": self.at_m[k]}
            entry |= dict(zip(("lat", "lon"), place.point or (), strict=False))
            if self.sources[k] in (STRAIGHT, SCALED, BY_TIME):
                guessed.append(f"the distance up to here, by {self.sources[k]}")
            if k not in served and len(served) > 1:
                entry["passengers"] = False
            elif 0 < k < len(self.stations) - 1 and turning[k] >= _TURNING_SHARE * len(visits):
                entry["major"] = True
                guessed.append("major, as trips start or end here")
            entry["dwell_s"] = dwells_s.get(k)
            names = LINES if layout.has_both_lines(k) else ("main", "loop")
            if k in layout.loops:
                entry |= self._switches(k, long=layout.loops[k])
                guessed.append("the second track and its switches, as trains overtake here")
            elif k in layout.crossings:
                guessed.append("the second track, as opposing trains meet here")
            if k in layout.loops or k in layout.crossings:
                entry["tracks"] = tuple({"name": name} for name in names)
            entries.append(assumed(entry, "; ".join(guessed)) if guessed else entry)
        return entries

    def _switches(self, station: int, long: bool) -> dict[str, Any]:
        """A long loop reaches nearly half-way to each neighbour, so trains can pass on the move."""
        before_m, at_m, after_m = self.at_m[station - 1 : station + 2]
        back_m, on_m = int(0.45 * (at_m - before_m)), int(0.45 * (after_m - at_m))
        if not long:
            # Returning trains halt at the same mark, and so stand beyond it.
            back_m, on_m = min(back_m, 450), min(on_m, 450 if self.back else 190)
        return {
            "entry_switch_m": (at_m - back_m, at_m - max(back_m - 45, int(0.9 * back_m))),
            "exit_switch_m": (at_m + max(on_m - 38, int(0.8 * on_m)), at_m + on_m),
        }
