"""`vcplan.running_times`."""

from collections.abc import Mapping, Sequence

from vcplan.analyses.common.arguments import tracks_from
from vcplan.analyses.common.direction import line_towards, on_usual_tracks
from vcplan.analyses.runtime.result import RunningTimes
from vcplan.formats.records import Records, rounded, with_names
from vcplan.formats.yaml.documents import CorridorSource, read_corridor
from vcplan.model.base import KMH_PER_MPS, Driving, Speed, Supplement, Units
from vcplan.model.driving import coasting_notes
from vcplan.model.errors import placed
from vcplan.model.validation import argument
from vcplan.running.energy import energy_of
from vcplan.running.train_spec import TrainSpec, run_of


def running_times(
    corridor: CorridorSource,
    stock: str | None = None,
    stops: str | Sequence[str] = "all",
    *,
    supplement: float = 0.0,
    driving: str = "cruise",
    units: int = 1,
    cruise_kmh: float | None = None,
    tracks: Mapping[str, str] | None = None,
    direction: str = "out",
    encoding: str | None = None,
) -> RunningTimes:
    """How long one train takes, and how much energy, leg by leg.

    Args:
        corridor: A `Corridor`, a dict with its keys, a path, or the name of a bundled one.
        stock: Its name; by default the corridor's first.
        stops: `all`, `major`, `none`, or station codes.
        supplement: The share added to each leg's running time, as in 0.05.
        driving: How the supplement is spent: `cruise` at a lower speed, or `coast`.
        units: In the train.
        cruise_kmh: A speed to hold below the limit.
        tracks: By station code, where it does not take the station's first.
        direction: `out`, or `return` for the way back.
        encoding: Of text files that are not UTF-8 or Windows-1252.

    Example:
        >>> legs = vcplan.running_times("saal", "SNG", ["Lls", "Alm", "Wp"]).legs
        >>> list(legs["to"])
        ['Alm', 'Wp']
    """
    notes: list[str] = []
    line = line_towards(read_corridor(corridor, notes, encoding), direction)
    spec = TrainSpec(
        argument(str | None, stock, "stock") or next(iter(line.stock)),
        stops,
        argument(Units, units, "units"),
        argument(Speed | None, cruise_kmh, "cruise_kmh"),
        tracks_from(tracks, "tracks"),
    )
    spec = on_usual_tracks(line, spec)
    how = argument(Driving, driving, "driving")
    with placed(line.origin.built or line.origin.file):
        run = run_of(line, spec, argument(Supplement, supplement, "supplement"), driving=how)
    notes += coasting_notes(line, how, supplement, [spec.stock])
    legs = []
    for leg in (leg for leg in run.legs if leg.running_s > 0):
        start = line.stations[leg.start.station if leg.start else 0]
        end = line.stations[leg.end.station if leg.end else -1]
        inside = (leg.profile.at_m > start.at_m) & (leg.profile.at_m < end.at_m)
        ends_mps = [leg.profile.passing(station.at_m)[1] for station in (start, end)]
        wheel_kwh, net_kwh = energy_of(leg) or (None, None)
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
                "driving": leg.driving,
                "energy_kwh": wheel_kwh and rounded(wheel_kwh),
                "net_energy_kwh": net_kwh and rounded(net_kwh),
            }
        )
    cruising = [leg for leg in legs if leg["driving"] != how]
    if cruising and supplement and cruising[0]["energy_kwh"] is not None:
        notes.append(
            f"{len(cruising)} of {len(legs)} leg(s) cruise, such as {cruising[0]['from']} to "
            f"{cruising[0]['to']}: a leg coasts only between two stops, within its cruising "
            "speed, and if that saves energy."
        )
    totals_s = [rounded(sum(leg[key] for leg in legs)) for key in ("running_s", "technical_s")]
    named = with_names(line, legs, "from", "to")
    energies_kwh = _total(legs, "energy_kwh"), _total(legs, "net_energy_kwh")
    return RunningTimes(
        spec.stock, totals_s[0], totals_s[1], tuple(notes), named, direction, *energies_kwh
    )


def _total(legs: Records, key: str) -> float | None:
    values = [leg[key] for leg in legs]
    return None if None in values else rounded(sum(values))
