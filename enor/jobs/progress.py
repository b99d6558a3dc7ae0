"""How far a run has come, worked out from its state and its tasks."""

from typing import NamedTuple

import numpy as np

from enor.algorithm import State
from enor.execution import TaskQueue
from enor.support.stages import Stage

CHAIN_STAGES = (Stage.BURN_IN, Stage.SAMPLING, Stage.PREDICTING)
_CHAINS_FROM, _CHAINS_TO = 0.15, 0.88  # on the progress bar


class Progress(NamedTuple):
    stage: Stage
    fraction: float = 0.0
    seconds_left: float | None = None


class ProgressMeter:
    """The job's thread gives it each new state, and any thread may read it."""

    def __init__(self, tasks: TaskQueue) -> None:
        self._tasks = tasks
        # With the counts of submitted and of uncollected tasks when the stage began.
        self._latest = State(Stage.SIMULATING), 0, 0

    def note(self, state: State) -> bool:
        """Take a new state, and tell whether it begins a stage."""
        before, submitted, uncollected = self._latest
        if begins := state.stage is not before.stage:
            submitted, uncollected = self._tasks.submitted, self._tasks.uncollected
        self._latest = state, submitted, uncollected
        return begins

    def read(self) -> Progress:
        progress, waiting_for = self._of_stage(), self._tasks.waiting_for
        return progress if waiting_for is None else Progress(waiting_for, progress.fraction)

    def _of_stage(self) -> Progress:
        (state, submitted, uncollected), tasks = self._latest, self._tasks
        if state.stage in CHAIN_STAGES:
            return self._of_chains(state)
        collected = max(0, 1 - tasks.uncollected / max(uncollected, 1))
        # The search for the mode takes an unknown number of tasks, so the bar only approaches its share.
        searching = _CHAINS_FROM - 0.07 * 0.95 ** (tasks.submitted - submitted)
        fractions = {
            Stage.COMPILING: collected,
            Stage.SIMULATING: 0.01,
            Stage.FITTING: 0.04,
            Stage.INFERRING: 0.07,
            Stage.MEASURING: _CHAINS_TO + (1 - _CHAINS_TO) * collected,
        }
        return Progress(state.stage, fractions.get(state.stage, searching))

    def _of_chains(self, state: State) -> Progress:
        stage, predictions, trace, _ = state
        assert predictions is not None and trace is not None
        done = np.array([trace.lengths.sum(), len(predictions.members)])
        whole = np.array([trace.lengths.size * trace.expected_total, predictions.options.members])
        fraction = _CHAINS_FROM + (_CHAINS_TO - _CHAINS_FROM) * float(done.sum() / whole.sum())
        work_left = np.maximum(whole - done, 0) @ [
            trace.seconds_per_draw or 0,
            predictions.seconds_per_member,
        ]
        return Progress(stage, fraction, float(work_left / self._tasks.share_of(trace.lengths.size)) or None)
