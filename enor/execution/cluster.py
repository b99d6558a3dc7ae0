"""Workers of a Dask cluster. Tasks carry all that they need, so the workers share no disk."""

import asyncio
import contextlib
import logging
import pickle
import threading
from collections.abc import Callable, Coroutine
from concurrent.futures import CancelledError
from typing import Any

import cloudpickle

from enor.errors import EnorError
from enor.execution.remote import release
from enor.execution.scheduler_link import SchedulerLink
from enor.support.stages import Stage

_WORKER_SECONDS, _RESTART_SECONDS = 20, 30
_ATTEMPTS = 3
# Sent as text: a pickled function would crash a worker that has another Python, or no ENOR.
_ASK = "__import__('importlib').import_module('enor.execution.remote').answer(wanted, task)"


class Cluster:
    """The scheduler itself repeats the task of a worker that dies. We repeat those of a scheduler that restarts.

    All calls to Dask are made in one event loop of our own, where any wait can be cancelled.
    """

    def __init__(self, address: str, slots: int | None) -> None:
        try:
            import distributed
        except ImportError:
            raise EnorError("--scheduler needs Dask: pip install 'enor[cluster]'.") from None
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        self._address, self._killed_worker = address, distributed.KilledWorker
        self._link = SchedulerLink(address)
        self._loop, self._closed, self._guard = asyncio.new_event_loop(), asyncio.Event(), threading.Lock()
        self._is_open = True
        self._thread = threading.Thread(target=self._run_loop, daemon=True, name="enor-cluster")
        self._thread.start()
        try:
            self.slots: int = self._call(self._start(slots))
        except BaseException:
            self.close()
            raise

    @property
    def waiting_for(self) -> Stage | None:
        return self._link.waiting_for

    def run(self, slot: int, task: Callable[[], Any]) -> Any:
        """Every task checks the release, since workers may join at any time."""
        answer = self._call(self._ask({"wanted": release(), "task": cloudpickle.dumps(task)}))
        result, own_error = _outcome_of(*answer)
        if own_error is not None:
            raise own_error
        return result

    def close(self) -> None:
        with self._guard:
            if self._is_open:
                self._is_open = False
                self._loop.call_soon_threadsafe(self._closed.set)
        self._thread.join()

    def _run_loop(self) -> None:
        with asyncio.Runner(loop_factory=lambda: self._loop) as runner:  # at its end it cancels what is left
            runner.run(self._closed.wait())
            runner.run(self._link.close())

    def _call(self, work: Coroutine[Any, Any, Any]) -> Any:
        with self._guard:
            if not self._is_open:
                work.close()
                raise CancelledError
            future = asyncio.run_coroutine_threadsafe(work, self._loop)
        return future.result()

    async def _start(self, slots: int | None) -> int:
        await self._link.open()
        try:
            if slots is None:
                slots = await asyncio.wait_for(self._link.threads(), _WORKER_SECONDS)
        except TimeoutError:
            raise EnorError(
                f"The scheduler at {self._address} has no workers. Start some with `dask worker`, or "
                "give --workers N to wait for those that a job queue will start."
            ) from None
        await self._require_same_release()
        return slots

    async def _require_same_release(self) -> None:
        """Refuse early. A worker that does not answer now is checked by its first task."""
        names = {"wanted": release(), "task": None}
        with contextlib.suppress(OSError):
            async with asyncio.timeout(_WORKER_SECONDS):
                outcomes = await self._link.use(
                    lambda client: client.run(eval, _ASK, names, on_error="return"), _WORKER_SECONDS
                )
            for outcome in outcomes.values():
                if not isinstance(outcome, Exception):
                    _outcome_of(*outcome)
                elif not isinstance(outcome, OSError):
                    raise _refusal(f"cannot load it ({outcome})")

    async def _ask(self, names: dict[str, Any]) -> Any:
        for _ in range(_ATTEMPTS):
            try:
                return await self._link.use(
                    lambda client: client.submit(eval, _ASK, names, pure=False), _RESTART_SECONDS
                )
            except ConnectionError:
                continue
            except TimeoutError:
                raise EnorError(
                    f"The Dask scheduler at {self._address} was lost, and was not back within {_RESTART_SECONDS} s."
                ) from None
            except self._killed_worker:
                raise EnorError("Several workers died on one task; they may be short of memory.") from None
            except (ImportError, SyntaxError) as error:  # never the task's own, which comes within the answer
                raise _refusal(f"cannot load it ({error})") from None
        raise EnorError(f"The Dask scheduler at {self._address} was lost {_ATTEMPTS} times on one task.")


def _outcome_of(found: str, outcome: bytes | None) -> Any:
    if found != release():
        raise _refusal(f"has {found}")
    return outcome and pickle.loads(outcome)


def _refusal(what: str) -> EnorError:
    return EnorError(f"Every Dask worker needs {release()}, but one {what}.")
