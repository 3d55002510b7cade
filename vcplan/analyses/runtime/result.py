"""`vcplan.RunningTimes`."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from vcplan.analyses.common.result import Result, frame
from vcplan.formats.records import Records
from vcplan.report.blocks import Block, Heading, Paragraph, TextTable
from vcplan.report.words import clock

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class RunningTimes(Result):
    """How long one train takes, in all and leg by leg."""

    stock: str
    running_s: float  # without dwells
    technical_s: float  # flat out
    notes: tuple[str, ...]
    _legs: Records
    direction: str = "out"
    energy_kwh: float | None = None  # at the wheel; None for stock without forces
    net_energy_kwh: float | None = None  # None without the stock's traction_efficiency

    @property
    def legs(self) -> "DataFrame":
        return frame(self._legs)

    def to_dict(self) -> dict[str, Any]:
        totals = {"running_s": self.running_s, "technical_s": self.technical_s}
        energies = {"energy_kwh": self.energy_kwh, "net_energy_kwh": self.net_energy_kwh}
        found: dict[str, Any] = {"stock": self.stock, **totals, **energies}
        found |= {"legs": self._legs, "notes": list(self.notes)}
        return found if self.direction == "out" else found | {"direction": self.direction}

    def _brief(self) -> list[Block]:
        formats = {"distance_m": ".0f", "technical_s": ".1f", "running_s": ".1f", "top_kmh": ".0f"}
        head = ["From", "To", "Distance (m)", "Flat out (s)", "Running (s)", "Top speed (km/h)"]
        total = f"In all {self.running_s:.1f} s ({clock(self.running_s)}), without dwells."
        if self.energy_kwh is not None:
            formats["energy_kwh"] = ".1f"
            head.append("Energy (kWh)")
            net = "" if self.net_energy_kwh is None else f", and {self.net_energy_kwh:,.1f} kWh net"
            total += f" It takes {self.energy_kwh:,.1f} kWh at the wheel{net}."
        if any(leg["driving"] == "coast" for leg in self._legs):
            formats["driving"] = "s"
            head.append("Driving")
        rows = [
            [
                leg["from_name"],
                leg["to_name"],
                *(format(leg[key], spec) for key, spec in formats.items()),
            ]
            for leg in self._legs
        ]
        way = "" if self.direction == "out" else " on the way back"
        return [
            Heading(f"Running times of {self.stock}{way}"),
            TextTable(head, rows, 2),
            Paragraph(total),
        ]
