"""Three small railways with written timetables for both directions."""

from typing import NamedTuple

from builders import line, loop, platforms, rows, single_track

from vcplan.formats.tables.timetable_reader import read_timetable
from vcplan.formats.yaml.documents import read_corridor
from vcplan.running.replaying import paths_of


class Railway(NamedTuple):
    layout: dict
    table: list
    period_s: float

    def read(self):
        """The corridor, the timetable and its paths."""
        corridor = read_corridor(self.layout, [])
        table = [row | {"period_s": self.period_s} for row in self.table]
        timetable = read_timetable(table, corridor, [], times="seconds")
        paths, misses = paths_of(corridor, timetable)
        assert not misses
        return corridor, timetable, paths


def out(name, *visits, then=None):
    return rows(name, *visits, direction="out", next_train=then or f"{name} return")


def back(name, *visits, then=None):
    return rows(f"{name} return", *visits, direction="return", next_train=then or name)


def terminus(at_m, **more):
    return platforms(at_m, terminus=True, platform_m=250, **more)


# One train every 20 minutes, which crosses its return at C.
SINGLE = Railway(
    single_track(
        terminus(0),
        {"at_m": 3000, "platform_m": 250},
        loop(6000, platform_m=250),
        loop(9000, platform_m=250),
        terminus(12_000),
    ),
    out(
        "Local",
        ("A", 0, 30, "1"),
        ("B", 220, 250),
        ("C", 440, 520, "main"),
        ("D", 710, 740, "main"),
        ("E", 930, 960, "1"),
    )
    + back(
        "Local",
        ("E", 1230, 1260, "1"),
        ("D", 1450, 1480, "main"),
        ("C", 1670, 1700, "loop"),
        ("B", 1890, 1920),
        ("A", 2110, 2140, "1"),
    ),
    1200,
)

# Two trains, each of which has a platform at either end.
DOUBLE = Railway(
    line(
        terminus(0, exit_switch_m=[100, 200]),
        loop(4000, platform_m=250),
        terminus(8000, entry_switch_m=[7550, 7650]),
    ),
    out("Local", ("A", 0, 30, "1"), ("B", 270, 420, "loop"), ("C", 660, 690, "1"))
    + out("Express", ("A", 100, 130, "2"), ("B", 355, 355, "main"), ("C", 570, 600, "2"))
    + back("Local", ("C", 1030, 1060, "1"), ("B", 1300, 1330, "main"), ("A", 1570, 1600, "1"))
    + back("Express", ("C", 870, 900, "2"), ("B", 1125, 1125, "main"), ("A", 1340, 1370, "2")),
    1800,
)

# From B to D the express passes the local on the move, both ways.
FOUR = Railway(
    line(
        *({"at_m": at_m, "platform_m": 250} for at_m in (0, 3000, 7000, 11_000, 14_000)),
        sections=[{"from": "B", "to": "D", "tracks": 4}],
    ),
    out(
        "Local",
        ("A", 0, 30),
        ("B", 220, 250, "slow"),
        ("C", 580, 610, "slow"),
        ("D", 940, 970, "slow"),
        ("E", 1160, 1190),
    )
    + out(
        "Express",
        ("A", 120, 150),
        ("B", 322, 322, "fast"),
        ("C", 522, 522, "fast"),
        ("D", 722, 722, "fast"),
        ("E", 885, 915),
    )
    + back(
        "Local",
        ("E", 1500, 1530),
        ("D", 1720, 1750, "slow"),
        ("C", 2080, 2110, "slow"),
        ("B", 2440, 2470, "slow"),
        ("A", 2660, 2690),
    )
    + back(
        "Express",
        ("E", 1620, 1650),
        ("D", 1822, 1822, "fast"),
        ("C", 2022, 2022, "fast"),
        ("B", 2222, 2222, "fast"),
        ("A", 2385, 2415),
    ),
    1500,
)
