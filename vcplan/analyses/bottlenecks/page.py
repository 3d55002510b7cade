"""What a search for bottlenecks says."""

from collections.abc import Iterator

from vcplan.analyses.bottlenecks import measures_page
from vcplan.analyses.bottlenecks.locations import Location
from vcplan.analyses.bottlenecks.records import effect_record, location_records
from vcplan.analyses.bottlenecks.run import Diagnosis
from vcplan.report.blocks import Block, Bullets, Figure, Heading, Paragraph, TextTable
from vcplan.report.figures.bars import bars, lines
from vcplan.report.tables import shown
from vcplan.report.words import level_title


def brief(found: Diagnosis) -> list[Block]:
    return [
        Heading(_title(found)),
        _places(found, found.stations[:10]),
        _levers(found),
        *([measures_page.table(found.measures)] if found.measures else ()),
        *map(Paragraph, _answers(found)),
    ]


def full(found: Diagnosis) -> list[Block]:
    along = sorted(found.stations, key=lambda spot: spot.station)
    names = [found.corridor.stations[spot.station].label for spot in along]
    blocks = [spot for spot in found.now.spots if spot.headway.block_m][:25]
    worst_blocks: list[Block] = [Heading("The worst blocks and switches"), _places(found, blocks)]
    worst_blocks *= bool(blocks)
    by_speed = lines({"": found.by_speed}, "Line speed (km/h)", "Capacity (trains an hour)")
    return [
        Heading(_title(found), 1),
        Bullets(list(_answers(found))),
        *(measures_page.blocks(found.measures) if found.measures else ()),
        Heading("Stations"),
        Figure(
            "The headway that each station imposes",
            bars(names, [spot.headway_s for spot in along], "Headway (s)"),
        ),
        _places(found, found.stations),
        *worst_blocks,
        Heading("Levers"),
        _levers(found),
        Heading("Line speed"),
        Figure("Capacity against line speed", by_speed),
    ]


def _title(found: Diagnosis) -> str:
    return f"{found.corridor.name}: bottlenecks under {level_title(found.level)}"


def _answers(found: Diagnosis) -> Iterator[str]:
    stations, worst = found.corridor.stations, found.now.spots[0]
    text = (
        f"{stations[worst.station].label} imposes the longest headway, {worst.headway_s:.1f} s, "
        f"which allows {found.now.trains_per_hour:.1f} trains an hour."
    )
    if (cycle_s := found.now.cycle_s) and found.written:
        text += f" With their differences in speed, these trains take {cycle_s:.0f} s compressed."
    elif cycle_s:
        text += (
            f" With their buffers and differences in speed, these trains need {cycle_s:.0f} s a "
            "cycle."
        )
    yield text
    if found.measures:
        yield from measures_page.answers(found.measures)
    if found.best and (state := found.best.state):
        yield (
            f"The best change of signals and speed, if the track allows it: {found.best.text}. "
            f"That gives {state.at(worst.station):.1f} s there and {state.trains_per_hour:.1f} "
            "trains "
            f"an hour, with {stations[state.spots[0].station].label} as the bottleneck."
        )
    else:
        yield "No change of signals or speed there helps."
    yield (
        f"Capacity peaks at a line speed of {found.peak[0]:g} km/h, with {found.peak[1]:.1f} "
        "trains an hour. That counts the longest headway alone, and not the longer journeys or "
        "the trains' differences in speed."
    )


def _places(found: Diagnosis, spots: list[Location]) -> TextTable:
    columns = {
        "station_name": ("Station", ""),
        "manoeuvre": ("Binds at", ""),
        "leader": ("Leader", ""),
        "follower": ("Follower", ""),
        "from_m": ("From (m)", ".0f"),
        "to_m": ("To (m)", ".0f"),
        "headway_s": ("Headway (s)", ".1f"),
    }
    return shown(location_records(found, spots), columns)


def _levers(found: Diagnosis) -> TextTable:
    columns = {
        "lever": (f"Lever at {found.corridor.stations[found.now.spots[0].station].label}", ""),
        "change": ("Change", ""),
        "headway_s": ("Headway (s)", ".1f"),
        "trains_per_hour": ("Trains/h", ".1f"),
    }
    return shown([effect_record(found, effect) for effect in found.levers], columns)
