"""What the figures of trains share when those run in both directions."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from vcplan.model.corridor import Corridor
from vcplan.model.mirror import return_name
from vcplan.model.station import Station
from vcplan.model.timetable import TimedTrain
from vcplan.model.turns import least_turn_s, periods_of_turn
from vcplan.running.run import Path


class DrawnTurn(NamedTuple):
    """A set between two trains, which are given by number. Times are on the first one's clock."""

    train: int
    then: int
    arrival_s: float
    departure_s: float
    periods: int  # by which the second one's run is later than its path


def colour_numbers(trains: Sequence[Path] | Sequence[TimedTrain]) -> list[int]:
    """A returning train has that of the train that it is named after, or else that it came as."""
    outward = [train for train in trains if not train.returning]
    numbers = {train.name: number for number, train in enumerate(outward)}
    back = {t.next_train: numbers[t.name] for t in outward}
    back |= {return_name(t.name): numbers[t.name] for t in outward}
    found, unused = [], len(outward)
    for train in trains:
        number = (back if train.returning else numbers).get(train.name, unused)
        found.append(number)
        unused += number == unused
    return found


def named_returns(paths: Sequence[Path]) -> set[str]:
    """The returning trains that are named after an outward one, and so need no label."""
    names = {return_name(path.name) for path in paths if not path.returning}
    return names & {path.name for path in paths if path.returning}


def drawn_line(paths: Sequence[Path]) -> Corridor:
    """The outward one, unless all trains return."""
    return min(paths, key=lambda path: path.returning).corridor


def posted_stations(corridor: Corridor) -> Sequence[Station]:
    """Of either direction, in the corridor file's order and with its positions."""
    if not corridor.returning:
        return corridor.stations
    return [s.model_copy(update={"at_m": corridor.post_m(s.at_m)}) for s in corridor.stations[::-1]]


def turns_of(paths: Sequence[Path], period_s: float | None, turn_s: float) -> Iterator[DrawnTurn]:
    """`turn_s` is the least time to turn. At a terminus, a set stays for less than a period."""
    numbers = {path.name: number for number, path in enumerate(paths)}
    for train, path in enumerate(paths):
        if (then := numbers.get(path.next_train or "")) is None:
            continue
        arrival_s = path.timed_train().visits[-1].arrival_s
        departure_s = paths[then].timed_train().visits[0].departure_s
        station = path.corridor.stations[path.run.last]
        least_s = 0.0 if station.terminus else least_turn_s(station, turn_s)
        periods = periods_of_turn(arrival_s, departure_s, least_s, period_s) if period_s else 0
        yield DrawnTurn(train, then, arrival_s, departure_s + periods * (period_s or 0), periods)
