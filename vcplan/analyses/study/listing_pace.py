"""Whether a listing will end in time, from how fast it goes."""

import time

from vcplan.analyses.study.crew import Crew

_LISTING = 0.8  # of the time; the rest is for comparing the frequencies
# Shares of the time within which it may give up. The start is slow, as caches fill, so at first
# it does that only if it would take many times too long.
_HOPELESS_FROM, _FROM, _UNTIL = 0.1, 0.25, 0.6
_HOPELESS = 4


class ListingPace:
    """Watches a crew that has just been asked for a listing."""

    def __init__(self, crew: Crew, may_give_up: bool) -> None:
        self._crew, self._may_give_up = crew, may_give_up
        self._limit_s, self._start_s = crew.deadline.left_s, time.monotonic()
        self._marks = [(0.0, 0)]  # seconds, and the items done by then
        self.gave_up = False

    def enough(self) -> bool:
        spent_s, done = time.monotonic() - self._start_s, self._crew.done
        if done > self._marks[-1][1]:
            self._marks.append((spent_s, done))
        share = spent_s / self._limit_s if self._limit_s else 1.0
        # One batch tells too little, unless it has taken a good part of the time.
        known = len(self._marks) > (1 if share >= _FROM else 2)
        if self._may_give_up and known and _HOPELESS_FROM <= share <= _UNTIL:
            from_s, before = self._marks[len(self._marks) // 2 - 1]
            until_s, after = self._marks[-1]
            end_s = until_s + (self._crew.asked - after) * (until_s - from_s) / (after - before)
            if end_s > self._limit_s * (_LISTING if share >= _FROM else _HOPELESS):
                self.gave_up = True
        return self.gave_up
