"""`PredictionCollector`: keeps the workers predicting from the draws as they come, and gathers the curves."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import xarray as xr

from enor.execution import TaskQueue, Timed, timed
from enor.inference.field_inference import FieldPosterior
from enor.inference.trace import Trace
from enor.prediction import ideal
from enor.prediction.bands import stable_members, with_curves
from enor.prediction.exact_curves import known_curves, with_nor_curves
from enor.prediction.field_curves import field_curves
from enor.prediction.packets import PacketSet
from enor.prediction.predictor import Member, Predictor, predict_each
from enor.prediction.tracks import Track
from enor.problem import Parameters
from enor.support.arrays import Array
from enor.support.caching import Recent

_MEMBERS_PER_TASK = 8
_BARS_PER_TASK = 4  # few, since more urgent tasks may come meanwhile
_BURN_IN_MEMBERS = 8
_MEMBERS_WITHOUT_FIELD = 48  # their spread is tiny, so few will do
# A sweep's runs all ask for the same.
_other_bars: Recent[tuple[PacketSet, int, range], Array] = Recent(2)
_measured_dns: Recent[Track, Array] = Recent(32)


class PredictionCollector:
    """The curves that need no draws are in `known`, and those of each member in `members` and `measured`."""

    def __init__(self, predictor: Predictor, tasks: TaskQueue) -> None:
        self._predictor, self._tasks = predictor, tasks
        self._problem, self.options = predictor.problem, predictor.options
        self.known = xr.Dataset()
        self.members: dict[int, Member] = {}
        self.burn_in_members: dict[int, Member] = {}  # they give first bands, until there are others
        self.measured: dict[int, Member] = {}  # the curves on which no verdict rests
        self.seconds_per_member = 0.0
        self._on_other_bars: list[Array] = []
        self._asked, self._span, self._burn_in_asked = 0, 0, False

    def add_exact_curves(self, given: xr.Dataset) -> None:
        # These need the training loads' simulation, so a worker has that ready when the fit begins.
        self._final_values = self._tasks.submit(self._problem.observations.final_values, is_filler=True)
        self._start_on_other_bars()
        self.known = known_curves(self._predictor, given, self._tasks.map)

    def add_nor_curves(self, nor: Array) -> None:
        curves = self._tasks.submit(self._predictor.curves, Parameters(nor))
        if track := self.options.track:
            self._start_on_track(track, Parameters(nor))
        data = self._final_values.result()
        self.known = with_nor_curves(self.known, self._predictor, nor, curves.result(), data)

    def add_field(self, field: FieldPosterior) -> None:
        curves = field_curves(field, self._problem.model.grid, self.options.bar, self.options.scales)
        self.known = self.known.assign(curves).assign_attrs(curves.attrs)

    def start_new_members(self, trace: Trace) -> None:
        """Start on the members whose draws the chains have made by now."""
        unpack, x = self._problem.unpack, trace.draws.x
        if not self._burn_in_asked and trace.options.draws_to_arrive <= trace.length <= trace.tune:
            self._burn_in_asked = True
            latest = [unpack(x[i % len(x), trace.length - 1]) for i in range(_BURN_IN_MEMBERS)]
            self._start(self._predictor.curves, latest, self.burn_in_members, per_task=4)

        draws = trace.options.earliest_stop(trace.length - trace.tune)
        if (span := self.options.member_span(len(x), draws)) != self._span:
            self._span, self._asked = span, 0
        chain, draw = self.options.member_places(len(x), draws)
        ready = int(np.searchsorted(draw, trace.length - trace.tune))
        ready -= 0 if ready == draw.size else ready % _MEMBERS_PER_TASK
        new = [unpack(x[chain[i], trace.tune + draw[i]]) for i in range(self._asked, ready)]
        self._start(self._predictor.curves, new, self.members, first=self._asked)
        self._asked = ready

    def _start_on_other_bars(self) -> None:
        """Start on the exact packets from which the ideal forecaster is made, if the bar is irregular."""
        packets, seed = self.options.packets, self.options.seed
        if packets is None or packets.bar.material.is_periodic:
            return
        bars, waves = range(ideal.TEST_BARS + min(self.options.members, ideal.MOST_MEMBERS)), {}
        if (known := _other_bars.get((packets, seed, bars))) is not None:
            self._on_other_bars.append(known)
            return
        firsts = bars[::_BARS_PER_TASK]

        def take(first: int, batch: Array) -> None:
            waves[first] = batch
            if len(waves) == len(firsts):
                _other_bars[packets, seed, bars] = whole = np.concatenate([waves[i] for i in firsts])
                self._on_other_bars.append(whole)

        for first in firsts:
            batch = bars[first : first + _BARS_PER_TASK]
            self._tasks.start(
                ideal.packets_on_other_bars, packets, seed, batch, then=partial(take, first), is_filler=True
            )

    def add_ideal_scores(self) -> None:
        """Score the members and the ideal forecaster, once both are whole."""
        if self._on_other_bars:
            own = self.known["packet_dns"].values
            forecast = np.reshape(list(stable_members(self.members, "packet").values()), (-1, *own.shape))
            self.known = self.known.assign(ideal.ideal_scores(self._on_other_bars.pop(), own, forecast))

    def start_measuring(self, trace: Trace) -> None:
        """Start on what no verdict waits for: the track, and the sources of error."""
        kept, problem, training = trace.kept, self._problem, self._predictor.training_loads
        draws = [problem.unpack(theta) for theta in kept[self.options.member_places(*kept.shape[:2])]]
        if track := self.options.track:
            self._start(self._predictor.measured_velocity, draws[: track.members], self.measured, per_task=1)
        mean = problem.unpack(kept.mean(axis=(0, 1)))
        self._start(partial(training, "training_field"), [mean] * len(draws), self.measured, per_task=16)
        count = _MEMBERS_WITHOUT_FIELD if problem.error.noise_size(problem.model.grid) else len(draws)
        kernels = [Parameters(draw.free) for draw in draws[:count]]
        self._start(partial(training, "training_parameters"), kernels, self.measured, per_task=16)

    def _start_on_track(self, track: Track, nor: Parameters) -> None:
        """Measure what needs no draws. The next steps leave a worker idle, so this costs little now."""

        def take_dns(speeds: Array) -> None:
            _measured_dns[track] = speeds
            self.known = self.known.assign(measured_velocity_dns=("track_omega", speeds))

        def take_nor(curves: Member) -> None:
            self.known = with_curves(self.known, curves, "nor")

        self.known = self.known.assign_coords(track_omega=track.omega).assign(
            track_length=track.bar.grid.length
        )
        if (speeds := _measured_dns.get(track)) is None:
            self._tasks.start(track.measure_dns, then=take_dns, is_filler=True)
        else:
            take_dns(speeds)
        self._tasks.start(self._predictor.measured_velocity, nor, then=take_nor, is_filler=True)

    def _start(
        self,
        predict: Callable[[Parameters, int], Member],
        draws: Sequence[Parameters],
        members: dict[int, Member],
        first: int = 0,
        per_task: int = _MEMBERS_PER_TASK,
    ) -> None:
        """Have `predict` add its curves to one member for each draw, counted from `first`."""
        span = self._span

        def take(outcome: Timed) -> None:
            if members is self.members and span != self._span:
                return  # these members are being made anew
            members.update({i: members.get(i, {}) | curves for i, curves in outcome.result.items()})
            self.seconds_per_member = outcome.seconds / len(outcome.result)

        for i in range(0, len(draws), per_task):
            batch = dict(enumerate(draws[i : i + per_task], first + i))
            self._tasks.start(timed, predict_each, predict, batch, then=take)
