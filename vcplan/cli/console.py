"""Results go to stdout; progress, notes and errors go to stderr."""

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from vcplan.api.result import Result


def tell(text: str) -> None:
    from rich.console import Console

    from vcplan.report.terminal import safe

    Console(stderr=True).print(safe(text), soft_wrap=True)


def print_json(data: dict[str, Any]) -> None:
    print(json.dumps(data, indent=2, allow_nan=False))


def report(result: "Result", as_json: bool, written: Sequence[Path] = ()) -> None:
    from rich.console import Console

    from vcplan.report.terminal import show

    for note in result.notes:
        tell(f"Note: {note}")
    if as_json:
        print_json(result.to_dict() | ({"files": list(map(str, written))} if written else {}))
        return
    show(Console(), result._brief())
    if written:
        tell(f"Written to {written[0].parent}: {', '.join(path.name for path in written)}")


@contextmanager
def progress_bar(what: str) -> Iterator[Callable[[int, int], None]]:
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    console = Console(stderr=True)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task(what, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
