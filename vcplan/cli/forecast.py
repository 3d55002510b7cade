"""What to say of a job's progress, and of how long it will take."""

from bisect import bisect_left
from collections.abc import Iterator

_FIRST_S, _EVERY_S = 3.0, 5.0  # of lines on progress; later they come ever more seldom
_LEAST_S = 1.0  # from which to tell the pace
_LONG_S = 30.0


class Forecast:
    """It goes by the latter half of the time so far, since a job is slow to start."""

    def __init__(self, what: str, if_long: str, each_time: bool, start_s: float) -> None:
        self._what, self._if_long, self._each_time = what, if_long, each_time
        self._marks, self._start_s = list[tuple[float, int]](), start_s
        self._next_s, self._warned = start_s + _FIRST_S, False

    def lines(self, now_s: float, done: int, total: int) -> Iterator[str]:
        if self._marks and done < self._marks[-1][1]:  # another stage has begun
            self._marks.clear()
        self._marks.append((now_s, done))
        half = bisect_left(self._marks, ((self._marks[0][0] + now_s) / 2, 0))
        from_s, before = self._marks[max(0, half - 1)]
        if now_s < self._next_s or now_s - from_s < _LEAST_S or done == before:
            return
        from vcplan.report.words import about_how_long

        left_s = (total - done) * (now_s - from_s) / (done - before)
        self._next_s = now_s + max(_EVERY_S, (now_s - self._start_s) / 10)
        if left_s > _LONG_S and not self._warned:
            self._warned = True
            yield f"This will take {about_how_long(left_s)} more. {self._if_long}".strip()
        if self._each_time:
            left = f", {about_how_long(left_s)} left" * (left_s >= 1)
            yield f"{self._what}: {done:,} of {total:,}{left}"
