"""Spreads batches of work over the machine's cores."""

import gc
import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from functools import partial
from importlib import import_module
from multiprocessing import current_process
from typing import Any, Generic, Self, TypeVar

from vcplan.planning.deadline import Deadline, OutOfTimeError

Batch = TypeVar("Batch")
Result = TypeVar("Result")

_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1"}  # each has a core of its own, and no more

_work: Any = None
_spare: list[Any] = []


def cores() -> int:
    """Within a container's quota."""
    from loky import cpu_count

    return int(cpu_count())


@contextmanager
def one_started_ahead(module: str) -> Iterator[None]:
    """A worker imports the module while this process does. It is ended if no job has taken it."""
    if cores() > 1 and (process := _started()):
        process.submit(_import, module)
        _spare.append(process)
    try:
        yield
    finally:
        while _spare:
            _spare.pop().shutdown(kill_workers=True)


class Workers(Generic[Batch, Result]):
    """This process is one worker. Each other is a process with its own copy of `work`.

    At the deadline the others are ended, and `work` in this one should raise `OutOfTimeError`.
    If it cannot, leave it all to the others by `works_here`.
    """

    def __init__(
        self,
        work: Callable[[Batch], Result],
        count: int,
        deadline: Deadline | None = None,
        works_here: bool = True,
    ) -> None:
        self.work, self.count, self.deadline = work, count, deadline or Deadline()
        self._works_here = works_here
        self._processes: list[Any] = []

    def __enter__(self) -> Self:
        for _ in range(self.count - self._works_here):
            if process := _spare.pop() if _spare else _started():
                process.submit(_install, self.work)  # before this one gets busy
                self._processes.append(process)
        return self

    def __exit__(self, *error: object) -> None:
        while self._processes:
            # They hold nothing but caches, which are slow to free.
            self._processes.pop().shutdown(kill_workers=True)

    def map(
        self, batches: Sequence[Batch], done: Callable[[Result], None] = lambda result: None
    ) -> list[Result]:
        found = self.map_some(batches, done)
        return [found[number] for number in range(len(batches))]

    def map_some(
        self,
        batches: Sequence[Batch],
        done: Callable[[Result], None],
        rank: Callable[[Batch], int] = lambda batch: 0,
        enough: Callable[[], bool] = lambda: False,
    ) -> dict[int, Result]:
        """By number, those that were finished before the deadline or begun before `enough`.

        A worker takes neighbouring batches, which reuse its caches, in order of their rank. Then
        it helps the others.
        """
        runs = [partial(_run_in, process) for process in self._processes]
        here = self._works_here or not runs
        size, count = len(batches), here + len(runs)
        shares = (range(-(-size * k // count), -(-size * (k + 1) // count)) for k in range(count))
        queues = [deque(sorted(own, key=lambda number: rank(batches[number]))) for own in shares]
        results: dict[int, Result] = {}

        def drain(own: deque[int], run: Callable[[Batch], Result]) -> None:
            try:
                while any(queues) and self.deadline.left_s and not enough():
                    try:
                        number = (own or max(queues, key=len)).popleft()
                    except IndexError:  # another worker was quicker
                        continue
                    try:
                        results[number] = run(batches[number])
                    except BrokenExecutor:  # its process was killed, so the others take over
                        own.appendleft(number)
                        return
                    except OutOfTimeError:
                        return
                    done(results[number])
            except BaseException:
                for queue in queues:
                    queue.clear()
                raise

        with ThreadPoolExecutor(count) as threads:
            try:
                helpers = [
                    threads.submit(drain, *own) for own in zip(queues[here:], runs, strict=True)
                ]
                if here:
                    drain(queues[0], self.work)
                while wait(helpers, timeout=0.05).not_done and self.deadline.left_s:
                    pass
                if not all(helper.done() for helper in helpers):
                    self.__exit__()  # what they have in hand would come too late
                    return dict(results)
                for helper in helpers:
                    helper.result()
                drain(queues[0], self.work)
            except BaseException:
                self.__exit__()  # or the threads would wait for their batches
                raise
        return results


def _run_in(process: Executor, batch: Any) -> Any:
    return process.submit(_run, batch).result()


def _started() -> Any:
    """None in a worker of a `multiprocessing.Pool`, and in sandboxes that allow no processes."""
    if current_process().daemon:
        return None
    # Unlike the standard pool, loky needs no `if __name__ == "__main__"` in users' scripts.
    from loky import ProcessPoolExecutor

    with suppress(OSError, NotImplementedError):
        process = ProcessPoolExecutor(
            1, initializer=_set_up, initargs=(os.getpid(),), env=_ONE_THREAD
        )
        process.submit(int)  # it starts with its first task
        return process
    return None


def _import(module: str) -> None:
    import_module(module)


def _install(work: Any) -> None:
    global _work
    _work = work


def _set_up(parent_id: int) -> None:
    import signal

    gc.set_threshold(1_000_000)  # large caches and little cyclic garbage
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
