"""What a simulation of delays says: its tables, and the report that shows them."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from vcplan.analyses.common.chance import WARM_UP_H, Disturbance
from vcplan.analyses.delays import causes_page
from vcplan.analyses.delays.figures import against_frequency, along_the_line
from vcplan.analyses.delays.records import interval_key, tables
from vcplan.analyses.delays.run import Robustness
from vcplan.analyses.delays.simulation import RUN_H
from vcplan.formats.records import Records
from vcplan.report.blocks import Block, Bullets, Figure, Folded, Heading, Paragraph, TextTable
from vcplan.report.words import counted, level_short, level_title, per_hour

_HEADS = ("Punctual (%)", "Primary (s)", "Knock-on (s)", "Recovery (min)")
_SHOWN = (("punctuality", 100), ("primary_s", 1), ("knock_on_s", 1), ("recovery_s", 1 / 60))
_IN_PLANNED_ORDER = (
    " Nobody dispatches: trains cross at the planned places and in the planned order, however late "
    "one is, and each set goes on as its planned next train."
)
_RETIMED = "Each curve ends at its plan's highest frequency, whatever the occupancy limit."
_REPLANNED = (
    "Each frequency is planned anew with the same stops. It has its own spare time at crossings "
    "and turns, so fewer trains need not be more punctual."
)


def brief(found: Robustness) -> list[Block]:
    made = tables(found)
    return [
        Heading(_title(found)),
        _table(made["levels"], trains_per_hour="Trains/h"),
        *([_table(made["directions"], direction="Direction")] if found.has_returns else []),
        *map(Paragraph, (*_answers(found), _setting(found))),
    ]


def full(found: Robustness) -> list[Block]:
    made = tables(found)
    way = {"direction": "Direction"} if found.has_returns else {}
    arrivals = _table(made["arrivals"], **way, train="Train", station_name="Station", calls="Calls")
    return [
        Heading(_title(found), 1),
        Bullets(list(_answers(found))),
        _table(made["levels"], variant="Variant", trains_per_hour="Trains/h"),
        *([_table(made["directions"], **way)] if way else []),
        Paragraph(_setting(found)),
        Paragraph(
            "Primary delay is what a train would have with the line to itself, and knock-on delay "
            "is the rest. Recovery lasts from when a late train was due until the next train "
            "reaches that station punctually. Each ± is a 95% confidence interval."
        ),
        *causes_page.section(made.get("causes", [])),
        *_frequencies(found, made["curve"]),
        Heading("Trains"),
        _table(made["trains"], **way, train="Train"),
        Heading("Stations"),
        Figure("Knock-on delay along the line", along_the_line(found, made["stations"])),
        _table(made["stations"], **way, station_name="Station"),
        Folded("Each train at each station", [arrivals]),
    ]


def _frequencies(found: Robustness, records: Records) -> list[Block]:
    if found.has_returns and len(records) == len(found.trials):
        return []  # one frequency makes no curve
    fleet = {"fleet": "Sets"} if found.has_returns else {}
    curve = _table(
        records, trains_per_hour="Trains/h", occupancy="Occupancy", **fleet, settles="Settles"
    )
    knock_on = against_frequency(found, "knock_on_s", "Knock-on (s)", 1)
    punctuality = against_frequency(found, "punctuality", "Punctual (%)", 100)
    return [
        Heading("What running closer costs"),
        Figure("Knock-on delay against frequency", knock_on),
        Figure("Punctuality against frequency", punctuality),
        Paragraph(
            "A ring marks the planned frequency, and a cross one at which delay does not settle. "
            + (_REPLANNED if found.replanned else _RETIMED)
        ),
        Folded("The figures at each frequency", [curve]),
    ]


def _table(records: Records, **heads: str) -> TextTable:
    def text(key: str, value: Any) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        if value is None:
            return ""
        return format(value, {"occupancy": ".0%", "trains_per_hour": ".3g"}.get(key, ""))

    def figure(record: dict[str, Any], key: str, scale: float) -> str:
        if record[key] is None:
            return "never late"
        return f"{record[key] * scale:.1f}\xa0±\xa0{record[interval_key(key)] * scale:.1f}"

    shown = [pair for pair in _SHOWN if pair[0] in records[0]]
    rows = [
        [
            level_short(record["signalling"]),
            *(text(key, record[key]) for key in heads),
            *(figure(record, *pair) for pair in shown),
        ]
        for record in records
    ]
    return TextTable(["Level", *heads.values(), *_HEADS[: len(shown)]], rows, 1 + len(heads))


def _title(found: Robustness) -> str:
    return f"{found.corridor.name}: delays over {found.experiment.runs * RUN_H:,} simulated hours"


def _answers(found: Robustness) -> Iterator[str]:
    for trial in found.trials:
        point, measures = trial.planned, trial.planned.measures
        what = "the timetable" if found.written else f"variant {trial.variant}"
        occupancy = "" if point.occupancy is None else f" ({point.occupancy:.0%} occupancy)"
        sets = f" with {counted(point.fleet, 'set')}" if point.fleet else ""
        text = (
            f"Under {level_title(trial.level)}, {what} at "
            f"{_frequency(found, point.cycles_per_hour)}{occupancy}{sets} is "
            f"{measures.punctuality.mean:.1%} punctual. Its mean delay is "
            f"{measures.delay_s.mean:.0f} s, of which {measures.knock_on_s.mean:.0f} s is knock-on."
        )
        if (point.occupancy or 0) > 1:
            text += " As modelled it does not fit this level, so these figures are too good."
        if not point.settles:
            text += " Delay does not settle: a longer day would give worse figures."
            if point.fleet:
                text += " Its sets gain more delay on a round than they can make up."
        elif growing := [p.cycles_per_hour for p in trial.curve if not p.settles]:
            text += f" At {_frequency(found, growing[0])}, delay no longer settles."
        yield text
        yield from causes_page.where_it_arises(found, trial)
    if len(found.trials) > 1 and not found.written:
        yield from _compared(found)


def _frequency(found: Robustness, cycles_per_hour: float) -> str:
    text = per_hour(cycles_per_hour * found.trains_per_cycle)
    counts = Counter(train.returning for train in found.trials[0].network.trains)
    if len(counts) == 1:
        return text
    return f"{text} {'each way' if counts[False] == counts[True] else 'in the busier direction'}"


def _compared(found: Robustness) -> Iterator[str]:
    """Each level plans its own frequency, so the headline figures are not like for like."""
    curves = [{round(p.cycles_per_hour, 6): p for p in trial.curve} for trial in found.trials]
    if shared := set(curves[0]).intersection(*curves):
        parts = (
            f"{curve[max(shared)].measures.knock_on_s.mean:.0f} s under {level_title(trial.level)}"
            for trial, curve in zip(found.trials, curves, strict=True)
        )
        differ = len({trial.variant for trial in found.trials}) > 1
        yield (
            f"At the same {_frequency(found, max(shared))}, knock-on delay is {', '.join(parts)}."
            + " The levels run different variants; --variant gives them the same." * differ
        )


def _setting(found: Robustness) -> str:
    def drawn(delay: Disturbance) -> str:
        return f"by {delay.mean_s:g} s on average ({delay.distribution})"

    test, reserves = found.experiment, found.reserves
    dwell = "" if reserves.min_dwell_s is None else f", dwell above {reserves.min_dwell_s:g} s"
    return (
        f"Assumed: {100 * test.entry.share:g}% of trains enter late, {drawn(test.entry)}, and "
        f"{100 * test.dwell.share:g}% of calls overrun, {drawn(test.dwell)}. Late trains use their "
        f"holds{dwell} and {100 * reserves.recoverable:g}% of their supplement, and keep to "
        f"any cruise_kmh. Punctual is at most {test.punctual_s:g} s late on arrival. There are "
        f"{test.runs:,} runs of {RUN_H} hours, "
        f"each after {WARM_UP_H} hours of warm-up, with seed {test.seed}."
    ) + (_IN_PLANNED_ORDER if found.has_returns else "")
