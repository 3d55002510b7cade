"""Arguments that several functions take."""

from collections.abc import Sequence

from vcplan.model.errors import InputError, placed
from vcplan.model.signalling import level_name


def levels_from(signalling: str | Sequence[str]) -> list[str]:
    names = signalling.split(",") if isinstance(signalling, str) else signalling
    with placed("signalling"):
        return list(dict.fromkeys(map(level_name, names or [""])))


def level_from(signalling: str) -> str:
    level, *more = levels_from(signalling)
    if more:
        raise InputError("this job takes one level.", f"Give one, such as {level}.", "signalling")
    return level
