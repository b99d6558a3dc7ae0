"""One run or sweep as a visitor sees it: being started, going, replayed, or read from its folder."""

import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, Generic, TypeVar

from enor.errors import RunFolderError
from enor.runs.api import Work
from enor.runs.folder import is_claimed
from enor.runs.progress import Progress, Stage
from enor.runs.replay import Replay
from enor.runs.run import Run
from enor.runs.sweep import Sweep
from enor.runs.sweep_job import SweepJob
from enor_app.background import sentence_for
from enor_app.server.laboratory import Laboratory

Result = TypeVar("Result", Run, Sweep)
_RELOAD_SECONDS = 4  # for a run that another process writes


class Watch(Generic[Result]):
    def __init__(self, lab: Laboratory, visitor: str, kind: type[Result]) -> None:
        self._lab, self._visitor = lab, visitor
        self._kind: type[Result] = kind
        self.key: str | None = None
        self.result: Result | None = None
        self.job: Work | Replay | None = None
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
        steering = self.owned and self._lab.may_steer(self._visitor, self.key or "")
        return self.job is not None and (steering or self.replaying) and not self.stopping

    @property
    def stopping(self) -> bool:
        return self.job is not None and not self.replaying and self._lab.is_stopping(self.key or "")

    @property
    def others_waiting(self) -> int:
        return self._lab.others_waiting(self._visitor, self.key) if self.job and self.key else 0

    def open(self, key: str, then: Callable[[], None] | None = None) -> None:
        self._request, self._then, self.problem = (self._lab.errands.submit(self._fetch, key), then, "")

    def ask(self, action: Callable[..., str], *arguments: Any) -> None:
        """Have the laboratory do `action` for this visitor, and then watch what it names."""
        self._request = self._lab.clerk.submit(lambda: self._fetch(action(self._visitor, *arguments)))
        self._then, self.problem, self.elsewhere = None, "", False

    def replay(self) -> None:
        if isinstance(self.result, Run) and self.result.summary["status"] == "finished" and not self.job:
            self.job = Replay(self.result)

    def toggle_pause(self) -> None:
        if isinstance(self.job, Replay):
            self.job.paused = not self.job.paused
        elif self.job is not None:
            self.ask(self._lab.set_paused, self.key, not self.job.paused)

    def stop(self) -> None:
        if isinstance(self.job, Replay):
            self.job.stop()
        elif self.job is not None:
            self.ask(self._lab.stop, self.key)

    def close(self) -> None:
        """Look away; a job goes on."""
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
            latest = job.sweep if isinstance(job, SweepJob) else job.run
            assert isinstance(latest, self._kind)
            self.result, self.progress, self.job = latest, job.progress, None if ended else job
        elif self.job is None and self.key and self._request is None:
            overdue = self.elsewhere and time.monotonic() > self._loaded_at + _RELOAD_SECONDS
            if overdue or self._lab.job(self.key):
                self.open(self.key)

    def _fetch(self, key: str) -> tuple[str, Work | None, Result, bool, bool]:
        job = self._lab.job(key)
        state = (
            self._lab.shelf.load(key) if job is None else job.sweep if isinstance(job, SweepJob) else job.run
        )
        if not isinstance(state, self._kind):
            raise RunFolderError(f"The link names something that is not a {self._kind.__name__.lower()}.")
        return (key, job, state, self._lab.owns(self._visitor, key), job is None and is_claimed(state.folder))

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
