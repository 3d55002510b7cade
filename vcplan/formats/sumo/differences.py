"""What SUMO does otherwise than the plan assumes."""

from collections.abc import Iterator, Sequence

from vcplan.formats.sumo.trackwork import changes_lines
from vcplan.formats.sumo.trips import SUMO_MARGIN_M
from vcplan.formats.sumo.turns import platform_turns
from vcplan.model.corridor import Corridor
from vcplan.model.shared_track import directions_meet, shared_stations
from vcplan.running.run import Path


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
    yield from _on_gradients(paths)
    if directions_meet(corridor) and len({path.returning for path in paths}) > 1:
        yield from _on_shared_track(corridor)
    if any(changes_lines(path.run) for path in paths):
        yield (
            "In SUMO a train changes between the fast and slow line on a crossover half-way "
            "between two stations. In vcplan it holds both lines from the one to the other."
        )
    yield from _in_turns(paths, period_s)


def _on_gradients(paths: Sequence[Path]) -> Iterator[str]:
    feel_them = (path for path in paths if path.run.runner.stock.acceleration_mps2 is None)
    lines = {path.returning: path.corridor for path in feel_them}
    permilles = [slope.permille for line in lines.values() for slope in line.gradients]
    if any(permille < 0 for permille in permilles):
        yield (
            "Descents are exported as level track, because SUMO's trains overshoot their "
            "stops downhill. Trains gain speed more slowly there than planned."
        )
    if any(permille > 0 for permille in permilles):
        yield "SUMO takes a climb over the length of the train, and vcplan at its head."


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
