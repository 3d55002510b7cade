"""The curves as rows, a table and a chart."""

from vcplan.analyses.braking.run import Approach
from vcplan.formats.records import Records
from vcplan.report.blocks import Block, Figure, Heading, Paragraph, TextTable
from vcplan.report.figures.style import SOFT, Spec, axis, layout, line_of
from vcplan.report.tables import shown

_TITLES = {
    "ebd_m": "EBD",
    "ebi_m": "EBI",
    "sbi_m": "SBI",
    "warning_m": "Warning",
    "permitted_m": "Permitted",
    "indication_m": "Indication",
}
_TERMS = (
    "Distances count back from the target. The driver is told to brake at the indication curve, "
    "should keep below the permitted one, and is warned beyond it. ETCS applies the service brake "
    "at SBI and the emergency brake at EBI, after which the train stays below EBD."
)


def curve_records(found: Approach) -> Records:
    columns = {"kmh": found.speeds_kmh, **found.curves._asdict()}
    return [
        {key: round(float(values[row]), 2) + 0.0 for key, values in columns.items()}
        for row in range(len(found.speeds_kmh))
    ]


def brief(found: Approach) -> list[Block]:
    return [_title(found), _table(found), Paragraph(_TERMS), _answer(found)]


def full(found: Approach) -> list[Block]:
    times = found.build_ups
    used = (
        f"The train is {found.length_m:g} m long. The curves allow {times.emergency_s:.1f} s for "
        f"the emergency brake to apply, {times.service_s:.1f} s for the service brake, and "
        f"{times.indication_s:.1f} s from the indication to the permitted curve."
    )
    chart = Figure("Braking curves", _chart(found))
    return [_title(found), _answer(found), chart, Paragraph(f"{_TERMS} {used}"), _table(found)]


def _title(found: Approach) -> Heading:
    target = "a stop" if found.to_kmh is None else f"{found.to_kmh:g} km/h"
    way = " on the way back" * found.line.returning
    return Heading(f"ETCS curves of {found.stock} to {target} at {found.post_m:.10g} m{way}", 1)


def _answer(found: Approach) -> Paragraph:
    curves = found.curves
    return Paragraph(
        f"At {found.speeds_kmh[-1]:g} km/h, the driver is told to brake "
        f"{curves.indication_m[-1]:,.0f} m before the target, and must be braking from "
        f"{curves.permitted_m[-1]:,.0f} m. The service brake alone would take "
        f"{found.plain_m[-1]:,.0f} m."
    )


def _table(found: Approach) -> TextTable:
    columns = {key: (f"{title}\n(m)", ".0f") for key, title in _TITLES.items()}
    return shown(curve_records(found), {"kmh": ("Speed\n(km/h)", "g"), **columns})


def _chart(found: Approach) -> Spec:
    styles = [*map(line_of, range(len(_TITLES))), {"color": SOFT, "dash": "dot"}]
    names = [*_TITLES.values(), "Service brake alone"]
    curves = zip(names, [*found.curves, found.plain_m], styles, strict=True)
    return {
        "data": [
            {
                "x": before_m.round(1).tolist(),
                "y": found.speeds_kmh.tolist(),
                "name": name,
                "mode": "lines",
                "line": style,
                "hovertemplate": f"{name}<br>%{{y:g}} km/h, %{{x:,.0f}} m before<extra></extra>",
            }
            for name, before_m, style in reversed(list(curves))
        ],
        "layout": layout(
            440,
            showlegend=True,
            xaxis=axis("Before the target (m)", autorange="reversed"),
            yaxis=axis("Speed (km/h)", rangemode="tozero"),
        ),
    }
