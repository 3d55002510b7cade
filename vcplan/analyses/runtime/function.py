"""`vcplan.running_times`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from vcplan.analyses.common.result import Result, frame
from vcplan.formats.records import Records, rounded
from vcplan.formats.yaml.documents import Source, read_corridor
from vcplan.model.base import KMH_PER_MPS, Speed, Supplement, Units
from vcplan.model.errors import placed
from vcplan.model.validation import argument
from vcplan.report.blocks import Block, Heading, Paragraph, TextTable
from vcplan.report.words import clock
from vcplan.running.train_spec import TrainSpec, run_of

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class RunningTimes(Result):
    stock: str
    running_s: float  # without dwells
    technical_s: float  # flat out
    notes: tuple[str, ...]
    _legs: Records

    @property
    def legs(self) -> "DataFrame":
        return frame(self._legs)

    def to_dict(self) -> dict[str, Any]:
        totals = {"running_s": self.running_s, "technical_s": self.technical_s}
        return {"stock": self.stock, **totals, "legs": self._legs, "notes": list(self.notes)}

    def _brief(self) -> list[Block]:
        formats = {"distance_m": ".0f", "technical_s": ".1f", "running_s": ".1f", "top_kmh": ".0f"}
        rows = [
            [leg["from"], leg["to"], *(format(leg[key], spec) for key, spec in formats.items())]
            for leg in self._legs
        ]
        head = ["From", "To", "Distance (m)", "Flat out (s)", "Running (s)", "Top speed (km/h)"]
        return [
            Heading(f"Running times of {self.stock}"),
            TextTable(head, rows, 2),
            Paragraph(f"In all {self.running_s:.1f} s ({clock(self.running_s)}), without dwells."),
        ]


def running_times(
    corridor: Source,
    stock: str | None = None,
    stops: str | Sequence[str] = "all",
    *,
    supplement: float = 0.0,
    units: int = 1,
    cruise_kmh: float | None = None,
    tracks: Mapping[str, str] | None = None,
    encoding: str | None = None,
) -> RunningTimes:
    """Leg by leg, by default for the corridor's first stock on each station's first track."""
    notes: list[str] = []
    line = read_corridor(corridor, notes, encoding)
    spec = TrainSpec(
        stock or next(iter(line.stock)),
        stops,
        argument(Units, units, "units"),
        argument(Speed | None, cruise_kmh, "cruise_kmh"),
        tracks or {},
    )
    with placed(line.origin.file):
        run = run_of(line, spec, argument(Supplement, supplement, "supplement"))
    legs = []
    for leg in (leg for leg in run.legs if leg.running_s > 0):
        start = line.stations[leg.start.station if leg.start else 0]
        end = line.stations[leg.end.station if leg.end else -1]
        inside = (leg.profile.at_m > start.at_m) & (leg.profile.at_m < end.at_m)
        ends_mps = [leg.profile.passing(station.at_m)[1] for station in (start, end)]
        legs.append(
            {
                "from": start.code,
                "to": end.code,
                "distance_m": rounded(end.at_m - start.at_m),
                "technical_s": rounded(leg.technical_s),
                "running_s": rounded(leg.running_s),
                "top_kmh": round(
                    KMH_PER_MPS * leg.profile.speed_mps[inside].max(initial=max(ends_mps)).item(), 1
                ),
            }
        )
    totals_s = [rounded(sum(leg[key] for leg in legs)) for key in ("running_s", "technical_s")]
    return RunningTimes(spec.stock, totals_s[0], totals_s[1], tuple(notes), legs)
