"""A finished run, played back as if it were going on."""

import re
import threading
import time
from dataclasses import replace

import xarray as xr

from enor.inference.draws import draw_count
from enor.jobs.progress import Progress
from enor.prediction.bands import with_bands
from enor.prediction.predictor import Member
from enor.prediction.schema import CURVES
from enor.results.run import Run
from enor.results.summary import diagnostics_of, posterior_figures
from enor.settings.translation import plan_for
from enor.support.stages import Stage

_SECONDS, _FRAMES = 16, 40
_LONGEST_PAUSE = 3600  # seconds; its page may have been closed
_FROM_DRAWS = re.compile(
    r"(?<!record)(?<!loss)_(ensemble|mean|band|sd|crps|coverage|overall|shift|tried|unstable)$"
)


class Replay:
    """A replay can be watched, paused and stopped as a job can, but only shows part of what is stored."""

    other_jobs, coming_summary = 0, None

    def __init__(self, whole: Run) -> None:
        self._whole, self._stopping, self.paused, self.active = whole, False, False, True
        self.result, self.progress = whole, Progress(Stage.BURN_IN)
        threading.Thread(target=self._play, daemon=True, name="enor-replay").start()

    def stop(self) -> None:
        self._stopping = True

    def _play(self) -> None:
        try:
            for frame in range(1, _FRAMES):
                began = time.monotonic()
                self.result = partway(self._whole, frame / _FRAMES)
                stage = Stage.SAMPLING if self.result.summary["draws"] else Stage.BURN_IN
                self.progress = Progress(stage, frame / _FRAMES, _SECONDS * (1 - frame / _FRAMES))
                while not self._stopping and time.monotonic() < began + (
                    _LONGEST_PAUSE if self.paused else _SECONDS / _FRAMES
                ):
                    time.sleep(0.05)
                self.paused = False
                if self._stopping:
                    break
        finally:
            self.result, self.active = self._whole, False


def partway(run: Run, fraction: float) -> Run:
    """Return the run as it stood when this fraction of its draws, burn-in included, had been made."""
    assert run.draws is not None and run.predictions is not None
    tune, kept = run.settings["sampler.tune"], draw_count(run.draws)
    made = round(fraction * (tune + kept))
    groups = {"constant_data": run.draws["constant_data"].dataset}
    for prefix, count in (("warmup_", made), ("", max(made - tune, 0))):
        for name in (f"{prefix}posterior", f"{prefix}sample_stats"):
            groups[name] = run.draws[name].dataset.isel(draw=slice(count))
    draws = xr.DataTree.from_dict(groups)

    stored = run.predictions
    known = stored[[name for name in map(str, stored) if not _FROM_DRAWS.search(name)]]
    members: dict[int, Member] = {}
    for name in (name for name in CURVES if f"{name}_ensemble" in stored):
        ensemble = stored[f"{name}_ensemble"].values
        for index in range(ensemble.shape[-2] * draw_count(draws) // kept):
            members.setdefault(index, {})[name] = ensemble[..., index, :]
    problem = plan_for(run.settings).problem
    figures = posterior_figures(problem, draws, diagnostics_of(problem, draws)) | {
        "status": "running",
        "converged": False,
    }
    return replace(run, summary=run.summary | figures, draws=draws, predictions=with_bands(known, members))
