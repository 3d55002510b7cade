"""The combinations of cruising speeds, where the planner may choose them."""

import math
from collections.abc import Iterator, Sequence
from itertools import chain, islice, product

from vcplan.planning.options import Options
from vcplan.planning.plan import Speeds, speeds_of
from vcplan.running.driver import Speed

_MOST_STEADY = 10_000


def count_speeds(options: Sequence[Options]) -> int:
    return math.prod(len(speeds) for own in options for speeds in own.speed_choices.values())


def every_speed(options: Sequence[Options]) -> list[Speeds]:
    """The trains' own first."""
    by_train = (
        [_by_step(own, picks) for picks in product(*own.speed_choices.values())] for own in options
    )
    return list(map(speeds_of, product(*by_train)))


def steady_speeds(options: Sequence[Options]) -> list[Speeds]:
    """Each train at one speed throughout: none slowed, then one, then any."""
    by_train = list(map(_throughout, options))
    own = [choices[0] for choices in by_train]
    one = ([*own[:k], slow, *own[k + 1 :]] for k, every in enumerate(by_train) for slow in every)
    return list(dict.fromkeys(map(speeds_of, chain(one, islice(product(*by_train), _MOST_STEADY)))))


def speeds_around(options: Sequence[Options], speeds: Speeds) -> Iterator[Speeds]:
    """With one leg at another speed, or one train at one speed throughout."""
    now = [(speeds and speeds[k]) or (None,) * len(own.steps) for k, own in enumerate(options)]
    for train, own in enumerate(options):
        changed = [
            tuple(speed if step in steps else was for step, was in enumerate(now[train]))
            for steps, choices in own.speed_choices.items()
            for speed in choices
        ]
        for by_step in (*changed, *_throughout(own)):
            if by_step != now[train]:
                yield speeds_of([*now[:train], by_step, *now[train + 1 :]])


def _throughout(own: Options) -> list[tuple[Speed, ...]]:
    choices = own.speed_choices.values()
    found = (_by_step(own, [s if s in open_ else None for open_ in choices]) for s in own.speeds)
    return list(dict.fromkeys(found))


def _by_step(own: Options, picks: Sequence[Speed]) -> tuple[Speed, ...]:
    picked = zip(own.speed_choices, picks, strict=True)
    by_step = {step: pick for steps, pick in picked for step in steps}
    return tuple(map(by_step.get, range(len(own.steps))))
