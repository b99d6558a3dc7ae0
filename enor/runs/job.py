"""A run in the background, with a handle to watch, pause and stop it."""

import logging
import threading
from pathlib import Path

from enor.errors import CalibrationError, EnorError, RunFolderError
from enor.runs.pipeline import Pipeline
from enor.runs.progress import Progress
from enor.runs.recorder import Recorder
from enor.runs.run import Run
from enor.runs.workers import Stopped, WorkerPool
from enor.settings import Settings

_log = logging.getLogger(__name__)


class Job:
    """Claims `folder` at once, then works in its own thread on the pool's workers."""

    def __init__(self, settings: Settings, folder: Path, pool: WorkerPool) -> None:
        self._recorder = Recorder(settings, folder)
        self._lane = pool.lane()
        self._pipeline = Pipeline(settings, self._lane, self._recorder)
        self._ended = threading.Event()
        threading.Thread(target=self._work, daemon=True, name="enor-job").start()

    @property
    def run(self) -> Run:
        """The results so far."""
        return self._recorder.run

    @property
    def progress(self) -> Progress:
        return self._pipeline.progress

    @property
    def active(self) -> bool:
        return not self._ended.is_set()

    @property
    def paused(self) -> bool:
        return self._lane.paused and not self._lane.closed

    def pause(self) -> None:
        self._lane.set_paused(True)

    def resume(self) -> None:
        self._lane.set_paused(False)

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
            _log.exception("The run in %s failed", self.run.folder)
            status, problem = "failed", f"Unexpected {type(error).__name__}: {error}"
        finally:
            self._lane.close()
        try:
            self._recorder.publish(status, error=problem)
        except Exception as error:
            if not isinstance(error, RunFolderError):
                _log.exception("The run in %s could not be completed", self.run.folder)
            self._recorder.mark_failed(str(error))
        finally:
            self._ended.set()


def calibrate(settings: Settings, out: str | Path, *, workers: int | None = None) -> Run:
    """Calibrate and predict, writing into the new or empty folder `out`; by default on all cores.

    A run that completes is returned whether or not it converged: see `summary["converged"]`.
    """
    with WorkerPool(workers) as pool:
        job = Job(settings, Path(out), pool)
        try:
            job.wait()
        finally:
            job.stop()
            job.wait()
    if job.run.summary["status"] == "failed":
        raise CalibrationError(job.run.summary["error"])
    return job.run
