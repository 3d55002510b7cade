"""The `vcplan` command. Exit status: 0 done, 1 a negative answer, 2 bad input, 70 a fault."""

import atexit
import gc
import io
import os
import signal
import sys
import traceback
from typing import Annotated

import typer

from vcplan.cli import capacity, delays, exports, files, network, planning, station, trains, what_if
from vcplan.cli.console import print_json, tell
from vcplan.cli.grouping import GroupedCommands
from vcplan.model.errors import InfeasibleError, InputError, UnsafePlanError

_REPORT_IT = "This is a fault in vcplan; please report it with your files."

app = typer.Typer(
    cls=GroupedCommands,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    planning.study,
    planning.optimise,
    trains.runtime,
    trains.headway,
    trains.braking,
    trains.check,
    capacity.compress,
    capacity.bottlenecks,
    what_if.sweep,
    what_if.sensitivity,
    delays.delays,
    station.station,
    network.network,
    files.new,
    files.schema,
):
    app.command()(command)
app.add_typer(files.imports, name="import")
app.add_typer(exports.app, name="export")


def _version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"vcplan {version('vcplan')}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Plan stopping patterns, headways and capacity of a railway corridor.

    Start with `vcplan study saal`, a bundled example. `vcplan COMMAND --help` explains a command.
    """


def main(arguments: list[str] | None = None) -> None:
    if arguments is None:
        arguments = sys.argv[1:]
        # The matrices are small, so more threads would only take the workers' cores.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        # A job builds large caches and little cyclic garbage, so collecting seldom pays.
        gc.set_threshold(1_000_000)
        atexit.register(gc.freeze)
        # Leaving by an exception ends the workers and removes drafts.
        signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # names an old console cannot show
    try:
        app(arguments, prog_name="vcplan")
    except InputError as error:
        tell(str(error))
        sys.exit(2)
    except InfeasibleError as error:
        tell(f"No plan: {error}")
        if "--json" in arguments:
            status = "infeasible" if error.clashing else "unknown"
            print_json({"status": status, "clashing": error.clashing, "reason": str(error)})
        sys.exit(1)
    except UnsafePlanError as error:
        tell(f"{error}\n{_REPORT_IT}")
        sys.exit(70)
    except OSError as error:
        tell(f"{error.filename or 'output'}: {error.strerror}.\nCheck the disk and the path.")
        sys.stdout = io.StringIO()  # or leaving would try to flush it again
        sys.exit(2)
    except Exception:  # left alone it would exit with 1, which a script takes for an answer
        tell(f"{traceback.format_exc()}{_REPORT_IT}")
        sys.exit(70)
