"""What SUMO does otherwise than the plan assumes."""

from collections.abc import Iterator, Sequence

from vcplan.formats.sumo.phases import phases_of
from vcplan.formats.sumo.trackwork import changes_lines
from vcplan.formats.sumo.trips import SUMO_MARGIN_M
from vcplan.formats.sumo.turns import platform_turns
from vcplan.model.corridor import Corridor
from vcplan.model.shared_track import directions_meet, shared_stations
from vcplan.running.leg import Leg
from vcplan.running.run import Path

_CREEPING_MPS = 2.0
_GENTLE_MPS2 = 0.2


def differences(corridor: Corridor, paths: Sequence[Path], period_s: float) -> Iterator[str]:
    yield (
        f"SUMO keeps trains a service braking distance plus {SUMO_MARGIN_M:g} m apart, under "
        "moving block. It has none of vcplan's latencies, switch times or buffers, and it delays "
        "a train without a warning; `vcplan check` applies the corridor's own rules."
    )
    if any(path.coupled_to for path in paths):
        yield (
            "SUMO has no virtual coupling: coupled trains run under moving block there, "
            "and will be held back where they follow more closely than that."
        )
    if any(stop.berth_m for path in paths for stop in path.run.stops):
        yield (
            f"SUMO keeps its {SUMO_MARGIN_M:g} m down to 30 km/h, so a train that draws up closer "
            "than that behind a standing one reaches its rear berth a second or two late."
        )
    yield from _in_phases(paths)
    if directions_meet(corridor) and len({path.returning for path in paths}) > 1:
        yield from _on_shared_track(corridor)
    if any(changes_lines(path.run) for path in paths):
        yield (
            "In SUMO a train changes between the fast and slow line on a crossover half-way "
            "between two stations. In vcplan it holds both lines from the one to the other."
        )
    yield from _in_turns(paths, period_s)


def _in_phases(paths: Sequence[Path]) -> Iterator[str]:
    phased = [own for path in paths for leg in path.run.legs if (own := phases_of(path.run, leg))]
    if phased:
        yield (
            "SUMO cannot work out passing times, coasting, braking curves, climbs or limits for "
            "named stock as vcplan does, so such trains are given their planned speeds. One "
            "that is held up makes up no time, never stalls, and keeps its distance by one brake "
            "rate, without ETCS curves."
        )
    if any(not own[-1].to_mps and -own[-1].mps2 < _GENTLE_MPS2 for own in phased):
        yield (
            "SUMO counts a train as arrived just before it stands, so one that brakes very gently "
            "is about a second early there."
        )
    lines = {path.returning: path.corridor for path in paths}
    if any(slope.permille < 0 for line in lines.values() for slope in line.gradients):
        yield (
            "Descents are exported as level track, because SUMO's trains overshoot their stops "
            "downhill. The planned speeds allow for them; the distance to a train ahead does not."
        )
    legs = {leg: path.name for path in paths for leg in path.run.legs}
    if creeping := sorted({name for leg, name in legs.items() if _creeps(leg)}):
        yield (
            "Where a train all but stands between two calls, SUMO's steps can put it several "
            f"seconds off its times, as with {creeping[0]}."
        )


def _creeps(leg: Leg) -> bool:
    speeds_mps = leg.profile.speed_mps
    inner_mps = speeds_mps[1:-1]
    lowest = (inner_mps < speeds_mps[:-2]) & (inner_mps <= speeds_mps[2:])
    return bool((inner_mps[lowest] < _CREEPING_MPS).any())


def _on_shared_track(corridor: Corridor) -> Iterator[str]:
    yield (
        "SUMO's own signals guard the track that both directions use. They serve trains as they "
        "come, take no time to set a route, and let a train move up to the signal while it waits. "
        "So a conflict of up to about a minute may hold nobody."
    )
    shared, stations = shared_stations(corridor), corridor.stations
    ends = [stations[k] for k in (0, len(stations) - 1) if k in shared]
    if labels := [station.label for station in ends if not station.terminus]:
        yield (
            f"In SUMO a train that calls at {' or '.join(labels)} enters or leaves at the "
            "platform, and does not run beyond it."
        )


def _in_turns(paths: Sequence[Path], period_s: float) -> Iterator[str]:
    held = len(list(platform_turns(paths, period_s)))
    if held:
        yield (
            "A set that turns at its platform is two vehicles in SUMO: the second takes the place "
            "of the first. It waits for a late arrival, but then needs no time to turn."
        )
    if held < sum(path.next_train is not None for path in paths):
        yield (
            "Where a set turns clear of the line or changes track, its next train does not wait "
            "for it in SUMO."
        )
