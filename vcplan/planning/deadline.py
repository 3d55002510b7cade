"""The time that work may take, and Ctrl-C."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress


class OutOfTimeError(Exception):
    """A deadline has passed."""


class Deadline:
    """The moment by which work must end. Long work asks for `left_s`, or calls `check`."""

    def __init__(self, limit_s: float = math.inf) -> None:
        self._until_s = time.monotonic() + limit_s
        self.interrupted = False

    @property
    def left_s(self) -> float:
        return 0.0 if self.interrupted else max(0.0, self._until_s - time.monotonic())

    def check(self) -> None:
        if not self.left_s:
            raise OutOfTimeError

    @contextmanager
    def at_most(self, limit_s: float) -> Iterator[None]:
        """For a while, it ends after this time if not before."""
        until_s = self._until_s
        self._until_s = min(until_s, time.monotonic() + limit_s)
        try:
            yield
        finally:
            self._until_s = until_s

    @contextmanager
    def stage(self, share: float = 1.0) -> Iterator[None]:
        """Work that is dropped quietly when its share of the time left is up."""
        with self.at_most(share * self.left_s if share else 0.0), suppress(OutOfTimeError):
            yield

    @contextmanager
    def ending_on_ctrl_c(self) -> Iterator[None]:
        """The first Ctrl-C uses up the time left; a second one interrupts as usual."""
        if threading.current_thread() is not threading.main_thread():
            yield
            return

        def end(*_: object) -> None:
            self.interrupted = True
            signal.signal(signal.SIGINT, before)

        before = signal.signal(signal.SIGINT, end)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, before)
