"""Workers, local or on a cluster, shared in turns by any number of runs."""

import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

from enor.errors import EnorError
from enor.runs.cluster import Cluster
from enor.runs.processes import Processes

MAX_WORKERS = 256
_LARGEST_BATCH = 8


class Stopped(Exception):
    """The lane was closed before its work was done."""


class Timed(NamedTuple):
    result: Any
    seconds: float


def timed(function: Callable[..., Any], *arguments: Any) -> Timed:
    began = time.perf_counter()
    return Timed(function(*arguments), time.perf_counter() - began)


@dataclass
class _Task:
    call: Callable[[], Any]
    future: Future[Any] = field(default_factory=Future)


class Lane:
    """One run's queue of tasks, served in order."""

    def __init__(self, pool: "WorkerPool") -> None:
        self._pool = pool
        self._queue: deque[_Task] = deque()
        self.paused = self.closed = False
        self.is_local = pool.is_local

    @property
    def workers(self) -> int:
        return self._pool.workers

    def share_of(self, tasks: int) -> float:
        """How many workers this lane can count on with `tasks` at a time, given the other lanes."""
        return min(tasks, self.workers / (1 + self.rivals))

    @property
    def rivals(self) -> int:
        """How many other lanes take turns on the workers."""
        with self._pool._changed:
            return sum(not lane.paused and lane is not self for lane in self._pool._lanes)

    def __enter__(self) -> "Lane":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        task = _Task(partial(function, *arguments))
        with self._pool._changed:
            if self.closed:
                raise Stopped
            self._queue.append(task)
            self._pool._changed.notify()
        return task.future

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        return self.submit(function, *arguments).result()

    def map(self, function: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
        rounds = -(-len(items) // (self.workers * _LARGEST_BATCH))
        size = -(-len(items) // (self.workers * rounds))
        batches = [self.submit(_apply, function, items[i : i + size]) for i in range(0, len(items), size)]
        return [result for batch in batches for result in batch.result()]

    def set_paused(self, paused: bool) -> None:
        with self._pool._changed:
            self.paused = paused
            self._pool._changed.notify_all()

    def close(self) -> None:
        """Waiting tasks fail with `Stopped`; those already with a worker end normally."""
        with self._pool._changed:
            if self.closed:
                return
            self.closed = True
            self._pool._lanes.remove(self)
        while self._queue:
            self._queue.popleft().future.set_exception(Stopped())


class WorkerPool:
    """Hands each free worker a task from the lane whose turn is longest ago."""

    def __init__(
        self, workers: int | None = None, scheduler: str | None = None, *, niceness: int = 0
    ) -> None:
        if workers is not None and not (isinstance(workers, int) and 1 <= workers <= MAX_WORKERS):
            raise EnorError(f"workers must be a whole number from 1 to {MAX_WORKERS}, not {workers!r}.")
        self._backend = Processes(workers, niceness) if scheduler is None else Cluster(scheduler, workers)
        self.workers, self.is_local = self._backend.slots, scheduler is None
        self._changed = threading.Condition()
        self._lanes: deque[Lane] = deque()
        self._closed = False
        for slot in range(self.workers):
            threading.Thread(target=self._serve, args=(slot,), daemon=True, name=f"enor-slot-{slot}").start()

    def __enter__(self) -> "WorkerPool":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def lane(self) -> Lane:
        with self._changed:
            self._lanes.appendleft(lane := Lane(self))
        return lane

    def close(self) -> None:
        with self._changed:
            self._closed = True
            lanes = list(self._lanes)
            self._changed.notify_all()
        for lane in lanes:
            lane.close()
        self._backend.close()

    def _serve(self, slot: int) -> None:
        while (task := self._next_task()) is not None:
            try:
                task.future.set_result(self._backend.run(slot, task.call))
            except Exception as error:
                task.future.set_exception(Stopped() if self._closed else error)

    def _next_task(self) -> _Task | None:
        with self._changed:
            while not self._closed:
                for lane in self._lanes:
                    if lane._queue and not lane.paused:
                        self._lanes.remove(lane)
                        self._lanes.append(lane)
                        return lane._queue.popleft()
                self._changed.wait()
        return None


def _apply(function: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
    return [function(item) for item in items]
