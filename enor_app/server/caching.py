"""A cache that keeps no settings alive. They may hold a visitor's record, which must go when the visitor does."""

from collections.abc import Callable, Hashable
from functools import wraps
from typing import Any, TypeVar, cast
from weakref import WeakKeyDictionary

from enor.settings import Settings

Function = TypeVar("Function", bound=Callable[..., Any])


def cached_with_settings(function: Function) -> Function:
    """Keep a function's results for as long as its first argument lives."""
    results: WeakKeyDictionary[Settings, dict[Hashable, Any]] = WeakKeyDictionary()

    @wraps(function)
    def cached(settings: Settings, *arguments: Hashable) -> Any:
        known = results.setdefault(settings, {})
        if arguments not in known:
            known[arguments] = function(settings, *arguments)
        return known[arguments]

    return cast(Function, cached)
