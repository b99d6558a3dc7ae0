"""`Observations`: the waves that a model is fitted to, wherever they came from."""

import hashlib
from abc import ABC, abstractmethod
from dataclasses import dataclass, field

import numpy as np

from enor.arrays import Array
from enor.caching import cached, cached_per_thread
from enor.errors import CalibrationError
from enor.execution.transfer import SentOnce
from enor.model.grid import Grid
from enor.model.solvers.ensemble import EnsembleSolver, SolverChoice, Waves

_LEAST_SHARE_INSIDE = 1e-6  # of a load's Σ u²; the rest is in the collar


class Observations(ABC):
    """The displacement under several loads, on the model's grid, at time steps 0 to `steps`.

    A subclass is hashable by value, since it is a key of the workers' caches.
    """

    @property
    @abstractmethod
    def grid(self) -> Grid: ...

    @property
    @abstractmethod
    def labels(self) -> list[str]:
        """A name for each load."""

    @abstractmethod
    def waves(self) -> Waves: ...

    @property
    def steps(self) -> int:
        return self.waves().pulse.size - 1

    def final_values(self) -> Array:
        """Return what predictions of the last step are scored against, shape (loads, interior nodes)."""
        return self.waves().u[:, -1, self.grid.interior]

    def rough_dispersion(self) -> tuple[Array, Array] | None:
        """Return ascending k and ω(k) over the first pass band, if known. The NOR fit starts from them."""
        return None

    @property
    def sample_of_steps(self) -> Array:
        """A few of the predicted steps, 2 … `steps`, that stand for all in estimates of curvature."""
        count = min(5, self.steps - 1)
        return 2 + ((np.arange(count) + 0.5) * (self.steps - 1) / count).astype(np.int64)

    @cached
    def norms(self) -> Array:
        """Return Σ u² over the interior and all steps, for each load."""
        u = self.waves().u
        norms = np.square(u[:, :, self.grid.interior]).sum(axis=(1, 2))
        absent = norms <= _LEAST_SHARE_INSIDE * np.square(u).sum(axis=(1, 2))
        if absent.any():
            raise CalibrationError(
                f"The load {self.labels[int(absent.argmax())]} does not reach the bar's interior "
                "within its window. Raise training.ramp_start or training.window."
            )
        return norms

    @cached_per_thread
    def solver(self, choice: SolverChoice, members: int) -> EnsembleSolver:
        """Return this thread's solver for these loads and an ensemble of this size."""
        return choice.build(self.waves(), members)


@dataclass(frozen=True)
class RecordedObservations(Observations, SentOnce):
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
