"""Workers, local or on a cluster, shared in turns by any number of runs."""

import contextlib
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, InvalidStateError, wait
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

from enor.errors import EnorError
from enor.execution.cluster import Cluster
from enor.execution.processes import local_workers
from enor.execution.transfer import run_remotely
from enor.support.stages import Stage

MAX_WORKERS = 256
_LARGEST_BATCH = 8
_LARGEST_SPARE_BATCH = 2  # other work may have to wait for one such task


# Applies a picklable function to each item, perhaps in other processes.
Mapper = Callable[[Callable[[Any], Any], Sequence[Any]], list[Any]]


def map_here(function: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
    return [function(item) for item in items]


class Stopped(Exception):
    """The queue was closed before its work was done."""


class Timed(NamedTuple):
    result: Any
    seconds: float


def timed(function: Callable[..., Any], *arguments: Any) -> Timed:
    began = time.perf_counter()
    return Timed(function(*arguments), time.perf_counter() - began)


@dataclass(eq=False)
class _Task:
    call: Callable[[], Any]
    future: Future[Any] = field(default_factory=Future)

    def fail(self, error: Exception) -> None:
        with contextlib.suppress(InvalidStateError):  # it has ended already, or its queue was closed
            self.future.set_exception(error)


class TaskQueue:
    """One run's queue of tasks, served in order. A spare queue is served only while there is no other."""

    def __init__(self, pool: "WorkerPool", is_brief: bool, is_spare: bool) -> None:
        self._pool, self._is_brief = pool, is_brief
        self.is_spare = is_spare
        self._waiting: deque[_Task] = deque()
        self._fillers: deque[_Task] = deque()  # served only while no other is waiting
        self._with_workers: set[_Task] = set()
        self._callbacks: dict[Future[Any], Callable[[Any], None]] = {}
        self.paused = self.closed = False
        self.submitted = 0
        self.is_local = pool.is_local

    @property
    def workers(self) -> int:
        return self._pool.workers

    @property
    def waiting_for(self) -> Stage | None:
        return self._pool.waiting_for

    def share_of(self, tasks: int) -> float:
        """Return how many workers this queue can count on with `tasks` at a time, given the other queues."""
        return min(tasks, self.workers / (1 + self.other_queues))

    @property
    def other_queues(self) -> int:
        """How many other queues take turns on the workers for long."""
        with self._pool._changed:
            return sum(not (queue.paused or queue._is_brief or queue is self) for queue in self._pool._queues)

    def __enter__(self) -> "TaskQueue":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def submit(self, function: Callable[..., Any], *arguments: Any, is_filler: bool = False) -> Future[Any]:
        task = _Task(partial(function, *arguments))
        with self._pool._changed:
            if self.closed:
                raise Stopped
            (self._fillers if is_filler else self._waiting).append(task)
            self.submitted += 1
            self._pool._changed.notify()
        return task.future

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        return self.submit(function, *arguments).result()

    def map(self, function: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
        largest = _LARGEST_SPARE_BATCH if self.is_spare else _LARGEST_BATCH
        rounds = -(-len(items) // (self.workers * largest))
        size = -(-len(items) // (self.workers * rounds))
        batches = [self.submit(map_here, function, items[i : i + size]) for i in range(0, len(items), size)]
        return [result for batch in batches for result in batch.result()]

    def start(
        self,
        function: Callable[..., Any],
        *arguments: Any,
        then: Callable[[Any], None],
        is_filler: bool = False,
    ) -> None:
        """Submit a task without waiting for it. `collect` later passes its result to `then`.

        A filler takes a worker only while the queue has nothing else for it.
        """
        self._callbacks[self.submit(function, *arguments, is_filler=is_filler)] = then

    def collect(self) -> None:
        """Wait until at least one started task has ended, and pass on the results, in this thread."""
        for future in wait(self._callbacks, return_when=FIRST_COMPLETED).done:
            self._callbacks.pop(future)(future.result())

    def collect_all(self) -> Iterator[None]:
        """Collect every started task, and yield before each wait."""
        while self._callbacks:
            yield
            self.collect()

    @property
    def uncollected(self) -> int:
        return len(self._callbacks)

    def set_paused(self, paused: bool) -> None:
        with self._pool._changed:
            self.paused = paused
            self._pool._changed.notify_all()

    def set_spare(self, is_spare: bool) -> None:
        with self._pool._changed:
            self.is_spare = is_spare
            self._pool._changed.notify_all()

    def close(self) -> None:
        """Make all tasks fail with `Stopped`: also those with a worker, which may never answer."""
        with self._pool._changed:
            if self.closed:
                return
            self.closed = True
            self._pool._queues.remove(self)
            self._pool._changed.notify_all()  # spare queues may now be served
            unfinished = [*self._waiting, *self._fillers, *self._with_workers]
            self._waiting.clear()
            self._fillers.clear()
        for task in unfinished:
            task.fail(Stopped())


class WorkerPool:
    """Hands each free worker a task from the queue whose turn is longest ago."""

    def __init__(
        self, workers: int | None = None, scheduler: str | None = None, *, niceness: int = 0
    ) -> None:
        if workers is not None and not (isinstance(workers, int) and 1 <= workers <= MAX_WORKERS):
            raise EnorError(f"workers must be a whole number from 1 to {MAX_WORKERS}, not {workers!r}.")
        self._backend = local_workers(workers, niceness) if scheduler is None else Cluster(scheduler, workers)
        self.workers, self.is_local = self._backend.slots, scheduler is None
        self._changed = threading.Condition()
        self._queues: deque[TaskQueue] = deque()
        self._closed = False
        for slot in range(self.workers):
            threading.Thread(target=self._serve, args=(slot,), daemon=True, name=f"enor-slot-{slot}").start()

    def __enter__(self) -> "WorkerPool":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def waiting_for(self) -> Stage | None:
        """What a cluster lacks, if no task can be done now."""
        return self._backend.waiting_for

    def queue(self, is_brief: bool = False, is_spare: bool = False) -> TaskQueue:
        with self._changed:
            self._queues.appendleft(queue := TaskQueue(self, is_brief, is_spare))
        return queue

    def close(self) -> None:
        with self._changed:
            self._closed = True
            queues = list(self._queues)
            self._changed.notify_all()
        for queue in queues:
            queue.close()
        self._backend.close()

    def _serve(self, slot: int) -> None:
        while (turn := self._next_turn()) is not None:
            queue, task = turn
            try:
                task.future.set_result(run_remotely(partial(self._backend.run, slot), task.call))
            except Exception as error:
                task.fail(error)
            with self._changed:
                queue._with_workers.remove(task)

    def _next_turn(self) -> tuple[TaskQueue, _Task] | None:
        with self._changed:
            while not self._closed:
                going = [queue for queue in self._queues if not queue.paused]
                for queue in [queue for queue in going if not queue.is_spare] or going:
                    if tasks := queue._waiting or queue._fillers:
                        self._queues.remove(queue)
                        self._queues.append(queue)
                        queue._with_workers.add(task := tasks.popleft())
                        return queue, task
                self._changed.wait()
        return None
