"""Where knock-on delay arises, in words and as a table."""

from collections import defaultdict
from collections.abc import Iterator

from vcplan.analyses.delays.events import HeldAt, Hindrance
from vcplan.analyses.delays.run import Robustness, Trial
from vcplan.formats.records import Records
from vcplan.report.blocks import Block, Folded, Heading, Paragraph, TextTable
from vcplan.report.words import level_short, level_title, listed

_WAITING = {
    Hindrance.CROSSING: "waiting to cross an opposing train",
    Hindrance.TURN: "waiting for a late train to turn",
    Hindrance.PLATFORM: "waiting for a platform",
    Hindrance.THROAT: "waiting for another train to clear the throat",
    Hindrance.FOLLOWING: "following a late train",
}
_LEAST_SHARE = 0.05  # that is worth a mention
_MOST_ROWS = 8  # of each level, before the rest is folded away


def where_it_arises(found: Robustness, trial: Trial) -> Iterator[str]:
    by_kind_s, by_place_s = defaultdict[Hindrance, float](float), defaultdict[HeldAt, float](float)
    for loss in trial.losses:
        by_kind_s[loss.held_at.hindrance] += loss.s_per_hour.mean
        by_place_s[loss.held_at] += loss.s_per_hour.mean
    if not (total_s := sum(by_kind_s.values())):
        return
    parts = [
        f"{lost_s / total_s:.0%} {_WAITING[kind]}"
        for kind, lost_s in sorted(by_kind_s.items(), key=lambda pair: -pair[1])
        if lost_s >= _LEAST_SHARE * total_s
    ]
    worst = max(by_place_s, key=by_place_s.__getitem__)
    where = "from" if worst.hindrance is Hindrance.FOLLOWING else "at"
    yield (
        f"Under {level_title(trial.level)}, trains lose {_time(total_s)} an hour to each other: "
        f"{listed(parts)}. The most in one place, {by_place_s[worst] / total_s:.0%}, is lost "
        f"{_WAITING[worst.hindrance]} {where} {found.corridor.stations[worst.station].label}."
    )


def section(records: Records) -> list[Block]:
    if not records:
        return []
    levels = dict.fromkeys(record["signalling"] for record in records)
    largest = [
        record
        for level in levels
        for record in [own for own in records if own["signalling"] == level][:_MOST_ROWS]
    ]
    return [
        Heading("Where knock-on delay arises"),
        Paragraph(
            "Time counts where a train loses it to another, summed over the trains of an hour. The "
            "direction is that of the train that waits. What it later carries on, or makes up, "
            "shows under Stations."
        ),
        _table(largest),
        *([Folded("Every place", [_table(records)])] if len(largest) < len(records) else []),
    ]


def _table(records: Records) -> TextTable:
    rows = [
        [
            level_short(record["signalling"]),
            record["station_name"],
            record["direction"],
            _WAITING[Hindrance(record["cause"])],
            f"{record['lost_s_per_hour']:.1f}\xa0±\xa0{record['lost_ci_s_per_hour']:.1f}",
            f"{record['share']:.0%}",
        ]
        for record in records
    ]
    return TextTable(["Level", "Station", "Direction", "Cause", "Lost (s/h)", "Share"], rows, 4)


def _time(time_s: float) -> str:
    return f"{time_s:.2g} s" if time_s < 60 else f"{time_s / 60:.1f} min"
