"""`vcplan.Bottlenecks`."""

from typing import Any

from vcplan.analyses.bottlenecks import page, records
from vcplan.analyses.bottlenecks.run import Diagnosis
from vcplan.analyses.common.result import Written
from vcplan.formats.records import Records, rounded
from vcplan.report.blocks import Block
from vcplan.report.inputs import Inputs


class Bottlenecks(Written):
    """Its tables are `locations`, `blocks`, `levers` and `speeds`."""

    _outdated = ("blocks.csv",)

    def __init__(self, found: Diagnosis, notes: list[str], inputs: Inputs) -> None:
        self._inputs = inputs
        self._found, self.notes = found, tuple(notes)

    def to_dict(self) -> dict[str, Any]:
        found = self._found
        return {
            "signalling": found.level,
            "trains_per_hour": rounded(found.now.trains_per_hour),
            "cycle_s": rounded(found.now.cycle.cycle_s),
            "blocks": [],
            **self._tables(),
            "best_change": found.best and records.effect_record(found, found.best),
            "peak_kmh": found.peak[0],
            "notes": list(self.notes),
        }

    def _tables(self) -> dict[str, Records]:
        found = self._found
        blocks = [spot for spot in found.now.spots if spot.headway.block_m]
        return {
            "locations": records.location_records(found, found.stations),
            **({"blocks": records.location_records(found, blocks)} if blocks else {}),
            "levers": [records.effect_record(found, effect) for effect in found.levers],
            "speeds": [
                {"line_speed_kmh": k, "trains_per_hour": rounded(n)} for k, n in found.by_speed
            ],
        }

    def _brief(self) -> list[Block]:
        return page.brief(self._found)

    def _full(self) -> list[Block]:
        return page.full(self._found)
