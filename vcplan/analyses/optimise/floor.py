"""How low the generalized travel time could be at the frequency that is asked for."""

from vcplan.analyses.optimise.verdict import Verdict
from vcplan.analyses.study.at_frequency import LISTED
from vcplan.analyses.study.design import Designer
from vcplan.planning.passengers.any_stops.bound import AnyStopsBound
from vcplan.planning.search.shortest import Report
from vcplan.planning.variants import all_variants, count_variants
from vcplan.scoring.score import TravelTime

_PROVEN_MIN = 0.002  # a travel time this close to its bound counts as the lowest
_SHARE = 0.25  # of the time left; the bound mostly needs far less


class TravelFloor:
    """The bound for any stops or, if that is higher, the lowest of those of all variants."""

    def __init__(self, designer: Designer, period_s: float, report: Report | None) -> None:
        self._designer, self._period_s, self._report = designer, period_s, report
        demand = designer.assessor.demand
        self._any_stops = AnyStopsBound(designer.legs, designer.wanted, demand, period_s)
        self._listed: TravelTime | None = None
        self._best: TravelTime | None = None

    def tighten(self) -> None:
        with self._designer.deadline.stage(_SHARE):
            self._any_stops.tighten(self._designer.deadline)
        self.tell(self._best)

    def list_variants(self) -> None:
        """For a search that does not bound them all itself."""
        designer = self._designer
        if count_variants(designer.wanted) <= LISTED and self._variants_bound:
            with designer.problem.stage(designer.deadline, _SHARE):
                bounds = designer.assessor.bounds(all_variants(designer.wanted), [self._period_s])
                self._listed = min(bound for (bound,) in bounds)

    def tell(self, found: TravelTime | None, listed: TravelTime | None = None) -> None:
        """Of a plan, and of the lowest bound of all variants that may still fit."""
        if listed and self._variants_bound:
            self._listed = listed
        self._best = min(filter(None, (self._best, found)), default=None)
        if self._report and self._best:
            self._report(self._best.mean_min, self._least_min(self._best))

    def verdict(self, aim: str, travel: TravelTime) -> Verdict:
        least_min = self._least_min(travel)
        if travel.mean_min <= least_min + _PROVEN_MIN:
            return Verdict(aim, True, bound_min=travel.mean_min, gap=0.0)
        return Verdict(aim, False, bound_min=least_min, gap=1 - least_min / travel.mean_min)

    @property
    def _variants_bound(self) -> bool:
        """With round trips, a variant's bound knows neither the real trains back nor a halt to
        cross."""
        services = [service for way in self._designer.legs for service in way.problem.services]
        return not self._designer.problem.rules.round_trips or not (
            self._any_stops.may_ride_back or any(service.waits for service in services)
        )

    def _least_min(self, travel: TravelTime) -> float:
        """Of the plans that leave no more pairs without a journey."""
        least_min = round(self._any_stops.least_min(travel.unreachable_pairs), 3)
        # Two directions' means do not add up by their shares if some pairs drop out of them.
        adds_up = not (travel.unreachable_pairs and self._designer.problem.rules.round_trips)
        if adds_up and self._listed and self._listed.unreachable_pairs == travel.unreachable_pairs:
            return max(least_min, round(self._listed.mean_min, 3))
        return least_min
