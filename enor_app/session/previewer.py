"""What a visitor's controls lead to at once: a result that was sampled before, or else a preview."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import param
import xarray as xr

from enor.execution import Mapper, Stopped, TaskQueue
from enor.jobs import coarse_to_fine
from enor.previews import field_preview, previewed
from enor.results import Preview, Run, sweep_scores, sweep_values
from enor.settings import Settings
from enor_app.server.job_manager import JobManager
from enor_app.session.scheduler import Scheduler, assign, sentence_for

Work = Callable[[Mapper], Iterator[dict[str, Any]]]


class _LatestWork(param.Parameterized):
    """Work on the workers that yields new values of the parameters. Newer work cancels older."""

    busy = param.Boolean()
    problem = param.String()

    def __init__(self, manager: JobManager, visitor: str, scheduler: Scheduler) -> None:
        super().__init__()
        self._manager, self._visitor, self._scheduler = manager, visitor, scheduler
        self._tasks: TaskQueue | None = None

    def cancel(self) -> None:
        if self._tasks is not None:
            self._tasks.close()
        self._tasks = None
        assign(self, busy=False, problem="")

    def _begin(self, work: Work, **values: Any) -> None:
        self.cancel()
        # A queue of its own gives each visitor equal turns, however fast they drag.
        self._tasks = tasks = self._manager.pool.queue(is_brief=True)
        assign(self, busy=True, **values)
        self._manager.waiting_threads.submit(self._work, work, tasks)

    def _work(self, work: Work, tasks: TaskQueue) -> None:
        problem = ""
        try:
            with tasks:
                for values in work(tasks.map):
                    self._scheduler.soon(partial(self._take, tasks, values))
        except Stopped:
            return
        except Exception as error:
            problem = sentence_for(error)
        self._scheduler.soon(partial(self._take, tasks, {"busy": False, "problem": problem}))

    def _take(self, tasks: TaskQueue, values: dict[str, Any]) -> None:
        if tasks is self._tasks:
            assign(self, **values)


class Previewer(_LatestWork):
    result: Run | Preview | None = param.Parameter(doc="For the latest settings, once there is any.")  # type: ignore[assignment]
    key: str | None = param.String(None, doc="Of the result, if it is a stored run.")  # type: ignore[assignment]

    def request(self, settings: Settings) -> None:
        self._begin(partial(self._results, settings), result=None, key=None)

    def _results(self, settings: Settings, map_: Mapper) -> Iterator[dict[str, Any]]:
        if key := self._manager.sampled(self._visitor, settings):
            yield {"result": self._manager.store.load_run(key), "key": key}
        else:
            yield from ({"result": preview} for preview in self._manager.previews.of(settings, map_))


class LengthScan(_LatestWork):
    """The scores of previews and of sampled runs against l_gp, and the l_gp that the bar's waves show."""

    previews = param.Parameter(xr.Dataset())
    sharp = param.Integer(doc="How many of the previews are final.")
    sampled = param.Parameter(xr.Dataset())
    field = param.Parameter(xr.Dataset())

    _subject: Settings | None = None

    def request(self, settings: Settings) -> None:
        subject, empty = (
            previewed(settings.replace({"model.l_gp": settings.number("bar.length")})),
            xr.Dataset(),
        )
        cleared = {} if subject == self._subject else dict.fromkeys(("previews", "sampled", "field"), empty)
        self._subject = subject
        self._begin(partial(self._results, settings, bool(cleared or not self.field)), **cleared)

    def _results(self, settings: Settings, is_new: bool, map_: Mapper) -> Iterator[dict[str, Any]]:
        manager, done = self._manager, {}
        runs = {
            l_gp: manager.store.load_run(key)
            for l_gp, key in manager.sampled_lengths(self._visitor, settings).items()
        }
        yield {"sampled": sweep_scores(runs)}
        if not is_new:
            return
        lengths = coarse_to_fine(sweep_values(settings))
        sharpening = {
            l_gp: manager.previews.of(settings.replace({"model.l_gp": l_gp}), map_) for l_gp in lengths
        }

        def with_bands(l_gp: float) -> Preview:
            return next(each for each in sharpening[l_gp] if each.summary["realisations"])

        # Coarse points first. Their costly step takes one worker, so after the first, two go at a time.
        done[lengths[0]] = with_bands(lengths[0])
        with ThreadPoolExecutor(2) as threads:
            for l_gp, preview in zip(lengths[1:], threads.map(with_bands, lengths[1:]), strict=True):
                done[l_gp] = preview
                if len(done) % 4 == 1:
                    yield {"previews": sweep_scores(done), "sharp": 0}
        for count, l_gp in enumerate(lengths, 1):
            *_, done[l_gp] = done[l_gp], *sharpening[l_gp]
            yield {"previews": sweep_scores(done), "sharp": count}
        yield {"field": field_preview(settings, map_)}
