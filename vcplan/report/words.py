"""Numbers and names as they are shown to people."""

from collections.abc import Sequence

from vcplan.scoring.score import Score

_TITLES = {
    "norms": ("planning norms", "Norms"),
    "etcs-l2": ("ETCS level 2", "L2"),
    "hybrid-l3": ("hybrid level 3", "HL3"),
    "moving-block": ("moving block", "MB"),
    "ohdmb": ("OHDMB", "OHDMB"),
    "virtual-coupling": ("virtual coupling", "VC"),
}


def level_title(level: str) -> str:
    return _TITLES[level][0] if level in _TITLES else f"{level} signals"


def level_short(level: str) -> str:
    return _TITLES[level][1] if level in _TITLES else level.replace("aspect", "asp")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def large_number(count: int) -> str:
    return f"{count:,}" if count < 10**15 else f"over 10^{len(str(count - 1)) - 1}"


def listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))


def sentence(text: str) -> str:
    """With one full stop, even after a name such as "Powell St."."""
    return text if text.endswith(".") else f"{text}."


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, it leaves the other letters alone."""
    return text[:1].upper() + text[1:]


def clock(time_s: float) -> str:
    minutes, seconds = divmod(round(abs(time_s)), 60)
    return f"{'-' * (time_s <= -0.5)}{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def minutes(value: float | None, unit: str = "") -> str:
    return "no journey" if value is None else f"{value:.1f}{unit}"


def trains_an_hour(score: Score) -> str:
    return per_hour(score.trains_per_hour)


def per_hour(count: float) -> str:
    return f"{count:.3g} train{'' if count == 1 else 's'} an hour"


def percent(share: float) -> str:
    return f"{share:+.1%}".replace("-0.0%", "+0.0%")


def change(new: float, old: float) -> str:
    return percent(new / old - 1) if old else "n/a"


def leg_in_words(names: Sequence[str], start: int | None, end: int | None) -> str:
    """Its ends are stations by number, or None beyond the corridor."""
    if start is None:
        return "throughout" if end is None else f"before {names[end]}"
    return f"after {names[start]}" if end is None else f"from {names[start]} to {names[end]}"


def about_how_long(time_s: float) -> str:
    """For an estimate, which deserves no more digits."""
    if time_s < 90:
        return f"about {max(1, round(time_s)) if time_s < 15 else 5 * round(time_s / 5)} s"
    return f"about {round(time_s / 60)} min" if time_s < 7200 else f"about {time_s / 3600:.0f} h"
