"""Turns the algorithm's state into a `Run`, for those who watch it and for its folder."""

import contextlib
import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import xarray as xr

from enor.algorithm import State
from enor.errors import RunFolderError
from enor.execution import Stopped, TaskQueue
from enor.inference.diagnostics import Diagnostics
from enor.inference.draws import draw_count
from enor.jobs.progress import CHAIN_STAGES
from enor.prediction.bands import with_bands
from enor.prediction.jackknife import with_shifts
from enor.prediction.predictor import Member
from enor.problem import Problem
from enor.results import folder
from enor.results.netcdf import netcdf_bytes
from enor.results.run import Run, write_results
from enor.results.summary import diagnostics_of, posterior_figures, prediction_figures
from enor.results.trust import trust_figures
from enor.support.stages import Stage


class _Throttle:
    """Lets an action through at most every `seconds`, and less often if it proves slow."""

    _LARGEST_SHARE_OF_TIME = 0.04  # for all runs together

    def __init__(self, seconds: float, action: Callable[[], None], least_cost: float = 0.0) -> None:
        self.seconds, self._action, self._least_cost = seconds, action, least_cost
        self._last, self._cost = -math.inf, least_cost

    def put_off(self) -> None:
        self._last = time.monotonic()

    def run(self, force: bool, runs: int) -> None:
        interval = max(self.seconds, self._cost * runs / self._LARGEST_SHARE_OF_TIME)
        if force or time.monotonic() >= self._last + interval:
            began = time.thread_time()
            self._action()
            self._last, self._cost = time.monotonic(), max(time.thread_time() - began, self._least_cost)


class Recorder:
    """The job's thread calls `publish`, and any thread may read `run`.

    What an `earlier` attempt left stays in view, and on disk, until this one has caught up with it.
    `constants` are stored with the draws.
    """

    def __init__(self, earlier: Run, problem: Problem, constants: xr.Dataset, tasks: TaskQueue) -> None:
        self.run = self._written = earlier
        self._problem, self._constants, self._tasks = problem, constants, tasks
        self._state = State(Stage.SIMULATING)
        self._stored = draw_count(earlier.draws, "warmup_posterior") + draw_count(earlier.draws)
        self._began = time.monotonic() - earlier.summary.get("seconds", 0)
        self._diagnostics = Diagnostics()
        self._diagnosed: xr.DataTree | None = None
        # The length of the published draws, and whether they lack their prior.
        self._drawn: tuple[int, bool] | None = None
        self._draws, self._predictions = earlier.draws, earlier.predictions
        self._prediction_figures = prediction_figures(self._predictions)
        self._shown: tuple[xr.Dataset | None, bool, int] = (None, False, 0)
        self._judged: xr.Dataset | None = None  # the final bands and scores, but for the measured ones
        self.coming_summary: dict[str, Any] | None = None  # its verdicts are known before the run ends
        self._updates = [
            _Throttle(0.25, self._update_draws),
            _Throttle(0.25, self._update_predictions),
            _Throttle(1.0, self._update_diagnostics),
        ]
        # Saves get a least cost, since the first are nearly empty and a worker may do the encoding.
        self._saving = _Throttle(8.0, self._save_draws, least_cost=0.1)
        self._saving_all = _Throttle(30.0, self._save, least_cost=0.4)
        self.publish(self._state, force=True)

    def publish(self, state: State, *, force: bool = False, save: bool = True) -> None:
        """Bring `run` and its folder up to date with `state`, as far as there is time, or with `force`."""
        self._state = state
        if state.stage not in CHAIN_STAGES:
            self._saving.put_off()  # there are no new draws to lose yet
        self._publish("running", None, force, save)

    def update_every(self, seconds: float) -> None:
        for update in self._updates:
            update.seconds = seconds

    def judge(self, state: State) -> None:
        """Judge the chains and the forecasts while the workers still measure, and save the draws."""
        self._state, predictions = state, state.predictions
        assert predictions is not None
        self._update_draws()
        self._update_diagnostics()
        self._show(predictions.known, predictions.members, stand_in=False)
        assert self._predictions is not None
        self._publish("running", None, force=False, save=False)
        self.coming_summary = self._summary("finished", None)
        self._judged = with_shifts(self._predictions, predictions.members)
        self._saving.run(True, 1)

    def end(self, status: str, error: str | None) -> None:
        self._publish(status, error, force=True, save=True)

    def _publish(self, status: str, error: str | None, force: bool, save: bool) -> None:
        runs = 1 + self._tasks.other_queues
        for update in self._updates:
            update.run(force, runs)
        if status == "finished":
            self._add_measurements()
        summary = self._summary(status, error)
        self.run = replace(self.run, summary=summary, draws=self._draws, predictions=self._predictions)
        if save:
            self._saving_all.run(force, runs)
            self._saving.run(False, runs)

    def _summary(self, status: str, error: str | None) -> dict[str, Any]:
        _, _, trace, levels = self._state
        summary = {
            "format_version": folder.FORMAT_VERSION,
            "status": status,
            "error": error,
            "seconds": time.monotonic() - self._began,
            "converged": status == "finished" and self._diagnostics.converged,
            "fine_evaluations": levels.evaluations + trace.fine_evaluations if levels and trace else 0,
            "solver": levels.fine.solver.name if levels else None,
            "epsilon": getattr(levels.fine.problem.likelihood, "epsilon", None) if levels else None,
            **self._posterior_figures,
            **self._prediction_figures,
        }
        judged = self._predictions if status == "finished" else None
        return summary | trust_figures(self.run.settings, summary, judged)

    def mark_failed(self, error: str) -> None:
        """Say that even publishing failed, in `run`, and in the folder if that can be written."""
        failure = {"status": "failed", "error": error, "converged": False}
        self.run = replace(self.run, summary=self.run.summary | failure)
        with contextlib.suppress(RunFolderError):
            write_results(self.run, self.run)

    def _save(self) -> None:
        write_results(self.run, self._written, self._encode)
        self._written = self.run

    def _save_draws(self) -> None:
        """Save the draws more often than the predictions, which are large and can be made again."""
        predictions = self._written.predictions
        run = replace(
            self.run, predictions=predictions, summary=self.run.summary | prediction_figures(predictions)
        )
        write_results(run, self._written, self._encode)
        self._written = run

    def _encode(self, data: xr.Dataset | xr.DataTree) -> bytes:
        """Encode on a worker if there are other runs, since here it would hold up their tasks, and every page."""
        if self._tasks.is_local and self._tasks.other_queues:
            with contextlib.suppress(Stopped):
                content: bytes = self._tasks.call(netcdf_bytes, data)
                return content
        return netcdf_bytes(data)

    def _update_draws(self) -> None:
        _, _, trace, levels = self._state
        if trace and trace.length >= self._stored and self._drawn != (trace.length, levels is None):
            self._drawn = trace.length, levels is None
            self._draws = trace.as_tree(levels.stored_prior if levels else None, self._constants)
        self._posterior_figures = posterior_figures(self._problem, self._draws, self._diagnostics)

    def _update_diagnostics(self) -> None:
        if self._draws is not self._diagnosed:
            self._diagnosed, self._diagnostics = self._draws, diagnostics_of(self._problem, self._draws)
        self._posterior_figures |= self._diagnostics._asdict()

    def _update_predictions(self) -> None:
        _, predictions, trace, _ = self._state
        if predictions is None or self._state.stage is Stage.MEASURING:
            return
        # Bands from the burn-in stand in until as many members from the posterior have come.
        sampling = trace is not None and trace.length < trace.total
        stand_in = sampling and len(predictions.members) < len(predictions.burn_in_members)
        known, members = predictions.known, predictions.burn_in_members if stand_in else predictions.members
        shown = (known, stand_in, len(members))
        behind = self._predictions is not None and len(members) < self._predictions.get("kernel_tried", 0)
        if behind or (known is self._shown[0] and shown[1:] == self._shown[1:]):
            return
        self._shown = shown
        self._show(known, members, stand_in)

    def _show(self, known: xr.Dataset, members: dict[int, Member], stand_in: bool) -> None:
        bands = with_bands(known, members).assign_attrs(from_burn_in=int(stand_in)) if members else known
        self._predictions, self._prediction_figures = bands, prediction_figures(bands)

    def _add_measurements(self) -> None:
        predictions = self._state.predictions
        assert predictions is not None and self._judged is not None
        known, measured = self._judged.assign(predictions.known.data_vars), predictions.measured
        self._predictions = with_shifts(with_bands(known, measured), measured)
        self._prediction_figures = prediction_figures(self._predictions)
