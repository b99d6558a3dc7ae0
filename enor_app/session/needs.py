"""What a page needs for its present drawing. Whatever the next drawing does not ask for again is let go."""

import math
import threading
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, TypeVar
from weakref import WeakValueDictionary

from cachetools import cached

from enor_app.server.host import Host
from enor_app.server.shared_work import Computation, Listener, Work

Value = TypeVar("Value")
CLUSTER_SECONDS = 2  # between looks, since a cluster that loses its workers or gets them back sends no news


class Needs:
    def __init__(self, host: Host, listener: Listener) -> None:
        self.host = host
        self._listener = listener
        self._wanted: dict[Work, bool] = {}  # each with whether it can wait
        self._held: dict[int, object] = {}
        self._steady: dict[Hashable, tuple[float, Any]] = {}
        self._earlier_steady: dict[Hashable, tuple[float, Any]] = {}
        self._earlier_wanted: dict[Work, bool] = {}
        self._earlier_held: dict[int, object] = {}
        self._seconds = math.inf

    def compute(self, work: Work, is_spare: bool = False, keep: bool = False) -> Computation:
        """Start slow work or join it, without waiting. The page is drawn again when there is news."""
        self._wanted[work] = is_spare and self._wanted.get(work, True)
        return self.host.work.want(work, self._listener, is_spare=self._wanted[work], keep=keep)

    def derive(self, function: Callable[..., Value], *arguments: Any) -> Value:
        """Return the result of a quick, pure function. All pages that ask for it share one result."""
        value: Value = self.hold(_derived(function, *arguments)).value
        return value

    def hold(self, thing: Value) -> Value:
        """Keep something alive that is cached only for as long as somebody has it."""
        self._held[id(thing)] = thing
        return thing

    @property
    def is_waiting(self) -> bool:
        """Whether this drawing has asked for work that is not done."""
        return not all(map(self.host.work.is_done, self._wanted))

    def was_held(self, thing: object) -> bool:
        return id(thing) in self._earlier_held

    def steady(self, name: Hashable, latest: Value, seconds: float) -> Value:
        """Return what an earlier drawing was given under this name, until that is `seconds` old."""
        since, value = self._earlier_steady.get(name, (-math.inf, latest))
        if time.monotonic() > since + seconds:
            since, value = time.monotonic(), latest
        self._steady[name] = since, value
        return value

    def look_again(self, seconds: float) -> None:
        self._seconds = min(self._seconds, seconds)

    def settle(self) -> float | None:
        """End a drawing. Return the seconds after which the next is due, if it need not wait for news."""
        if not self.host.pool.is_local and self.is_waiting:
            self.look_again(CLUSTER_SECONDS)
        for work in self._earlier_wanted.keys() - self._wanted.keys():
            self.host.work.release(work, self._listener)
        self._earlier_wanted = self._wanted
        self._earlier_held = self._held
        self._earlier_steady = self._steady
        self._steady = {}
        self._wanted = {}
        self._held = {}
        seconds, self._seconds = self._seconds, math.inf
        return None if seconds == math.inf else seconds

    def close(self) -> None:
        self.settle()
        self.settle()


@dataclass(frozen=True, eq=False)
class _Derived:
    value: Any
    arguments: tuple[Any, ...]  # kept alive, since some are known by their identity


def _key_of(thing: Any) -> Hashable:
    if isinstance(thing, tuple):
        return tuple(map(_key_of, thing))
    try:
        hash(thing)
    except TypeError:  # it holds arrays
        return "the object", id(thing)
    return thing  # type: ignore[no-any-return]


@cached(WeakValueDictionary(), key=lambda *call: _key_of(call), condition=threading.Condition())
def _derived(function: Callable[..., Any], *arguments: Any) -> _Derived:
    return _Derived(function(*arguments), arguments)
