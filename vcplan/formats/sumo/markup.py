"""XML and ids in which users' names do no harm."""

import re
import unicodedata
from collections.abc import Iterable
from xml.etree.ElementTree import Element, SubElement, indent, tostring

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def add(parent: Element, tag: str, /, **attributes: str | float) -> Element:
    """A trailing underscore is dropped, for names such as `from`."""
    return SubElement(parent, tag, {k.rstrip("_"): _text(v) for k, v in attributes.items()})


def number(value: float) -> str:
    return f"{value:z.5f}".rstrip("0").rstrip(".")


def xml_text(root: Element) -> str:
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def ids_for(names: Iterable[str]) -> dict[str, str]:
    """A distinct id for each name. None holds a dot, so ids can be joined with one."""
    ids: dict[str, str] = {}
    taken: set[str] = set()
    for name in dict.fromkeys(names):
        letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
        plain = stem = re.sub(r"[^\w-]+", "_", letters).strip("_") or "x"
        count = 1
        while plain in taken:
            count += 1
            plain = f"{stem}_{count}"
        ids[name] = plain
        taken.add(plain)
    return ids


def _text(value: str | float) -> str:
    return _NOT_XML.sub("\ufffd", value) if isinstance(value, str) else number(value)
