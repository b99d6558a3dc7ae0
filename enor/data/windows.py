"""Observations that are windows in time: the model starts from their first two steps, and follows the rest."""

import hashlib
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from enor.data.observations import Observations
from enor.errors import CalibrationError
from enor.execution.transfer import SentOnce
from enor.model.grid import Grid
from enor.model.operator import Operator
from enor.model.solvers.ensemble import (
    FLOAT32,
    FLOAT64,
    NO_STEPS,
    EnsembleSolver,
    Misfit,
    SolverChoice,
    Waves,
)
from enor.model.solvers.last_step import LastStepSolver
from enor.model.solvers.multistep_plan import SHORT_TURN, stride_length
from enor.support.arrays import Array
from enor.support.caching import cached, cached_per_thread

_LEAST_SHARE_INSIDE = 1e-6  # of a load's Σ u²; the rest is in the collar
_SAMPLED_STEPS = 5
_SHORTEST_USEFUL_STRIDE = 5


class Windows(Observations):
    """The displacement under several loads, on the model's grid, at time steps 0 to `steps`."""

    @abstractmethod
    def waves(self) -> Waves: ...

    @property
    def steps(self) -> int:
        return self.waves().pulse.size - 1

    @property
    def rows(self) -> int:
        return self.steps - 1

    @property
    def sampled_rows(self) -> int:
        return min(_SAMPLED_STEPS, self.rows)

    @property
    def sample_of_steps(self) -> Array:
        """The sampled ones of the predicted steps, 2 … `steps`."""
        return 2 + ((np.arange(self.sampled_rows) + 0.5) * self.rows / self.sampled_rows).astype(np.int64)

    @property
    def positions(self) -> Array:
        return self.grid.x[self.grid.interior]

    def misfit(
        self, members: Sequence[Operator], solver: SolverChoice, gamma: float = 0.0, sample: bool = False
    ) -> Misfit:
        keep = self.sample_of_steps if sample else NO_STEPS
        return self.solver(solver, len(members)).misfit(members, gamma, keep)

    def final_values(self) -> Array:
        return self.waves().u[:, -1, self.grid.interior]

    def forecast(self, operator: Operator) -> Array:
        if (series := self._last_step_solver()).serves(operator):
            return series.solve(operator)
        (error,) = self.solver(FLOAT32, 1).misfit([operator], keep=np.array([self.steps])).error
        return np.asarray(self.waves().u[:, -1, self.grid.interior] + error.T)

    @cached
    def norms(self) -> Array:
        u = self.waves().u
        norms = np.square(u[:, :, self.grid.interior]).sum(axis=(1, 2))
        absent = norms <= _LEAST_SHARE_INSIDE * np.square(u).sum(axis=(1, 2))
        if absent.any():
            raise CalibrationError(
                f"The load {self.labels[int(absent.argmax())]} does not reach the bar's interior "
                "within its window. Raise training.ramp_start or training.window."
            )
        return norms

    def solvers(self, top_frequency: float, with_short_strides: bool) -> list[SolverChoice]:
        multistep = [SolverChoice("leap", top_frequency), SolverChoice("leap", 1.35 * top_frequency)]
        if with_short_strides:
            multistep.append(SolverChoice("leap", top_frequency, SHORT_TURN))
        useful = [
            each
            for each in multistep
            if stride_length(each.top_frequency, self.grid.dt, self.rows, each.turn)
            >= _SHORTEST_USEFUL_STRIDE
        ]
        return [*useful, FLOAT32, FLOAT64]

    @cached_per_thread
    def solver(self, choice: SolverChoice, members: int) -> EnsembleSolver:
        """Return this thread's solver for these loads and an ensemble of this size."""
        return choice.build(self.waves(), members)

    @cached_per_thread
    def _last_step_solver(self) -> LastStepSolver:
        return LastStepSolver(self.waves())


@dataclass(frozen=True)
class RecordedObservations(Windows, SentOnce):
    """Waves that are given as an array. A worker receives them once, and then knows them by digest."""

    digest: str
    recorded: Waves = field(compare=False)
    dispersion: Array | None = field(default=None, compare=False)  # roughly: k and ω, as two rows

    @classmethod
    def of(cls, grid: Grid, u: Array, dispersion: Array | None = None) -> "RecordedObservations":
        """Take `u` of shape (loads, times, nodes), from a stretch on which no force acts."""
        u = np.array(u, dtype=np.float64, order="C")
        if u.ndim != 3 or u.shape[1] < 3 or u.shape[2] != grid.nodes or not np.isfinite(u).all():
            raise CalibrationError(
                f"Waves must be finite, with shape (loads, at least 3 times, {grid.nodes} nodes); "
                f"these have shape {u.shape}."
            )
        digest = hashlib.sha256(repr((grid, u.shape)).encode() + u.tobytes()).hexdigest()
        return cls(digest, Waves(grid, u, np.zeros((len(u), grid.nodes)), np.zeros(u.shape[1])), dispersion)

    @property
    def grid(self) -> Grid:
        return self.recorded.grid

    @property
    def labels(self) -> list[str]:
        return [f"window {number + 1}" for number in range(len(self.recorded.u))]

    def waves(self) -> Waves:
        return self.recorded

    def rough_dispersion(self) -> tuple[Array, Array] | None:
        return None if self.dispersion is None else (self.dispersion[0], self.dispersion[1])
