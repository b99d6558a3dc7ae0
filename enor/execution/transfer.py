"""Sends large data to each worker once, however many tasks refer to them."""

import io
import pickle
import threading
from collections import OrderedDict
from collections.abc import Callable
from functools import partial
from typing import Any

import cloudpickle

_MOST_KEPT = 32
_loading = threading.Lock()
_received: OrderedDict[str, "SentOnce"] = OrderedDict()


class SentOnce:
    """An object that travels as its digest, unless the worker does not have it yet."""

    digest: str


class _NotReceived(Exception):
    pass


def run_remotely(send: Callable[[Callable[[], Any]], Any], task: Callable[[], Any]) -> Any:
    """Return the result of `task`. `send` has a worker call a function, and returns its result."""
    pickler = _Pickler(stream := io.BytesIO())
    pickler.dump(task)
    try:
        return send(partial(_run, stream.getvalue(), {}))
    except _NotReceived:
        return send(partial(_run, stream.getvalue(), pickler.left_out))


class _Pickler(cloudpickle.Pickler):
    def __init__(self, stream: io.BytesIO) -> None:
        super().__init__(stream)
        self.left_out: dict[str, SentOnce] = {}

    def persistent_id(self, thing: Any) -> str | None:
        return self.left_out.setdefault(thing.digest, thing).digest if isinstance(thing, SentOnce) else None


class _Unpickler(pickle.Unpickler):
    def persistent_load(self, digest: str) -> SentOnce:
        if (thing := _received.get(digest)) is None:
            raise _NotReceived
        return thing


def _run(pickled: bytes, large: dict[str, SentOnce]) -> Any:
    with (
        _loading
    ):  # loading a task imports its code, and threads that import at once can each get half a module
        _received.update(large)
        while len(_received) > _MOST_KEPT:
            _received.popitem(last=False)
        task = _Unpickler(io.BytesIO(pickled)).load()
    return task()
