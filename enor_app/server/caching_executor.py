"""Slow results that many visitors may want at once, computed once."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

_REMEMBERED = 12


class CachingExecutor(ThreadPoolExecutor):
    """Threads that remember recent results. They mostly wait for workers, so nothing quick belongs here."""

    def __init__(self) -> None:
        super().__init__(4, thread_name_prefix="enor-shared")
        self._recent: OrderedDict[Hashable, Future[Any]] = OrderedDict()
        self._guard = threading.Lock()

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **options: Any) -> Future[Any]:
        key = function, arguments, tuple(options.items())
        with self._guard:
            future = self._recent.pop(key, None)
            if future is None or (future.done() and future.exception()):
                future = super().submit(function, *arguments, **options)
            self._recent[key] = future
            if len(self._recent) > _REMEMBERED:
                self._recent.popitem(last=False)
        return future
