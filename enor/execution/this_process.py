"""Threads of this process as workers, where it may have no children, as inside `multiprocessing.Pool`."""

import importlib
import pickle
import threading
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

import cloudpickle
from threadpoolctl import threadpool_limits

_guard = threading.Lock()
_open: set["ThisProcess"] = set()
_blas_limit = ExitStack()


def one_blas_thread() -> threadpool_limits:
    """As on worker processes: on several threads BLAS rounds differently, and so changes the draws."""
    importlib.import_module("scipy.linalg")  # it has a BLAS of its own, which must be loaded to be limited
    return threadpool_limits(1)


class ThisProcess:
    """The program gets its own number of BLAS threads back when the last of these is closed."""

    waiting_for = None

    def __init__(self, slots: int) -> None:
        self.slots = slots
        with _guard:
            if not _open:
                _blas_limit.enter_context(one_blas_thread())
            _open.add(self)

    def run(self, slot: int, task: Callable[[], Any]) -> Any:
        return pickle.loads(cloudpickle.dumps(task()))  # a copy, since the result may also be in the cache

    def close(self) -> None:
        with _guard:
            _open.discard(self)
            if not _open:
                _blas_limit.close()
