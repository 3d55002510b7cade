"""Arguments that several functions take."""

import datetime
import math
import os
import shlex
from collections.abc import Callable, Mapping, Sequence
from typing import Annotated

from pydantic import Field

from vcplan.analyses.common.chance import DISTRIBUTIONS, Disturbance
from vcplan.model.base import Speed, Units
from vcplan.model.corridor import Corridor
from vcplan.model.errors import InputError, placed, suggestion
from vcplan.model.signalling import ETCS_LEVELS, LADDER, aspects_of, level_name
from vcplan.model.validation import argument
from vcplan.planning.deadline import Deadline
from vcplan.running.blocks import blocks_of
from vcplan.running.train_spec import TrainSpec
from vcplan.scoring.score import Prefer

Share = Annotated[float, Field(ge=0, le=1)]
DelaySeconds = Annotated[float, Field(ge=0, le=7200)]


def wants_all(signalling: str | Sequence[str]) -> bool:
    return isinstance(signalling, str) and signalling.strip().lower() == "all"


def note_blocks(
    corridor: Corridor, levels: Sequence[str], notes: list[str], skip_unfit: bool = False
) -> list[str]:
    """Say where each level's blocks come from. Returns the levels that the signals can serve."""
    usable = []
    for level in levels:
        try:
            if level in ETCS_LEVELS or aspects_of(level):
                notes.append(blocks_of(corridor, level).source)
            usable.append(level)
        except InputError as error:
            if not skip_unfit:
                raise
            notes.append(f"{level} is left out: {error.cause}")
    return usable


def names_from(names: str | Sequence[str], what: str) -> list[str]:
    """Given as a list, or with commas between them."""
    if isinstance(names, str):
        return [name.strip() for name in names.split(",")] if names else []
    return list(argument(list[str], names, what))


def tracks_from(tracks: Mapping[str, str] | None, what: str) -> dict[str, str]:
    return dict(argument(dict[str, str] | None, tracks, what) or {})


def levels_from(signalling: str | Sequence[str]) -> list[str]:
    if wants_all(signalling):
        return list(LADDER)
    names = names_from(signalling, "signalling")
    with placed("signalling"):
        return list(dict.fromkeys(map(level_name, names or [""])))


def level_from(signalling: str) -> str:
    level, *more = levels_from(signalling)
    if more:
        raise InputError("this job takes one level.", f"Give one, such as {level}.", "signalling")
    return level


def train_spec(
    role: str,
    text: str,
    units: int = 1,
    cruise_kmh: float | None = None,
    tracks: Mapping[str, str] | None = None,
) -> TrainSpec:
    stock, _, stops = argument(str, text, role).partition(":")
    if not stops.strip():
        raise InputError(
            f"{text!r} gives no stops.",
            f"Write STOCK:STOPS, as in {stock}:all, {stock}:none or {stock}:A,C.",
            role,
        )
    return TrainSpec(
        stock.strip(),
        stops.strip(),
        argument(Units, units, f"{role} units"),
        argument(Speed | None, cruise_kmh, f"{role} cruise"),
        tracks_from(tracks, f"{role} tracks"),
    )


def seed_from(seed: int) -> int:
    return int(argument(Annotated[int, Field(ge=0, lt=2**31)], seed, "seed"))


def workers_from(workers: int | None) -> int | None:
    checked: int | None = argument(Annotated[int, Field(ge=1, le=256)] | None, workers, "workers")
    return checked


def preference_from(prefer: str) -> Prefer:
    checked: Prefer = argument(Prefer, prefer, "prefer")
    return checked


def prefer_flag(prefer: Prefer) -> dict[str, str | None]:
    return {"prefer": None if prefer == "travel-time" else prefer}


class _Usual:
    """A default time for a search, which can be told from the same number when it is given."""


class _UsualFloat(_Usual, float):
    """Such a default with a decimal point."""


class _UsualInt(_Usual, int):
    """Such a default without one."""


SEARCH_S, ROUTE_SEARCH_S = _UsualFloat(40.0), _UsualInt(10)


def if_given(time_limit_s: float) -> float | None:
    return None if isinstance(time_limit_s, _Usual) else time_limit_s


def deadline_from(time_limit_s: float) -> Deadline:
    """A limit that is given is for the whole job. A default limits only its search."""
    given = if_given(time_limit_s) is not None
    return Deadline(search_limits(time_limit_s, 0)[0] if given else math.inf)


def search_limits(time_limit_s: float, seed: int) -> tuple[float, int]:
    limit_s = argument(Annotated[float, Field(gt=0, le=1e6)], time_limit_s, "time limit")
    return float(limit_s), seed_from(seed)


def command(job: str, sources: Mapping[str, object], **flags: object) -> str:
    """The command line that repeats a call. Flags that are None or False are left out.

    What did not come from a file is shown by its key in `sources`, or as TABLE.
    """

    def text(value: object, instead: str = "TABLE") -> str:
        if isinstance(value, str | os.PathLike | int | float):
            return f"{value:.10g}" if isinstance(value, float) else str(value)
        return instead

    words = [
        "vcplan",
        job,
        *(text(source, name) for name, source in sources.items() if source is not None),
    ]
    for name, value in flags.items():
        for item in value if name == "vary" and isinstance(value, list) else [value]:
            flag = f"--{name.rstrip('_').replace('_', '-')}"
            if item is not None and item is not False:
                words += [flag] if item is True else [flag, text(item)]
    return shlex.join(words)


def date_from(date: str | datetime.date | None) -> datetime.date | None:
    try:
        return datetime.date.fromisoformat(date) if isinstance(date, str) else date
    except ValueError:
        raise InputError(f"{date!r} is not a date.", "Write YYYY-MM-DD.", "date") from None


def distribution_from(name: str, kind: str) -> str:
    if name not in DISTRIBUTIONS:
        remedy = suggestion(str(name), DISTRIBUTIONS)
        raise InputError(f"unknown distribution {name!r}.", remedy, f"{kind} distribution")
    return name


def disturbance(kind: str, share: float, mean_s: float, distribution: str) -> Disturbance:
    return Disturbance(
        argument(Share, share, f"{kind} share"),
        argument(DelaySeconds, mean_s, f"{kind} mean"),
        distribution_from(distribution, kind),
    )


Progress = Callable[[int, int], None]  # plans done, and in all
