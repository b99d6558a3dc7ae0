"""`BackgroundRun`: what `calibrate(blocking=False)` returns."""

import threading
from typing import Any

from rich.console import Console

from enor.errors import CalibrationError
from enor.execution import WorkerPool
from enor.jobs.job import Job
from enor.jobs.progress_bar import as_html, follow, notebook_cell
from enor.results.run import Run


class BackgroundRun:
    """A calibration that goes on while you work. In a notebook it shows its progress, and then its result.

    Attributes
    ----------
    run : Run
        The results so far. They can be plotted and saved at any time.
    done : bool
        Whether it has ended.

    Examples
    --------
    >>> background = enor.calibrate(settings, blocking=False)
    >>> background.run.summary["status"]
    'running'
    >>> stopped = background.stop()
    """

    def __init__(self, job: Job, pool: WorkerPool) -> None:
        def close_pool() -> None:
            job.wait()
            pool.close()

        self._job, self._closing = job, threading.Thread(target=close_pool, daemon=True)
        self._closing.start()

    @property
    def run(self) -> Run:
        return self._job.result

    @property
    def done(self) -> bool:
        return not self._job.active

    def wait(self, timeout: float | None = None) -> Run:
        """Wait for the end, with a progress bar, and return the run. Interrupting this leaves it going.

        Parameters
        ----------
        timeout : float, optional
            The most seconds to wait, after which `TimeoutError` is raised.

        Examples
        --------
        >>> enor.calibrate(settings, blocking=False).wait().summary["status"]
        'finished'
        """
        if not follow(self._job, seconds=float("inf") if timeout is None else timeout):
            raise TimeoutError(f"The run is still going after {timeout:g} s.")
        self._closing.join()
        if self._job.status == "failed":
            raise CalibrationError(self._job.error)
        return self.run

    def stop(self) -> Run:
        """End the run now, and return it with the draws that it has. Once saved, it can be resumed.

        Examples
        --------
        >>> enor.calibrate(settings, blocking=False).stop().summary["status"]
        'stopped'
        """
        self._job.stop()
        self._closing.join()
        return self.run

    def __repr__(self) -> str:
        progress = self._job.progress
        state = self._job.status if self.done else f"{progress.stage.label}, {progress.fraction:.0%}"
        return f"<BackgroundRun: {state}>"

    def _ipython_display_(self) -> None:
        def keep_up(cell: Any) -> None:
            while not self._job.wait(0.5):
                cell.update(as_html(self._job), raw=True)
            cell.update(self.run)

        if Console().is_jupyter:
            threading.Thread(target=keep_up, args=(notebook_cell(self._job),), daemon=True).start()
        else:
            print(repr(self))
