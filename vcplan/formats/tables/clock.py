"""The ways in which a time of day is written."""

import datetime
import re
from collections.abc import Callable

from vcplan.model.base import DAY_S

_CLOCK = re.compile(
    r"(-)?(\d{1,3}) ?[:hu] ?([0-5]\d)(?:[:.m]([0-5]\d(?:[.,]\d+)?)s?)?"
    r"\s*(?:([ap])\.?m\.?|uhr|uur)?",
    re.I,
)
_DOTTED = re.compile(r"(\d\d?)\.([0-5]\d)\.([0-5]\d)")
_FRACTIONS_S = {"¼": 15, "½": 30, "¾": 45}
_DATED = re.compile(r"(\d{1,4})[-./](\d\d?)[-./](\d{4}|\d\d?)(?:[ T]+(.+?)(?:Z|[+-]\d\d:?\d\d)?)?")


def without_fraction(text: str) -> tuple[str, int]:
    """Working timetables add half a minute as in 07:22½."""
    if text[-1:] in _FRACTIONS_S:
        return text[:-1].rstrip(), _FRACTIONS_S[text[-1]]
    return text, 0


def clock_s(text: str) -> float | None:
    """A time that can be nothing else, such as 7:15, 7h15, 7:15 pm or 25:10:30."""
    text, fraction_s = without_fraction(text)
    if dotted := _DOTTED.fullmatch(text):
        text = ":".join(dotted.groups())
    if not (found := _CLOCK.fullmatch(text)):
        return None
    minus, hours, minutes, seconds, half_of_day = found.groups()
    hour = int(hours) % 12 + 12 * (half_of_day.lower() == "p") if half_of_day else int(hours)
    time_s = 3600 * hour + 60 * int(minutes) + float((seconds or "0").replace(",", "."))
    return round(-time_s if minus else time_s + fraction_s, 3)


def dated_s(text: str, day_first: bool) -> float | None:
    """A date with a time, in seconds from the start of the calendar; a bare date is midnight."""
    if not (found := _DATED.fullmatch(text)) or _DOTTED.fullmatch(text):
        return None
    first, second, third = map(int, found.group(1, 2, 3))
    if len(found[1]) == 4:
        year, month, day = first, second, third
    else:
        year, (day, month) = third % 100 + 2000, (first, second) if day_first else (second, first)
    try:
        days = datetime.date(year, month, day).toordinal()
    except ValueError:
        return None
    time_s = clock_s(found[4] or "0:00")
    return None if time_s is None else days * DAY_S + time_s


def _digits(text: str) -> str:
    """Spreadsheets and pandas take 1715 for a number, and write 1,715 or 1715.0."""
    if re.fullmatch(r"[1-9]\d{0,2}[.,'\s]\d{3}|\d\d \d\d", text):
        return re.sub(r"\D", "", text)
    return re.sub(r"(?<=\d)[.,]0+$", "", text)


def _packed(pattern: str, width: int) -> Callable[[str], float | None]:
    def read(text: str) -> float | None:
        text, fraction_s = without_fraction(text)
        if not (found := re.fullmatch(pattern, _digits(text).zfill(width))):
            return None
        hours, minutes, seconds = (*(int(part or 0) for part in found.groups()), 0)[:3]
        time_s = 3600 * hours + 60 * minutes + seconds + fraction_s
        return time_s if max(minutes, seconds) < 60 and hours < 48 else None

    return read


hhmm_s = _packed(r"(\d\d)(\d\d)", 4)
hhmmss_s = _packed(r"(\d\d)(\d\d)(\d\d)", 6)


def hh_mm_s(text: str) -> float | None:
    """A spreadsheet drops the last zero of 7.20."""
    text, fraction_s = without_fraction(text)
    if not (found := re.fullmatch(r"([0-4]?\d)(?:[.,]([0-5]\d?))?", text)):
        return None
    return 3600 * int(found[1]) + 60 * int((found[2] or "").ljust(2, "0")) + fraction_s


def clock_text(time_s: float) -> str:
    """To the millisecond, as `clock_s` reads it."""
    minutes, milliseconds = divmod(round(abs(time_s) * 1000), 60_000)
    seconds = f"{milliseconds / 1000:06.3f}".rstrip("0").rstrip(".")
    return f"{'-' if round(time_s, 3) < 0 else ''}{minutes // 60}:{minutes % 60:02}:{seconds}"
