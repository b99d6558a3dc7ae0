"""A sweep in the background, with the same handle as a run's."""

import contextlib
import threading
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

from enor.errors import EnorError, RunFolderError
from enor.runs import folder as files
from enor.runs.job import Job
from enor.runs.late_imports import finish_imports
from enor.runs.progress import Progress, Stage
from enor.runs.sweep import Sweep, coarse_to_fine, is_sweep, load_sweep, run_folder, save_sweep, sweep_values
from enor.runs.workers import WorkerPool
from enor.settings import Settings
from enor.settings.resolution import require_resolvable
from enor.settings.values import differences


class SweepJob:
    """Starts a sweep, or takes up the one in `folder` and adds any new values to it."""

    def __init__(self, settings: Settings, values: Any, folder: Path, pool: WorkerPool) -> None:
        require_resolvable(settings)
        values = sweep_values(settings, values)
        if not is_sweep(folder):
            files.require_empty(folder)
        self.folder, self.settings, self._pool = folder, settings, pool
        self._lock = files.claim(folder)
        try:
            self.sweep = self._opened(values)
            save_sweep(self.sweep)
        except BaseException:
            self._lock.release()
            raise
        self._jobs: dict[float, Job] = {}
        self._stopping, self._ended, self.paused = False, threading.Event(), False
        self._seconds: list[float] = []
        threading.Thread(target=self._work, daemon=True, name="enor-sweep").start()

    @classmethod
    def resume(cls, folder: Path, pool: WorkerPool) -> "SweepJob":
        sweep = load_sweep(folder)
        return cls(sweep.settings, sweep.values, folder, pool)

    @property
    def current(self) -> Job | None:
        return next(iter(list(self._jobs.values())), None)

    @property
    def progress(self) -> Progress:
        jobs, total = list(self._jobs.values()), len(self.sweep.values)
        done = min(len(self.sweep.runs) + sum(job.progress.fraction for job in jobs), total)
        left = (total - done) * self._seconds[-1] / max(len(jobs), 1) if self._seconds else None
        return Progress(jobs[0].progress.stage if jobs else Stage.SIMULATING, done / total, left)

    @property
    def rivals(self) -> int:
        return max(0, job.rivals + 1 - len(self._jobs)) if (job := self.current) else 0

    @property
    def active(self) -> bool:
        return not self._ended.is_set()

    def set_paused(self, paused: bool) -> None:
        self.paused = paused

    def stop(self) -> None:
        self._stopping = True

    def wait(self, seconds: float | None = None) -> bool:
        return self._ended.wait(seconds)

    def _opened(self, values: tuple[float, ...]) -> Sweep:
        if not is_sweep(self.folder):
            return Sweep(self.folder, self.settings, values, {}, "running")
        earlier = load_sweep(self.folder)
        if keys := sweep_differences(earlier.settings, self.settings):
            raise RunFolderError(
                f"{self.folder} holds a sweep with another {keys[0]}. Choose a new or empty folder."
            )
        values = sweep_values(self.settings, sorted({*values, *earlier.values}))
        return replace(earlier, values=values, status="running", error=None)

    def _work(self) -> None:
        status, problem = "finished", None
        try:
            self._run_all()
        except EnorError as error:
            status, problem = "failed", str(error)
        finally:
            for job in list(self._jobs.values()):
                job.stop()
                job.wait()
            unfinished = status == "finished" and len(self.sweep.runs) < len(self.sweep.values)
            self.sweep = replace(self.sweep, status="stopped" if unfinished else status, error=problem)
            with contextlib.suppress(RunFolderError):
                save_sweep(self.sweep)
            self._lock.release()
            self._ended.set()

    def _run_all(self) -> None:
        waiting = [value for value in coarse_to_fine(self.sweep.values) if value not in self.sweep.runs]
        at_once = max(1, self._pool.workers // self.settings["sampler.chains"])
        if at_once > 1:
            finish_imports()
        while (waiting or self._jobs) and not self._stopping:
            while waiting and len(self._jobs) < at_once:
                l_gp = waiting.pop(0)
                settings = self.sweep.settings.replace({"model.l_gp": l_gp})
                self._jobs[l_gp] = start_or_resume(settings, run_folder(self.folder, l_gp), self._pool)
            time.sleep(0.05)
            for l_gp, job in list(self._jobs.items()):
                job.set_paused(self.paused)
                if not job.active:
                    self._collect(l_gp, job)

    def _collect(self, l_gp: float, job: Job) -> None:
        summary = job.run.summary
        if summary["status"] == "failed":
            raise EnorError(f"At l_gp = {l_gp:g}: {summary['error']}")
        if summary["status"] == "finished":
            self.sweep = replace(self.sweep, runs=self.sweep.runs | {l_gp: job.run})
            self._seconds.append(summary["seconds"])
            save_sweep(self.sweep)
        else:
            self._stopping = True
        del self._jobs[l_gp]


def sweep_differences(first: Settings, second: Settings) -> list[str]:
    fixed = {"model.l_gp": first["bar.length"]}
    return differences(first.replace(fixed), second.replace(fixed))


def start_or_resume(settings: Settings, folder: Path, pool: WorkerPool) -> Job:
    if files.is_empty(folder):
        return Job.start(settings, folder, pool)
    if keys := differences(files.read_settings(folder), settings):
        raise RunFolderError(f"{folder} holds a run with another {keys[0]}. Choose a new or empty folder.")
    return Job.resume(folder, pool)
