"""Shares the event loop, so that building for one page does not hold up every other page's controls."""

import contextlib
import time
from collections.abc import Iterator

_REST_SECONDS = 0.3  # enough for a control's change to come in and be answered


class Pacing:
    """After a costly step for one page, the other pages put off theirs. For the event loop alone."""

    def __init__(self) -> None:
        self._builder, self._free_at = 0, 0.0

    def allows(self, page: object) -> bool:
        return id(page) == self._builder or time.monotonic() >= self._free_at

    @contextlib.contextmanager
    def building(self, page: object) -> Iterator[None]:
        try:
            yield
        finally:
            self._builder, self._free_at = id(page), time.monotonic() + _REST_SECONDS
