"""The map of a study's line, with how often its leading plan serves each station."""

from importlib.resources import files

from vcplan.analyses.study.findings import Findings
from vcplan.analyses.study.proposal import Proposal
from vcplan.model.base import HOUR_S
from vcplan.report.blocks import Block, Heading, Paragraph, Widget
from vcplan.report.figures.geography import can_be_mapped, located, map_layout
from vcplan.report.words import level_title, listed

# The whole width and the line's part of it, in pixels; page.css shows the one that fits.
_WIDTHS_PX = {"wide": (720, 370), "narrow": (358, 96)}


def station_map(findings: Findings) -> list[Block]:
    """Nothing, unless at least two stations have coordinates that differ."""
    stations = findings.corridor.stations
    if not can_be_mapped(stations):
        return []
    row = Proposal.of(findings).row or findings.best
    calls = [
        sum(station in stops for stops in row.outcome.stops) * HOUR_S / row.outcome.period_s
        for station in range(len(stations))
    ]
    text = (
        "Stations lie to scale, joined by straight lines. The number beside each is the trains an "
        f"hour that call there{' on the way out' * findings.patterns.rules.round_trips}. A larger "
        "dot has more, and a hollow one none."
    )
    if missing := [
        f"{station.label} ({calls[k]:.3g})"
        for k, station in enumerate(stations)
        if station.passengers and not located(station)
    ]:
        text += (
            f" Without coordinates, and so not on the map: {listed(missing)}. The line is dashed "
            "where it passes such a station."
        )
    values = {
        "title": f"How often {row.name} serves each station under {level_title(row.level)}",
        "layouts": {kind: map_layout(stations, calls, *px) for kind, px in _WIDTHS_PX.items()},
    }
    return [
        Heading("On the map"),
        Paragraph(text),
        Widget(files(__package__) / "station_map.html", None, values),
    ]
