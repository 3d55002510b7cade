"""The report on route conflicts at a station."""

from collections.abc import Iterator, Sequence
from typing import Any

from vcplan.analyses.station.model import mean_by_train
from vcplan.analyses.station.records import tables
from vcplan.analyses.station.routing import Routing
from vcplan.analyses.station.run import StationFindings
from vcplan.analyses.station.simulation import RUNS, Simulated
from vcplan.formats.records import Records
from vcplan.report.blocks import Block, Bullets, Figure, Folded, Heading, Paragraph, TextTable
from vcplan.report.figures.bars import bars
from vcplan.report.figures.style import COLOURS, Spec, label
from vcplan.report.words import counted, listed

_CHARTED_ELEMENTS = 25
_HEADS = {
    "line": "Line",
    "element": "Element",
    "route": "Route",
    "given_route": "Given route",
    "lines": "Lines",
    "load": "Load (%)",
    "busy": "Busy (%)",
    "accepted": "Accepted (%)",
    "given_accepted": "As given (%)",
    "blocking": "Blocking (%)",
    "lost_use": "Lost use (%)",
    "simulated_busy": "Simulated busy (%)",
    "simulated_accepted": "Simulated (%)",
    "simulated_blocking": "Simulated (%)",
    "delay_s": "Delay (s)",
}


def brief(found: StationFindings) -> list[Block]:
    made = tables(found)
    return [
        Heading(_title(found)),
        _table(made["lines"], "line busy accepted simulated_accepted delay_s"),
        *map(Paragraph, _answers(found)),
        *_moved(made),
        *([Paragraph(_setting(found.simulated))] if found.simulated else []),
    ]


def full(found: StationFindings) -> list[Block]:
    made = tables(found)
    lines, worst = made["lines"], made["elements"][:_CHARTED_ELEMENTS]
    blocks: list[Block] = [
        Heading(_title(found), 1),
        Bullets(list(_answers(found))),
        Paragraph(
            "A train holds its whole route for its occupation time, and is accepted if it finds "
            "that route free. Figures not marked as simulated are for trains that arrive at "
            "random and are turned away when blocked, so they measure the layout and its load, "
            "not a timetable."
        ),
    ]
    if found.simulated:
        blocks.append(Paragraph(_setting(found.simulated)))
    rivals = [
        [line.name, ", ".join(found.lines[k].name for k in others) or "none"]
        for line, others in zip(found.lines, found.rivals(), strict=True)
    ]
    blocks += [
        Heading("Lines"),
        Figure("Trains that find their route free", _chart(lines, "line", "accepted")),
        _table(lines, "line route busy simulated_busy accepted simulated_accepted delay_s"),
        Folded("Lines that share track", [TextTable(["Line", "Conflicts with"], rivals, 2)]),
        Heading("Track elements"),
        Figure("The elements that block most", _chart(worst, "element", "blocking")),
        _table(made["elements"], "element lines load blocking simulated_blocking lost_use"),
        Paragraph(
            "Load is the share of time that the lines ask of an element. Blocking is the share of "
            "its trains that find it held. Lost use is the part of its load that is turned away, "
            "there or elsewhere on the route."
        ),
    ]
    if moved := _moved(made):
        every = _table(made["best_routes"], "line route given_accepted accepted")
        blocks += [Heading("Better routes"), *moved, Folded("All lines on these routes", [every])]
    return blocks


def _title(found: StationFindings) -> str:
    return f"{found.name}: route conflicts of {counted(len(found.lines), 'line')}"


def _answers(found: StationFindings) -> Iterator[str]:
    accepted, elements = mean_by_train(found.lines, found.accepted), found.elements()
    worst = min(range(len(found.lines)), key=lambda k: round(found.accepted[k], 9))
    basis = "estimated" if found.states is None else f"exact, over {_many(found.states)} states"
    yield (
        f"Arriving at random, {accepted:.1%} of trains find their route free ({basis}). "
        f"{found.lines[worst].name} fares worst, at {found.accepted[worst]:.1%}."
    )
    yield (
        f"Element {elements[0].name} blocks most: {elements[0].blocking:.1%} of its trains find "
        f"it held, and it loses {elements[0].lost_use:.1%} of its use."
    )
    if full_up := [element.name for element in elements if element.load > 1 + 1e-9]:
        yield f"No timetable can fit, as the load is above 100% on: {_some(full_up)}."
    if found.simulated:
        yield from _simulation(found, found.simulated)
    if found.routing:
        yield _routing(found, found.routing)


def _simulation(found: StationFindings, simulated: Simulated) -> Iterator[str]:
    _, accepted, delay_s, settles = simulated.overall
    if accepted is None or delay_s is None:
        yield "No train arrived in the simulation. Raise --hours."
        return
    text = (
        f"In the simulation, {100 * accepted.mean:.1f}\xa0±\xa0{accepted.ci:.1%} of "
        f"{counted(simulated.trains, 'train')} find their route free."
    )
    if simulated.setting.wait and settles:
        text += f" Waiting costs {delay_s.mean:.0f}\xa0±\xa0{delay_s.ci:.0f} s a train."
    yield text
    if not settles:
        pairs = zip(found.lines, simulated.lines, strict=True)
        growing = _some([line.name for line, observed in pairs if not observed.settles])
        yield (
            f"Queues do not settle{' for ' * bool(growing)}{growing}: "
            "the longer the simulation, the longer the delay."
        )


def _routing(found: StationFindings, routing: Routing) -> str:
    moved = sum(map(bool, routing.choice))
    text = "No assignment that was tried beats the given routes."
    if moved:
        text = (
            f"Rerouting {counted(moved, 'line')} raises acceptance at random to "
            f"{mean_by_train(found.lines, routing.accepted):.1%}."
        )
    if routing.optimal:
        return f"{text} That is the best of all {routing.assignments:,} assignments."
    ended = "The search reached --time-limit after" if routing.timed_out else "A local search tried"
    return (
        f"{text} {ended} {routing.tried:,} of {_many(routing.assignments)} assignments, "
        "so a better one may exist."
    )


def _setting(simulated: Simulated) -> str:
    setting, arrivals = simulated.setting, "arrive at random"
    if entry := setting.entry:
        arrivals = (
            f"are due as scheduled, and {100 * entry.share:g}% come late, by {entry.mean_s:g} s "
            f"on average ({entry.distribution})"
        )
    return (
        f"Simulated: trains {arrivals}. Occupation times are {setting.distribution}, and blocked "
        f"trains {'wait' if setting.wait else 'are turned away'}. There are {simulated.runs} "
        f"runs of {setting.hours / RUNS:,g} hours, with seed {setting.seed}. Each ± is a 95% "
        "confidence interval."
    )


def _many(count: int) -> str:
    return f"{count:,}" if count < 10**15 else f"{count:.2e}"


def _some(names: Sequence[str]) -> str:
    return listed(names if len(names) <= 6 else [*names[:5], f"{len(names) - 5} more"])


def _moved(made: dict[str, Records]) -> list[Block]:
    moved = [row for row in made.get("best_routes", []) if row["route"] != row["given_route"]]
    return [_table(moved, "line given_route route given_accepted accepted")] if moved else []


def _table(records: Records, wanted: str) -> TextTable:
    keys = [key for key in wanted.split() if key in records[0]]
    rows = [[_cell(record, key) for key in keys] for record in records]
    texts = sum(isinstance(records[0][key], str) for key in keys)
    return TextTable([_HEADS[key] for key in keys], rows, texts)


def _cell(record: dict[str, Any], key: str) -> str:
    value = record[key]
    if value is None:
        return "no trains"
    if key == "delay_s":
        return f"{value:.0f}\xa0±\xa0{record['delay_ci_s']:.0f}" if record["settles"] else "grows"
    if isinstance(value, str | int):
        return str(value)
    ci = record.get(f"{key}_ci")
    return f"{100 * value:.1f}" + ("" if ci is None else f"\xa0±\xa0{100 * ci:.1f}")


def _chart(records: Records, name: str, key: str) -> Spec:
    names = [record[name] for record in records]
    short = [text if len(text) <= 24 else f"{text[:23]}…" for text in names]
    spec = bars(short, [100 * record[key] for record in records], _HEADS[key])
    spec["data"][0] |= {"name": "At random, turned away", "customdata": list(map(label, names))}
    seen = [(k, r) for k, r in enumerate(records) if r.get(f"simulated_{key}") is not None]
    if seen:
        spec["data"][0]["marker"] = {"color": COLOURS[5]}  # pale, so that the dots show on it
        errors = [round(100 * record[f"simulated_{key}_ci"], 3) for _, record in seen]
        spec["data"].append(
            {
                "name": "Simulated",
                "mode": "markers",
                "x": [round(100 * record[f"simulated_{key}"], 3) for _, record in seen],
                "y": [place for place, _ in seen],
                "error_x": {"array": errors, "width": 0, "color": COLOURS[6]},
                "marker": {"color": COLOURS[6], "size": 7},
                "hovertemplate": "%{x}<extra></extra>",
            }
        )
    spec["layout"]["yaxis"] |= {"autorange": False, "range": [len(records) - 0.5, -0.5]}
    spec["layout"]["showlegend"] = bool(seen)
    return spec
