"""The entry points of the Python interface. `algorithm.py` has the steps that they carry out."""

import sys
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, Literal, overload

from enor.errors import CalibrationError, SettingsError
from enor.execution import WorkerPool, map_here
from enor.jobs import AnyJob, Job, SweepJob, finished_run, follow, resume_job, stop_and_save
from enor.jobs.background_run import BackgroundRun
from enor.previews import levels_of
from enor.results import Preview, Run, Sweep, previews_of
from enor.settings import Settings, record_hints
from enor.settings.own_error import with_own_error, with_own_error_again

Folder = str | Path


@overload
def calibrate(
    settings: Settings,
    out: Folder | None = None,
    *,
    data: Any = None,
    error: Any = None,
    blocking: Literal[True] = True,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Run: ...
@overload
def calibrate(
    settings: Settings,
    out: Folder | None = None,
    *,
    data: Any = None,
    error: Any = None,
    blocking: Literal[False],
    workers: int | None = None,
    scheduler: str | None = None,
) -> BackgroundRun: ...
def calibrate(
    settings: Settings,
    out: Folder | None = None,
    *,
    data: Any = None,
    error: Any = None,
    blocking: bool = True,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Run | BackgroundRun:
    """Learn the kernel of a bar or of measured waves, with its model error, and predict with it.

    A terminal or a notebook shows the progress. Interrupting keeps the draws: they are in `out`,
    or without one the stopped run is returned.

    Parameters
    ----------
    settings : Settings
        The bar, the model and the sampler.
    out : str or Path, optional
        A new or empty folder, which is kept up to date as the run goes. Without it nothing is
        written, and `Run.save` can store the result later.
    data : xarray.DataArray or list of them, optional
        A wave record over `x` and `time`, which takes the place of the bar. Coordinates may name their `units`.
    error : callable or ErrorField, optional
        Your own covariance, as a function of an array of distances over l_gp that is 1 at 0. Or
        your own field, which takes the place of the Gaussian process.
    blocking : bool, default True
        If false, return at once with a handle that has `run`, `wait()` and `stop()`.
    workers : int, optional
        How many processes to use; by default one for each core. It never changes the result. In a process
        that may have no children, such as a worker of `multiprocessing.Pool`, they are threads, by default one.
    scheduler : str, optional
        The address of a Dask scheduler to work on, in place of this machine.

    Returns
    -------
    Run or BackgroundRun
        A run is returned whether or not it converged: see `summary["converged"]`.

    Raises
    ------
    EnorError
        If the settings or the folder cannot be used, or the run fails. The message names the cause.

    Examples
    --------
    >>> run = enor.calibrate(settings.replace({"model.l_gp": 2.5}))
    >>> run
    <Run: finished>
    """
    settings = _checked(settings, error)
    if data is not None:
        from enor.data.records.reading import record_from_arrays

        record = record_from_arrays(data, record_hints(settings))
        settings = settings.replace({"data.file": (), "data.record": record})
    pool = WorkerPool(workers, scheduler)
    try:
        job = Job.start(settings, _path(out), pool)
    except BaseException:
        pool.close()
        raise
    if not blocking:
        return BackgroundRun(job, pool)
    with pool:
        _finish(job)
    return job.result


def preview(settings: Settings, *, error: Any = None) -> Preview:
    """Return nearly the bands and scores that `calibrate` would give, without sampling.

    It works in this process. The first call for a bar fits its kernel; another l_gp then takes a second or two.

    Parameters
    ----------
    settings : Settings
        The bar and the model. Of the sampler's settings, only the seed is used.
    error : callable or ErrorField, optional
        As in `calibrate`.

    Returns
    -------
    Preview

    Examples
    --------
    >>> enor.preview(settings.replace({"model.l_gp": 0.5}))
    <Preview: 40 realisations, not sampled>
    """
    settings = _checked(settings, error)
    *_, sharpest = previews_of(settings, map_here)
    return sharpest


def sweep(
    settings: Settings,
    out: Folder | None = None,
    l_gp: Sequence[float] | None = None,
    *,
    error: Any = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Sweep:
    """Make one run for each of several correlation lengths.

    Parameters
    ----------
    settings : Settings
        The settings of every run. Their `model.l_gp` is replaced by each value in turn.
    out : str or Path, optional
        A new or empty folder, or a sweep of the same settings, whose finished runs are kept.
        Without it nothing is written.
    l_gp : sequence of float, optional
        The values to try. By default the paper's nine, from twice the bar's length to 1/128 of it.
    error, workers, scheduler : optional
        As in `calibrate`.

    Returns
    -------
    Sweep

    Examples
    --------
    >>> enor.sweep(settings, l_gp=[0.5, 10])
    <Sweep: 2 of 2 runs>
    """
    settings = _checked(settings, error)
    with WorkerPool(workers, scheduler) as pool:
        _finish(job := SweepJob(settings, l_gp, _path(out), pool))
    return job.result


def resume(
    folder: Folder,
    *,
    draws: int | None = None,
    error: Any = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Run | Sweep:
    """Finish an interrupted run or sweep, or extend a run. It gives the same draws as an unbroken run.

    Parameters
    ----------
    folder : str or Path
        The folder of a run or a sweep.
    draws : int, optional
        For a run, how many draws each chain should have in all.
    error : callable or ErrorField, optional
        The error model that the run was made with, if it was your own. A run does not store code.
    workers, scheduler : optional
        As in `calibrate`.

    Returns
    -------
    Run or Sweep

    Examples
    --------
    >>> enor.resume(run.save("longer").folder, draws=100).summary["draws"]
    100
    """
    if (run := finished_run(Path(folder), draws)) is not None:
        return replace(run, settings=with_own_error_again(run.settings, error))
    with WorkerPool(workers, scheduler) as pool:
        _finish(job := resume_job(Path(folder), pool, draws, error))
    return job.result


def pymc_model(settings: Settings, level: Literal["fine", "coarse"] = "fine") -> Any:
    """Return the posterior as a PyMC model. It has no gradient, and starts at its mode.

    Parameters
    ----------
    settings : Settings
        The first call for some settings takes seconds to find the mode.
    level : {"fine", "coarse"}, default "fine"
        The full model, or the level that `sampler.coarse` names, which suits `MLDA(coarse_models=…)`.

    Returns
    -------
    pymc.Model
        Its free variables are `C_free`, of shape (M − 1,), and the error model's scalars, such as
        `ln_sigma_gp`. `C` has all M + 1 coefficients.

    Examples
    --------
    >>> [variable.name for variable in enor.pymc_model(settings).free_RVs]
    ['C_free', 'ln_sigma_gp']
    """
    from enor.inference.pymc_model import as_pymc_model  # PyMC takes seconds to import

    if level not in ("fine", "coarse"):
        raise ValueError(f'level must be "fine" or "coarse", not {level!r}.')
    return as_pymc_model(levels_of(_checked(settings)), coarse=level == "coarse")


def _checked(settings: object, error: Any = None) -> Settings:
    if not isinstance(settings, Settings):
        raise SettingsError(f"settings must be an enor.Settings, not a {type(settings).__name__}.")
    return with_own_error(settings, error)


def _path(out: Folder | None) -> Path | None:
    if out is not None and not isinstance(out, str | PathLike):
        raise SettingsError(f"out must be the name of a folder, not a {type(out).__name__}.")
    return None if out is None else Path(out)


def _finish(job: AnyJob) -> None:
    try:
        follow(job)
    except KeyboardInterrupt:
        if job.folder is not None:
            raise
        print("Interrupted. The results so far are returned; save them to resume later.", file=sys.stderr)
    finally:
        stop_and_save(job)
    if job.status == "failed":
        raise CalibrationError(job.error)
