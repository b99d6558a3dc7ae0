"""A finished run, played back as if it were going on."""

import threading
import time
from dataclasses import replace

import xarray as xr

from enor.prediction.bands import STORED, with_bands
from enor.prediction.members import Member
from enor.runs.diagnostics import diagnose
from enor.runs.draws import draw_count, reported, thetas
from enor.runs.progress import Progress, Stage
from enor.runs.run import Run
from enor.runs.summary import posterior_figures

_SECONDS, _FRAMES = 16, 40
_LONGEST_PAUSE = 3600  # seconds; its page may have been closed
# Of the variables that come from the draws.
_SUFFIXES = (
    "_ensemble",
    "_mean",
    "_band",
    "_sd",
    "_crps",
    "_coverage",
    "_overall",
    "_shift",
    "_tried",
    "_unstable",
)


class Replay:
    """Has the handle of a job, but only ever shows part of what is stored."""

    rivals = 0

    def __init__(self, whole: Run) -> None:
        self._whole, self._stopping, self.paused, self.active = whole, False, False, True
        self.run, self.progress = whole, Progress(Stage.BURN_IN)
        threading.Thread(target=self._play, daemon=True, name="enor-replay").start()

    def stop(self) -> None:
        self._stopping = True

    def _play(self) -> None:
        try:
            for frame in range(1, _FRAMES):
                began = time.monotonic()
                self.run = partway(self._whole, frame / _FRAMES)
                stage = Stage.SAMPLING if self.run.summary["draws"] else Stage.BURN_IN
                self.progress = Progress(stage, frame / _FRAMES, _SECONDS * (1 - frame / _FRAMES))
                while not self._stopping and time.monotonic() < began + (
                    _LONGEST_PAUSE if self.paused else _SECONDS / _FRAMES
                ):
                    time.sleep(0.05)
                self.paused = False
                if self._stopping:
                    break
        finally:
            self.run, self.active = self._whole, False


def partway(run: Run, fraction: float) -> Run:
    """The run as it stood when this fraction of its draws, burn-in included, had been made."""
    assert run.draws is not None and run.predictions is not None
    tune, kept = run.settings["sampler.tune"], draw_count(run.draws)
    made = round(fraction * (tune + kept))
    groups = {"constant_data": run.draws["constant_data"].dataset}
    for prefix, count in (("warmup_", made), ("", max(made - tune, 0))):
        for name in (f"{prefix}posterior", f"{prefix}sample_stats"):
            groups[name] = run.draws[name].dataset.isel(draw=slice(count))
    draws = xr.DataTree.from_dict(groups)

    stored = run.predictions
    known = stored[[name for name in map(str, stored) if not name.endswith(_SUFFIXES)]]
    members: dict[int, Member] = {}
    for name in (name for name in STORED if f"{name}_ensemble" in stored):
        ensemble = stored[f"{name}_ensemble"].values
        for index in range(ensemble.shape[-2] * draw_count(draws) // kept):
            members.setdefault(index, {})[name] = ensemble[..., index, :]
    diagnostics = diagnose(reported(run.settings, draws), thetas(run.settings, draws))
    figures = posterior_figures(run.settings, draws, diagnostics) | {"status": "running", "converged": False}
    return replace(run, summary=run.summary | figures, draws=draws, predictions=with_bands(known, members))
