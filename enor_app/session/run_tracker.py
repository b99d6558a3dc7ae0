"""One run or sweep as a visitor sees it: being started, going, replayed, or read from its folder."""

from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

import param

from enor.errors import RunFolderError
from enor.jobs import AnyJob, Progress, Replay, Stage
from enor.results import Run, Sweep
from enor.results.folder import is_claimed
from enor_app.server.job_manager import JobManager
from enor_app.session.scheduler import Scheduler, assign, sentence_for

_RELOAD_SECONDS = 4  # for a run that another process writes
_NO_JOB = {"job": None, "paused": False, "stopping": False, "controllable": False, "others_waiting": 0}


class RunTracker(param.Parameterized):
    key: Any = param.String(None)
    result: Any = param.Parameter(doc="The `Run` or `Sweep` so far.")
    job: Any = param.Parameter(doc="Its job or replay, while that goes on.")
    progress: Any = param.Parameter(Progress(Stage.SIMULATING))
    waiting = param.Boolean(doc="Whether the job manager has yet to answer.")
    owned = param.Boolean()
    elsewhere = param.Boolean(doc="Whether another process is writing it.")
    paused = param.Boolean()
    stopping = param.Boolean()
    controllable = param.Boolean()
    others_waiting = param.Integer(doc="How many other visitors share the job.")
    problem = param.String()

    def __init__(
        self, manager: JobManager, visitor: str, scheduler: Scheduler, kind: type[Run | Sweep]
    ) -> None:
        super().__init__()
        self._manager, self._visitor, self._scheduler, self._kind = manager, visitor, scheduler, kind
        self._request: Future[Any] | None = None
        self._look_is_due = False

    @property
    def busy(self) -> bool:
        return self.job is not None or self.waiting

    @property
    def replaying(self) -> bool:
        return isinstance(self.job, Replay)

    def open(self, key: str, then: Callable[[], None] | None = None) -> None:
        self._await(self._manager.background_threads.submit(self._fetch, key), then)

    def ask(
        self, action: Callable[..., str], *arguments: Any, then: Callable[[], None] | None = None
    ) -> None:
        """Have the job manager do `action` for this visitor, and then watch what it names."""
        self._await(
            self._manager.change_thread.submit(lambda: self._fetch(action(self._visitor, *arguments))), then
        )

    def replay(self) -> None:
        if isinstance(self.result, Run) and self.result.summary["status"] == "finished" and not self.job:
            self._follow(Replay(self.result))

    def toggle_pause(self) -> None:
        if self.replaying:
            self.paused = self.job.paused = not self.job.paused
        elif self.job is not None:
            self.ask(self._manager.set_paused, self.key, not self.job.paused)

    def stop(self) -> None:
        if self.replaying:
            self.job.stop()
        elif self.job is not None:
            self.ask(self._manager.stop, self.key)

    def close(self) -> None:
        """Stop showing it; a job goes on."""
        self._end_replay()
        self._request = None
        assign(
            self, key=None, result=None, waiting=False, owned=False, elsewhere=False, problem="", **_NO_JOB
        )

    def _await(self, request: Future[Any], then: Callable[[], None] | None, quietly: bool = False) -> None:
        def collect(answer: Future[Any]) -> None:
            if answer is self._request and self._take(answer) and then is not None:
                then()

        self._request = request
        assign(self, waiting=not quietly, problem="")
        self._scheduler.when_done(request, collect)

    def _take(self, answer: Future[Any]) -> bool:
        self._request = None
        try:
            job, values = answer.result()
        except Exception as error:
            assign(self, problem=sentence_for(error), waiting=False, elsewhere=False)
            return False
        self._end_replay()
        with param.parameterized.batch_call_watchers(self):
            assign(self, waiting=False, **values)
            self._follow(job)
        if self.elsewhere:
            self._scheduler.after(_RELOAD_SECONDS, self._reload)
        return True

    def _fetch(self, key: str) -> tuple[AnyJob | None, dict[str, Any]]:
        manager, job = self._manager, self._manager.job(key)
        result = manager.store.load(key) if job is None else job.result
        if not isinstance(result, self._kind):
            raise RunFolderError(f"The link names something that is not a {self._kind.__name__.lower()}.")
        elsewhere = job is None and is_claimed(manager.store.folder(key))
        return job, {
            "key": key,
            "result": result,
            "owned": manager.owns(self._visitor, key),
            "elsewhere": elsewhere,
        }

    def _reload(self) -> None:
        if self.elsewhere and self._request is None:
            self._await(self._manager.background_threads.submit(self._fetch, self.key), None, quietly=True)

    def _follow(self, job: AnyJob | Replay | None) -> None:
        if job is None or not job.active:
            return assign(self, result=self.result if job is None else job.result, **_NO_JOB)
        manager, is_replay = self._manager, isinstance(job, Replay)
        stopping = not is_replay and manager.is_stopping(self.key)
        in_control = is_replay or (self.owned and manager.may_control(self._visitor, self.key))
        assign(
            self, job=job, result=job.result, progress=job.progress, paused=job.paused, stopping=stopping,
            controllable=in_control and not stopping, others_waiting=manager.others_waiting(self._visitor, self.key),
        )  # fmt: skip
        if not self._look_is_due:
            self._look_is_due = True
            self._scheduler.next_frame(self._look)
        return None

    def _look(self) -> None:
        self._look_is_due = False
        self._follow(self.job)

    def _end_replay(self) -> None:
        if self.replaying:
            self.job.stop()
