"""The network file, as netconvert would write it without internal lanes."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from vcplan.formats.sumo.layout import Edge, Layout, Node
from vcplan.formats.sumo.markup import add, number, xml_text

_TRACK_SPACING_M = 5.0

_Point = tuple[float, float, float]


@dataclass
class _Junction:
    """A node of one direction or of both, with the ways across it."""

    point: _Point
    diamond: bool
    into: list[Edge] = field(default_factory=list)
    links: list[tuple[Edge, Edge]] = field(default_factory=list)


def network_xml(layouts: Sequence[Layout]) -> str:
    junctions = _junctions(layouts)
    root = Element("net", version="1.20")
    xs_m, ys_m, _ = zip(*(junction.point for junction in junctions.values()), strict=True)
    top_m = max(*ys_m, *(_TRACK_SPACING_M * edge.track for own in layouts for edge in own.edges))
    box = ",".join(map(number, (min(xs_m), 0, max(xs_m), top_m)))
    add(root, "location", netOffset="0,0", convBoundary=box, origBoundary=box, projParameter="!")
    for layout in layouts:
        for edge in layout.edges:
            _add_edge(root, layout, edge)
    for name, junction in junctions.items():
        _add_junction(root, name, junction)
    for name, junction in junctions.items():
        _add_connections(root, name, junction)
    return xml_text(root)


def _junctions(layouts: Sequence[Layout]) -> dict[str, _Junction]:
    """No link leads from one direction to the other."""
    junctions: dict[str, _Junction] = {}
    for layout in layouts:
        out_of: defaultdict[str, list[Edge]] = defaultdict(list)
        for edge in layout.edges:
            out_of[edge.start.id].append(edge)
        for edge in layout.edges:
            for node in (edge.start, edge.end):
                junctions.setdefault(node.id, _Junction(_point(layout, node), node.diamond))
            junctions[edge.end.id].into.append(edge)
            junctions[edge.end.id].links += [(edge, after) for after in out_of[edge.end.id]]
    return junctions


def _add_edge(root: Element, layout: Layout, edge: Edge) -> None:
    element = add(
        root, "edge", id=edge.id, from_=edge.start.id, to=edge.end.id, spreadType="center"
    )
    if edge.opposite:
        element.set("bidi", edge.opposite)
    add(
        element,
        "lane",
        id=edge.lane,
        index=0,
        allow="rail",
        speed=edge.limit_mps,
        length=edge.length_m,
        shape=" ".join(_text(_point(layout, node)) for node in (edge.start, edge.end)),
    )


def _add_junction(root: Element, name: str, junction: _Junction) -> None:
    count, (x_m, y_m, z_m) = len(junction.links), junction.point
    signal = any(before.end.signal for before, _ in junction.links)
    element = add(
        root,
        "junction",
        id=name,
        type="dead_end" if not count else "rail_signal" if signal else "priority",
        x=x_m,
        y=y_m,
        z=z_m,
        incLanes=" ".join(edge.lane for edge in junction.into),
        intLanes="",
        shape=_text(junction.point),
    )
    for index in range(count):  # nobody yields at a merge: the signals before it decide
        crossed = (junction.diamond and other != index for other in reversed(range(count)))
        foes = "".join("1" if crosses else "0" for crosses in crossed)
        add(element, "request", index=index, response="0" * count, foes=foes)


def _add_connections(root: Element, name: str, junction: _Junction) -> None:
    signalled = 0
    for before, after in junction.links:
        link = add(
            root,
            "connection",
            from_=before.id,
            to=after.id,
            fromLane=0,
            toLane=0,
            dir="s",
            state="O" if before.end.signal else "M",
        )
        if before.end.signal:
            link.attrib.update(tl=name, linkIndex=str(signalled))
            signalled += 1


def _point(layout: Layout, node: Node) -> _Point:
    return layout.corridor.post_m(node.at_m), node.row * _TRACK_SPACING_M, node.height_m


def _text(point: _Point) -> str:
    return ",".join(map(number, point))
