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


def on_cluster(
    address: str,
    work: Callable[[Batch], Result],
    batches: Sequence[Batch],
    done: Callable[[Result], None],
    lost: Callable[[Batch, BaseException], Result],
) -> None:
    """Dask reruns what a dead worker had in hand. `lost` answers for a batch that it gives up."""
    with _connected(address) as client:
        from distributed import KilledWorker, wait

        waiting = dict(zip(client.map(work, batches, pure=False), batches, strict=True))
        for_a_worker = Deadline(_NO_WORKERS_S)
        while waiting:
            with suppress(TimeoutError):
                wait(list(waiting), timeout=1, return_when="FIRST_COMPLETED")
            for future in [future for future in waiting if future.done()]:
                batch = waiting.pop(future)
                try:
                    result = future.result()
                except KilledWorker as error:
                    result = lost(batch, error)
                done(result)
            if client.nthreads():
                for_a_worker = Deadline(_NO_WORKERS_S)
            elif not for_a_worker.left_s:
                raise TimeoutError(f"no worker for {_NO_WORKERS_S} s")


@contextmanager
def _connected(address: str) -> Iterator[Any]:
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
            yield client
    except (OSError, CancelledError) as error:
        raise InputError(
            f"the cluster at {address} stopped working: {error}.",
            "Check its scheduler and workers, and run again; saved cases are not repeated.",
            "cluster",
        ) from None
    finally:
        client.close()
