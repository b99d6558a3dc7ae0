"""Parts of a record that the model was not fitted to. They take the place of a bar's packets."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
import xarray as xr

from enor.data.windows import RecordedObservations
from enor.model.operator import Operator
from enor.prediction.schema import labelled
from enor.support.arrays import Array


class HeldBack(ABC):
    @abstractmethod
    def forecast(self, operator: Operator) -> Array:
        """Return what a stable realisation predicts for each part."""

    @abstractmethod
    def as_measured(self, forecast: Array, rng: np.random.Generator) -> Array:
        """Add the noise of the measurement to that."""

    @abstractmethod
    def loads_as_measured(self, loads: Array, rng: np.random.Generator) -> Array:
        """Do the same for a forecast of the training loads."""

    @abstractmethod
    def curves(self) -> xr.Dataset:
        """Return what was measured, with its axes."""


@dataclass(frozen=True)
class HeldBackWindows(HeldBack):
    windows: RecordedObservations
    noise: float  # its sd, after smoothing

    def forecast(self, operator: Operator) -> Array:
        """Return each window's last step, from its first two and its ends."""
        return self.windows.forecast(operator).astype(np.float32)

    def as_measured(self, forecast: Array, rng: np.random.Generator) -> Array:
        return rng.normal(forecast, self._scatter).astype(np.float32)

    def loads_as_measured(self, loads: Array, rng: np.random.Generator) -> Array:
        return self.as_measured(loads, rng)

    def curves(self) -> xr.Dataset:
        windows = self.windows
        grid, numbers = windows.grid, np.arange(1.0, len(windows.labels) + 1)
        truth = windows.final_values()
        # The CRPS of a right normal forecast.
        floor = self._scatter / np.sqrt(np.pi) / np.abs(truth).mean(axis=1)
        return xr.Dataset(
            labelled(packet_dns=truth, packet_time=windows.steps * grid.dt, packet_ideal_relative_crps=floor),
            coords={"packet": numbers, "packet_nominal": ("packet", numbers), "x": grid.x[grid.interior]},
        )

    @property
    def _scatter(self) -> float:
        """The noise of the first steps travels on, and is about as large as that of the last."""
        return 2**0.5 * self.noise
