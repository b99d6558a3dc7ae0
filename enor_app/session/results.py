"""What settings lead to: a run that is going, one that is stored, or else a preview."""

import contextlib
from dataclasses import dataclass, field, replace
from typing import Any

import xarray as xr

from enor.errors import EnorError
from enor.jobs import Replay
from enor.plots import EMPTY
from enor.previews import prepare_run
from enor.results import Preview, Run, Sweep
from enor.results.folder import is_claimed
from enor.settings import Settings, differences, specimen_of
from enor_app.server.previews import light_previews, stored_previews, subject_of
from enor_app.server.shared_work import Work
from enor_app.session.needs import Needs

_LIVE_SECONDS = 0.3
_SECONDS_FOR_EACH_WATCHER = 0.05  # so that a full room slows the live plots, and not the controls
_ELSEWHERE_SECONDS = 4


@dataclass(frozen=True)
class Watched:
    """A run or a sweep as it stands now."""

    key: str
    result: Any  # the `Run` or the `Sweep`
    job: Any = None  # its job or its replay, while that goes on
    is_elsewhere: bool = False  # whether another process is writing it

    @property
    def is_replay(self) -> bool:
        return isinstance(self.job, Replay)


@dataclass(frozen=True, eq=False)
class Result:
    settings: Settings
    data: xr.Dataset = field(default_factory=lambda: EMPTY)  # the predictions to draw
    watched: Watched | None = None
    preview: Preview | None = None
    is_busy: bool = False  # whether the preview is still to come, or to sharpen
    problem: str = ""

    @property
    def run(self) -> Run | None:
        return self.watched.result if self.watched else None

    @property
    def key(self) -> str:
        return self.watched.key if self.watched else ""

    @property
    def is_live(self) -> bool:
        return self.watched is not None and self.watched.job is not None

    @property
    def has_bands(self) -> bool:
        return "kernel_band" in self.data

    @property
    def why_empty(self) -> str:
        if self.data:
            return ""
        if not (self.is_busy or self.is_live):
            return "Nothing to show: see the message above."
        return specimen_of(self.settings).waiting


class Results:
    """Finds results for one visitor. What it has to compute, it asks of the visit's `Needs`."""

    def __init__(self, needs: Needs, visitor: str) -> None:
        self._needs = needs
        self._host = needs.host
        self._visitor = visitor

    def of(self, settings: Settings, preferred: Watched | None = None) -> Result:
        """Return the best result that there is, and start a preview if there is none."""
        watched = self.run_of(settings, preferred)
        if watched is None:
            return self.preview(settings)
        result = Result(settings, watched.result.predictions or EMPTY, watched)
        if result.is_live and not result.has_bands and not watched.is_replay:
            # The preview stays on screen until the run has bands of its own.
            return replace(result, data=self.known_preview(settings).data or result.data)
        return result

    def known(self, settings: Settings, preferred: Watched | None = None) -> Result:
        """Return the finished result that there is, and start nothing."""
        watched = self.run_of(settings, preferred)
        return self.of(settings, watched) if watched else self.known_preview(settings)

    def run_of(self, settings: Settings, preferred: Watched | None = None) -> Watched | None:
        """Return a run of these settings: the `preferred`, one that the visitor has going, or a finished one."""
        for watched in (preferred, *self.going()):
            if (
                watched
                and isinstance(watched.result, Run)
                and not differences(watched.result.settings, settings)
            ):
                return watched
        if found := self._host.jobs.sampled(self._visitor, settings):
            return Watched(found[0], self._needs.hold(found[1]))
        return None

    def preview(self, settings: Settings, is_spare: bool = False) -> Result:
        if stored := stored_previews().get(subject_of(settings)):
            return Result(settings, stored.predictions, preview=stored)
        work = self._needs.compute(
            _preview_work(settings), is_spare, keep=not specimen_of(settings).is_private
        )
        is_busy = not work.is_done  # read first, since the value is final only once it is done
        preview = work.value
        return Result(
            settings, preview.predictions if preview else EMPTY, None, preview, is_busy, work.problem
        )

    def known_preview(self, settings: Settings) -> Result:
        if subject_of(settings) in stored_previews() or self._host.work.is_done(_preview_work(settings)):
            return self.preview(settings)
        return Result(settings, is_busy=True)

    def prepare_run(self, result: Result) -> None:
        """Once a preview is sharp, have idle workers find the mode, so that Run can begin with the chains."""
        if result.preview and not result.is_busy:
            self._needs.compute((prepare_run, result.settings), is_spare=True)

    def going(self) -> list[Watched]:
        """Return the runs and sweeps that the visitor has started or joined, and that have not ended."""
        return list(filter(None, map(self.watch, self._host.jobs.followed_by(self._visitor))))

    def watch(self, key: str) -> Watched | None:
        """Return a run or a sweep, or None if it is gone. If it is going, the page looks again soon."""
        if job := self._host.jobs.job(key):
            watchers = self._host.jobs.watchers()
            self._needs.look_again(max(_LIVE_SECONDS, _SECONDS_FOR_EACH_WATCHER * watchers))
            return Watched(key, job.result, job)
        with contextlib.suppress(EnorError):
            if key:
                stored = self._needs.hold(self._host.runs.load(key))
                return Watched(key, stored, is_elsewhere=self._is_elsewhere(key, stored))
        return None

    def _is_elsewhere(self, key: str, stored: Run | Sweep) -> bool:
        if isinstance(stored, Run):
            is_unfinished = stored.summary["status"] != "finished"
        else:
            is_unfinished = len(stored.runs) < len(stored.values)
        if is_unfinished and is_claimed(self._host.runs.folder(key)):
            self._needs.look_again(_ELSEWHERE_SECONDS)
            return True
        return False


def _preview_work(settings: Settings) -> Work:
    return light_previews, subject_of(settings)
