"""What a compression says."""

from collections.abc import Iterator

from vcplan.analyses.compress.records import call_records, critical_records, section_records
from vcplan.analyses.compress.run import PEAK_S, Occupation
from vcplan.headway.levels import level_of
from vcplan.report.blocks import Block, Bullets, Figure, Heading, Paragraph, TextTable
from vcplan.report.figures.bars import bars
from vcplan.report.figures.time_distance import time_distance
from vcplan.report.tables import shown
from vcplan.report.words import counted, level_title

_MOST_DRAWN = 60


def brief(found: Occupation) -> list[Block]:
    names = [tie.leader.name for tie, _ in found.whole.chain]
    chain = ", ".join(names[:12]) + (f" and {len(names) - 12} more" if names[12:] else "")
    return [
        Heading(_title(found)),
        *map(Paragraph, _answers(found)),
        _sections(found),
        Paragraph(f"The critical chain is {chain}."),
    ]


def full(found: Occupation) -> list[Block]:
    sections = section_records(found)
    names = [f"{section['from_name']} – {section['to_name']}" for section in sections]
    shares = [100 * section["occupancy"] for section in sections]
    blocks: list[Block] = [
        Heading(_title(found), 1),
        Bullets(list(_answers(found))),
        Heading("By line section"),
        Figure(
            "Occupancy, with the UIC 406 limit dashed",
            bars(names, shares, "Occupancy (%)", 100 * found.limit),
        ),
        _sections(found),
        Heading("Timetable"),
    ]
    for title, paths, period_s in (
        ("As written", found.paths, found.period_s),
        ("Compressed", found.compressed, found.period_s and found.whole.occupation_s),
    ):
        first = sorted(paths, key=lambda path: path.starts_s[0])[:_MOST_DRAWN]
        title += f": the first {_MOST_DRAWN} trains" * (len(paths) > _MOST_DRAWN)
        blocks.append(
            Figure(
                title,
                time_distance(
                    first, period_s, level_of(found.corridor, found.level) if period_s else None
                ),
            )
        )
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
        "calls": ("Calls", "d"),
        "mean_interval_min": ("Mean interval (min)", ".1f"),
    }
    return [
        *blocks,
        Heading("Critical chain"),
        shown(critical_records(found), columns),
        Heading("Calls"),
        shown(call_records(found), calls),
        Paragraph(
            "The compressed and decompressed timetables passed the independent conflict checker."
        ),
    ]


def _title(found: Occupation) -> str:
    return (
        f"{found.corridor.name}: {found.occupancy:.1%} occupancy under {level_title(found.level)}"
    )


def _answers(found: Occupation) -> Iterator[str]:
    yield (
        f"Compressed, the timetable of {counted(len(found.paths), 'train')} takes "
        f"{found.whole.occupation_s / 60:.1f} "
        f"of {found.window_s / 60:.1f} minutes."
    )
    when = "over a day" if found.window_s > PEAK_S else "at the peak"
    limit = f"the UIC 406 limit of {found.limit:.0%} for a {found.line_type} line {when}"
    if found.occupancy > found.limit:
        yield f"That is above {limit}."
        if found.whole.occupation_s > found.window_s + 0.5:
            yield "Above 100% it could not run as modelled; the notes say which assumption binds."
    else:
        yield (
            f"Within {limit}, there is room for {counted(found.extra_paths, 'more path')} like "
            f"{found.extra_like}."
        )
    if seats := found.seats_per_hour:
        yield (
            f"The busiest stretch has {max(seats):,.0f} seats an hour; the same mix at the limit "
            f"would give {max(seats) * found.limit / found.occupancy:,.0f}."
        )
    if found.decompressed:
        gain = f"{found.spread:.1%}" if found.scaled else f"{found.spread:.1f} s"
        yield f"Spread evenly over the window, each headway gains {gain}."


def _sections(found: Occupation) -> TextTable:
    columns = {
        "from_name": ("From", ""),
        "to_name": ("To", ""),
        "trains": ("Trains", "d"),
        "occupation_s": ("Occupation (s)", ".0f"),
        "occupancy": ("Occupancy", ".1%"),
    }
    if found.seats_per_hour:
        columns["seats_per_hour"] = ("Seats an hour", ",")
    return shown(section_records(found), columns)
