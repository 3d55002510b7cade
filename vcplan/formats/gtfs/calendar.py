"""Which services run on a date."""

import datetime
from collections.abc import Mapping

import pandas as pd

from vcplan.formats.gtfs.feed import Feed
from vcplan.model.errors import InputError

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


class Calendar:
    """A feed's weekly services with their exceptions."""

    def __init__(self, feed: Feed) -> None:
        self._weeks = feed.table(
            "calendar.txt", ["service_id", *WEEKDAYS, "start_date", "end_date"], needed=False
        )
        self._days = feed.table(
            "calendar_dates.txt", ["service_id", "date", "exception_type"], needed=False
        )
        for name, table, column in (
            ("calendar.txt", self._weeks, "start_date"),
            ("calendar.txt", self._weeks, "end_date"),
            ("calendar_dates.txt", self._days, "date"),
        ):
            bad = pd.to_datetime(table[column], format="%Y%m%d", errors="coerce").isna()
            bad &= ~table[column].str.fullmatch(
                r"[2-9]\d{3}1231"
            )  # "for ever", past what pandas holds
            for line, text in table[column][bad | (table[column].str.len() != 8)].items():
                raise InputError(
                    f"{column} is {text!r}.", "Write YYYYMMDD.", feed.place(name, line)
                )
        dates = [*self._weeks.start_date, *self._weeks.end_date, *self._days.date]
        if not dates:
            raise InputError(
                "there is no calendar.",
                feed.remedy("Give calendar.txt or calendar_dates.txt."),
                str(feed.path),
            )
        self.first, self.last = (datetime.date.fromisoformat(pick(dates)) for pick in (min, max))

    def services_on(self, date: datetime.date) -> set[str]:
        day, weeks = date.strftime("%Y%m%d"), self._weeks
        usual = (
            (weeks.start_date <= day)
            & (day <= weeks.end_date)
            & (weeks[WEEKDAYS[date.weekday()]] == "1")
        )
        changes = self._days[self._days.date == day]
        added, removed = (set(changes.service_id[changes.exception_type == kind]) for kind in "12")
        return (set(weeks.service_id[usual]) | added) - removed

    def busiest(self, trips_by_service: Mapping[str, int]) -> datetime.date:
        """Of the first weeks in which any of these services runs."""
        starts = [
            *self._weeks.start_date[self._weeks.service_id.isin(trips_by_service)],
            *self._days.date[
                self._days.service_id.isin(trips_by_service) & (self._days.exception_type == "1")
            ],
        ]
        opens = sorted(map(datetime.date.fromisoformat, set(starts)))[:20] or [self.first]
        dates = sorted({start + datetime.timedelta(days) for start in opens for days in range(14)})
        return max(
            dates, key=lambda date: sum(trips_by_service.get(s, 0) for s in self.services_on(date))
        )
