"""Spreads batches of work over the machine's cores."""

import gc
import os
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from typing import Any, TypeVar

Batch = TypeVar("Batch")
Result = TypeVar("Result")

_worker: Any = None


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_lanes(
    work: Callable[[Batch], Result],
    batches: Sequence[Batch],
    lanes: int,
    done: Callable[[Result], None],
) -> list[Result]:
    """This process is one lane; each other lane is a process with its own copy of `work`.

    A lane takes neighbouring batches, which reuse what it has cached, then helps the others.
    """
    count = len(batches)
    queues = [deque(range(count * k // lanes, count * (k + 1) // lanes)) for k in range(lanes)]
    results: dict[int, Result] = {}

    def drain(own: deque[int], run: Callable[[Batch], Result]) -> None:
        try:
            while any(queues):
                try:
                    number = own.popleft() if own else max(queues, key=len).pop()
                except IndexError:  # another lane was quicker
                    continue
                try:
                    results[number] = run(batches[number])
                except BrokenExecutor:  # its process was killed, so the other lanes take over
                    own.append(number)
                    return
                done(results[number])
        except BaseException:
            for queue in queues:
                queue.clear()
            raise

    if lanes == 1:
        drain(queues[0], work)
        return [results[number] for number in range(count)]

    # Unlike the standard pool, loky needs no `if __name__ == "__main__"` in users' scripts.
    from loky import ProcessPoolExecutor

    pools = [ProcessPoolExecutor(1, initializer=_install, initargs=(work,)) for _ in queues[1:]]
    with ThreadPoolExecutor(len(pools)) as threads:
        try:
            for pool in pools:
                pool.submit(int)  # starts the process before this one gets busy
            helpers = [
                threads.submit(drain, queue, lambda b, pool=pool: pool.submit(_run, b).result())  # type: ignore[misc]
                for queue, pool in zip(queues[1:], pools, strict=True)
            ]
            drain(queues[0], work)
            for helper in helpers:
                helper.result()
            drain(queues[0], work)
        finally:
            for pool in pools:
                pool.shutdown(
                    kill_workers=True
                )  # they hold nothing but caches, which are slow to free
    return [results[number] for number in range(count)]


def _install(work: Any) -> None:
    import signal

    global _worker
    _worker = work
    gc.set_threshold(200_000)  # large caches and little cyclic garbage
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent handles Ctrl-C, and ends this one


def _run(batch: Any) -> Any:
    return _worker(batch)
