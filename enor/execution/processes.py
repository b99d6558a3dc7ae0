"""Warm worker processes on this machine."""

import contextlib
import gc
import importlib
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor
from typing import Any

import loky
import psutil

from enor.errors import EnorError

_ATTEMPTS = 3
_LIBRARY = "enor.prediction.worker_start"
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
# loky would take a worker's cache, which has its own bound, for a leak, and restart the worker.
_ENVIRONMENT = _ONE_THREAD | {"LOKY_MAX_MEMORY_LEAK_SIZE": "1e15"}


_start_method: str | None = None  # loky's own, which unlike Python's never runs the user's script again


def share_imports() -> None:
    """Have workers copied from one process that has done the imports. Only for a program of our own."""
    global _start_method
    if sys.platform == "linux":  # macOS's libraries do not survive a fork, and Windows has none
        from multiprocessing import forkserver

        os.environ.update(_ENVIRONMENT)
        multiprocessing.set_forkserver_preload([_LIBRARY])
        forkserver.ensure_running()
        _start_method = "forkserver"


class Processes:
    """Local workers. Each has its own executor, so one that dies is replaced without troubling the rest."""

    def __init__(self, slots: int | None, niceness: int) -> None:
        self.slots = slots or loky.cpu_count()
        self._niceness, self._closed = niceness, False
        self._executors = [self._new_executor() for _ in range(self.slots)]
        if _start_method is None:
            for executor in self._executors:
                executor.submit(_import_library)

    def run(self, slot: int, task: Callable[[], Any]) -> Any:
        for _ in range(_ATTEMPTS):
            try:
                return self._executors[slot].submit(task).result()
            except BrokenExecutor:
                if self._closed:
                    raise
                self._executors[slot] = self._new_executor()
        raise EnorError(f"A worker process died {_ATTEMPTS} times on one task; it may be short of memory.")

    def close(self) -> None:
        self._closed = True
        for executor in self._executors:
            executor.shutdown(wait=True, kill_workers=True)

    def _new_executor(self) -> Any:
        return loky.ProcessPoolExecutor(
            1,
            context=multiprocessing.get_context(_start_method) if _start_method else None,
            initializer=_prepare_worker,
            initargs=(os.getpid(), self._niceness),
            env=_ENVIRONMENT,
        )


def _prepare_worker(parent: int, niceness: int) -> None:
    # Ctrl-C reaches the whole process group, but the parent decides what it means.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(50_000)  # for faster imports
    if hasattr(os, "nice"):
        os.nice(niceness)
    threading.Thread(target=_exit_with, args=(parent,), daemon=True).start()


def _exit_with(parent_id: int) -> None:
    with contextlib.suppress(psutil.Error):
        parent = psutil.Process(parent_id)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    os._exit(1)


def _import_library() -> None:
    """Import what tasks need at once, so that it overlaps with the parent's own imports."""
    importlib.import_module(_LIBRARY)
