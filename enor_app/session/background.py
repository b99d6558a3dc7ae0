"""Slow work for one visitor, done off the event loop and collected by the page's own callback."""

import logging
from collections.abc import Callable, Hashable
from concurrent.futures import Executor, Future
from typing import Any, Generic, TypeVar

from enor.errors import EnorError

T = TypeVar("T")
_log = logging.getLogger(__name__)


class LatestResult(Generic[T]):
    """The result for the latest arguments. While a slider is dragged, those in between are skipped."""

    def __init__(self, threads: Executor, function: Callable[..., T]) -> None:
        self._threads, self._function = threads, function
        self._asked: tuple[Hashable, ...] | None = None
        self._future: Future[T] | None = None
        self.value: T | None = None
        self.problem = ""

    @property
    def busy(self) -> bool:
        return self._future is not None

    def poll(self, *arguments: Any) -> T | None:
        """Return the newest result so far, which may be for earlier arguments."""
        if self._future is not None and self._future.done():
            self._collect(self._future)
        if self._future is None and arguments != self._asked:
            self._asked, self._future = arguments, self._threads.submit(self._function, *arguments)
        return self.value

    def _collect(self, future: Future[T]) -> None:
        self._future = None
        try:
            self.value, self.problem = future.result(), ""
        except Exception as error:
            self.value, self.problem = None, sentence_for(error)


def sentence_for(error: Exception) -> str:
    if isinstance(error, EnorError):
        return str(error)
    _log.error("The page met an unexpected error", exc_info=error)
    return f"Something unexpected went wrong ({type(error).__name__}); the server's log has the details."
