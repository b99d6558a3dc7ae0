"""Algorithm 1 as a sequence of short tasks: DNS, NOR, the coarse level, chains and predictions."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import as_completed
from functools import partial
from typing import Any

import xarray as xr

from enor.arrays import Array
from enor.calibration.levels import build_levels
from enor.calibration.nor import NorProblem, fit_nor
from enor.calibration.parameters import Parameters, is_additive, unpack
from enor.prediction import members, tracks
from enor.prediction.bands import with_curves, with_nor
from enor.prediction.packets import packet_dns, packet_set
from enor.prediction.preview import bar_preview, dispersion_preview, packet_preview
from enor.runs.chains import ChainDriver
from enor.runs.diagnostics import arviz_statistics
from enor.runs.draws import member_places
from enor.runs.progress import Progress, Stage
from enor.runs.recorder import Recorder
from enor.runs.trace import Trace
from enor.runs.warm_up import is_compiled, warm_up_tasks
from enor.runs.workers import Lane
from enor.settings import Settings
from enor.settings.declaration import applies

_REMEMBERED_KERNELS = 256
_nor_kernels: dict[NorProblem, Array] = {}
_CHAINS_FROM, _CHAINS_TO = 0.15, 0.88  # on the progress bar
_MEMBERS_WITHOUT_FIELD = 48  # their spread is tiny, so few will do


class Pipeline:
    def __init__(self, settings: Settings, lane: Lane, recorder: Recorder) -> None:
        self._settings, self._lane, self._recorder = settings, lane, recorder
        self.progress = Progress(Stage.SIMULATING)

    def run(self) -> None:
        lane, recorder = self._lane, self._recorder
        if lane.is_local and not is_compiled():
            self._compile()
        nor = self._fit_nor()
        # The workers are least busy now; later, the import would leave them waiting for tasks.
        threading.Thread(target=arviz_statistics).start()
        levels = build_levels(self._settings, nor, self._counting_map)
        recorder.prior, recorder.solver = levels.fine.prior, levels.fine.method.name
        ChainDriver(levels.sampler, lane, recorder, self._report).run(recorder.stored_draws)
        self._measure(nor)

    def _compile(self) -> None:
        futures = [self._lane.submit(task) for task in warm_up_tasks()]
        self.progress = Progress(Stage.COMPILING)
        for done, future in enumerate(as_completed(futures), start=1):
            future.result()
            self.progress = Progress(Stage.COMPILING, done / len(futures))

    def _fit_nor(self) -> Array:
        settings, lane, recorder = self._settings, self._lane, self._recorder
        self.progress = Progress(Stage.SIMULATING, 0.01)
        problem, packets = NorProblem.of(settings), packet_set(settings)
        dns = lane.map(partial(packet_dns, packets.specimen, packets.step), packets.loads)
        training_dns = lane.submit(members.final_training_dns, settings)
        parts = [bar_preview(settings), dispersion_preview(settings), packet_preview(packets, dns)]
        recorder.known = exact = xr.merge(parts).assign_attrs(error=settings["model.error"])
        recorder.publish(force=True, save=False)

        self.progress = Progress(Stage.FITTING, 0.04)
        nor = _nor_kernels.get(problem)
        if nor is None:
            if len(_nor_kernels) >= _REMEMBERED_KERNELS:
                _nor_kernels.clear()
            nor = _nor_kernels[problem] = fit_nor(problem, lane.map)
        curves = lane.call(members.predict, settings, Parameters(nor))
        recorder.known = with_nor(exact, settings, nor, curves, training_dns.result())
        recorder.trace = Trace(settings, nor)
        recorder.publish(force=True, save=False)
        return nor

    def _measure(self, nor: Array) -> None:
        """What needs the whole posterior, or can wait: the sources of uncertainty and the track."""
        settings, lane, recorder = self._settings, self._lane, self._recorder
        assert recorder.trace is not None and recorder.known is not None
        self.progress = Progress(Stage.MEASURING, _CHAINS_TO)
        kept = recorder.trace.draws.x[:, recorder.trace.tune :]
        draws = [unpack(settings, theta) for theta in kept[member_places(settings, kept.shape[1])]]
        mean = unpack(settings, kept.mean(axis=(0, 1)))
        on_track = min(settings["prediction.track_members"], len(draws))
        without_field = len(draws) if is_additive(settings) else _MEMBERS_WITHOUT_FIELD
        jobs: list[tuple[members.Predictor, list[Parameters], int]] = [
            (tracks.predict_measured, draws[:on_track], 1),
            (members.predict_field_alone, [mean] * len(draws), 32),
            (members.predict_parameters_alone, draws[:without_field], 32),
        ]
        track = tracks.track_of(settings)
        if on_track:
            dns = [lane.submit(tracks.measure_dns, track, load) for load in track.loads]
            nor_curve = lane.submit(tracks.predict_measured, settings, Parameters(nor), 0)
        futures = [
            lane.submit(members.predict_each, predictor, settings, dict(enumerate(chosen[i : i + size], i)))
            for predictor, chosen, size in jobs
            for i in range(0, len(chosen), size)
        ]
        recorder.publish(force=True, save=False)
        if on_track:
            known = recorder.known.assign_coords(track_omega=track.omega).assign(
                measured_velocity_dns=("track_omega", [future.result() for future in dns]),
                track_length=track.specimen.grid.length,
            )
            recorder.known = with_curves(known, nor_curve.result(), "nor")
        for done, future in enumerate(futures):
            self.progress = Progress(Stage.MEASURING, _CHAINS_TO + (1 - _CHAINS_TO) * done / len(futures))
            for index, curves in future.result().items():
                recorder.members[index] = recorder.members[index] | curves

    def _counting_map(self, function: Callable[[Any], Any], points: Sequence[Any]) -> list[Any]:
        self._recorder.setup_evaluations += len(points)
        stage = Stage.MATCHING if applies("sampler.prior_draws", self._settings) else Stage.EXPANDING
        # The number of iterations is not known beforehand, so the bar only approaches its share.
        self.progress = Progress(stage, _CHAINS_FROM - 0.07 * 0.99**self._recorder.setup_evaluations)
        return self._lane.map(function, points)

    def _report(self, progress: Progress) -> None:
        fraction = _CHAINS_FROM + (_CHAINS_TO - _CHAINS_FROM) * progress.fraction
        self.progress = progress._replace(fraction=fraction)
