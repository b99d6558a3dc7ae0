"""Warm worker processes on this machine."""

import contextlib
import gc
import importlib
import logging
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Future
from multiprocessing import resource_tracker
from typing import Any

import loky
import psutil

from enor.errors import EnorError
from enor.execution.this_process import ThisProcess

_ATTEMPTS = 3
# File descriptors: those that each worker holds, and those left for starting one, for imports and for a run's files.
_FILES_PER_WORKER, _SPARE_FILES = 8, 24
_LIBRARY = "enor.prediction.worker_start"
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
# loky would take a worker's cache, which has its own bound, for a leak, and restart the worker.
_ENVIRONMENT = _ONE_THREAD | {"LOKY_MAX_MEMORY_LEAK_SIZE": "1e15"}

_log = logging.getLogger(__name__)
_start_method: str | None = None  # loky's own, which unlike Python's never runs the user's script again


def share_imports() -> None:
    """Have workers copied from one process that has done the imports. Only for a program of our own."""
    global _start_method
    if sys.platform == "linux":  # macOS's libraries do not survive a fork, and Windows has none
        from multiprocessing import forkserver

        os.environ.update(_ENVIRONMENT)
        multiprocessing.set_forkserver_preload([_LIBRARY])
        # Its socket lies in TMPDIR, whose name may be too long for one. Each worker then does its own imports.
        with contextlib.suppress(OSError), _children_ignoring_ctrl_c():
            forkserver.ensure_running()
            _start_method = "forkserver"


def local_workers(wanted: int | None, niceness: int) -> "Processes | ThisProcess":
    """Return as many of the wanted worker processes as this process can have, or else threads of its own."""
    if multiprocessing.current_process().daemon:  # another program's worker, which fills the cores itself
        return ThisProcess(wanted or 1)
    slots = wanted or loky.cpu_count()
    if (most := max(0, _free_files() - _SPARE_FILES) // _FILES_PER_WORKER) < slots:
        _log.warning(
            "ENOR uses %s and not %d, since it may open too few files. `ulimit -n` raises that limit.",
            f"{most} worker process{'' if most == 1 else 'es'}",
            slots,
        )
        return Processes(most, niceness) if most else ThisProcess(1)
    return Processes(slots, niceness)


def _free_files() -> int:
    if sys.platform == "win32":
        return sys.maxsize
    import resource

    limit, _ = resource.getrlimit(resource.RLIMIT_NOFILE)
    return sys.maxsize if limit == resource.RLIM_INFINITY else limit - psutil.Process().num_fds()


class Processes:
    """Local workers. Each has its own executor, so one that dies is replaced without troubling the rest."""

    waiting_for = None

    def __init__(self, slots: int, niceness: int) -> None:
        self.slots, self._niceness, self._closed = slots, niceness, False
        self._executors: dict[int, Any] = {}
        self._starting = threading.Lock()  # one at a time, since a start needs more file descriptors
        try:
            for slot in range(slots) if _start_method is None else ():
                self._submit(slot, _import_library)
        except BaseException:
            self.close()
            raise

    def run(self, slot: int, task: Callable[[], Any]) -> Any:
        for _ in range(_ATTEMPTS):
            try:
                return self._submit(slot, task).result()
            except BrokenExecutor:
                self._executors.pop(slot, None)
        raise EnorError(f"A worker process died {_ATTEMPTS} times on one task; it may be short of memory.")

    def close(self) -> None:
        with self._starting:
            self._closed = True
        for executor in list(self._executors.values()):
            executor.shutdown(wait=True, kill_workers=True)

    def _submit(self, slot: int, task: Callable[[], Any]) -> Future[Any]:
        """Hand a task to the slot's worker, which is started if there is none."""
        future: Future[Any]
        with self._starting:
            if self._closed:
                raise CancelledError
            if slot in self._executors:
                future = self._executors[slot].submit(task)
                return future
            try:
                executor = self._new_executor()
                with _children_ignoring_ctrl_c():
                    future = executor.submit(task)
                    self._executors[slot] = executor
                _let_go_of_pipes(executor)
            # loky hides the OSError behind the second, if it cannot make a pipe.
            except (OSError, UnboundLocalError) as error:
                cause = error if isinstance(error, OSError) else error.__context__
                raise EnorError(f"A worker process cannot be started: {cause}. Try fewer workers.") from None
            return future

    def _new_executor(self) -> Any:
        return loky.ProcessPoolExecutor(
            1,
            context=multiprocessing.get_context(_start_method) if _start_method else None,
            initializer=_prepare_worker,
            initargs=(os.getpid(), self._niceness),
            env=_ENVIRONMENT,
        )


def _let_go_of_pipes(executor: Any) -> None:
    """Close this process's copies of the worker's ends, for which loky has no public way.

    While they are open, loky waits for ever on a message that the worker's death has cut short.
    """
    executor._result_queue._writer.close()
    executor._call_queue._reader.close()


@contextlib.contextmanager
def _children_ignoring_ctrl_c() -> Iterator[None]:
    """Processes started meanwhile never get Ctrl-C, which would end their imports with a traceback."""
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # starting it later would unblock the signal
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _prepare_worker(parent: int, niceness: int) -> None:
    # Ctrl-C reaches the whole process group, but the parent decides what it means.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(50_000)  # for faster imports
    gc.freeze()  # loky collects after the first task, which would copy every page that the workers share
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
