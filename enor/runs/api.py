"""The blocking calls of the Python interface."""

from collections.abc import Sequence
from pathlib import Path
from typing import TypeVar

from enor.errors import CalibrationError, SettingsError
from enor.runs.folder import SUMMARY, load_run, read_summary
from enor.runs.job import Job
from enor.runs.run import Run
from enor.runs.sweep import Sweep, is_sweep
from enor.runs.sweep_job import SweepJob
from enor.runs.workers import WorkerPool
from enor.settings import Settings

Work = Job | SweepJob
AnyWork = TypeVar("AnyWork", bound=Work)


def calibrate(
    settings: Settings, out: str | Path, *, workers: int | None = None, scheduler: str | None = None
) -> Run:
    """Calibrate and predict, writing into the new or empty folder `out`; by default on all cores.

    A run that completes is returned whether or not it converged: see `summary["converged"]`.
    """
    with WorkerPool(workers, scheduler) as pool:
        return _complete(Job.start(settings, Path(out), pool)).run


def sweep(
    settings: Settings,
    out: str | Path,
    l_gp: Sequence[float] | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Sweep:
    """One run for each l_gp, by default the paper's nine. Those that `out` already has are kept."""
    with WorkerPool(workers, scheduler) as pool:
        return _complete(SweepJob(settings, l_gp, Path(out), pool)).sweep


def resume(
    folder: str | Path, *, draws: int | None = None, workers: int | None = None, scheduler: str | None = None
) -> Run | Sweep:
    """Finish an interrupted run or sweep, or extend a run to `draws` a chain."""
    if (run := finished_run(Path(folder), draws)) is not None:
        return run
    with WorkerPool(workers, scheduler) as pool:
        work = _complete(take_up(Path(folder), pool, draws))
    return work.run if isinstance(work, Job) else work.sweep


def take_up(folder: Path, pool: WorkerPool, draws: int | None = None) -> Work:
    if not is_sweep(folder):
        return Job.resume(folder, pool, draws)
    if draws is not None:
        raise SettingsError("--draws extends one run, not a sweep: name one of its l_gp folders.")
    return SweepJob.resume(folder, pool)


def finished_run(folder: Path, draws: int | None = None) -> Run | None:
    """The run in `folder`, if resuming it would have nothing to do."""
    if not (folder / SUMMARY).is_file() or read_summary(folder)["status"] != "finished":
        return None
    run = load_run(folder)
    wanted = run.settings["sampler.draws"] if draws is None else draws
    return run if wanted == run.summary["draws"] else None


def _complete(work: AnyWork) -> AnyWork:
    try:
        work.wait()
    finally:
        work.stop()
        work.wait()
    if error := work.run.summary["error"] if isinstance(work, Job) else work.sweep.error:
        raise CalibrationError(error)
    return work
