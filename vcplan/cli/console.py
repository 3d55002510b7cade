"""Results go to stdout; progress, notes and errors go to stderr."""

import json
import math
import signal
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vcplan.cli.forecast import Forecast

if TYPE_CHECKING:
    from vcplan.analyses.common.result import Result


def tell(text: str) -> None:
    from rich.console import Console

    from vcplan.report.terminal import safe

    Console(stderr=True).print(safe(text), soft_wrap=True)


def print_json(data: dict[str, Any]) -> None:
    print(json.dumps(data, indent=2, allow_nan=False))


def report(result: "Result", as_json: bool, written: Sequence[Path] = ()) -> None:
    from rich.console import Console

    from vcplan.report.terminal import show

    if hasattr(signal, "SIGPIPE"):  # so that `| head` does not look like a negative answer
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    for note in result.notes:
        tell(f"Note: {note}")
    if as_json:
        print_json(result.to_dict() | ({"files": list(map(str, written))} if written else {}))
        return
    show(Console(), result._brief())
    if written:
        tell(f"Written to {written[0].parent}: {', '.join(path.name for path in written)}")


@contextmanager
def progress_bar(what: str, if_long: str = "") -> Iterator[Callable[[int, int], None]]:
    """A bar on a terminal, and elsewhere a line now and then. It warns once of a long wait."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    console = Console(stderr=True)
    forecast = Forecast(what, if_long, not console.is_terminal, time.monotonic())
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    bar = Progress(*columns, console=console, transient=True)
    with bar if console.is_terminal else nullcontext():
        task = bar.add_task(what, total=None)

        def update(done: int, total: int) -> None:
            bar.update(task, completed=done, total=total)
            for line in forecast.lines(time.monotonic(), done, total):
                console.print(line, markup=False, highlight=False, soft_wrap=True)

        yield update


@contextmanager
def search_status() -> Iterator[Callable[[float | None, float | None], None]]:
    """One line that updates on a terminal; elsewhere at most a new line a second."""
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    console, shown = Console(stderr=True), {"": -math.inf}
    columns = SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}")
    line = Progress(*columns, console=console, transient=True)
    with line if console.is_terminal else nullcontext():
        task = line.add_task("Preparing", total=None)

        def update(best: float | None, bound: float | None) -> None:
            text = "Searching" if best is None else f"Best {best:.1f}"
            if best and bound:
                text += f", bound {bound:.1f}, gap {abs(best - bound) / max(best, bound):.1%}"
            line.update(task, description=text)
            if (
                not console.is_terminal
                and text not in shown
                and time.monotonic() > max(shown.values()) + 1
            ):
                shown[text] = time.monotonic()
                tell(text)

        yield update
