"""A run in the background, with a handle to watch, pause and stop it."""

import logging
import threading
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import xarray as xr
from filelock import BaseFileLock

from enor.algorithm import State, run_algorithm
from enor.data.simulation import layer_arrays
from enor.errors import EnorError, RunFolderError, SettingsError
from enor.execution import Stopped, WorkerPool
from enor.inference.diagnostics import arviz_statistics
from enor.inference.draws import draw_count
from enor.jobs.progress import CHAIN_STAGES, Progress, ProgressMeter
from enor.jobs.recorder import Recorder
from enor.prediction.warm_up import is_compiled, warm_up_tasks
from enor.results import folder as files
from enor.results.checking import CheckedRun, check_run
from enor.results.run import Run, sound_part
from enor.results.stored_truth import wrong_truth
from enor.results.storing import reopen
from enor.settings import Settings, differences, earlier_defaults_in, require_resolvable, scales_of, table_of
from enor.settings.own_error import given_error, with_own_error, with_own_error_again
from enor.settings.translation import plan_for
from enor.support.stages import Stage

_log = logging.getLogger(__name__)


class Job:
    """One run, which works in its own thread on the pool's workers. It holds its folder, if it has one."""

    def __init__(self, earlier: Run, lock: BaseFileLock | None, pool: WorkerPool) -> None:
        self.folder, self.settings, self._lock = earlier.folder, earlier.settings, lock
        self._tasks, self._ended = pool.queue(), threading.Event()
        self._meter = ProgressMeter(self._tasks)
        try:
            self._plan = plan_for(self.settings)
            self._recorder = Recorder(earlier, self._plan.problem, _constants(self.settings), self._tasks)
        except BaseException:
            self._release()
            raise
        threading.Thread(target=self._work, args=(earlier.draws,), daemon=True, name="enor-job").start()

    @classmethod
    def start(cls, settings: Settings, folder: Path | None, pool: WorkerPool) -> "Job":
        require_resolvable(settings)
        lock = (
            None if folder is None else files.claim_new(folder, settings.to_toml(), settings["data.record"])
        )
        return cls(Run(folder, settings, {}), lock, pool)

    @classmethod
    def resume(cls, folder: Path, pool: WorkerPool, draws: int | None = None, error: object = None) -> "Job":
        """Go on to the end, or to `draws` a chain, with the draws that an unbroken run would make."""
        # Read first, so that a folder that is no run is refused before a lock is made in it.
        own = with_own_error(with_own_error_again(_stored_settings(folder), error), None)["model.own_error"]
        lock = files.claim(folder)
        try:
            earlier = _to_resume(check_run(folder), draws)
            earlier = replace(earlier, settings=earlier.settings.replace({"model.own_error": own}))
            results = {files.POSTERIOR: earlier.draws, files.PREDICTIONS: earlier.predictions}
            dropped = [name for name, result in results.items() if result is None]
            reopen(folder, earlier.summary, earlier.settings, dropped)
        except BaseException:
            lock.release()
            raise
        return cls(earlier, lock, pool)

    @property
    def result(self) -> Run:
        """The run so far."""
        return self._recorder.run

    @property
    def coming_summary(self) -> dict[str, Any] | None:
        """The summary with both verdicts, while only measurements that cannot change them remain."""
        return self._recorder.coming_summary

    @property
    def status(self) -> str:
        return str(self.result.summary["status"])

    @property
    def error(self) -> str | None:
        return self.result.summary["error"]

    @property
    def progress(self) -> Progress:
        return self._meter.read()

    @property
    def other_jobs(self) -> int:
        """How many other jobs take turns on the workers."""
        return self._tasks.other_queues

    @property
    def active(self) -> bool:
        return not self._ended.is_set()

    @property
    def paused(self) -> bool:
        return self._tasks.paused and not self._tasks.closed

    def set_paused(self, paused: bool) -> None:
        self._tasks.set_paused(paused)

    def update_every(self, seconds: float) -> None:
        """Bring `result` up to date no more often. Live plots need it often, which takes time from the workers."""
        self._recorder.update_every(seconds)

    def stop(self) -> None:
        self._tasks.close()

    def wait(self, seconds: float | None = None) -> bool:
        """Wait up to `seconds`, and tell whether the job has ended and its folder is complete."""
        return self._ended.wait(seconds)

    def _states(self, stored_draws: xr.DataTree | None) -> Iterator[State]:
        if self._tasks.is_local and not is_compiled():
            for task in warm_up_tasks():
                self._tasks.start(task, then=lambda _: None)
            yield from (State(Stage.COMPILING) for _ in self._tasks.collect_all())
        yield from run_algorithm(self._plan, self._tasks, stored_draws)

    def _work(self, stored_draws: xr.DataTree | None) -> None:
        status, message = "finished", None
        try:
            for state in self._states(stored_draws):
                begins_stage = self._meter.note(state)
                if state.stage in CHAIN_STAGES:
                    self._recorder.publish(state)
                elif begins_stage and state.stage is Stage.MEASURING:
                    self._recorder.judge(state)
                elif begins_stage:
                    self._recorder.publish(state, force=True, save=False)
                if begins_stage and state.stage in (Stage.EXPANDING, Stage.MATCHING):
                    # The workers are least busy now; later, the import would leave them waiting for tasks.
                    threading.Thread(target=arviz_statistics).start()
        except Stopped:
            status = "stopped"
        except EnorError as error:
            status, message = "failed", str(error)
        except Exception as error:
            _log.exception("The run in %s failed", self.folder)
            status, message = "failed", f"Unexpected {type(error).__name__}: {error}"
        if status != "finished":
            self._tasks.close()
        try:
            self._recorder.end(status, message)
        except Exception as error:
            if not isinstance(error, RunFolderError):
                _log.exception("The run in %s could not be completed", self.folder)
            self._recorder.mark_failed(str(error) or type(error).__name__)
        finally:
            self._release()

    def _release(self) -> None:
        self._tasks.close()
        if self._lock is not None:
            self._lock.release()
        self._ended.set()


def start_or_resume(settings: Settings, folder: Path | None, pool: WorkerPool) -> Job:
    if folder is None or files.is_empty(folder):
        return Job.start(settings, folder, pool)
    stored = _stored_settings(folder)
    if keys := differences(stored, settings.replace(earlier_defaults_in(stored, settings))):
        raise RunFolderError(f"{folder} holds a run with another {keys[0]}. Choose a new or empty folder.")
    return Job.resume(folder, pool, error=given_error(settings))


def finished_run(folder: Path, draws: int | None = None) -> Run | None:
    """Return the run in `folder`, if resuming it would have nothing to do."""
    if not files.holds(folder, files.SUMMARY):
        return None
    checked = check_run(folder)
    if checked.damage or checked.summary.get("status") != "finished":
        return None
    run = sound_part(checked)
    is_done = draws in (None, run.summary["draws"]) and not wrong_truth(run.summary, run.settings)
    return run if is_done else None


def require_sound_draws(run: Run) -> None:
    """Refuse to add draws that are fitted to the right waves to some that were fitted to wrong ones."""
    wrong = wrong_truth(run.summary, run.settings)
    if wrong and wrong.part == "training" and run.draws is not None:
        raise RunFolderError(f"The run in {run.folder} cannot be resumed. {wrong.reason}")


def _stored_settings(folder: Path) -> Settings:
    return _settings_to_go_on_with(check_run(folder, quick=True))


def _settings_to_go_on_with(checked: CheckedRun) -> Settings:
    if not checked.can_resume or checked.settings is None:
        raise checked.refusal()
    return checked.edited or checked.settings


def _constants(settings: Settings) -> xr.Dataset:
    """Return what is stored with the draws about their origin: the settings, the layers and their scales."""
    constants = xr.Dataset(attrs={"settings": settings.to_toml(), "format_version": files.FORMAT_VERSION})
    constants.attrs |= scales_of(settings).as_attributes()
    if bar := plan_for(settings).prediction.bar:
        constants = constants.assign(layer_arrays(bar.layers()))
    if settings.uses("bar.microstructure", "table"):
        for name, (value, unit) in table_of(settings).scales().items():
            constants[f"scale_{name}"] = ((), value, {"unit": unit})
    return constants


def _to_resume(checked: CheckedRun, draws: int | None) -> Run:
    """Leave out predictions of other settings, or that were scored against wrong waves. They are made again."""
    settings = _settings_to_go_on_with(checked)
    settings = settings if draws is None else settings.replace({"sampler.draws": draws})
    require_resolvable(settings)
    run = sound_part(checked)
    if settings["sampler.draws"] < (kept := draw_count(run.draws)):
        raise SettingsError(
            f"sampler.draws must be at least the {kept} that the run has, not {settings['sampler.draws']}."
        )
    require_sound_draws(run)
    is_stale = checked.edited or wrong_truth(run.summary, run.settings)
    return replace(run, settings=settings, predictions=None if is_stale else run.predictions)
