"""Spreads batches of work over the machine's cores."""

import gc
import os
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, Executor, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from multiprocessing import current_process
from typing import Any, Generic, Self, TypeVar

Batch = TypeVar("Batch")
Result = TypeVar("Result")

_work: Any = None


def cores() -> int:
    """Within a container's quota."""
    from loky import cpu_count

    return int(cpu_count())


class Workers(Generic[Batch, Result]):
    """This process is one worker. Each other is a process with its own copy of `work`."""

    def __init__(self, work: Callable[[Batch], Result], count: int) -> None:
        self.work, self.count = work, count
        self._processes: list[Any] = []

    def __enter__(self) -> Self:
        # A worker of a `multiprocessing.Pool` may have no children, so it does all itself.
        if self.count > 1 and not current_process().daemon:
            # Unlike the standard pool, loky needs no `if __name__ == "__main__"` in users' scripts.
            from loky import ProcessPoolExecutor

            with suppress(OSError, NotImplementedError):  # nor can some sandboxes start any
                for _ in range(self.count - 1):
                    given = (self.work, os.getpid())
                    process = ProcessPoolExecutor(1, initializer=_install, initargs=given)
                    process.submit(int)  # starts it before this one gets busy
                    self._processes.append(process)
        return self

    def __exit__(self, *error: object) -> None:
        while self._processes:
            # They hold nothing but caches, which are slow to free.
            self._processes.pop().shutdown(kill_workers=True)

    def map(
        self, batches: Sequence[Batch], done: Callable[[Result], None] = lambda result: None
    ) -> list[Result]:
        """A worker takes neighbouring batches, which reuse its caches, then helps the others."""
        size, count = len(batches), 1 + len(self._processes)
        queues = [
            deque(range(-(-size * k // count), -(-size * (k + 1) // count))) for k in range(count)
        ]
        results: dict[int, Result] = {}

        def drain(own: deque[int], run: Callable[[Batch], Result]) -> None:
            try:
                while any(queues):
                    try:
                        number = own.popleft() if own else max(queues, key=len).pop()
                    except IndexError:  # another worker was quicker
                        continue
                    try:
                        results[number] = run(batches[number])
                    except BrokenExecutor:  # its process was killed, so the others take over
                        own.append(number)
                        return
                    done(results[number])
            except BaseException:
                for queue in queues:
                    queue.clear()
                raise

        with ThreadPoolExecutor(count) as threads:
            try:
                helpers = [
                    threads.submit(drain, queue, partial(_run_in, process))
                    for queue, process in zip(queues[1:], self._processes, strict=True)
                ]
                drain(queues[0], self.work)
                for helper in helpers:
                    helper.result()
                drain(queues[0], self.work)
            except BaseException:
                self.__exit__()  # or the threads would wait for their batches
                raise
        return [results[number] for number in range(size)]


def _run_in(process: Executor, batch: Any) -> Any:
    return process.submit(_run, batch).result()


def _install(work: Any, parent_id: int) -> None:
    import signal

    global _work
    _work = work
    gc.set_threshold(200_000)  # large caches and little cyclic garbage
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent handles Ctrl-C, and ends this one
    threading.Thread(target=_end_with, args=(parent_id,), daemon=True).start()


def _end_with(parent_id: int) -> None:
    """A parent that is killed cannot end its workers."""
    import psutil

    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(parent_id)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    os._exit(0)


def _run(batch: Any) -> Any:
    return _work(batch)
