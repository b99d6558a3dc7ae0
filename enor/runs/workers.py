"""A warm pool of worker processes, shared in turns by any number of runs."""

import contextlib
import importlib
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import loky
import psutil

from enor.errors import EnorError

MAX_WORKERS = 256
_ATTEMPTS = 3
_LARGEST_BATCH = 8
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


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
    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    future: Future[Any] = field(default_factory=Future)


class Lane:
    """One run's queue of tasks, served in order."""

    def __init__(self, pool: "WorkerPool") -> None:
        self._pool = pool
        self._queue: deque[_Task] = deque()
        self.paused = self.closed = False

    @property
    def workers(self) -> int:
        return self._pool.workers

    def share_of(self, tasks: int) -> float:
        """How many workers this lane can count on with `tasks` at a time, given the other lanes."""
        with self._pool._changed:
            rivals = sum(not lane.paused and lane is not self for lane in self._pool._lanes)
        return min(tasks, self.workers / (1 + rivals))

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        task = _Task(function, arguments)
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
        batches = [
            self.submit(_apply, function, items[i : i + size]) for i in range(0, len(items), size)
        ]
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
    """Each worker has its own executor, so one that dies is replaced without troubling the rest."""

    def __init__(self, workers: int | None = None, *, niceness: int = 0) -> None:
        if workers is not None and not (isinstance(workers, int) and 1 <= workers <= MAX_WORKERS):
            raise EnorError(
                f"workers must be a whole number from 1 to {MAX_WORKERS}, not {workers!r}."
            )
        self.workers = workers or loky.cpu_count()
        self._niceness = niceness
        self._changed = threading.Condition()
        self._lanes: deque[Lane] = deque()
        self._closed = False
        self._executors = [self._new_executor() for _ in range(self.workers)]
        for slot in range(self.workers):
            threading.Thread(
                target=self._serve, args=(slot,), daemon=True, name=f"enor-slot-{slot}"
            ).start()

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
        for executor in self._executors:
            executor.shutdown(wait=True, kill_workers=True)

    def _new_executor(self) -> Any:
        executor = loky.ProcessPoolExecutor(
            1, initializer=_prepare_worker, initargs=(os.getpid(), self._niceness), env=_ONE_THREAD
        )
        executor.submit(_import_library)
        return executor

    def _serve(self, slot: int) -> None:
        while (task := self._next_task()) is not None:
            try:
                task.future.set_result(self._run(slot, task))
            except Exception as error:
                task.future.set_exception(Stopped() if self._closed else error)

    def _run(self, slot: int, task: _Task) -> Any:
        for _ in range(_ATTEMPTS):
            executor: Executor = self._executors[slot]
            try:
                return executor.submit(task.function, *task.arguments).result()
            except BrokenExecutor:
                if self._closed:
                    raise
                self._executors[slot] = self._new_executor()
        raise EnorError(
            f"A worker process died {_ATTEMPTS} times on one task; it may be short of memory."
        )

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


def _prepare_worker(parent: int, niceness: int) -> None:
    # Ctrl-C reaches the whole process group, but the parent decides what it means.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(niceness)
    threading.Thread(target=_exit_with, args=(psutil.Process(parent),), daemon=True).start()


def _exit_with(parent: psutil.Process) -> None:
    with contextlib.suppress(psutil.Error):
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    os._exit(1)


def _import_library() -> None:
    """Done at once, so that it overlaps with the parent's own imports."""
    importlib.import_module("enor.runs.warm_up")
