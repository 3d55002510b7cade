"""The network file, as netconvert would write it without internal lanes."""

from collections import defaultdict
from xml.etree.ElementTree import Element

from vcplan.formats.sumo.layout import Edge, Layout, Node
from vcplan.formats.sumo.markup import add, number, xml_text

_TRACK_SPACING_M = 5.0


def network_xml(layout: Layout) -> str:
    edges = layout.edges
    into: defaultdict[Node, list[Edge]] = defaultdict(list)
    out_of: defaultdict[Node, list[Edge]] = defaultdict(list)
    for edge in edges:
        into[edge.end].append(edge)
        out_of[edge.start].append(edge)

    root = Element("net", version="1.20")
    top_m = _TRACK_SPACING_M * max(edge.track for edge in edges)
    box = ",".join(map(number, (edges[0].start.at_m, 0, edges[-1].end.at_m, top_m)))
    add(root, "location", netOffset="0,0", convBoundary=box, origBoundary=box, projParameter="!")
    for edge in edges:
        element = add(
            root, "edge", id=edge.id, from_=edge.start.id, to=edge.end.id, spreadType="center"
        )
        add(
            element,
            "lane",
            id=edge.lane,
            index=0,
            allow="rail",
            speed=edge.limit_mps,
            length=edge.length_m,
            shape=f"{_point(edge.start)} {_point(edge.end)}",
        )

    nodes = list(dict.fromkeys(node for edge in edges for node in (edge.start, edge.end)))
    links = {node: [(a, b) for a in into[node] for b in out_of[node]] for node in nodes}
    for node in nodes:
        count = len(links[node])
        kind = "dead_end" if not count else "rail_signal" if node.signal else "priority"
        junction = add(
            root,
            "junction",
            id=node.id,
            type=kind,
            x=node.at_m,
            y=node.track * _TRACK_SPACING_M,
            z=node.height_m,
            incLanes=" ".join(edge.lane for edge in into[node]),
            intLanes="",
            shape=_point(node),
        )
        for index in range(count):  # nobody yields at a merge: the signals before it decide
            add(junction, "request", index=index, response="0" * count, foes="0" * count)
    for node in nodes:
        for index, (before, after) in enumerate(links[node]):
            link = add(
                root,
                "connection",
                from_=before.id,
                to=after.id,
                fromLane=0,
                toLane=0,
                dir="s",
                state="O" if node.signal else "M",
            )
            if node.signal:
                link.attrib.update(tl=node.id, linkIndex=str(index))
    return xml_text(root)


def _point(node: Node) -> str:
    return ",".join(map(number, (node.at_m, node.track * _TRACK_SPACING_M, node.height_m)))
