"""Workers of a Dask cluster. Tasks carry all that they need, so the workers share no disk."""

import importlib
import logging
from collections.abc import Callable
from concurrent.futures import CancelledError
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from threadpoolctl import threadpool_limits

from enor.errors import EnorError

_CONNECT_SECONDS, _WORKER_SECONDS = 3, 20


class Cluster:
    """A connection to a Dask scheduler, which itself repeats the task of a worker that dies."""

    def __init__(self, address: str, slots: int | None) -> None:
        try:
            import distributed
        except ImportError:
            raise EnorError("--scheduler needs Dask: pip install 'enor[cluster]'.") from None
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        self._address, self._lost = address, (distributed.KilledWorker,)
        try:
            if not address.strip():
                raise ValueError
            self._client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError):
            raise EnorError(
                f"No Dask scheduler answers at {address!r}. Check --scheduler, as in tcp://127.0.0.1:8786."
            ) from None
        try:
            self.slots = slots or self._threads()
            self._require_same_release()
        except EnorError:
            self.close()
            raise

    def run(self, slot: int, task: Callable[[], Any]) -> Any:
        try:
            return self._client.submit(_on_one_thread, task, pure=False).result()
        except self._lost:
            raise EnorError("Several workers died on one task; they may be short of memory.") from None
        except BaseException as error:
            if isinstance(error, CancelledError | OSError) or self._client.status != "running":
                raise EnorError(f"The Dask scheduler at {self._address} was lost.") from None
            raise

    def close(self) -> None:
        self._client.close()

    def _threads(self) -> int:
        try:
            self._client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise EnorError(
                f"The scheduler at {self._address} has no workers. Start some with `dask worker`, or "
                "give --workers N to wait for those that a job queue will start."
            ) from None
        return int(sum(self._client.nthreads().values()))

    def _require_same_release(self) -> None:
        def installed() -> str:  # a local function travels by value, so it runs without ENOR
            try:
                return version("enor")
            except PackageNotFoundError:
                return "none"

        if others := set(self._client.run(installed).values()) - {installed()}:
            raise EnorError(
                f"Every Dask worker needs ENOR {installed()}, but some have {', '.join(sorted(others))}."
            )


def _on_one_thread(task: Callable[[], Any]) -> Any:
    _limit_blas()
    return task()


@cache
def _limit_blas() -> None:
    """Keep BLAS to one thread, as on local workers: on several it rounds differently, and changes draws."""
    importlib.import_module("enor.warm_up")
    threadpool_limits(1)
