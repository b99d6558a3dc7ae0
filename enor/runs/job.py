"""A run in the background, with a handle to watch, pause and stop it."""

import logging
import threading
import tomllib
from dataclasses import replace
from pathlib import Path

from filelock import BaseFileLock

from enor.errors import EnorError, RunFolderError, SettingsError
from enor.runs import folder as files
from enor.runs.draws import draw_count
from enor.runs.pipeline import Pipeline
from enor.runs.progress import Progress
from enor.runs.recorder import Recorder
from enor.runs.run import Run
from enor.runs.workers import Stopped, WorkerPool
from enor.settings import Settings
from enor.settings.resolution import require_resolvable
from enor.settings.values import differences

_log = logging.getLogger(__name__)


class Job:
    """Holds its folder from the start, and works in its own thread on the pool's workers."""

    def __init__(self, earlier: Run, lock: BaseFileLock, pool: WorkerPool) -> None:
        self.folder, self.settings, self._lock = earlier.folder, earlier.settings, lock
        self._lane, self._ended = pool.lane(), threading.Event()
        try:
            self._recorder = Recorder(earlier, self._lane)
            files.write_settings(self.folder, self.settings)
        except BaseException:
            self._release()
            raise
        self._pipeline = Pipeline(self.settings, self._lane, self._recorder)
        threading.Thread(target=self._work, daemon=True, name="enor-job").start()

    @classmethod
    def start(cls, settings: Settings, folder: Path, pool: WorkerPool) -> "Job":
        require_resolvable(settings)
        return cls(Run(folder, settings, {}), files.claim_new(folder, settings), pool)

    @classmethod
    def resume(cls, folder: Path, pool: WorkerPool, draws: int | None = None) -> "Job":
        """Go on to the end, or to `draws` a chain, with the draws that an unbroken run would make."""
        if not (folder / files.SETTINGS).is_file():
            files.read_settings(folder)
        lock = files.claim(folder)
        try:
            earlier = _extended(files.load_unfinished(folder), draws)
        except BaseException:
            lock.release()
            raise
        return cls(earlier, lock, pool)

    @property
    def run(self) -> Run:
        """The results so far."""
        return self._recorder.run

    @property
    def progress(self) -> Progress:
        return self._pipeline.progress

    @property
    def rivals(self) -> int:
        return self._lane.rivals

    @property
    def active(self) -> bool:
        return not self._ended.is_set()

    @property
    def paused(self) -> bool:
        return self._lane.paused and not self._lane.closed

    def set_paused(self, paused: bool) -> None:
        self._lane.set_paused(paused)

    def stop(self) -> None:
        self._lane.close()

    def wait(self, seconds: float | None = None) -> bool:
        """Whether the job has ended, and its folder is complete, within `seconds`."""
        return self._ended.wait(seconds)

    def _work(self) -> None:
        status, problem = "finished", None
        try:
            self._pipeline.run()
        except Stopped:
            status = "stopped"
        except EnorError as error:
            status, problem = "failed", str(error)
        except Exception as error:
            _log.exception("The run in %s failed", self.folder)
            status, problem = "failed", f"Unexpected {type(error).__name__}: {error}"
        if status != "finished":
            self._lane.close()
        try:
            self._recorder.publish(status, error=problem)
        except Exception as error:
            if not isinstance(error, RunFolderError):
                _log.exception("The run in %s could not be completed", self.folder)
            self._recorder.mark_failed(str(error))
        finally:
            self._release()

    def _release(self) -> None:
        self._lane.close()
        self._lock.release()
        self._ended.set()


def _extended(run: Run, draws: int | None) -> Run:
    settings = run.settings if draws is None else run.settings.replace({"sampler.draws": draws})
    require_resolvable(settings)
    if run.draws is None:
        return replace(run, settings=settings)
    if settings["sampler.draws"] < (kept := draw_count(run.draws)):
        raise SettingsError(
            f"sampler.draws must be at least the {kept} that the run has, not {settings['sampler.draws']}."
        )
    made_with = Settings(tomllib.loads(run.draws["constant_data"].attrs["settings"]))
    for key in differences(made_with, settings):
        if key != "sampler.draws" and not key.startswith("prediction."):
            raise RunFolderError(
                f"{key} in {run.folder / files.SETTINGS} is no longer what the draws were made with. "
                "Change it back, or start a new run from that file."
            )
    return replace(run, settings=settings)
