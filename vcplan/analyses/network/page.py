"""What a network's capacity says."""

from collections.abc import Iterator

from vcplan.analyses.network.records import limit_records, line_records
from vcplan.analyses.network.run import Constriction, NetworkFindings
from vcplan.model.base import HOUR_S
from vcplan.report.blocks import Block, Bullets, Figure, Heading, Paragraph, TextTable
from vcplan.report.figures.bars import bars
from vcplan.report.figures.style import Spec, axis, label, layout, line_of, shortened
from vcplan.report.tables import shown
from vcplan.report.words import counted, listed

_TERMS = (
    "The five fullest places were solved again; limits.csv lists all. Load is the share of the "
    "possible start times that a place's trains use up. Eased means half "
    "the headway, or one more track at a terminus; lifted means that it is no limit at all. "
    "A range runs from the trains found to the bound."
)


def brief(found: NetworkFindings) -> list[Block]:
    return [
        Heading(found.network.name),
        _lines(found),
        _limits(found, 5),
        *map(Paragraph, _answers(found)),
    ]


def full(found: NetworkFindings) -> list[Block]:
    fullest = sorted(found.places, key=lambda place: -place.load)[:20]
    loads = bars(
        [shortened(_title(p), 48) for p in fullest],
        [100 * p.load for p in fullest],
        "Load (%)",
        100,
    )
    return [
        Heading(f"{found.network.name}: network capacity", 1),
        Bullets(list(_answers(found))),
        _lines(found),
        Heading("What binds"),
        _limits(found, 5),
        Paragraph(_TERMS),
        Figure("The fullest places", loads),
        Heading("The timetable"),
        Figure("Departures", _departures(found)),
        Paragraph(
            "Checker: these trains were replayed section by section and terminus by terminus, "
            "with no conflict. They run with no buffer, so this is a theoretical capacity."
        ),
    ]


def _title(place: Constriction) -> str:
    return f"{place.name} ({place.kind})"


def _answers(found: NetworkFindings) -> Iterator[str]:
    network, trains = found.network, len(found.starts)
    window = "an hour" if network.window_s == 3600 else f"{network.window_s / 60:g} min"
    yield (
        f"{counted(trains, 'train')} can start in {window}{', time after time' * network.repeats}, "
        f"with a start possible every {network.step_s} s. "
        + (
            "No more can."
            if trains == found.bound
            else f"At most {found.bound} could, so the gap is {1 - trains / found.bound:.1%}."
        )
    )
    yield from _against_today(found)
    if (found.without_ratios or 0) > found.bound:
        yield f"If the lines need not keep their ratios (ratio_slack), {found.without_ratios} fit."
    if not trains:
        if found.places[0].load > 1:
            yield "One train on each route takes more than the window; try a longer --window."
        return
    if idle := [
        line.label
        for line, row in zip(network.lines, line_records(found), strict=True)
        if not row["trains"]
    ]:
        yield f"No train runs on {listed(idle)}."
    gaining = [p for p in found.places if found.binds(p) in ("yes", "likely")]
    for place in gaining[:3]:
        eased, lifted = (len(p.starts) for p in (place.eased, place.lifted) if p)
        how = "one more track" if place.kind == "terminus" else "half the headway"
        gain = (
            eased if eased > trains else "no more were found, though a finer --step may show some"
        )
        at = f", tightest at {place.tightest}" * (place.tightest != place.name)
        yield (
            f"The {place.kind} “{place.name}” "
            f"{'binds' if found.binds(place) == 'yes' else 'likely binds'}{at}. "
            f"With no limit there, {counted(lifted, 'train')} fit; with {how}, {gain}."
        )
    if not gaining:
        fullest = [f"“{p.name}” ({p.load:.0%})" for p in found.places[:3]]
        yield f"Lifting one limit alone gave no more trains. The fullest: {listed(fullest)}."


def _fewer_than_today(found: NetworkFindings) -> Iterator[str]:
    hours = found.network.window_s / HOUR_S
    if fewer := [
        f"{line.label} ({row['trains'] / hours:.3g} against {line.today_per_hour})"
        for line, row in zip(found.network.lines, line_records(found), strict=True)
        if row["trains"] < (line.today_per_hour or 0) * hours
    ]:
        yield (
            f"But fewer trains an hour than today run on {listed(fewer)}. Set the lines' shares in "
            "the network file to keep today's mix."
        )


def _against_today(found: NetworkFindings) -> Iterator[str]:
    if (today := found.network.today_per_hour) is None:
        return
    text = f"Today, {counted(today, 'train')} start in the busiest hour."
    if today * found.network.window_s / HOUR_S <= len(found.starts):
        yield text
        yield from _fewer_than_today(found)
        return
    tightest, unproven = found.places[0], len(found.starts) < found.bound
    yield (
        f"{text} That is more than this result, so an assumption must be wrong"
        f"{', or the search was too short' * unproven}. The {tightest.kind} “{tightest.name}” is "
        "the tightest: it may have more tracks or a shorter headway. The lines' shares and "
        "--step can cost trains too."
    )


def _lines(found: NetworkFindings) -> TextTable:
    columns = {
        "line": ("Line", ""),
        "direction": ("Direction", ""),
        "trains": ("Trains", "d"),
        **({"today_per_hour": ("Today's\npeak hour", "d")} if found.network.today_per_hour else {}),
        "shortest_gap_s": ("Shortest\ngap (s)", "d"),
        "longest_gap_s": ("Longest\ngap (s)", "d"),
    }
    return shown(line_records(found), columns)


def _limits(found: NetworkFindings, most: int) -> TextTable:
    def span(low: int | None, high: int | None) -> str:
        return "" if low is None else str(low) if low == high else f"{low}–{high}"

    rows = [
        [
            row["name"],
            row["kind"],
            row["binds"],
            f"{row['load']:.0%}",
            *(span(row[f"{how}_trains"], row[f"{how}_bound"]) for how in ("eased", "lifted")),
        ]
        for row in limit_records(found)[:most]
    ]
    return TextTable(
        ["Place", "Kind", "Binds", "Load", "Trains\nif eased", "Trains\nif lifted"], rows, 3
    )


def _departures(found: NetworkFindings) -> Spec:
    network = found.network
    names = list(dict.fromkeys(line.name for line in network.lines))
    data = []
    for k, line in enumerate(network.lines):
        times_min = [time_s / 60 for time_s in found.departures_s(k)]
        marker = {"color": line_of(names.index(line.name))["color"], "size": 9}
        hover = "%{x:.1f} min<extra></extra>"
        data.append(
            {
                "x": times_min,
                "y": [k] * len(times_min),
                "mode": "markers",
                "marker": marker,
                "hovertemplate": hover,
            }
        )
    texts = [label(shortened(line.label, 32)) for line in network.lines]
    return {
        "data": data,
        "layout": layout(
            120 + 28 * len(data),
            showlegend=False,
            xaxis=axis("Departure from the first section (min)"),
            yaxis=axis("", tickvals=list(range(len(data))), ticktext=texts, autorange="reversed"),
        ),
    }
