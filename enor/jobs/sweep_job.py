"""A sweep in the background, with the same handle as a run's."""

import contextlib
import threading
import time
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from filelock import BaseFileLock

from enor.errors import EnorError, RunFolderError, SettingsError
from enor.execution import WorkerPool
from enor.inference.diagnostics import arviz_statistics
from enor.jobs.job import Job, require_sound_draws, start_or_resume
from enor.jobs.progress import Progress
from enor.results import folder as files
from enor.results.netcdf import import_netcdf_libraries
from enor.results.run import Run
from enor.results.stored_truth import WRONG_TRUTH
from enor.results.sweep import (
    Sweep,
    is_sweep,
    run_folder,
    sound_runs,
    sweep_differences,
    sweep_values,
    write_plan,
)
from enor.settings import Settings, earlier_defaults_in, require_resolvable, units_of
from enor.settings.own_error import with_own_error, with_own_error_again
from enor.support.stages import Stage


class SweepJob:
    """Starts a sweep, or goes on with the one in `folder` and adds any new values to it.

    It copies those of its runs that are among the `finished` ones, by l_gp.
    """

    def __init__(
        self,
        settings: Settings,
        values: Any,
        folder: Path | None,
        pool: WorkerPool,
        finished: Mapping[float, Run] = {},
    ) -> None:
        self._finished = _with_right_truth(finished)
        require_resolvable(settings)
        self.folder, self.settings, self._pool = folder, settings, pool
        self.result = Sweep(folder, settings, sweep_values(settings, values), {}, "running")
        self._lock = None if folder is None else self._claim(folder)
        self._jobs: dict[float, Job] = {}
        self._stopping, self._ended, self.paused = False, threading.Event(), False
        self._seconds: list[float] = []
        self._update_seconds: float | None = None
        threading.Thread(target=self._work, daemon=True, name="enor-sweep").start()

    @property
    def status(self) -> str:
        return self.result.status

    @property
    def error(self) -> str | None:
        return self.result.error

    @property
    def current(self) -> Job | None:
        return next(iter(list(self._jobs.values())), None)

    @property
    def progress(self) -> Progress:
        jobs, total = list(self._jobs.values()), len(self.result.values)
        done = min(len(self.result.runs) + sum(job.progress.fraction for job in jobs), total)
        if waiting_for := self._pool.waiting_for:
            return Progress(waiting_for, done / total)
        left = (total - done) * self._seconds[-1] / max(len(jobs), 1) if self._seconds else None
        between = Stage.MEASURING if done == total else Stage.SIMULATING
        return Progress(jobs[0].progress.stage if jobs else between, done / total, left)

    @property
    def other_jobs(self) -> int:
        return max(0, job.other_jobs + 1 - len(self._jobs)) if (job := self.current) else 0

    @property
    def active(self) -> bool:
        return not self._ended.is_set()

    def set_paused(self, paused: bool) -> None:
        self.paused = paused

    def update_every(self, seconds: float) -> None:
        self._update_seconds = seconds

    def stop(self) -> None:
        self._stopping = True

    def wait(self, seconds: float | None = None) -> bool:
        return self._ended.wait(seconds)

    def _claim(self, folder: Path) -> BaseFileLock:
        if not is_sweep(folder):
            files.require_empty(folder)
        lock = files.claim(folder)
        try:
            if is_sweep(folder):
                earlier, _ = sound_runs(folder)  # the others are mended or refused in their turn
                self.settings = self.settings.replace(earlier_defaults_in(earlier.settings, self.settings))
                if keys := sweep_differences(earlier.settings, self.settings):
                    raise RunFolderError(
                        f"{folder} holds a sweep with another {keys[0]}. Choose a new or empty folder."
                    )
                values = sweep_values(self.settings, sorted({*self.result.values, *earlier.values}))
                for run in earlier.runs.values():
                    require_sound_draws(run)
                runs = _with_right_truth(earlier.runs)
                self.result = replace(earlier, values=values, runs=runs, status="running", error=None)
            write_plan(self.result)
        except BaseException:
            lock.release()
            raise
        return lock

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
            unfinished = status == "finished" and len(self.result.runs) < len(self.result.values)
            self.result = replace(self.result, status="stopped" if unfinished else status, error=problem)
            with contextlib.suppress(RunFolderError):
                write_plan(self.result)
            if self._lock is not None:
                self._lock.release()
            self._ended.set()

    def _copy_finished(self) -> None:
        for l_gp in set(self._finished) & set(self.result.values) - set(self.result.runs):
            run, folder = self._finished[l_gp], self.folder and run_folder(self.folder, l_gp)
            if folder is None or files.is_empty(folder):
                copy = run if folder is None else run.save(folder)
                self.result = replace(self.result, runs=self.result.runs | {l_gp: copy})

    def _run_all(self) -> None:
        self._copy_finished()
        waiting = [value for value in coarse_to_fine(self.result.values) if value not in self.result.runs]
        at_once = max(1, self._pool.workers // self.settings["sampler.chains"])
        if at_once > 1:
            import_netcdf_libraries()
            arviz_statistics()
        while (waiting or self._jobs) and not self._stopping:
            while waiting and self._sampling_jobs() < at_once and len(self._jobs) <= at_once:
                l_gp = waiting.pop(0)
                settings = self.result.settings.replace({"model.l_gp": l_gp})
                self._jobs[l_gp] = start_or_resume(
                    settings, self.folder and run_folder(self.folder, l_gp), self._pool
                )
            time.sleep(0.05)
            for l_gp, job in list(self._jobs.items()):
                job.set_paused(self.paused)
                if self._update_seconds:
                    job.update_every(self._update_seconds)
                if not job.active:
                    self._collect(l_gp, job)

    def _sampling_jobs(self) -> int:
        """Leave out a run that has its verdicts: the next can use the workers while that one ends."""
        return sum(job.coming_summary is None for job in self._jobs.values())

    def _collect(self, l_gp: float, job: Job) -> None:
        summary = job.result.summary
        if summary["status"] == "failed":
            raise EnorError(
                f"At l_gp = {units_of(job.settings).text('model.l_gp', l_gp)}: {summary['error']}"
            )
        if summary["status"] == "finished":
            self.result = replace(self.result, runs=self.result.runs | {l_gp: job.result})
            self._seconds.append(summary["seconds"])
            write_plan(self.result)
        else:
            self._stopping = True
        del self._jobs[l_gp]


def _with_right_truth(runs: Mapping[float, Run]) -> dict[float, Run]:
    return {l_gp: run for l_gp, run in runs.items() if WRONG_TRUTH not in run.summary}


AnyJob = Job | SweepJob


def resume_job(folder: Path, pool: WorkerPool, draws: int | None = None, error: object = None) -> AnyJob:
    """Go on with the run or the sweep in `folder`."""
    if not is_sweep(folder):
        return Job.resume(folder, pool, draws, error)
    if draws is not None:
        raise SettingsError("--draws extends one run, not a sweep: name one of its l_gp folders.")
    sweep, _ = sound_runs(folder)
    return SweepJob(
        with_own_error(with_own_error_again(sweep.settings, error), None), sweep.values, folder, pool
    )


def coarse_to_fine(values: Iterable[float]) -> list[float]:
    """Order both ends first, and then always the value farthest from those, so a curve takes shape early."""
    ordered = sorted(values, reverse=True)
    taken = [0]
    while len(taken) < len(ordered):
        taken.append(max(range(len(ordered)), key=lambda i: min(abs(i - j) for j in taken)))
    return [ordered[i] for i in taken]
