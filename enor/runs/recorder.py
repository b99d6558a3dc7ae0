"""Turns a run's raw results into a `Run`, for those who watch it and for its folder."""

import contextlib
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import xarray as xr

from enor.calibration.posterior import Prior
from enor.errors import RunFolderError
from enor.prediction.bands import with_bands
from enor.prediction.members import Member
from enor.runs import folder
from enor.runs.diagnostics import Diagnostics, diagnose
from enor.runs.run import Run
from enor.runs.summary import posterior_figures, prediction_figures
from enor.runs.trace import Trace
from enor.settings import Settings


class _Throttle:
    """Lets a job through at most every `seconds`, and less often if it proves slow."""

    _LARGEST_SHARE_OF_TIME = 0.04

    def __init__(self, seconds: float) -> None:
        self._seconds, self._due = seconds, 0.0

    def run(self, job: Callable[[], None], force: bool) -> None:
        if force or time.monotonic() >= self._due:
            began = time.thread_time()
            job()
            cost = time.thread_time() - began
            self._due = time.monotonic() + max(self._seconds, cost / self._LARGEST_SHARE_OF_TIME)


class Recorder:
    """The pipeline fills in the attributes and calls `publish`; any thread may read `run`."""

    def __init__(self, settings: Settings, path: Path) -> None:
        self.known: xr.Dataset | None = None  # predictions that need no draws
        self.trace: Trace | None = None
        self.prior: Prior | None = None
        self.members: dict[int, Member] = {}
        self.burn_in_members: dict[int, Member] = {}
        self.setup_evaluations = 0

        self._settings, self._path = settings, path
        self._began = time.monotonic()
        self._diagnostics = Diagnostics()
        self._draws: xr.DataTree | None = None
        self._predictions: xr.Dataset | None = None
        self._shown: tuple[object, ...] = ()
        self._saved: Run | None = None
        self._jobs = [
            (_Throttle(0.25), self._update_draws),
            (_Throttle(0.5), self._update_predictions),
            (_Throttle(1.0), self._update_diagnostics),
        ]
        self._saving = _Throttle(2.0)
        folder.create(path, settings)
        self.publish(force=True)

    def publish(
        self, status: str = "running", *, error: str | None = None, force: bool = False
    ) -> None:
        force = force or status != "running"
        for throttle, job in self._jobs:
            throttle.run(job, force)
        summary = {
            "format_version": folder.FORMAT_VERSION,
            "status": status,
            "error": error,
            "seconds": time.monotonic() - self._began,
            "converged": status == "finished" and self._diagnostics.converged,
            "fine_evaluations": self.setup_evaluations
            + (self.trace.fine_evaluations if self.trace else 0),
            **posterior_figures(self._settings, self._draws, self._diagnostics),
            **prediction_figures(self._predictions),
        }
        self.run = Run(self._path, self._settings, summary, self._draws, self._predictions)
        self._saving.run(self._save, force)

    def mark_failed(self, error: str) -> None:
        """For when even publishing fails: tell the watchers, and the folder if it can be written."""
        failure = {"status": "failed", "error": error, "converged": False}
        self.run = replace(self.run, summary=self.run.summary | failure)
        with contextlib.suppress(RunFolderError):
            folder.save(self.run, self.run)

    def _save(self) -> None:
        folder.save(self.run, self._saved)
        self._saved = self.run

    def _update_draws(self) -> None:
        if self.trace is not None:
            self._draws = self.trace.as_tree(self.prior)

    def _update_diagnostics(self) -> None:
        if (trace := self.trace) is not None:
            self._diagnostics = diagnose(trace.reported(trace.kept), trace.draws.x[:, trace.kept])

    def _update_predictions(self) -> None:
        # Bands from the burn-in stand in until as many members from the posterior have come.
        sampling = self.trace is not None and self.trace.length < self.trace.total
        stand_in = sampling and len(self.members) < len(self.burn_in_members)
        members = self.burn_in_members if stand_in else self.members
        shown = (id(self.known), stand_in, len(members))
        if self.known is None or shown == self._shown:
            return
        self._shown = shown
        self._predictions = self.known
        if members:
            self._predictions = with_bands(self.known, members).assign_attrs(
                from_burn_in=int(stand_in)
            )
