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
    explained: list[Block] = [Paragraph(f"{_TERMS} {used}"), _table(found)]
    return [_title(found), _answer(found), chart, *explained, Heading("ETCS data"), _values(found)]


def _title(found: Approach) -> Heading:
    target = "a stop" if found.to_kmh is None else f"{found.to_kmh:g} km/h"
    way = " on the way back" * found.line.returning
    return Heading(f"ETCS curves of {found.stock} to {target} at {found.post_m:.10g} m{way}", 1)


def _answer(found: Approach) -> Paragraph:
    curves, row = found.curves, found.fastest
    gradient = " to ".join(dict.fromkeys(f"{round(own, 1) + 0.0:g}" for own in found.permille))
    return Paragraph(
        f"At {found.speeds_kmh[row]:g} km/h, the most that the limits allow on the approach, the "
        f"driver is told to brake {curves.indication_m[row]:,.0f} m before the target, and must be "
        f"braking from {curves.permitted_m[row]:,.0f} m. At its plain service rate the train would "
        f"take {found.plain_m[row]:,.0f} m. The gradient there is {gradient} per mille."
    )


def _values(found: Approach) -> TextTable:
    """Those of the stock and of the line, so that a reader can work the curves out again."""
    train = found.line.stock[found.stock].etcs
    assert train is not None
    unused = ("k_dry", "k_wet") if train.brake_percent else ("kv", "kr", "kt")
    rows = [
        [key, str(value), "given" if key in record.model_fields_set else "default"]
        for record in (train, found.line.etcs)
        for key, value in record.model_dump(mode="json", exclude_none=True).items()
        if key not in (*unused, "release_kmh")
    ]
    return TextTable(["Key", "Value", "Source"], rows, 3)


def _table(found: Approach) -> TextTable:
    columns = {key: (f"{title}\n(m)", ".0f") for key, title in _TITLES.items()}
    return shown(curve_records(found), {"kmh": ("Speed\n(km/h)", "g"), **columns})


def _chart(found: Approach) -> Spec:
    styles = [*map(line_of, range(len(_TITLES))), {"color": SOFT, "dash": "dot"}]
    names = [*_TITLES.values(), "Plain service rate"]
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
