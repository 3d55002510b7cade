"""What a compression says."""

from collections.abc import Iterator

from vcplan.analyses.compress import fleet_page, records
from vcplan.analyses.compress.run import PEAK_S, CapacityUse, Occupation
from vcplan.headway.levels import level_of
from vcplan.report.blocks import Block, Bullets, Figure, Heading, Paragraph, TextTable
from vcplan.report.figures.bars import bars
from vcplan.report.figures.binding import BindingPlace
from vcplan.report.figures.time_distance import time_distance
from vcplan.report.tables import shown
from vcplan.report.words import counted, level_title, listed

_MOST_DRAWN = 60


def brief(use: CapacityUse) -> list[Block]:
    blocks: list[Block] = [Heading(_title(use)), *map(Paragraph, _all_answers(use))]
    if found := use.occupation:
        names = [link["leader"] for link in records.critical_records(found)]
        chain = ", ".join(names[:12]) + (f" and {len(names) - 12} more" if names[12:] else "")
        blocks += [_sections(found), Paragraph(f"The critical chain is {chain}.")]
        blocks += [_termini(found)] if found.termini else []
    return blocks + ([fleet_page.overview(use.corridor, use.fleet)] if use.fleet else [])


def full(use: CapacityUse) -> list[Block]:
    return [
        Heading(_title(use), 1),
        Bullets(list(_all_answers(use))),
        *(_occupation(use.occupation) if use.occupation else ()),
        *(fleet_page.blocks(use.corridor, use.fleet) if use.fleet else ()),
    ]


def _occupation(found: Occupation) -> Iterator[Block]:
    sections = records.section_records(found)
    names = [
        f"{own['from_name']} – {own['to_name']}"
        + ", single track" * (own.get("direction") == records.BOTH)
        for own in sections
    ]
    shares = [100 * section["occupancy"] for section in sections]
    yield Heading("By line section")
    yield Figure(
        "Occupancy, with the UIC 406 limit dashed",
        bars(names, shares, "Occupancy (%)", 100 * found.limit),
    )
    yield _sections(found)
    if found.termini:
        yield Heading("Termini")
        yield Paragraph(
            "How long each platform track and throat is held as written, with the layovers. "
            "These shares do not count towards the occupancy."
        )
        yield _termini(found)
    yield Heading("Timetable")
    yield from _diagrams(found)
    columns = {
        "leader": ("Leader", ""),
        "follower": ("Follower", ""),
        "manoeuvre": ("Binds at", ""),
        "station_name": ("Near", ""),
        "at_m": ("Position (m)", ".0f"),
        "local_headway_s": ("Headway there (s)", ".1f"),
    }
    calls = {
        "station_name": ("Station", ""),
        **_direction(found),
        "calls": ("Calls", "d"),
        "mean_interval_min": ("Mean interval (min)", ".1f"),
    }
    yield from (Heading("Critical chain"), shown(records.critical_records(found), columns))
    yield from (Heading("Calls"), shown(records.call_records(found), calls))
    if found.compressed:
        both = found.decompressed or not found.with_direction
        what = "and decompressed timetables" if both else "timetable"
        yield Paragraph(f"The compressed {what} passed the independent conflict checker.")


def _diagrams(found: Occupation) -> Iterator[Figure]:
    drawn = [("As written", found.paths, found.period_s, list[BindingPlace]())]
    if own := found.compressed:
        period_s = own.period_s if found.with_direction else found.occupation_s
        # With both directions, the chain is that of the fullest part, compressed by itself.
        chain = [] if found.with_direction else records.critical_records(found)
        binding = [BindingPlace(link["at_m"], link["station_name"]) for link in chain]
        drawn.append(("Compressed", own.paths, found.period_s and period_s, binding))
    for title, paths, repeats_s, binding in drawn:
        first = sorted(paths, key=lambda path: path.starts_s[0])[:_MOST_DRAWN]
        title += f": the first {_MOST_DRAWN} trains" * (len(paths) > _MOST_DRAWN)
        level = level_of(found.corridor, found.level) if repeats_s else None
        yield Figure(title, time_distance(first, repeats_s, level, binding=binding))


def _title(use: CapacityUse) -> str:
    parts = [counted(use.fleet.sets, "train set")] if use.fleet else []
    if found := use.occupation:
        parts.insert(0, f"{found.occupancy:.1%} occupancy under {level_title(use.level)}")
    return f"{use.corridor.name}: {', with '.join(parts)}"


def _all_answers(use: CapacityUse) -> Iterator[str]:
    if use.occupation:
        yield from _answers(use.occupation)
    if use.fleet:
        yield fleet_page.answer(use.corridor, use.fleet)
    if not use.occupation:
        yield "The trains could not be compressed, so there is no occupancy; the notes say why."


def _answers(found: Occupation) -> Iterator[str]:
    yield (
        f"Compressed, the timetable of {counted(len(found.paths), 'train')} takes "
        f"{found.occupation_s / 60:.1f} "
        f"of {found.window_s / 60:.1f} minutes."
    )
    both_ways = len(found.directions) > 1
    if both_ways or found.stretches:
        shares = [
            f"{found.name_of(way)} takes {way.whole.occupation_s / found.window_s:.1%}"
            for way in found.directions
            if way is not found.fullest
        ]
        others = f"; on its own, {listed(shares)}" * bool(shares)
        yield f"That is set by {found.name_of(found.fullest)}{others}."
    when = "over a day" if found.window_s > PEAK_S else "at the peak"
    limit = f"the UIC 406 limit of {found.limit:.0%} for a {found.line_type} line {when}"
    if found.occupancy > found.limit:
        yield f"{'The occupancy' if found.with_direction else 'That'} is above {limit}."
        if found.occupation_s > found.window_s + 0.5:
            yield "Above 100% it could not run as modelled; the notes say which assumption binds."
    else:
        yield (
            f"Within {limit}, there is room for {counted(found.extra_paths, 'more path')}"
            + " each way" * both_ways
            + f" like {listed([way.usual.name for way in found.directions])}."
            + " Each takes the whole of any single track on its way." * bool(found.stretches)
            + " The termini may have less room." * bool(found.termini and found.extra_paths)
        )
    if seats := found.seats_per_hour:
        yield (
            f"The busiest stretch has {max(seats):,.0f} seats an hour{' one way' * both_ways}; the "
            f"same mix at the limit would give {max(seats) * found.limit / found.occupancy:,.0f}."
        )
    if (own := found.decompressed) and not found.stretches:  # trains that cross gain nothing
        gain = f"{own.spread:.1%}" if found.scaled else f"{own.spread:.1f} s"
        gain = f"at least {gain}" if both_ways else gain
        yield f"Spread evenly over the window, each headway gains {gain}."


def _sections(found: Occupation) -> TextTable:
    columns = {
        "from_name": ("From", ""),
        "to_name": ("To", ""),
        **_direction(found),
        "trains": ("Trains", "d"),
        "occupation_s": ("Occupation (s)", ".0f"),
        "occupancy": ("Occupancy", ".1%"),
    }
    if found.seats_per_hour:
        columns["seats_per_hour"] = ("Seats an hour", ",")
    return shown(records.section_records(found), columns)


def _termini(found: Occupation) -> TextTable:
    rows = [
        own
        | {
            "what": f"track {own['track']}"
            if own["track"]
            else f"throat towards {found.corridor.named(own['towards']).label}"
        }
        for own in records.terminus_records(found)
    ]
    columns = {
        "station_name": ("Terminus", ""),
        "what": ("Part", ""),
        "uses": ("Uses", "d"),
        "held_s": ("Held (s)", ".0f"),
        "held_share": ("Of the window", ".1%"),
    }
    return shown(rows, columns)


def _direction(found: Occupation) -> dict[str, tuple[str, str]]:
    return {"direction": ("Direction", "")} if found.with_direction else {}
