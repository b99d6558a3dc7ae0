"""Keeps every chain, and the predictions that follow from its draws, supplied with tasks."""

from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from enor.calibration.levels import Sampler
from enor.calibration.parameters import unpack
from enor.calibration.sampling import MultilevelSampler
from enor.mlda.chain import Draws
from enor.prediction.members import Member, predict, predict_each
from enor.runs.draws import draw_count, member_places
from enor.runs.progress import Progress, Stage
from enor.runs.recorder import Recorder
from enor.runs.workers import Lane, Timed, timed

_TASK_SECONDS = 0.2
_MEMBERS_PER_TASK = 8
_BURN_IN_MEMBERS = 16
_DRAWS_BEFORE_FIRST_BANDS = 20


class ChainDriver:
    """The draws do not depend on how they are cut into tasks, so task sizes follow the clock."""

    def __init__(
        self, sampler: Sampler, lane: Lane, recorder: Recorder, report: Callable[[Progress], None]
    ) -> None:
        assert recorder.trace is not None
        self._sampler, self._lane, self._recorder, self._report = sampler, lane, recorder, report
        self._settings, self._trace = sampler.fine.settings, recorder.trace
        self._states: list[Any] = []
        self._pending: dict[Future[Timed], Callable[[Any, float], None]] = {}
        self._seconds_per_draw: float | None = None
        self._seconds_per_member = 0.0
        self._members_asked = 0
        self._burn_in_asked = False

        self._member_chain, draw = member_places(self._settings, self._settings["sampler.draws"])
        self._member_draw = self._trace.tune + draw

    def run(self, stored: xr.DataTree | None) -> None:
        """`stored` are an earlier attempt's draws. Its burn-in is made again, for the tuning."""
        trace = self._trace
        self._states = self._lane.map(self._sampler.start, range(trace.lengths.size))
        self._recorder.setup_evaluations += len(self._states)
        if isinstance(self._sampler, MultilevelSampler):
            for draw in self._sampler.adaptation_points:
                self._advance_all(draw)
                self._sampler, self._states = self._lane.call(
                    self._sampler.adapted, self._states, trace.so_far
                )
        self._advance_all(trace.tune)
        if stored is not None and draw_count(stored):
            trace.adopt(stored)
            made = trace.draws.x[:, trace.tune : trace.length]
            self._states = [
                self._lane.call(self._sampler.skip, *chain) for chain in zip(self._states, made, strict=True)
            ]
            self._ask_for_members()
        self._advance_all(trace.total)
        while self._pending:
            self._take_results()

    def _advance_all(self, goal: int) -> None:
        """Predictions may still be under way when this returns."""
        for chain in range(len(self._states)):
            self._extend(chain, goal)
        while self._trace.length < goal:
            self._take_results()

    def _take_results(self) -> None:
        self._report(self._progress())
        done, _ = wait(self._pending, return_when=FIRST_COMPLETED)
        for future in done:
            self._pending.pop(future)(*future.result())
        self._ask_for_members()
        self._recorder.publish()

    def _extend(self, chain: int, goal: int) -> None:
        length = int(self._trace.lengths[chain])
        size = 2 if self._seconds_per_draw is None else max(1, round(_TASK_SECONDS / self._seconds_per_draw))
        # Catch up with the leading chain, so that all end together.
        count = min(max(size + int(self._trace.lengths.mean()) - length, size // 2, 1), goal - length)
        if count > 0:
            future = self._lane.submit(
                timed, self._sampler.advance, self._states[chain], count, length < self._trace.tune
            )
            self._pending[future] = partial(self._take_draws, chain, goal)

    def _take_draws(self, chain: int, goal: int, result: tuple[Any, Draws], seconds: float) -> None:
        self._states[chain], draws = result
        self._trace.add(chain, draws)
        latest = seconds / len(draws.x)
        self._seconds_per_draw = 0.8 * (self._seconds_per_draw or latest) + 0.2 * latest
        self._extend(chain, goal)

    def _ask_for_members(self) -> None:
        trace = self._trace
        if not self._burn_in_asked and _DRAWS_BEFORE_FIRST_BANDS <= trace.length <= trace.tune:
            self._burn_in_asked = True
            latest = trace.draws.x[:, trace.length - 1]
            for first in range(0, _BURN_IN_MEMBERS, _MEMBERS_PER_TASK):
                thetas = {i: latest[i % len(latest)] for i in range(first, first + _MEMBERS_PER_TASK)}
                self._predict(thetas, self._recorder.burn_in_members)

        ready = int(np.searchsorted(self._member_draw, trace.length))
        while ready - self._members_asked >= (1 if ready == self._member_draw.size else _MEMBERS_PER_TASK):
            batch = range(self._members_asked, min(self._members_asked + _MEMBERS_PER_TASK, ready))
            thetas = {i: trace.draws.x[self._member_chain[i], self._member_draw[i]] for i in batch}
            self._predict(thetas, self._recorder.members)
            self._members_asked = batch.stop

    def _predict(self, thetas: dict[int, Any], into: dict[int, Member]) -> None:
        def take(members: dict[int, Member], seconds: float) -> None:
            into.update(members)
            self._seconds_per_member = seconds / len(members)

        draws = {index: unpack(self._settings, theta) for index, theta in thetas.items()}
        self._pending[self._lane.submit(timed, predict_each, predict, self._settings, draws)] = take

    def _progress(self) -> Progress:
        trace, members = self._trace, self._member_draw.size
        stage = Stage.BURN_IN if trace.length < trace.tune else Stage.SAMPLING
        stage = Stage.PREDICTING if trace.length == trace.total else stage
        done = np.array([trace.lengths.sum(), len(self._recorder.members)])
        whole = np.array([trace.lengths.size * trace.total, members])
        fraction = float(done.sum() / whole.sum())
        if self._seconds_per_draw is None:
            return Progress(stage, fraction)
        work_left = (whole - done) @ [self._seconds_per_draw, self._seconds_per_member]
        return Progress(stage, fraction, float(work_left / self._lane.share_of(trace.lengths.size)))
