"""Marks in a time–distance diagram at the places where headways bind."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from vcplan.report.figures.abbreviation import abbreviated
from vcplan.report.figures.style import BAD, Spec, label

_LABEL_PX = 24  # from one to the next, with room for a plot that is lower than reckoned
_MOST_LETTERS = 16  # of a station's name, so that the label fits a phone


class BindingPlace(NamedTuple):
    """Where a headway binds, by the corridor file's positions."""

    at_m: float
    near: str  # a station's name


def binding_marks(
    places: Iterable[BindingPlace], m_per_px: float, shared: Collection[str]
) -> tuple[list[Spec], list[Spec]]:
    """A line across the diagram for each place, and labels. Places close together share one.

    `shared` are the words that a station's name can do without.
    """
    ordered, groups = sorted(set(places)), list[list[BindingPlace]]()
    for place in ordered:
        if not groups or place.at_m - groups[-1][0].at_m > _LABEL_PX * m_per_px:
            groups.append([])
        groups[-1].append(place)
    lines = [
        {"type": "line", "name": "binds", "xref": "paper", "x0": 0, "x1": 1, "y0": km, "y1": km}
        | {"line": {"color": BAD, "width": 1.5, "dash": "6px,3px"}}
        for km in dict.fromkeys(round(place.at_m / 1000, 3) for place in ordered)
    ]
    return lines, [_label(group, shared) for group in groups]


def _label(group: list[BindingPlace], shared: Collection[str]) -> Spec:
    first, *others = dict.fromkeys(place.near for place in group)
    more = f" +{len(others)}" * bool(others)
    return {
        "text": label(f"Binds near {abbreviated(first, _MOST_LETTERS, shared)}{more}"),
        "hovertext": "<br>".join(label(f"{p.near}, km {p.at_m / 1000:.2f}") for p in group),
        "showarrow": False,
        "xref": "paper",
        "x": 1,
        "xanchor": "right",
        "y": round(group[0].at_m / 1000, 3),
        "yanchor": "middle",
        "font": {"size": 11, "color": BAD},
        "bgcolor": "white",
        "bordercolor": BAD,
    }
