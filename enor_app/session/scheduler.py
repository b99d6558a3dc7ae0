"""Brings work back to one page's own turn on the event loop."""

import logging
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

import param

from enor.errors import EnorError

Step = Callable[[], Any]
_log = logging.getLogger(__name__)


class Scheduler:
    """Any thread may add a step. `wake` then asks the page for a turn, in which it calls `run_due`.

    A step that is added again before its turn runs once. A page that nothing happens to has no turns.
    """

    def __init__(self) -> None:
        self.wake: Step = lambda: None
        self.on_error: Callable[[str], Any] = lambda sentence: None
        # The page replaces these, to share the server with others.
        self.may_build: Callable[[], bool] = lambda: True
        self.frame_seconds: Callable[[], float] = lambda: 0.1
        self._due: dict[Step, None] = {}
        self._guard, self._awake = threading.Lock(), True  # the first turn comes unasked

    def soon(self, step: Step) -> None:
        with self._guard:
            self._due[step] = None
            was_awake, self._awake = self._awake, True
        if not was_awake:
            self.wake()

    def after(self, seconds: float, step: Step) -> None:
        timer = threading.Timer(seconds, self.soon, [step])
        timer.daemon = True
        timer.start()

    def next_frame(self, step: Step, least_seconds: float = 0.0) -> None:
        """Schedule what moves by itself. It waits for a slow browser and a full room; controls never do."""
        self.after(max(least_seconds, self.frame_seconds()), step)

    def when_done(self, future: Future[Any], then: Callable[[Future[Any]], Any]) -> None:
        future.add_done_callback(lambda _: self.soon(lambda: then(future)))

    def when_free(self, costly_step: Step) -> None:
        if self.may_build():
            costly_step()
        else:
            self.after(0.05, lambda: self.when_free(costly_step))

    def run_due(self) -> None:
        while True:
            with self._guard:
                if not self._due:
                    self._awake = False
                    return
                del self._due[step := next(iter(self._due))]
            try:
                step()
            except Exception as error:
                self.on_error(sentence_for(error))


def assign(owner: param.Parameterized, **values: Any) -> None:
    """Set parameters together. Param cannot compare runs or datasets, and would call each a change."""
    owner.param.update({name: value for name, value in values.items() if value is not getattr(owner, name)})


def sentence_for(error: Exception) -> str:
    if isinstance(error, EnorError):
        return str(error)
    _log.error("The page met an unexpected error", exc_info=error)
    return f"Something unexpected went wrong ({type(error).__name__}); the server's log has the details."
