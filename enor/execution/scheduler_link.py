"""A connection to a Dask scheduler that is made again whenever it is lost, and that knows what is missing."""

import asyncio
import contextlib
import logging
from collections.abc import Awaitable, Callable
from concurrent.futures import CancelledError
from typing import Any

from enor.errors import EnorError
from enor.support.stages import Stage

_CONNECT_SECONDS, _ANSWER_SECONDS, _SECONDS_BETWEEN_LOOKS = 3, 15, 1
_log = logging.getLogger(__name__)


class SchedulerLink:
    """Dask's own client closes for good after a few seconds without its scheduler, so this makes a new one.

    Any thread may read `waiting_for`. All else belongs to one event loop.
    """

    def __init__(self, address: str) -> None:
        self._address = address
        self.waiting_for: Stage | None = None
        self._client: Any = None
        self._scheduler_id, self._threads = "", 0
        self._connected, self._has_workers = asyncio.Event(), asyncio.Event()
        self._lost = asyncio.Event()  # each client has its own
        self._watching: asyncio.Task[None] | None = None

    async def open(self) -> None:
        try:
            if not self._address.strip():
                raise ValueError
            await self._connect()
        except (OSError, ValueError, TypeError, RuntimeError):
            raise EnorError(
                f"No Dask scheduler answers at {self._address!r}. Check --scheduler, as in tcp://127.0.0.1:8786."
            ) from None
        self._watching = asyncio.create_task(self._watch())

    async def close(self) -> None:
        if self._watching is not None:
            self._watching.cancel()
        await self._disconnect()

    async def threads(self) -> int:
        """Wait for a worker, and return how many threads the workers have."""
        await self._has_workers.wait()
        return self._threads

    async def use(self, ask: Callable[[Any], Awaitable[Any]], seconds: float) -> Any:
        """Return what `ask` gets of the client, however long that takes.

        Raise `TimeoutError` if there is no client for `seconds`, and `ConnectionError` if it is lost meanwhile.
        """
        async with asyncio.timeout(seconds):
            while not self._connected.is_set():
                await self._connected.wait()
        client, lost = self._client, self._lost

        async def answer() -> Any:
            try:
                return await ask(client)
            except Exception as error:
                if client.status == "running" and not isinstance(error, CancelledError | OSError):
                    raise
                self._give_up(lost)
                raise ConnectionError from error

        asking, losing = asyncio.create_task(answer()), asyncio.create_task(lost.wait())
        try:
            await asyncio.wait([asking, losing], return_when=asyncio.FIRST_COMPLETED)
            if not asking.done() or asking.cancelled():
                raise ConnectionError
            return asking.result()
        finally:
            asking.cancel()
            losing.cancel()

    def _give_up(self, lost: asyncio.Event) -> None:
        lost.set()
        if lost is self._lost:
            self._connected.clear()
            self._has_workers.clear()

    async def _watch(self) -> None:
        while True:
            try:
                if self._lost.is_set():
                    await self._disconnect()
                    await self._connect()
                else:
                    await self._look()
            except Exception:  # Dask has many ways to say that the other side has gone
                self._give_up(self._lost)
                self._note(Stage.WAITING_FOR_SCHEDULER)
            await asyncio.sleep(_SECONDS_BETWEEN_LOOKS)

    async def _connect(self) -> None:
        from distributed import Client

        self._client = Client(
            self._address, timeout=_CONNECT_SECONDS, set_as_default=False, asynchronous=True
        )
        async with asyncio.timeout(_ANSWER_SECONDS):
            await self._client
        self._scheduler_id = ""
        await self._look()
        self._lost = asyncio.Event()
        self._connected.set()

    async def _disconnect(self) -> None:
        self._give_up(self._lost)
        if self._client is not None:
            with contextlib.suppress(Exception):
                await self._client.close(timeout=1)
            self._client = None

    async def _look(self) -> None:
        async with asyncio.timeout(_ANSWER_SECONDS):
            identity = await self._client.scheduler.identity()
        # A scheduler that was restarted between two looks answers, but knows neither us nor our tasks.
        if self._scheduler_id not in ("", identity["id"]):
            raise ConnectionError
        self._scheduler_id = identity["id"]
        working = [worker for worker in identity["workers"].values() if worker["status"] == "running"]
        self._threads = sum(worker["nthreads"] for worker in working)
        if working:
            self._has_workers.set()
        else:
            self._has_workers.clear()
        self._note(None if working else Stage.WAITING_FOR_WORKER)

    def _note(self, waiting_for: Stage | None) -> None:
        """Log each wait as it begins, since not every command has a progress bar."""
        if waiting_for is not None and waiting_for is not self.waiting_for:
            _log.warning("%s at %s. %s", waiting_for.label, self._address, waiting_for.meaning)
        self.waiting_for = waiting_for
