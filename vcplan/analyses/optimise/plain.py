"""The plans that an answer at a given frequency must match: most stops, and the named variants."""

import time
from dataclasses import dataclass, field

from vcplan.analyses.study.assessor import Entry
from vcplan.analyses.study.design import Designer
from vcplan.analyses.study.outcome import Outcome
from vcplan.planning.deadline import Deadline
from vcplan.planning.requirements import Requirements, Variant
from vcplan.planning.variants import named_variants


@dataclass
class PlainPlans:
    """They are finished before the search, so that its time limit covers them."""

    base: Outcome | None = None  # the one with the most stops, at its highest frequency
    at_period: dict[Variant, Outcome] = field(default_factory=dict)  # those that fit
    longest_s: float = 0.0  # that finishing one of them took


def plain_stops(wanted: Requirements) -> list[Variant]:
    """Those that meet the requirements. The one with the most stops comes first."""
    every = dict.fromkeys([wanted.full_stop(), *named_variants(wanted)])
    return list(filter(wanted.met_by, every))


def plain_plans(designer: Designer, period_s: float) -> PlainPlans:
    """The one with the most stops whatever the time, and the others while there is some."""
    assessor, found = designer.assessor, PlainPlans()
    assessor.solver_limit_s = max(0.5, min(3.0, designer.deadline.left_s / 10))
    for stops in plain_stops(designer.wanted):
        is_base, start_s = stops == designer.wanted.full_stop(), time.monotonic()
        if not (is_base or designer.deadline.left_s):
            break
        with designer.problem.until(Deadline()):
            (highest,) = assessor.at_highest([stops], thorough=is_base)
            found.base = highest if is_base else found.base
            if highest.period_s <= period_s:
                asked = Entry.of(highest, period_s), highest.capacity
                if outcome := assessor.at_periods([asked], thorough=True)[0]:
                    found.at_period[stops] = outcome
        found.longest_s = max(found.longest_s, time.monotonic() - start_s)
    return found
