"""What a search for bottlenecks says."""

from collections.abc import Iterator

from vcplan.analyses.bottlenecks import measures_page
from vcplan.analyses.bottlenecks.locations import Location
from vcplan.analyses.bottlenecks.records import effect_record, location_records, place_name
from vcplan.analyses.bottlenecks.run import Diagnosis
from vcplan.analyses.bottlenecks.traffic import Spot
from vcplan.model.mirror import out_index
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
    along = sorted(found.stations, key=lambda spot: out_index(spot.line, spot.station))
    names = [_opening(found, spot) for spot in along]
    blocks = found.blocks[:25]
    worst_blocks: list[Block] = [Heading("The worst blocks and switches"), _places(found, blocks)]
    worst_blocks *= bool(blocks)
    by_speed = lines({"": found.by_speed}, "Line speed (km/h)", "Capacity (trains an hour)")
    return [
        Heading(_title(found), 1),
        Bullets(list(_answers(found))),
        *(measures_page.blocks(found.measures) if found.measures else ()),
        Heading("Places" if found.with_direction else "Stations"),
        Figure(
            f"The headway that each {'place' if found.with_direction else 'station'} imposes",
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
    worst, each_way = found.now.spots[0], " each way" * found.with_direction
    text = (
        f"{_opening(found, worst)} imposes the longest headway, {worst.headway_s:.1f} s, "
        f"which allows {found.now.trains_per_hour:.1f} trains an hour{each_way}."
    )
    if (cycle_s := found.now.cycle_s) and found.written:
        text += f" With their differences in speed, these trains take {cycle_s:.0f} s compressed."
    elif cycle_s:
        what = "buffers, crossings, turns" if found.with_direction else "buffers"
        text += (
            f" With their {what} and differences in speed, these trains need {cycle_s:.0f} s a "
            "cycle."
        )
    yield text
    if found.measures:
        yield from measures_page.answers(found.measures)
    if found.best and (state := found.best.state):
        yield (
            f"The best change of signals and speed, if the track allows it: {found.best.text}. "
            f"That gives {state.at(worst):.1f} s there and {state.trains_per_hour:.1f} "
            "trains "
            f"an hour, with {place_name(found, state.spots[0])} as the bottleneck."
        )
    elif isinstance(worst, Location):
        yield "No change of signals or speed there helps."
    yield (
        f"Capacity peaks at a line speed of {found.peak[0]:g} km/h, with {found.peak[1]:.1f} "
        "trains an hour. That counts the longest headway alone, and not the longer journeys or "
        "the trains' differences in speed."
    )


def _places(found: Diagnosis, spots: list[Spot]) -> TextTable:
    columns = {
        "place": ("Place" if found.with_direction else "Station", ""),
        "manoeuvre": ("Binds at", ""),
        "leader": ("Leader", ""),
        "follower": ("Follower", ""),
        "from_m": ("From (m)", ".0f"),
        "to_m": ("To (m)", ".0f"),
        "headway_s": ("Headway (s)", ".1f"),
    }
    rows = zip(spots, location_records(found, spots), strict=True)
    return shown([row | {"place": _opening(found, spot)} for spot, row in rows], columns)


def _opening(found: Diagnosis, spot: Spot) -> str:
    """Its name at the start of a sentence. A station's own is never changed."""
    name = place_name(found, spot)
    return name if isinstance(spot, Location) else name[0].upper() + name[1:]


def _levers(found: Diagnosis) -> TextTable:
    worst = found.now.spots[0]
    columns = {
        "lever": (
            f"Lever {'at' if isinstance(worst, Location) else 'for'} {place_name(found, worst)}",
            "",
        ),
        "change": ("Change", ""),
        "headway_s": ("Headway (s)", ".1f"),
        "trains_per_hour": ("Trains/h", ".1f"),
    }
    return shown([effect_record(found, effect) for effect in found.levers], columns)
