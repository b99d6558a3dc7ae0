"""Turns a run's raw results into a `Run`, for those who watch it and for its folder."""

import contextlib
import math
import time
from collections.abc import Callable
from dataclasses import replace

import xarray as xr

from enor.calibration.posterior import Prior
from enor.errors import RunFolderError
from enor.prediction.bands import with_bands
from enor.prediction.jackknife import with_shifts
from enor.prediction.members import Member
from enor.runs import folder
from enor.runs.diagnostics import Diagnostics, diagnose
from enor.runs.draws import draw_count, reported, thetas
from enor.runs.run import Run
from enor.runs.summary import posterior_figures, prediction_figures
from enor.runs.trace import Trace
from enor.runs.workers import Lane, Stopped


class _Throttle:
    """Lets a job through at most every `seconds`, and less often if it proves slow."""

    _LARGEST_SHARE_OF_TIME = 0.04  # for all runs together

    def __init__(self, seconds: float, job: Callable[[], None], least_cost: float = 0.0) -> None:
        self._seconds, self._job, self._least_cost = seconds, job, least_cost
        self._last, self._cost = -math.inf, least_cost

    def run(self, force: bool, runs: int) -> None:
        interval = max(self._seconds, self._cost * runs / self._LARGEST_SHARE_OF_TIME)
        if force or time.monotonic() >= self._last + interval:
            began = time.thread_time()
            self._job()
            self._last, self._cost = time.monotonic(), max(time.thread_time() - began, self._least_cost)


class Recorder:
    """The pipeline fills in the attributes and calls `publish`; any thread may read `run`.

    What an `earlier` attempt left stays in view, and on disk, until this one has caught up with it.
    """

    def __init__(self, earlier: Run, lane: Lane) -> None:
        self.known: xr.Dataset | None = None  # predictions that need no draws
        self.trace: Trace | None = None
        self.prior: Prior | None = None
        self.solver: str | None = None
        self.members: dict[int, Member] = {}
        self.burn_in_members: dict[int, Member] = {}
        self.setup_evaluations = 0
        self.stored_draws = earlier.draws

        self.run = self._saved = earlier
        self._settings, self._lane = earlier.settings, lane
        self._began = time.monotonic() - earlier.summary.get("seconds", 0)
        self._diagnostics = Diagnostics()
        self._draws, self._predictions = earlier.draws, earlier.predictions
        self._prediction_figures = prediction_figures(self._predictions)
        self._shown: tuple[object, ...] = ()
        self._jobs = [
            _Throttle(0.25, self._update_draws),
            _Throttle(0.5, self._update_predictions),
            _Throttle(1.0, self._update_diagnostics),
        ]
        # A save's own time says little: the first write next to nothing, and a worker may do the work.
        self._saving = _Throttle(4.0, self._save_draws, least_cost=0.1)
        self._saving_all = _Throttle(10.0, self._save, least_cost=0.4)
        self.publish(force=True)

    def publish(
        self, status: str = "running", *, error: str | None = None, force: bool = False, save: bool = True
    ) -> None:
        force, runs = force or status != "running", 1 + self._lane.rivals
        if status == "finished":
            self._shown, self._predictions = (), None
        for job in self._jobs:
            job.run(force, runs)
        if status == "finished" and self._predictions is not None:
            self._predictions = with_shifts(self._predictions, self.members)
        summary = {
            "format_version": folder.FORMAT_VERSION,
            "status": status,
            "error": error,
            "seconds": time.monotonic() - self._began,
            "converged": status == "finished" and self._diagnostics.converged,
            "fine_evaluations": self.setup_evaluations + (self.trace.fine_evaluations if self.trace else 0),
            "solver": self.solver,
            **self._posterior_figures,
            **self._prediction_figures,
        }
        self.run = replace(self.run, summary=summary, draws=self._draws, predictions=self._predictions)
        if save:
            self._saving_all.run(force, runs)
            self._saving.run(force, runs)

    def mark_failed(self, error: str) -> None:
        """For when even publishing fails: tell the watchers, and the folder if it can be written."""
        failure = {"status": "failed", "error": error, "converged": False}
        self.run = replace(self.run, summary=self.run.summary | failure)
        with contextlib.suppress(RunFolderError):
            folder.save(self.run, self.run)

    def _save(self) -> None:
        folder.save(self.run, self._saved, self._encode)
        self._saved = self.run

    def _save_draws(self) -> None:
        """More often than the predictions, which are large and can be made again."""
        run = replace(self.run, predictions=self._saved.predictions)
        folder.save(run, self._saved, self._encode)
        self._saved = run

    def _encode(self, data: xr.Dataset | xr.DataTree) -> bytes:
        """On a worker if there are other runs: here it would hold up their tasks, and every page."""
        if self._lane.is_local and self._lane.rivals:
            with contextlib.suppress(Stopped):
                content: bytes = self._lane.call(folder.netcdf_bytes, data)
                return content
        return folder.netcdf_bytes(data)

    def _update_draws(self) -> None:
        stored = 0 if self.stored_draws is None else draw_count(self.stored_draws)
        if self.trace and (stored == 0 or self.trace.length >= self.trace.tune + stored):
            self._draws = self.trace.as_tree(self.prior)
        self._posterior_figures = posterior_figures(self._settings, self._draws, self._diagnostics)

    def _update_diagnostics(self) -> None:
        if self._draws is not None:
            draws = self._settings, self._draws
            self._diagnostics = diagnose(reported(*draws), thetas(*draws))
            self._posterior_figures |= self._diagnostics._asdict()

    def _update_predictions(self) -> None:
        # Bands from the burn-in stand in until as many members from the posterior have come.
        sampling = self.trace is not None and self.trace.length < self.trace.total
        stand_in = sampling and len(self.members) < len(self.burn_in_members)
        members = self.burn_in_members if stand_in else self.members
        shown = (id(self.known), stand_in, len(members))
        behind = self._predictions is not None and len(members) < self._predictions.get("kernel_tried", 0)
        if self.known is None or shown == self._shown or behind:
            return
        self._shown, self._predictions = shown, self.known
        if members:
            self._predictions = with_bands(self.known, members).assign_attrs(from_burn_in=int(stand_in))
        self._prediction_figures = prediction_figures(self._predictions)
