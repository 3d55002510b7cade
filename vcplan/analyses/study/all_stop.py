"""The plainest service that a recommendation must be held against: every train stops everywhere."""

from collections.abc import Sequence
from typing import NamedTuple

from vcplan.analyses.study.assessor import Entry
from vcplan.analyses.study.crew import Assessors, assessor_for
from vcplan.analyses.study.outcome import Outcome
from vcplan.model.corridor import Corridor
from vcplan.model.patterns import Patterns
from vcplan.model.service import Service
from vcplan.planning.requirements import Variant
from vcplan.planning.schedule import periods_s
from vcplan.scoring.score import Score


class AllStop(NamedTuple):
    """The pattern file's trains, each calling at every station on its way. None overtakes."""

    left_out: tuple[str, ...]  # trains that are too long for some platform
    alike: Score  # with no more trains than the plan it is held against, if it can run so few
    highest: Score


def expresses(corridor: Corridor, services: Sequence[Service], stops: Variant) -> list[str]:
    """The trains that pass some passenger station."""
    return [
        service.name
        for service, own in zip(services, stops, strict=True)
        if any(service.first <= s <= service.last for s in {*corridor.passenger_stations} - {*own})
    ]


def all_stop(
    assessors: Assessors, level: str, against: Outcome, base: Outcome | None
) -> AllStop | None:
    """None if every train is too long for some platform.

    `base` is the variant with the most stops at its highest frequency, which may be the answer.
    """
    corridor, patterns, assessor = assessors.corridor, assessors.patterns, assessors[level]
    services = assessor.problem.services
    fitting = [service for service in services if fits_everywhere(corridor, service)]
    if not fitting:
        return None
    if (highest := base) is None or expresses(corridor, services, highest.stops):
        stopping = _stopping(patterns, fitting)
        assessor = assessor_for(corridor, stopping, level, assessors.demand, assessor.problem)
        assessor.planner.effort = assessors[level].planner.effort
        assessor.solver_limit_s = assessors[level].solver_limit_s
        stops = tuple(service.calls for service in assessor.problem.services)
        (highest,) = assessor.at_highest([stops], thorough=True)
    period_s, alike = next(periods_s(against.period_s * len(fitting) / len(services))), None
    if period_s > highest.period_s:
        entry = Entry.of(highest, period_s)
        (alike,) = assessor.at_periods([(entry, highest.capacity)], thorough=True)
    left_out = tuple(service.name for service in services if service not in fitting)
    return AllStop(left_out, (alike or highest).score, highest.score)


def fits_everywhere(corridor: Corridor, service: Service) -> bool:
    on_its_way = corridor.stations[service.first : service.last + 1]
    return all(station.fits(service.length_m) for station in on_its_way if station.passengers)


def _stopping(patterns: Patterns, services: Sequence[Service]) -> Patterns:
    names, changes = {service.name for service in services}, {"stops": "all", "max_journey_s": None}
    changes["return_stops"] = None
    trains = tuple(t.model_copy(update=changes) for t in patterns.trains if t.name in names)
    rules = patterns.rules.model_copy(update={"overtaking": False})
    return patterns.model_copy(update={"trains": trains, "rules": rules})
