"""What variants are called. With the same two files, a name always means the same stops.

Where all combinations can be listed, they are numbered. What a search finds has no such number,
so its name spells out its stops: one bit for each station that a train may skip, in base 36.
"""

import re
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from vcplan.model.errors import InputError, suggestion
from vcplan.model.limits import MAX_VARIANTS
from vcplan.planning.requirements import Requirements, Variant
from vcplan.planning.variants import all_variants, count_variants, named_variants


class VariantNames:
    """Of one pattern file on one corridor."""

    def __init__(self, wanted: Requirements) -> None:
        self.wanted, self.named = wanted, named_variants(wanted)
        self._choices = [
            (train, station)
            for train, service in enumerate(wanted.services)
            for station in service.optional
        ]

    @cached_property
    def listed(self) -> dict[Variant, str]:
        """Every variant that meets the requirements; none if there are too many to list."""
        if count_variants(self.wanted) > MAX_VARIANTS:
            return {}
        variants, prefix = all_variants(self.wanted), "v"
        while any(re.fullmatch(rf"{prefix}\d+", name) for name in self.named.values()):
            prefix += "v"
        digits = len(str(len(variants)))
        numbers = {stops: f"{prefix}{k:0{digits}}" for k, stops in enumerate(variants, 1)}
        return {stops: self.named.get(stops, number) for stops, number in numbers.items()}

    def searched(
        self, variants: Sequence[Variant], more: Mapping[Variant, str]
    ) -> dict[Variant, str]:
        """`more` names some of them, whatever the pattern file calls them."""
        known = {**self.named, **more}
        return {stops: known.get(stops) or self._spelt(stops) for stops in variants}

    def chosen(self, names: Sequence[str]) -> dict[Variant, str]:
        """The variants of these names, which must meet the requirements."""
        found: dict[Variant, str] = {}
        for name in names:
            if not self.wanted.met_by(stops := self.stops_of(name, or_today=False)):
                raise InputError(
                    f"variant {name} does not meet the requirements.",
                    "Leave it out, or relax what the pattern file has under require.",
                    "variant",
                )
            found.setdefault(stops, self.named.get(stops, name))
        return found

    def stops_of(self, name: str, or_today: bool = True) -> Variant:
        """`or_today` says whether the job also takes the name `today`, which it then suggests."""
        by_name = {own: stops for stops, own in self.named.items()}
        if name not in by_name and (stops := self._read(name)):
            return stops
        if name not in by_name:
            by_name |= {own: stops for stops, own in self.listed.items()}
        if name not in by_name:
            known = [*by_name, *["today"] * bool(or_today and self.wanted.patterns.today)]
            raise InputError(f"unknown variant {name!r}.", suggestion(name, known), "variant")
        return by_name[name]

    def _spelt(self, stops: Variant) -> str:
        bits = (station not in stops[train] for train, station in self._choices)
        name = f"s-{np.base_repr(sum(bit << k for k, bit in enumerate(bits)), 36).lower()}"
        while name in self.named.values():
            name = f"s{name}"
        return name

    def _read(self, name: str) -> Variant | None:
        found = re.fullmatch(r"s+-([0-9a-z]{1,500})", name)
        if not found or (number := int(found[1], 36)) >> len(self._choices):
            return None
        skipped = {choice for k, choice in enumerate(self._choices) if number >> k & 1}
        return tuple(
            tuple(station for station in stops if (train, station) not in skipped)
            for train, stops in enumerate(self.wanted.full_stop())
        )
