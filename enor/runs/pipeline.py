"""Algorithm 1 as a sequence of short tasks: DNS, NOR, the coarse level, chains and predictions."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import xarray as xr

from enor.arrays import Array
from enor.calibration.nor import NorProblem, fit_nor
from enor.calibration.posterior import FinePosterior, make_prior
from enor.calibration.quadratic import expand_about_mode
from enor.calibration.sampling import Sampler
from enor.prediction.bands import with_nor
from enor.prediction.members import final_training_dns, predict
from enor.prediction.packets import packet_dns, packet_set
from enor.prediction.preview import bar_preview, dispersion_preview, packet_preview
from enor.runs.chains import ChainDriver
from enor.runs.progress import Progress, Stage
from enor.runs.recorder import Recorder
from enor.runs.trace import Trace
from enor.runs.warm_up import is_compiled, warm_up_tasks
from enor.runs.workers import Lane
from enor.settings import Settings

_REMEMBERED_KERNELS = 256
_nor_kernels: dict[NorProblem, Array] = {}


class Pipeline:
    def __init__(self, settings: Settings, lane: Lane, recorder: Recorder) -> None:
        self._settings, self._lane, self._recorder = settings, lane, recorder
        self.progress = Progress(Stage.SIMULATING)

    def run(self) -> None:
        settings, lane, recorder = self._settings, self._lane, self._recorder
        if not is_compiled():
            self.progress = Progress(Stage.COMPILING)
            for future in [lane.submit(task) for task in warm_up_tasks()]:
                future.result()

        nor = self._fit_nor()
        self.progress = Progress(Stage.EXPANDING, 0.1)
        prior = recorder.prior = lane.call(make_prior, settings, nor)
        fine = FinePosterior(settings, prior)
        sampler = Sampler(fine, expand_about_mode(fine, self._counting_map))
        ChainDriver(sampler, lane, recorder, self._report).run()

    def _fit_nor(self) -> Array:
        settings, lane, recorder = self._settings, self._lane, self._recorder
        self.progress = Progress(Stage.SIMULATING, 0.01)
        problem, packets = NorProblem.of(settings), packet_set(settings)
        training_dns = lane.submit(final_training_dns, problem.training)
        dns = lane.map(
            partial(packet_dns, packets.specimen, step=packets.step), list(packets.omega)
        )
        exact = xr.merge(
            [bar_preview(settings), dispersion_preview(settings), packet_preview(packets, dns)]
        )
        recorder.known = exact
        recorder.publish(force=True)

        self.progress = Progress(Stage.FITTING, 0.04)
        nor = _nor_kernels.get(problem)
        if nor is None:
            if len(_nor_kernels) >= _REMEMBERED_KERNELS:
                _nor_kernels.clear()
            nor = _nor_kernels[problem] = fit_nor(problem, lane.map)
        recorder.known = with_nor(
            exact, settings, nor, lane.call(predict, settings, nor), training_dns.result()
        )
        recorder.trace = Trace(settings, nor)
        recorder.publish(force=True)
        return nor

    def _counting_map(self, function: Callable[[Any], Any], points: Sequence[Any]) -> list[Any]:
        self._recorder.setup_evaluations += len(points)
        # The number of iterations is not known beforehand, so the bar only approaches its share.
        self.progress = Progress(
            Stage.EXPANDING, 0.2 - 0.1 * 0.99**self._recorder.setup_evaluations
        )
        return self._lane.map(function, points)

    def _report(self, progress: Progress) -> None:
        self.progress = progress._replace(fraction=0.2 + 0.8 * progress.fraction)
