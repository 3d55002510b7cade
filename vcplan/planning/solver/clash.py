"""The requirements on their own, without headways: can they all hold, and which clash?"""

from ortools.sat.python import cp_model

from vcplan.model.errors import InfeasibleError
from vcplan.planning.deadline import Deadline, OutOfTimeError
from vcplan.planning.requirements import Requirements, Variant
from vcplan.planning.solver.logic import Choice
from vcplan.planning.solver.stop_rules import StopRules

_EACH_S = 3.0


class _StopsOnly:
    def __init__(self, wanted: Requirements, named: bool, deadline: Deadline | None = None) -> None:
        self.model = cp_model.CpModel()
        self.calls: list[dict[int, Choice]] = [
            {s: 1 if s in service.calls else self.model.new_bool_var("") for s in stops}
            for service, stops in zip(wanted.services, wanted.full_stop(), strict=True)
        ]
        self.rules = StopRules(self.model, wanted, self.calls, named, deadline)
        self.rules.add_all()
        self.solver = cp_model.CpSolver()
        self.solver.parameters.num_workers = 1
        self.solver.parameters.catch_sigint_signal = False

    def solve(self, limit_s: float) -> cp_model.CpSolverStatus:
        self.solver.parameters.max_time_in_seconds = limit_s
        return self.solver.solve(self.model)


def any_variant(wanted: Requirements, limit_s: float) -> Variant | None:
    """Stops that meet the requirements; None if time ran out, and an error if there are none."""
    wanted.check_calls()
    if wanted.met_by(wanted.full_stop()):
        return wanted.full_stop()
    deadline = Deadline(limit_s)
    try:
        stops = _StopsOnly(wanted, named=False, deadline=deadline)
    except OutOfTimeError:
        return None
    status = stops.solve(deadline.left_s)
    if status == cp_model.INFEASIBLE:
        raise clash_of(wanted)
    if status == cp_model.UNKNOWN:
        return None
    return tuple(
        tuple(s for s, calls in own.items() if stops.solver.value(calls)) for own in stops.calls
    )


def clash_of(wanted: Requirements) -> InfeasibleError:
    """For requirements that cannot hold: a set of them from which none can be dropped."""
    stops = _StopsOnly(wanted, named=True)
    switches = stops.rules.switches

    def clash_among(names: list[tuple[str, str]]) -> list[tuple[str, str]] | None:
        stops.model.clear_assumptions()
        stops.model.add_assumptions(switches[name] for name in names)
        if stops.solve(_EACH_S) != cp_model.INFEASIBLE:
            return None
        core = set(stops.solver.sufficient_assumptions_for_infeasibility())
        return [name for name in names if switches[name].index in core]

    clash = clash_among(list(switches))
    for name in list(clash or ()):
        if clash and name in clash:
            clash = clash_among([other for other in clash if other != name]) or clash
    by_key: dict[str, list[str]] = {}
    for key, detail in clash or switches:
        by_key.setdefault(key, []).append(detail)
    listed = "; ".join(f"{key} ({', '.join(details)})" for key, details in by_key.items())
    together = "cannot all hold" if len(clash or switches) > 1 else "cannot hold"
    return InfeasibleError(
        f"with the stops open to these trains, {listed} {together}.\n"
        "Relax one of them, or let more trains choose their stops.",
        by_key,
    )
