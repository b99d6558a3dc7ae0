"""What a Dask worker runs for each task. It is reached by name, so this interface must never change."""

import hashlib
import pickle
import sys
import threading
import traceback
from functools import cache
from importlib.metadata import version
from pathlib import Path

import cloudpickle

from enor.execution.this_process import one_blas_thread
from enor.support import caching

_preparing = threading.Lock()


@cache
def release() -> str:
    """Name all that must be equal on both sides. The digest tells apart commits that share a version."""
    sources = sorted(Path(__file__).parents[1].rglob("*.py"), key=lambda path: path.parts)
    digest = hashlib.sha256("".join(path.read_text("utf-8") for path in sources).encode()).hexdigest()[:8]
    return f"ENOR {version('enor')} ({digest}) on Python {sys.version_info.major}.{sys.version_info.minor}"


def answer(wanted: str, task: bytes | None) -> tuple[str, bytes | None]:
    """Return this worker's release and, if it is the `wanted` one, the task's pickled result and error."""
    if task is None or release() != wanted:
        return release(), None
    try:
        with _preparing:
            _prepare()
            call = pickle.loads(task)
        return wanted, cloudpickle.dumps((call(), None))
    except Exception as error:
        error.add_note(f"On a Dask worker:\n{traceback.format_exc()}")
        try:
            pickle.loads(outcome := cloudpickle.dumps((None, error)))
        except Exception:
            outcome = pickle.dumps((None, RuntimeError(traceback.format_exc())))
        return wanted, outcome


@cache
def _prepare() -> None:
    from distributed import get_worker

    one_blas_thread()
    if limit := get_worker().memory_manager.memory_limit:
        caching.fit_within(limit)
