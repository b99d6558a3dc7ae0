"""One run or sweep as a visitor sees it: being started, going, replayed, or read from its folder."""

import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, Generic, TypeVar

from enor.errors import RunFolderError
from enor.jobs import AnyJob, Progress, Replay, Stage
from enor.results import Run, Sweep
from enor.results.folder import is_claimed
from enor_app.server.job_manager import JobManager
from enor_app.session.background import sentence_for

Result = TypeVar("Result", Run, Sweep)
_RELOAD_SECONDS = 4  # for a run that another process writes


class RunTracker(Generic[Result]):
    def __init__(self, manager: JobManager, visitor: str, kind: type[Result]) -> None:
        self._manager, self._visitor = manager, visitor
        self._kind: type[Result] = kind
        self.key: str | None = None
        self.result: Result | None = None
        self.job: AnyJob | Replay | None = None
        self.progress = Progress(Stage.SIMULATING)
        self.owned = self.elsewhere = False  # the latter: another process is writing it
        self.problem = ""
        self._request: Future[Any] | None = None
        self._then: Callable[[], None] | None = None
        self._loaded_at = 0.0

    @property
    def waiting(self) -> bool:
        return self._request is not None and not self.elsewhere

    @property
    def busy(self) -> bool:
        return self.job is not None or self.waiting

    @property
    def replaying(self) -> bool:
        return isinstance(self.job, Replay)

    @property
    def controllable(self) -> bool:
        in_control = self.owned and self._manager.may_control(self._visitor, self.key or "")
        return self.job is not None and (in_control or self.replaying) and not self.stopping

    @property
    def stopping(self) -> bool:
        return self.job is not None and not self.replaying and self._manager.is_stopping(self.key or "")

    @property
    def others_waiting(self) -> int:
        return self._manager.others_waiting(self._visitor, self.key) if self.job and self.key else 0

    def open(self, key: str, then: Callable[[], None] | None = None) -> None:
        self._request, self._then, self.problem = (
            self._manager.background_threads.submit(self._fetch, key),
            then,
            "",
        )

    def ask(self, action: Callable[..., str], *arguments: Any) -> None:
        """Have the job manager do `action` for this visitor, and then watch what it names."""
        self._request = self._manager.change_thread.submit(
            lambda: self._fetch(action(self._visitor, *arguments))
        )
        self._then, self.problem, self.elsewhere = None, "", False

    def replay(self) -> None:
        if isinstance(self.result, Run) and self.result.summary["status"] == "finished" and not self.job:
            self.job = Replay(self.result)

    def toggle_pause(self) -> None:
        if isinstance(self.job, Replay):
            self.job.paused = not self.job.paused
        elif self.job is not None:
            self.ask(self._manager.set_paused, self.key, not self.job.paused)

    def stop(self) -> None:
        if isinstance(self.job, Replay):
            self.job.stop()
        elif self.job is not None:
            self.ask(self._manager.stop, self.key)

    def close(self) -> None:
        """Stop showing it; a job goes on."""
        if isinstance(self.job, Replay):
            self.job.stop()
        self.key = self.result = self.job = self._request = None
        self.owned = self.elsewhere = False
        self.problem = ""

    def poll(self, look_again: bool = True) -> None:
        if self._request is not None and self._request.done():
            look_again = True
            self._collect(self._request)
        if self.job is not None and (look_again or not self.job.active):
            job, ended = self.job, not self.job.active
            latest = job.result
            assert isinstance(latest, self._kind)
            self.result, self.progress, self.job = latest, job.progress, None if ended else job
        elif self.job is None and self.key and self._request is None:
            overdue = self.elsewhere and time.monotonic() > self._loaded_at + _RELOAD_SECONDS
            if overdue or self._manager.job(self.key):
                self.open(self.key)

    def _fetch(self, key: str) -> tuple[str, AnyJob | None, Result, bool, bool]:
        job = self._manager.job(key)
        state = self._manager.store.load(key) if job is None else job.result
        if not isinstance(state, self._kind):
            raise RunFolderError(f"The link names something that is not a {self._kind.__name__.lower()}.")
        return (
            key,
            job,
            state,
            self._manager.owns(self._visitor, key),
            job is None and is_claimed(self._manager.store.folder(key)),
        )

    def _collect(self, request: Future[Any]) -> None:
        self._request, self._loaded_at = None, time.monotonic()
        try:
            fetched = request.result()
        except Exception as error:
            self.problem, self.elsewhere = sentence_for(error), False
            return
        self.close()
        self.key, self.job, self.result, self.owned, self.elsewhere = fetched
        if self._then is not None:
            self._then()
