"""A network file, by path or by the name of a bundled one."""

import os
from collections.abc import Mapping
from typing import Any

from vcplan.analyses.network.model import Network
from vcplan.formats.yaml.documents import Source, from_code, locate, read_yaml
from vcplan.model.errors import InputError
from vcplan.model.validation import validated


def read_network(
    source: Source | Mapping[str, Any], notes: list[str], encoding: str | None = None
) -> Network:
    if not isinstance(source, str | os.PathLike):
        return from_code(Network, source)
    data, origin = read_yaml(locate(source, "networks"), notes, encoding)
    if isinstance(data, dict) and {"stations", "trains"} & data.keys():
        raise InputError(
            "this looks like a corridor or pattern file, where a network is needed.",
            "Give a file with sections and lines, or a GTFS feed.",
            origin.file,
        )
    return validated(Network, data, origin)
