"""Batches of work on a Dask cluster that the user runs."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib.metadata import version
from typing import Any, TypeVar

from vcplan.model.errors import InputError
from vcplan.planning.deadline import Deadline

Batch = TypeVar("Batch")
Result = TypeVar("Result")

_CONNECT_S = 10
_NO_WORKERS_S = 60


class Cluster:
    """A connection to its scheduler."""

    def __init__(self, client: Any) -> None:
        self._client = client

    def map_some(
        self,
        work: Callable[[Batch], Result],
        batches: Sequence[Batch],
        done: Callable[[Result], None],
        lost: Callable[[Batch, BaseException], Result],
        enough: Callable[[], bool],
    ) -> dict[int, Result]:
        """By number, those finished before `enough`.

        Dask reruns what a dead worker had in hand. `lost` answers for a batch that it gives up.
        """
        from distributed import KilledWorker, wait

        client, results, for_a_worker = self._client, dict[int, Result](), Deadline(_NO_WORKERS_S)
        futures = (
            client.submit(work, own, pure=False, priority=-k) for k, own in enumerate(batches)
        )
        waiting = {future: number for number, future in enumerate(futures)}
        while waiting and not enough():
            with suppress(TimeoutError):
                wait(list(waiting), timeout=0.5, return_when="FIRST_COMPLETED")
            for future in [future for future in waiting if future.done()]:
                number = waiting.pop(future)
                try:
                    results[number] = future.result()
                except KilledWorker as error:
                    results[number] = lost(batches[number], error)
                done(results[number])
            if client.nthreads():
                for_a_worker = Deadline(_NO_WORKERS_S)
            elif not for_a_worker.left_s:
                raise TimeoutError(f"no worker for {_NO_WORKERS_S} s")
        client.cancel(list(waiting))
        return results


@contextmanager
def connected(address: str, afterwards: str = "") -> Iterator[Cluster]:
    """`afterwards` is what to add to the advice to run again, should the cluster fail."""
    from concurrent.futures import CancelledError

    from distributed import Client

    try:
        client = Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler at {address!r}: {error}.",
            "Give the address that `dask scheduler` prints, as in tcp://HOST:8786.",
            "cluster",
        ) from None
    except TypeError:  # it does not know the words of this client's greeting
        cause = f"the scheduler at {address} runs another version of Dask."
        remedy = f"Install distributed {version('distributed')} there."
        raise InputError(cause, remedy, "cluster") from None
    try:
        own = version("vcplan")
        try:
            client.run_on_scheduler(version, "vcplan")  # it unpacks the work to hand it out
        except ImportError:
            cause = f"the scheduler at {address} does not have vcplan."
            raise InputError(cause, f"Install vcplan {own} there too.", "cluster") from None
        client.wait_for_workers(1, timeout=_NO_WORKERS_S)
        for worker, theirs in client.run(version, "vcplan", on_error="return").items():
            if theirs != own:
                raise InputError(
                    f"worker {worker} does not have vcplan {own}, so its results could differ.",
                    "Install that version on every worker.",
                    "cluster",
                )
        with client.as_current():
            yield Cluster(client)
    except (OSError, CancelledError) as error:
        raise InputError(
            f"the cluster at {address} stopped working: {error}.",
            f"Check its scheduler and workers, and run again{afterwards}.",
            "cluster",
        ) from None
    finally:
        client.close()
