"""The service that a report leads with, and the one that it is held against."""

from dataclasses import dataclass
from typing import NamedTuple, Self

from vcplan.analyses.study.findings import Findings, VariantRow
from vcplan.analyses.study.today import Baseline
from vcplan.analyses.study.today_records import best_level
from vcplan.model.timetable import Timetable
from vcplan.running.profile import FloatArray
from vcplan.scoring.score import TravelTime


class Offer(NamedTuple):
    """A plan or today's service, in the terms that both have."""

    trains_per_hour: float
    travel: TravelTime
    fleet: int | None
    energy_kwh_per_hour: float | None
    timetable: Timetable
    minutes: FloatArray  # generalized travel time by [origin, destination]

    @classmethod
    def planned(cls, findings: Findings, row: VariantRow) -> Self:
        score, detail = row.outcome.score, findings.detail(row)
        return cls(
            score.trains_per_hour,
            score.travel,
            score.fleet,
            score.energy_kwh_per_hour,
            detail.timetable,
            detail.minutes,
        )

    @classmethod
    def levelled(cls, today: Baseline) -> Self:
        return cls(
            today.cycle.trains_per_hour,
            today.levelled,
            today.fleet,
            today.energy_kwh_per_hour,
            today.cycle.timetable,
            today.levelled_min,
        )


@dataclass(frozen=True)
class Proposal:
    """With today's service, the best plan with no more trains; else the best of all."""

    row: VariantRow | None  # None if today's timetable should stay
    offer: Offer
    against: Offer | None  # today's service or else the base, unless that is the offer itself

    @classmethod
    def of(cls, findings: Findings) -> Self:
        if today := findings.today:
            if row := findings.same_trains[best_level(findings, today)]:
                return cls(row, Offer.planned(findings, row), Offer.levelled(today))
            return cls(None, Offer.levelled(today)._replace(travel=today.travel), None)
        row = findings.best
        base = findings.row(row.level, findings.base)
        other = base and base.key != row.key and Offer.planned(findings, base)
        return cls(row, Offer.planned(findings, row), other or None)

    @property
    def more_min(self) -> float | None:
        """Of travel time. Means over different pairs of stations are not compared."""
        own, other = self.offer.travel, self.against and self.against.travel
        if not other or own.unreachable_pairs != other.unreachable_pairs:
            return None
        return own.mean_min - other.mean_min
