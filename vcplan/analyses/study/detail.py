"""All that a report tells of one plan, worked out before any of it is drawn."""

from dataclasses import dataclass

from vcplan.analyses.study.assess import Assessment
from vcplan.headway.levels import Level
from vcplan.headway.pairings import Pairing, pairings
from vcplan.model.timetable import Timetable
from vcplan.planning.chain import ChainLink, critical_chain
from vcplan.planning.schedule import Schedule
from vcplan.running.profile import FloatArray
from vcplan.running.run import Path
from vcplan.scoring.loads import Call, loads


@dataclass(frozen=True)
class Detail:
    """One plan's timetable, what its passengers make of it, and what sets its shortest cycle."""

    level: Level
    schedule: Schedule
    paths: tuple[Path, ...]
    timetable: Timetable
    minutes: FloatArray  # generalized travel time by [origin, destination]
    loads: dict[Call, float] | None  # passengers on board as each train leaves each call
    chain: list[ChainLink]
    pairings: list[Pairing]  # of neighbouring trains, under virtual coupling

    @classmethod
    def of(cls, assessment: Assessment, trips_per_hour: FloatArray | None) -> "Detail":
        schedule, journeys = assessment.schedule, assessment.journeys
        level = schedule.timing.problem.level
        return cls(
            level,
            schedule,
            schedule.paths,
            assessment.timetable,
            journeys.minutes()[0],
            None if trips_per_hour is None else loads(journeys, trips_per_hour),
            critical_chain(assessment.shortest.timing),
            pairings(level, schedule.paths, schedule.period_s),
        )
