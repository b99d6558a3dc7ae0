"""`compiled`: numba's `njit`, with a cache that processes may share, or none if there is no place for one."""

import contextlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from filelock import FileLock
from numba.core.caching import FunctionCache


class _SharedCache(FunctionCache):
    """numba numbers a function's files without a lock, so two processes can leave one's code under the other's key.

    A cache that cannot be read or written only costs time.
    """

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()  # slow the first time, and so done outside the lock
        with contextlib.suppress(OSError), self._lock():
            return super().load_overload(sig, target_context)

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(OSError), self._lock():
            super().save_overload(sig, data)

    def _lock(self) -> FileLock:
        return FileLock(Path(self.cache_path) / "compiling.lock", timeout=20, mode=0o666)


def compiled(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    def compile_(function: Callable[..., Any]) -> Any:
        dispatcher: Any = numba.njit(nogil=True, **options)(function)
        with contextlib.suppress(RuntimeError):  # numba found no folder that it may write
            dispatcher._cache = _SharedCache(function)
        return dispatcher

    return compile_
