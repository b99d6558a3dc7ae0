"""Slow results that visitors wait for. Each is computed once, and only while somebody wants it."""

import logging
import threading
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

from cachetools import LRUCache

from enor.errors import EnorError
from enor.execution import Stopped, TaskQueue, WorkerPool

Listener = Callable[[], None]  # is called, from any thread, when there is news
Work = tuple[Callable[..., Any], *tuple[Hashable, ...]]  # a function and its arguments

_KEPT = 200  # results; a preview takes about half a megabyte
_THREADS = 200  # they mostly wait for the workers, so a whole class may have a few each
_log = logging.getLogger(__name__)


@dataclass(eq=False)
class Computation:
    value: Any = None  # the best so far
    problem: str = ""
    is_done: bool = False
    listeners: dict[Listener, bool] = field(default_factory=dict)  # each with whether it can wait
    tasks: TaskQueue | None = None


class SharedWork:
    """The function of a `Work` takes a `Mapper` last, and returns its result or yields ever better ones."""

    def __init__(self, pool: WorkerPool) -> None:
        self._pool = pool
        self._wanted: dict[Work, Computation] = {}
        self._kept: LRUCache[Work, Computation] = LRUCache(_KEPT)
        self._guard = threading.Lock()
        self._threads = ThreadPoolExecutor(_THREADS, thread_name_prefix="enor-shared")

    def want(
        self, work: Work, listener: Listener, *, is_spare: bool = False, keep: bool = False
    ) -> Computation:
        """Start the work, or join it. Spare work gets the workers only when they are idle.

        With `keep`, the result stays for later visitors once its listeners have gone.
        """
        with self._guard:
            computation = self._known(work)
            if computation is None:
                tasks = self._pool.queue(is_brief=True, is_spare=is_spare)
                computation = Computation(tasks=tasks)
                self._threads.submit(self._compute, work, computation, tasks, keep)
            self._wanted[work] = computation
            computation.listeners[listener] = is_spare
            _rank(computation)
        return computation

    def is_done(self, work: Work) -> bool:
        with self._guard:
            computation = self._known(work)
        return computation is not None and computation.is_done

    def release(self, work: Work, listener: Listener) -> None:
        """Stop listening. Work that nobody wants any longer is cancelled."""
        with self._guard:
            computation = self._wanted[work]
            del computation.listeners[listener]
            if computation.listeners:
                _rank(computation)
                return
            del self._wanted[work]
            if computation.tasks is not None:
                computation.tasks.close()

    def _known(self, work: Work) -> Computation | None:
        return self._kept.get(work) or self._wanted.get(work)

    def _compute(self, work: Work, computation: Computation, tasks: TaskQueue, keep: bool) -> None:
        function, *arguments = work
        try:
            with tasks:
                result = function(*arguments, tasks.map)
                for value in result if isinstance(result, Iterator) else [result]:
                    computation.value = value
                    self._tell(computation)
        except Stopped:
            return
        except Exception as error:
            computation.value = None
            computation.problem = sentence_for(error)
        with self._guard:
            computation.is_done = True
            computation.tasks = None
            if keep and not computation.problem and self._wanted.get(work, computation) is computation:
                self._kept[work] = computation
        self._tell(computation)

    def _tell(self, computation: Computation) -> None:
        with self._guard:
            listeners = list(computation.listeners)
        for listener in listeners:
            listener()


def _rank(computation: Computation) -> None:
    if computation.tasks is not None:
        computation.tasks.set_spare(all(computation.listeners.values()))


def sentence_for(error: Exception) -> str:
    if isinstance(error, EnorError):
        return str(error)
    _log.error("The page met an unexpected error", exc_info=error)
    return f"Something unexpected went wrong ({type(error).__name__}); the server's log has the details."
