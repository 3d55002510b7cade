"""The ways in which a train that is late, or hindered, may drive a leg."""

from contextlib import suppress
from functools import cache, partial

from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError
from vcplan.model.mirror import line_for
from vcplan.running.by_norms import runner_for
from vcplan.running.leg import Leg
from vcplan.running.run import Run

_GAINS = (1 / 6, 1 / 3, 2 / 3, 1.0)  # shares of the reserve; finer where most delays are
_LEAST_GAIN_S = 2.0  # below which a share is not worth a motion of its own
_LOSSES_S = (15.0, 40.0, 100.0, 250.0)
_MOST_LOSS = 0.5  # of the running time; rather than crawl, a train waits at its stop
_ROUNDING_S = 0.01


class Motions:
    """Drives each leg in a few running times, just as `check` replays it from its times.

    On a leg that coasts, a late train coasts less and a hindered one more.
    """

    def __init__(self, corridor: Corridor, level: str, recoverable: float) -> None:
        line = cache(partial(line_for, corridor))
        self._runner = cache(lambda back, *kind: runner_for(line(back), level, *kind))
        self._recoverable = recoverable
        self._found: dict[Leg, tuple[Leg, ...]] = {}

    def of(self, run: Run, leg: Leg) -> tuple[Leg, ...]:
        """The scheduled motion, then ever faster ones, then ever slower ones."""
        if leg not in self._found:
            self._found[leg] = (leg, *self._others(run, leg))
        return self._found[leg]

    def reserve_s(self, run: Run, leg: Leg) -> float:
        """What a late train makes up. A train's cruising speed is a limit, and no supplement."""
        return self._recoverable * max(0.0, leg.running_s - self._driven(run, leg, None).running_s)

    def _others(self, run: Run, leg: Leg) -> list[Leg]:
        reserve_s = self.reserve_s(run, leg)
        gains_s = [share * reserve_s for share in _GAINS[:-1] if share * reserve_s >= _LEAST_GAIN_S]
        gains_s += [reserve_s] if reserve_s > _ROUNDING_S else []
        gains_s += [-loss_s for loss_s in _LOSSES_S if loss_s <= _MOST_LOSS * leg.running_s]
        found = []
        for gain_s in gains_s:
            running_s = leg.running_s - gain_s
            with suppress(InputError):  # at this speed it stalls on a gradient
                motion = self._driven(run, leg, running_s)
                if abs(motion.running_s - running_s) < _ROUNDING_S:
                    found.append(motion)
        return found

    def _driven(self, run: Run, leg: Leg, running_s: float | None) -> Leg:
        runner = self._runner(run.runner.corridor.returning, *run.runner.kind)
        way = leg.start, leg.end, run.tracks, run.first, run.last
        motion = runner.leg(*way, running_s, driving=leg.driving)
        return motion if runner.keeps_to_its_speed(motion) else runner.leg(*way, running_s)
