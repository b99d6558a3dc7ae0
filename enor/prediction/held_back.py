"""Windows of a record that the model was not fitted to. They take the place of a bar's packets."""

from dataclasses import dataclass

import numpy as np

from enor.data.windows import RecordedObservations
from enor.model.operator import Operator
from enor.support.arrays import Array


@dataclass(frozen=True)
class HeldBack:
    windows: RecordedObservations
    noise: float  # its sd, after smoothing

    def forecast(self, operator: Operator) -> Array:
        """Return each window's last step, from its first two and its ends."""
        return self.windows.forecast(operator).astype(np.float32)

    def as_measured(self, u: Array, rng: np.random.Generator) -> Array:
        return rng.normal(u, self.scatter).astype(np.float32)

    @property
    def scatter(self) -> float:
        """The noise of the first steps travels on, and is about as large as that of the last."""
        return 2**0.5 * self.noise
