"""What programs can rely on: names, arguments, flags, JSON keys and columns.

`surface.json` is what this prints for the release, so it may use nothing that is private.
"""

import csv
import inspect
import io
import json
import re
import shlex
import shutil
import tempfile
from contextlib import chdir, contextmanager, redirect_stderr, redirect_stdout
from importlib.metadata import entry_points
from pathlib import Path

from python_calamine import CalamineWorkbook

import vcplan

FILES = Path(__file__).parent / "files"
LINE = "corridor.yaml patterns.yaml"
COMMANDS = {
    "study": f"{LINE} --demand demand.csv --out out",
    "optimise": f"{LINE} --signalling vc --out out",
    "runtime": "corridor.yaml",
    "headway": "corridor.yaml --leader emu:all --follower emu:all --signalling mb",
    "check": "corridor.yaml timetable.csv --signalling 3-aspect",
    "compress": "corridor.yaml timetable.csv --signalling vc --out out",
    "bottlenecks": f"{LINE} --signalling 3-aspect --out out",
    "sweep": f"{LINE} --vary rules.dwell_s=30,120 --signalling mb --out out",
    "sensitivity": f"{LINE} --vary rules.dwell_s=30:60 --signalling mb --samples 8 --out out",
    "delays": f"{LINE} --variant base --hours 100 --out out",
    "station": "amersfoort --simulate --hours 100 --out out",
    "network": "network.yaml --quick --out out",
    "new": "fresh",
    "schema": "",
    "import gtfs": "feed.zip --route 1 --out out",
    "import track": "stations.csv --out out/corridor.yaml",
    "export gtfs": "corridor.yaml timetable.csv --out out",
    "export sumo": "corridor.yaml timetable.csv --out out",
}
CALLS = {
    "study": lambda: vcplan.study(*LINE.split(), demand=vcplan.Demand("demand.csv")),
    "optimise": lambda: vcplan.optimise(*LINE.split(), signalling="mb"),
    "running_times": lambda: vcplan.running_times("corridor.yaml"),
    "minimum_headway": lambda: vcplan.minimum_headway("corridor.yaml", "emu:all", "emu:all", "mb"),
    "check": lambda: vcplan.check("corridor.yaml", "timetable.csv", "3-aspect"),
    "compress": lambda: vcplan.compress("corridor.yaml", "timetable.csv", "vc"),
    "bottlenecks": lambda: vcplan.bottlenecks(*LINE.split(), signalling="mb"),
    "sweep": lambda: vcplan.sweep(*LINE.split(), vary={"rules.dwell_s": [30]}, signalling="mb"),
    "sensitivity": lambda: vcplan.sensitivity(
        *LINE.split(), vary={"rules.dwell_s": (30, 60)}, signalling="mb", samples=8
    ),
    "delays": lambda: vcplan.delays(*LINE.split(), variant="base", hours=100),
    "station": lambda: vcplan.station("amersfoort"),
    "network": lambda: vcplan.network("network.yaml", quick=True),
    "import_gtfs": lambda: vcplan.import_gtfs("feed.zip", "out", "1"),
    "import_track": lambda: vcplan.import_track("stations.csv", "out/corridor.yaml"),
    "export_gtfs": lambda: vcplan.export_gtfs("corridor.yaml", "timetable.csv", "out"),
    "export_sumo": lambda: vcplan.export_sumo("corridor.yaml", "timetable.csv", "out"),
}
# Users make these themselves. Results are only handed to them.
CONSTRUCTED = ("Demand", "InfeasibleError", "InputError")


def signatures():
    """By function: its positional parameters in order, and every parameter with its default."""
    found = {}
    for name in vcplan.__all__:
        thing = getattr(vcplan, name)
        if inspect.isfunction(thing) or name in CONSTRUCTED:
            found[name] = _signature(thing)
        else:
            for method, function in inspect.getmembers(thing, inspect.isfunction):
                if not method.startswith("_"):
                    found[f"{name}.{method}"] = _signature(function)
    return found


def of_command(command):
    """Its flags, the keys of its JSON, the files it writes and their columns."""
    facts = set(re.findall(r"^\W+?(--[a-z-]+)", _run(f"{command} --help"), re.M))
    with among_the_files():
        printed = json.loads(_run(f"{command} {COMMANDS[command]} --json"))
        facts.update(_file_keys(printed) if command == "schema" else _keys("json", printed))
        for path in Path("out").glob("*"):
            facts.add(f"file {path.name}")
            facts.update(f"column {path.name} {column}" for column in _columns(path))
    return sorted(facts)


def of_call(function):
    """The class of its result, the attributes, and the columns of the tables among them."""
    with among_the_files():
        result = CALLS[function]()
    facts = {f"class {type(result).__name__}"}
    for name in (name for name in dir(result) if not name.startswith("_")):
        facts.add(f"attribute {name}")
        value = getattr(result, name)
        if function == "study" and name in ("timetable", "travel_times", "headways", "loads"):
            value = value()
        if function == "study" and name == "figures":
            facts.update(f"figure {title}" for title in value())
        facts.update(f"column {name} {column}" for column in getattr(value, "columns", ()))
    return sorted(facts)


def _signature(function):
    parameters = inspect.signature(function).parameters.values()
    return {
        "positional": [p.name for p in parameters if p.kind is not p.KEYWORD_ONLY],
        "defaults": {
            p.name: "required" if p.default is p.empty else repr(p.default) for p in parameters
        },
    }


def _run(arguments):
    (script,) = entry_points(group="console_scripts", name="vcplan")
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as errors:
        try:
            script.load()(shlex.split(arguments))
        except SystemExit as stopped:
            status = stopped.code
    assert status in (0, 1), errors.getvalue()
    return out.getvalue()


@contextmanager
def among_the_files():
    """Works in a copy of the released files."""
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        shutil.copytree(FILES, folder, dirs_exist_ok=True)
        yield


def _keys(path, value):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{path}.{key}"
            yield from _keys(f"{path}.{key}", inner)
    elif isinstance(value, list):
        for inner in value:
            yield from _keys(f"{path}[]", inner)


def _file_keys(schema):
    """The keys that input files may have, whatever their records are called."""
    for path in _keys("", schema):
        if found := re.search(r"\.properties\.(\w+)$", path):
            yield f"key {found[1]}"


def _columns(path):
    if path.suffix in (".csv", ".txt"):
        with path.open(encoding="utf-8") as file:
            return next(csv.reader(file), [])
    if path.suffix != ".xlsx":
        return []
    book = CalamineWorkbook.from_path(path)
    sheets = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    return [f"{name}: {column}" for name, rows in sheets.items() for column in (rows or [[]])[0]]


def as_json():
    """A line for each function and command."""
    parts = {
        "names": {"vcplan": sorted(vcplan.__all__)},
        "signatures": signatures(),
        "commands": {command: of_command(command) for command in COMMANDS},
        "calls": {function: of_call(function) for function in CALLS},
    }
    groups = (
        f'"{title}": {{\n'
        + ",\n".join(f'  "{name}": {json.dumps(facts)}' for name, facts in part.items())
        + "\n}"
        for title, part in parts.items()
    )
    return "{\n" + ",\n".join(groups) + "\n}"


if __name__ == "__main__":
    print(as_json())
