"""All that a report tells of one plan, worked out before any of it is drawn."""

from dataclasses import dataclass

from vcplan.analyses.study.assessor import Assessment
from vcplan.headway.levels import Level
from vcplan.headway.pairings import Pairing, pairings
from vcplan.model.timetable import Timetable
from vcplan.planning.chain import ChainLink
from vcplan.planning.railway.schedule import RailwaySchedule
from vcplan.planning.schedule import Schedule
from vcplan.running.profile import FloatArray
from vcplan.running.run import Path
from vcplan.scoring.fleet import SetRound
from vcplan.scoring.loads import Call


@dataclass(frozen=True)
class Detail:
    """One plan's timetable, what its passengers make of it, and what sets its shortest cycle."""

    level: Level  # of the outward direction
    schedule: Schedule | RailwaySchedule
    paths: tuple[Path, ...]
    timetable: Timetable
    minutes: FloatArray  # generalized travel time by [origin, destination]
    loads: dict[Call, float] | None  # passengers on board as each train leaves each call
    chain: list[ChainLink]
    pairings: list[Pairing]  # of neighbouring trains, under virtual coupling

    @property
    def rounds(self) -> list[SetRound]:
        """Empty without round trips."""
        return self.schedule.rounds if isinstance(self.schedule, RailwaySchedule) else []

    @classmethod
    def of(
        cls, level: Level, assessment: Assessment, trips_per_hour: FloatArray | None
    ) -> "Detail":
        schedule = assessment.schedule
        return cls(
            level,
            schedule,
            schedule.paths,
            assessment.timetable,
            assessment.minutes(),
            None if trips_per_hour is None else assessment.loads(trips_per_hour),
            assessment.chain(),
            pairings(level, schedule.paths, schedule.period_s),
        )
