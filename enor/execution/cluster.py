"""Workers of a Dask cluster. Tasks carry all that they need, so the workers share no disk."""

import logging
import pickle
from collections.abc import Callable
from concurrent.futures import CancelledError
from typing import Any

import cloudpickle

from enor.errors import EnorError
from enor.execution.remote import release

_CONNECT_SECONDS, _WORKER_SECONDS = 3, 20
# Sent as text: a pickled function would crash a worker that has another Python, or no ENOR.
_ASK = "__import__('importlib').import_module('enor.execution.remote').answer(wanted, task)"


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
        """Every task checks the release, since workers may join at any time."""
        names = {"wanted": release(), "task": cloudpickle.dumps(task)}
        try:
            answer = self._client.submit(eval, _ASK, names, pure=False).result()
        except self._lost:
            raise EnorError("Several workers died on one task; they may be short of memory.") from None
        except BaseException as error:  # never the task's own, which comes within the answer
            if isinstance(error, CancelledError | OSError) or self._client.status != "running":
                raise EnorError(f"The Dask scheduler at {self._address} was lost.") from None
            if isinstance(error, ImportError | SyntaxError):
                raise _refusal(f"cannot load it ({error})") from None
            raise
        result, own_error = _outcome_of(*answer)
        if own_error is not None:
            raise own_error
        return result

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
        for outcome in self._client.run(
            eval, _ASK, {"wanted": release(), "task": None}, on_error="return"
        ).values():
            if isinstance(outcome, Exception):
                raise _refusal(f"cannot load it ({outcome})")
            _outcome_of(*outcome)


def _outcome_of(found: str, outcome: bytes | None) -> Any:
    if found != release():
        raise _refusal(f"has {found}")
    return outcome and pickle.loads(outcome)


def _refusal(what: str) -> EnorError:
    return EnorError(f"Every Dask worker needs {release()}, but one {what}.")
