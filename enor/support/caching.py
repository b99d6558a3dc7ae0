"""One cache, bounded in bytes, for what a process would otherwise compute again for every task."""

import functools
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, Generic, TypeVar, cast

import numpy as np

_LARGEST_BUDGET = 600_000_000  # bytes; enough for a class of thirty on different bars
_OTHER_BYTES = 400_000_000  # that a worker needs beside its cache
_LEAST_CHARGE = 100_000
_FEWEST_KEPT = 8  # what one run needs stays, however large

Function = TypeVar("Function", bound=Callable[..., Any])
Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")
_store: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
_guard = threading.Lock()
_budget, _held = _LARGEST_BUDGET, 0


def fit_within(memory_limit: int) -> None:
    """Keep the whole process below 60% of its limit, where a Dask worker begins to spill; at 80% it pauses."""
    global _budget
    _budget = min(_LARGEST_BUDGET, max(int(0.6 * memory_limit) - _OTHER_BYTES, 0))


class Recent(Generic[Key, Value]):
    """The values last set or read, for results that need workers and so cannot be `cached`."""

    def __init__(self, size: int) -> None:
        self._size, self._values = size, OrderedDict[Key, Value]()

    def get(self, key: Key) -> Value | None:
        with _guard:
            if key in self._values:
                self._values.move_to_end(key)
            return self._values.get(key)

    def __setitem__(self, key: Key, value: Value) -> None:
        with _guard:
            self._values[key] = value
            if len(self._values) > self._size:
                self._values.popitem(last=False)


def cached(function: Function) -> Function:
    """Remember the results of a function of hashable arguments. Callers must not change them."""
    return _memoised(function, lambda: 0)


def cached_per_thread(function: Function) -> Function:
    """Remember results that own scratch memory, for each thread: a Dask worker runs several at once."""
    return _memoised(function, threading.get_ident)


def _memoised(function: Function, owner: Callable[[], int]) -> Function:
    @functools.wraps(function)
    def lookup(*arguments: Hashable) -> Any:
        global _held
        key = function, owner(), arguments
        with _guard:
            if key in _store:
                _store.move_to_end(key)
                return _store[key][0]
        result = function(*arguments)
        size = max(_bytes_in(result), _LEAST_CHARGE)
        with _guard:
            _held += size - _store.pop(key, (None, 0))[1]  # another thread may have been quicker
            _store[key] = result, size
            while _held > _budget and len(_store) > _FEWEST_KEPT:
                _held -= _store.popitem(last=False)[1][1]
        return result

    return cast(Function, lookup)


def _bytes_in(thing: Any, depth: int = 4) -> int:
    if isinstance(thing, np.ndarray):
        return int(thing.nbytes)
    parts = thing if isinstance(thing, tuple | list) else getattr(thing, "__dict__", {}).values()
    return sum(_bytes_in(part, depth - 1) for part in parts) if depth else 0
