"""A pattern file to start from, made to fit today's service."""

from collections import Counter
from math import comb
from statistics import median

from vcplan.formats.yaml.writer import Remarked, assumed, yaml_text
from vcplan.model.corridor import Corridor
from vcplan.model.patterns import Patterns
from vcplan.model.timetable import TimedTrain


def _express(corridor: Corridor, trains: list[TimedTrain], stock: str) -> list[Remarked]:
    """Today's train that passes the most stations, if it passes a third of the line's or more."""

    def passed(train: TimedTrain) -> int:
        return (
            train.visits[-1].station
            - train.visits[0].station
            + 1
            - sum(v.calls for v in train.visits)
        )

    fastest, codes = max(trains, key=passed), corridor.codes
    calls = sorted({0, len(codes) - 1, *(visit.station for visit in fastest.visits if visit.calls)})
    entry = {"name": "Express", "stock": stock, "stops": [codes[station] for station in calls]}
    return [assumed(entry, f"today's {fastest.name}, run over the whole line")] * (
        3 * passed(fastest) >= len(codes)
    )


def patterns_text(corridor: Corridor, trains: list[TimedTrain], source: str) -> str:
    dwells_s = [
        v.departure_s - v.arrival_s for train in trains for v in train.visits[1:-1] if v.calls
    ]
    stock = Counter(train.stock for train in trains).most_common(1)[0][0]
    data = {
        "trains": [
            *_express(corridor, trains, stock),
            *(assumed({"name": name, "stock": stock, "stops": "choose"}) for name in "ABC"),
        ],
        "require": {
            "calls_per_station": assumed(1),
            "max_transfer_pairs": assumed(
                int(0.3 * comb(len(corridor.stations), 2)), "70% of pairs stay direct"
            ),
        },
        "rules": {
            "dwell_s": Remarked(
                round(median(dwells_s or [30])),
                "the usual one in timetable.csv, assumed if the feed has none",
            ),
            "holds": assumed("none"),
        },
    }
    heading = [
        "A start for vcplan optimise. The feed's own stopping patterns are in patterns-today.csv."
    ]
    return yaml_text(Patterns, heading, data, source)
