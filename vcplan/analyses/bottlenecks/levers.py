"""Changes to a corridor or its trains that could ease one station."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

from vcplan.analyses.bottlenecks.locations import Location
from vcplan.analyses.bottlenecks.traffic import Traffic
from vcplan.model.corridor import Corridor
from vcplan.model.signalling import HYBRID_L3, NORMS, Parameters
from vcplan.model.spans import SpeedLimit
from vcplan.model.station import Track
from vcplan.running.blocks import blocks_of, worst_braking_m
from vcplan.running.brakes import brakes_of

CUT = 0.25  # by which dwell and train length are cut
_SLOWEST_KMH = 30


@dataclass(frozen=True)
class Change:
    """A corridor with one lever pulled."""

    lever: str
    text: str
    corridor: Corridor


def faster_turnouts(corridor: Corridor, at: Collection[int]) -> list[Change]:
    tracks = [track for index in at for track in corridor.stations[index].tracks]
    speeds_kmh = [kmh for track in tracks for kmh in (track.entry_kmh, track.exit_kmh) if kmh]
    if not speeds_kmh:
        return []
    kmh = min(2 * min(speeds_kmh), corridor.line_speed_kmh)

    def faster(track: Track) -> Track:
        given = {"entry_kmh": track.entry_kmh, "exit_kmh": track.exit_kmh}
        return track.model_copy(update={key: max(kmh, own) for key, own in given.items() if own})

    stations = tuple(
        own.model_copy(update={"tracks": tuple(map(faster, own.tracks))}) if index in at else own
        for index, own in enumerate(corridor.stations)
    )
    changed = corridor.model_copy(update={"stations": stations})
    return [Change("turnout speed", f"{min(speeds_kmh):g} to {kmh:g} km/h", changed)]


def shorter_trains(corridor: Corridor) -> list[Change]:
    stock = {
        name: unit.model_copy(update={"length_m": unit.length_m * (1 - CUT)})
        for name, unit in corridor.stock.items()
    }
    return [
        Change(
            "train length", f"all {CUT:.0%} shorter", corridor.model_copy(update={"stock": stock})
        )
    ]


class Levers:
    """The changes that are worth trying at one station."""

    def __init__(self, traffic: Traffic, spot: Location) -> None:
        self.corridor, self.level = traffic.corridor, traffic.separation.level
        self.spot, self._standing = spot, list(traffic.standing(spot.station))
        self.station = self.corridor.stations[spot.station]
        self.longest_m = max(path.run.runner.length_m for path in traffic.paths)
        self._stock = {path.run.runner.stock_name for path in traffic.paths}
        self.block_m = None if spot.headway.rule == "switch" else spot.headway.block_m
        if self.block_m and self.level.blocks:
            block = self.level.blocks.signals_m.index(self.block_m[0])
            warning_m = min(self.level.blocks.warnings_m[block], self.block_m[0] - 1)
            self.approach_m = (warning_m, self.block_m[1])
        else:
            end_m = max(self.station.at_m, spot.headway.at_m) if self.block_m else self.station.at_m
            self.approach_m = (
                self.station.at_m - worst_braking_m(self.corridor) - self.longest_m,
                end_m,
            )

    def each(self) -> Iterator[tuple[str, list[Change]]]:
        """By lever, the changes worth trying; none where it does not apply."""
        physical = self.level.name != NORMS
        yield "dwell", self._dwell()
        yield (
            "approach speed",
            [self._moved(None, kmh, False) for kmh in self._speeds_kmh(10)] * physical,
        )
        yield (
            "block length",
            [change for at_m in self._signals_m() for change in self._both(at_m, None)],
        )
        yield "turnout speed", faster_turnouts(self.corridor, [self.spot.station])
        yield "platform length", self._platform()
        yield "train length", shorter_trains(self.corridor) * physical

    def signals_and_speeds(self) -> Iterator[Change]:
        for kmh in (None, *self._speeds_kmh(5)) if self.level.name != NORMS else ():
            if kmh:
                yield self._moved(None, kmh, False)
            for at_m in self._signals_m(kmh):
                yield from self._both(at_m, kmh)

    def _dwell(self) -> list[Change]:
        dwells_s = [dwell_s for _, dwell_s in self._standing]
        if not any(dwells_s):
            return []
        dwell_s = round(max(dwells_s) * (1 - CUT))
        return [self._at_station("dwell", f"{max(dwells_s):g} to {dwell_s} s", dwell_s=dwell_s)]

    def _platform(self) -> list[Change]:
        lengths_m = sorted(length_m for length_m, _ in self._standing)
        if self.level.berth_gap_m is None or len(lengths_m) < 2:
            return []
        need_m = round(sum(lengths_m[-2:]) + self.level.berth_gap_m + 0.5)
        if (self.station.platform_m or 0) >= need_m:
            return []
        return [
            self._at_station("platform length", f"{need_m} m, for two trains", platform_m=need_m)
        ]

    def _at_station(self, lever: str, text: str, **update: Any) -> Change:
        stations = tuple(
            s.model_copy(update=update) if s is self.station else s for s in self.corridor.stations
        )
        return Change(lever, text, self.corridor.model_copy(update={"stations": stations}))

    def _speeds_kmh(self, step_kmh: int) -> range:
        """No faster than the fastest stock comes up to the approach."""
        at_m = self.approach_m[0] - 1
        limits = [s for s in self.corridor.speed_limits if s.from_m <= at_m <= s.to_m]
        top_kmh = max(
            min([self.corridor.line_speed_kmh, *(s.kmh for s in limits if s.applies_to(name))])
            for name in self._stock
        )
        return range(_SLOWEST_KMH, int(top_kmh) + 1, step_kmh)

    def _signals_m(self, kmh: float | None = None) -> list[float]:
        """New places for the signal at the start of the block, which must still hold a train."""
        if self.block_m is None or self.level.name == HYBRID_L3:
            return []
        from_m, to_m = self.block_m
        stop_m = worst_braking_m(self.corridor, to_m - 1)
        if kmh:
            brakes = (brakes_of(self.corridor, name).service for name in self.corridor.stock)
            stop_m = max(to_m - float(own.reaches_m(to_m, 0.0, kmh / 3.6)) for own in brakes)
        end_m = min(to_m, self.station.at_m) if from_m < self.station.at_m else to_m
        places_m = (
            end_m - self.longest_m,
            min(end_m - self.longest_m, to_m - stop_m),
            (from_m + to_m) / 2,
        )
        return sorted(
            {float(int(at_m)) for at_m in places_m if from_m + 50 < at_m <= end_m - self.longest_m}
        )

    def _both(self, at_m: float, kmh: float | None) -> list[Change]:
        return [self._moved(at_m, kmh, add) for add in (False, True)]

    def _moved(self, at_m: float | None, kmh: float | None, add: bool) -> Change:
        corridor, update, texts = self.corridor, dict[str, Any](), []
        name, (from_m, to_m) = self.level.name, self.approach_m
        if self.level.blocks and name != HYBRID_L3:
            # Written out, so that blocks stay put even where they followed from the speeds.
            signals_m = set(blocks_of(corridor, name).signals_m)
            if at_m is not None and self.block_m:
                signals_m = (signals_m - {self.block_m[0]} if not add else signals_m) | {at_m}
                old_m, new_m = corridor.post_m(self.block_m[0]), corridor.post_m(at_m)
                verb = "add a signal at" if add else f"move the signal at {old_m:.0f} m to"
                texts.append(f"{verb} {new_m:.0f} m, for a block of {self.block_m[1] - at_m:.0f} m")
            own = corridor.signalling.get(name, Parameters()).model_dump(exclude_unset=True)
            own["signals_m"] = sorted(signals_m)
            update["signalling"] = {**corridor.signalling, name: Parameters.model_validate(own)}
        if kmh is not None:
            # It replaces the limits for all trains there. Those for named stock still hold.
            kept = [limit for limit in corridor.speed_limits if limit.stock_names]
            kept += [
                SpeedLimit(from_m=a, to_m=b, kmh=limit.kmh)
                for limit in corridor.speed_limits
                if not limit.stock_names
                for a, b in (
                    (limit.from_m, min(limit.to_m, from_m)),
                    (max(limit.from_m, to_m), limit.to_m),
                )
                if a < b
            ]
            update["speed_limits"] = (*kept, SpeedLimit(from_m=from_m, to_m=to_m, kmh=kmh))
            texts.append(
                f"{kmh:g} km/h from {corridor.post_m(from_m):.0f} to {corridor.post_m(to_m):.0f} m"
            )
        lever = "approach speed" if at_m is None else "block length"
        return Change(lever, "; ".join(texts), corridor.model_copy(update=update))
