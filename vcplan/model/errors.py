"""The ways a job can be refused, and where in a file the reason lies."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from difflib import get_close_matches
from importlib.util import find_spec

Key = tuple[str | int, ...]


class InputError(ValueError):
    """Input that cannot be used. The message gives the place, the cause and a remedy."""

    def __init__(self, cause: str, remedy: str, place: str = "", key: Key = ()) -> None:
        super().__init__(cause, remedy, place, key)
        self.cause, self.remedy, self.place, self.key = cause, remedy, place, key

    def __str__(self) -> str:
        return f"{self.place + ': ' if self.place else ''}{self.cause}\n{self.remedy}"


class InfeasibleError(Exception):
    """Valid input that no plan satisfies. `clashing` names the requirements at fault.

    It is empty if a search ended before it had found a plan or ruled one out.
    """

    def __init__(self, message: str, clashing: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.clashing = tuple(clashing)


class UnsafePlanError(RuntimeError):
    """The checker refused a plan of the planner's: a fault in vcplan, never in the input."""


@dataclass(frozen=True)
class Origin:
    """The file that a record came from, and the line of each of its keys."""

    file: str = field(default="", compare=False)
    lines: Mapping[Key, int] = field(default_factory=dict, compare=False)
    text: str = field(default="", compare=False, repr=False)
    built: str = field(default="", compare=False)  # its class, if it was made or changed in code

    def place(self, key: Key) -> str:
        """`file:line` of the key, or of the nearest thing around it that was written down."""
        if self.built:
            steps = (f"[{step}]" if isinstance(step, int) else f".{step}" for step in key)
            return self.built + "".join(steps)
        while key and key not in self.lines:
            key = key[:-1]
        return f"{self.file}:{self.lines[key]}" if key in self.lines else self.file


@contextmanager
def placed(place: str = "", key: Key = ()) -> Iterator[None]:
    """Say where the input came from, for errors raised by code that cannot know."""
    try:
        yield
    except InputError as error:
        if error.place:
            raise
        raise InputError(error.cause, error.remedy, place, (*key, *error.key)) from None


def suggestion(word: str, known: Iterable[str]) -> str:
    """A remedy for a misspelt name."""
    names = list(known)
    folded = {name.casefold(): name for name in names}
    if close := get_close_matches(word.casefold(), folded, n=1):
        return f"Did you mean {folded[close[0]]}?"
    more = ", ..." if len(names) > 30 else ""
    return f"Use one of: {', '.join(names[:30])}{more}."


def require_extra(module: str, extra: str) -> None:
    if find_spec(module) is None:
        raise InputError(
            f"this needs {module}, which is not installed.",
            f"Install it with: pip install 'vcplan[{extra}]' (in a clone: pip install "
            f"'.[{extra}]').",
        )


class Caution(str):
    """A note that an import also writes into its files, from where a study's report takes it."""

    MARK = "# caution: "

    @property
    def comment(self) -> str:
        return self.MARK + "".join(own if own.isprintable() else " " for own in self) + "\n"
