"""What `compress` says of the fleet."""

from itertools import groupby

from vcplan.analyses.compress.fleet import LeastFleet
from vcplan.analyses.compress.records import round_records
from vcplan.model.corridor import Corridor
from vcplan.report.blocks import Block, Heading, Paragraph, TextTable
from vcplan.report.tables import shown
from vcplan.report.words import clock, counted


def answer(corridor: Corridor, fleet: LeastFleet) -> str:
    own = any(station.turn_s is not None for station in corridor.stations)
    return (
        f"The {fleet.trains:,} trains need {counted(fleet.sets, 'train set')}, if a turn takes at "
        f"least {fleet.turn_s:g} s{', or the turn_s of its station' * own}."
    )


def overview(corridor: Corridor, fleet: LeastFleet) -> TextTable:
    rows = []
    for _, found in groupby(round_records(corridor, fleet), key=lambda row: row["round"]):
        trains = list(found)
        first, last = trains[0], trains[-1]
        layovers_s = [row["layover_s"] for row in trains if row["layover_s"] is not None]
        rows.append(
            {
                "round": str(first["round"]),
                "stock": f"{first['units']} × {first['stock']}",
                "starts": f"{clock(first['departure_s'])} {first['from_name']}",
                "ends": f"{clock(last['arrival_s'])} {last['to_name']}",
                "sets": first["sets"],
                "trains": len(trains),
                "layover_s": min(layovers_s, default=None),
            }
        )
    columns = {
        "round": ("Round", ""),
        "stock": ("Stock", ""),
        "starts": ("Starts", ""),
        "ends": ("Ends", ""),
        "sets": ("Sets", "d"),
        "trains": ("Trains", "d"),
        "layover_s": ("Shortest\nlayover (s)", ".0f"),
    }
    return shown(rows, columns)


def blocks(corridor: Corridor, fleet: LeastFleet) -> list[Block]:
    text = "A round is the trains that one set works in turn."
    text += " Its sets follow each other a period apart." * bool(fleet.period_s)
    rows = [
        row
        | {
            "round": str(row["round"]),
            "leaves": clock(row["departure_s"]),
            "arrives": clock(row["arrival_s"]),
        }
        for row in round_records(corridor, fleet)
    ]
    columns = {
        "round": ("Round", ""),
        "train": ("Train", ""),
        "from_name": ("From", ""),
        "leaves": ("Leaves", ""),
        "to_name": ("To", ""),
        "arrives": ("Arrives", ""),
        "layover_s": ("Layover (s)", ".0f"),
    }
    return [Heading("The fleet"), Paragraph(text), overview(corridor, fleet), shown(rows, columns)]
