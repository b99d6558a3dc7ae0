"""Slow work for one visitor, done off the event loop."""

from collections.abc import Callable, Hashable
from concurrent.futures import Executor, Future
from typing import Any

import param

from enor_app.session.scheduler import Scheduler, assign, sentence_for


class LatestResult(param.Parameterized):
    """The result for the latest arguments. While a slider is dragged, those in between are skipped."""

    value: Any = param.Parameter(doc="The newest result so far, which may be for earlier arguments.")
    problem = param.String()
    busy = param.Boolean()

    def __init__(self, scheduler: Scheduler, threads: Executor, function: Callable[..., Any]) -> None:
        super().__init__()
        self._scheduler, self._threads, self._function = scheduler, threads, function
        self._wanted: tuple[Hashable, ...] | None = None
        self._asked: tuple[Hashable, ...] | None = None

    def request(self, *arguments: Any) -> None:
        self._wanted = arguments
        if not self.busy and arguments != self._asked:
            self._start()

    def _start(self) -> None:
        self._asked, self.busy = self._wanted, True
        self._scheduler.when_done(self._threads.submit(self._function, *self._asked or ()), self._collect)

    def _collect(self, future: Future[Any]) -> None:
        try:
            value, problem = future.result(), ""
        except Exception as error:
            value, problem = None, sentence_for(error)
        assign(self, value=value, problem=problem, busy=self._wanted != self._asked)
        if self.busy:
            self._start()
